"""The report on a unit's usage log."""

from collections import Counter

import numpy as np

from fes.store.log import COLUMNS
from toeup.errors import ToeupError
from toeup.files.table import Table
from toeup.report import charts
from toeup.report.page import Chart, Listing, Page, Tile, duration, explain_fault
from toeup.report.trace import bounded

MAX_SESSIONS = 100_000
_LISTED_SESSIONS = 100
_COUNTS = ("session", "duration_s", "steps", "pulses", "charge_uc")


def _read(table: Table) -> dict[str, np.ndarray]:
    columns = {name: table.require(name, "give a log from toeup log") for name in COLUMNS}
    parts = []
    for block in table.blocks():
        block.numbers([columns[name] for name in _COUNTS])  # refuses an empty cell
        part = {name: bounded(block, name, 0, 1e15) for name in _COUNTS}
        parts.append(
            part | {name: np.array(block.text(columns[name]), object) for name in ("activity", "fault")}
        )
        if block.lines[-1] > MAX_SESSIONS:
            raise ToeupError(f"{table.path} is over the limit of {MAX_SESSIONS} sessions; split it")
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}


def _charts(log: dict[str, np.ndarray]) -> list[Chart]:
    # Session 0 sums the sessions that a full log has dropped, and would dwarf the rest.
    walks = (log["session"] > 0) & (log["steps"] > 0) & (log["duration_s"] > 0)
    if not walks.any():
        return []
    session, duration_s, steps, _, charge_uc = (log[name][walks] for name in _COUNTS)
    return [
        Chart(title, caption, charts.sequence(session, {title: values}, "Session", unit))
        for title, caption, values, unit in (
            ("Strides in each walk", "Steps of the stimulated leg.", steps, "Strides"),
            ("Length of each walk", "From start to pause, rests included.", duration_s / 60, "Minutes"),
            (
                "Charge per stride",
                "One phase of each pulse. A rise can mean fatigue.",
                charge_uc / steps,
                "µC",
            ),
            ("Cadence", "Two steps to a stride. Rests lower it.", 120 * steps / duration_s, "Steps a minute"),
        )
    ]


def usage_page(table: Table) -> Page:
    log = _read(table)
    page = Page("Usage log", "Counted by the unit itself, one row for each spell of stimulation.")
    page.facts["File"] = table.path.name
    faults = Counter(name for name in log["fault"] if name)
    page.tiles = [
        Tile(
            "Sessions", f"{np.sum(log['session'] > 0):,}", "and earlier ones, summed" * (0 in log["session"])
        ),
        Tile("Time in use", duration(log["duration_s"].sum())),
        Tile("Strides", f"{log['steps'].sum():,.0f}", "steps of the stimulated leg"),
        Tile("Charge", f"{log['charge_uc'].sum() / 1000:,.1f} mC", f"in {log['pulses'].sum():,.0f} pulses"),
        Tile("Faults", str(faults.total()), "each stopped stimulation" * bool(faults), alert=bool(faults)),
    ]
    page.charts = _charts(log)
    if faults:
        rows: list[tuple[str, ...]] = [
            (name, str(n), explain_fault(name)) for name, n in faults.most_common(20)
        ]
        page.listings.append(Listing("Faults", "", ("Fault", "Times", "Meaning"), rows))
    latest = zip(
        *(log[name][::-1][:_LISTED_SESSIONS] for name in (*_COUNTS, "activity", "fault")), strict=True
    )
    page.listings.append(
        Listing(
            "Sessions",
            f"Newest first; at most {_LISTED_SESSIONS}.",
            ("Session", "Activity", "Length", "Strides", "Pulses", "Charge (mC)", "Fault"),
            [
                (
                    f"{n:.0f}",
                    activity,
                    duration(s),
                    f"{steps:,.0f}",
                    f"{pulses:,.0f}",
                    f"{uc / 1000:,.1f}",
                    fault,
                )
                for n, s, steps, pulses, uc, activity, fault in latest
            ],
        )
    )
    page.cannot_show = [
        "Toe pitch, pulse width and missed steps: the log keeps totals only. For those, save a walk with "
        "toeup record, run toeup replay on it, and report on the trace.",
        "Dates and times of day: the unit has no calendar.",
        "Whether the unit was worn, ran on a bench or was a virtual one.",
    ]
    return page
