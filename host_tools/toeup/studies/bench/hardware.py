"""Runs on MicroPython. Hardware that costs next to nothing and never allocates, as the board's C does.

The shim is too heavy for that. Where a built-in method fits, it stands in for the board's own built-in;
what the rest take is counted against the firmware.
"""

import gc
import io
import os
import sys
from time import ticks_add, ticks_diff  # type: ignore[attr-defined]

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_clock = io.BytesIO()  # its position is the time
# By pin: with pulses flowing, and before the first.
readings_uv: "dict[int, int]" = {}
idle_uv: "dict[int, int]" = {}
_readings: "dict[int, Any]" = {}
imus: "dict[int, Any]" = {}  # streams of data registers, by address
_TICK_US = 10000


class Inert:
    """Accepts any set-up call."""

    def __init__(self, *_: object, **__: object) -> None:
        pass

    def __getattr__(self, name: str) -> "Any":
        return Inert


class Pin(Inert):
    IN, OUT, PULL_UP, IRQ_FALLING = range(4)

    def __init__(self, number: int, mode: int = OUT, *_: object, **__: object) -> None:
        self.number = number
        self.value = "1".isdigit if mode == self.IN else abs  # an input reads high


class ADC:
    ATTN_11DB = 0

    def __init__(self, pin: Pin, atten: int) -> None:
        reading = _readings[pin.number] = io.BytesIO()
        reading.seek(idle_uv.get(pin.number, readings_uv[pin.number]))
        self.read_uv = reading.tell


def begin_pulsing() -> None:
    """The firmware has taken its zeros."""
    for number, reading in _readings.items():
        reading.seek(readings_uv[number])


class I2C(Inert):
    def __init__(self, *_: object, **__: object) -> None:
        self.imus = imus

    def readfrom_mem(self, address: int, register: int, count: int) -> bytes:
        if address not in self.imus:
            raise OSError(__import__("errno").ENODEV)
        return b"\x68"

    def readfrom_mem_into(self, address: int, register: int, buffer: bytearray) -> None:
        if register == 0x1B:
            buffer[0] = 0x18
        else:
            self.imus[address].readinto(buffer)


class RMT(Inert):
    def write_pulses(self, durations: list, levels: tuple) -> None:
        pass

    def wait_done(self) -> bool:
        return True


class WDT(Inert):
    def feed(self) -> None:
        pass


class ESPNow(Inert):
    """Two of these hear each other, a frame at a time."""

    other: "Any" = None

    def __init__(self) -> None:
        self.frame: "Any" = None
        if ESPNow.other:
            self.other, ESPNow.other.other = ESPNow.other, self
        else:
            self.other = self  # until the second is made
        ESPNow.other = None if ESPNow.other else self

    def add_peer(self, mac: bytes, key: bytes) -> None:
        self.peer = mac

    def send(self, mac: bytes, frame: bytearray, sync: bool) -> None:
        self.other.frame = frame

    def recvinto(self, slot: list, timeout_ms: int) -> int:
        frame = self.frame
        if not frame:
            return 0
        self.frame = None
        slot[0] = self.peer
        slot[1] = frame
        return 1


class BLE(Inert):
    """`latest` is the last one made, and has a paired phone once `connect` is called."""

    latest: "Any" = None

    def __init__(self) -> None:
        BLE.latest = self
        self.notified = 0

    def irq(self, handler: "Any") -> None:
        self._handler = handler

    def connect(self) -> None:
        self._handler(1, (0, 0, bytes(6)))
        self._handler(28, (0, True, True, True, 16))

    def write(self, data: bytes) -> None:
        self._written = data
        self._handler(3, (0, 1))

    def gatts_read(self, handle: int) -> bytes:
        return self._written

    def gatts_notify(self, connection: int, handle: int, data: bytes) -> None:
        self.notified += len(data)

    def gatts_register_services(self, services: tuple) -> tuple:
        return ((1, 2),)


class Poll(Inert):
    def ipoll(self, timeout_ms: int) -> tuple:
        return ()


def next_tick() -> None:
    _clock.seek(ticks_add(_clock.tell(), _TICK_US))


class Collector:
    """Counts the firmware's collections. `most_bytes` is the most that it has found in the heap."""

    count = most_bytes = 0

    @staticmethod
    def collect() -> None:
        Collector.count += 1
        gc.collect()

    @staticmethod
    def mem_alloc() -> int:
        used_bytes = gc.mem_alloc()  # type: ignore[attr-defined]
        Collector.most_bytes = max(Collector.most_bytes, used_bytes)
        return used_bytes


def _module(name: str, **members: object) -> None:
    module: "Any" = Inert()
    for member, value in members.items():
        setattr(module, member, value)
    sys.modules[name] = module


def install() -> None:
    _module("machine", Pin=Pin, ADC=ADC, SoftI2C=I2C, WDT=WDT)
    _module("gc", collect=Collector.collect, mem_alloc=Collector.mem_alloc, mem_free=gc.mem_free)  # type: ignore[attr-defined]
    _module("esp32", RMT=RMT, idf_heap_info=lambda kind: [(0, 100000)])
    _module("espnow", ESPNow=ESPNow, MAX_DATA_LEN=250)
    _module("network")
    _module("os", urandom=bytes, listdir=os.listdir, rename=os.rename)
    _module("bluetooth", BLE=BLE, UUID=lambda text: bytes(16))
    _module("select", poll=Poll)
    _module(
        "time",
        ticks_us=_clock.tell,
        ticks_ms=int,
        time=int,
        gmtime=lambda seconds: (0,) * 8,
        ticks_diff=ticks_diff,
        ticks_add=ticks_add,
        sleep_us=abs,
        sleep_ms=abs,
    )
