"""The air between boards, and MicroPython's `espnow` and `network` modules."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any, Callable, Sequence

    from toeup.shim.board import Board

MAX_DATA_LEN = 250
STA_IF = 0
LATENCY_US = 2000
_FRAME_OVERHEAD = 13
_SLICE_US = 100_000
_BROADCAST = b"\xff" * 6


class Air:
    """`fate(sender, data)` gives the delay of each copy of a frame that arrives: none for a lost one."""

    def __init__(self) -> None:
        self.radios: "list[Radio]" = []
        self.fate: "Callable[[Board, bytes], Sequence[int]]" = lambda sender, data: (LATENCY_US,)

    def carry(self, sender: "Board", to: bytes, data: bytes, key: "bytes | None") -> None:
        for delay_us in self.fate(sender, data):
            for radio in self.radios:
                listening = radio is not sender.radio and radio.channel == sender.radio.channel
                if listening and to in (radio.board.mac, _BROADCAST):
                    radio.receive(sender.now_us + delay_us, sender.mac, data, key)


class Radio:
    """One board's Wi-Fi hardware."""

    def __init__(self, board: "Board", air: Air) -> None:
        self.board = board
        self.air = air
        self.jammed = False  # the transmit buffers are full
        self.deaf_us = 0  # of every 100 ms, while Bluetooth has the radio
        air.radios.append(self)
        self.power_down()

    def power_down(self) -> None:
        self.station = self.active = False
        self.channel = 1
        self.pmk = b"pmk1234567890123"
        self.peers: "dict[bytes, bytes | None]" = {}
        self.torn = False  # the ring holds half a frame, and is out of step until ESP-NOW restarts
        self.deaf = self.mute = False  # until Wi-Fi restarts
        self.heard: "dict[bytes, list[int]]" = {}  # the driver keeps a row for every sender
        self.ring_size = 526
        self._ring: "list[tuple[bytes, bytes]]" = []
        self._flying: "list[tuple[int, bytes, bytes]]" = []

    def empty(self) -> None:
        """ESP-NOW is stopped: its ring and its peers go, but not its table of senders."""
        self.peers, self._ring, self._flying, self.torn = {}, [], [], False

    def key(self, peer: bytes) -> "bytes | None":
        lmk = self.peers.get(peer)
        return self.pmk + lmk if lmk else None

    def receive(self, arrival_us: int, sender: bytes, data: bytes, key: "bytes | None" = None) -> None:
        """Plaintext (no key) always gets through, even under an encrypted peer's address."""
        if self.deaf or arrival_us % _SLICE_US < self.deaf_us:
            return
        if self.station and self.active and key in (None, self.key(sender)):
            self._land()
            self._flying.append((arrival_us, sender, data))
            if len(self._flying) > 1 and arrival_us < self._flying[-2][0]:
                self._flying.sort(key=lambda frame: frame[0])

    def _land(self) -> None:
        while self._flying and self._flying[0][0] <= self.board.now_us:
            _, sender, data = self._flying.pop(0)
            used = sum([len(held) + _FRAME_OVERHEAD for _, held in self._ring]) if self._ring else 0
            if used + len(data) + _FRAME_OVERHEAD <= self.ring_size:
                self._ring.append((sender, data))

    def waiting(self) -> bool:
        self._land()
        return bool(self._ring)

    def take(self, timeout_ms: int) -> "tuple[bytes, bytes] | None":
        while not self.waiting():
            if timeout_ms == 0:
                return None
            self.board.sleep(1000)
            timeout_ms -= 1
        return self._ring.pop(0)


class WLAN:
    radio: Radio

    def __init__(self, interface: int = 0) -> None:
        if interface != STA_IF:
            raise ValueError("only the station interface is modelled")

    def active(self, on: "bool | None" = None) -> bool:
        if on is not None:
            self.radio.board.spend(50_000)
            self.radio.station = bool(on)
            if not on:
                self.radio.deaf = self.radio.mute = False
        return self.radio.station

    def config(self, name: "str | None" = None, *, channel: int = 0, mac: bytes = b"") -> "Any":
        if (channel or mac) and not self.radio.station:
            raise OSError("Wifi Not Started")
        if channel:
            self.radio.channel = channel
        if mac:
            if _sized(mac, 6)[0] & 1:
                raise OSError("Wifi Invalid MAC Address")
            self.radio.board.mac = bytes(mac)
        return {None: None, "mac": self.radio.board.mac, "channel": self.radio.channel}[name]


class _ReadOnly:
    """A fixed dict, as the driver's table of senders is."""

    def __init__(self, rows: "dict[bytes, list[int]]") -> None:
        self._rows = rows

    def __len__(self) -> int:
        return len(self._rows)

    def __getitem__(self, sender: bytes) -> "list[int]":
        return self._rows[sender]

    def pop(self, *_: object) -> None:
        raise TypeError

    clear = __setitem__ = __delitem__ = pop


class ESPNow:
    radio: Radio

    def __init__(self) -> None:
        self._rxbuf = 526
        self._timeout_ms = 300_000
        self.peers_table = _ReadOnly(self.radio.heard)
        self._buffers: "list[bytearray]" = []  # known to have the full capacity, whatever their length
        self._shared: "list[Any]" = [None, bytearray(MAX_DATA_LEN)]

    def _require_active(self) -> None:
        if not self.radio.active:
            self.radio.board.require_running()
            raise OSError(-12389, "ESP_ERR_ESPNOW_NOT_INIT")

    def config(self, *, rxbuf: "int | None" = None, timeout_ms: "int | None" = None) -> None:
        self._rxbuf = self._rxbuf if rxbuf is None else rxbuf
        self._timeout_ms = self._timeout_ms if timeout_ms is None else timeout_ms

    def active(self, on: "bool | None" = None) -> bool:
        if on is not None:
            self.radio.board.require_running()
            if not self.radio.active:
                self.radio.ring_size = self._rxbuf
            self.radio.active = bool(on)
            if not on:
                self.radio.empty()
        return self.radio.active

    def set_pmk(self, pmk: bytes) -> None:
        self._require_active()
        self.radio.pmk = _sized(pmk, 16)

    def add_peer(self, mac: bytes, lmk: "bytes | None" = None, channel: int = 0) -> None:
        self._require_active()
        if _sized(mac, 6) in self.radio.peers:
            raise OSError(-12395, "ESP_ERR_ESPNOW_EXIST")
        self.radio.peers[bytes(mac)] = _sized(lmk, 16) if lmk else None

    def send(self, mac: bytes, data: "Any", *sync: bool) -> bool:
        radio = self.radio
        self._require_active()
        if not radio.station:
            raise OSError(-12396, "ESP_ERR_ESPNOW_IF")
        if mac not in radio.peers:
            raise OSError(-12393, "ESP_ERR_ESPNOW_NOT_FOUND")
        if len(data) > MAX_DATA_LEN:
            raise ValueError("msg too long")
        if radio.jammed:
            radio.board.spend(2_000_000)
            raise OSError(-12391, "ESP_ERR_ESPNOW_NO_MEM")
        if not radio.mute:
            radio.air.carry(radio.board, mac, bytes(data), radio.key(mac))
        radio.board.spend(100 if sync and not sync[0] else 100_000)
        return True

    def recvinto(self, into: "list[Any]", timeout_ms: "int | None" = None) -> int:
        self._require_active()
        buffer = into[1]
        for known in self._buffers:
            if known is buffer:
                break
        else:
            if not isinstance(buffer, bytearray) or len(buffer) != MAX_DATA_LEN:
                raise ValueError("invalid buffer length")
            self._buffers = self._buffers[-7:] + [buffer]
        if self.radio.torn:
            raise ValueError("ESPNow.recv(): buffer error")
        frame = self.radio.take(self._timeout_ms if timeout_ms is None else timeout_ms)
        if frame is None:
            return 0
        into[0], buffer[:] = frame
        self.radio.heard[frame[0]] = [-50, 0]
        return len(buffer)

    def irecv(self, timeout_ms: "int | None" = None) -> "Any":
        return self._shared if self.recvinto(self._shared, timeout_ms) else (None, None)


def _sized(data: bytes, length: int) -> bytes:
    if len(data) != length:
        raise ValueError("invalid buffer length")
    return bytes(data)
