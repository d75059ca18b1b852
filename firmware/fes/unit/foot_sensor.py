"""The foot's IMU with its pitch filter and calibration: on the foot unit, or wired to the shank unit."""

from fes.compat import const
from fes.errors import Refused
from fes.gait.calibration import Calibrator
from fes.gait.pitch import PitchFilter

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fes.drivers.imu import Imu
    from fes.store.memory import Memory

_CALIBRATION_TICKS = const(6000)


class FootSensor:
    def __init__(self, imu: "Imu", memory: "Memory") -> None:
        self.imu = imu
        self._memory = memory
        self._filter: "PitchFilter | None" = None
        self._calibrator: "Calibrator | None" = None
        self._mounting = memory.mounting("foot")
        self.calibrate(False)
        self.sample = imu.sample
        self.pitch_cdeg = self.flags = 0
        # What only a radio link has.
        self.late = self.differs = self.wireless = False
        self.battery_mv = self.loss_pct = self.late_cdeg = self.age_ticks = 0
        self.present = imu.ok

    def poll(self, ticks: int, rate_dps16: int) -> None:
        self.flags = 0
        self.present = self.imu.read()
        if not self.present:
            return
        if self._calibrator:
            self._calibrator.add(self.sample)
        elif self._filter:
            self.pitch_cdeg = self._filter.update(self.sample)
            self.flags = self._filter.flags

    def slack(self, ticks: int, want_raw: int) -> None:
        if self._calibrator:
            self._follow(self._calibrator)

    def _follow(self, calibrator: Calibrator) -> None:
        self._left_ticks -= 1
        if calibrator.ready or self._left_ticks < 0:
            # Calibration was asked for because the old one is in doubt, so a failure does not bring it back.
            self._mounting = None
            try:
                self._mounting = calibrator.result()
                self._memory.amend_calibration({"foot": self._mounting.to_dict()})
            except Refused:
                pass  # the shank sees that no pitch comes, and says so
            self.calibrate(False)

    def axes(self) -> "list[int]":
        """The foot's right and forward, in the sensor's own; nothing if it is not calibrated."""
        return self._filter.axes.right + self._filter.axes.forward if self._filter else []

    def hurry(self) -> None:
        pass  # its samples are always at hand

    def condition(self) -> str:
        if not self.present:
            return "lost"
        return "ok" if self.flags else "uncalibrated"

    def calibrate(self, wanted: bool) -> None:
        if wanted:
            self._filter = None  # calibration needs its memory
        elif self._mounting and not self._filter:
            self._filter = PitchFilter(self._mounting)
        self._calibrator = Calibrator(True) if wanted else None
        self.has_slack_work = wanted
        self._left_ticks = _CALIBRATION_TICKS

    def calibrating(self) -> bool:
        return self.present and self._calibrator is not None
