"""The console's USB link: the interpreter's own stdin and stdout, so that Ctrl-C still reaches it."""

import select
import sys
import time

from fes.compat import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_READ_BYTES = const(32)
# The UART sends 115 bytes in a tick from a 128-byte FIFO, so this much never has to wait.
_WRITE_BYTES = const(96)
# The interpreter holds 259 bytes of input, and silently drops what follows.
_BACKLOG_BYTES = const(256)
_BLOCKED_US = const(20000)


class Usb:
    trusted = True  # Whoever holds the cable is the clinician.
    patience = 1000  # A person may be typing, a key at a time.

    def __init__(self, unit: "Any") -> None:
        self._unit = unit
        self._readable = select.poll()
        self._readable.register(sys.stdin, select.POLLIN)
        self._writable = select.poll()
        self._writable.register(sys.stdout, select.POLLOUT)
        self._backlog = 0
        self._stalled = self._heard = False

    def read(self) -> bytes:
        return self._take() if self._backlog or self.has_input() else b""

    def has_input(self) -> bool:
        for _ in self._readable.ipoll(0):
            return True
        return False

    def _take(self) -> bytes:
        data = b""
        while len(data) < _READ_BYTES:
            byte = self.has_input() and sys.stdin.buffer.read(1)
            if not byte:
                break
            data += byte
        if data:
            self._heard = True
            self._stalled = self._stalled and b"\x18" not in data
        self._backlog = min(self._backlog + len(data), _BACKLOG_BYTES + 1)
        drained = len(data) < _READ_BYTES
        if self._backlog > _BACKLOG_BYTES:
            # The gap may be anywhere from here to the end of the backlog: spoil every line.
            for end in (b"\n", b"\r", b";"):
                data = data.replace(end, b"\xff" + end)
            data += b"\xff" * drained
        if drained:
            self._backlog = 0
        return data

    def write(self, data: bytes) -> int:
        if (self._stalled and (self._unit.armed or not self._heard)) or not any(self._writable.ipoll(0)):
            return 0
        data = data[:_WRITE_BYTES]
        began = time.ticks_us()
        sys.stdout.buffer.write(data)
        # An ESP32 always claims to be writable, yet its native USB waits for a host that has stopped
        # reading. After that we write only to a new client, or when paused and spoken to.
        self._stalled = time.ticks_diff(time.ticks_us(), began) > _BLOCKED_US
        self._heard = False
        return len(data)
