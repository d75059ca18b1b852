"""Sensor, electrode and battery faults: quick detection, an alarm, and re-arming only on purpose."""

import pytest

from support.walks import BOOT_S, STRIDE_POINTS_S, resume, status, walking, watch
from toeup.shim import imu, stage
from toeup.shim.rig import Rig
from toeup.sim.resting import stand
from toeup.sim.walking import turn_strap, walk
from toeup.sim.wearer import Wearer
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


@pytest.mark.parametrize("model", ["mpu6050", "lsm6dsox"])
@pytest.mark.parametrize("kind", imu.FAULTS)
def test_report_10_a_failed_shank_sensor_stops_pulses_within_100_ms(kind, model):
    for after_s in STRIDE_POINTS_S:
        with walking(settings={"mode": "open" if model == "mpu6050" else "adaptive"}, imu=model) as trial:
            trial.run(after_s)
            failed_s = trial.time_s
            faults.sensor(trial, "shank", kind)
            trial.run(0.1)
            # A blocked read holds the processor, so there the stage's own lapse is the defence.
            assert kind == "blocking" or not trial.shank.unit.armed
            trial.run(2.1 if kind == "blocking" else 0.3)
            assert not trial.pulses_after(failed_s + 0.1)
            assert_stopped_for(trial, "shank_imu")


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


def test_a_flat_battery_stops_pulses_within_100_ms():
    for after_s in STRIDE_POINTS_S:
        with walking(settings={"mode": "open"}, after_s=after_s) as trial:
            failed_s = trial.time_s
            faults.flat_battery(trial)
            trial.run(0.4)
            assert not trial.pulses_after(failed_s + 0.1)
            assert_stopped_for(trial, "battery_flat")
            assert "flat" in trial.command("start")[-1]


@pytest.mark.parametrize(
    "inject",
    [
        *(lambda trial, kind=kind: faults.sensor(trial, "shank", kind) for kind in imu.FAULTS),
        *(inject for inject, _ in OUTPUT_FAULTS.values()),
        faults.flat_battery,
    ],
    ids=[*imu.FAULTS, *OUTPUT_FAULTS, "battery"],
)
def test_the_alarm_outlasts_the_fault_until_the_wearer_re_arms(inject):
    with walking() as trial:
        cure = inject(trial)
        assert trial.run_until(lambda: trial.shank.unit.state == "fault", 3)
        trial.expect_silence(0)
        trial.run(0.05)
        cure()
        trial.run(5)
        assert watch(trial, "buzzer", 1) in ("1010101010", "0101010101")
        assert trial.shank.unit.usage.sessions[-1][-1] == status(trial.shank)["fault"]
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
@pytest.mark.parametrize("kind", ["absent", "frozen", "zero"])
def test_a_failed_foot_sensor_costs_the_feedback_and_not_the_step(setup, kind):
    with walking(setup) as trial:
        cure = faults.sensor(trial, "foot", kind)
        trial.run(0.2)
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


@pytest.mark.parametrize("model", ["mpu6050", "mpu6500", "lsm6dsox"])
def test_a_sensor_that_silently_lost_its_set_up_is_a_fault_within_100_ms(model):
    for after_s in STRIDE_POINTS_S[::3]:
        with walking(imu=model, after_s=after_s) as trial:
            trial.shank.imus["shank"].power_cycle()
            trial.run(0.1)
            assert_stopped_for(trial, "shank_imu")


def test_a_turned_strap_stops_the_walk_and_drops_the_calibration_for_good():
    wearer = Wearer(script=[stand(3), walk(25), turn_strap(shank_deg=90), walk()])
    with Rig(wearer, "shank_only") as rig:
        rig.calibrate()
        rig.command("start")
        assert rig.run_until(lambda: not rig.shank.unit.armed, 60)
        assert_stopped_for(rig, "strap_turned")
        rig.run(0.5)
        rig.shank.reset()
        rig.run(BOOT_S)
        assert "not calibrated" in rig.command("start")[-1]
        rig.calibrate()
        assert rig.command("start") == ["ok"]
