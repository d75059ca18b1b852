"""Scores the firmware's events and pulses against a recording's reference swings. Times are in ticks."""

from collections.abc import Sequence
from dataclasses import dataclass, field, fields

import numpy as np

PERIOD_TICKS = 5  # between pulses, at the paper's 20 Hz
_LATE_TICKS = 10  # past a swing's end, within which a mid_swing is still that swing's
_ONSET_TICKS = 2
_AFTER_TICKS = 30
_BEFORE_TICKS = 25
REST_TICKS = 250


@dataclass
class StepScore:
    """Each list has one entry for each swing, or stance, to which its measure applies."""

    found: list[bool] = field(default_factory=list)
    mid_swing_ticks: list[int] = field(default_factory=list)
    heel_strike_ticks: list[int] = field(default_factory=list)
    covered: list[bool] = field(default_factory=list)
    first_covered: list[bool] = field(default_factory=list)
    quiet: list[bool] = field(default_factory=list)
    extra_ticks: list[int] = field(default_factory=list)  # of each mid_swing that is no swing's

    def __add__(self, other: "StepScore") -> "StepScore":
        return StepScore(*(getattr(self, one.name) + getattr(other, one.name) for one in fields(self)))


def share(hits: Sequence[bool]) -> str:
    return f"{np.mean(hits):.1%} ({sum(hits)}/{len(hits)})" if hits else "-"


def reference_swings(ref_event: Sequence[str] | np.ndarray) -> list[tuple[int, int, int]]:
    """The start, peak and end of each swing that has all three."""
    marks = [(tick, word) for tick, word in enumerate(ref_event) if word]
    return [
        (start[0], peak[0], end[0])
        for start, peak, end in zip(marks, marks[1:], marks[2:], strict=False)
        if (start[1], peak[1], end[1]) == ("swing_start", "mid_swing", "swing_end")
    ]


def is_covered(pulses: np.ndarray, start: int, end: int) -> bool:
    """Whether a train was running by the onset, and no pulse then failed to come before `end`."""
    onset = start + _ONSET_TICKS
    train = pulses[(pulses > onset - PERIOD_TICKS) & (pulses <= end)]
    return bool(len(train) and train[0] <= onset and np.diff(train, append=end).max() <= PERIOD_TICKS)


def score_steps(
    swings: Sequence[tuple[int, int, int]], events: Sequence[str], widths_us: Sequence[int]
) -> StepScore:
    """`events` and `widths_us` are a trace's columns."""
    peaks, strikes = (np.flatnonzero(np.array(events) == name) for name in ("mid_swing", "heel_strike"))
    pulses = np.flatnonzero(widths_us)
    score = StepScore(extra_ticks=peaks.tolist())
    last_end = None
    for start, peak, end in swings:
        decided = next((tick for tick in score.extra_ticks if start <= tick <= end + _LATE_TICKS), None)
        score.found.append(decided is not None)
        if decided is not None:
            score.extra_ticks.remove(decided)
            score.mid_swing_ticks.append(decided - peak)
            score.heel_strike_ticks += (strikes[strikes > decided][:1] - end).tolist()
        score.covered.append(is_covered(pulses, start, end))
        if last_end is None or start - last_end > REST_TICKS:
            score.first_covered.append(score.covered[-1])
        if last_end is not None and last_end + _AFTER_TICKS <= start - _BEFORE_TICKS:
            during = (pulses >= last_end + _AFTER_TICKS) & (pulses <= start - _BEFORE_TICKS)
            score.quiet.append(not during.any())
        last_end = end
    return score
