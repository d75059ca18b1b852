"""A table's times: reading them, leaving out repeated rows, and whether they run evenly forward."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from operator import itemgetter

import numpy as np

from toeup.errors import ToeupError
from toeup.files.notes import note
from toeup.files.options import ReadOptions
from toeup.files.table import Block, Table

MAX_HOURS = 24
DAY_S = 86_400
BRIDGED_GAP_S = 0.05


@dataclass(frozen=True)
class TimeAxis:
    column: int | None  # None: the rows are counted
    unit_s: float  # one unit of that column, or one row
    period_s: float
    wrap: int = 0  # where a counter or a time of day starts again from 0
    is_text: bool = False
    keeps_origin: bool = True  # or else time counts from the first sample
    clock: "TimeAxis | None" = None  # the times that a given rate replaces

    def read(self, block: Block, rows_before: int) -> np.ndarray:
        """The block's times, still in the column's own unit."""
        if self.column is None:
            return np.arange(len(block.rows), dtype=float) + rows_before
        return block.dates(self.column) if self.is_text else block.numbers([self.column])[:, 0]


def typical_step(times: np.ndarray) -> float:
    """The median forward step, or NaN if there is none."""
    steps = np.diff(times)
    return float(np.median(steps[steps > 0])) if (steps > 0).any() else np.nan


class TimedRows:
    """Blocks and their times, less each row that repeats a recent one's time and `columns`."""

    def __init__(self, table: Table, axis: TimeAxis, columns: Sequence[int]) -> None:
        self._table, self._axis, self._told = table, axis, False
        self._stamp = (axis.clock or axis).column
        self._key = itemgetter(self._stamp or 0, *columns)

    def _fresh(self, block: Block, before: list[list[str]]) -> list[bool]:
        seen = set(map(self._key, before))
        return [key not in seen and not seen.add(key) for key in map(self._key, block.rows)]  # type: ignore[func-returns-value]

    def __iter__(self) -> Iterator[tuple[Block, np.ndarray]]:
        axis, rows, last = self._axis, 0, None
        before: list[list[str]] = []
        repeats = first_line = 0
        for block in self._table.blocks():
            if self._stamp is not None:
                fresh, before = np.array(self._fresh(block, before)), block.rows
                if not fresh.all():
                    repeats, first_line = repeats + np.sum(~fresh), first_line or block.lines[~fresh][0]
                    block = Block(
                        self._table, block.lines[fresh], [block.rows[at] for at in np.flatnonzero(fresh)]
                    )
            if block.rows:
                times = axis.read(block, rows)
                if axis.wrap:
                    times = np.unwrap(np.append(times[0] if last is None else last, times), period=axis.wrap)[
                        1:
                    ]
                rows, last = rows + len(times), times[-1]
                yield block, times * axis.unit_s
        if repeats and not self._told:
            note(f"{self._table.path} line {first_line}: {repeats} row(s) from here on are repeats; left out")
        self._told = True


class StepChecker:
    """Follows the times of one run, block by block."""

    def __init__(self, table: Table, axis: TimeAxis, options: ReadOptions) -> None:
        self._table, self._axis = table, axis
        self._accept_gaps = "gaps" in options.accept
        self.first_s = self.last_s = np.nan
        self.samples = self.gaps = self._first_gap_line = 0
        self._longest_gap_s = 0.0

    def _place(self, line: int) -> str:
        table, column = self._table, self._axis.column
        return f"{table.path} line {line}" if column is None else table.place(line, column)

    def add(self, time_s: np.ndarray, lines: np.ndarray) -> None:
        steps = np.diff(time_s, prepend=self.last_s)
        if not self.samples:
            self.first_s = time_s[0]
        self.last_s = time_s[-1]
        self.samples += len(time_s)
        if (steps <= 0).any():
            row = np.argmax(steps <= 0)
            if steps[row] == 0:
                problem = "time stands still; delete one of the rows, or give --rate HZ if times are rounded"
            else:
                problem = (
                    f"time runs backwards by {-steps[row]:.4g} s; sort the rows, or split the runs there"
                )
            raise ToeupError(f"{self._place(lines[row])}: {problem}")
        # Steps shorter than one and a half ticks lose nothing at 100 Hz.
        gaps = np.flatnonzero(steps > max(1.6 * self._axis.period_s, 0.016))
        lost_s = steps[gaps] - self._axis.period_s
        if len(gaps):
            if lost_s.max() > BRIDGED_GAP_S + 1e-6 and not self._accept_gaps:
                raise ToeupError(
                    f"{self._place(lines[gaps[lost_s.argmax()]])}: a gap of {lost_s.max():.3g} s before "
                    "this row; split the file there, or add --accept gaps to bridge it with a straight line"
                )
            self._first_gap_line = self._first_gap_line or lines[gaps[0]]
            self._longest_gap_s = max(self._longest_gap_s, lost_s.max())
            self.gaps += len(gaps)
        if self.last_s - self.first_s > MAX_HOURS * 3600:
            line = lines[np.argmax(time_s - self.first_s > MAX_HOURS * 3600)]
            raise ToeupError(f"{self._place(line)} is past the limit of {MAX_HOURS} hours; split the file")

    def finish(self) -> None:
        if self.gaps:
            note(
                f"{self._place(self._first_gap_line)}: {self.gaps} gap(s) from here on, the longest "
                f"{self._longest_gap_s:.3g} s, bridged with straight lines; check the sensor's link"
            )

    @property
    def is_100_hz(self) -> bool:
        """Whether the rows can be the ticks as they are: a clock's jitter and drift do not count."""
        span_s = (self.samples - 1) / 100
        return not self.gaps and abs(self.last_s - self.first_s - span_s) <= 0.002 * span_s + 0.002
