"""A trace, read into the few numbers a report needs from each tick."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import binary_opening

from fes.gait.events import NAMES as EVENTS
from toeup.errors import ToeupError
from toeup.files.notes import quote
from toeup.files.options import ReadOptions
from toeup.files.table import Block, Table
from toeup.files.timing import StepChecker, TimeAxis, typical_step
from toeup.label import Label
from toeup.trace import ABOUT_COLUMNS, About

REQUIRED = ("time_s", "event", "pitch_deg", "pulse_us")
_RANGES = {
    "pitch_deg": (-180, 180),
    "pulse_us": (0, 10_000),
    "current_ma": (0, 200),
    "target_pitch_deg": (-90, 90),
    "target_ankle_deg": (-90, 90),
    "ankle_deg": (-360, 360),
    "intensity_pct": (0, 100),
    "lost": (0, 1),
}
_LISTED_FAULTS = 50
_BRIDGED_TICKS = 3  # as a collection of garbage may cost


@dataclass(frozen=True)
class Trace:
    time_s: np.ndarray
    event: np.ndarray  # codes of fes.gait.events
    pitch_deg: np.ndarray  # NaN where there is none, as in the next five
    pulse_us: np.ndarray
    current_ma: np.ndarray
    target_pitch_deg: np.ndarray  # each target only while it is in force
    target_ankle_deg: np.ndarray
    ankle_deg: np.ndarray
    intensity_pct: np.ndarray
    lost: np.ndarray  # true within a stretch that never came from the unit, and is too long to bridge
    lost_rows: int
    modes: list[str]
    started: bool  # false if the unit was paused throughout
    faults: "Onsets | None"  # None if the trace does not record them
    warnings: "Onsets"
    about: About


class Onsets:
    """A fault or warning stays in the trace until it has passed, so only its first tick counts."""

    def __init__(self) -> None:
        self.counts: Counter[str] = Counter()
        self.first: list[tuple[float, str]] = []
        self._cell = ""

    def add(self, times_s: np.ndarray, cells: Iterable[str], several: bool) -> None:
        for time_s, cell in zip(times_s.tolist(), cells, strict=True):
            if cell != self._cell:
                begun = (
                    [word for word in cell.split() if word not in self._cell.split()] if several else [cell]
                )
                for word in filter(None, begun):
                    self.counts[word] += 1
                    self.first += [(time_s, word)] * (len(self.first) < _LISTED_FAULTS)
                self._cell = cell


def bounded(block: Block, name: str, low: float, high: float) -> np.ndarray:
    """A column's numbers; NaN for an empty cell or an absent column."""
    column = block.table.find(name)
    if column is None:
        return np.full(len(block.rows), np.nan)
    values = block.numbers([column], allow_missing=True)[:, 0]
    for row in np.flatnonzero((values < low) | (values > high))[:1]:
        raise ToeupError(
            f"{block.table.place(block.lines[row], column)}: {values[row]:g} is outside {low:g} to {high:g}; "
            "use the file as toeup wrote it"
        )
    return values


def _events(block: Block, column: int) -> np.ndarray:
    words = [word.lower() for word in block.text(column)]
    for word in set(words) - set(EVENTS):
        raise ToeupError(
            f"{block.table.place(block.lines[words.index(word)], column)}: {quote(word)} is no event; "
            f"use {', '.join(EVENTS[1:])} or nothing"
        )
    return np.fromiter(map(EVENTS.index, words), np.int8)


def _about(block: Block) -> About:
    columns = {name: block.table.find(name) for name in ABOUT_COLUMNS}
    # The writer put an apostrophe before anything that a spreadsheet would run.
    cells = {
        name: re.sub(r"^'(?=[=+@-])", "", block.text(at)[0]) for name, at in columns.items() if at is not None
    }
    fitting = dict(pair.partition("=")[::2] for pair in cells.get("fitting", "").split())
    return About(cells.get("source", ""), Label(*(cells.get(name, "") for name in Label._fields)), fitting)


def _bridge(columns: dict[str, np.ndarray]) -> np.ndarray:
    """Draws the angles across short losses, and returns the long ones."""
    lost = columns.pop("lost") == 1
    long = binary_opening(lost, np.ones(_BRIDGED_TICKS + 1))
    kept, short = np.flatnonzero(~lost), np.flatnonzero(lost & ~long)
    for name in ("pitch_deg", "ankle_deg") if len(kept) else ():
        columns[name][short] = np.interp(short, kept, columns[name][kept])
    return long


def read_trace(table: Table) -> Trace:
    time_column, event_column, _, pulse_column = (
        table.require(name, "give a trace from toeup walk, replay or simulate") for name in REQUIRED
    )
    texts = {name: table.find(name) for name in ("fault", "warnings", "mode", "aim", "state")}
    steps = StepChecker(table, TimeAxis(time_column, 1, 0.01), ReadOptions(accept=("gaps",)))
    parts, modes, states, faults, warnings = [], set(), set(), Onsets(), Onsets()
    for block in table.blocks():
        time_s = block.numbers([time_column, pulse_column])[:, 0]
        if abs(typical_step(time_s) - 0.01) > 0.002:
            raise ToeupError(
                f"{table.path} does not have a row every 0.01 s; use the trace as toeup wrote it"
            )
        steps.add(time_s, block.lines)
        signals = {name: bounded(block, name, *limits).astype(np.float32) for name, limits in _RANGES.items()}
        words = {name: [""] * len(time_s) if at is None else block.text(at) for name, at in texts.items()}
        at_ankle = np.array([word.lower() == "ankle" for word in words["aim"]])
        signals["target_pitch_deg"][at_ankle] = signals["target_ankle_deg"][~at_ankle] = np.nan
        parts.append((time_s, _events(block, event_column), *signals.values()))
        modes.update(words["mode"])
        states.update(words["state"])
        faults.add(time_s, words["fault"], several=False)
        warnings.add(time_s, words["warnings"], several=True)
    columns = dict(
        zip(("time_s", "event", *_RANGES), map(np.concatenate, zip(*parts, strict=True)), strict=True)
    )
    lost_rows, lost = int(np.sum(columns["lost"] == 1)), _bridge(columns)
    return Trace(
        **columns,
        lost=lost,
        lost_rows=lost_rows,
        modes=sorted(modes - {""}),
        started={word.lower() for word in states} != {"paused"},
        faults=None if texts["fault"] is None else faults,
        warnings=warnings,
        about=_about(next(table.blocks())),
    )
