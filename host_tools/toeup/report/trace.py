"""A trace, read into the few numbers a report needs from each tick."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from fes.gait.events import NAMES as EVENTS
from toeup.errors import ToeupError
from toeup.files.notes import quote
from toeup.files.options import ReadOptions
from toeup.files.table import Block, Table
from toeup.files.timing import StepChecker, TimeAxis, typical_step

REQUIRED = ("time_s", "event", "pitch_deg", "pulse_us")
_RANGES = {
    "pitch_deg": (-180, 180),
    "pulse_us": (0, 10_000),
    "current_ma": (0, 200),
    "target_pitch_deg": (-90, 90),
    "target_ankle_deg": (-90, 90),
    "ankle_deg": (-360, 360),
}
_LISTED_FAULTS = 50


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
    modes: list[str]
    fault_counts: Counter[str] | None  # None if the trace does not record faults
    first_faults: list[tuple[float, str]]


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


def read_trace(table: Table) -> Trace:
    time_column, event_column, _, pulse_column = (
        table.require(name, "give a trace from toeup replay or simulate") for name in REQUIRED
    )
    fault_column, mode_column, aim_column = map(table.find, ("fault", "mode", "aim"))
    steps = StepChecker(table, TimeAxis(time_column, 1, 0.01), ReadOptions(accept=("gaps",)))
    parts, modes, fault = [], set(), ""
    fault_counts: Counter[str] = Counter()
    first_faults: list[tuple[float, str]] = []
    for block in table.blocks():
        time_s = block.numbers([time_column, pulse_column])[:, 0]
        if abs(typical_step(time_s) - 0.01) > 0.002:
            raise ToeupError(
                f"{table.path} does not have a row every 0.01 s; use the trace as toeup wrote it"
            )
        steps.add(time_s, block.lines)
        signals = {name: bounded(block, name, *limits).astype(np.float32) for name, limits in _RANGES.items()}
        aims = [""] * len(time_s) if aim_column is None else block.text(aim_column)
        at_ankle = np.array([word.lower() == "ankle" for word in aims])
        signals["target_pitch_deg"][at_ankle] = signals["target_ankle_deg"][~at_ankle] = np.nan
        parts.append((time_s, _events(block, event_column), *signals.values()))
        if mode_column is not None:
            modes.update(block.text(mode_column))
        # A fault stays in the trace until it is cleared, so only its first tick counts.
        for row, word in enumerate(() if fault_column is None else block.text(fault_column)):
            if word and word != fault:
                fault_counts[word] += 1
                if len(first_faults) < _LISTED_FAULTS:
                    first_faults.append((time_s[row], word))
            fault = word
    columns = dict(
        zip(("time_s", "event", *_RANGES), map(np.concatenate, zip(*parts, strict=True)), strict=True)
    )
    counts = None if fault_column is None else fault_counts
    return Trace(**columns, modes=sorted(modes - {""}), fault_counts=counts, first_faults=first_faults)
