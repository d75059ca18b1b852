"""One calibration of a shank unit's sensors, from the request to the stored record."""

from fes.compat import const
from fes.gait.calibration import Calibrator

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fes.link.shank_end import RadioFoot
    from fes.unit.foot_sensor import FootSensor

PAGED = True

_LONGEST_TICKS = const(6200)  # the foot gives up first


class Calibrating:
    def __init__(self, foot: "FootSensor | RadioFoot | None") -> None:
        self.shank = Calibrator(False)
        self._foot = foot
        self._stood = False
        self._left_ticks = _LONGEST_TICKS
        if foot:
            foot.calibrate(True)

    def has_just_stood(self) -> bool:
        stood, self._stood = self._stood, self.shank.stood
        return self._stood and not stood

    def is_over(self) -> bool:
        """Ask once a tick."""
        self._left_ticks -= 1
        return self._left_ticks <= 0 or (self.shank.ready and not (self._foot and self._foot.calibrating()))

    def close(self) -> None:
        if self._foot:
            self._foot.calibrate(False)
