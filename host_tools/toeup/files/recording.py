"""A walk's IMU signals at 100 Hz, from one file or from several."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from toeup.errors import ToeupError
from toeup.files.channels import QUANTITIES, SIGNALS, our_name, sensor_in
from toeup.files.clocks import COUNTER_WRAP, is_xsens
from toeup.files.imu import ImuFile
from toeup.files.notes import note
from toeup.files.options import SENSORS, ReadOptions
from toeup.files.resampling import RATE_HZ, Samples, count_ticks, in_equal_chunks, resample
from toeup.files.timing import DAY_S

COLUMNS = ("time_s", *(our_name(sensor, *signal) for sensor in SENSORS for signal in SIGNALS))


@dataclass(frozen=True)
class Chunk:
    time_s: np.ndarray
    shank: np.ndarray | None  # [n, 6]: m/s2, then deg/s
    foot: np.ndarray | None
    ref_event: np.ndarray | None = None
    ref_pitch_deg: np.ndarray | None = None
    ref_activity: np.ndarray | None = None


class Recording:
    def __init__(self, files: list[ImuFile]) -> None:
        self._files = files
        self._parts = [part for file in files for part in file.parts]
        self.has_shank, self.has_foot = ((sensor, "acc") in self._parts for sensor in SENSORS)
        names = " and ".join(str(file.table.path) for file in files)
        if len(set(self._parts)) < len(self._parts):
            raise ToeupError(
                f"{names} hold the same sensor; give one walk at a time, or add --sensor shank,foot"
            )
        for sensor, quantity in {(sensor, each) for sensor, _ in self._parts for each in QUANTITIES} - {
            *self._parts
        }:
            raise ToeupError(
                f"{names} lack {our_name(sensor, quantity, 'x')} and its kin; add their file, or --column"
            )
        self._shifts_s = _shifts_s(files, names)
        starts_s = [file.steps.first_s + shift for file, shift in zip(files, self._shifts_s, strict=True)]
        ends_s = [file.steps.last_s + shift for file, shift in zip(files, self._shifts_s, strict=True)]
        self._start_s = max(starts_s)
        self._as_it_is = len(files) == 1 and files[0].steps.is_100_hz
        self.ticks = files[0].steps.samples if self._as_it_is else count_ticks(self._start_s, min(ends_s))
        self.duration_s = self.ticks / RATE_HZ
        if len(files) > 1:
            if self.ticks < 2:
                remedy = (
                    "give files of one walk, or if they began together on different clocks, add --rate HZ"
                )
                raise ToeupError(f"{names} do not overlap in time; {remedy}")
            if (spare_s := max(ends_s) - min(starts_s) - (min(ends_s) - max(starts_s))) > 0.005:
                note(f"{names} overlap for {self.duration_s:g} s; the other {spare_s:.2f} s are unused")
        axis, on_counter = files[0].axis, (files[0].axis.clock or files[0].axis).wrap == COUNTER_WRAP
        self._origin_s = self._start_s if on_counter else 0 if axis.keeps_origin else min(starts_s)

    def _stream(self, file: ImuFile, shift_s: float) -> Iterator[Samples]:
        if self._as_it_is:
            return file.samples()
        return resample(file.samples(), file.axis.period_s, self._start_s - shift_s, self.ticks)

    def _chunk(self, time_s: np.ndarray, values: np.ndarray) -> Chunk:
        parts = dict(zip(self._parts, np.hsplit(values, len(self._parts)), strict=True))
        shank, foot = (
            [parts[sensor, each] for each in QUANTITIES if (sensor, each) in parts] for sensor in SENSORS
        )
        return Chunk(time_s, np.hstack(shank) if shank else None, np.hstack(foot) if foot else None)

    def _samples(self) -> Iterator[Samples]:
        streams = map(in_equal_chunks, map(self._stream, self._files, self._shifts_s))
        for parts in zip(*streams, strict=True):
            yield (
                np.round(parts[0][0] + self._shifts_s[0] - self._origin_s, 6),
                np.hstack([values for _, values in parts]),
            )

    def chunks(self) -> Iterator[Chunk]:
        return (self._chunk(*samples) for samples in self._samples())

    def load(self, references: bool = False) -> Chunk:
        """The whole recording in memory. The reference columns are for scoring only."""
        times, values = zip(*self._samples(), strict=True)
        chunk = self._chunk(np.concatenate(times), np.vstack(values))
        return self._with_references(chunk) if references else chunk

    def _with_references(self, chunk: Chunk) -> Chunk:
        file = self._files[0]
        event_column, pitch_column = file.table.find("ref_event"), file.table.find("ref_pitch_deg")
        activity_column = file.table.find("ref_activity")
        times, events, pitches, activities = [], [], [], []
        for block, block_s in file.rows:
            times.append(np.round(block_s - self._origin_s, 6))
            if event_column is not None:
                events += block.text(event_column)
            if activity_column is not None:
                activities += block.text(activity_column)
            if pitch_column is not None:
                pitches.append(block.numbers([pitch_column], allow_missing=True)[:, 0])
        time_s = np.concatenate(times)
        if pitches:
            chunk = replace(chunk, ref_pitch_deg=np.interp(chunk.time_s, time_s, np.concatenate(pitches)))
        if activities:
            rows = np.interp(chunk.time_s, time_s, np.arange(len(time_s))).round().astype(int)
            chunk = replace(chunk, ref_activity=np.char.lower(activities)[rows])
        if events:
            words = np.char.lower(events)
            ticks = np.interp(time_s, chunk.time_s, np.arange(self.ticks)).round().astype(int)
            on_ticks = np.zeros(self.ticks, words.dtype)
            on_ticks[ticks[words != ""]] = words[words != ""]
            chunk = replace(chunk, ref_event=on_ticks)
        return chunk


def _shifts_s(files: list[ImuFile], names: str) -> list[float]:
    """What to add to each file's times, to bring them onto one clock."""
    if len(files) == 1:
        return [0.0]
    clocks, starts_s = [file.axis.clock or file.axis for file in files], [file.clock_s for file in files]
    for at, clock in enumerate(clocks):
        # One counter or time of day may have wrapped before its file began.
        if clock.wrap and clocks[0].wrap and not (clock.is_text and min(starts_s[0], starts_s[at]) > DAY_S):
            lap_s = clock.wrap * clock.unit_s
            starts_s[at] += round((starts_s[0] - starts_s[at]) / lap_s) * lap_s
    apart = max(starts_s) - min(starts_s) > min(file.steps.last_s - file.steps.first_s for file in files)
    if any(clock.column is None for clock in clocks) or (apart and any(file.axis.clock for file in files)):
        note(f"{names} share no clock; they were taken to start at the same instant")
        starts_s = [files[0].steps.first_s] * len(files)
    elif clocks[0].wrap == COUNTER_WRAP and not is_xsens(files[0].table):
        note(f"{names} were aligned on their packet counters, which is right only if the sensors share them")
    return [start_s - file.steps.first_s for start_s, file in zip(starts_s, files, strict=True)]


def open_recording(paths: Path | str | Sequence[Path | str], options: ReadOptions | None = None) -> Recording:
    """Reads the files once, so that any fault in them is reported before work begins."""
    files = [Path(paths)] if isinstance(paths, Path | str) else [Path(path) for path in paths]
    options = options or ReadOptions()
    if not 1 <= len(files) <= len(SENSORS) * len(QUANTITIES):
        raise ToeupError(
            f"{len(files)} files were given; give one recording, or one or two files for each sensor"
        )
    if len(files) == 1 or len(options.sensors) < 2:
        return Recording([ImuFile(path, options, len(files) > 1) for path in files])
    if len(options.sensors) != len(files):
        raise ToeupError("--sensor needs a word for each file, in their order, as in --sensor shank,foot")
    pairs = list(zip(files, options.sensors, strict=True))
    for path, sensor in pairs:
        if sensor_in(path.stem) not in (None, sensor) and len({sensor_in(each.stem) for each in files}) > 1:
            remedy = "give the words in the files' order, or rename the file"
            raise ToeupError(
                f"--sensor takes {path} for the {sensor}, but its name says the opposite; {remedy}"
            )
    return Recording([ImuFile(path, replace(options, sensors=(sensor,)), True) for path, sensor in pairs])
