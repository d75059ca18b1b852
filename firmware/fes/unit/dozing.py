"""When a started shank unit does without its radio. Starting it is a stall, which no step may meet."""

from fes.compat import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_DOZING_TICKS = const(3000)  # with no step for this long
_STEPPED_TICKS = const(10)  # this soon after a burst, the next is still far off


def tend_radio(unit: "Any") -> bool:
    """Call in a pause or a rest. True if it has stalled, to doze, check in or restart the radio."""
    idle_ticks = min(unit.controller.rest_ticks, unit.ticks - unit.usage.begun_ticks) if unit.walking else 0
    return not unit.want_raw and unit.foot.revive(idle_ticks > _DOZING_TICKS and not unit.traced)


def wake_radio(unit: "Any") -> bool:
    """Call on each tick of a doze. True if it has stalled to end it."""
    if not unit.walking or 0 < unit.controller.rest_ticks < _STEPPED_TICKS:
        due = True
    elif unit.traced or unit.want_raw:
        due = not unit.is_swinging()
    else:
        due = unit.controller.rest_ticks > 0 and unit.foot.is_overdue()
    if due:
        unit.foot.wake()
    return due
