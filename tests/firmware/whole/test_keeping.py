"""What a unit keeps through a power cycle, who may make it permanent, and when it is written."""

import dataclasses
import itertools

import pytest

from support.console import PIN, Bench, walker
from support.control import STEADY, STRONG
from support.walks import assert_walks_on, click, power_cycle, status, take_strides, values, wearing
from toeup.sim.resting import sit, stand
from toeup.sim.walking import stop, walk
from toeup.trials import faults


@pytest.fixture
def bench():
    with Bench(settings={"sleep_min": 1}) as bench:
        yield bench


def in_force_and_prescribed(rig, name="current_ma"):
    return values(rig, f"get {name}")[name], values(rig, f"prescribed {name}")[name]


def sleep_and_wake(bench):
    bench.run(1.5)
    bench.unit.idle_ticks = 10**6
    assert bench.run_until(lambda: not bench.unit, 3)
    bench.press()
    bench.run(1.5)


@pytest.mark.parametrize("trial", ["set current_ma 45", "set tolerance_us 300", "mode open", "defaults"])
@pytest.mark.parametrize("then", ["sleep", "the wearer saves", "the wearer adjusts"])
def test_only_a_clinician_saves_the_prescription(bench, trial, then):
    before, phone = bench.stored("settings"), bench.pair()
    bench.command(trial)
    if then == "sleep":
        sleep_and_wake(bench)
    else:
        if then == "the wearer adjusts":
            bench.ask(phone, "set sleep_min 1")
        reply = bench.ask(phone, "save")
        assert reply[0].startswith("not_saved=") and reply[-1] == "ok"
        bench.reboot()
    assert bench.stored("settings") == before == values(bench, "get")


def test_the_wearers_change_within_a_trial_does_not_carry_the_trial_over(bench):
    phone = bench.pair()
    bench.ask(phone, "set current_ma 22")
    bench.command("set current_ma 45")
    assert bench.ask(phone, "set current_ma 40")[-1] == "ok"
    bench.reboot()
    assert in_force_and_prescribed(bench) == ("22", "30")


@pytest.mark.parametrize(("name", "slip", "full"), [("current_ma", "3", "30"), ("tolerance_us", "90", "200")])
def test_the_wearer_goes_back_up_to_the_prescription_and_no_further(bench, name, slip, full):
    phone = bench.pair()
    bench.ask(phone, f"set {name} {slip}")
    bench.reboot()
    assert values(bench, "status")["lowered"] == name and in_force_and_prescribed(bench, name) == (slip, full)
    assert (
        f"above {full} needs the clinician"
        in bench.ask(bench.connect(phone), f"set {name} {int(full) + 1}")[0]
    )
    assert bench.ask(phone, f"set {name} {full}")[-1] == "ok"
    bench.reboot()
    assert values(bench, "status")["lowered"] == "none"


def test_a_current_turned_down_to_nothing_says_how_to_go_on(bench):
    bench.ask(bench.pair(), "set current_ma 0")
    assert "set it up to 30" in bench.command("start")[0] and "fitted=yes" in bench.command("status")


def test_a_slip_in_mid_walk_is_undone_in_mid_walk_with_the_learning():
    with wearing() as trial:
        take_strides(trial, 5)
        learned = trial.shank.unit.controller.learned()
        trial.command("logout")
        trial.command("set current_ma 3")
        assert any(stride.scuffed for stride in take_strides(trial, 2))
        trial.command("set current_ma 30")
        assert trial.shank.unit.controller.learned() == learned
        assert_walks_on(trial)
        assert trial.body.strides[-3].peak_pitch_deg == pytest.approx(20, abs=2)


def test_a_clinicians_save_keeps_the_wearers_lowering_apart(bench):
    bench.ask(bench.pair(), "set current_ma 22")
    bench.command("set ramp_ms 50")
    assert bench.command("save") == ["prescribed_current_ma=30", "ok"]
    bench.reboot()
    assert in_force_and_prescribed(bench) == ("22", "30") and bench.unit.settings.ramp_ms == 50
    for line in ("set current_ma 35", "save"):
        bench.command(line)
    bench.reboot()
    assert in_force_and_prescribed(bench) == ("35", "35")


def test_what_a_clinician_lowers_in_a_walk_is_kept_and_their_save_prescribes_it():
    with Bench(walker()) as bench:
        for line in ("start", "set current_ma 25", "stop"):
            bench.command(line)
        assert bench.stored("adjustment") == {"current_ma": "25"}
        assert bench.command("save") == ["ok"]
        bench.reboot()
        assert in_force_and_prescribed(bench) == ("25", "25")


@pytest.mark.parametrize(
    "stored",
    [{"current_ma": "45", "intensity_pct": "10", "mode": "open"}, {"current_ma": []}, "junk"],
    ids=str,
)
def test_no_stored_adjustment_leaves_the_prescription(bench, stored):
    bench.unit.memory.save("adjustment", stored)
    bench.reboot()
    settings = bench.unit.settings
    assert (settings.current_ma, settings.text("mode")) == (30, "adaptive") and settings.intensity_pct >= 60


def test_an_adjustment_made_in_a_walk_outlives_switching_off_with_what_was_learned_under_it():
    with wearing(walk(6), stop(), stand(1000)) as trial:
        take_strides(trial, 2)
        trial.command("logout")
        trial.command("set current_ma 27")
        take_strides(trial, 5)
        trial.run(2.5)
        assert "data/adjustment" in trial.shank.flash.files and "data/learning" not in trial.shank.flash.files
        trial.run(4)
        learned = trial.shank.unit.controller.learned()
        power_cycle(trial)
        assert in_force_and_prescribed(trial) == ("27", "30")
        assert trial.shank.unit.controller.learned() == learned and learned["values"][0]


def test_a_rest_saves_the_log_and_switching_off_loses_none_of_it():
    with wearing(walk(3), stop(), stand(8), walk(2), stop(), sit(1000)) as trial:
        take_strides(trial, 7)
        trial.run(9)
        steps, pulses = trial.shank.unit.usage.steps, len(trial.pulses)
        assert trial.shank.unit.overruns == 0
        for _ in range(2):
            power_cycle(trial)
            ((session, activity, _, *counts, _, fault),) = [
                row[:7] for row in trial.shank.unit.usage.sessions
            ]
            assert (session, activity, counts, fault) == (1, "walking", [steps, pulses], "") and steps >= 5


def test_a_spell_that_was_saved_in_a_rest_and_then_stopped_is_one_row():
    with wearing(walk(2), stop(), stand(1000)) as trial:
        assert trial.run_until(lambda: "data/spell" in trial.shank.flash.files, 20)
        trial.command("stop")
        power_cycle(trial)
        assert [row[0] for row in trial.shank.unit.usage.sessions] == [1]


def test_a_long_rest_is_written_every_five_minutes_and_no_oftener():
    with wearing(stand(1000), setup="shank_only") as trial:
        trial.run(6)
        assert "data/spell" not in trial.shank.flash.files
        trial.shank.clock_offset_us += 300_000_000
        trial.run(2)
        written = trial.shank.flash.files["data/spell"]
        trial.run(6)
        assert trial.shank.flash.files["data/spell"] == written
        power_cycle(trial)
        assert trial.shank.unit.usage.sessions[0][2] > 300


@pytest.mark.parametrize("stride_s", [0.95, 1.4])
def test_a_step_that_begins_at_any_moment_of_a_save_loses_nothing(stride_s):
    """Each rest is 60 ms longer than the last, so that the steps begin before, in and after the writes."""
    rests = [part for n in range(9) for part in (walk(1), stop(), stand(4.25 + 0.06 * n))]
    clearances_mm, writes = [], []
    for saving in (False, True):
        with wearing(
            *rests, walk(), patient=dataclasses.replace(STEADY, stride_s=stride_s), setup="shank_only"
        ) as trial:
            if not saving:
                trial.shank.unit._use_rest = lambda controller: False
            clearances_mm.append([stride.min_clearance_mm for stride in take_strides(trial, 19)])
            writes.append("data/spell" in trial.shank.flash.files)
    assert writes == [False, True]
    assert all(saved > unsaved - 0.5 for unsaved, saved in zip(*clearances_mm, strict=True))


@pytest.mark.parametrize("line", ["stop", "set intensity_pct 70"])
def test_ok_means_stored(line):
    with wearing() as trial:
        trial.run(3)
        if line != "stop":
            trial.command("stop")
        trial.shank.usb.send(line.encode() + b"\n")
        asked_s = trial.time_s
        while b"ok" not in trial.shank.usb.take():
            trial.run(0.001)
        power_cycle(trial)
        assert not trial.pulses_after(asked_s + 0.021)
        assert len(trial.shank.unit.usage.sessions) == 1
        assert trial.shank.unit.settings.intensity_pct == (100 if line == "stop" else 70)


def test_a_full_flash_never_costs_a_step_and_what_it_refused_is_written_later():
    with wearing(walk(2), stop(), stand(7), walk()) as trial:
        cure = faults.full_flash(trial)
        take_strides(trial, 3)
        assert_walks_on(trial, 2)
        assert "not_stored" in status(trial.shank)["warnings"]
        assert trial.command("stop")[-1].startswith("error: stopped, but could not save")
        assert trial.command("start") == ["ok"]
        cure()
        assert trial.command("stop") == ["ok"]
        power_cycle(trial)
        assert [row[0] for row in trial.shank.unit.usage.sessions] == [1, 2]


def test_turning_down_is_felt_even_by_a_strong_wearer():
    peaks_deg = []
    for clicks in (0, 1, 3):
        with wearing(stand(3 + 1.4 * clicks), walk(), patient=STRONG) as trial:
            trial.run(0.1)
            trial.press()
            trial.run(1.6)
            for _ in range(clicks):
                click(trial, 3)
            trial.start()
            peaks_deg.append(take_strides(trial, 9)[-1].peak_pitch_deg)
    assert peaks_deg == pytest.approx([20, 18.5, 15.5], abs=0.7)


def test_a_pin_lapses_when_a_walk_starts_when_unused_and_on_logout(bench):
    phone = bench.pair()
    bench.command("set sleep_min 60")

    def wait(minutes):
        for _ in range(minutes):
            bench.shank.clock_offset_us += 60_000_000
            bench.ask(phone, "status")  # as the phone page does

    def walk_by_the_button():
        bench.run(1.6)
        click(bench)
        bench.press()

    for lapse in (walk_by_the_button, lambda: wait(6), lambda: bench.ask(phone, "logout")):
        bench.ask(phone, f"pin {PIN}")
        for _ in range(2):
            wait(4)
            assert bench.ask(phone, "set ramp_ms 90")[-1] == "ok"
        lapse()
        assert "clinician's role" in bench.ask(phone, "burst 400 50")[0]
        assert "access=wearer" in bench.ask(phone, "status") and not bench.pulses


def test_a_unit_that_cannot_store_a_lowered_current_stays_awake(bench):
    bench.shank.flash.full = True
    bench.ask(bench.pair(), "set current_ma 20")
    bench.run(1.5)
    bench.unit.idle_ticks = 10**6
    bench.run(1)
    assert bench.unit.settings.current_ma == 20 and not bench.shank.resets


@pytest.mark.parametrize("started", [False, True])
def test_neither_a_save_nor_a_search_for_the_foot_unit_leaves_a_gap_in_a_recording(started):
    with wearing(walk(1), stop(), stand(100), setup="two_units") as trial:
        trial.foot.power_off()
        trial.command("status" if started else "stop")
        trial.command("record")
        trial.run(14)
        ticks = [int(line[1:].split(b",")[0]) for line in trial.shank.usb.take().split()[1:-1]]
        assert len(ticks) > 1300 and max(b - a for a, b in itertools.pairwise(ticks)) <= 2
