"""Walking a simulated patient in one mode, and what is written and printed about it."""

import json
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from statistics import fmean, pstdev

from rich.console import Console
from rich.table import Table

from fes.settings import Settings
from fes.store.parameters import TABLE
from toeup.files.notes import note
from toeup.files.output import csv_writer, whole
from toeup.measures import BAND_DEG
from toeup.progress import progress
from toeup.sim.body import Stride
from toeup.sim.patient import Patient
from toeup.sim.simulation import Outcome, simulate
from toeup.sim.target import Target
from toeup.sim.wearer import Wearer
from toeup.trace import About, Row, write_trace

NO_STIMULATION = "none"
_RUN_VERSION = 1
_MEASURES = ("peak_pitch_deg", "min_clearance_mm", "charge_uc")
_ANKLE = ("mid_swing_ankle_deg", "landing_ankle_deg")
_TIMES = ("start_s", "toe_off_s", "swing_start_s", "mid_swing_s", "heel_strike_s", "end_s")


def write_walk(
    folder: Path,
    name: str,
    patient: Patient,
    seed: int,
    mode: str,
    settings: Settings,
    strides: int,
    weights: bytes | None = None,
    about: About | None = None,
) -> Outcome:
    """Simulate a walk, and write its trace.csv, strides.csv and run.json."""
    outcome = Outcome()
    texts = {row[0]: settings.text(row[0]) for row in TABLE}
    stimulated = mode != NO_STIMULATION
    if stimulated:
        texts["mode"] = mode
    rows = simulate(lambda: Wearer(patient, seed, curves=True), texts, strides, outcome, stimulated, weights)
    write_trace(folder / "trace.csv", _with_progress(rows, mode, outcome, strides), about)
    with csv_writer(
        folder / "strides.csv", ("stride", *_MEASURES, "scuffed", "kind", "weak", *_TIMES, *_ANKLE)
    ) as out:
        out.writerows(map(_cells, outcome.strides))
    with whole(folder / "run.json") as file:
        numbers = {key: text if text[0].isalpha() else json.loads(text) for key, text in texts.items()}
        json.dump(
            {"version": _RUN_VERSION, "patient": name, "seed": seed, **numbers, "mode": mode}, file, indent=1
        )
    if outcome.fault:
        note(f"in {mode} mode the unit stopped with the fault {outcome.fault}; trace.csv shows when")
    return outcome


def _cells(stride: Stride) -> list[object]:
    measures, times, ankle = (
        [round(getattr(stride, name), 2) for name in names] for names in (_MEASURES, _TIMES, _ANKLE)
    )
    return [stride.number, *measures, int(stride.scuffed), stride.kind, int(stride.weak), *times, *ankle]


def _with_progress(rows: Iterable[Row], label: str, outcome: Outcome, strides: int) -> Iterator[Row]:
    with progress(label, strides) as show:
        for row in rows:
            if row.event:
                show(len(outcome.strides))
            yield row


def print_summary(
    outcomes: Mapping[str, Outcome], targets: Target | Mapping[str, Target], title: str
) -> None:
    """`targets` is one for all the walks, or one for each."""
    table = Table("mode", box=None, pad_edge=False)
    for heading in (
        "peak pitch, deg\nmean +- SD",
        f"within {BAND_DEG} deg\nfrom stride 3",
        "ankle\nmid-swing",
        "ankle\nlanding",
        "clearance\nmean, mm",
        "scuffs",
        "charge, uC\nper stride",
    ):
        table.add_column(heading, justify="right")
    for name, outcome in outcomes.items():
        strides, target = outcome.strides, targets if isinstance(targets, Target) else targets[name]
        peaks_deg = [stride.peak_pitch_deg for stride in strides]
        later_deg = target.reached_deg(outcome)[2:]
        table.add_row(
            name,
            f"{fmean(peaks_deg):z.1f} +- {pstdev(peaks_deg):.1f}",
            f"{sum(abs(angle - target.angle_deg) <= BAND_DEG for angle in later_deg)}/{len(later_deg)}",
            f"{fmean(stride.mid_swing_ankle_deg for stride in strides):z.1f}",
            f"{fmean(stride.landing_ankle_deg for stride in strides):z.1f}",
            f"{fmean(stride.min_clearance_mm for stride in strides):.1f}",
            f"{sum(stride.scuffed for stride in strides)}/{len(strides)}",
            f"{fmean(stride.charge_uc for stride in strides):.1f}",
        )
    console = Console(markup=False, highlight=False, emoji=False, width=110)
    console.print(title, soft_wrap=True)
    console.print(table)
