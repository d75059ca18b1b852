"""The timed envelopes of the test burst and the exercise mode."""

from fes.compat import const
from fes.errors import Refused
from fes.store.parameters import LOW
from fes.store.settings import Settings, find

_RAMP_TICKS = const(40)
_TEST_TICKS = const(150)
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
        self._ticks += elapsed_ticks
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


def trial_fitting(settings: Settings, width_us: "int | None", current_ma: int) -> Settings:
    """The limits of the clinician's pre-test, which hold for one burst alone."""
    trial = Settings()
    trial.threshold_us = find("threshold_us")[LOW]
    trial.frequency_hz = settings.frequency_hz
    for name, value in (("current_ma", current_ma), ("tolerance_us", width_us), ("threshold_us", width_us)):
        trial.change(name, str(value))
    return trial


def burst(settings: Settings, width_us: "int | None", tolerance_us: int) -> Seated:
    if width_us is None:
        width_us = (settings.threshold_us + settings.ceiling_us()) // 2
    least_us = find("threshold_us")[LOW]
    if not least_us <= width_us <= tolerance_us:
        raise Refused("the width must be %d..%d us" % (least_us, tolerance_us))
    return Seated(min(width_us, settings.threshold_us), width_us, _TEST_TICKS, 0, _TEST_TICKS, None)


def exercise(settings: Settings, bias: list) -> Seated:
    if not settings.exercise_min:
        raise Refused("exercise is turned off; a clinician sets exercise_min")
    on_ticks, off_ticks = settings.exercise_on_s * 100, settings.exercise_off_s * 100
    total_ticks = settings.exercise_min * 6000
    return Seated(settings.threshold_us, settings.ceiling_us(), on_ticks, off_ticks, total_ticks, bias)
