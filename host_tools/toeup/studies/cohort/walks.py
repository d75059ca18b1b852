"""The walks that one wearer takes. Runs as a worker, perhaps on PyPy, reading one JSON job a line."""

from __future__ import annotations

import json
import statistics
import sys
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from fes.errors import Refused
from fes.settings import Settings
from fes.store.parameters import MODES
from toeup.errors import ToeupError
from toeup.sim.body import Stride
from toeup.sim.direct import Direct, calibrate
from toeup.sim.fitting import pretest
from toeup.sim.patient import Patient
from toeup.sim.recorded import recorded
from toeup.sim.resting import stand
from toeup.sim.walking import change, walk
from toeup.sim.wearer import Wearer

TARGET_DEG = Settings().target_pitch_deg / 10
STRIDES = 50
BEFORE = 15  # strides before a sudden change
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

_PLATEAU_STEP_PCT = 5
_FITTING_STRIDES = 7
_FULL_PLATEAU = {"mode": "trapezoid", "trapezoid_pct": "100"}


class Subject:
    """A fitted and calibrated wearer. Every walk starts fresh, and has the same strides in each mode."""

    def __init__(self, traits: dict[str, Any], seed: int, gyro_dps: list[list[float]] | None = None) -> None:
        self._patient = Patient(**traits)
        self._seed = seed
        self._gyro_dps = gyro_dps
        self._endless = recorded(gyro_dps) if gyro_dps else walk()
        self._first = recorded(gyro_dps, BEFORE) if gyro_dps else walk(BEFORE)
        self._fitting = pretest(self._patient)
        self._mountings = calibrate(Wearer(self._patient, seed, [stand(3), self._endless]))

    def _start(self, settings: dict[str, str], event: str = "", steady: bool = False) -> Direct:
        patient = replace(self._patient, variation=0, weak_share=0) if steady else self._patient
        lead_in = [self._first, change(**CHANGES[event])] if event else []
        wearer = Wearer(patient, self._seed, [stand(3), *lead_in, self._endless], curves=True)
        return Direct(wearer, Settings.from_dict({**self._fitting, **settings}), self._mountings)

    def compare(self, choices: list[dict[str, str]], strides: int) -> list[list[float]]:
        return [self.errors(settings, strides) for settings in choices]

    def errors(self, settings: dict[str, str], strides: int, **how: Any) -> list[float]:
        """Each stride's peak pitch less the target."""
        return _errors_deg(self._start(settings, **how).walk(strides))

    def reserve_deg(self, strides: int, **how: Any) -> float:
        """How far past the target the widest pulses still take the toe, at the end of this walk."""
        return statistics.mean(self.errors(_FULL_PLATEAU, strides, **how)[-10:])

    def _modes(self) -> dict[str, dict[str, str]]:
        """Each mode's settings, with the plateau that a clinician would find on the rested wearer."""

        def reaches(plateau_pct: int) -> bool:
            return statistics.mean(self.errors(_trapezoid(plateau_pct), _FITTING_STRIDES)[1:]) >= 0

        return {**{mode: {"mode": mode} for mode in MODES}, "trapezoid": _trapezoid(_lowest_plateau(reaches))}

    def track(self) -> dict[str, Any]:
        """A short walk in each mode, and `adaptive` through each sudden change."""
        result: dict[str, Any] = {"reserve_deg": self.reserve_deg(STRIDES), "errors": {}, "curves": {}}
        for mode, settings in self._modes().items():
            unit = self._start(settings)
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
        modelled = not self._gyro_dps  # a recording's cadence and scatter cannot be changed
        if reaches and modelled:
            result["steady"] = self.errors({}, STRIDES, steady=True)
        events = [RELIEF] if not reaches else [e for e in CHANGES if e != RELIEF] if modelled else [LOSS]
        result["changes"] = {
            event: self.errors({}, BEFORE + AFTER, event=event)
            for event in events
            if self.reserve_deg(BEFORE + AFTER, event=event) >= 0
        }
        return result

    def endure(self, minutes: float) -> dict[str, Any]:
        """Scuffs and charge in each mode, and in the lowest plateau that scuffs as rarely as `adaptive`."""

        def tally(settings: dict[str, str], most_scuffs: float = float("inf")) -> dict[str, float]:
            unit = self._start(settings)
            strides = scuffs = 0
            charge_uc = 0.0
            while scuffs <= most_scuffs:
                (stride,) = unit.walk(1)
                if stride.end_s > 60 * minutes:
                    break
                strides += 1
                scuffs += stride.scuffed
                charge_uc += stride.charge_uc
            return {"strides": strides, "scuffs": scuffs, "charge_uc": charge_uc}

        modes = self._modes()
        result = {mode: tally(settings) for mode, settings in modes.items()}
        most_scuffs = result["adaptive"]["scuffs"]
        tried = {int(modes["trapezoid"]["trapezoid_pct"]): result["trapezoid"]}

        def as_rarely(plateau_pct: int) -> bool:
            if plateau_pct not in tried:
                tried[plateau_pct] = tally(_trapezoid(plateau_pct), most_scuffs)
            return tried[plateau_pct]["scuffs"] <= most_scuffs

        plateau_pct = _lowest_plateau(as_rarely)
        result["matched"] = tried.get(plateau_pct) or tally(_trapezoid(plateau_pct))
        return result


def _trapezoid(plateau_pct: int) -> dict[str, str]:
    return {"mode": "trapezoid", "trapezoid_pct": str(plateau_pct)}


def _lowest_plateau(enough: Callable[[int], bool]) -> int:
    """By bisection; 100 if no lower one is enough."""
    low, high = 0, 100 // _PLATEAU_STEP_PCT
    while low < high:
        middle = (low + high) // 2
        low, high = (low, middle) if enough(middle * _PLATEAU_STEP_PCT) else (middle + 1, high)
    return low * _PLATEAU_STEP_PCT


def _errors_deg(strides: list[Stride]) -> list[float]:
    return [stride.peak_pitch_deg - TARGET_DEG for stride in strides]


def _mean_curve(strides: list[Stride]) -> list[float]:
    """Pitch at each of `CURVE_SHARES`, so that unequal strides line up."""

    def pitch_deg(stride: Stride, share: float) -> float:
        time_s = stride.toe_off_s + share * (stride.heel_strike_s - stride.toe_off_s)
        tick = round((time_s - stride.start_s) / (stride.end_s - stride.start_s) * len(stride.pitch_deg)) - 1
        return stride.pitch_deg[max(0, min(tick, len(stride.pitch_deg) - 1))]

    return [sum(pitch_deg(stride, share) for stride in strides) / len(strides) for share in CURVE_SHARES]


def perform(job: dict[str, Any]) -> dict[str, Any]:
    """Call the `Subject` method that `job` names. A wearer who cannot be set up gives the reason instead."""
    try:
        subject = Subject(**job["subject"])
    except (Refused, ToeupError) as error:
        return {"refused": str(error)}
    return {"result": getattr(subject, job["method"])(*job["arguments"])}


if __name__ == "__main__":
    for line in sys.stdin:
        print(json.dumps(perform(json.loads(line))), flush=True)
