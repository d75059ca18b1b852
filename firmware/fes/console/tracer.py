"""The `trace` feed: all that a unit did on each tick, in few enough bytes for any BLE link.

docs/console.md gives the format. Each line stands alone, so one that is lost costs only its own ticks.
"""

from fes.compat import const
from fes.gait.pitch import CARRIED, VALID

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

# Bytes below those of a number. An event is its code's digit.
PULSE = const(42)
NO_FOOT = const(46)
FIRST_DIGIT = const(63)

_LINE_TICKS = const(20)
_LINE_BYTES = const(96)
_TICK_BYTES = const(12)  # the most that one tick and the line's end take


class Tracer:
    def __init__(self, unit: "Any") -> None:
        self._unit = unit
        self._line = bytearray(b"@:" + bytes(_LINE_BYTES - 2))
        self._used = self._next_tick = self._end_tick = self._pitch_ddeg = self._ankle_ddeg = self._told = 0
        self._state = ""

    def note(self, has_room: bool) -> bytes:
        """Call after every tick. Returns the lines that are ready; without room for them, they are lost."""
        unit, ready = self._unit, b""
        if (
            unit.ticks != self._next_tick
            or unit.ticks >= self._end_tick
            or self._used > _LINE_BYTES - _TICK_BYTES
        ):
            ready = self._next_line()
        self._next_tick = unit.ticks + 1
        self._add_tick(unit)
        if not has_room:
            return b""
        # A change that finds no room is told later.
        condition = unit.watch.bits << 13 | unit.settings.intensity_pct << 6 | unit.settings.current_ma
        if condition != self._told or unit.state != self._state:
            self._told, self._state = condition, unit.state
            ready += self._condition(unit)
        return ready

    def _condition(self, unit: "Any") -> bytes:
        fault = unit.fault if unit.state == "fault" else ""
        values = (unit.ticks, unit.state, fault, unit.settings.current_ma, unit.settings.intensity_pct)
        return ("@=%d,%s,%s,%d,%d," % values + " ".join(unit.watch.active()) + "\n").encode()

    def _next_line(self) -> bytes:
        ready = bytes(self._line[: self._used]) + b"\n" if self._used else b""
        self._used = 2
        self._pitch_ddeg = self._ankle_ddeg = 0
        self._end_tick = self._unit.ticks + _LINE_TICKS
        self._add_number(self._unit.ticks)
        return ready

    def _add_tick(self, unit: "Any") -> None:
        if unit.event:
            self._add(48 + unit.event)
        if unit.pulse_us:
            self._add(PULSE)
            self._add_number(unit.pulse_us)
        if unit.controller and unit.foot and unit.foot.flags & (VALID | CARRIED) == VALID:
            self._add_angles(
                (unit.pitch_cdeg + 5) // 10, (unit.controller.ankle_cdeg(unit.pitch_cdeg) + 5) // 10
            )
        else:
            self._add(NO_FOOT)

    def _add_angles(self, pitch_ddeg: int, ankle_ddeg: int) -> None:
        self._add_number(pitch_ddeg - self._pitch_ddeg)
        self._add_number(ankle_ddeg - self._ankle_ddeg)
        self._pitch_ddeg, self._ankle_ddeg = pitch_ddeg, ankle_ddeg

    def _add_number(self, number: int) -> None:
        number = ~(number << 1) if number < 0 else number << 1
        while number > 31:
            self._add(FIRST_DIGIT + 32 + (number & 31))
            number >>= 5
        self._add(FIRST_DIGIT + number)

    def _add(self, byte: int) -> None:
        self._line[self._used] = byte
        self._used += 1
