"""Each part of the law of `adaptive` has a walk that goes well with it, and badly without it."""

import statistics
from dataclasses import replace

import pytest

from support.control import STEADY, STRONG, Bench, ankles, peaks, unit_on
from toeup.sim.walking import change, turn_strap, walk
from toeup.studies.cohort.parts import PARTS, WHOLE, without


def a_brisk_walker_clears_the_floor_with_no_foot_unit():
    unit = unit_on(replace(STEADY, stride_s=1.1, sweep_deg=70), aim="ankle")
    unit.foot_lost = True
    return unit.walk(3)[-1].mid_swing_ankle_deg > -3


def a_fast_walkers_foot_is_up_by_mid_swing():
    unit = unit_on(replace(STEADY, strength_nm=36, stride_s=1.0), aim="ankle")
    return unit.walk(10)[-1].mid_swing_ankle_deg > -1


def the_peak_scatters_less_than_the_shanks_landing():
    return statistics.pstdev(peaks(unit_on(replace(STRONG, variation=1.5)).walk(30)[5:])) < 1.4


def a_steep_muscle_does_not_ring():
    bench = Bench(80, -45)
    bench.steps.habits.swing_ticks = 100
    bench.walk(25)
    return max(bench.widths_us[50:]) - min(bench.widths_us[50:]) < 50


def a_foot_unit_that_reads_backward_causes_no_scuff():
    strides = unit_on(STEADY, walk(7), turn_strap(foot_deg=180)).walk(10)
    return not any(stride.scuffed for stride in strides[7:])


def a_very_steep_muscle_settles():
    bench = Bench(160, -15)
    bench.steps.habits.swing_ticks = 100
    return bench.walk(25)[15:] == pytest.approx([20] * 10, abs=2)


def _weakened():
    return ankles(unit_on(STRONG, walk(8), change(strength_nm=0.7), aim="ankle").walk(12))


def a_sudden_loss_is_answered_within_its_swing():
    return _weakened()[8] > -2


def nothing_of_the_loss_is_left_by_its_fourth_stride():
    return _weakened()[11] > -0.6


def a_slack_ankle_with_a_late_muscle_is_damped():
    unit = unit_on(replace(STEADY, stride_s=1.9, stiffness_nm_deg=0.3, delay_ms=50), aim="ankle")
    return ankles(unit.walk(6)[1:]) == pytest.approx([0] * 5, abs=2)


WALKS = {
    "The network, for a constant": a_brisk_walker_clears_the_floor_with_no_foot_unit,
    "The network": a_brisk_walker_clears_the_floor_with_no_foot_unit,
    "`shape`": a_fast_walkers_foot_is_up_by_mid_swing,
    "The landing forecast": the_peak_scatters_less_than_the_shanks_landing,
    "`span`": a_steep_muscle_does_not_ring,
    "The toe-clearance floor": a_foot_unit_that_reads_backward_causes_no_scuff,
    "Proportional feedback": a_very_steep_muscle_settles,
    "Integral feedback": a_sudden_loss_is_answered_within_its_swing,
    "Derivative feedback": a_slack_ankle_with_a_late_muscle_is_damped,
    "Learning from the feedback": nothing_of_the_loss_is_left_by_its_fourth_stride,
}


@pytest.mark.parametrize("part", [part for part in PARTS if part != WHOLE])
def test_the_part_earns_its_place(part):
    assert WALKS[part]()
    with without(part):
        assert not WALKS[part]()


def test_a_lift_that_begins_in_stance_is_not_taken_away_before_toe_off():
    """The planted foot is bent far past the target."""
    widths_us = []
    for pitch_deg in (15, -9):
        bench = Bench(aim="ankle")
        bench.steps.motion.rate_dps16 = -160
        bench.steps.habits.swing_ticks = 80
        widths_us.append([bench.tick(True, pitch_deg=pitch_deg) for _ in range(40)])
    assert widths_us[0] == widths_us[1]
