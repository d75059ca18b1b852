"""Which kind of input a report is asked for, and reading it."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from fes.store.log import COLUMNS as LOG_COLUMNS
from toeup.errors import ToeupError
from toeup.files.document import read_document
from toeup.files.notes import listing
from toeup.files.options import ReadOptions
from toeup.files.table import Table
from toeup.label import Label
from toeup.report.strides import Strides, events_from_pitch, find_strides
from toeup.report.trace import REQUIRED, Trace, bounded, read_trace
from toeup.trace import UNIT, VIRTUAL_UNIT

_TRUTH_RANGES = {"peak_pitch_deg": (-180, 180), "min_clearance_mm": (-1000, 1000), "charge_uc": (0, 1e7)}
_KNOWN = (*REQUIRED, *LOG_COLUMNS, *_TRUTH_RANGES)


class Kind(NamedTuple):
    name: str
    title: str
    measured_on: str
    cannot_show: str
    responds: bool = True  # the foot felt the pulses


_NO_PERSON = "How a real person responds: muscle, fatigue and gait are the model's."
_KINDS = {
    UNIT: Kind(
        "a unit's own walk",
        "Walk report",
        "The unit's own walk: its sensors' angles, its events, and the pulses that it gave.",
        "Toe clearance and scuffs. The angles are the unit's own estimates, with no reference beside them.",
    ),
    VIRTUAL_UNIT: Kind(
        "a virtual unit's own walk",
        "Walk report",
        "A virtual unit's own walk: the real firmware, worn by a simulated wearer. No person was measured.",
        _NO_PERSON,
    ),
    "simulation": Kind(
        "a simulation",
        "Simulated walk",
        "Simulation: the firmware drove a model of a leg. No person was measured.",
        _NO_PERSON,
    ),
    "replay": Kind(
        "a replay",
        "Walk report",
        "The firmware's decisions, run on a computer. If this trace replays a recording, the pulses are "
        "those it would have given: the recorded foot did not respond to them.",
        "The effect of stimulation on a replayed walk, and toe clearance or scuffs. Use toeup walk.",
        responds=False,
    ),
}


class Given(NamedTuple):
    """What the user adds. The two numbers stand in where a trace does not record them."""

    label: Label = Label()
    target_deg: float | None = None
    current_ma: float | None = None


@dataclass(frozen=True)
class Truth:
    """What the simulated leg really did, stride by stride."""

    peak_pitch_deg: np.ndarray
    min_clearance_mm: np.ndarray
    charge_uc: np.ndarray
    landing_ankle_deg: np.ndarray


@dataclass(frozen=True)
class Walk:
    name: str
    kind: Kind
    label: Label
    facts: dict[str, str]
    trace: Trace
    strides: Strides
    truth: Truth | None
    is_foot_only: bool


def _read_truth(table: Table) -> Truth:
    for name in _TRUTH_RANGES:
        table.require(name, "use the file as toeup simulate wrote it")
    ranges = _TRUTH_RANGES | {"landing_ankle_deg": (-180, 180)}  # which older simulations lack
    parts = [[bounded(block, name, *limits) for name, limits in ranges.items()] for block in table.blocks()]
    return Truth(*np.hstack(parts))


def _read_simulation(folder: Path, options: ReadOptions) -> tuple[Table, Truth, dict[str, str]]:
    for name in ("trace.csv", "strides.csv"):
        if not (folder / name).exists():
            raise ToeupError(f"{folder} has no {name}; give a folder that toeup simulate wrote, or a trace")
    run = read_document(folder / "run.json") if (folder / "run.json").exists() else {}
    facts = {"Folder": folder.resolve().name}
    facts |= {name.capitalize(): str(run[name]) for name in ("patient", "mode", "seed") if name in run}
    truth = _read_truth(Table(folder / "strides.csv", _KNOWN, options))
    return Table(folder / "trace.csv", _KNOWN, options), truth, facts


def open_input(path: Path, options: ReadOptions) -> Table | Path:
    """A file's table, or a simulation's folder."""
    if path.is_dir():
        return path
    table = Table(path, _KNOWN, options)
    return path.parent if path.name == "strides.csv" and table.find("min_clearance_mm") is not None else table


def read_walk(source: Table | Path, options: ReadOptions, given: Given) -> Walk:
    if isinstance(source, Path):
        path, (table, truth, facts) = source, _read_simulation(source, options)
    else:
        path, table, truth, facts = source.path, source, None, {"File": source.path.name}
        if table.find("pulse_us") is None:
            raise ToeupError(
                f"{path} is no trace, simulation or usage log (it has {listing(table.header, 4)}); "
                "for a recording, run toeup replay first"
            )
    trace = read_trace(table)
    if given.target_deg is not None:
        trace = replace(trace, target_pitch_deg=np.nan_to_num(trace.target_pitch_deg, nan=given.target_deg))
    if given.current_ma is not None:
        trace = replace(trace, current_ma=np.nan_to_num(trace.current_ma, nan=given.current_ma))
    foot_only = not (
        trace.event.any() or np.isfinite(trace.ankle_deg).any() or np.isnan(trace.pitch_deg).all()
    )
    if foot_only:
        trace = replace(trace, event=events_from_pitch(trace.pitch_deg))
    kind = _KINDS.get("simulation" if truth else trace.about.source, _KINDS["replay"])
    name, label = path.resolve().name, given.label.over(trace.about.label)
    return Walk(name, kind, label, facts, trace, find_strides(trace), truth, foot_only)
