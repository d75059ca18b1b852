"""The trace: what the firmware decided on each 10 ms tick."""

from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from toeup.files.output import whole


class Row(NamedTuple):
    time_s: float
    event: str
    pitch_deg: float | None  # None without foot data
    emg: float
    pulse_us: int
    state: str
    fault: str
    mode: str
    current_ma: int
    target_pitch_deg: float
    aim: str  # which of the two targets is in force
    target_ankle_deg: float
    ankle_deg: float | None  # None without foot data, or without a calibrated shank


def write_trace(path: Path, rows: Iterable[Row]) -> None:
    # Every text cell is one of the firmware's own words, so none needs quoting.
    with whole(path, "w") as file:
        file.write(",".join(Row._fields) + "\n")
        for time_s, event, pitch_deg, emg, *others, ankle_deg in rows:
            pitch, ankle = ("" if angle_deg is None else angle_deg for angle_deg in (pitch_deg, ankle_deg))
            file.write(f"{round(time_s, 6)},{event},{pitch},{emg:.4f},{','.join(map(str, others))},{ankle}\n")
