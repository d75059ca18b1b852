"""Evoked EMG that was saved as sweeps: a short stretch around each stimulus, one to a column or to a row."""

import numpy as np

from toeup.errors import ToeupError
from toeup.files.clocks import is_clock
from toeup.files.numbers import parse
from toeup.files.table import Block, Table

LONGEST_S = 1
_LEAST_SAMPLES = 40
_MOST_CELLS = 10_000_000


def _is_label(cell: str) -> bool:
    try:
        parse(cell, "comma" if "," in cell else "point")
    except ValueError:
        return True
    return False


def title_rows(table: Table) -> list[list[str]]:
    """With those below the header that give each sweep's settings, as `ms/Sample,0.1,0.1` does."""
    return table.above + [cells[:2] for cells in next(table.blocks()).rows[:30] if _is_label(cells[0])]


def read_sweeps(table: Table, rate_hz: float) -> np.ndarray | None:
    """[sweep, sample], or None if the table is too long or too narrow for that."""
    lines, rows = [], []
    for block in table.blocks():
        lines += block.lines.tolist()
        rows += block.rows
        if len(rows) * len(table.header) > _MOST_CELLS or len(rows) > LONGEST_S * rate_hz:
            return None
    labelled = [at for at, cells in enumerate(rows) if _is_label(cells[0])]
    by_row = len(table.header) > max(len(rows), _LEAST_SAMPLES)
    # A first column that is empty below its last label has the data begin at that label.
    start = 0 if by_row or not labelled else labelled[-1] + bool(rows[-1][0].strip())
    columns = [at for at, name in enumerate(table.header) if not is_clock(name) and (at or not labelled)]
    if len(columns) < 2 or start >= len(rows):
        return None
    values = Block(table, np.array(lines[start:]), rows[start:]).numbers(columns)
    sweeps = values if by_row else values.T
    sweeps = sweeps[[len(set(np.diff(sweep).round(9))) > 1 for sweep in sweeps]]  # not a count of samples
    if sweeps.shape[1] < _LEAST_SAMPLES or not len(sweeps):
        raise ToeupError(f"{table.path} has under {_LEAST_SAMPLES} samples in a sweep, or only flat ones")
    return sweeps
