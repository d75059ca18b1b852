"""Takes each part of the law of `adaptive` out in turn, to show what it adds."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any
from unittest import mock

from fes.control import adaptive, learning
from fes.control.network import Network
from toeup.sim.walking import turn_strap
from toeup.studies.cohort import ankle_walks, pitch_walks
from toeup.studies.cohort.ankle_walks import ANKLE, summary
from toeup.studies.cohort.subject import BEFORE, STRIDES, Subject

WHOLE = "Nothing"
# Its mean over the swings of the cohort of seed 1.
_USUAL_LEVEL = 384
_STEEP = {"recruitment_us": 25.0}
_BLIND_STRIDES = 12

# What is taken out: the names that are replaced, and by what.
PARTS: dict[str, list[tuple[object, str, object]]] = {
    WHOLE: [],
    "The network, for a constant": [(Network, "level", lambda self: _USUAL_LEVEL)],
    "The network": [(adaptive, "_NETWORK_SHARE", 0)],
    "`shape`": [(learning, "_SHAPE_GAIN", 0)],
    "The landing forecast": [(adaptive, "_TRUST", 0)],
    "`span`": [(learning, "_MOST_SPAN_CDEG", 1400)],
    "The toe-clearance floor": [(adaptive, "_FLOOR", 0)],
    "Proportional feedback": [(adaptive, "_KP", 0)],
    "Integral feedback": [(adaptive, "_KI", 0)],
    "Derivative feedback": [(adaptive, "_KD", 0)],
    "Learning from the feedback": [(learning, "_FEEDBACK_SHARE", 0)],
}


@contextmanager
def without(part: str) -> Iterator[None]:
    with ExitStack() as stack:
        for owner, name, value in PARTS[part]:
            stack.enter_context(mock.patch.object(owner, name, value))
        yield


def _walks(subject: Subject, aims_at_pitch: bool) -> dict[str, Any]:
    blind = subject.start(ANKLE)
    blind.foot_lost = True
    result: dict[str, Any] = {
        "level": summary(subject.start(ANKLE).walk(STRIDES)),
        "steep": summary(subject.start(ANKLE, traits=_STEEP).walk(STRIDES // 2)),
        "blind": summary(blind.walk(_BLIND_STRIDES)),
        "misled": summary(subject.start(ANKLE, [turn_strap(foot_deg=180)]).walk(BEFORE + 3)[BEFORE:]),
    }
    if aims_at_pitch:
        result["pitch"] = pitch_walks.errors(subject, {}, STRIDES)
    return result | (ankle_walks.change_speed(subject) if subject.modelled else {})


def remove_each(subject: Subject) -> dict[str, Any] | None:
    if ankle_walks.reserve_deg(subject) < 0:
        return None
    reaches_pitch = pitch_walks.reserve_deg(subject, STRIDES) >= 0
    results = {}
    for part in PARTS:
        with without(part):
            results[part] = _walks(subject, reaches_pitch)
    return results
