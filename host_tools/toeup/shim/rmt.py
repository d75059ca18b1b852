"""MicroPython's `esp32` module: RMT as it is up to 1.26 ("old") and from 1.27 ("new"), and waking."""

from toeup.shim.board import Board, Module
from toeup.shim.machine import Pin

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_WRITE_US = 30  # from the call to the train's start


class _Channel:
    def __init__(self, pin: Pin, clock_div: int, idle_level: bool) -> None:
        if not 1 <= clock_div <= 255:
            raise ValueError("clock_div must be between 1 and 255")
        self._board, self._name = pin.board, pin.name
        self._clock_div = clock_div
        self._idle = int(idle_level)
        self._end_us = 0
        board = pin.board
        board.rmt_pins.add(pin.name)
        board.cancel_edges(pin.name)
        if board.rmt_glitch_us:
            board.drive(pin.name, 1)
            board.spend(board.rmt_glitch_us)
        board.drive(pin.name, self._idle if board.rmt == "old" else 0)

    def write_pulses(self, *arguments: "Any") -> None:
        durations = arguments[0]
        levels: "Any" = arguments[1] if len(arguments) > 1 else True
        if isinstance(durations, int):
            durations = [durations] * len(levels)
        if not isinstance(durations, (list, tuple)):
            raise TypeError("object isn't a tuple or list")
        if not isinstance(levels, (list, tuple)):
            levels = [(index + bool(levels)) & 1 for index in range(len(durations))]
        if not durations or len(levels) != len(durations):
            raise ValueError("duration and data must have same length")
        board = self._board
        board.spend(max(0, self._end_us - board.now_us) + _WRITE_US)
        edges = []
        clocks = 0
        for duration, level in zip(durations, levels):
            duration &= 0x7FFF
            if not duration:
                break
            edges.append((board.now_us + clocks // 80, self._name, 1 if level else 0))
            clocks += duration * self._clock_div
        self._end_us = board.now_us + clocks // 80
        edges.append((self._end_us, self._name, self._idle))
        if self._name in board.rmt_pins:
            board.queue_edges(edges)

    def wait_done(self, *, timeout: int = 0) -> bool:
        board = self._board
        board.spend(max(1, min(self._end_us - board.now_us, timeout // 10 * 10_000)))
        return board.now_us >= self._end_us

    def loop(self, enabled: bool) -> None:
        if enabled:
            raise AssertionError("RMT looping outlives a hung interpreter, and must never be enabled")

    def deinit(self) -> None:
        """The worst of the chips and releases: the train is cut short, and the pin pulled up."""
        self._board.cancel_edges(self._name)
        self._board.rmt_pins.discard(self._name)
        self._board.drive(self._name, 1)


class OldRMT(_Channel):
    taken: "set[int]"

    def __init__(self, id: int, *, pin: Pin, clock_div: int = 8, idle_level: bool = False) -> None:
        if not 0 <= id < 7:
            raise ValueError("channel used by bitstream")
        if id in self.taken:
            raise OSError(-259, "ESP_ERR_INVALID_STATE")
        self.taken.add(id)
        self._id = id
        super().__init__(pin, clock_div, idle_level)

    def deinit(self) -> None:
        self.taken.discard(self._id)
        super().deinit()


class NewRMT(_Channel):
    def __init__(
        self, id: int = -1, *, pin: Pin, resolution_hz: int = 0, clock_div: int = 0, idle_level: bool = False
    ) -> None:
        if resolution_hz and clock_div:
            raise ValueError("can't specify both clock_div and resolution_hz")
        super().__init__(pin, clock_div or 80_000_000 // (resolution_hz or 10_000_000), idle_level)

    def loop_count(self, count: int) -> None:
        self.loop(count != 0)


def module(board: Board) -> Module:
    def wake_on_ext0(pin: Pin, level: bool) -> None:
        if pin.name == "button":
            board.wake_level = int(level)

    return Module(
        RMT=type("RMT", (OldRMT,), {"taken": set()}) if board.rmt == "old" else NewRMT,
        wake_on_ext0=wake_on_ext0,
        HEAP_DATA=4,
        # For each region: its size, what is free, the largest block, and the least ever free.
        idf_heap_info=lambda kind: [(240_000,) + (board.system_heap_bytes,) * 3],
        WAKEUP_ALL_LOW=False,
        WAKEUP_ANY_HIGH=True,
    )
