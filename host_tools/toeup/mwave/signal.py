"""One channel of raw EMG, from a table or a C3D file."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from toeup.errors import ToeupError
from toeup.files.c3d import C3d, is_c3d
from toeup.files.clocks import find_axis, is_clock, is_time, stated_rate_hz
from toeup.files.names import plain
from toeup.files.notes import listing, note
from toeup.files.options import ReadOptions
from toeup.files.table import Table
from toeup.files.timing import TimedRows
from toeup.mwave.sweeps import read_sweeps, title_rows

MAX_SAMPLES = 10_000_000
MIN_RATE_HZ = 1000


@dataclass(frozen=True)
class Signal:
    path: Path
    name: str
    start_s: float
    rate_hz: float
    values: np.ndarray
    sweep_samples: int = 0  # if it is sweeps of this length, laid end to end


def _is_emg(name: str) -> bool:
    return plain(name).startswith(("emg", "eemg", "ta_raw"))


def _emg_column(table: Table, options: ReadOptions) -> int:
    if "emg" in options.columns:
        return table.require(options.columns["emg"])
    others = [index for index, name in enumerate(table.header) if not is_clock(name)]
    found = [index for index in others if _is_emg(table.header[index])] or others
    if len(found) != 1:
        raise ToeupError(f"{table.path} has {listing(table.header)}; name the raw EMG with --column emg=NAME")
    return found[0]


def _read_table(path: Path, options: ReadOptions) -> Signal:
    table = Table(path, lambda name: is_time(name) or _is_emg(name), options)
    rate_hz = options.rate_hz or stated_rate_hz(title_rows(table))
    axis = (
        None
        if rate_hz and len(title_rows(table)) > len(table.above)
        else find_axis(table, next(table.blocks()), options)
    )
    rate_hz = 1 / axis.period_s if axis else rate_hz
    assert rate_hz
    named = "emg" in options.columns or sum(map(_is_emg, table.header)) == 1
    if not named and (sweeps := read_sweeps(table, rate_hz)) is not None:
        note(
            f"{path} was read as {len(sweeps)} sweeps at {rate_hz:.5g} Hz; --column emg=NAME takes one signal"
        )
        return Signal(path, "its sweeps", 0, rate_hz, sweeps.ravel(), sweeps.shape[1])
    column = _emg_column(table, options)
    parts, count = [], 0
    for block, time_s in TimedRows(table, axis or find_axis(table, next(table.blocks()), options), [column]):
        parts.append((block.lines, time_s, block.numbers([column])[:, 0]))
        count += len(block.rows)
        if count > MAX_SAMPLES:
            raise ToeupError(f"{path} is over the limit of {MAX_SAMPLES} samples; split it")
    lines, time_s, values = map(np.concatenate, zip(*parts, strict=True))
    if time_s[-1] <= time_s[0]:
        raise ToeupError(f"{path} spans no time; check the time column, or give --rate HZ")
    # A latency is counted in samples, so not one may be missing. Rounded times may be off by under one.
    period_s = (time_s[-1] - time_s[0]) / (count - 1)
    error = np.abs(np.diff(time_s) / period_s - 1)
    if error.max() > 0.9:
        raise ToeupError(
            f"{path} line {lines[error.argmax() + 1]}: time does not advance evenly; split the file there, "
            "or give --rate HZ if the times are rounded"
        )
    return Signal(path, table.header[column], time_s[0], 1 / period_s, values)


def _read_c3d(path: Path, options: ReadOptions) -> Signal:
    c3d = C3d(path)
    name = options.columns.get("emg")
    if name is None:
        raise ToeupError(f"{path}: add --column emg=NAME, one of {listing(c3d.channels, 60)}")
    return Signal(path, name, 0, c3d.analog_rate_hz, c3d.channel(name))


def read_signal(path: Path, options: ReadOptions) -> Signal:
    for name in options.columns:
        if name != "emg" and not is_time(name):
            raise ToeupError(f"--column {name} is unknown; use time or emg")
    signal = (_read_c3d if is_c3d(path) else _read_table)(path, options)
    if round(signal.rate_hz) < MIN_RATE_HZ:
        raise ToeupError(
            f"{path} has {signal.rate_hz:.4g} Hz, too slow to tell an M-wave from its artefact; "
            f"export raw EMG at {MIN_RATE_HZ} Hz or more"
        )
    return signal
