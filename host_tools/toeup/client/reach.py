"""How far a burst of the pre-test lifted the ankle, from the sensors' raw rows.

The pre-test comes before any calibration, so its bursts are compared afterwards with the wearer's standing.
"""

import json
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from toeup.client.unit import Unit

Rows = list[list[int]]  # of `record`: the tick, the shank's six values and the foot's six

_SHANK, _FOOT, _GYROS = slice(1, 4), slice(7, 10), [4, 5, 6, 10, 11, 12]
_BEFORE_LIFT_TICKS = 15
_PLATEAU_TICKS = (80, 115)
_STANDING_TICKS = 300
_STILL_DPS16 = 15 * 16
_LEAST_LIFT_DEG = 3


@contextmanager
def gathering(unit: Unit) -> Iterator[Rows]:
    """The rows with foot data that come meanwhile. After an error, leaving the unit ends them."""
    rows: Rows = []
    unit.on_row = lambda row: rows.append(row) if len(row) == 13 else None
    unit.ask("record on")
    yield rows
    unit.ask("record off")


def _turn_deg(start: np.ndarray, end: np.ndarray, axis: np.ndarray) -> float:
    """How far a sensor has turned about `axis`, from the gravity that it felt before and after."""
    axis = axis / np.linalg.norm(axis)
    along = (start @ axis) * (end @ axis)
    return float(np.degrees(np.arctan2(np.cross(end, start) @ axis, start @ end - along)))


def reach_deg(burst: Rows, standing: Rows, shank_right: list[int]) -> float | None:
    """The ankle's angle at the burst's plateau: None if unknown, and -inf if the foot hardly moved."""
    if not burst or not standing:
        return None
    rows, still = np.array(burst, float), np.array(standing, float)
    still = still[
        (still[:, 0] > still[-1, 0] - _STANDING_TICKS) & (abs(still[:, _GYROS]).max(1) < _STILL_DPS16)
    ]
    ticks = rows[:, 0] - rows[0, 0]
    plateau = rows[(ticks >= _PLATEAU_TICKS[0]) & (ticks <= _PLATEAU_TICKS[1])]
    if not len(plateau) or not len(still):
        return None
    hanging, lifted, stood = (
        np.median(part, 0) for part in (rows[ticks < _BEFORE_LIFT_TICKS], plateau, still)
    )
    # The lift itself shows about which axis the toe rises.
    foot_right = np.cross(lifted[_FOOT], hanging[_FOOT])
    if not foot_right.any() or _turn_deg(hanging[_FOOT], lifted[_FOOT], foot_right) < _LEAST_LIFT_DEG:
        return -np.inf
    pitch_deg = _turn_deg(stood[_FOOT], lifted[_FOOT], foot_right)
    return pitch_deg - _turn_deg(stood[_SHANK], lifted[_SHANK], np.array(shank_right, float))


def measure(unit: Unit, burst: Rows, standing: Rows) -> float | None:
    return reach_deg(burst, standing, json.loads(unit.values("axes")["right"]))
