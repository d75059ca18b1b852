"""The report on a unit's usage log."""

from collections import Counter

import numpy as np

from toeup.errors import ToeupError
from toeup.files.table import Block, Table
from toeup.label import Label
from toeup.measures import BAND_DEG
from toeup.report import charts
from toeup.report.page import Chart, Listing, Page, Tile, duration, explain_fault, label_facts
from toeup.report.trace import bounded

MAX_SESSIONS = 100_000
_LISTED_SESSIONS = 100
_COUNTS = ("session", "duration_s", "steps", "pulses", "charge_uc")
_TEXTS = ("activity", "fault")
_JUDGED = {
    "measured_steps": (0, 1e15),
    "on_target_pct": (0, 100),
    "mean_miss_deg": (-180, 180),
}  # not in old logs


def _dates(block: Block) -> np.ndarray:
    column = block.table.find("date")
    if column is None:
        return np.full(len(block.rows), np.datetime64("NaT", "m"))
    return block.dates(column, exact=True).astype("datetime64[s]").astype("datetime64[m]")


def _read(table: Table) -> dict[str, np.ndarray]:
    columns = {name: table.require(name, "give a log from toeup log") for name in _COUNTS + _TEXTS}
    parts = []
    for block in table.blocks():
        block.numbers([columns[name] for name in _COUNTS])  # refuses an empty cell
        part = {name: bounded(block, name, 0, 1e15) for name in _COUNTS}
        part |= {name: bounded(block, name, *limits) for name, limits in _JUDGED.items()}
        part |= {name: np.array(block.text(columns[name]), object) for name in _TEXTS}
        parts.append(part | {"date": _dates(block)})
        if block.lines[-1] > MAX_SESSIONS:
            raise ToeupError(f"{table.path} is over the limit of {MAX_SESSIONS} sessions; split it")
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}


def _charts_by_session(log: dict[str, np.ndarray]) -> list[Chart]:
    # Session 0 sums the sessions that a full log has dropped, and would dwarf the rest.
    walks = (log["session"] > 0) & (log["activity"] != "day") & (log["steps"] > 0) & (log["duration_s"] > 0)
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


def _on_target_pct(log: dict[str, np.ndarray], rows: np.ndarray) -> float:
    rows = rows & (log["measured_steps"] > 0) & np.isfinite(log["on_target_pct"])
    return (
        np.average(log["on_target_pct"][rows], weights=log["measured_steps"][rows]) if rows.any() else np.nan
    )


def _figure(value: float, form: str) -> str:
    return "" if np.isnan(value) else form.format(value)


def _add_days(page: Page, log: dict[str, np.ndarray]) -> None:
    row_days = log["date"].astype("datetime64[D]")
    worn = (log["session"] > 0) & (log["activity"] != "testing")
    days = np.unique(row_days[worn & ~np.isnat(row_days)])
    if undated := int(np.sum(worn & np.isnat(row_days))):
        page.cannot_show.append(
            f"The days of {undated:,} sessions. A unit forgets the date when its power is off, and learns it "
            "again when a phone or computer connects; to keep it, let the unit sleep instead."
        )
    if not len(days):
        return
    span = int((days[-1] - days[0]).astype(int)) + 1
    page.tiles.insert(0, Tile("Days of wear", f"{len(days):,}", f"of {span:,}, from {days[0]} to {days[-1]}"))
    groups = [worn & (row_days == day) for day in days]
    in_use_s, steps = (
        np.array([log[name][rows].sum() for rows in groups]) for name in ("duration_s", "steps")
    )
    shares_pct = np.array([_on_target_pct(log, rows) for rows in groups])
    for title, caption, values, unit in (
        (
            "Time in use by day",
            "A session counts on the day it began, rests included.",
            in_use_s / 3600,
            "Hours",
        ),
        ("Strides by day", "Steps of the stimulated leg.", steps, "Strides"),
        ("Target met by day", f"Strides with foot data that were within {BAND_DEG}°.", shares_pct, "%"),
    ):
        if np.isfinite(values).any():
            page.charts.append(Chart(title, caption, charts.by_day(days, values, unit)))


def _sessions(log: dict[str, np.ndarray]) -> Listing:
    rows: list[tuple[str, ...]] = []
    for at in range(len(log["session"]))[::-1][:_LISTED_SESSIONS]:
        row = {name: values[at] for name, values in log.items()}
        rows.append(
            (
                f"{row['session']:.0f}",
                "" if np.isnat(row["date"]) else str(row["date"]).replace("T", " "),
                row["activity"],
                duration(row["duration_s"]),
                f"{row['steps']:,.0f}",
                _figure(row["on_target_pct"], "{:.0f}%"),
                _figure(row["mean_miss_deg"], "{:+z.1f}°"),
                f"{row['pulses']:,.0f}",
                f"{row['charge_uc'] / 1000:,.1f}",
                row["fault"],
            )
        )
    header = ("Session", "Began", "Activity", "Length", "Strides", "On target", "Mean miss", "Pulses")
    return Listing(
        "Sessions", f"Newest first; at most {_LISTED_SESSIONS}.", (*header, "Charge (mC)", "Fault"), rows
    )


def usage_page(table: Table, label: Label) -> Page:
    log = _read(table)
    page = Page("Usage log", "Counted by the unit itself, one row for each spell of stimulation.")
    page.facts = label_facts(label) | {"File": table.path.name}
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
    if share := _figure(_on_target_pct(log, log["session"] >= 0), "{:.0f}%"):
        detail = f"of {np.nansum(log['measured_steps']):,.0f} strides with foot data"
        page.tiles.insert(3, Tile(f"Within {BAND_DEG}° of target", share, detail))
    page.cannot_show = [
        "Angles, pulse widths and missed steps: the log keeps totals only. For those, use toeup walk.",
        "Whether the unit was worn, ran on a bench or was a virtual one.",
    ]
    _add_days(page, log)
    page.charts += _charts_by_session(log)
    if faults:
        rows: list[tuple[str, ...]] = [
            (name, str(n), explain_fault(name)) for name, n in faults.most_common(20)
        ]
        page.listings.append(Listing("Faults", "", ("Fault", "Times", "Meaning"), rows))
    page.listings.append(_sessions(log))
    return page
