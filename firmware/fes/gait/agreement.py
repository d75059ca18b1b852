"""Whether the foot's sensor is on the foot of this leg: a shoe that was taken off must teach nothing."""

from fes.compat import const
from fes.gait.pitch import STILL

_SWINGING_DPS16 = const(60 * 16)
_LEAST_SWEEP_CDEG = const(1000)
_REPORTED = const(2)


class Agreement:
    """`misfits` rises with each swing that the foot did not share, and falls with each that it did."""

    def __init__(self) -> None:
        self.misfits = self._rear_cdeg = self._rear_pitch_cdeg = self._sweep_cdeg = self._rise_cdeg = 0
        self.detached = self._seen = False

    def follow(self, tilt_cdeg: int, rate_dps16: int, pitch_cdeg: int, flags: int) -> None:
        """On each tick of a lift that has a pitch."""
        if tilt_cdeg < self._rear_cdeg or not self._seen:
            self._seen = True
            self._rear_cdeg = tilt_cdeg
            self._rear_pitch_cdeg = pitch_cdeg
            self._sweep_cdeg = 0
        elif tilt_cdeg - self._rear_cdeg > self._sweep_cdeg:
            self._sweep_cdeg = tilt_cdeg - self._rear_cdeg
            self._rise_cdeg = pitch_cdeg - self._rear_pitch_cdeg
            # At once, or this swing's feedback would let the real foot hang.
            if flags & STILL and rate_dps16 > _SWINGING_DPS16 and not (self.misfits or self._is_shared()):
                self.misfits = 1

    def _is_shared(self) -> bool:
        """Even a limp foot turns with the shank."""
        return self._sweep_cdeg < 4 * self._rise_cdeg

    def judge(self) -> None:
        """As a lift ends."""
        if self._seen and self._sweep_cdeg > _LEAST_SWEEP_CDEG:
            self.misfits = max(0, self.misfits - 1) if self._is_shared() else min(self.misfits + 1, _REPORTED)
            self.detached = self.misfits == _REPORTED or (self.detached and self.misfits > 0)
        self._seen = False
