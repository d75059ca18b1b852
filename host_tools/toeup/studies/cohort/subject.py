"""A fitted and calibrated wearer. This and the walks need only the standard library, for PyPy."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from fes.settings import Settings
from toeup.sim.direct import Direct, calibrate
from toeup.sim.fitting import pretest
from toeup.sim.patient import Patient
from toeup.sim.recorded import recorded
from toeup.sim.resting import stand
from toeup.sim.walking import walk
from toeup.sim.wearer import Wearer

if TYPE_CHECKING:
    from toeup.sim.actor import Activity

STRIDES = 50
BEFORE = 15  # strides before a sudden change
FITTING_STRIDES = 7

_PLATEAU_STEP_PCT = 5


class Subject:
    """Every walk starts fresh, and has the same strides in each mode."""

    def __init__(self, traits: dict[str, Any], seed: int, gyro_dps: list[list[float]] | None = None) -> None:
        self.modelled = not gyro_dps  # a recording's cadence and scatter cannot be changed
        self._patient = Patient(**traits)
        self._seed = seed
        self._endless = recorded(gyro_dps) if gyro_dps else walk()
        self._first = recorded(gyro_dps, BEFORE) if gyro_dps else walk(BEFORE)
        self._fitting = pretest(self._patient)
        self._mountings = calibrate(Wearer(self._patient, seed, [stand(3), self._endless]))

    def start(
        self,
        settings: dict[str, str],
        then: Iterable[Activity] = (),
        traits: dict[str, float] | None = None,
        **options: Any,
    ) -> Direct:
        """The wearer stands and walks on, but does `then` after the first strides. `options` are Direct's."""
        changed: dict[str, Any] = traits or {}
        script = [stand(3), *([self._first, *then] if then else []), self._endless]
        wearer = Wearer(replace(self._patient, **changed), self._seed, script, curves=True)
        return Direct(wearer, Settings.from_dict({**self._fitting, **settings}), self._mountings, **options)

    def tally(self, settings: dict[str, str], minutes: float, most_scuffs: float = 1e9) -> dict[str, float]:
        """The strides, scuffs and charge of a long walk."""
        unit = self.start(settings)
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


def trapezoid(plateau_pct: int) -> dict[str, str]:
    return {"mode": "trapezoid", "trapezoid_pct": str(plateau_pct)}


def lowest_plateau(enough: Callable[[int], bool]) -> int:
    """By bisection; 100 if no lower one is enough."""
    low, high = 0, 100 // _PLATEAU_STEP_PCT
    while low < high:
        middle = (low + high) // 2
        low, high = (low, middle) if enough(middle * _PLATEAU_STEP_PCT) else (middle + 1, high)
    return low * _PLATEAU_STEP_PCT
