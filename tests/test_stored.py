"""What each format's first release wrote must open whole. Never regenerate the files under stored/."""

import json
from pathlib import Path

import pytest

from fes.store import record
from support import control
from support.console import Bench, walker
from toeup import board_profile
from toeup.client.profile import read_label, read_profile
from toeup.flashing.choices import Choices
from toeup.sim.patient_file import find_patient

V1 = Path(__file__).parent / "stored/v1"


def written(kind):
    return json.loads((V1 / "data" / kind).read_bytes().partition(b"\n")[2])


@pytest.fixture
def bench():
    paths = [*(V1 / "data").iterdir(), V1 / "network.bin", V1 / "board.json"]
    with Bench(
        walker(), files={path.relative_to(V1).as_posix(): path.read_bytes() for path in paths}
    ) as bench:
        yield bench


def test_a_version_1_unit_has_all_it_stored(bench):
    unit = bench.unit
    assert bench.command("selftest")[-1] == "ok"
    assert (unit.settings.current_ma, unit.settings.target_pitch_deg) == (28, 175)
    assert unit.settings.to_dict().items() >= written("settings").items()
    assert unit.memory.mounting("shank").to_dict() == written("calibration")["shank"]
    assert unit.memory.mounting("foot").to_dict() == written("calibration")["foot"]
    assert unit.settings.text("aim") == "pitch"
    assert unit.controller.learned()["values"][2:5] == [2747, 370, 1729]
    assert unit.usage.sessions == [row + [0] * 4 for row in written("usage")] != []
    assert unit.memory.store.load("identity") == written("identity")
    assert unit.memory.store.load("bonds") == written("bonds") != []


@pytest.mark.parametrize("folder", ["v1", "v2"])
def test_what_a_unit_learned_gives_the_widths_that_it_gave(folder):
    """Version 1 added 3/8 of the network, a level, a shape, and from the sixth phase its usual feedback."""
    _, level, *_, feedback = (values := written("learning")["values"])[:8]
    commands = [150 + level + part + feedback * (phase >= 5) for phase, part in enumerate(values[8:])]
    stored = record.decode("learning", (V1.with_name(folder) / "data/learning").read_bytes())
    leg = control.Bench(learned=stored, **written("settings"))
    leg.stride(lambda tick: 0)
    widths_us = [leg.widths_us[round(7.5 * phase) + 5] for phase in range(1, 8)]
    assert widths_us == pytest.approx([80 + 120 * command / 1024 for command in commands[1:]], abs=5)


def test_a_version_1_unit_walks_and_its_log_goes_on(bench):
    bench.command("start")
    bench.run(5)
    bench.command("stop")
    bench.run(1)
    assert bench.pulses and [row[0] for row in bench.unit.usage.sessions] == [1, 2]


def test_a_version_2_log_and_a_labelled_profile():
    folder = V1.with_name("v2")
    with Bench(files={"data/usage": (folder / "data/usage").read_bytes()}) as bench:
        assert bench.command("log")[2] == "12,walking,20,14,222,908,,2026-12-21 09:56,14,100,0.6"
    assert read_label(folder / "profile.toml") == ("P07", "right", "2026-12-21", "")


def test_the_hosts_version_1_files():
    assert read_profile(V1 / "profile.toml").items() >= written("settings").items()
    patient = find_patient(str(V1 / "wearer.toml"))
    assert (patient.strength_nm, patient.side) == (16, "left")
    assert list(board_profile.problems(json.loads((V1 / "board.json").read_bytes()))) == []
    assert Choices(**record.decode("choices", (V1 / "data/choices").read_bytes())).board == "enable"


def test_a_version_1_unit_upgrades_with_its_feedback_and_can_be_adjusted(bench):
    """Its foot sensor shares the shank's bus, and its read-backs have no bias."""
    bench.shank.stage.bias_mv = 0
    bench.reboot()
    for line in ("start", "logout", "set current_ma 25"):
        assert bench.command(line)[-1] == "ok"
    bench.run(5)
    assert {"state=walking", "foot=ok", "warnings=none"} <= set(bench.command("status"))
    bench.command("stop")
    assert bench.stored("settings") == written("settings")


def test_the_records_that_were_added_to_version_1():
    folders = [V1 / "data", V1.with_name("v1-additions") / "data"]
    files = {f"data/{path.name}": path.read_bytes() for folder in folders for path in folder.iterdir()}
    with Bench(files=files) as bench:
        bench.run(0.5)
        assert {"current_ma=22", "intensity_pct=80"} <= set(bench.command("get"))
        assert bench.command("prescribed current_ma")[0] == "current_ma=28"
        assert bench.command("log")[1:-1] == [
            "1,walking,15,11,200,750,,,0,,",
            "2,walking,310,204,3811,14020,,,0,,",
        ]
        assert bench.command("crash")[:2] == [
            "error=ZeroDivisionError: divide by zero",
            "at=fes/control/learning.py:120",
        ]


@pytest.mark.parametrize("name", ["board-pcb.json", "board-foot.json"])
def test_a_version_2_board_profile_is_accepted(name):
    assert list(board_profile.problems(json.loads((V1.with_name("v2") / name).read_bytes()))) == []
