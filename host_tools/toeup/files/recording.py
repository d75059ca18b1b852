"""A walk's IMU signals at 100 Hz, from one file or from one file for each sensor."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from toeup.errors import ToeupError
from toeup.files.channels import SIGNALS, our_name
from toeup.files.imu import ImuFile
from toeup.files.notes import note
from toeup.files.options import SENSORS, ReadOptions
from toeup.files.resampling import RATE_HZ, Samples, count_ticks, in_equal_chunks, resample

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
        self._sensors = [sensor for file in files for sensor in file.sensors]
        self.has_shank, self.has_foot = (sensor in self._sensors for sensor in SENSORS)
        names = " and ".join(str(file.table.path) for file in files)
        if len(set(self._sensors)) < len(self._sensors):
            raise ToeupError(
                f"{names} hold the same sensor; give one walk at a time, or add --sensor shank,foot"
            )
        self._shifts_s = [_counter_shift_s(files[0], file) for file in files]
        starts_s = [file.steps.first_s + shift for file, shift in zip(files, self._shifts_s, strict=True)]
        ends_s = [file.steps.last_s + shift for file, shift in zip(files, self._shifts_s, strict=True)]
        self._start_s = max(starts_s)
        self._as_it_is = len(files) == 1 and files[0].steps.is_100_hz
        self.ticks = files[0].steps.samples if self._as_it_is else count_ticks(self._start_s, min(ends_s))
        self.duration_s = self.ticks / RATE_HZ
        if len(files) > 1:
            if self.ticks < 2:
                raise ToeupError(f"{names} do not overlap in time; give two files of the same walk")
            if any(file.axis.column is None for file in files):
                note(f"{names} share no clock; they were taken to start at the same instant")
            if (spare_s := max(ends_s) - min(starts_s) - (min(ends_s) - max(starts_s))) > 0.005:
                note(f"{names} overlap for {self.duration_s:g} s; the other {spare_s:.2f} s are unused")
        # A packet counter starts anywhere, so there time counts from the first sample.
        self._origin_s = self._start_s if files[0].axis.wrap else 0.0

    def _stream(self, file: ImuFile, shift_s: float) -> Iterator[Samples]:
        if self._as_it_is:
            return file.samples()
        return resample(file.samples(), file.axis.period_s, self._start_s - shift_s, self.ticks)

    def _chunk(self, time_s: np.ndarray, values: np.ndarray) -> Chunk:
        signals = dict(zip(self._sensors, np.hsplit(values, len(self._sensors)), strict=True))
        return Chunk(time_s, signals.get("shank"), signals.get("foot"))

    def _samples(self) -> Iterator[Samples]:
        streams = map(in_equal_chunks, map(self._stream, self._files, self._shifts_s))
        for parts in zip(*streams, strict=True):
            yield np.round(parts[0][0] - self._origin_s, 6), np.hstack([values for _, values in parts])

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
        for block, block_s in file.timed_blocks():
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


def _counter_shift_s(first: ImuFile, other: ImuFile) -> float:
    """What to add to `other`'s times if its packet counter had wrapped before it began, or `first`'s had."""
    if not first.axis.wrap or not other.axis.wrap:
        return 0.0
    lap_s = other.axis.wrap * other.axis.unit_s
    return round((first.steps.first_s - other.steps.first_s) / lap_s) * lap_s


def open_recording(paths: Path | str | Sequence[Path | str], options: ReadOptions | None = None) -> Recording:
    """Reads the files once, so that any fault in them is reported before work begins."""
    files = [Path(paths)] if isinstance(paths, Path | str) else [Path(path) for path in paths]
    options = options or ReadOptions()
    if not 1 <= len(files) <= len(SENSORS):
        raise ToeupError(f"{len(files)} files were given; give one recording, or one file for each sensor")
    if len(files) == 1 or not options.sensors:
        return Recording([ImuFile(path, options) for path in files])
    if len(options.sensors) != len(files):
        raise ToeupError("--sensor needs a word for each file, in their order, as in --sensor shank,foot")
    pairs = zip(files, options.sensors, strict=True)
    return Recording([ImuFile(path, replace(options, sensors=(sensor,))) for path, sensor in pairs])
