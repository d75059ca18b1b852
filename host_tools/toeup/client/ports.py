"""Finding a board's serial port."""

import os
import time
from collections.abc import Collection
from contextlib import suppress
from typing import Any

from serial.tools import list_ports

from toeup.client.usb import open_usb
from toeup.errors import ToeupError

_PSEUDO_TERMINALS = ("/dev/pts/", "/dev/ttys")
_ESPRESSIF = 0x303A
_VANISH_S = 1
_REAPPEAR_S = 15


def find_port() -> str:
    """The only USB serial port."""
    ports = sorted(usb_ports())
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


def usb_ports() -> dict[str, Any]:
    """By name. A computer's built-in and Bluetooth ports have no vendor id."""
    return {port.device: port for port in list_ports.comports() if port.vid is not None}


def is_native_usb(port: str) -> bool:
    """Whether the port is the chip's own, rather than a UART bridge."""
    found = usb_ports().get(os.path.realpath(port)) or usb_ports().get(port)
    return found is not None and found.vid == _ESPRESSIF


def await_restart(port: str, before: Collection[str] | None = None) -> str:
    """The board's port once it has restarted. Whoever opens it next reports one that stays away.

    A chip's own USB port vanishes meanwhile. Its bootloader and MicroPython are different devices, so it may
    return under another name: one that is not among the ports there were `before`.
    """
    # A virtual unit's never vanishes, and only needs a moment to stop reading.
    time.sleep(0.1 if port.startswith(_PSEUDO_TERMINALS) else _VANISH_S)
    deadline_s = time.monotonic() + _REAPPEAR_S
    while time.monotonic() < deadline_s:
        fresh = [] if before is None else [name for name in usb_ports() if name not in before]
        fresh = [name for name in fresh if is_native_usb(name)]
        for name in [port, *fresh] if len(fresh) == 1 else [port]:
            with suppress(ToeupError), open_usb(name):
                return name
        time.sleep(0.2)
    return port
