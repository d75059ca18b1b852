"""The spell of stimulation under way, counted in RAM for the usage log.

Its row is written to a small record of its own, since a rest has no time for the whole log.
"""

from fes.compat import const
from fes.store import log

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Protocol

    from fes.store.memory import Memory

    class Clock(Protocol):
        def minute(self) -> int: ...

        def set_minute(self, minute: int) -> None: ...


ON_TARGET_CDEG = const(200)


class Usage:
    def __init__(self, memory: "Memory", clock: "Clock") -> None:
        self.memory = memory
        self.clock = clock
        self.session = 0
        self.unwritten: "list[list]" = []
        log.resume(self)
        self.begin("", 0)

    def begin(self, activity: str, ticks: int) -> None:
        self._activity = activity
        self.begun_ticks = ticks
        self._minute = self.clock.minute()
        self.steps = self._pulses = self._charge_uc = self._charge_nc = 0
        self._measured = self._on_target = self._miss_ddeg = 0

    def count_pulse(self, charge_nc: int) -> None:
        """`charge_nc` is that of one phase."""
        self._pulses += 1
        charge_nc += self._charge_nc
        self._charge_uc += charge_nc // 1000
        self._charge_nc = charge_nc % 1000

    def count_landing(self, miss_cdeg: "int | None") -> None:
        if miss_cdeg is not None:
            self._measured += 1
            self._on_target += abs(miss_cdeg) <= ON_TARGET_CDEG
            self._miss_ddeg += (miss_cdeg + 5) // 10

    def _row(self, ticks: int, fault: str) -> list:
        row = [self.session + 1, self._activity, (ticks - self.begun_ticks) // 100, self.steps, self._pulses]
        return row + [self._charge_uc, fault, self._minute, self._measured, self._on_target, self._miss_ddeg]

    def end(self, ticks: int, fault: str) -> None:
        log.hold(self.unwritten, self._row(ticks, fault))
        self.session += 1
        self._activity = ""

    def write(self, ticks: int) -> None:
        if self._activity:
            self.memory.save("spell", self._row(ticks, ""))
        elif self.unwritten:
            self.memory.save("usage", self.sessions)
            self.unwritten = []

    @property
    def sessions(self) -> "list[list]":
        return log.read(self)
