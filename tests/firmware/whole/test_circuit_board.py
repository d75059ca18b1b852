"""The circuit board and the ready-made foot unit, in closed loop on the shim."""

import pytest

from support.walks import assert_walks_on, click, status, take_strides, to_swing, values, wearing
from toeup.shim import stage
from toeup.sim.resting import sit, stand
from toeup.sim.walking import stop, walk
from toeup.trials import faults
from toeup.trials.trial import Trial

FULL = {"mode": "trapezoid", "trapezoid_pct": 100}


def on_the_board(*script, setup="shank_only", **options):
    return wearing(*script, setup=setup, wiring="pcb", **options)


def test_the_pair_walks_with_feedback_and_the_test_costs_no_overrun():
    with on_the_board(setup="two_units") as trial:
        assert_walks_on(trial, 6)
        now = status(trial.shank)
        assert (now["foot"], now["warnings"], trial.shank.unit.overruns) == ("ok", "none", 0)
        assert float(now["peak_pitch_deg"]) > 10 and trial.foot.unit.imu.identity == 5
        assert (trial.shank.cpu_hz, trial.foot.cpu_hz) == (240_000_000, 160_000_000)


def test_each_start_tests_the_stage_and_no_test_pulse_reaches_the_wearer():
    with Trial("shank_only", first_tick=0, wiring="pcb") as trial:
        dummy = []
        trial.shank.watchers.append(lambda _, name, level: name == "dummy" and dummy.append(level))
        for starts in (1, 2):
            trial.expect_start()
            assert trial.command("start") == ["ok"] and trial.command("stop") == ["ok"]
            assert dummy == [1, 0, 1, 0] * starts
        assert not trial.pulses


def test_the_write_in_a_rest_is_followed_by_no_test():
    with on_the_board(walk(3), stop(), stand(8), walk()) as trial:
        trial.run(1)
        seen = []
        trial.shank.watchers.append(lambda _, name, level: seen.append(name))
        assert_walks_on(trial, 7)
        assert "boost" in seen and "dummy" not in seen


@pytest.mark.parametrize(
    ("check", "change"),
    [
        ("rail", {"rail_v": 80}),
        ("rail", {"rail_v": 105}),
        ("zero", {"bias_mv": 0}),
        ("timer", {"latches": False}),
        ("current", {"gain": 0.85}),
        ("current", {"gain": 2}),
        ("current", {"reverse_gain": 0.85}),
    ],
)
def test_a_stage_that_fails_its_test_gives_no_pulse_and_says_which_check(check, change):
    with Trial("shank_only", wiring="pcb") as trial:
        vars(trial.shank.stage).update(change)
        assert trial.command("start") == [
            f"error: the output stage failed its {check} check; do not use this unit"
        ]
        trial.run(2)
        click(trial)
        trial.run(2)
        assert f"its {check} check" in status(trial.shank)["message"]
        assert not trial.pulses and not any(trial.shank.level(pin) for pin in ("boost", "connect", "dummy"))


def test_with_both_relays_stuck_closed_the_wearer_gets_nothing_to_feel():
    with Trial("shank_only", wiring="pcb") as trial:
        trial.shank.stage.edge(trial.shank.now_us, "connect", 1)
        trial.shank.watchers[0] = lambda *edge: edge[1] == "connect" or trial.shank.stage.edge(*edge)
        assert "its relays check" in trial.command("start")[0]
        assert max(width_us * current_ma for _, width_us, current_ma in trial.pulses) <= 200


@pytest.mark.parametrize(
    ("change", "fault", "pulses"),
    [
        ({"gain": 2}, "wrong_current", 0),
        ({"gain": 2, "latches": False}, "wrong_current", 1),
        ({"reverse_gain": 0}, "wrong_current", 2),
        ({"reverse_gain": 2}, "wrong_current", 2),
        ({"load_ohm": stage.OPEN_OHM}, "electrode_open", 2),
        ({"load_ohm": stage.SHORT_OHM}, "electrode_short", 2),
    ],
)
def test_a_fault_of_either_phase_stops_it_within_two_pulses(change, fault, pulses):
    with on_the_board() as trial:
        to_swing(trial, 0.2)
        trial.run_until(lambda: trial.time_s - trial.pulses[-1][0] > 0.025, 1)
        before = len(trial.pulses)
        vars(trial.shank.stage).update(change)
        trial.run(0.2)
        assert status(trial.shank)["fault"] == fault and len(trial.pulses) - before <= pulses


def test_a_rail_that_runs_away_ends_the_walk_between_steps():
    with on_the_board() as trial:
        to_swing(trial, 0.1)
        trial.shank.stage.rail_v = 105
        (stride,) = take_strides(trial, 1)
        trial.run(1)
        assert not stride.scuffed and status(trial.shank)["fault"] == "rail_too_high"


def test_at_50_ma_on_skin_it_narrows_the_pulse_walks_on_and_says_how_wide_it_can_go():
    settings = FULL | {"current_ma": 50, "threshold_us": 40, "tolerance_us": 300}
    with on_the_board(settings=settings) as trial:
        faults.load(trial, 500)
        trial.shank.stage.skin = (2700, 100)
        take_strides(trial, 4)
        now = values(trial, "status")
        assert (now["state"], now["warnings"]) == ("walking", "low_headroom")
        assert 120 <= int(now["width_limit_us"]) <= 140
        assert min(current_ma for _, _, current_ma in trial.pulses[-10:]) > 49


def test_a_seated_burst_keeps_its_whole_ramp_and_is_measured():
    def widths(wiring):
        with wearing(sit(9), setup="two_units", wiring=wiring) as trial:
            trial.run(0.6)
            trial.command("stop")
            trial.run(4)
            trial.start("test_burst")
            trial.run(2.5)
            assert "lifted" in status(trial.shank)["message"]
            return [width_us for _, width_us, _ in trial.pulses]

    assert widths("pcb") == widths("enable")


def test_the_buzzer_is_given_a_tone():
    with Trial("shank_only", wiring="pcb") as trial:
        trial.run(2)  # the beep of a boot
        duties = set()
        trial.shank.watchers.append(lambda _, name, level: name == "buzzer" and duties.add(round(level, 2)))
        trial.start()
        trial.run(1.5)
        assert duties == {0, 0.5} and trial.shank.pwm_hz["buzzer"] == 4000


def test_a_first_phase_that_sags_on_charged_skin_is_no_cause_to_stop():
    settings = FULL | {"current_ma": 50, "threshold_us": 280, "tolerance_us": 300}
    with on_the_board(settings=settings) as trial:
        faults.load(trial, 500)
        trial.shank.stage.skin = (2700, 100)
        assert_walks_on(trial, 3)
        assert min(current_ma for _, _, current_ma in trial.pulses) < 45
        assert status(trial.shank)["warnings"] == "low_headroom"


def test_a_trip_of_the_latch_stops_it_at_once_even_at_50_ma():
    with on_the_board(settings={"current_ma": 50}) as trial:
        trial.run(1)
        trial.shank.stage.tripped = True
        take_strides(trial, 1)
        assert status(trial.shank)["fault"] == "wrong_current"
        assert sum(row.pulse_us > 0 for row in trial.rows) == 1


def test_a_start_straight_after_a_stop_waits_for_the_enable_to_lapse():
    with on_the_board() as trial:
        trial.run(1)
        gate = trial.shank.unit.gate
        gate.disarm()
        gate.arm(trial.shank.unit.settings, 0)
        assert gate.armed
