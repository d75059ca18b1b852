"""An EMG table, checked and cut into its trials."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from toeup.errors import ToeupError
from toeup.files.clocks import find_axis, is_time
from toeup.files.envelope import check_emg_rate, envelope
from toeup.files.names import given_unit, plain, split_unit
from toeup.files.notes import listing, note, quote
from toeup.files.options import ReadOptions
from toeup.files.plausibility import RateWatch
from toeup.files.resampling import resample_whole
from toeup.files.table import Table
from toeup.files.timing import StepChecker

MAX_ROWS = 5_000_000
_TABLE_NAMES = ("subject", "trial", "ta_envelope", "ta_raw")
_C3D_NAMES = ("ta_raw", "knee", "ankle")


@dataclass(frozen=True)
class Trial:
    subject: str
    trial: str
    time_s: np.ndarray
    shank_dps: np.ndarray  # forward swing positive
    envelope: np.ndarray | None  # in the file's own unit


def _is_shank_rate(name: str) -> bool:
    return split_unit(name, "gyr")[0] in ("shank", "shank_rate")


class EmgTable:
    def __init__(self, path: Path, need_envelope: bool, options: ReadOptions) -> None:
        for name in options.columns:
            if not (name in _TABLE_NAMES + _C3D_NAMES or is_time(name) or _is_shank_rate(name)):
                raise ToeupError(f"--column {name} is unknown; use time, shank, {', '.join(_TABLE_NAMES)}")
        self._options = options
        self.table = table = Table(
            path, lambda name: plain(name) in _TABLE_NAMES or is_time(name) or _is_shank_rate(name), options
        )
        rate_column, rate_unit = self._rate_column()
        self._columns = [rate_column]
        self._raw = False
        if need_envelope:
            self._raw = "ta_raw" in options.columns or self._find("ta_envelope") is None
            emg_column = self._find("ta_raw" if self._raw else "ta_envelope")
            if emg_column is None:
                raise ToeupError(
                    f"{path} has no column ta_envelope, only {listing(table.header)}; "
                    "name it with --column ta_envelope=NAME, or raw EMG with --column ta_raw=NAME"
                )
            self._columns.append(emg_column)
        self._axis = find_axis(table, next(table.blocks()), options)
        self._read_rows()
        self._values[:, 0] *= self._check_rate(rate_unit, need_envelope)
        if need_envelope:
            self._check_emg()

    def _find(self, name: str) -> int | None:
        mapped = self._options.columns.get(name)
        return self.table.require(mapped) if mapped else self.table.find(name)

    def _rate_column(self) -> tuple[int, float | None]:
        table, given = self.table, given_unit(self._options.gyro_unit, "gyr")
        for ours, theirs in self._options.columns.items():
            if _is_shank_rate(ours):
                mapped = table.require(theirs)
                stated = split_unit(ours, "gyr")[1] or split_unit(table.label(mapped), "gyr")[1]
                return mapped, given or stated
        column = table.find("shank_dps")
        if column is None:
            column = table.only(
                [i for i, name in enumerate(table.header) if _is_shank_rate(name)], "shank_dps"
            )
        if column is None:
            raise ToeupError(
                f"{table.path} has no column shank_dps, only {listing(table.header)}; "
                "name the shank's rate, forward swing positive, with --column shank=NAME"
            )
        return column, given or split_unit(table.label(column), "gyr")[1]

    def _read_rows(self) -> None:
        table = self.table
        labels = {name: self._find(name) for name in ("subject", "trial")}
        for name, column in labels.items():
            if column is None:
                note(f"{table.path} has no column {name}; taken as one {name} (see --column)")
        numbers_of: dict[tuple[str, ...], int] = defaultdict(lambda: len(numbers_of))
        parts, self.row_count = [], 0
        for block in table.blocks():
            values = block.numbers(self._columns, allow_missing=True)
            whole = block.complete_rows(values, self._columns, "gaps" in self._options.accept)
            names = [
                [table.path.stem] * len(values) if column is None else block.labels(column)
                for column in labels.values()
            ]
            trial = np.array([numbers_of[key] for key in zip(*names, strict=True)])
            time_s = self._axis.read(block, self.row_count) * self._axis.unit_s
            parts.append((block.lines, time_s, values, np.where(whole, trial, -1)))
            self.row_count += len(values)
            if self.row_count > MAX_ROWS:
                raise ToeupError(f"{table.path} is over the limit of {MAX_ROWS} rows; split it by subject")
        self._lines, self._time_s, self._values, trial = map(np.concatenate, zip(*parts, strict=True))
        order = np.argsort(trial, kind="stable")
        groups = np.split(order, np.searchsorted(trial[order], np.arange(len(numbers_of))))[1:]
        self._rows = {key: rows for key, rows in zip(numbers_of, groups, strict=True) if len(rows)}
        self._whole = trial >= 0
        if not self._rows:
            raise ToeupError(f"{table.path} has no complete row of data; export it again")

    def _check_rate(self, unit: float | None, must_walk: bool) -> float:
        table, column, options = self.table, self._columns[0], self._options
        rate = self._values[self._whole, 0].clip(-1e30, 1e30)
        place = f"{table.path} column {quote(table.header[column])}"
        watch = RateWatch(table, column, self._axis.period_s)
        watch.add(rate, self._lines[self._whole])
        if unit is None and watch.peak <= 35:
            raise ToeupError(f"{place} states no unit; add --gyro-unit deg/s or rad/s")
        if unit is None:
            note(f"{place} states no unit; the movement shows deg/s")
        unit = unit or 1
        watch.check(unit, options)
        # The swing forward is short and quick, the stance long and slow. Swaying at rest is as small as a
        # walk in rad/s, but has no such skew, and noise is not smooth.
        smooth = len(rate) > 50 and np.diff(rate).std() < rate.std() / 2
        skew = np.mean((rate - rate.mean()) ** 3) / rate.std() ** 3 if smooth else 0
        peak_dps = watch.peak * unit
        if peak_dps < 15 and (must_walk or skew > 0.3 and peak_dps > 1) and not options.gyro_unit:
            raise ToeupError(
                f"{place} never passes {peak_dps:.3g} deg/s, too little for a walk; "
                "add --gyro-unit rad/s, or --gyro-unit deg/s if it is right"
            )
        if peak_dps > 50 and skew < -0.3:
            note(f"{place} looks upside down; forward swing must be positive, so check its sign")
        return unit

    def _check_emg(self) -> None:
        emg, column = self._values[self._whole, 1], self._columns[1]
        place = f"{self.table.path} column {quote(self.table.header[column])}"
        if not np.ptp(emg):
            raise ToeupError(f"{place} never changes; name the EMG with --column ta_envelope=NAME")
        if self._raw:
            check_emg_rate(place, 1 / self._axis.period_s)
        elif np.mean(emg < 0) > 0.25:
            raise ToeupError(
                f"{place} is often negative, so it is no envelope; for raw EMG use --column ta_raw=NAME"
            )

    def trials(self) -> Iterator[tuple[Trial, np.ndarray, np.ndarray]]:
        """Each trial, the rows it came from, and for each of those rows its latest 100 Hz sample."""
        period_s = self._axis.period_s
        for (subject, name), rows in self._rows.items():
            time_s, values = self._time_s[rows], self._values[rows]
            if self._axis.column is None:
                time_s = time_s - time_s[0]
            steps = StepChecker(self.table, self._axis, self._options)
            steps.add(time_s, self._lines[rows])
            steps.finish()
            if self._raw:
                values[:, 1] = envelope(values[:, 1], 1 / period_s)
            ticks_s = time_s
            if not steps.is_100_hz:
                ticks_s, values = resample_whole(time_s, values, period_s)
            trial = Trial(subject, name, ticks_s, values[:, 0], values[:, 1] if values.shape[1] > 1 else None)
            yield trial, rows, np.searchsorted(ticks_s, time_s + 2e-6) - 1
