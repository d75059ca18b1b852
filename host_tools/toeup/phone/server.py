"""Serves the page over HTTPS and, if there is one, a virtual unit's console in place of Bluetooth."""

import secrets
import socket
import ssl
import threading
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler
from socketserver import ThreadingTCPServer
from typing import Any

from toeup.client.link import Link, LinkLost
from toeup.errors import ToeupError
from toeup.phone.certificate import certificate_for
from toeup.phone.page import site

LOOPBACK = "127.0.0.1"
_ANYWHERE = ("192.0.2.1", 9)  # reserved for examples; only the route to it is looked up, and nothing is sent
_TYPES = {"html": "text/html; charset=utf-8", "js": "text/javascript"}
_LONGEST_WRITE_BYTES = 256
_DRAIN_TRIES = 100


def lan_address() -> str:
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as probe:
        try:
            probe.connect(_ANYWHERE)
        except OSError:
            raise ToeupError(
                "this computer is on no network; join the phone's Wi-Fi, or give --host"
            ) from None
        return probe.getsockname()[0]


class Server(ThreadingTCPServer):
    daemon_threads = allow_reuse_address = True

    def __init__(self, address: str, port: int, link: Link | None) -> None:
        self.link, self.lock, self.key = link, threading.Lock(), secrets.token_urlsafe(12)
        self.files = site()
        path, self.fingerprint = certificate_for(address)
        self._tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        self._tls.load_cert_chain(path)
        try:
            super().__init__((address, port), _Handler)
        except OSError as error:
            remedy = "choose another with --https-port, or check --host"
            raise ToeupError(f"cannot listen on {address} port {port}: {error.strerror}; {remedy}") from None
        self.url = f"https://{address}:{self.server_address[1]}/" + f"#virtual={self.key}" * bool(link)

    def get_request(self) -> tuple[Any, Any]:
        # The handshake waits for the request's own thread, so one slow client holds up no other.
        connection, client = super().get_request()
        return self._tls.wrap_socket(connection, server_side=True, do_handshake_on_connect=False), client

    def handle_error(self, request: Any, client_address: Any) -> None:
        """A browser hangs up on every certificate that it has not been told to trust."""


class _Handler(BaseHTTPRequestHandler):
    server: Server
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True
    timeout = 30

    def log_message(self, *_: Any) -> None:
        pass

    def _send(self, body: bytes, kind: str = "application/octet-stream") -> None:
        self.send_response(HTTPStatus.OK)
        self.send_header("Content-Type", kind)
        self.send_header("Content-Length", str(len(body)))
        self.send_header("Cache-Control", "no-cache")
        self.end_headers()
        self.wfile.write(body)

    def do_GET(self) -> None:
        name = self.path.partition("?")[0].removeprefix("/") or "index.html"
        if name in self.server.files:
            self._send(self.server.files[name], _TYPES[name.rpartition(".")[2]])
        else:
            self._relay()

    def _relay(self) -> None:
        """PUT begins a connection, POST writes to the unit, and GET reads from it."""
        link, length = self.server.link, self.headers.get("Content-Length", "0")
        if not link or self.path != "/link":
            return self.send_error(HTTPStatus.NOT_FOUND)
        known = secrets.compare_digest(self.headers.get("X-Key", "").encode(), self.server.key.encode())
        if not known or not length.isdecimal() or int(length) > _LONGEST_WRITE_BYTES:
            return self.send_error(HTTPStatus.FORBIDDEN)
        written = self.rfile.read(int(length))
        try:
            if self.command == "POST":
                link.send(written)
                return self._send(b"")
            with self.server.lock:
                self._send(link.receive() if self.command == "GET" else _greet(link))
        except LinkLost:
            self.send_error(HTTPStatus.BAD_GATEWAY)

    do_POST = do_PUT = _relay


def _greet(link: Link) -> bytes:
    """Clears what an earlier page left, and gives up the role that USB has and a phone has not."""
    link.send(b"\x18logout\n")
    heard = b""
    for _ in range(_DRAIN_TRIES):
        heard = heard[-100:] + link.receive()
        if heard.endswith(b"# ready\nok\n"):
            return b""
    raise LinkLost("the virtual unit does not answer")
