from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from fes.gait.axes import LOOK_TICKS, Axes
from fes.gait.pitch import PitchFilter
from support.gait import calibrate, detect, mountings, recorded, samples, simulate, stimulated, turned
from support.movements import knee_rocking, side_steps, still, worn
from support.wearer import STEADY, perform
from toeup.sim.resting import stand
from toeup.sim.walking import stairs, stop, walk
from toeup.studies.evaluate_scores import reference_swings, score_steps

TURNS = [("up", 50), ("up", 90), ("up", -135), ("up", 180), ("forward", 180), ("right", 180), ("forward", 90)]


def after_turning(recordings, leg, axis, angle_deg, stride=40):
    """The score of twelve strides from a mid-stance in which the sensor turns."""
    walk = recorded(recordings, leg)
    swings = np.array(reference_swings(walk.ref_event))
    first, cut, last = (
        swings[stride - 8, 2] + 15,
        (swings[stride - 1, 2] + swings[stride, 0]) // 2,
        swings[stride + 12, 2],
    )
    mounting = calibrate(walk.shank)
    motion = np.vstack([walk.shank[first:cut], turned(walk.shank[cut:last], mounting, axis, angle_deg)])
    seen = detect(motion, mounting)
    return score_steps((swings[stride : stride + 12] - first).tolist(), seen.event, stimulated(seen.lift))


@pytest.mark.parametrize("leg", ["pp06_left", "pp09_right"])
@pytest.mark.parametrize(("axis", "angle_deg"), TURNS)
def test_any_turn_of_a_real_strap_costs_three_steps_at_most(recordings, leg, axis, angle_deg):
    score = after_turning(recordings, leg, axis, angle_deg)
    assert all(score.covered[3:]) and all(score.quiet[3:])


@pytest.mark.xfail(strict=True, reason="its strides are so small that some are not taken for strides")
def test_so_does_that_of_the_weakest_leg(recordings):
    assert all(all(after_turning(recordings, "pp03_right", *turn).covered[3:]) for turn in TURNS)


@pytest.mark.parametrize("leg", ["pp03_right", "pp06_left", "pp09_right"])
@pytest.mark.parametrize("angle_deg", [-30, 30])
def test_a_slip_round_a_real_leg_costs_none(recordings, leg, angle_deg):
    assert all(after_turning(recordings, leg, "up", angle_deg).covered)


def test_no_stance_passes_for_a_step_while_the_axes_are_in_doubt(recordings):
    assert all(after_turning(recordings, "pp11_right", "up", -90, 20).quiet)


def backward():
    shank = simulate([stand(1), walk(14), stop(), stand(1)]).shank[::-1].copy()
    shank[:, 3:] = np.array(mountings()[0].bias) / 8 - shank[:, 3:]
    return shank


NO_STRIDES = {
    "walking backward": backward,
    "side steps": lambda: worn(side_steps(16), mountings()[0]),
    "rocking a knee": lambda: worn(knee_rocking(30, 1.2), mountings()[0]),
    "rocking a knee now and then": lambda: worn(knee_rocking(35, 1.5, 0.8), mountings()[0]),
}


@pytest.mark.parametrize("walked", [False, True])
@pytest.mark.parametrize("name", NO_STRIDES)
def test_other_movements_turn_no_axes(name, walked):
    mounting = mountings()[0]
    before = simulate([stand(1), walk(5 * walked), stand(1)]).shank
    pause = worn(still(1.5), mounting)
    seen = detect(np.vstack([before, pause, NO_STRIDES[name](), pause]), mounting)
    assert not seen.moved.any() and not seen.away.any()
    assert not seen.lift[len(before) :].any()


def test_stairs_leave_the_calibrated_axes_alone():
    shank = simulate([stand(1), walk(3), stairs(8), walk(2), stairs(8, up=False), walk(2)]).shank
    assert not detect(shank, mountings()[0]).away.any()


def test_a_strap_that_is_turned_back_gets_its_calibration_back():
    mounting = mountings()[0]
    shank = simulate([stand(1), walk(6), stop(), stand(1)]).shank
    seen = detect(np.vstack([turned(shank, mounting, "up", 100), shank]), mounting)
    assert seen.away[len(shank)] and not seen.away[-1]


def test_one_odd_stride_is_forgotten():
    mounting = mountings()[0]
    shank = simulate([stand(1), walk(1), stand(5)]).shank
    seen = detect(turned(shank, mounting, "up", 90), mounting)
    assert seen.moved.any() and not seen.moved[-1] and not seen.away.any()


def test_no_pause_in_mid_air_reverses_the_foots_axes():
    """The rest of a slow swing travels less and less, which from there reads as travel backward."""
    slack = replace(STEADY, stride_s=2.4, sweep_deg=50, stiffness_nm_deg=0.22, spasticity_nm=0)
    mounting = calibrate(perform([stand(3), walk(8)], slack, 150)[1][:, 6:12], foot=True)
    wearer, rows = perform([stand(1), walk(6)], slack, 110)
    axes, sensor, foot = Axes(mounting, True), SimpleNamespace(lift=False), samples(rows[:, 6:12])
    follower = axes.follow(sensor)
    truth = PitchFilter(mounting)
    for tick in range(len(foot)):
        truth.update(foot[tick])
        if tick % LOOK_TICKS == 0:
            aloft = [(tick / 100 - s.toe_off_s) / (s.heel_strike_s - s.toe_off_s) for s in wearer.strides]
            sensor.sample, sensor.up = foot[tick], truth.up
            sensor.calm = truth.calm or any(0.35 < share < 0.49 for share in aloft)
            next(follower)
            assert axes.right == mounting.right
