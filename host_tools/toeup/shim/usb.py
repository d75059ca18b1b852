"""The USB serial port, as a UART at 115200 baud behind `sys.stdin`, `sys.stdout` and `select`."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from toeup.shim.board import Board

POLLIN, POLLOUT = 1, 4
_BYTE_US = 87
_RING_BYTES = 259  # received and unread; more are dropped
_FIFO_BYTES = 128  # written and unsent; more block the writer
_KEPT_BYTES = 1 << 20  # of output that the host has not taken


class Usb:
    def __init__(self, board: "Board") -> None:
        self._board = board
        self._wire = b""  # sent by the host, and still on its way
        self._wire_us = 0
        self._ring = b""
        self._output = bytearray()
        self._sent_us = 0  # when the FIFO will be empty

    def send(self, data: bytes) -> None:
        """The host types `data`."""
        if b"\x03" in data:
            self._board.interrupt(KeyboardInterrupt())
        self.readable()
        if not self._wire:
            self._wire_us = self._board.now_us
        self._wire += data.replace(b"\x03", b"")

    def take(self) -> bytes:
        """What the unit has written since the last call."""
        data, self._output = bytes(self._output), bytearray()
        return data

    def readable(self) -> bool:
        if self._wire:
            count = (self._board.now_us - self._wire_us) // _BYTE_US
            self._ring = (self._ring + self._wire[:count])[:_RING_BYTES]
            self._wire = self._wire[count:]
            self._wire_us += count * _BYTE_US
        return bool(self._ring)

    def read(self, count: int) -> bytes:
        """Blocks until there are `count` bytes."""
        data = b""
        while len(data) < count:
            if self.readable():
                data, self._ring = data + self._ring[:1], self._ring[1:]
            else:
                self._board.sleep(1000)
        return data

    def write(self, data: bytes) -> None:
        board = self._board
        board.require_running()
        board.sent(len(data))
        self._sent_us = max(self._sent_us, board.now_us) + len(data) * _BYTE_US
        if len(self._output) < _KEPT_BYTES:
            self._output += data
        board.spend(max(1, self._sent_us - _FIFO_BYTES * _BYTE_US - board.now_us))


class Stream:
    """`sys.stdin` or `sys.stdout`, which translate line ends; or their `buffer`, which does not."""

    def __init__(self, usb: Usb, text: bool = True) -> None:
        self.usb = usb
        self._text = text
        if text:
            self.buffer = Stream(usb, False)

    def read(self, count: int) -> "bytes | str":
        data = self.usb.read(count)
        return "".join([chr(byte) for byte in data.replace(b"\r", b"\n")]) if self._text else data

    def write(self, data: "Any") -> int:
        raw = data.encode() if isinstance(data, str) else bytes(data)
        self.usb.write(raw.replace(b"\n", b"\r\n") if self._text else raw)
        return len(raw)


class Poll:
    def __init__(self, board: "Board") -> None:
        self._board = board
        self._watched: "list[tuple[Stream, int]]" = []

    def register(self, stream: Stream, events: int = POLLIN | POLLOUT) -> None:
        self._watched.append((stream, events))

    def poll(self, timeout_ms: int = -1) -> "list[tuple[Stream, int]]":
        while True:
            possible = POLLIN | POLLOUT if self._board.usb.readable() else POLLOUT
            ready = []
            for stream, events in self._watched:
                if events & possible:
                    ready.append((stream, events & possible))
            if ready or timeout_ms == 0:
                return ready
            self._board.sleep(1000)
            timeout_ms -= 1

    def ipoll(self, timeout_ms: int = -1) -> "Any":
        return iter(self.poll(timeout_ms))
