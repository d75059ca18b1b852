"""The 100 Hz deadline loop."""

from fes.compat import const
from fes.drivers.system import collect, free_heap_bytes, sleep_ms, sleep_us, ticks_add, ticks_diff, ticks_us

TYPE_CHECKING = False
if TYPE_CHECKING:
    from machine import WDT

    from fes.console import Console
    from fes.unit.base import Unit

_TICK_US = const(10000)
_CONSOLE_US = const(3000)  # the slack that one poll needs
_STARVED_TICKS = const(10)  # then the console runs regardless, since it carries `stop`
_COLLECT_TICKS = const(10)
_HEAP_CHECK_TICKS = const(500)


class Loop:
    def __init__(self, unit: "Unit", console: "Console", watchdog: "WDT") -> None:
        self._unit = unit
        self._console = console
        self._watchdog = watchdog
        self._starved_ticks = self._garbage_ticks = 0
        self._measure_heap()
        self._due_us = ticks_us()

    def step(self) -> None:
        """One tick, the slack after it, and the wait for the next."""
        self._tick(self._unit)
        self._use_slack(self._unit)
        wait_us = ticks_diff(self._due_us, ticks_us())
        if wait_us > 0:
            sleep_us(wait_us)

    def _tick(self, unit: "Unit") -> None:
        begin_us = ticks_us()
        # Ticks that a stall swallowed are dropped, never run late.
        late_us = ticks_diff(begin_us, self._due_us)
        missed_ticks = late_us // _TICK_US if late_us > 0 else 0
        # A paused unit may take its time, as over a save.
        if missed_ticks and (unit.armed or unit.role == "foot"):
            unit.overruns += missed_ticks
        self._due_us = ticks_add(self._due_us, (missed_ticks + 1) * _TICK_US)
        unit.tick(missed_ticks + 1)
        took_us = ticks_diff(ticks_us(), begin_us)
        if took_us > unit.worst_tick_us:
            unit.worst_tick_us = took_us
        self._watchdog.feed()

    def _use_slack(self, unit: "Unit") -> None:
        unit.slack()
        # Garbage goes just after a pulse, when the next is furthest off, and never waits for a full heap.
        if self._garbage_ticks or unit.allocates:
            self._garbage_ticks += 1
            if unit.pulse_us or self._garbage_ticks >= _COLLECT_TICKS:
                self._garbage_ticks = 0
                collect()
        if not unit.armed and unit.ticks % _HEAP_CHECK_TICKS == 0:
            self._measure_heap()
        sleep_ms(0)  # lets Bluetooth's task run its handler here, rather than inside a tick
        self._starved_ticks += 1
        if ticks_diff(self._due_us, ticks_us()) >= _CONSOLE_US or self._starved_ticks > _STARVED_TICKS:
            self._starved_ticks = 0
            if self._console.poll():
                self._garbage_ticks += 1

    def _measure_heap(self) -> None:
        collect()
        self._unit.free_heap_bytes = free_heap_bytes()
