"""The foot unit: senses toe pitch and sends it to its shank unit."""

from fes.gait.pitch import STILL, VALID
from fes.link.foot_end import ShankLink
from fes.panel import signals
from fes.panel.button import HOLD, HOLD_REACHED
from fes.unit import faults
from fes.unit.base import Unit
from fes.unit.foot_sensor import FootSensor

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fes.drivers.imu import Imu
    from fes.drivers.panel import Panel
    from fes.drivers.radio import Radio
    from fes.store.memory import Memory


class Foot(Unit):
    role = "foot"

    def __init__(self, panel: "Panel", memory: "Memory", imu: "Imu", radio: "Radio | None") -> None:
        super().__init__(panel, memory, imu, memory.settings())
        self.foot = FootSensor(imu, memory)
        self._link = ShankLink(radio, self.foot) if radio else None

    def tick(self, elapsed_ticks: int) -> None:
        self._tend(elapsed_ticks)
        foot = self.foot
        foot.poll(self.ticks, 0)
        self.pitch_cdeg = foot.pitch_cdeg
        link = self._link
        if link:
            if link.listen(elapsed_ticks) and not self.battery.flat:
                self.idle_ticks = 0
            link.send(self.battery.level_mv)

    def slack(self) -> bool:
        self.foot.slack(self.ticks, False)
        self.state = "calibrating" if self.foot.calibrating() else "paused"
        return self._link is not None and not self.want_raw and self._link.revive(self.is_swinging())

    def calibrate(self) -> None:
        self.foot.calibrate(True)

    def stop(self) -> None:
        self.foot.calibrate(False)

    def is_swinging(self) -> bool:
        return self.foot.flags & (VALID | STILL) == VALID

    def activation(self) -> int:
        return 0  # it runs no network

    def _report(self) -> "list[tuple[str, object]]":
        link = self._link
        return [
            ("shank", "unpaired" if not link else "linked" if link.linked_ticks else "lost"),
            ("calibrated", "yes" if self.foot.flags else "no"),
            ("message", faults.remedy("link_version") if link and link.differs else ""),
        ]

    def _gesture(self, gesture: int) -> None:
        if gesture == HOLD_REACHED:
            self.signals.sound = signals.TICK
        elif gesture == HOLD:
            self.calibrate()

    def _check(self) -> None:
        # Each failed read raises, and each raw sample is packed from a list.
        self.allocates = not self.imu.ok or (self._link is not None and self._link.raw)

    def _light(self) -> int:
        if not self.imu.ok:
            return signals.FAULT
        if self.foot.calibrating():
            return signals.CALIBRATING
        if self.battery.low:
            return signals.BATTERY_LOW
        return signals.WALKING if self._link and self._link.linked_ticks else signals.PAUSED
