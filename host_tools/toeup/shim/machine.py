"""MicroPython's `machine` module, for one boot of one board."""

import errno

from toeup.shim.board import Board, Halt, Module

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any, Callable

    from toeup.shim.imu import Imu

_DEAD_BUS_BYTE_US = 100_000  # the hardware's driver waits this long for each byte, whatever was asked for
_BLIND_MV = 142  # a classic ESP32 reads nothing lower
_CAUSES = {"power": 1, "reset": 2, "watchdog": 3, "sleep": 4}


class Pin:
    IN, OUT, OPEN_DRAIN = 1, 3, 7
    PULL_DOWN, PULL_UP = 1, 2
    IRQ_RISING, IRQ_FALLING = 1, 2
    board: Board

    def __init__(self, number: int, mode: int = -1, pull: "int | None" = -1, *, value: "Any" = None) -> None:
        if number not in self.board.names:
            raise ValueError("invalid pin")
        self.name = self.board.names[number]
        self._output = self._pulled_up = False
        self._latch = int(self.board.level(self.name))
        self.init(mode, pull, value=value)

    def init(self, mode: int = -1, pull: "int | None" = -1, *, value: "Any" = None) -> None:
        if pull != -1:
            self._pulled_up = pull == self.PULL_UP
        if value is not None:
            self._latch = 1 if value else 0
        if mode != -1:
            self._output = mode != self.IN
            self.board.rmt_pins.discard(self.name)
            self.board.cancel_edges(self.name)
            self.board.drive(self.name, self._latch if self._output else 0)

    def value(self, level: "Any" = None) -> "int | None":
        if level is not None:
            self._latch = 1 if level else 0
            if self._output and self.name not in self.board.rmt_pins:
                self.board.drive(self.name, self._latch)
            return None
        if self.name == "button":
            return 1 if self._pulled_up and not self.board.pressed else 0
        return int(self.board.level(self.name))

    def irq(self, handler: "Callable[[Pin], None] | None" = None, trigger: int = 3) -> None:
        def changed(level: int) -> None:
            if handler and trigger & (self.IRQ_RISING if level else self.IRQ_FALLING):
                self.board.schedule(lambda: handler(self))

        if self.name == "button":
            self.board.on_button = changed


class PWM:
    def __init__(self, pin: Pin, *, freq: int = 5000, duty_u16: int = 32768) -> None:
        self._pin = pin
        pin.board.pwm_hz[pin.name] = freq
        self.duty_u16(duty_u16)

    def duty_u16(self, duty: int) -> None:
        if not 0 <= duty <= 65535:
            raise ValueError("duty_u16 must be from 0 to 65535")
        self._pin.board.drive(self._pin.name, duty / 65535)


class ADC:
    ATTN_0DB, ATTN_2_5DB, ATTN_6DB, ATTN_11DB = 0, 1, 2, 3

    def __init__(self, pin: Pin, *, atten: int = 3) -> None:
        self._pin = pin
        self._ceiling_mv = (950, 1250, 1750, 3100)[atten]

    def read_uv(self) -> int:
        board, name = self._pin.board, self._pin.name
        board.spend(40)
        board.settle(board.now_us)
        if name == "battery":
            reading_mv = board.battery_mv / board.profile["battery_divider"]
        else:
            reading_mv = board.stage.reading_mv(name)
        floor_mv = _BLIND_MV if board.profile["chip"] == "esp32" else 0
        return 1000 * round(max(floor_mv, min(reading_mv, self._ceiling_mv)))


class I2C:
    """The hardware's. A sensor that is blocking holds the whole bus that it is on."""

    def __init__(
        self, bus: int = 0, *, scl: Pin, sda: Pin, freq: int = 400_000, timeout: int = 50_000
    ) -> None:
        self._board = scl.board
        self._byte_us = 9_000_000 // freq
        self._timeout_us = timeout
        imus = scl.board.imus.values()
        self._wired = [imu for imu in imus if (scl.name, sda.name) == (imu.bus + "scl", imu.bus + "sda")]

    def _held_us(self, count: int) -> int:
        return _DEAD_BUS_BYTE_US * (count + 2)

    def _select(self, address: int, count: int) -> "Imu":
        found = None
        for imu in self._wired:
            if imu.fault == "blocking":
                self._board.spend(self._held_us(count))
                raise OSError(errno.ETIMEDOUT, "ETIMEDOUT")
            if imu.address == address and imu.fault != "absent":
                found = imu
        if found is None:
            self._board.spend(self._byte_us)
            raise OSError(errno.ENODEV, "ENODEV")
        return found

    def readfrom_mem_into(self, address: int, register: int, buffer: "Any") -> None:
        count = len(buffer)
        buffer[:] = self._select(address, count).read(self._board.now_us, register, count)
        self._board.spend((count + 3) * self._byte_us)

    def readfrom_mem(self, address: int, register: int, count: int) -> bytes:
        buffer = bytearray(count)
        self.readfrom_mem_into(address, register, buffer)
        return bytes(buffer)

    def writeto_mem(self, address: int, register: int, data: bytes) -> None:
        imu = self._select(address, len(data))
        self._board.spend((len(data) + 2) * self._byte_us)
        imu.write(self._board.now_us, register, data)


class SoftI2C(I2C):
    """Slower than it is asked to be. On a held bus it gives up at the start, and again at the stop."""

    def __init__(self, scl: Pin, sda: Pin, *, freq: int = 400_000, timeout: int = 50_000) -> None:
        super().__init__(scl=scl, sda=sda, freq=min(freq, 200_000), timeout=timeout)

    def _held_us(self, count: int) -> int:
        return 3 * self._timeout_us  # each microsecond of its wait takes nearer one and a half


class WDT:
    """It cannot be stopped; constructing it again changes the timeout."""

    board: Board
    timeout_us = 0

    def __init__(self, id: int = 0, timeout: int = 5000) -> None:
        if timeout <= 0:
            raise ValueError("WDT timeout too short")
        type(self).timeout_us = timeout * 1000
        self.feed()

    def feed(self) -> None:
        board = self.board
        if board.halted:
            raise Halt
        board.watchdog_us = board.now_us + self.timeout_us


def _month_days(year: int) -> "tuple[int, ...]":
    return 31, 28 if year % 4 else 29, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31


def module(board: Board) -> Module:
    def reset() -> None:
        board.require_running()
        board.reset()
        raise Halt

    def deepsleep(duration_ms: int = 0) -> None:
        board.require_running()
        board.deep_sleep(duration_ms * 1000 if duration_ms else None)
        raise Halt

    def memory(data: "bytes | None" = None) -> bytes:
        board.require_running()
        board.rtc_memory = board.rtc_memory if data is None else bytes(data)
        return board.rtc_memory

    def datetime(parts: "tuple[int, ...]") -> None:
        year, month, day, _, hour, minute, second, _ = parts
        days = (year - 2000) * 365 + (year - 1997) // 4 + sum(_month_days(year)[: month - 1]) + day - 1
        board.rtc_offset_us = (((days * 24 + hour) * 60 + minute) * 60 + second) * 1_000_000 - board.now_us

    def freq(cpu_hz: int = 0) -> int:
        if cpu_hz not in (0, 80_000_000, 160_000_000, 240_000_000):
            raise ValueError("frequency must be 80MHz, 160MHz or 240MHz")
        board.cpu_hz = cpu_hz or board.cpu_hz
        return board.cpu_hz

    return Module(
        Pin=type("Pin", (Pin,), {"board": board}),
        WDT=type("WDT", (WDT,), {"board": board}),
        PWM=PWM,
        ADC=ADC,
        I2C=I2C,
        SoftI2C=SoftI2C,
        RTC=lambda: Module(memory=memory, datetime=datetime),
        freq=freq,
        reset=reset,
        deepsleep=deepsleep,
        reset_cause=lambda: _CAUSES[board.cause],
        unique_id=lambda: board.mac,
        PWRON_RESET=1,
        HARD_RESET=2,
        WDT_RESET=3,
        DEEPSLEEP_RESET=4,
    )
