"""The walks that judge each mode by toe pitch."""

from __future__ import annotations

import statistics
from typing import Any

from fes.settings import Settings
from fes.store.parameters import MODES
from toeup.bundled import PAPER_WEIGHTS
from toeup.sim.body import Stride
from toeup.sim.walking import change
from toeup.studies.cohort.subject import BEFORE, FITTING_STRIDES, STRIDES, Subject, lowest_plateau, trapezoid

TARGET_DEG = Settings().target_pitch_deg / 10
AFTER = 12
LOSS = "muscle loses 30%"
RELIEF = "strength doubles"
CHANGES = {
    LOSS: {"strength_nm": 0.7},
    "cadence +30%": {"stride_s": 1 / 1.3},
    "cadence -30%": {"stride_s": 1 / 0.7},
    RELIEF: {"strength_nm": 2.0},
}
CURVE_SHARES = [pct / 100 for pct in range(-80, 162, 2)]  # of the time in the air, from toe-off


def errors(subject: Subject, settings: dict[str, str], strides: int, **how: Any) -> list[float]:
    """Each stride's peak pitch less the target."""
    return _errors_deg(subject.start(settings, **how).walk(strides))


def compare(subject: Subject, choices: list[dict[str, str]], strides: int) -> list[list[float]]:
    return [errors(subject, settings, strides) for settings in choices]


def reserve_deg(subject: Subject, strides: int, **how: Any) -> float:
    """How far past the target the widest pulses still take the toe, at the end of this walk."""
    return statistics.mean(errors(subject, trapezoid(100), strides, **how)[-10:])


def _modes(subject: Subject) -> dict[str, dict[str, str]]:
    """Each mode's settings, with the plateau that a clinician would find on the rested wearer."""

    def reaches(plateau_pct: int) -> bool:
        return statistics.mean(errors(subject, trapezoid(plateau_pct), FITTING_STRIDES)[1:]) >= 0

    return {**{mode: {"mode": mode} for mode in MODES}, "trapezoid": trapezoid(lowest_plateau(reaches))}


def track(subject: Subject) -> dict[str, Any]:
    """A short walk in each mode, and `adaptive` through each sudden change."""
    result: dict[str, Any] = {"reserve_deg": reserve_deg(subject, STRIDES), "errors": {}, "curves": {}}
    for mode, settings in _modes(subject).items():
        unit = subject.start(settings)
        widest_us = 0
        while len(unit.leg.strides) < STRIDES:
            widest_us = max(widest_us, unit.tick())
        strides = list(unit.leg.strides)
        result["errors"][mode] = _errors_deg(strides)
        result["curves"][mode] = _mean_curve(strides[2:])
        if mode == "adaptive":
            result["warned"] = unit.controller.unreachable
            result["past_tolerance"] = widest_us > unit.settings.tolerance_us
    reaches = result["reserve_deg"] >= 0
    if reaches:
        result["literal"] = errors(subject, {"mode": "paper"}, STRIDES, weights=PAPER_WEIGHTS.read_bytes())
    if reaches and subject.modelled:
        result["steady"] = errors(subject, {}, STRIDES, traits={"variation": 0, "weak_share": 0})
    events = [RELIEF] if not reaches else [e for e in CHANGES if e != RELIEF] if subject.modelled else [LOSS]
    result["changes"] = {
        event: errors(subject, {}, BEFORE + AFTER, then=[change(**CHANGES[event])])
        for event in events
        if reserve_deg(subject, BEFORE + AFTER, then=[change(**CHANGES[event])]) >= 0
    }
    return result


def endure(subject: Subject, minutes: float) -> dict[str, Any]:
    """Scuffs and charge in each mode, and in the lowest plateau that scuffs as rarely as `adaptive`."""
    modes = _modes(subject)
    result = {mode: subject.tally(settings, minutes) for mode, settings in modes.items()}
    most_scuffs = result["adaptive"]["scuffs"]
    tried = {int(modes["trapezoid"]["trapezoid_pct"]): result["trapezoid"]}

    def as_rarely(plateau_pct: int) -> bool:
        if plateau_pct not in tried:
            tried[plateau_pct] = subject.tally(trapezoid(plateau_pct), minutes, most_scuffs)
        return tried[plateau_pct]["scuffs"] <= most_scuffs

    plateau_pct = lowest_plateau(as_rarely)
    result["matched"] = tried.get(plateau_pct) or subject.tally(trapezoid(plateau_pct), minutes)
    return result


def _errors_deg(strides: list[Stride]) -> list[float]:
    return [stride.peak_pitch_deg - TARGET_DEG for stride in strides]


def _mean_curve(strides: list[Stride]) -> list[float]:
    """Pitch at each of `CURVE_SHARES`, so that unequal strides line up."""

    def pitch_deg(stride: Stride, share: float) -> float:
        time_s = stride.toe_off_s + share * (stride.heel_strike_s - stride.toe_off_s)
        tick = round((time_s - stride.start_s) / (stride.end_s - stride.start_s) * len(stride.pitch_deg)) - 1
        return stride.pitch_deg[max(0, min(tick, len(stride.pitch_deg) - 1))]

    return [sum(pitch_deg(stride, share) for stride in strides) / len(strides) for share in CURVE_SHARES]
