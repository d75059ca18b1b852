"""Finding a board's serial port."""

import time
from contextlib import suppress

from serial.tools import list_ports

from toeup.client.usb import open_usb
from toeup.errors import ToeupError

_PSEUDO_TERMINALS = ("/dev/pts/", "/dev/ttys")
_VANISH_S = 1
_REAPPEAR_S = 15


def find_port() -> str:
    """The only USB serial port. A computer's built-in and Bluetooth ports have no vendor id."""
    ports = sorted(port.device for port in list_ports.comports() if port.vid is not None)
    if not ports:
        raise ToeupError(
            "no board was found; plug one in with a cable that carries data, "
            "or use the port virtual:DIR for a simulated one"
        )
    if len(ports) > 1:
        raise ToeupError(
            f"several boards were found ({', '.join(ports)}); name one with --port (make: PORT=)"
        )
    return ports[0]


def await_restart(port: str) -> None:
    """A chip's own USB port vanishes while it restarts. Whoever opens it next reports one that stays away."""
    # A virtual unit's never does, and only needs a moment to stop reading.
    time.sleep(0.1 if port.startswith(_PSEUDO_TERMINALS) else _VANISH_S)
    deadline_s = time.monotonic() + _REAPPEAR_S
    while time.monotonic() < deadline_s:
        with suppress(ToeupError), open_usb(port):
            return
        time.sleep(0.2)
