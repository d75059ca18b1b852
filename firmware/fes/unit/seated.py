"""The timed envelopes of the test burst and the exercise mode, and what the sensors feel in a burst."""

from fes.compat import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

PAGED = True

_RAMP_TICKS = const(40)
TEST_TICKS = const(150)
_HANGING_TICKS = const(14)  # the gate's warm-up, and the muscle's delay
_PLATEAU_FROM_TICKS = const(80)
PLATEAU_TO_TICKS = const(TEST_TICKS - _RAMP_TICKS)
_SWAY_DPS16 = const(160)  # 10 deg/s over three axes
_STEP_TURN = const(4 * 1600)  # 4 deg beyond the sway, within a second or so


class Seated:
    """Given the gyro's reading at rest, it also ends when the shank moves: a short step may go undetected."""

    def __init__(
        self, low_us: int, high_us: int, on_ticks: int, off_ticks: int, total_ticks: int, bias: "list | None"
    ) -> None:
        self.low_us = low_us
        self.high_us = high_us
        self._on_ticks = on_ticks
        self._cycle_ticks = on_ticks + off_ticks
        self._total_ticks = total_ticks
        self._bias = bias
        self._ticks = self._turned = 0

    def advance(self, elapsed_ticks: int, sample: list) -> int:
        """The width wanted now: 0 in a rest, and -1 when it is over."""
        self._ticks += elapsed_ticks if self._ticks else 1  # the stage's test comes before the first
        if self._ticks >= self._total_ticks or (self._bias and self._moves(sample, self._bias)):
            return -1
        phase_ticks = self._ticks % self._cycle_ticks
        if phase_ticks >= self._on_ticks:
            return 0
        phase_ticks = min(phase_ticks, self._on_ticks - phase_ticks, _RAMP_TICKS)
        return self.low_us + (self.high_us - self.low_us) * phase_ticks // _RAMP_TICKS

    def _moves(self, sample: list, bias: list) -> bool:
        rate = abs(sample[3] - bias[0]) + abs(sample[4] - bias[1]) + abs(sample[5] - bias[2])
        self._turned += max(0, rate - _SWAY_DPS16) - (self._turned >> 7)
        return self._turned > _STEP_TURN


class Gauge:
    """Call `add` on each tick of one test burst.

    `sums` are for the hanging foot and the lifted one: of its acceleration, the shank's, its rate, and 1.
    """

    def __init__(self, unit: "Any", width_us: int, current_ma: int) -> None:
        self._unit = unit
        self._start_ticks = 0
        self._seen = unit.foot and unit.foot.sample[:]
        self.strength = (width_us, current_ma, unit.settings.leg)
        self.ticks = 0
        self.sums = ([0] * 8, [0] * 8)

    def add(self) -> None:
        unit, foot = self._unit, self._unit.foot
        self._start_ticks = self._start_ticks or unit.ticks - 1
        self.ticks = ticks = unit.ticks - self._start_ticks
        if not foot or _HANGING_TICKS < ticks < _PLATEAU_FROM_TICKS or ticks > PLATEAU_TO_TICKS:
            return
        # A sensor's noise makes every sample differ from the last, so an equal one is not new.
        if foot.sample != self._seen:
            self._seen = sample = foot.sample[:]
            for i, value in enumerate(sample[:3] + unit.sample[:3] + [max(map(abs, sample[3:])), 1]):
                self.sums[ticks > _HANGING_TICKS][i] += value
        elif ticks <= _HANGING_TICKS and not self.sums[0][-1]:
            foot.hurry()
