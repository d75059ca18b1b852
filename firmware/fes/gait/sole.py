"""Keeps the zero of toe pitch at the flat foot, however the clip sits on the shoe."""

from fes.compat import const

_FLAT_CDEG = const(400)  # a foot lies flat to within this, from one stance to the next,
_ROLLED_CDEG = const(-550)  # but reads lower if the heel rises early
_STAIR_MM = const(150)
_LEVEL_MM = const(-20)
_STRIDES = const(3)
_DESCENT_MM_DEG = const(4)  # half of what a short stride descends on a ramp
_ASCENT_MM_DEG = const(10)  # most of what a usual one climbs


class Sole:
    """A foot that stands off the zero has a tipped clip, or a ramp under it.

    The height gained tells which. Taking an upward ramp for a clip only lifts the toe more, where taking a
    downward one would drop it, so a doubtful climb counts as a clip and a doubtful descent as a ramp.
    `tipped` is true while the pitch is in doubt; `sloped` on any ramp.
    """

    def __init__(self) -> None:
        self.zero_cdeg = self._flat_cdeg = self._strides = self._level_mm = 0
        self.tipped = self.sloped = False

    def stood(self, flat_cdeg: int, rise_mm: int) -> None:
        """Take a stance's pitch, before the zero is taken off, and the height gained in reaching it."""
        off_cdeg = flat_cdeg - self.zero_cdeg
        rise_mm -= self._level_mm
        self.sloped = not _ROLLED_CDEG < off_cdeg < _FLAT_CDEG
        if off_cdeg > 0:
            self.tipped = self.sloped and 100 * rise_mm < _ASCENT_MM_DEG * off_cdeg
        else:
            self.tipped = self.sloped and 100 * rise_mm > _DESCENT_MM_DEG * off_cdeg
        if not self.sloped and abs(rise_mm) < _STAIR_MM:
            if not self.zero_cdeg:
                self._level_mm += rise_mm >> 3  # impacts give each foot an error of its own
            elif rise_mm > _LEVEL_MM:
                self.zero_cdeg += off_cdeg >> 2
        if not self.tipped or abs(flat_cdeg - self._flat_cdeg) > _FLAT_CDEG:
            self._strides = 0
        if self.tipped:
            self._strides += 1
            # The first of them is the least sure, since the filter was still settling.
            self._flat_cdeg = (flat_cdeg + self._flat_cdeg) >> 1 if self._strides > 2 else flat_cdeg
            if self._strides == _STRIDES:
                # Back on the level after a ramp, the calibrated zero is the better one.
                self.zero_cdeg = self._flat_cdeg if abs(self._flat_cdeg) > _FLAT_CDEG else 0
                self._strides = 0
                self.tipped = False
