"""What the shank and foot units share: the panel, the battery, sleep, and the figures on their own timing."""

from fes import VERSION
from fes.compat import const
from fes.panel.button import Button
from fes.panel.signals import Signals
from fes.unit.battery import Battery

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Callable, Iterable, Iterator

    from fes.drivers.imu import Imu
    from fes.drivers.panel import Panel
    from fes.store.memory import Memory
    from fes.store.settings import Settings

_MINUTE_TICKS = const(6000)


class Unit:
    """`allocates` tells the loop that ticks are leaving garbage."""

    role = ""

    def __init__(self, panel: "Panel", memory: "Memory", imu: "Imu", settings: "Settings") -> None:
        self.state = "paused"
        self.armed = self.allocates = self.traced = False
        self.want_raw = 0  # as a beacon asks for it
        self.ticks = self.idle_ticks = self.pairing_ticks = self.walks = self._chore_ticks = self._chore = 0
        self.event = self.pitch_cdeg = self.pulse_us = 0
        self.worst_tick_us = self.overruns = 0  # kept by the loop
        self.free_heap_bytes: "Callable[[], int]" = int  # which also gives it this
        self.panel = panel
        self.memory = memory
        self.imu = imu
        self.settings = settings
        self.button = Button()
        self.signals = Signals()
        self.battery = Battery(panel.battery_mv())
        self.sample = imu.sample

    if TYPE_CHECKING:

        def tick(self, elapsed_ticks: int) -> None: ...

        def slack(self) -> bool:
            """The work that may take long. True if it has cost ticks on purpose."""

        def stop(self) -> None: ...

        def is_swinging(self) -> bool: ...

        def _gesture(self, gesture: int) -> None: ...

        def _check(self) -> None: ...

        def _light(self) -> int: ...

        def _report(self) -> "Iterable[tuple[str, object]]": ...

    def flush(self) -> None:
        """Write what is owed to flash, or raise Refused."""

    def _tend(self, elapsed_ticks: int) -> None:
        """Each tick: the button. On different ticks: the signals at 10 Hz, and the checks at 5 Hz."""
        self.ticks = ticks = self.ticks + elapsed_ticks
        down = self.panel.button_down()
        if down or self.button.busy:
            self.idle_ticks = 0
            gesture = self.button.update(down)
            if gesture:
                self._gesture(gesture)
        if ticks >= self._chore_ticks:
            self._chore_ticks = ticks + 5
            self._chore = (self._chore + 1) % 4
            if self._chore % 2:
                self._signal()
            elif self._chore:
                self._check()

    def _signal(self) -> None:
        self.battery.add(self.panel.battery_mv())
        self.signals.step(self._light(), self.armed)
        self.panel.show(self.signals.led, self.signals.buzzer)
        # Never while armed: a wearer who rises from a long rest counts on the first step.
        if self.armed:
            return
        self.pairing_ticks = max(0, self.pairing_ticks - 10)
        self.idle_ticks += 10
        if self.idle_ticks > _MINUTE_TICKS * (1 if self.battery.needs_sleep() else self.settings.sleep_min):
            self._sleep()

    def _sleep(self) -> None:
        self.panel.sleep()

    def status(self) -> "Iterator[tuple[str, object]]":
        yield "role", self.role
        yield "version", VERSION
        yield "state", self.state
        yield "battery_mv", self.battery.reading_mv
        yield from self._report()

    def timing(self) -> "list[tuple[str, object]]":
        return [
            ("uptime_s", self.ticks // 100),
            ("worst_tick_us", self.worst_tick_us),
            ("overruns", self.overruns),
            ("free_heap_bytes", self.free_heap_bytes()),
        ]

    def selftest(self) -> "list[tuple[str, bool, str]]":
        imu = self.imu
        damage = "; ".join(self.memory.damage.values())
        return [
            ("imu", imu.ok, "id 0x%02x" % imu.identity if imu.ok else "no data; check its wires"),
            ("battery", not self.battery.flat, "%d mV" % self.battery.level_mv),
            ("records", not damage, damage or "whole"),
        ]
