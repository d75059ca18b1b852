"""Report 12: what is stored survives a cut at every step of a write, and damage never arms a unit."""

import itertools

import pytest

from support.walks import BOOT_S, resume, status, walking
from toeup.trials import faults
from toeup.trials.trial import LoopedWalk, Trial


def stored(trial, kind):
    return trial.shank.loader().load("fes.drivers.storage").Store().load(kind)


def save_settings(trial):
    trial.shank.unit.change("current_ma", "25", True)
    trial.request(lambda unit: unit.save())


def save_a_walk(trial):
    resume(trial)
    trial.run(1.5)
    trial.request(lambda unit: unit.stop())


def save_calibration(trial):
    trial.shank.unit.calibrate()


def cut_before_step(trial, step):
    steps = itertools.count()
    trial.shank.flash.before_step = lambda *_: next(steps) == step and faults.power_cut(trial)()


@pytest.mark.parametrize(
    ("save", "kinds"),
    [
        (save_settings, ["settings"]),
        (save_a_walk, ["usage", "learning"]),
        (save_calibration, ["calibration"]),
    ],
)
def test_a_cut_at_every_step_leaves_the_old_record_or_the_new(save, kinds):
    outcomes = []
    setup = "shank_only" if save is save_calibration else "one_board"
    for step in itertools.count():
        with walking(setup, after_s=0.2) as trial:
            trial.request(lambda unit: unit.stop())
            trial.run(0.4)
            old = [stored(trial, kind) for kind in kinds]
            save(trial)
            cut_before_step(trial, step)
            trial.run(0.3)
            assert trial.run_until(lambda t=trial: not t.shank.unit or t.shank.unit.state == "paused", 30)
            trial.run(0.3 + BOOT_S)
            outcomes.append([stored(trial, kind) for kind in kinds])
            assert all(passed for _, passed, _ in trial.shank.unit.selftest())
            resume(trial)
            if not trial.shank.resets:
                break
    assert len(outcomes) > 4
    new = outcomes[-1]
    assert new[0] != old[0]
    for outcome in outcomes:
        assert all(value in pair for value, pair in zip(outcome, zip(old, new, strict=True), strict=True))


def test_a_second_cut_while_saving_after_the_first_loses_nothing_either():
    for first, second in itertools.product(range(5), repeat=2):
        with Trial("shank_only") as trial:
            seen = ["30"]
            for step, current_ma in ((first, "25"), (second, "20")):
                trial.shank.unit.change("current_ma", current_ma, True)
                trial.request(lambda unit: unit.save())
                cut_before_step(trial, step)
                trial.run(0.85)
                assert stored(trial, "settings")["current_ma"] in (seen[-1], current_ma)
                seen.append(stored(trial, "settings")["current_ma"])


DAMAGE = {
    "empty": lambda data: b"",
    "cut short": lambda data: data[: len(data) // 2],
    "one bit": lambda data: data[:-4] + bytes([data[-4] ^ 1]) + data[-3:],
    "erased": lambda data: b"\xff" * len(data),
    "missing": lambda data: None,
}


@pytest.mark.parametrize("path", ["data/settings", "data/calibration", "network.bin"])
@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_file_leaves_the_unit_disarmed_and_says_why(path, damage):
    with Trial() as trial:
        whole = trial.shank.flash.files[path]
    with Trial(files={path: DAMAGE[damage](whole)}) as trial:
        assert trial.command("start")[-1].startswith("error: ")
        trial.run(1.3)
        assert not trial.shank.unit.armed


@pytest.mark.parametrize("kind", ["usage", "learning"])
def test_a_damaged_log_or_memory_does_not_stop_the_wearer(kind):
    with walking(files={f"data/{kind}": b"junk"}) as trial:
        trial.request(lambda unit: unit.stop())
        trial.run(0.5)
        assert trial.shank.unit.usage.sessions[-1][1] == "walking"


def test_a_unit_that_was_never_fitted_cannot_be_armed():
    with Trial(fitted=False) as trial:
        for command in ("start", "burst", "exercise"):
            assert "not fitted" in trial.command(command)[-1]


def test_an_incomplete_install_does_not_start():
    with Trial(files={"incomplete": b""}) as trial:
        assert trial.shank.unit is None
        assert b"incomplete" in trial.shank.usb.take()


def test_report_3_saving_is_refused_while_armed():
    with walking() as trial:
        before = dict(trial.shank.flash.files)
        assert trial.command("set intensity_pct 80")[-1] == "ok"
        assert trial.command("save")[-1].startswith("error: ")
        trial.run(3)
        assert trial.shank.flash.files == before


def test_a_full_flash_is_reported_and_keeps_the_fitting():
    with walking() as trial:
        faults.full_flash(trial)
        trial.command("stop")
        trial.command("set current_ma 20")
        assert "full" in trial.command("save")[-1]
        faults.power_cut(trial)()
        trial.run(BOOT_S)
        assert trial.shank.unit.settings.current_ma == 30
        resume(trial)


def test_the_log_and_the_learning_outlive_a_power_cycle():
    with walking(after_s=4) as trial:
        trial.command("stop")
        trial.run(0.3)
        learned = trial.shank.unit.controller.learned()
        faults.power_cut(trial)()
        trial.run(BOOT_S)
        assert trial.shank.unit.controller.learned() == learned
        (row,) = trial.shank.unit.usage.sessions
        charge_uc = sum(width_us * current_ma for _, width_us, current_ma in trial.pulses) / 1000
        assert row[4:6] == [len(trial.pulses), pytest.approx(charge_uc, abs=1)]
        assert status(trial.shank)["calibrated"] == "yes"
        assert stored(trial, "calibration") == LoopedWalk().calibration
