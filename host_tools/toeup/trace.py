"""The trace: what the firmware decided on each 10 ms tick."""

import io
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import IO, NamedTuple

from toeup.files.output import CsvWriter, whole
from toeup.label import Label

UNIT, VIRTUAL_UNIT = "unit", "virtual unit"  # the sources of a unit's own walk
UNIT_COLUMNS = ("intensity_pct", "warnings", "lost")  # which only such a walk has
ABOUT_COLUMNS = ("source", *Label._fields, "fitting")  # filled in on the first row alone


class Row(NamedTuple):
    time_s: float
    event: str
    pitch_deg: float | None  # None without foot data
    emg: float | None  # None in a unit's own walk
    pulse_us: int
    state: str
    fault: str
    mode: str
    current_ma: int
    target_pitch_deg: float
    aim: str  # which of the two targets is in force
    target_ankle_deg: float
    ankle_deg: float | None  # None without foot data, or without a calibrated shank


class About(NamedTuple):
    source: str
    label: Label
    fitting: Mapping[str, str]


class TraceWriter:
    def __init__(self, file: IO[str], about: About | None, extra: tuple[str, ...] = ()) -> None:
        self._file = file
        file.write(",".join(Row._fields + extra + ABOUT_COLUMNS * bool(about)) + "\n")
        self._end = self._later_end = "," * len(ABOUT_COLUMNS) * bool(about) + "\n"
        if about:
            fitting = " ".join(f"{name}={value}" for name, value in about.fitting.items())
            CsvWriter(text := io.StringIO()).writerow(("", about.source, *about.label, fitting))
            self._end = text.getvalue()

    def write(self, row: Row, *extra: object) -> None:
        # Every text cell here is one of the firmware's own words, so none needs quoting.
        time_s, event, pitch_deg, emg, *others = row
        cells = (round(time_s, 6), event, pitch_deg, None if emg is None else f"{emg:.4f}", *others, *extra)
        self._file.write(",".join(["" if cell is None else str(cell) for cell in cells]) + self._end)
        self._end = self._later_end


def write_trace(path: Path, rows: Iterable[Row], about: About | None = None) -> None:
    with whole(path, "w") as file:
        writer = TraceWriter(file, about)
        for row in rows:
            writer.write(row)
