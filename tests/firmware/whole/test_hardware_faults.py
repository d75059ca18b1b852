"""Sensor, electrode and battery faults that last: a stop, an alarm, and re-arming only on purpose."""

import pytest

from support.walks import (
    STRIDE_POINTS_S,
    resume,
    status,
    take_strides,
    to_swing,
    values,
    walking,
    watch,
    wearing,
)
from toeup.shim import imu, stage
from toeup.sim.resting import stand
from toeup.sim.walking import stop, walk
from toeup.trials import faults
from toeup.trials.trial import Trial

OUTPUT_FAULTS = {
    "open": (lambda trial: faults.load(trial, stage.OPEN_OHM), "electrode_open"),
    "short": (lambda trial: faults.load(trial, stage.SHORT_OHM), "electrode_short"),
    "no current": (lambda trial: faults.wrong_current(trial, 0), "wrong_current"),
    "half current": (lambda trial: faults.wrong_current(trial, 0.5), "wrong_current"),
    "excess current": (lambda trial: faults.wrong_current(trial, 1.5), "wrong_current"),
}


def assert_stopped_for(trial, fault):
    assert (status(trial.shank)["state"], status(trial.shank)["fault"]) == ("fault", fault)
    assert not trial.shank.level("boost")


@pytest.mark.parametrize("name", OUTPUT_FAULTS)
@pytest.mark.parametrize("wiring", ["enable", "direct"])
def test_an_output_fault_stops_after_two_pulses(name, wiring):
    inject, fault = OUTPUT_FAULTS[name]
    for after_s in STRIDE_POINTS_S[wiring == "direct" :: 2]:
        with walking(after_s=after_s, wiring=wiring) as trial:
            failed_s = trial.time_s
            inject(trial)
            assert trial.run_until(lambda: not trial.shank.unit.armed, 2)
            trial.run(0.3)
            assert 1 <= len(trial.pulses_after(failed_s)) <= (1 if name == "excess current" else 2)
            assert_stopped_for(trial, fault)


@pytest.mark.parametrize(
    "inject",
    [
        *(lambda trial, kind=kind: faults.sensor(trial, "shank", kind) for kind in imu.FAULTS),
        *(inject for inject, _ in OUTPUT_FAULTS.values()),
        lambda trial: faults.battery(trial, 2900),
    ],
    ids=[*imu.FAULTS, *OUTPUT_FAULTS, "battery"],
)
def test_the_alarm_outlasts_the_fault_until_the_wearer_re_arms(inject):
    with walking() as trial:
        cure = inject(trial)
        assert trial.run_until(lambda: trial.shank.unit.state == "fault", 5)
        trial.expect_silence(0)
        trial.run(0.05)
        cure()
        trial.run(2.5)
        assert watch(trial, "buzzer", 1) in ("1010101010", "0101010101")
        assert trial.shank.unit.usage.sessions[-1][6] == status(trial.shank)["fault"]
        resume(trial)


def test_a_unit_that_boots_without_its_sensor_cannot_be_armed():
    with Trial() as trial:
        cure = faults.sensor(trial, "shank", "absent")
        faults.power_cut(trial)()
        trial.run(1.5)
        assert "sensor" in trial.command("start")[-1]
        cure()
        trial.run(4)
        resume(trial)


@pytest.mark.parametrize("setup", ["one_board", "two_units"])
@pytest.mark.parametrize("kind", imu.FAULTS)
def test_a_failed_foot_sensor_costs_the_feedback_and_not_the_step(setup, kind):
    with walking(setup) as trial:
        cure = faults.sensor(trial, "foot", kind)
        trial.run(0.25)
        failed_s = trial.time_s
        trial.run(2.5)
        assert all(row.pitch_deg is None for row in trial.rows[-250:])
        assert len(trial.pulses_after(failed_s)) > 10
        cure()
        assert trial.run_until(lambda: trial.rows[-1].pitch_deg is not None, 6)


@pytest.mark.parametrize("ohm", [300, 500, 2000])
@pytest.mark.parametrize("current_ma", [5, 30])
def test_a_sound_load_raises_no_alarm(ohm, current_ma):
    with walking(settings={"current_ma": current_ma}) as trial:
        faults.load(trial, ohm)
        trial.run(2)
        assert trial.shank.unit.state == "walking"
        assert trial.pulses[-1][2] == pytest.approx(current_ma, abs=0.01)


@pytest.mark.parametrize(("kind", "model"), list(zip(imu.FAULTS, ["mpu6050", "lsm6dsox"] * 2, strict=True)))
def test_report_10_a_failed_shank_sensor_ends_the_pulses_with_the_step(kind, model):
    for after_s in STRIDE_POINTS_S[::2]:
        with walking(settings={"mode": "open" if model == "mpu6050" else "adaptive"}, imu=model) as trial:
            trial.run(after_s)
            failed_s = trial.time_s
            faults.sensor(trial, "shank", kind)
            assert "1" in watch(trial, "buzzer", 0.9)
            trial.run(1.6)
            assert not trial.pulses_after(failed_s + 0.57)
            assert_stopped_for(trial, "shank_imu")


@pytest.mark.parametrize("share", [-0.1, 0.1, 0.4])
def test_the_step_in_which_the_shank_sensor_fails_is_finished(share):
    with wearing() as trial:
        take_strides(trial, 2)
        to_swing(trial, share)
        faults.sensor(trial, "shank", "blocking")
        finished, unserved = take_strides(trial, 2)
        assert not finished.scuffed and unserved.charge_uc == 0
        assert_stopped_for(trial, "shank_imu")


def test_a_shank_sensor_that_fails_in_a_seated_burst_stops_it_at_once():
    with Trial(first_tick=0) as trial:
        trial.start("test_burst")
        trial.run(0.5)
        faults.sensor(trial, "shank", "frozen")
        trial.run(0.1)
        assert_stopped_for(trial, "shank_imu")


def stopped_between_steps(trial):
    assert trial.run_until(lambda: not trial.shank.unit.armed, 20)
    stopped_s = trial.time_s
    (last,) = take_strides(trial, 1)
    assert not last.scuffed and 0 < stopped_s - last.heel_strike_s < 0.3


def test_a_battery_that_runs_down_warns_for_minutes_and_then_stops_between_steps():
    with wearing(walk(3), stop(), stand(165), walk(), setup="shank_only") as trial:
        trial.shank.battery_mv = 3280
        assert "1" in watch(trial, "buzzer", 3)[15:]
        trial.run(172)
        assert values(trial, "status")["warnings"] == "battery_low" and trial.shank.unit.state == "walking"
        stopped_between_steps(trial)
        assert_stopped_for(trial, "battery_flat")
        assert "flat" in trial.command("start")[-1]


@pytest.mark.parametrize("after_s", STRIDE_POINTS_S[::3])
def test_an_empty_battery_does_not_wait_but_still_lets_the_step_finish(after_s):
    with wearing() as trial:
        take_strides(trial, 2)
        trial.run(after_s)
        faults.battery(trial, 2900)
        emptied_s = trial.time_s
        stopped_between_steps(trial)
        assert not trial.pulses_after(emptied_s + 4)
