"""Replays one reference recording through the whole firmware, and scores the trace."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
from scipy.spatial.transform import Rotation

from toeup.files.notes import note
from toeup.files.options import ReadOptions
from toeup.files.recording import Chunk, Recording, open_recording
from toeup.replay import replay
from toeup.studies.evaluate_daily import DailyScore, score_day
from toeup.studies.evaluate_pitch import other_pitches_deg
from toeup.studies.evaluate_scores import StepScore, reference_swings, score_steps
from toeup.trace import Row

_MOST_BIAS_DPS = 20


class _Loaded(Recording):
    def __init__(self, walk: Chunk) -> None:
        self._walk = walk
        self.has_shank, self.has_foot = walk.shank is not None, walk.foot is not None

    def chunks(self) -> Iterator[Chunk]:
        yield self._walk


def load(path: Path, seed: int | None = None) -> Chunk:
    """With a seed, each sensor is turned at random and its gyro given a bias of up to 20 deg/s an axis."""
    walk = open_recording(path, ReadOptions(accept=("clipping",))).load(references=True)
    if seed is None:
        return walk
    rng = np.random.default_rng([seed, *path.name.encode()])

    def remount(motion: np.ndarray | None) -> np.ndarray | None:
        if motion is None:
            return None
        turn = Rotation.random(rng=rng).as_matrix()
        bias_dps = rng.uniform(-_MOST_BIAS_DPS, _MOST_BIAS_DPS, 3)
        return np.hstack([motion[:, :3] @ turn, motion[:, 3:] @ turn + bias_dps])

    return replace(walk, shank=remount(walk.shank), foot=remount(walk.foot))


def _trace(name: str, walk: Chunk, mode: str) -> list[Row]:
    return list(replay(_Loaded(walk), {"mode": mode}, warn=lambda text: note(f"{name}: {text}")))


def step_score(name: str, walk: Chunk, mode: str, with_foot: bool) -> StepScore:
    assert walk.ref_event is not None
    rows = _trace(name, walk if with_foot else replace(walk, foot=None), mode)
    events, widths_us = [row.event for row in rows], [row.pulse_us for row in rows]
    return score_steps(reference_swings(walk.ref_event), events, widths_us)


def daily_score(name: str, walk: Chunk) -> DailyScore:
    assert walk.ref_event is not None and walk.ref_activity is not None
    rows = _trace(name, walk, "adaptive")
    stopped = any(row.state == "fault" for row in rows)
    return score_day(
        reference_swings(walk.ref_event), walk.ref_activity, [row.pulse_us for row in rows], stopped
    )


def pitch_errors_deg(name: str, walk: Chunk) -> dict[str, float]:
    """The RMS error of our filter and of the others, over every tick that has a reference."""
    assert walk.foot is not None and walk.ref_pitch_deg is not None
    # A tick without a pitch counts as reading zero, so that no filter gains by silence.
    ours = np.array([row.pitch_deg or 0.0 for row in _trace(name, walk, "adaptive")])
    return {
        method: float(np.sqrt(np.nanmean((pitch_deg - walk.ref_pitch_deg) ** 2)))
        for method, pitch_deg in ({"toeup": ours} | other_pitches_deg(walk.foot)).items()
    }
