"""The 100 Hz deadline loop."""

from fes.compat import const
from fes.drivers.system import (
    collect,
    free_heap_bytes,
    sleep_ms,
    sleep_us,
    ticks_add,
    ticks_diff,
    ticks_us,
    used_heap_bytes,
)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Iterator

    from machine import WDT

    from fes.console import Console
    from fes.unit.base import Unit

_TICK_US = const(10000)
_CONSOLE_US = const(3000)  # the slack that one poll needs
_STARVED_TICKS = const(10)  # then the console runs regardless, since it carries `stop`
_GARBAGE_BYTES = const(3000)  # any more is collected, so that a whole swing's fits in the heap
# Weighing the heap walks all of it, so that is done often only while something is known to allocate.
_WEIGH_SOON_TICKS = const(10)
_WEIGH_ANYWAY_TICKS = const(3000)


class Loop:
    """`step()` is one tick, the slack after it, and the wait for the next."""

    def __init__(self, unit: "Unit", console: "Console", watchdog: "WDT") -> None:
        unit.free_heap_bytes = free_heap_bytes
        self._live_bytes = 0
        collect()
        self.step = self._steps(unit, console, watchdog).__next__

    def _steps(self, unit: "Unit", console: "Console", watchdog: "WDT") -> "Iterator[None]":
        # A generator, because MicroPython reads a local several times faster than an attribute or a global.
        tick, slack, poll, feed = unit.tick, unit.slack, console.poll, watchdog.feed
        now_us, between_us = ticks_us, ticks_diff
        starved_ticks = weigh_in_ticks = 0
        stalled = was_armed = False
        due_us = now_us()
        while True:
            # Ticks that a stall swallowed are dropped, never run late.
            begin_us = now_us()
            late_us = between_us(begin_us, due_us)
            missed_ticks = late_us // _TICK_US if late_us > 0 else 0
            # A paused unit may take its time, as over a save or the stage's test.
            if missed_ticks and not stalled and (was_armed and unit.armed or unit.role == "foot"):
                unit.overruns += missed_ticks
            was_armed = unit.armed
            due_us = ticks_add(due_us, (missed_ticks + 1) * _TICK_US)
            tick(missed_ticks + 1)
            took_us = between_us(now_us(), begin_us)
            if took_us > unit.worst_tick_us:
                unit.worst_tick_us = took_us
            feed()

            stalled = busy = slack()
            sleep_ms(0)  # lets Bluetooth's task run its handler here, rather than inside a tick
            starved_ticks += 1
            if between_us(due_us, now_us()) >= _CONSOLE_US or starved_ticks > _STARVED_TICKS:
                starved_ticks = 0
                busy = poll() or busy
            elif unit.traced:
                console.trace()

            weigh_in_ticks -= 1
            if weigh_in_ticks > _WEIGH_SOON_TICKS and (busy or unit.allocates):
                weigh_in_ticks = _WEIGH_SOON_TICKS
            # A collection takes about a tick, so none falls in a swing.
            if weigh_in_ticks <= 0 and not (self._live_bytes and unit.is_swinging()):
                weigh_in_ticks = self._weigh()

            wait_us = between_us(due_us, now_us())
            if wait_us > 0:
                sleep_us(wait_us)
            yield

    def _weigh(self) -> int:
        """Collects the garbage if there is enough. Returns the ticks until the next weighing."""
        used_bytes = used_heap_bytes()
        if not self._live_bytes or used_bytes < self._live_bytes:
            self._live_bytes = used_bytes
        elif used_bytes > self._live_bytes + _GARBAGE_BYTES:
            collect()
            self._live_bytes = 0  # what is left is weighed on the next tick
            return 0
        return _WEIGH_ANYWAY_TICKS
