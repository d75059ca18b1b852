"""Which kind of input a report is asked for, and reading it."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from fes.store.log import COLUMNS as LOG_COLUMNS
from toeup.errors import ToeupError
from toeup.files.document import read_document
from toeup.files.notes import listing
from toeup.files.options import ReadOptions
from toeup.files.table import Table
from toeup.report.page import Page
from toeup.report.trace import REQUIRED, bounded, read_trace
from toeup.report.usage import usage_page
from toeup.report.walk import Truth, walk_page

_TRUTH_RANGES = {"peak_pitch_deg": (-180, 180), "min_clearance_mm": (-1000, 1000), "charge_uc": (0, 1e7)}
_KNOWN = (*REQUIRED, *LOG_COLUMNS, *_TRUTH_RANGES)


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


def page_for(path: Path, options: ReadOptions, target_deg: float | None, current_ma: float | None) -> Page:
    """`target_deg` and `current_ma` stand in where a trace does not record them."""
    truth, facts = None, {"File": path.name}
    if path.is_dir():
        table, truth, facts = _read_simulation(path, options)
    else:
        table = Table(path, _KNOWN, options)
        if table.find("session") is not None:
            return usage_page(table)
        if path.name == "strides.csv":
            table, truth, facts = _read_simulation(path.parent, options)
        elif table.find("pulse_us") is None:
            raise ToeupError(
                f"{path} is no trace, simulation or usage log (it has {listing(table.header, 4)}); "
                "for a recording, run toeup replay first"
            )
    trace = read_trace(table)
    if target_deg is not None:
        trace = replace(trace, target_pitch_deg=np.nan_to_num(trace.target_pitch_deg, nan=target_deg))
    if current_ma is not None:
        trace = replace(trace, current_ma=np.nan_to_num(trace.current_ma, nan=current_ma))
    return walk_page(trace, truth, facts)
