import functools
import operator
import random

import numpy as np
import pytest
from scipy.interpolate import CubicSpline

from fes.gait import onset
from fes.gait.calibration import Calibrator
from fes.gait.paper import PaperDetector
from fes.gait.pitch import PitchFilter
from fes.gait.steps import RESTING, StepDetector
from support.gait import (
    HARD_LEGS,
    calibrate,
    detect,
    mountings,
    recorded,
    samples,
    simulate,
    stimulated,
    watch,
)
from toeup.sim.resting import cycle, lie, ride, shift_weight, sit, stand, swing_leg, tap
from toeup.sim.walking import change, ramp, shuffle, stairs, stiff_leg, stop, stumble, turn, walk
from toeup.studies.evaluate_scores import StepScore, reference_swings, score_steps

NOT_WALKING = {
    "standing": [stand(5)],
    "shifting weight": [shift_weight(12)],
    "sitting down and getting up": [sit(2), stand(1), sit(1), stand(1)],
    "swinging the leg": [swing_leg(5), swing_leg(4, 40, 1.2), swing_leg(4, 12, 0.6)],
    "tapping": [tap(4), tap(3, 3.5)],
    "lying": [lie(12), stand(1)],
    "cycling": [cycle(8), cycle(6, 0.6), cycle(5, 1.4), stand(1)],
    "riding": [ride(12)],
}


def seen_in(script, patient="typical"):
    """What the detector sees, and the true strides."""
    shank, _, strides = simulate([stand(2), *script], patient)
    return detect(shank, mountings(patient)[0]), strides


def is_served(seen, stride):
    return stimulated(seen.lift)[
        round(stride.swing_start_s * 100) + 2 : round(stride.heel_strike_s * 100)
    ].all()


def irregular_kinds(seen, strides):
    strikes = np.flatnonzero(seen.event == "heel_strike")
    return [one.kind for one, tick in zip(strides, strikes, strict=True) if seen.irregular[tick]]


@pytest.mark.parametrize("patient", ["typical", "slow"])
@pytest.mark.parametrize("activity", NOT_WALKING)
def test_no_lift_when_not_walking(activity, patient):
    seen, _ = seen_in(NOT_WALKING[activity], patient)
    assert not seen.lift.any()
    assert not seen.moved.any() and not seen.away.any()


@pytest.mark.parametrize("activity", [sit(2), shift_weight(5), cycle(5)], ids=["sit", "shift", "cycle"])
def test_no_lift_for_what_follows_a_walk_at_once(activity):
    seen, strides = seen_in([walk(4), stop(), activity])
    assert not seen.lift[round(strides[-1].heel_strike_s * 100) + 15 :].any()


@pytest.mark.parametrize("patient", ["typical", "slow"])
def test_a_halt_ends_the_walk_before_the_next_step_is_overdue(patient):
    shank, _, strides = simulate([stand(2), walk(4), stop(), stand(1)], patient)
    states = watch(shank, mountings(patient)[0], lambda steps, _: steps.state)
    assert states[round(strides[-1].end_s * 100) + 70] == RESTING


def test_every_kind_of_step_is_served():
    script = [walk(3), stop(), stand(4), walk(2), turn(), walk(1), shuffle(4), walk(2), ramp(2), ramp(2, -6)]
    script += [walk(1), stairs(3), walk(2), stairs(3, up=False), walk(2), stumble(), walk(1), stop()]
    script += [sit(2), stand(1), walk(2), stand(3), shuffle(2)]
    seen, strides = seen_in(script)
    assert [(one.number, one.kind) for one in strides if not is_served(seen, one)] == []
    assert np.count_nonzero(seen.event == "swing_start") == len(strides)
    assert not seen.moved.any()


@pytest.mark.parametrize("patient", ["typical", "slow", "fast"])
def test_the_first_step_is_served_and_later_ones_lift_before_toe_off(patient):
    seen, strides = seen_in([walk(7)], patient)
    assert is_served(seen, strides[0])
    lifts_s = np.flatnonzero(seen.event == "swing_start") / 100
    for lift_s, stride in list(zip(lifts_s, strides, strict=True))[3:]:
        assert stride.swing_start_s - 0.25 < lift_s < stride.toe_off_s


@pytest.mark.parametrize("patient", ["typical", "slow", "fast"])
@pytest.mark.parametrize(
    "script",
    [
        [stairs(9)],
        [walk(3), stairs(9), walk(1)],
        [walk(3), turn(180, 2, size=0.9), walk(2), turn(-110, 1, size=0.9), walk(2)],
        [cycle(8), stand(2), walk(3)],
    ],
    ids=["stairs from rest", "a flight of stairs", "pivots", "after a ride"],
)
def test_the_steps_of_daily_life_are_served(script, patient):
    seen, strides = seen_in(script, patient)
    assert [(one.number, one.kind) for one in strides if not is_served(seen, one)] == []
    assert not seen.moved.any()


LATE = pytest.mark.xfail(strict=True, reason="so gentle a swing is believed only after more than 0.1 s")


@pytest.mark.parametrize("patient", ["typical", pytest.param("slow", marks=LATE), "fast"])
def test_a_stiff_leg_is_lifted_from_its_first_step(patient):
    """It gives no sign before it swings, so its first step is lifted late."""
    seen, (first, *later) = seen_in([stiff_leg(7)], patient)
    assert seen.lift[round(first.mid_swing_s * 100)]
    for stride in later:
        start, end = round(stride.swing_start_s * 100), round(stride.heel_strike_s * 100)
        assert stimulated(seen.lift)[start + 10 : end].all()


def test_the_slowest_stiff_leg_is_lifted_in_most_steps():
    seen, strides = seen_in([stiff_leg(7)], "slow")
    swings = [slice(round(one.swing_start_s * 100) + 20, round(one.heel_strike_s * 100)) for one in strides]
    assert sum(stimulated(seen.lift)[swing].all() for swing in swings) >= 5


@pytest.mark.xfail(strict=True, reason="with strides of 3.4 s, its stance is hardly calmer than its swing")
def test_even_the_slowest_stiff_leg_is_lifted_in_every_step():
    seen, strides = seen_in([stiff_leg(7)], "slow")
    assert all(seen.lift[round(stride.mid_swing_s * 100)] for stride in strides)


@pytest.mark.parametrize("patient", ["typical", "fast"])
def test_a_stair_is_not_stimulated_through_its_stance(patient):
    seen, strides = seen_in([walk(3), stairs(6)], patient)
    assert not any(seen.lift[round(one.heel_strike_s * 100) + 20] for one in strides[3:-1])


def test_each_step_is_lifted_for_its_own_reason():
    seen, _ = seen_in([walk(4), stop()])
    signs = seen.sign[seen.event == "swing_start"].tolist()
    assert signs[0] == onset.KNEE_LEADS
    assert signs[2:] == [onset.HEEL_OFF, onset.HEEL_OFF, onset.SLOWED]
    seen, _ = seen_in([walk(4), change(sweep_deg=0.6, stride_s=0.9), walk(1)])
    assert seen.sign[seen.event == "swing_start"][-1] == onset.MOVING_OFF


def test_the_first_step_of_a_slow_walker_who_halves_their_speed_is_lifted_by_toe_off():
    seen, strides = seen_in([walk(5), change(stride_s=1.41, sweep_deg=0.71), walk(1)], "slow")
    assert seen.lift[round(strides[5].toe_off_s * 100) + 3]


def test_odd_steps_are_irregular_but_a_new_cadence_is_not():
    script = [walk(4), change(stride_s=1.3), walk(3), change(stride_s=0.7), walk(3)]
    seen, strides = seen_in([*script, stumble(), walk(2), shuffle(1), walk(3)])
    assert set(irregular_kinds(seen, strides)) - {"start"} == {"stumble", "shuffle"}


def test_a_drifted_bias_is_learned_at_rest():
    mounting = mountings()[0]
    still = simulate([stand(0.1)]).shank.mean(axis=0)
    drifted = still + np.concatenate([[0, 0, 0], np.array(mounting.right) / 4096 * 5])
    steps = StepDetector(mounting)
    rates_dps = []
    for sample in samples(drifted[None]) * 12000:
        steps.update(sample)
        rates_dps.append(steps.motion.rate_dps16 / 16)
    assert rates_dps[0] > 4
    assert abs(rates_dps[-1]) < 0.5


def test_lift_ends_by_itself_if_the_shank_never_lands():
    shank, _, strides = simulate([stand(2), walk(3)])
    peak = round(strides[-1].mid_swing_s * 100)
    seen = detect(np.vstack([shank[:peak], np.tile(shank[peak], (500, 1))]), mountings()[0])
    assert seen.lift[peak]
    assert not seen.lift[peak + 170 :].any()


def score_direct(shank, swings):
    seen = detect(shank, calibrate(shank))
    return score_steps(swings, seen.event, stimulated(seen.lift))


@functools.cache
def distorted(recordings, stretch, gain, noise):
    first, last, settling = 2037, 8000, 300
    score = StepScore()
    for leg in HARD_LEGS:
        walk = recorded(recordings, leg, 1)
        shank = CubicSpline(np.arange(first, last), walk.shank[first:last])(
            np.arange(first, last - 1, 1 / stretch)
        )
        shank[:, 3:] *= gain / stretch
        shank += np.random.default_rng(0).normal(0, noise, shank.shape) * [0.1, 0.1, 0.1, 1, 1, 1]
        swings = np.rint(np.array(reference_swings(walk.ref_event[first:last])) * stretch).astype(int)
        swings = swings[swings[:, 0] > settling]
        one = score_direct(shank, swings.tolist())
        one.extra_ticks = [tick for tick in one.extra_ticks if swings[0, 0] < tick < swings[-1, 2]]
        score += one
    return score


@pytest.mark.parametrize("how", [(0.7, 1, 0), (1.4, 1, 0), (1, 0.85, 0), (1, 1, 1.5)], ids=str)
def test_real_walks_survive_distortion_and_a_start_in_mid_step(recordings, how):
    score = distorted(recordings, *how)
    assert np.mean(score.found) >= 0.99
    assert len(score.extra_ticks) <= 1
    assert np.mean(score.covered) >= 0.98


HOVERS = pytest.mark.xfail(strict=True, reason="the lift holds through pp01_left's pauses in the air")


@pytest.mark.parametrize(
    "how",
    [
        (0.7, 1, 0),
        pytest.param((1.4, 1, 0), marks=HOVERS),
        pytest.param((1, 0.85, 0), marks=HOVERS),
        (1, 1, 1.5),
    ],
    ids=str,
)
def test_their_stances_stay_quiet(recordings, how):
    assert distorted(recordings, *how).quiet.count(False) <= 5


class Small(int):
    """An integer whose arithmetic fails where the board would have to allocate."""


def _checked(operation, swapped):
    def method(*operands):
        result = operation(*map(int, operands[::-1] if swapped else operands))
        assert -(1 << 30) <= result < 1 << 30
        return Small(result)

    return method


for _name in ("add", "sub", "mul", "floordiv", "lshift", "rshift", "neg", "abs"):
    setattr(Small, f"__{_name}__", _checked(getattr(operator, _name), False))
    setattr(Small, f"__r{_name}__", _checked(getattr(operator, _name), True))


def test_no_input_overflows_a_small_integer():
    on_shank, on_foot = mountings()
    steps, pitch, paper, calibrator = (
        StepDetector(on_shank),
        PitchFilter(on_foot),
        PaperDetector(),
        Calibrator(False),
    )
    rng = random.Random(0)
    for _ in range(60):
        size = rng.choice([30, 4096, 32767, 32767])
        sample = [Small(rng.choice([-size, size, rng.randint(-size, size)])) for _ in range(6)]
        for _ in range(rng.choice([1, 5, 100])):
            pitch_cdeg = pitch.update(sample)
            assert abs(pitch_cdeg) <= 9000
            steps.update(sample)
            paper.update(steps.motion.rate_dps16)
            calibrator.add(sample)
