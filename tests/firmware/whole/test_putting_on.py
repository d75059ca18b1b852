"""Sensors that sit otherwise than they were calibrated, in closed loop."""

from dataclasses import replace

import pytest

from support.control import STEADY, peaks, unit_on
from support.walks import assert_walks_on, status, take_strides, wearing
from toeup.sim.resting import stand
from toeup.sim.walking import leave_foot_unit, ramp, stop, turn_strap, walk


def settled(*script):
    unit = unit_on(STEADY, walk(7), *script)
    unit.walk(7)
    return unit


def scuffs(strides):
    return [stride.scuffed for stride in strides]


def in_stance(unit, count):
    """The next strides, and how many pulses fell from 0.3 s after a heel strike to 0.3 s before a toe-off."""
    strides, pulses_s = unit.leg.strides, []
    first = len(strides)
    while len(strides) < first + count:
        if unit.tick():
            pulses_s.append(unit.leg.time_s)
    pairs = list(zip(strides[first - 1 :], strides[first:], strict=False))
    return strides[first:], sum(
        a.heel_strike_s + 0.3 < t < b.toe_off_s - 0.3 for a, b in pairs for t in pulses_s
    )


AHEAD = pytest.mark.xfail(
    strict=True, reason="tipped in an instant, the shank reads as ahead through one push-off"
)


@pytest.mark.parametrize(
    ("about", "angle_deg"),
    [
        ("up", -30),
        ("up", 30),
        ("forward", -30),
        ("forward", 30),
        ("left", 30),
        pytest.param("left", -30, marks=AHEAD),
    ],
)
def test_a_slip_of_the_shank_strap_costs_no_step(about, angle_deg):
    assert not any(scuffs(settled(turn_strap(angle_deg, about=about)).walk(7)))


@pytest.mark.parametrize("standing", [False, True])
@pytest.mark.parametrize(
    ("about", "angle_deg"),
    [("up", 50), ("up", 90), ("up", 180), ("forward", 180), ("left", 180), ("forward", 90)],
)
def test_any_turn_of_it_costs_three_steps_at_most_and_no_pulse_in_stance(about, angle_deg, standing):
    turn = turn_strap(angle_deg, about=about)
    strides, stray = in_stance(settled(stand(1), turn, stand(2)) if standing else settled(turn), 11)
    assert not any(scuffs(strides[3:])) and stray == 0
    assert peaks(strides[-2:]) == pytest.approx([20, 20], abs=1.5)


def test_the_wearer_is_warned_meanwhile_and_the_calibration_is_kept():
    with wearing(walk(3), turn_strap(shank_deg=180), walk(), setup="shank_only") as trial:
        before = trial.shank.flash.files["data/calibration"]
        assert trial.run_until(lambda: status(trial.shank)["warnings"] == "strap_turned", 10)
        assert trial.run_until(lambda: trial.shank.level("buzzer"), 0.5)
        take_strides(trial, 2)
        assert_walks_on(trial)
        assert status(trial.shank)["warnings"] == "none"
        assert trial.command("stop") and trial.shank.flash.files["data/calibration"] == before


@pytest.mark.parametrize("standing", [False, True])
@pytest.mark.parametrize("angle_deg", [-15, -10, 10, 15])
def test_the_zero_follows_a_tipped_clip_and_nothing_is_learned_meanwhile(angle_deg, standing):
    tip = turn_strap(foot_deg=angle_deg, about="left")
    unit = settled(stand(1), tip, stand(2)) if standing else settled(tip)
    learned = unit.controller.learned()
    strides = unit.walk(2)
    assert unit.controller.learned() == learned
    strides += unit.walk(3)
    assert unit.controller.peak_pitch_cdeg / 100 == pytest.approx(strides[-1].peak_pitch_deg, abs=1.5)
    strides += unit.walk(5)
    assert not any(scuffs(strides))
    assert peaks(strides[-3:]) == pytest.approx([20] * 3, abs=1.5)


@pytest.mark.parametrize("slope_deg", [-10, -6, 6, 10])
def test_a_ramp_drops_no_foot(slope_deg):
    strides = settled(ramp(9, slope_deg)).walk(17)
    assert not any(scuffs(strides))
    assert min(peaks(strides[9:])) > 17 and strides[-1].peak_pitch_deg < 22


@pytest.mark.parametrize(("about", "angle_deg"), [("up", 45), ("up", 90), ("up", 180), ("forward", 180)])
def test_a_turned_foot_unit_finds_its_axes(about, angle_deg):
    unit = settled(turn_strap(foot_deg=angle_deg, about=about))
    strides = unit.walk(14)
    assert not any(scuffs(strides))
    assert unit.controller.peak_pitch_cdeg / 100 == pytest.approx(strides[-1].peak_pitch_deg, abs=1.5)


def test_a_foot_unit_left_on_the_floor_teaches_nothing():
    unit = settled(leave_foot_unit(), walk(6), leave_foot_unit(False))
    learned = unit.controller.learned()
    assert peaks(unit.walk(6)) == pytest.approx([20] * 6, abs=1.5)
    assert unit.controller.learned() == learned and unit.unit.foot_state() == "detached"
    unit.walk(5)
    assert unit.controller.learned() != learned and unit.unit.foot_state() == "ok"


def test_it_vetoes_no_first_step_and_is_reported():
    with wearing(walk(5), stop(), leave_foot_unit(), stand(3), walk(), setup="two_units") as trial:
        take_strides(trial, 6)
        assert_walks_on(trial, 4)
        assert [status(trial.shank)[key] for key in ("foot", "warnings")] == ["detached", "no_feedback"]


def test_no_stride_that_is_too_long_to_follow_reverses_the_foots_axes():
    slack = replace(
        STEADY, strength_nm=28, stride_s=2.8, sweep_deg=50, stiffness_nm_deg=0.22, spasticity_nm=0
    )
    unit = unit_on(slack, mode="trapezoid", trapezoid_pct="40", max_burst_ms="500")
    while len(unit.leg.strides) < 6:
        unit.tick()
        assert unit.unit.pitch_cdeg / 100 == pytest.approx(unit.leg.pitch_deg, abs=12)
