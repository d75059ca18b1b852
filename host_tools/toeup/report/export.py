"""A row for each stride of some walks, for a spreadsheet or a statistics package."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from toeup.files.output import csv_writer
from toeup.label import Label
from toeup.report.sources import Walk

_MEASURES = (
    "time_s stride_s swing_s stance_s cadence_per_min peak_pitch_deg target_pitch_deg mid_swing_ankle_deg "
    "landing_ankle_deg target_ankle_deg mean_width_us widest_us charge_uc"
).split()


def write_strides(path: Path, walks: Sequence[Walk]) -> None:
    with csv_writer(path, ("walk", *Label._fields, "stride", *_MEASURES, "incomplete")) as writer:
        for walk in walks:
            table = np.column_stack([getattr(walk.strides, name) for name in (*_MEASURES, "incomplete")])
            for number, (*values, incomplete) in enumerate(table.tolist(), 1):
                cells = ("" if np.isnan(value) else round(value, 2) + 0.0 for value in values)
                writer.writerow((walk.name, *walk.label, number, *cells, int(incomplete)))
