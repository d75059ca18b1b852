"""One stride: from the shank's angles to the path of the ankle and the support of the foot.

Hip and knee carry the ankle along the path that would give a healthy ankle `lift_m` of toe clearance.
What the wearer's own foot then does is up to ankle.py.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from toeup.sim.actor import Actor
from toeup.sim.body import TICK_S, Stride
from toeup.sim.pose import FREE, HEEL_M, KNEE_M, LANDING, PLANTED, TOE_M, Pose, ease, smoothed, turned

# Standard deviations from stride to stride, at a `variation` of 1.
_LIFT_SD = 0.15
_RESPONSE_SD = 0.03
_WEAK_RESPONSE = (0.6, 0.8)

_SMOOTHING_TICKS = 4  # on each side
_PUSH_OFF_DEG_M = -8  # for each metre of stride
_PIVOT_SHARE = 0.28  # of a turn, which is made on the ball of the foot
_CLEARING = (0.25, 0.8)  # of the time in the air


@dataclass
class Path:
    """The shank's angle on each tick of a stride's three parts, and where the stride leads."""

    kind: str
    push_deg: list[float]  # from mid-stance to the start of the forward swing
    swing_deg: list[float]  # to heel strike
    load_deg: list[float]  # to mid-stance
    length_m: float
    rise_m: float = 0.0
    slope_deg: float = 0.0  # of the floor where the foot lands
    turn_deg: float = 0.0
    lift: float = 1.0  # multiple of the wearer's usual
    trips: bool = False
    stiff: bool = False  # the knee does not bend

    @cached_property
    def push_off_deg(self) -> float:
        """The ankle's angle as the toe leaves the floor."""
        return -0.8 * self.push_deg[-1] if self.stiff else _PUSH_OFF_DEG_M * self.length_m

    @cached_property
    def pivot_m(self) -> complex:
        """The end of a healthy foot that lands first."""
        return HEEL_M if self.swing_deg[-1] > self.slope_deg else TOE_M

    def landed_m(self, start: Pose, foot_deg: float) -> complex:
        """Where the ankle is when the foot has landed and stands at `foot_deg`."""
        rocker_m = turned(self.pivot_m, self.slope_deg) - turned(self.pivot_m, foot_deg)
        return start.ankle_m + complex(self.length_m, self.rise_m) + rocker_m


def take(actor: Actor, path: Path) -> Iterator[Pose]:
    """The poses of one stride, whose truth is kept in `actor.stride` meanwhile."""
    patient, rng, start = actor.patient, actor.rng, actor.pose
    pushed, swung = len(path.push_deg), len(path.swing_deg)
    toe_off = pushed - (1 if path.stiff else min(round(0.15 * swung), pushed // 4))
    actor.stride = _begin(actor, path, toe_off)
    lift_m = path.lift * patient.lift_mm / 1000 * (1 + rng.gauss(0, _LIFT_SD * patient.variation))
    # Motion out of the plane of walking grows with the stride, and no two strides share it.
    roll_deg, toe_out_deg, twist_deg = (path.length_m * rng.gauss(mean, 1) for mean in (-4, -5, 5))
    impact = rng.uniform(0.7, 1.3) * (0.3 + 0.25 * path.length_m / (swung * TICK_S))
    knocks = {pushed + swung: impact}
    if path.trips:
        knocks[pushed + swung // 3] = 1.5

    poses = list(_push_off(start, path, toe_off))
    poses += _swing(
        start, path, poses[-1], path.push_deg[toe_off:] + path.swing_deg, lift_m, roll_deg, toe_out_deg
    )
    poses += _load(start, path)
    # A leg has mass: its path has none of the corners that planning it in three parts leaves.
    reach = min(_SMOOTHING_TICKS, len(path.load_deg) // 4)
    ankles_m = smoothed(smoothed([pose.ankle_m for pose in poses], reach), reach)
    for tick, (pose, ankle_m) in enumerate(zip(poses, ankles_m)):
        if tick in knocks:
            actor.shank.knock(knocks[tick])
            actor.foot.knock(knocks[tick])
        phase = math.pi * (tick + 1) / len(poses)
        yield Pose(pose.shank_deg, ankle_m, *pose[2:-1], twist_deg * math.sin(phase) * math.sin(3 * phase))
    actor.shank_dps = (poses[-1].shank_deg - poses[-2].shank_deg) / TICK_S


def _push_off(start: Pose, path: Path, toe_off: int) -> Iterator[Pose]:
    """The foot lies flat, and then rolls over its toe."""
    heel_off = max(0, len(path.push_deg) - round(1.1 * len(path.swing_deg)))
    toe_m = start.ankle_m + turned(TOE_M, start.foot_deg)
    for tick, shank_deg in enumerate(path.push_deg[:toe_off], 1):
        rolled = ease(max(0.0, (tick - heel_off) / (toe_off - heel_off)) ** 1.8)
        foot_deg = start.foot_deg + rolled * min(0.0, shank_deg + path.push_off_deg - start.foot_deg)
        heading_deg = start.heading_deg + _PIVOT_SHARE * path.turn_deg * rolled
        yield Pose(shank_deg, toe_m - turned(TOE_M, foot_deg), foot_deg, PLANTED, 0.0, heading_deg)


def _swing(
    start: Pose,
    path: Path,
    last: Pose,
    angles: list[float],
    lift_m: float,
    roll_deg: float,
    toe_out_deg: float,
) -> Iterator[Pose]:
    """The knee sets how far forward the ankle is, and a healthy foot's clearance sets how high."""
    knee_m = last.ankle_m + turned(KNEE_M, last.shank_deg)
    knee_travel_m = path.landed_m(start, angles[-1]) + turned(KNEE_M, angles[-1]) - knee_m
    for tick, shank_deg in enumerate(angles, 1):
        air = tick / len(angles)
        gone, arc = ease(air), math.sin(math.pi * air) ** 2
        # A bending knee leads the swing; a stiff one keeps pace with it.
        share = (
            (shank_deg - last.shank_deg) / (angles[-1] - last.shank_deg)
            if path.stiff
            else air * (1.4 - 0.4 * air)
        )
        forward_m = knee_m + knee_travel_m * share - turned(KNEE_M, shank_deg)

        healthy_deg = shank_deg + path.push_off_deg * (1 - ease(air / 0.55))
        slope_deg = start.foot_deg + (path.slope_deg - start.foot_deg) * gone
        pivot_m = TOE_M + (path.pivot_m - TOE_M) * ease(2 * air - 1)
        flat_m = start.ankle_m.imag + path.rise_m * gone
        up_m = flat_m + (turned(pivot_m, slope_deg) - turned(pivot_m, healthy_deg)).imag + lift_m * _lift(air)

        heading_deg = last.heading_deg + (1 - _PIVOT_SHARE) * path.turn_deg * gone + toe_out_deg * arc
        floor_m = flat_m + turned(TOE_M, slope_deg).imag
        clearing = _CLEARING[0] <= air <= _CLEARING[1]
        ankle_m = complex(forward_m.real, up_m)
        yield Pose(shank_deg, ankle_m, 0.0, FREE, roll_deg * arc, heading_deg, floor_m, clearing)


def _load(start: Pose, path: Path) -> Iterator[Pose]:
    """The ankle rocks forward over whichever end of the foot landed."""
    landing_deg, settling_ticks = path.swing_deg[-1], min(10, len(path.load_deg) // 2)
    for tick, shank_deg in enumerate(path.load_deg, 1):
        ankle_m = path.landed_m(
            start, landing_deg + (path.slope_deg - landing_deg) * ease(tick / settling_ticks)
        )
        yield Pose(shank_deg, ankle_m, path.slope_deg, LANDING, 0.0, start.heading_deg + path.turn_deg)


def _lift(air: float) -> float:
    """The bending knee raises the toe early. It dips to 1 in mid-swing, and comes down at some speed."""
    return (1.6 * ease(air / 0.25) - 0.6 * ease((air - 0.25) / 0.3)) * (1 - max(0.0, (air - 0.7) / 0.3) ** 2)


def _begin(actor: Actor, path: Path, toe_off: int) -> Stride:
    patient, rng = actor.patient, actor.rng
    weak = rng.random() < patient.weak_share
    actor.response = 1 + rng.gauss(0, _RESPONSE_SD * patient.variation)
    if weak:
        actor.response *= rng.uniform(*_WEAK_RESPONSE)
    actor.stride_count += 1

    swing = path.swing_deg
    swing_start = len(path.push_deg)
    mid_swing = swing_start + 1 + max(range(1, len(swing) - 1), key=lambda i: swing[i + 1] - swing[i - 1])
    heel_strike = swing_start + len(swing)
    ticks = (0, toe_off, swing_start, mid_swing, heel_strike, heel_strike + len(path.load_deg))
    start_s, toe_off_s, swing_s, mid_s, strike_s, end_s = ((actor.tick + tick) * TICK_S for tick in ticks)
    return Stride(
        actor.stride_count, path.kind, start_s, toe_off_s, swing_s, mid_s, strike_s, end_s, weak=weak
    )
