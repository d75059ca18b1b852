"""Activities that are not walking. The stimulator should stay silent through all of them."""

from __future__ import annotations

import cmath
import itertools
import math
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING

from toeup.sim.actor import Actor
from toeup.sim.body import TICK_S
from toeup.sim.pose import FREE, KNEE_M, LANDING, PLANTED, TOE_M, Pose, ease, turned

if TYPE_CHECKING:
    from toeup.sim.actor import Activity

    # The pose at a time, from the posture held and a size that fades in from 0 to 1 and out again.
    _Motion = Callable[[Pose, float, float], Pose]

_FADE_S = 0.7


def stand(seconds: float = math.inf) -> Activity:
    """Quiet standing, with a little sway."""

    def sway(held: Pose, time_s: float, size: float) -> Pose:
        return Pose(size * 0.3 * _wander(time_s, 0.3), *held[1:])

    return _activity(seconds, Pose(), sway)


def shift_weight(seconds: float) -> Activity:
    """Rocking from leg to leg. As the weight leaves this one, its knee gives and its heel rises."""

    def rock(held: Pose, time_s: float, size: float) -> Pose:
        swing = _wander(time_s, 0.4)
        unloaded = size * ease(swing)
        pose = _heel_raised(held, 7 * unloaded)
        return pose._replace(shank_deg=4 * size * swing - 16 * unloaded, twist_deg=5 * size * swing)

    return _activity(seconds, Pose(), rock)


def sit(seconds: float) -> Activity:
    """Sitting down, sliding the foot forward, and keeping still."""
    return _activity(seconds, _SEATED, lambda held, time_s, size: held)


def dangle(seconds: float) -> Activity:
    """The shank stays upright and the foot hangs free, as for a test burst."""
    return _activity(seconds, Pose(), lambda held, time_s, size: held._replace(support=FREE))


def swing_leg(seconds: float, angle_deg: float = 25, rate_hz: float = 0.9) -> Activity:
    """Seated, with the shank swinging from the knee."""

    def swing(held: Pose, time_s: float, size: float) -> Pose:
        return _about_knee(held, size * angle_deg * math.sin(math.tau * rate_hz * time_s))

    return _activity(seconds, _DANGLING, swing)


def tap(seconds: float, rate_hz: float = 2.0) -> Activity:
    """Seated, bouncing the heel."""

    def bounce(held: Pose, time_s: float, size: float) -> Pose:
        raised = size * math.sin(math.pi * rate_hz * time_s) ** 2
        return _heel_raised(held, 14 * raised)._replace(shank_deg=held.shank_deg - 4 * raised)

    return _activity(seconds, _SEATED, bounce)


def lie(seconds: float) -> Activity:
    """On the back, now drawing the knee up, now rolling to one side."""

    def stir(held: Pose, time_s: float, size: float) -> Pose:
        drawn = size * ease(2 * _wander(time_s, 0.2))
        rolled = size * ease(-2 * _wander(time_s, 0.07))
        return held._replace(
            shank_deg=held.shank_deg - 50 * drawn, ankle_m=held.ankle_m - 0.3 * drawn, roll_deg=70 * rolled
        )

    return _activity(seconds, _LYING, stir)


def cycle(seconds: float, rate_hz: float = 1.0) -> Activity:
    def pedal(held: Pose, time_s: float, size: float) -> Pose:
        crank = size * cmath.rect(1, -math.tau * rate_hz * time_s)
        return held._replace(
            shank_deg=held.shank_deg + 21 * crank.real - 8 * crank.imag,
            ankle_m=held.ankle_m + 0.17 * crank,
            foot_deg=held.foot_deg + 16 * crank.real - 5 * crank.imag,
            twist_deg=3 * crank.imag,
        )

    return _activity(seconds, _ON_PEDAL, pedal)


def ride(seconds: float) -> Activity:
    """Seated in a vehicle that shakes, bounces, surges and bends."""

    def shake(held: Pose, time_s: float, size: float) -> Pose:
        bounce, buzz, surge = _wander(time_s, 1.5), _wander(time_s, 11), _wander(time_s, 0.15)
        return held._replace(
            shank_deg=held.shank_deg + size * (2 * bounce + 0.3 * buzz),
            ankle_m=held.ankle_m + size * complex(0.1 * surge, 0.02 * bounce + 0.0005 * buzz),
            foot_deg=held.foot_deg + size * (0.8 * bounce + 0.1 * buzz),
            roll_deg=size * 1.5 * _wander(time_s, 0.8),
            heading_deg=held.heading_deg + size * 15 * surge,
        )

    return _activity(seconds, _SEATED, shake)


def rise(actor: Actor) -> Iterator[Pose]:
    """Get to one's feet, unless already walking or standing."""
    if not actor.shank_dps:
        yield from _adopt(actor, Pose())


_SEATED = Pose(shank_deg=8)
_DANGLING = Pose(shank_deg=1, support=FREE)
_LYING = Pose(shank_deg=88, support=FREE)
_ON_PEDAL = Pose(shank_deg=-25, foot_deg=-18)


def _activity(seconds: float, posture: Pose, motion: _Motion) -> Activity:
    """Take up the posture, which needs a moment, and then move about it for `seconds`."""

    def perform(actor: Actor) -> Iterator[Pose]:
        yield from _adopt(actor, posture)
        held, offset_s = actor.pose, actor.rng.uniform(0, 100)
        for tick in itertools.count(1):
            time_s = tick * TICK_S
            if time_s > seconds + TICK_S / 2:
                break
            size = ease(min(time_s, seconds - time_s) / _FADE_S)
            yield motion(held, offset_s + time_s, size)
        actor.pose = held  # exactly, so that the next activity knows the posture

    return perform


def _adopt(actor: Actor, posture: Pose) -> Iterator[Pose]:
    start = actor.pose
    if start.support == LANDING:
        # Come to rest over the foot that has just landed.
        rolling_dps, actor.shank_dps = actor.shank_dps, 0.0
        for tick in range(1, 51):
            shank_deg = (start.shank_deg + rolling_dps * tick * TICK_S) * (1 - ease(tick / 50))
            yield start._replace(shank_deg=shank_deg, support=PLANTED)
        start = actor.pose
    if start.shank_deg == posture.shank_deg:
        return
    # Sitting down and getting up both tip the shank forward over the planted foot.
    lean_deg = 22 if 0 in (start.shank_deg, posture.shank_deg) else 0
    support = FREE if FREE in (start.support, posture.support) else PLANTED
    for tick in range(1, 201):
        leaning, moved = math.sin(math.pi * min(1, tick / 140)) ** 2, ease((tick - 70) / 130)
        pose = _about_knee(start, (posture.shank_deg - start.shank_deg) * moved)
        yield pose._replace(
            shank_deg=pose.shank_deg - lean_deg * leaning if tick < 200 else posture.shank_deg,
            foot_deg=start.foot_deg + (posture.foot_deg - start.foot_deg) * moved,
            support=start.support if tick < 70 else support if tick < 200 else posture.support,
        )


def _about_knee(pose: Pose, angle_deg: float) -> Pose:
    shank_deg = pose.shank_deg + angle_deg
    ankle_m = pose.ankle_m + turned(KNEE_M, pose.shank_deg) - turned(KNEE_M, shank_deg)
    return pose._replace(shank_deg=shank_deg, ankle_m=ankle_m)


def _heel_raised(pose: Pose, angle_deg: float) -> Pose:
    foot_deg = pose.foot_deg - angle_deg
    ankle_m = pose.ankle_m + turned(TOE_M, pose.foot_deg) - turned(TOE_M, foot_deg)
    return pose._replace(foot_deg=foot_deg, ankle_m=ankle_m)


def _wander(time_s: float, rate_hz: float) -> float:
    """A wave between -1 and 1 that never repeats."""
    phase = math.tau * rate_hz * time_s
    return 0.65 * math.sin(phase) + 0.35 * math.sin(0.618 * phase)
