import ipaddress
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Annotated

import typer

from toeup.errors import ToeupError
from toeup.files.output import whole, whole_folder
from toeup.virtual import open_port, virtual_folder

_SERVING = "With --serve"


def command(
    out: Annotated[Path | None, typer.Option(help="HTML file to write.", show_default="toeup.html")] = None,
    site: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Write the files for a web host instead.")
    ] = None,
    serve: Annotated[
        bool, typer.Option("--serve", help="Serve it over HTTPS instead, with a QR code.")
    ] = False,
    lan: Annotated[
        bool, typer.Option("--lan", help="Let phones on this network open it.", rich_help_panel=_SERVING)
    ] = False,
    host: Annotated[
        str | None,
        typer.Option(metavar="ADDRESS", help="The IPv4 address to listen on.", rich_help_panel=_SERVING),
    ] = None,
    https_port: Annotated[
        int, typer.Option(min=0, max=65535, help="0 picks one.", rich_help_panel=_SERVING)
    ] = 8443,
    port: Annotated[
        str | None,
        typer.Option(metavar="virtual:DIR", help="A virtual unit to try it on.", rich_help_panel=_SERVING),
    ] = None,
) -> None:
    """Write or serve the phone page, with its screens for the wearer and the clinician."""
    # Jinja and NumPy are slow to load, and `toeup --help` imports every command.
    from toeup.phone import page

    if sum(map(bool, (out, site, serve))) > 1:
        raise ToeupError("--out, --site and --serve are three ways to get the page; give one")
    if serve:
        _serve(lan, host, https_port, port)
    elif lan or host or port:
        raise ToeupError("--lan, --host and --port are for serving the page; add --serve")
    elif site:
        files = page.site()
        with whole_folder(site, list(files), []) as draft:
            for name, data in files.items():
                (draft / name).write_bytes(data)
        print(f"Wrote {' and '.join(files)} in {site}. Put them in one folder of any HTTPS host.")
    else:
        with whole(out := out or Path("toeup.html"), "wb") as file:
            file.write(page.build(hosted=False))
        print(f"Wrote {out}. Open it in Chrome; for a phone, use --serve --lan or --site.")


def _serve(lan: bool, host: str | None, https_port: int, port: str | None) -> None:
    import segno

    from toeup.client.usb import open_usb
    from toeup.phone.server import LOOPBACK, Server, lan_address

    if port and not virtual_folder(port):
        raise ToeupError("--port takes only virtual:DIR here; the page reaches a real unit by Bluetooth")
    try:
        address = ipaddress.IPv4Address(
            LOOPBACK if host == "localhost" else host or (lan_address() if lan else LOOPBACK)
        )
    except ValueError:
        raise ToeupError(f"--host {host} is no IPv4 address; give this computer's, or use --lan") from None
    if address.is_unspecified:
        raise ToeupError("--host 0.0.0.0 is no address that a phone can open; use --lan")
    with ExitStack() as stack:
        link = stack.enter_context(open_usb(stack.enter_context(open_port(port)))) if port else None
        server = stack.enter_context(Server(str(address), https_port, link))
        segno.make(server.url).terminal(compact=True)
        print(f"Open {server.url}")
        if address.is_loopback:
            print("Only this computer can open it. For a phone on the same Wi-Fi, add --lan.")
        print("The browser will warn that the certificate is unknown: choose Advanced, and proceed.")
        print(
            f"Its SHA-256 fingerprint begins {server.fingerprint[:16]}. Ctrl-C ends the server.", flush=True
        )
        with suppress(KeyboardInterrupt):
            server.serve_forever()
