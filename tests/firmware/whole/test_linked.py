"""A sample of the faults, on the linked build that a wearer runs."""

import functools
import random

import pytest

from fes.console.commands import COMMANDS
from support.walks import assert_walks_on, click, power_cycle, take_strides, values, wearing
from toeup.bundled import FIRMWARE_PACKAGE
from toeup.flashing.compiler import read_sources
from toeup.flashing.linker import link
from toeup.shim import stage
from toeup.shim.loader import Loader
from toeup.sim.resting import stand
from toeup.sim.walking import stop, walk
from toeup.trials import faults
from toeup.trials.trial import Trial


@functools.cache
def linked():
    return link(read_sources())


FAULTS = {
    "battery dip": (lambda trial: faults.battery(trial, 3290), 0.07, "none"),
    "empty battery": (lambda trial: faults.battery(trial, 2900), 4, "battery_flat"),
    "dry electrodes": (lambda trial: faults.load(trial, 2700), 2, "none"),
    "open electrodes": (lambda trial: faults.load(trial, stage.OPEN_OHM), 2, "electrode_open"),
    "excess current": (lambda trial: faults.wrong_current(trial, 1.6), 2, "wrong_current"),
    "time-outs": (lambda trial: faults.sensor(trial, "shank", "blocking"), 0.2, "none"),
    "dead sensor": (lambda trial: faults.sensor(trial, "shank", "absent"), 3, "shank_imu"),
    "foot reboot": (lambda trial: faults.power_cut(trial, trial.foot), 1, "none"),
    "deaf radio": (lambda trial: faults.shared_radio(trial, 30), 2, "none"),
    "torn frame": (lambda trial: faults.torn_frame(trial.shank), 1, "none"),
    "stranger": (lambda trial: faults.stranger(trial.shank, random.Random(0)), 1, "none"),
    "hang": (lambda trial: trial.shank.stall(10**7), 5, "crash"),
}


@pytest.mark.parametrize("name", FAULTS)
def test_a_fault_ends_as_it_does_on_the_plain_source(name):
    begin, lasts_s, fault = FAULTS[name]
    outcomes = []
    for sources in (None, linked()):
        with wearing(setup="two_units", sources=sources) as trial:
            trial.run(2.9)
            cure = begin(trial)
            trial.run(lasts_s)
            if cure:
                cure()
            trial.run(1.5)
            outcomes.append((values(trial, "status"), trial.pulses, trial.rows))
    assert outcomes[0] == outcomes[1] and outcomes[1][0]["fault"] == fault


def test_the_console_the_button_and_the_flash_say_and_keep_the_same():
    lines = [
        "help",
        "range",
        "set kp 9",
        "burst 999",
        "nonsense",
        "stage kp 1",
        "apply 1",
        "logout",
        "set current_ma 20",
    ]
    lines += [
        "save",
        "prescribed",
        "defaults",
        "pin 1",
        "selftest",
        "date 2026-12-21 09:30",
        "placement",
        "log",
        "crash",
        "status",
    ]
    outcomes = []
    for sources in (None, linked()):
        with wearing(walk(2), stop(), stand(1000), sources=sources) as trial:
            trial.run(12)
            power_cycle(trial)
            trial.run(1)
            click(trial, 3)
            replies = [trial.command(line) for line in lines]
            records = {path: data for path, data in trial.shank.flash.files.items() if "data/" in path}
            outcomes.append((replies, records))
    assert outcomes[0] == outcomes[1] and len(outcomes[1][1]) >= 7


@pytest.mark.parametrize("build", [lambda: None, linked], ids=["plain", "linked"])
def test_a_crash_is_traced_to_its_source_line_after_the_restart(build):
    with wearing(sources=build()) as trial:
        take_strides(trial, 1)
        assert trial.command("stop") and values(trial, "crash") == {"error": "none"}
        trial.start()
        error = ZeroDivisionError("divide by zero")
        trial.shank.on_train = lambda: faults.throw(trial, error)
        assert trial.run_until(lambda: trial.shank.resets, 3)
        trial.shank.on_train = None
        trial.run(1.5)
        reply = trial.command("crash")
    assert reply[0] == "error=ZeroDivisionError: divide by zero"
    places = [line.removeprefix("at=").split(":") for line in reply[1:3]]
    code = [(FIRMWARE_PACKAGE.parent / path).read_text().splitlines()[int(line) - 1] for path, line in places]
    assert "write_pulses(" in code[0] and "bridge.pulse(" in code[1]


def test_no_page_is_loaded_while_the_stage_is_enabled(monkeypatch):
    load, loads = Loader.load, []

    def note_load(loader, name):
        if name.startswith("_") and "fes.boot" in loader.modules:
            unit = getattr(loader.modules["fes.boot"], "unit", None)
            loads.append(bool(unit and unit.role == "shank" and trial.shank.level("boost")))
        return load(loader, name)

    forms = [row[0].split()[0] for row in COMMANDS if row[0] not in ("stop", "logout")]
    lines = [*forms, "burst 100 20", "set current_ma 20", "set kp 1", "stage kp 1", "apply 1", "mode open"]
    with wearing(walk(3), stop(), stand(1000), setup="two_units", sources=linked()) as trial:
        monkeypatch.setattr(Loader, "load", note_load)
        for begin in ("start", "exercise", "burst"):
            for line in lines:
                if not trial.shank.unit.armed:
                    assert trial.command(begin) == ["ok"]
                trial.command(line)
            trial.run(12 if begin == "start" else 2)  # a rest, and its writes
            trial.command("stop")
    assert len(loads) > 10 and not any(loads)


def test_a_hang_is_not_blamed_on_an_earlier_crash():
    with wearing(sources=linked()) as trial:
        assert_walks_on(trial, 1)
        trial.shank.interrupt(MemoryError())
        trial.run(2.5)
        trial.shank.stall(10**7)
        trial.run(5)
        assert "hung" in values(trial, "crash")["error"]


@pytest.mark.parametrize("path", ["network.bin", "data/settings", "data/calibration"])
def test_damage_is_told_in_the_same_words(path):
    replies = []
    for sources in (None, linked()):
        with Trial(sources=sources, files={path: b"junk"}) as trial:
            replies.append([trial.command(line) for line in ("start", "selftest")])
    assert replies[0] == replies[1] and "damaged" in str(replies[1])
