"""The circuit board's output stage: the hand-wired one's load, behind a latch, relays and three holds."""

from toeup.shim.stage import OPEN_OHM, Stage

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_SUPPLY_MV = 3300
_DUMMY_OHM = 1025.0
_TIMER_US = 520
_RECENT_US = 2000  # a second forward phase within this trips the latch


class MonitoredStage(Stage):
    """`reverse_gain` is the second phase's current over the first's. With `latches` false it never trips."""

    def __init__(self, profile: "dict[str, Any]") -> None:
        super().__init__(profile)
        self.rail_v = 94.0
        self.reverse_gain = 1.0
        self.latches = True
        self.tripped = False
        self._levels = {"connect": 0.0, "dummy": 0.0, "boost_clock": 0.0, "limit_high": 0.0, "limit_low": 0.0}
        self._holds_mv: "dict[str, float]" = {}
        self._forward_us = -_RECENT_US

    def edge(self, time_us: int, name: str, level: float) -> None:
        super().edge(time_us, name, level)
        if name in self._levels:
            self._levels[name] = level
        elif name == "clear":
            self._holds_mv = {}
        elif name == "boost":
            self.tripped = False

    def reading_mv(self, name: str) -> float:
        if name == "sense_rail":
            return 1000 * self.rail_v / self._profile["rail_divider"] if self._boost_us is not None else 0
        return self._holds_mv.get(name, 0)

    def _supply_v(self, boosted_us: int) -> float:
        """The reservoir keeps its charge through a reset of the latch, and fills within any warm-up."""
        return self.rail_v if self._levels["boost_clock"] else 0.0

    def _flow(self, start_us: int, width_us: int, supply_v: float, sign: int) -> None:
        if sign > 0:
            self._trip(start_us - self._forward_us < _RECENT_US)
            self._forward_us = start_us
        if self.tripped:
            return
        per_ma = sign * self._profile["sense_mv_per_ma"]
        limit_mv = _SUPPLY_MV * (self._levels["limit_high" if sign > 0 else "limit_low"] - 0.5)
        current_ma = self._set_ma * self.gain * (1 if sign > 0 else self.reverse_gain)
        load_ohm = (
            self.load_ohm if self._levels["connect"] else _DUMMY_OHM if self._levels["dummy"] else OPEN_OHM
        )
        current_ma = min(current_ma, 1000 * supply_v / load_ohm)
        self._trip(current_ma > limit_mv / per_ma)
        if self._levels["connect"] and not self.tripped:
            self._deliver(current_ma, start_us, min(width_us, _TIMER_US), supply_v, sign)
            current_ma, load_v = self.end_ma, self.peak_v
        else:
            load_v = current_ma * load_ohm / 1000 if load_ohm < OPEN_OHM else supply_v
        self._trip(width_us > _TIMER_US)
        self._holds_mv["sense_current" if sign > 0 else "sense_reverse"] = (
            _SUPPLY_MV / 2 + current_ma * per_ma
        )
        if sign > 0:
            self._holds_mv["sense_voltage"] = self.bias_mv + load_v * self._profile["sense_mv_per_v"]

    def _trip(self, cause: bool) -> None:
        self.tripped = self.tripped or (cause and self.latches)
