"""How far a seated test burst lifted the foot, and how far it rolled it: the guide to placing electrodes.

Both come from the gravity that the foot's sensor feels just before the lift, and at its plateau.

Only bursts of one strength compare, so a unit's `placements` is [strength, tries, last, best] since that
strength was first used. A result is (try, lift, roll) in degrees, with the right edge up positive; the
roll is None without a calibration. In place of the last result there may be the reason why there is none.
"""

from math import atan2, degrees

from fes.compat import const
from fes.unit.seated import PLATEAU_TO_TICKS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from fes.unit.seated import Gauge

PAGED = True

_LEAST_SAMPLES = const(3)
_STILL_DPS16 = const(25 * 16)
_SHANK_MOVED_DEG = const(5)
_LEAST_LIFT_DEG = const(3)
_HARMLESS_OUT_DEG = const(5)  # a foot that rolls out a little lands safely; one that rolls in does not
_LEFT = const(1)


def _dot(a: list, b: list) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


def _cross(a: list, b: list) -> list:
    return [a[i - 2] * b[i - 1] - a[i - 1] * b[i - 2] for i in range(3)]


def _between_deg(a: list, b: list) -> float:
    across = _cross(a, b)
    return degrees(atan2(_dot(across, across) ** 0.5, _dot(a, b)))


def _slant_deg(gravity: list, axes: list) -> "tuple[float, float]":
    """Toe up, and right edge up."""
    right, forward = _dot(gravity, axes[:3]), _dot(gravity, axes[3:])
    up = _dot(gravity, _cross(axes[:3], axes[3:])) / 4096
    return degrees(atan2(forward, (right * right + up * up) ** 0.5)), degrees(atan2(right, up))


def _obstacle(gauge: "Gauge") -> str:
    hanging, lifted = gauge.sums
    if gauge.ticks < PLATEAU_TO_TICKS:
        return "the burst was cut short"
    if min(hanging[-1], lifted[-1]) < _LEAST_SAMPLES:
        return "no data came from the foot sensor"
    if max(hanging[6] / hanging[-1], lifted[6] / lifted[-1]) > _STILL_DPS16:
        return "the foot was moving. Let it hang still"
    if _between_deg(hanging[3:6], lifted[3:6]) > _SHANK_MOVED_DEG:
        return "the shin moved. Keep it still"
    return ""


def _measure(gauge: "Gauge", axes: list) -> tuple:
    hanging, lifted = [[value / sums[-1] for value in sums[:3]] for sums in gauge.sums]
    if not any(axes):
        return _between_deg(hanging, lifted), None
    before, after = _slant_deg(hanging, axes), _slant_deg(lifted, axes)
    return after[0] - before[0], after[1] - before[1]


def judge(unit: "Any", gauge: "Gauge") -> str:
    """Enters a finished burst in the unit's `placements`, and says what it showed."""
    if not unit.placements or unit.placements[0] != gauge.strength:
        unit.placements = [gauge.strength, 0, None, None]
    placements = unit.placements
    placements[1] += 1
    last = placements[2] = _obstacle(gauge) or (placements[1],) + _measure(gauge, list(unit.foot.axes()))
    if not isinstance(last, str) and last[1] >= _LEAST_LIFT_DEG:
        best, leg = placements[3], gauge.strength[2]
        # One whose roll is known takes the place of one whose roll is not.
        if not best or (best[2] is None and last[2] is not None) or _merit(last, leg) > _merit(best, leg):
            placements[3] = last
    return _summary(placements) if unit.foot else ""


def _outward_deg(result: tuple, leg: int) -> float:
    return -result[2] if leg == _LEFT else result[2]


def _merit(result: tuple, leg: int) -> float:
    """The lift, less the roll that would put the ankle at risk."""
    if result[2] is None:
        return result[1]
    out_deg = _outward_deg(result, leg)
    return result[1] - max(-out_deg, out_deg - _HARMLESS_OUT_DEG * (leg != 0), 0)


def _describe(result: tuple, leg: int) -> str:
    if result[2] is None:
        return "moved %d deg" % round(result[1])
    out_deg = round(_outward_deg(result, leg))
    ways = ("in", "out") if leg else ("left edge up", "right edge up")
    roll = "rolled %d deg %s" % (abs(out_deg), ways[out_deg > 0]) if out_deg else "no roll"
    return "lifted %d deg, %s" % (round(result[1]), roll)


def _summary(placements: list) -> str:
    (width_us, current_ma, leg), number, last, best = placements
    text = "try %d at %d us, %d mA: " % (number, width_us, current_ma)
    if isinstance(last, str):
        text += "not measured, as " + last
    else:
        text += _describe(last, leg)
        if last[2] is None:
            text += " (calibrate to tell lift from roll)"
    if best and number > 1:
        text += (
            ". The best so far" if best is last else ". Best: try %d, %s" % (best[0], _describe(best, leg))
        )
    return text


def report(unit: "Any") -> "list[tuple[str, object]]":
    """For the console. A value that is not known is empty."""
    if not unit.placements:
        return [("summary", "there has been no test burst")]
    (width_us, current_ma, leg), number, last, best = unit.placements
    pairs: "list[tuple[str, object]]" = [("width_us", width_us), ("current_ma", current_ma)]
    pairs.append(("roll_positive", "out" if leg else "right_edge_up"))
    for prefix, result in (("", None if isinstance(last, str) else last), ("best_", best)):
        pairs.append((prefix + "try", (result[0] if result else "") if prefix else number))
        pairs.append((prefix + "lift_deg", "%.1f" % result[1] if result else ""))
        pairs.append(
            (
                prefix + "roll_deg",
                "%.1f" % _outward_deg(result, leg) if result and result[2] is not None else "",
            )
        )
    return pairs + [("summary", _summary(unit.placements))]
