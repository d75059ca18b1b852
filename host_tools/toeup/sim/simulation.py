"""A leg walking with the whole firmware: main.py, the sensors' registers and the bridge's pins."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from toeup.errors import ToeupError
from toeup.measures import PHASES_PCT
from toeup.shim.rig import Rig
from toeup.sim.body import TICK_S, Leg, Stride
from toeup.sim.direct import STALLED_S, calibrate
from toeup.trace import Row

_CURVES_KEPT = 200


@dataclass
class Outcome:
    """The truth about each stride, and the first strides' curves at PHASES_PCT of the stride."""

    strides: list[Stride] = field(default_factory=list)
    pitch_deg: list[np.ndarray] = field(default_factory=list)
    width_us: list[np.ndarray] = field(default_factory=list)
    fault: str = ""  # on which the unit stopped
    ankle_deg: list[np.ndarray] = field(default_factory=list)


def simulate(
    new_leg: Callable[[], Leg],
    settings: Mapping[str, str],
    strides: int,
    outcome: Outcome,
    stimulated: bool = True,
    weights: bytes | None = None,
) -> Iterator[Row]:
    """Yield the trace of a walk, filling in `outcome` as it goes.

    `new_leg` is called twice and must mount its sensors alike: once for calibration, and once for the walk.
    """
    mountings = zip(("shank", "foot"), calibrate(new_leg()))
    calibration = {site: mounting.to_dict() for site, mounting in mountings if mounting}
    leg = new_leg()
    setup = "one_board" if "foot" in calibration else "shank_only"
    with Rig(leg, setup, settings, calibration=calibration, weights=weights) as rig:
        if stimulated:
            rig.shank.unit.start()
        period_s = 1 / rig.shank.unit.settings.frequency_hz
        for _ in range(strides):
            stride = _next_stride(rig, leg)
            if stride.pitch_deg and len(outcome.pitch_deg) < _CURVES_KEPT:
                times_s = stride.start_s + PHASES_PCT / 100 * (stride.end_s - stride.start_s)
                ticks_s = stride.start_s + TICK_S * np.arange(1, len(stride.pitch_deg) + 1)
                outcome.pitch_deg.append(np.interp(times_s, ticks_s, stride.pitch_deg))
                if stride.ankle_deg:
                    outcome.ankle_deg.append(np.interp(times_s, ticks_s, stride.ankle_deg))
                outcome.width_us.append(_widths_in_force(rig.pulses, period_s, times_s))
            outcome.strides.append(replace(stride, pitch_deg=[], ankle_deg=[]))
            if rig.rows[-1].state == "fault":
                outcome.fault = rig.rows[-1].fault
            yield from rig.rows
            # Neither the leg nor the rig may grow with a long walk.
            stride.pitch_deg.clear()
            stride.ankle_deg.clear()
            rig.rows.clear()
            del rig.pulses[:-10]  # the rig has run a little into the next stride


def _next_stride(rig: Rig, leg: Leg) -> Stride:
    seen = leg.strides[-1] if leg.strides else None
    # No stride is as short as this, and the rig is quicker when left to run.
    for _ in range(STALLED_S * 10):
        rig.run(0.1)
        if leg.strides and leg.strides[-1] is not seen:
            return leg.strides[-1]
    raise ToeupError(f"the leg took no stride for {STALLED_S} s; give it a script with enough walking")


def _widths_in_force(
    pulses: list[tuple[float, int, float]], period_s: float, times_s: np.ndarray
) -> np.ndarray:
    widths_us = np.zeros_like(times_s)
    for start_s, width_us, _ in pulses:
        widths_us[(start_s <= times_s) & (times_s < start_s + period_s + TICK_S)] = width_us
    return widths_us
