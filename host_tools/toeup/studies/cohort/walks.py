"""A worker, perhaps on PyPy: reads one JSON job a line, and takes that wearer's walks."""

from __future__ import annotations

import json
import sys
from typing import Any

from fes.errors import Refused
from toeup.errors import ToeupError
from toeup.studies.cohort import ankle_walks, parts, pitch_walks
from toeup.studies.cohort.subject import Subject

_METHODS: dict[str, Any] = {
    "errors": pitch_walks.errors,
    "compare": pitch_walks.compare,
    "track": pitch_walks.track,
    "endure": pitch_walks.endure,
    "track_ankle": ankle_walks.track,
    "endure_ankle": ankle_walks.endure,
    "remove_each": parts.remove_each,
}


def perform(job: dict[str, Any]) -> dict[str, Any]:
    """A wearer who cannot be set up gives the reason instead of a result."""
    try:
        subject = Subject(**job["subject"])
    except (Refused, ToeupError) as error:
        return {"refused": str(error)}
    return {"result": _METHODS[job["method"]](subject, *job["arguments"])}


if __name__ == "__main__":
    for line in sys.stdin:
        print(json.dumps(perform(json.loads(line))), flush=True)
