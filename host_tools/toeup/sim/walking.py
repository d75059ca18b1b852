"""Activities made of steps, and changes that befall a wearer between two of them."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from toeup.sim.actor import Actor
from toeup.sim.body import TICK_S
from toeup.sim.pose import Pose, ease
from toeup.sim.resting import rise
from toeup.sim.sensor import AXES
from toeup.sim.stride import Path, take

if TYPE_CHECKING:
    from toeup.sim.actor import Activity

FRONT_SHARE = 0.29  # of the shank's sweep, which lies ahead of the vertical
LENGTH_M_DEG = 0.017  # stride length for each degree of sweep

# Standard deviations from stride to stride, at a `variation` of 1.
_STANCE_SD = 0.03
_SWING_SD = 0.04
_BACK_SD_DEG = 1.0
_FRONT_SD_DEG = 0.85
_LATE_SD_DEG = 1.1  # more of the same, which arises in the last third of the swing
_PACE_SD = 0.02  # of both size and speed, wandering over some ten strides
_PACE_KEPT = 0.9


@dataclass(frozen=True)
class _Style:
    """How a kind of step differs from the wearer's level stride."""

    kind: str
    size: float = 1.0
    duration: float = 1.0
    lift: float = 1.0
    turn_deg: float = 0.0
    slope_deg: float = 0.0
    rise_m: float = 0.0
    angles_deg: tuple[float, float, float] | None = None  # shank at swing start, landing and mid-stance
    swing: float = 1.0  # multiple of the swing's share of the stride
    stiff: bool = False


def walk(strides: int | None = None) -> Activity:
    """Level walking, for ever if no number is given. From rest, the first stride is a shorter `start`."""
    return _steps(_Style("walk"), strides)


def stop() -> Activity:
    """The short step that brings the feet together."""
    return _steps(_Style("stop", size=0.55), 1)


def turn(angle_deg: float = 180, strides: int = 3, size: float = 0.6) -> Activity:
    """A walker who turns without slowing takes steps of `size` 0.9."""
    return _steps(_Style("turn", size=size, duration=1.1, turn_deg=angle_deg / strides), strides)


def stiff_leg(strides: int) -> Activity:
    """As in a brace: the shank rolls evenly over the foot, and then swings from the hip with no push-off."""
    return _steps(_Style("stiff", size=0.78, duration=1.4, lift=1.5, stiff=True), strides)


def shuffle(strides: int) -> Activity:
    return _steps(_Style("shuffle", size=0.3, duration=0.85, lift=0.7), strides)


def ramp(strides: int, slope_deg: float = 6) -> Activity:
    """Uphill, or downhill if the slope is negative."""
    return _steps(_Style("ramp", size=0.92, duration=1.05, slope_deg=slope_deg), strides)


def stairs(strides: int, up: bool = True) -> Activity:
    """Foot over foot, so two treads a stride."""
    rise_m, angles_deg, swing = (0.34, (-47, -16, -7), 0.75) if up else (-0.34, (-56, 2, -14), 1)
    style = _Style("stairs", duration=1.2, lift=2, rise_m=rise_m, angles_deg=angles_deg, swing=swing)
    return _steps(style, strides)


def stumble() -> Activity:
    """The foot is caught early in its swing, then thrown forward."""
    return _steps(_Style("stumble", size=1.1, lift=1.5), 1)


def change(**factors: float) -> Activity:
    """Multiply traits of the patient from now on, as in `change(strength_nm=0.7)`."""

    def perform(actor: Actor) -> tuple[()]:
        traits = {name: getattr(actor.patient, name) * factor for name, factor in factors.items()}
        actor.patient = replace(actor.patient, **traits)
        return ()

    return perform


def turn_strap(shank_deg: float = 0, foot_deg: float = 0, about: str = "up") -> Activity:
    """The shank's sensor slips round the leg, or the foot's swivels on the shoe.

    About `left` a sensor tips, so that a positive angle reads as toe up. About `forward` it leans sideways.
    """
    if about not in AXES:
        raise ValueError(f"a strap turns about {', '.join(AXES)}, not {about!r}")

    def perform(actor: Actor) -> tuple[()]:
        actor.shank.turn_strap(shank_deg, about)
        actor.foot.turn_strap(foot_deg, about)
        return ()

    return perform


def leave_foot_unit(left: bool = True) -> Activity:
    """The foot's sensor lies on the floor from now on, or is worn again."""

    def perform(actor: Actor) -> tuple[()]:
        actor.foot.worn = not left
        return ()

    return perform


def _steps(style: _Style, strides: int | None) -> Activity:
    def perform(actor: Actor) -> Iterator[Pose]:
        yield from rise(actor)
        for _ in itertools.count() if strides is None else range(strides):
            starting = style.kind == "walk" and not actor.shank_dps
            yield from take(actor, _plan(actor, _Style("start", size=0.7) if starting else style))

    return perform


def _plan(actor: Actor, style: _Style) -> Path:
    patient, rng = actor.patient, actor.rng

    def scatter(deviation: float) -> float:
        return rng.gauss(0, deviation * patient.variation)

    actor.pace = _PACE_KEPT * actor.pace + rng.gauss(0, math.sqrt(1 - _PACE_KEPT**2))
    pace = 1 + actor.pace * _PACE_SD * patient.variation
    sweep_deg = patient.sweep_deg * style.size * pace
    lean_deg = -abs(style.slope_deg) / 3
    level_deg = ((FRONT_SHARE - 1) * sweep_deg + lean_deg, FRONT_SHARE * sweep_deg + lean_deg, lean_deg)
    back_deg, front_deg, end_deg = style.angles_deg or (
        (-sweep_deg / 2, sweep_deg / 2, 0) if style.stiff else level_deg
    )
    back_deg += scatter(_BACK_SD_DEG * style.size)
    front_deg += scatter(_FRONT_SD_DEG * style.size)

    stride_ticks = patient.stride_s * style.duration / pace / TICK_S
    swing_share = patient.swing_share * style.swing
    stance_ticks = stride_ticks * (1 - swing_share) * (1 + scatter(_STANCE_SD))
    swing_ticks = round(stride_ticks * swing_share * (1 + scatter(_SWING_SD)))
    # Going up, the knee straightens over the planted foot for over half the stance.
    climbing = style.rise_m > 0
    push_ticks, load_ticks = (
        round(share * stance_ticks) for share in ((0.45, 0.55) if climbing else (0.6, 0.4))
    )
    # Rolling over the planted foot, the shank never quite stops. A closing step all but does.
    rolling_deg = -0.4 * sweep_deg / stance_ticks * (0.1 if style.kind == "stop" else 1)

    # The trough of the rate comes about a third of a swing before the swing.
    powers = (0.2, 0.2) if style.stiff else (2 if climbing else push_ticks / (0.32 * swing_ticks) - 1, 1)
    push = _lobe(actor.pose.shank_deg, back_deg, push_ticks, powers, first_deg=actor.shank_dps * TICK_S)
    skew = rng.uniform(0.95, 1.35)
    if style.kind == "stumble":
        caught_deg = back_deg + 0.3 * (front_deg - back_deg)
        swing = _lobe(back_deg, caught_deg, round(0.45 * swing_ticks), (1, 0.4))
        swing += _lobe(caught_deg, caught_deg - 5, round(0.25 * swing_ticks), (1, 1))
        swing += _lobe(caught_deg - 5, front_deg, round(0.7 * swing_ticks), (1, 1))
    else:
        swing = _lobe(back_deg, front_deg, swing_ticks, (skew, 1))
    late_deg = scatter(_LATE_SD_DEG * style.size)
    swing = [angle + late_deg * ease(3 * tick / len(swing) - 2) for tick, angle in enumerate(swing, 1)]
    load = _lobe(
        swing[-1],
        end_deg,
        load_ticks,
        (0.4, 0.4) if climbing or style.stiff else (1, 4),
        last_deg=rolling_deg,
    )

    length_m = 0.56 if style.rise_m else LENGTH_M_DEG * sweep_deg
    rise_m = style.rise_m + length_m * math.tan(math.radians(style.slope_deg))
    trips = style.kind == "stumble"
    where = length_m, rise_m, style.slope_deg, style.turn_deg
    return Path(style.kind, push, swing, load, *where, style.lift, trips, style.stiff)


def _lobe(
    from_deg: float,
    to_deg: float,
    ticks: int,
    powers: tuple[float, float],
    first_deg: float = 0,
    last_deg: float = 0,
) -> list[float]:
    """Angles whose rate is one hump, u^p (1-u)^q, joined to given steps at its first and last ticks."""
    phases = [(tick + 0.5) / ticks for tick in range(ticks)]
    base = [first_deg * (1 - u**8) + last_deg * (1 - (1 - u) ** 8) for u in phases]
    hump = [u ** powers[0] * (1 - u) ** powers[1] for u in phases]
    scale = (to_deg - from_deg - sum(base)) / sum(hump)
    return list(itertools.accumulate((b + scale * h for b, h in zip(base, hump)), initial=from_deg))[1:]
