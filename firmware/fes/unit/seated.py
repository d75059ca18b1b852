"""The timed envelopes of the test burst and the exercise mode."""

from fes.compat import const

_RAMP_TICKS = const(40)


class Seated:
    def __init__(self, low_us: int, high_us: int, on_ticks: int, off_ticks: int, total_ticks: int) -> None:
        self._low_us = low_us
        self.high_us = high_us
        self._on_ticks = on_ticks
        self._cycle_ticks = on_ticks + off_ticks
        self._total_ticks = total_ticks
        self._ticks = 0

    def advance(self, elapsed_ticks: int) -> int:
        """The width wanted now: 0 in a rest, and -1 when the time is up."""
        self._ticks += elapsed_ticks
        if self._ticks >= self._total_ticks:
            return -1
        phase_ticks = self._ticks % self._cycle_ticks
        if phase_ticks >= self._on_ticks:
            return 0
        rise_ticks = min(phase_ticks, self._on_ticks - phase_ticks, _RAMP_TICKS)
        return self._low_us + (self.high_us - self._low_us) * rise_ticks // _RAMP_TICKS
