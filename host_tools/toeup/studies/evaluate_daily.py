"""Scores pulses in daily life, by a recording's `ref_activity`. Times are in ticks."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from toeup.studies.evaluate_scores import PERIOD_TICKS, REST_TICKS, is_covered, share

FIRST = "first steps"
SLOW = "strides over 1.8 s"
_UNSCORED = "join"
_SLOW_TICKS = 180


@dataclass
class DailyScore:
    """By activity. A first step is also counted under `FIRST`. A stray burst touches no swing."""

    covered: dict[str, list[bool]] = field(default_factory=lambda: defaultdict(list))
    strays: Counter[str] = field(default_factory=Counter)
    ticks: Counter[str] = field(default_factory=Counter)
    stopped: bool = False


def score_day(
    swings: Sequence[tuple[int, int, int]], activities: np.ndarray, widths_us: Sequence[int], stopped: bool
) -> DailyScore:
    """The swings of a recording whose median stride is very slow are counted under `SLOW` alone."""
    score = DailyScore(ticks=Counter(activities.tolist()), stopped=stopped)
    pulses = np.flatnonzero(widths_us)
    slow = len(swings) > 1 and np.median(np.diff([start for start, _, _ in swings])) > _SLOW_TICKS
    swinging = np.zeros(len(widths_us), bool)
    last_end = -REST_TICKS - 1
    for start, peak, end in swings:
        swinging[start : end + 1] = True
        if activities[peak] != _UNSCORED:
            covered = is_covered(pulses, start, end)
            score.covered[SLOW if slow else str(activities[peak])].append(covered)
            if start - last_end > REST_TICKS and "stand" in activities[max(0, start - REST_TICKS) : start]:
                score.covered[FIRST].append(covered)
        last_end = end
    for burst in np.split(pulses, np.flatnonzero(np.diff(pulses) > 2 * PERIOD_TICKS) + 1):
        if len(burst) and not swinging[burst[0] : burst[-1] + 1].any():
            score.strays[str(activities[burst[0]])] += 1
    del score.ticks[_UNSCORED], score.strays[_UNSCORED]
    return score


def daily_rows(scores: Mapping[str, DailyScore]) -> Iterator[list[str]]:
    """Source, activity, covered, worst recording, strays, minutes. A file's name begins with its source."""
    sources = defaultdict(list)
    for name, score in scores.items():
        sources[re.split("[_-]", name.rpartition("/")[2])[0]].append(score)
    for source, group in [*sources.items(), ("all", list(scores.values()))]:
        for activity in sorted({name for score in group for name in (*score.covered, *score.ticks)}):
            hits = [score.covered[activity] for score in group if score.covered.get(activity)]
            minutes = sum(score.ticks[activity] for score in group) / 6000
            yield [
                source,
                activity,
                share(sum(hits, [])),
                share(min(hits, key=np.mean, default=[])),
                str(sum(score.strays[activity] for score in group)) if minutes else "-",
                f"{minutes:.1f}" if minutes else "-",
            ]
