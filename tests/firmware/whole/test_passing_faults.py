"""Faults that pass, or that the unit can do without: in closed loop, none costs a stop or a scuff."""

import pytest

from support.walks import assert_walks_on, status, take_strides, to_swing, values, watch, wearing
from toeup.shim import imu
from toeup.sim.resting import stand
from toeup.sim.walking import stop, walk
from toeup.trials import faults

SKIN = (2700, 100)  # behind 500 ohm, as in the circuit's simulation
FULL = {"mode": "trapezoid", "trapezoid_pct": 100}

PASSING = {
    "battery dip": (lambda trial: faults.battery(trial, 3290), 0.07),
    "deep battery dip": (lambda trial: faults.battery(trial, 2800), 0.8),
    "one time-out": (lambda trial: faults.sensor(trial, "shank", "blocking"), 0.01),
    "five time-outs": (lambda trial: faults.sensor(trial, "shank", "blocking"), 0.05),
    "a fifth of a second of them": (lambda trial: faults.sensor(trial, "shank", "blocking"), 0.2),
    "sensor loses its set-up": (lambda trial: trial.shank.imus["shank"].power_cycle(), 0),
    "foot sensor blocks": (lambda trial: faults.sensor(trial, "foot", "blocking"), 1),
    "dry electrodes": (lambda trial: faults.load(trial, 2550), 1),
}


@pytest.mark.parametrize("name", PASSING)
def test_a_fault_that_passes_in_the_swing_or_the_stance_costs_nothing(name):
    begin, lasts_s = PASSING[name]
    with wearing() as trial:
        take_strides(trial, 2)
        for share in (-0.4, 0.05, 0.4, 1.2):
            to_swing(trial, share)
            cure = begin(trial)
            trial.run(lasts_s)
            if cure:
                cure()
            take_strides(trial, 1)
        assert_walks_on(trial, 1)
        assert not any(stride.scuffed for stride in trial.body.strides)
        assert status(trial.shank)["fault"] == "none" and trial.shank.unit.overruns == 0


def test_a_dip_sounds_no_warning_and_forbids_no_start():
    with wearing() as trial:
        trial.run(2)
        trial.command("stop")
        cure = faults.battery(trial, 3290)
        trial.run(0.15)
        assert trial.command("start") == ["ok"]
        cure()
        assert "1" not in watch(trial, "buzzer", 3)[5:]


@pytest.mark.parametrize("kind", imu.FAULTS)
def test_no_fault_of_a_wired_foot_sensor_stops_the_shank_or_takes_its_time(kind):
    with wearing() as trial:
        take_strides(trial, 3)
        faults.sensor(trial, "foot", kind)
        assert_walks_on(trial, 4)
        assert status(trial.shank)["foot"] == "lost" and status(trial.shank)["warnings"] == "no_feedback"
        assert trial.shank.unit.overruns == 0


def test_a_foot_sensor_wired_to_the_shanks_bus_is_still_found():
    with wearing(shared_bus=True) as trial:
        assert_walks_on(trial)
        assert status(trial.shank)["foot"] == "ok"


def test_full_current_at_a_high_voltage_is_a_warning_and_not_an_open_electrode():
    with wearing(settings=FULL) as trial:
        cure = faults.load(trial, 2550)
        assert_walks_on(trial)
        assert "low_headroom" in values(trial, "status")["warnings"]
        assert 190 <= max(width_us for _, width_us, _ in trial.pulses[-20:]) < 200
        assert watch(trial, "led", 2).count("0") == 4
        cure()
        assert_walks_on(trial, 9)
        assert max(width_us for _, width_us, _ in trial.pulses[-20:]) == 200
        assert "low_headroom" not in values(trial, "status")["warnings"]


@pytest.mark.parametrize(
    ("current_ma", "tolerance_us", "widest_us"),
    [(30, 200, 200), (41, 200, 191), (35, 300, 256), (30, 400, 345), (50, 400, 132)],
)
def test_on_skin_the_pulse_is_narrowed_until_it_no_longer_sags(current_ma, tolerance_us, widest_us):
    with wearing(settings=FULL | {"current_ma": current_ma, "tolerance_us": tolerance_us}) as trial:
        trial.shank.stage.load_ohm, trial.shank.stage.skin = 500, SKIN
        take_strides(trial, 2)
        trial.pulses.clear()
        assert_walks_on(trial, 2)
        assert min(mean_ma for _, _, mean_ma in trial.pulses) == pytest.approx(current_ma, abs=0.02)
        assert max(width_us for _, width_us, _ in trial.pulses) == pytest.approx(widest_us, rel=0.08)
        assert ("low_headroom" in status(trial.shank)["warnings"]) == (widest_us < tolerance_us)


def test_a_short_gap_in_the_shanks_data_sounds_no_alarm_and_teaches_nothing():
    with wearing() as trial:
        take_strides(trial, 2)
        to_swing(trial, 0.2)
        learned = trial.shank.unit.controller.learned()
        cure = faults.sensor(trial, "shank", "blocking")
        trial.at(trial.time_s + 0.24, cure)
        assert "1" not in watch(trial, "buzzer", 0.9)
        assert trial.shank.unit.controller.learned() == learned


def test_after_a_long_gap_the_swing_that_it_cut_is_not_resumed_in_stance():
    with wearing(walk(5), stop(), stand(100)) as trial:
        take_strides(trial, 2)
        to_swing(trial, 0.2)
        cure = faults.sensor(trial, "shank", "absent")
        trial.run(0.45)
        cure()
        strides = take_strides(trial, 2)
        trial.run(1)
        assert not [t for t in trial.pulses_after(strides[0].heel_strike_s + 0.3) if t < strides[1].start_s]


def test_a_sensor_that_is_back_by_the_end_of_the_step_is_not_stopped_for():
    for share in (0.2, 0.3, 0.4):
        with wearing() as trial:
            to_swing(trial, share)
            unit = trial.shank.unit
            cure = faults.sensor(trial, "shank", "blocking")
            assert trial.run_until(lambda unit=unit: unit.watch.ending, 1)
            cure()
            # So that the burst ends before the next look.
            unit.controller._coast_ticks = unit.controller._tail_ticks = 2
            take_strides(trial, 1)
            assert unit.state == "walking"
