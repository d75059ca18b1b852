"""The walks that judge `aim ankle`. Its target is 0, so an ankle's angle is its error."""

from __future__ import annotations

import math
import statistics
from typing import Any

from toeup.sim.body import Stride
from toeup.sim.walking import change, ramp, stairs, walk
from toeup.studies.cohort.subject import BEFORE, FITTING_STRIDES, STRIDES, Subject, lowest_plateau, trapezoid

ANKLE = {"aim": "ankle"}
AT_A_SPEED = 10  # strides

# Walkers keep the ratio of step length to cadence, so each changes by the root of the speed.
_HALVE = change(stride_s=math.sqrt(2), sweep_deg=1 / math.sqrt(2))
_DOUBLE = change(stride_s=1 / math.sqrt(2), sweep_deg=math.sqrt(2))
_TERRAIN = {
    "ramp up": ramp(6, 6),
    "ramp down": ramp(6, -6),
    "stairs up": stairs(6),
    "stairs down": stairs(6, up=False),
}


def summary(strides: list[Stride]) -> dict[str, list[float]]:
    return {
        "landing": [stride.landing_ankle_deg for stride in strides],
        "mid_swing": [stride.mid_swing_ankle_deg for stride in strides],
        "scuffed": [stride.scuffed for stride in strides],
    }


def reserve_deg(subject: Subject) -> float:
    """How far past the target the widest pulses still hold the ankle, at the end of a walk."""
    return statistics.mean(summary(subject.start(trapezoid(100)).walk(STRIDES))["landing"][-10:])


def _fitted(subject: Subject) -> dict[str, str]:
    """The lowest plateau that lands the rested wearer's ankle at the target."""

    def reaches(plateau_pct: int) -> bool:
        strides = subject.start(trapezoid(plateau_pct)).walk(FITTING_STRIDES)
        return statistics.mean(summary(strides)["landing"][1:]) >= 0

    return trapezoid(lowest_plateau(reaches))


def change_speed(subject: Subject) -> dict[str, dict[str, list[float]]]:
    unit = subject.start(ANKLE, [_HALVE, walk(AT_A_SPEED), _DOUBLE])
    unit.walk(BEFORE)
    return {name: summary(unit.walk(AT_A_SPEED)) for name in ("halves", "doubles")}


def track(subject: Subject) -> dict[str, Any]:
    """A short walk; and for a wearer who can reach the target, the same in other ways."""
    unit = subject.start(ANKLE)
    result: dict[str, Any] = {"reserve_deg": reserve_deg(subject), "adaptive": summary(unit.walk(STRIDES))}
    result["warned"] = unit.controller.unreachable
    if result["reserve_deg"] < 0:
        return result
    result["trapezoid"] = summary(subject.start(_fitted(subject)).walk(STRIDES))
    result["pitch"] = summary(subject.start({}).walk(STRIDES))
    result["stored"] = summary(subject.start(ANKLE, learned=unit.controller.learned()).walk(1))
    if subject.modelled:
        result.update(change_speed(subject))
        unit = subject.start(ANKLE, [part for each in _TERRAIN.values() for part in (each, walk(3))])
        unit.walk(BEFORE)
        result.update({name: summary(unit.walk(9)[:6]) for name in _TERRAIN})
    return result


def endure(subject: Subject, minutes: float) -> dict[str, Any] | None:
    if reserve_deg(subject) < 0:
        return None
    return {"adaptive": subject.tally(ANKLE, minutes), "trapezoid": subject.tally(_fitted(subject), minutes)}
