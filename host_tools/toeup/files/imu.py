"""One file of IMU data: checked from end to end when opened, then read again as often as wanted."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from toeup.errors import ToeupError
from toeup.files.channels import find_parts, parse_channel
from toeup.files.clocks import find_axis, is_clock
from toeup.files.notes import note, quote
from toeup.files.options import ReadOptions
from toeup.files.plausibility import SensorWatch
from toeup.files.resampling import Samples
from toeup.files.table import Block, Table
from toeup.files.timing import StepChecker, TimedRows
from toeup.progress import progress


class ImuFile:
    """`joining` says that it is one of several files. `clock_s` is what its clock read at its first row."""

    def __init__(self, path: Path, options: ReadOptions, joining: bool) -> None:
        if path.suffix.lower() == ".c3d":
            raise ToeupError(f"{path}: C3D files are read for markers and EMG; use toeup train or predict")
        self._options = options
        self.table = Table(path, lambda name: is_clock(name) or parse_channel(name) is not None, options)
        first = next(self.table.blocks())
        # Both are tried, so that the user hears of every missing option at once.
        problems = []
        try:
            self.parts = find_parts(self.table, options, joining)
            self._leave_out_empty_sensor(first)
        except ToeupError as error:
            problems.append(str(error))
        try:
            self.axis = find_axis(self.table, first, options, joining)
        except ToeupError as error:
            problems.append(str(error).replace(str(path), "It", 1) if problems else str(error))
        if problems:
            raise ToeupError(". ".join(problems))
        self._columns = [channel.column for three in self.parts.values() for channel in three]
        self.rows = TimedRows(self.table, self.axis, self._columns)
        self.steps = StepChecker(self.table, self.axis, options)
        self._units = self._check()
        clock = self.axis.clock
        self.clock_s = clock.read(first, 0)[0] * clock.unit_s if clock else self.steps.first_s

    def _sensors(self) -> dict[str, dict[str, list[int]]]:
        """The columns of each quantity of each."""
        sensors: dict[str, dict[str, list[int]]] = {}
        for (sensor, quantity), three in self.parts.items():
            sensors.setdefault(sensor, {})[quantity] = [channel.column for channel in three]
        return sensors

    def _leave_out_empty_sensor(self, first: Block) -> None:
        for sensor, columns in self._sensors().items():
            values = first.numbers(sum(columns.values(), []), allow_missing=True)
            if np.isnan(values).all() and len(self._sensors()) > 1:
                self.parts = {part: three for part, three in self.parts.items() if part[0] != sensor}
                note(f"{self.table.path}: the {sensor} columns are empty to line {first.lines[-1]}; left out")

    def _raw(self) -> Iterator[tuple[np.ndarray, np.ndarray, np.ndarray]]:
        """Lines, times and values of the rows that have every value."""
        for block, time_s in self.rows:
            values = block.numbers(self._columns, allow_missing=True)
            whole = block.complete_rows(values, self._columns, "gaps" in self._options.accept)
            if whole.any():
                yield block.lines[whole], time_s[whole], values[whole]

    def _check(self) -> np.ndarray:
        """Refuses what is implausible, and returns each column's unit in m/s2 or deg/s."""
        watches = {
            name: SensorWatch(self.table, self.axis.period_s, **each)
            for name, each in self._sensors().items()
        }
        with progress("Checking the recording: line") as show:
            for lines, time_s, values in self._raw():
                self.steps.add(time_s, lines)
                parts = dict(zip(self.parts, np.hsplit(values, len(self.parts)), strict=True))
                for sensor, watch in watches.items():
                    watch.add(parts.get((sensor, "acc")), parts.get((sensor, "gyr")), lines)
                show(lines[-1])
        if self.steps.samples < 2:
            raise ToeupError(f"{self.table.path} has fewer than two complete rows; record or export it again")
        self.steps.finish()
        units = []
        for (sensor, quantity), three in self.parts.items():
            if len({channel.unit for channel in three}) > 1:
                names = ", ".join(quote(self.table.header[channel.column]) for channel in three)
                raise ToeupError(f"{self.table.path}: {names} differ in unit; give all three the same")
            watch, stated = watches[sensor], three[0].unit
            units += [
                watch.acc_unit(stated) if quantity == "acc" else watch.gyro_unit(stated, self._options)
            ] * 3
        return np.array(units)

    def samples(self) -> Iterator[Samples]:
        """At the file's own rate: three columns for each of `parts`, in m/s2 or deg/s."""
        for _, time_s, values in self._raw():
            yield time_s, values * self._units
