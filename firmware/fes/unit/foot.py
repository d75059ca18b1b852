"""The foot unit: senses toe pitch and sends it to its shank unit."""

from fes.compat import const
from fes.errors import Refused
from fes.link.ends import ShankLink
from fes.panel import signals
from fes.panel.button import HOLD, HOLD_REACHED
from fes.unit.base import Unit
from fes.unit.foot_sensor import FootSensor

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fes.drivers.imu import Imu
    from fes.drivers.panel import Panel
    from fes.drivers.radio import Radio
    from fes.store.memory import Memory

_UNHEARD_TICKS = const(1000)  # then it stops sending, to spare the battery


class Foot(Unit):
    role = "foot"

    def __init__(self, panel: "Panel", memory: "Memory", imu: "Imu", radio: "Radio | None") -> None:
        super().__init__(panel, memory, imu)
        self.foot = FootSensor(imu, memory)
        self._link = ShankLink(radio, self.foot) if radio else None
        self._linked_ticks = 0

    def tick(self, elapsed_ticks: int) -> None:
        self._tend(elapsed_ticks)
        self.foot.poll(self.ticks)
        self.pitch_cdeg = self.foot.pitch_cdeg
        link = self._link
        if link:
            if link.listen(elapsed_ticks):
                self._linked_ticks = _UNHEARD_TICKS
                if not self.battery_flat:
                    self.idle_ticks = 0
            if self._linked_ticks:
                self._linked_ticks -= 1
                link.send(self.battery_mv)

    def slack(self) -> None:
        self.foot.slack(self.ticks)
        self.state = "calibrating" if self.foot.calibrating() else "paused"

    def calibrate(self) -> None:
        self.foot.calibrate(True)

    def stop(self) -> None:
        self.foot.calibrate(False)

    def _refuse(self, *_: object, **__: object) -> None:
        raise Refused("this is a foot unit; ask its shank unit")

    start = test_burst = exercise = change = save = defaults = revert = _refuse

    def status(self) -> "list[tuple[str, object]]":
        shank = "unpaired" if not self._link else "linked" if self._linked_ticks else "lost"
        return super().status() + [("shank", shank), ("calibrated", "yes" if self.foot.flags else "no")]

    def _gesture(self, gesture: int) -> None:
        if gesture == HOLD_REACHED:
            self.signals.sound = signals.TICK
        elif gesture == HOLD:
            self.calibrate()

    def _light(self) -> int:
        if not self._imu.ok:
            return signals.FAULT
        if self.foot.calibrating():
            return signals.CALIBRATING
        if self.battery_low:
            return signals.BATTERY_LOW
        return signals.WALKING if self._linked_ticks else signals.PAUSED
