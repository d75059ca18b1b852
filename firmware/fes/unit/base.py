"""What the shank and foot units share: the panel, the battery, sleep, and the figures on their own timing."""

from fes import VERSION
from fes.compat import const
from fes.panel import signals
from fes.panel.button import Button

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fes.drivers.imu import Imu
    from fes.drivers.panel import Panel
    from fes.store.memory import Memory

BATTERY_LOW_MV = const(3500)
_RECOVERED_MV = const(3600)
_FLAT_MV = const(3300)
_NO_CELL_MV = const(2000)  # powered over USB
_FLAT_READINGS = const(2)  # the radio's bursts dip the voltage for less
_MINUTE_TICKS = const(6000)


class Unit:
    """A subclass gives `role`, `tick`, `slack`, `stop`, `_gesture` and `_light`."""

    role = ""

    def __init__(self, panel: "Panel", memory: "Memory", imu: "Imu") -> None:
        self.state = "paused"
        self.armed = self.allocates = self.battery_flat = self.battery_low = False
        self.ticks = self.idle_ticks = self.pairing_ticks = 0
        self.event = self.pitch_cdeg = self.emg = self.pulse_us = 0
        self.worst_tick_us = self.overruns = self.free_heap_bytes = 0  # kept by the loop
        self.panel = panel
        self.memory = memory
        self._imu = imu
        self.button = Button()
        self.signals = signals.Signals()
        self._flat_readings = self._chore = 0
        self.battery_mv = panel.battery_mv()
        self.settings = memory.settings()
        self.sample = imu.sample

    if TYPE_CHECKING:

        def tick(self, elapsed_ticks: int) -> None: ...

        def slack(self) -> None: ...

        def stop(self) -> None: ...

        def _gesture(self, gesture: int) -> None: ...

        def _light(self) -> int: ...

    def flush(self) -> None:
        """Write what is owed to flash."""

    def _tend(self, elapsed_ticks: int) -> None:
        """Each tick: the button, and in turn one of the slower chores."""
        self.ticks += elapsed_ticks
        down = self.panel.button_down()
        if down or self.button.busy:
            self.idle_ticks = 0
            gesture = self.button.update(down)
            if gesture:
                self._gesture(gesture)
        chore = self._chore = (self._chore + 1) % 10
        if not chore:
            self._each_tenth()
        elif chore % 3 == 2:
            self._measure_battery()

    def _measure_battery(self) -> None:
        self.battery_mv = battery_mv = self.panel.battery_mv()
        self._flat_readings = self._flat_readings + 1 if battery_mv < _FLAT_MV else 0
        self.battery_flat = self._flat_readings >= _FLAT_READINGS
        self.battery_low = battery_mv < (_RECOVERED_MV if self.battery_low else BATTERY_LOW_MV)

    def _each_tenth(self) -> None:
        self.signals.step(self._light(), self.armed)
        self.panel.show(self.signals.led, self.signals.buzzer)
        if self.pairing_ticks > 0:
            self.pairing_ticks -= 10
        # Never while armed: a wearer who rises from a long rest counts on the first step.
        self.idle_ticks = 0 if self.armed else self.idle_ticks + 10
        spent = self.battery_flat and self.battery_mv > _NO_CELL_MV
        if self.idle_ticks > _MINUTE_TICKS * (1 if spent else self.settings.sleep_min):
            self._sleep()

    def _sleep(self) -> None:
        self.panel.sleep()

    def status(self) -> "list[tuple[str, object]]":
        return [
            ("role", self.role),
            ("version", VERSION),
            ("state", self.state),
            ("battery_mv", self.battery_mv),
        ]

    def timing(self) -> "list[tuple[str, object]]":
        return [
            ("uptime_s", self.ticks // 100),
            ("worst_tick_us", self.worst_tick_us),
            ("overruns", self.overruns),
            ("free_heap_bytes", self.free_heap_bytes),
        ]

    def selftest(self) -> "list[tuple[str, bool, str]]":
        imu = self._imu
        damage = "; ".join(self.memory.damage.values())
        return [
            ("imu", imu.ok, "id 0x%02x" % imu.identity if imu.ok else "no data; check its wires"),
            ("battery", self.battery_mv >= _FLAT_MV, "%d mV" % self.battery_mv),
            ("records", not damage, damage or "whole"),
        ]
