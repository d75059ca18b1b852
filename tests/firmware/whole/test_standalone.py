"""The wearer's whole interface: one button, an LED and a buzzer."""

from dataclasses import replace

import pytest

from support.walks import BOOT_S, STRIDE_POINTS_S, click, status, take_strides, walking, watch, wearing
from toeup.shim import stage
from toeup.shim.rig import Rig
from toeup.sim.patient import TYPICAL
from toeup.sim.resting import sit, stand
from toeup.sim.walking import shuffle, turn, walk
from toeup.sim.wearer import Wearer
from toeup.trials import faults
from toeup.trials.trial import LoopedWalk, Trial

SETTLE_S = 1.6  # the button is ignored for this long after a boot, and after a press that stops


def seated(**settings):
    rig = Rig(Wearer(script=[sit(1000)]), "shank_only", settings, calibration=LoopedWalk().calibration)
    rig.run(SETTLE_S + 1)
    return rig


@pytest.mark.parametrize("setup", ["one_board", "two_units", "shank_only"])
def test_a_hold_calibrates_a_click_starts_and_a_press_stops(setup):
    wearer = Wearer(script=[stand(9), walk()])
    with Rig(wearer, setup) as rig:
        rig.run(SETTLE_S)
        rig.press(0.1)
        assert "1" in watch(rig, "buzzer", 1.5)
        assert "not calibrated" in status(rig.shank)["message"]

        rig.press(2.2)
        rig.run(0.1)
        assert rig.shank.unit.state == "calibrating"
        assert rig.run_until(lambda: rig.shank.unit.state == "paused", 30)
        rig.run(1)
        assert status(rig.shank)["foot"] == ("none" if setup == "shank_only" else "ok")
        assert not rig.pulses

        rig.press(0.1)
        rig.run(5)
        assert wearer.strides[-1].charge_uc > 0
        rig.press(0.1)
        count = len(rig.pulses)
        rig.run(2.5)
        assert len(rig.pulses) == count


@pytest.mark.parametrize("press_s", [0.002, 0.1])
def test_a_press_stops_at_once_at_any_point_of_the_stride(press_s):
    for after_s in STRIDE_POINTS_S:
        with walking(settings={"mode": "open"}, after_s=after_s) as trial:
            pressed_s = trial.time_s
            trial.press(press_s)
            trial.run(0.7)
            assert not trial.pulses_after(pressed_s + 0.011)
            assert trial.shank.unit.state == "paused"


@pytest.mark.parametrize("presses", [1, 4])
def test_presses_just_after_someone_elses_stop_start_nothing(presses):
    with walking() as trial:
        trial.command("stop")
        trial.expect_silence(0)
        trial.run(0.2)
        click(trial, presses)
        trial.run(2)
        assert trial.shank.unit.state == "paused"


def test_a_jammed_button_forbids_arming():
    with seated() as rig:
        rig.shank.set_button(True)
        rig.run(0.1)
        assert "button is held" in rig.command("start")[-1]


def test_exercise_needs_a_calibration():
    with Rig(Wearer(script=[sit(1000)]), "shank_only") as rig:
        assert "not calibrated" in rig.command("exercise")[-1]


def test_a_press_that_comes_and_goes_during_a_stall_still_stops():
    with walking(settings={"mode": "open"}) as trial:
        trial.shank.stall(500_000)
        trial.run(0.1)
        trial.expect_silence(0)
        trial.press(0.1)
        trial.run(1.5)
        assert trial.shank.unit.state == "paused"


@pytest.mark.parametrize("presses", [[0.1] * 2, [0.1] * 5, [2.5], [6]], ids=str)
def test_pressing_in_a_panic_starts_nothing(presses):
    with walking(after_s=SETTLE_S) as trial:
        trial.expect_silence(1)
        for press_s in presses:
            trial.press(press_s)
            trial.run(0.3)
        trial.run(2)
        assert trial.shank.unit.state == "paused"


def confirm(rig):
    rig.press(2.2)
    rig.run(0.1)


def test_two_clicks_and_a_hold_give_a_test_burst_that_ends_by_itself():
    with seated() as rig:
        click(rig, 2)
        assert "1" in watch(rig, "buzzer", 1) and not rig.pulses
        confirm(rig)
        rig.run(2)
        assert rig.pulses[-1][0] - rig.pulses[0][0] == pytest.approx(1.4, abs=0.11)
        assert max(width_us for _, width_us, _ in rig.pulses) <= 200
        assert not rig.shank.level("boost")


@pytest.mark.parametrize("clicks", range(8))
def test_no_count_of_clicks_gives_a_pulse_with_or_without_a_held_last_one(clicks):
    with seated() as rig:
        for last_s in (0.1, 1, 2.3, 5.3):
            for _ in range(clicks):
                rig.press(0.1)
                rig.run(0.15)
            rig.press(last_s)
            rig.run(1)
            rig.command("stop")
            rig.run(4)
        assert not rig.pulses


@pytest.mark.parametrize("between", [lambda rig: rig.run(4), lambda rig: click(rig, 3)])
def test_an_offer_lapses(between):
    with seated() as rig:
        click(rig, 2)
        between(rig)
        confirm(rig)
        assert rig.shank.unit.state == "calibrating"


def test_three_clicks_turn_down_and_four_up_within_the_clinicians_limits_and_it_is_kept():
    with seated(intensity_min_pct=75) as rig:
        seen = []
        for clicks in (4, 3, 3, 3, 3, 4):
            click(rig, clicks)
            seen.append(rig.shank.unit.settings.intensity_pct)
        assert seen == [100, 90, 80, 75, 75, 85]
        rig.shank.reset()
        rig.run(BOOT_S)
        assert rig.shank.unit.settings.intensity_pct == 85


@pytest.mark.parametrize("steps", [shuffle(5), turn(90), walk(5)], ids=["shuffle", "turn", "walk"])
@pytest.mark.parametrize("sweep_deg", [15, 58])
def test_any_step_ends_exercise_before_the_foot_has_landed(steps, sweep_deg):
    with wearing(stand(2), steps, patient=replace(TYPICAL, sweep_deg=sweep_deg)) as trial:
        trial.request(lambda unit: unit.stop())
        trial.start("exercise")
        trial.run(2.9)
        assert trial.shank.unit.state == "exercising"
        (stride,) = take_strides(trial, 1)
        assert trial.shank.unit.state == "paused" and not trial.pulses_after(stride.heel_strike_s)


def test_six_clicks_and_a_hold_give_timed_exercise():
    with seated(exercise_min=1, exercise_on_s=4, exercise_off_s=8, intensity_pct=75) as rig:
        click(rig, 6)
        confirm(rig)
        rig.run(62)
        starts_s = [start_s for start_s, _, _ in rig.pulses]
        rests_s = [b - a for a, b in zip(starts_s, starts_s[1:], strict=False) if b - a > 0.06]
        assert rests_s == pytest.approx([8] * 4, abs=0.1)
        assert max(width_us for _, width_us, _ in rig.pulses) == 80 + 120 * 75 // 100
        assert rig.shank.unit.state == "paused"


def test_exercise_ends_when_the_wearer_walks_off():
    with Trial(first_tick=100) as trial:
        trial.start("exercise")
        trial.run(1.5)
        assert trial.shank.unit.state == "exercising"
        trial.run(3)
        assert trial.shank.unit.state == "paused"


def test_each_condition_has_its_own_light_and_each_warning_sounds():
    conditions = {
        "walking": lambda trial: None,
        "paused": lambda trial: trial.press(),
        "fault": lambda trial: faults.load(trial, stage.OPEN_OHM),
        "foot lost": lambda trial: trial.foot.power_off(),
        "battery low": lambda trial: setattr(trial.shank, "battery_mv", 3450),
    }
    lights = set()
    for name, cause in conditions.items():
        with walking("two_units", {"target_pitch_deg": 0}, after_s=1) as trial:
            cause(trial)
            assert ("1" in watch(trial, "buzzer", 2.5)) == (name != "walking"), name
            light = watch(trial, "led", 2)
            lights.add(min(light[shift:] + light[:shift] for shift in range(20)))
    assert len(lights) == len(conditions)


def test_the_foot_units_low_battery_shows_on_both_units():
    with walking("two_units") as trial:
        trial.foot.battery_mv = 3450
        trial.run(2.3)
        assert watch(trial, "led", 2).count("0") == watch(trial, "led", 2, trial.foot).count("1") == 3


def test_a_low_battery_is_told_though_the_foot_is_lost_and_does_not_hide_a_pause():
    with walking("two_units") as trial:
        trial.foot.power_off()
        trial.run(3)
        trial.shank.battery_mv = 3450
        trial.run(2.3)
        assert watch(trial, "led", 2).count("0") == 3
        trial.press(0.1)
        trial.run(1)
        assert watch(trial, "led", 2).count("1") == 3


def test_sleep_does_not_bring_back_a_lowered_current():
    with seated(sleep_min=1) as rig:
        rig.command("set current_ma 15")
        rig.run(62)
        assert [cause for _, cause in rig.shank.resets] == ["sleep"]
        rig.press(0.1)
        rig.run(2)
        assert rig.shank.unit.settings.current_ma == 15


def test_an_idle_unit_sleeps_and_a_press_wakes_it_disarmed():
    with seated(sleep_min=1) as rig:
        rig.run(55)
        assert rig.shank.unit
        rig.run(5)
        assert [cause for _, cause in rig.shank.resets] == ["sleep"]
        rig.run(100)
        assert rig.shank.unit is None
        rig.press(1)
        rig.run(3)
        assert rig.shank.unit.state == "paused"


def test_an_armed_unit_never_sleeps():
    with seated(sleep_min=1) as rig:
        click(rig)
        rig.run(65)
        assert rig.shank.unit.state == "walking"


def test_a_foot_unit_sleeps_only_once_its_shank_unit_has_gone():
    with Trial("two_units") as trial:
        trial.foot.unit.settings.sleep_min = 1
        trial.foot.unit.idle_ticks = 5800
        trial.run(3)
        assert trial.foot.unit
        trial.shank.power_off()
        trial.run(61)
        assert [cause for _, cause in trial.foot.resets] == ["sleep"]


def test_a_test_burst_ends_when_a_step_begins():
    with wearing() as trial:
        trial.request(lambda unit: unit.stop())
        trial.run(0.9)
        trial.start("test_burst")
        (stride,) = take_strides(trial, 1)
        assert trial.pulses and not trial.pulses_after(stride.toe_off_s)


def test_a_gyro_that_has_drifted_since_calibration_does_not_end_exercise():
    calibration = LoopedWalk().calibration["shank"] | {"bias": [100, -100, 100]}
    with Rig(Wearer(script=[stand(1000)]), "shank_only", calibration={"shank": calibration}) as rig:
        rig.command("exercise")
        rig.run(5)
        assert rig.shank.unit.state == "exercising"
