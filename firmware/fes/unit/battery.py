"""Tells a cell that is running down from one that dips under load."""

from fes.compat import const

LOW_MV = const(3500)
_RECOVERED_MV = const(3600)
FLAT_MV = const(3300)
_EMPTY_MV = const(3000)  # its protection may cut it off at any moment
NO_CELL_MV = const(2000)  # powered over USB
_WINDOW_READINGS = const(10)
_WARNING_WINDOWS = const(180)


class Battery:
    """Give it ten readings a second. `level_mv` is the highest of the last whole second.

    `flat` forbids a start. `spent` ends a walk: it is flat and has been low for three minutes, or is empty.
    """

    def __init__(self, reading_mv: int) -> None:
        self.low = self.spent = False
        self._readings = self._highest_mv = self._low_windows = 0
        self.reading_mv = reading_mv
        self._judge(reading_mv)

    def add(self, reading_mv: int) -> None:
        self.reading_mv = reading_mv
        self._highest_mv = max(self._highest_mv, reading_mv)
        self._readings += 1
        if self._readings == _WINDOW_READINGS:
            self._judge(self._highest_mv)
            self._readings = self._highest_mv = 0

    def _judge(self, level_mv: int) -> None:
        self.level_mv = level_mv
        self.low = level_mv < (_RECOVERED_MV if self.low else LOW_MV)
        self._low_windows = self._low_windows + 1 if self.low else 0
        self.flat = level_mv < FLAT_MV
        self.spent = level_mv < _EMPTY_MV or (self.flat and self._low_windows > _WARNING_WINDOWS)

    def needs_sleep(self) -> bool:
        return self.flat and self.level_mv > NO_CELL_MV
