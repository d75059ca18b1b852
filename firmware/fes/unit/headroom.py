"""Narrows the pulses when the stage runs short of voltage. It can only lower what the gate is asked for.

Skin and the blocking capacitors charge all through a phase, so a narrower one needs less voltage. A phase
that runs out sags, and leaves the pulse unbalanced.
"""

from fes.compat import const

_LIMIT_MV = const(81500)  # across load and capacitors; the simulated stage sags from 84 V
_BLOCKING_NF = const(1100)  # the two capacitors in series
_WARNING_TICKS = const(1000)


class Headroom:
    def __init__(self, tolerance_us: int) -> None:
        self.widest_us = self._tolerance_us = self._narrowest_us = self._least_us = tolerance_us
        self.tight_until_ticks = self._width_us = self._blocking_mv = 0

    def judge(self, load_mv: int, ticks: int) -> None:
        """Take the last pulse's read-back, or 0 if it has none."""
        width_us = self._width_us
        if not (load_mv and width_us):
            return
        load_mv += self._blocking_mv
        if width_us <= self._narrowest_us + (self._narrowest_us >> 3):
            self._narrowest_us = min(width_us, self._narrowest_us)
            # If even this one is near the limit, narrowing would take the lift and win little.
            near = load_mv > _LIMIT_MV * 7 // 8
            self._least_us = self._tolerance_us * 31 // 32 if near else self._narrowest_us
        if load_mv >= _LIMIT_MV or self.widest_us == width_us < self._tolerance_us:
            self.tight_until_ticks = ticks + _WARNING_TICKS
        if load_mv >= _LIMIT_MV:
            self.widest_us = max(self._least_us, width_us * 7 // 8)
        else:
            # The voltage grows more slowly than the width, so this much is sure to fit.
            self.widest_us = max(self.widest_us, self._least_us, width_us * _LIMIT_MV // load_mv)

    def pulsed(self, width_us: int, current_ma: int) -> None:
        self._width_us = width_us
        self._blocking_mv = width_us * current_ma * 1000 // _BLOCKING_NF
