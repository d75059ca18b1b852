"""Runs the whole firmware on a recording, and gives what it decided on each tick."""

import contextlib
import itertools
from collections import deque
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

from fes.errors import Refused
from fes.gait.calibration import Calibrator
from fes.unit import faults
from toeup.body import to_sample
from toeup.files.recording import Recording
from toeup.shim.rig import Rig
from toeup.trace import Row

CALIBRATION_TICKS = 2000
_BATCH_TICKS = 10  # how often a unit that a fault has stopped is offered a restart
_MOST_WARNINGS = 5

Step = tuple[Sequence[float] | None, Sequence[float] | None]
Warn = Callable[[str], None]

_REMEDIES = {
    "shank_imu": "the shank sensor's values are frozen or zero; no new step is served until they vary again",
    "foot_lost": "the foot sensor's values are frozen or zero; pitch is empty until they vary again",
}


class _Playback:
    """A body that pulses do not move."""

    def __init__(self) -> None:
        self.queue: deque[Step] = deque()
        self._last: Step = (None, None)

    def step(self) -> Step:
        if self.queue:
            self._last = self.queue.popleft()
        return self._last

    def pulse(self, start_s: float, width_us: float, current_ma: float) -> None:
        pass


def _ticks(recording: Recording) -> Iterator[tuple[float, Step]]:
    for chunk in recording.chunks():
        shank, foot = (
            itertools.repeat(None) if one is None else one.tolist() for one in (chunk.shank, chunk.foot)
        )
        yield from zip(chunk.time_s.tolist(), zip(shank, foot, strict=False), strict=False)


def _mounting(recording: Recording, site: str) -> dict[str, Any]:
    """From the first 20 s, or from as much more as it takes to see a walk. Raises Refused."""
    calibrator, ticks = Calibrator(site == "foot"), 0
    for _, step in _ticks(recording):
        calibrator.add(to_sample(step[site == "foot"] or ()))
        ticks += 1
        if ticks >= CALIBRATION_TICKS and calibrator.ready:
            with contextlib.suppress(Refused):
                return calibrator.result().to_dict()
            calibrator, ticks = Calibrator(site == "foot"), 0  # that was some other movement
    return calibrator.result().to_dict()


def _calibrate(recording: Recording, warn: Warn) -> dict[str, Any]:
    calibration = {}
    for site in itertools.compress(("shank", "foot"), (recording.has_shank, recording.has_foot)):
        try:
            calibration[site] = _mounting(recording, site)
        except Refused:
            lack = "pulses" if site == "shank" else "pitch"
            warn(
                f"the trace has no {lack}, as the {site} sensor shows no walk to calibrate from; "
                "use a recording with ten steps or more in a row"
            )
    return calibration


def replay(
    recording: Recording, settings: Mapping[str, object], weights: bytes | None = None, *, warn: Warn
) -> Iterator[Row]:
    """One row for each tick. `settings` lie over the paper's fitting; `warn` hears of each fault."""
    calibration = _calibrate(recording, warn)
    setup = "foot_only" if not recording.has_shank else "one_board" if "foot" in calibration else "shank_only"
    rows = _run(_ticks(recording), setup, settings, calibration, weights)
    return _telling_faults(rows, warn)


def _run(
    ticks: Iterator[tuple[float, Step]],
    setup: str,
    settings: Mapping[str, object],
    calibration: dict[str, Any],
    weights: bytes | None,
) -> Iterator[Row]:
    body = _Playback()
    first = next(ticks)
    body.queue.append(first[1])
    times_s = deque([first[0]])
    with Rig(body, setup, settings, calibration=calibration, weights=weights) as rig:
        unit = next(iter(rig.boards.values())).unit
        for board in rig.boards.values():
            board.flash.stalls = False  # or each save in a rest would blank a tenth of a second
        stimulates = "shank" in calibration
        if stimulates:
            unit.start()
        while times_s:
            # Keep ahead of the unit, which a stall can carry past the end of a batch.
            for time_s, step in itertools.islice(ticks, 10 * _BATCH_TICKS - len(times_s)):
                times_s.append(time_s)
                body.queue.append(step)
            unit.idle_ticks = 0  # it must not fall asleep
            if stimulates and not unit.armed:
                with contextlib.suppress(Refused):
                    unit.start()
            rig.run(_BATCH_TICKS / 100)
            for row in rig.rows[: len(times_s)]:
                yield Row(times_s.popleft(), *row[1:])
            rig.rows.clear()
            rig.pulses.clear()


def _telling_faults(rows: Iterator[Row], warn: Warn) -> Iterator[Row]:
    fault, count = "", 0
    for row in rows:
        if row.fault != fault:
            fault = row.fault
            count += bool(fault)
            if fault and count <= _MOST_WARNINGS:
                remedy = _REMEDIES.get(fault) or faults.remedy(fault)
                warn(f"fault at {row.time_s:.2f} s: {remedy}")
        yield row
    if count > _MOST_WARNINGS:
        warn(f"{count} faults in all; the trace's fault column has them")
