import json
import re

import pytest

from support.flashing import FITTING, contents, copy_of, flash, other_weights, refusal, run, stored
from toeup import board_profile
from toeup.bundled import BOARDS, WEIGHTS
from toeup.client import connect
from toeup.client.shell import run_script
from toeup.flashing import compiler
from toeup.flashing.remote import Remote
from toeup.virtual import open_port


def test_a_blank_unit_gets_compiled_firmware_and_its_own_secrets(tmp_path, monkeypatch, home, shank):
    name = 'it\'s a "unit" $(touch x); 腿'
    monkeypatch.chdir(tmp_path)
    printed = flash(f"virtual:new/{name}")

    unit = tmp_path / "new" / name
    files = contents(unit)
    modules = {name for name in files if re.fullmatch(r"fes/.*\.mpy", name)}
    assert "fes/boot.mpy" in modules
    records = {"data/identity", "data/choices", ".host/waiting"}
    assert files.keys() == modules | records | {
        "main.py",
        "board.json",
        "network.bin",
        "fes/lines.txt",
        "fes/sentences.txt",
    }
    assert files["network.bin"] == WEIGHTS.read_bytes()
    assert json.loads(files["board.json"]) == board_profile.shipped("esp32", "enable")
    identity = stored(unit, "identity")
    assert identity["role"] == "shank"
    assert "name {name}, passkey {passkey}, clinician's PIN {pin}".format_map(identity) in printed
    assert all(identity[key] != stored(shank, "identity")[key] for key in ("pmk", "lmk", "mac"))
    assert re.search("Network kernel: (viper|python)\nSelf-test: passed", printed)
    assert not list(home.iterdir())


def test_flashing_again_mends_the_firmware_and_touches_nothing_else(tmp_path):
    foot = copy_of("foot", tmp_path)
    (foot / "notes.txt").write_text("mine")
    (foot / "data/bonds").write_bytes(b"a phone")
    before = contents(foot)
    (foot / "fes/boot.mpy").write_bytes(b"rot")
    (foot / "fes/boot.py").write_text("raise SystemError")
    (foot / "fes/boot").mkdir()
    (foot / "fes/boot/it's old.mpy").write_bytes(b"")

    printed = flash(foot)
    assert contents(foot) == before and not (foot / "fes/boot").exists()
    assert "1 files copied, 3 removed" in printed and "foot unit" in printed


def test_an_armed_unit_is_stopped_and_flashed_though_its_watchdog_is_live(shank, monkeypatch):
    """Platform report 13. The flash is made to outlast the firmware's 3 s watchdog."""
    verify = Remote.verify

    def dawdle(remote, files):
        if len(files) > 1:
            remote._transport.exec("import time\ntime.sleep_ms(3200)")
        verify(remote, files)

    monkeypatch.setattr(Remote, "verify", dawdle)
    with open_port(f"virtual:{shank}") as port:
        with connect(port) as unit:
            unit.apply(FITTING | {"exercise_min": "30"})
            run_script(unit, ["calibrate", "wait state=paused", "wait 3", "exercise"])
            assert unit.values("status")["state"] == "exercising"
        assert "Self-test: passed" in flash(port)
        with connect(port) as unit:
            assert unit.values("status")["state"] == "paused"
            assert unit.values("get")["current_ma"] == "30"
            assert "exercising" in unit.ask("log")[-1]


def test_own_weights_go_alone_and_stay_until_dropped(shank, tmp_path):
    own = tmp_path / "own.bin"
    own.write_bytes(other_weights())
    (shank / "fes/old.mpy").write_bytes(b"")
    before = contents(shank)
    assert "Network kernel" in flash(shank, "--weights", own, "--weights-only")
    after = contents(shank)
    assert {path for path in before | after if before.get(path) != after.get(path)} == {
        "network.bin",
        "data/choices",
    }

    flash(shank)
    assert (shank / "network.bin").read_bytes() == other_weights()
    flash(shank, "--weights", "paper", "--weights-only")
    assert (shank / "network.bin").read_bytes() == WEIGHTS.with_name("paper.bin").read_bytes()
    flash(shank, "--weights", "shipped", "--weights-only")
    assert (shank / "network.bin").read_bytes() == WEIGHTS.read_bytes()


def test_an_own_profile_is_remembered_until_another_is_chosen(shank, tmp_path):
    own = board_profile.shipped("esp32", "direct")
    own["pins"] |= {"led": 13, "buzzer": 4}
    (tmp_path / "own.json").write_text(json.dumps(own), "utf-16")
    flash(shank, "--board", tmp_path / "own.json")
    (shank / "board.json").write_text("{")
    assert "your own, direct wiring" in flash(shank)
    assert json.loads((shank / "board.json").read_text()) == own

    assert "is for an esp32s3" in refusal(shank, "--board", BOARDS / "esp32s3.json")
    flash(shank, "--wiring", "enable")
    assert json.loads((shank / "board.json").read_text()) == board_profile.shipped("esp32", "enable")


def test_damaged_records_are_made_anew_without_guessing_the_wiring(shank):
    (shank / "board.json").write_text(json.dumps(board_profile.shipped("esp32", "direct")))
    for kind in ("identity", "choices"):
        (shank / "data" / kind).write_bytes(b"toeup")
    assert "shipped, direct wiring" in flash(shank)
    assert stored(shank, "identity")["role"] == "shank"


def test_a_failed_self_test_fails_the_command(shank):
    (shank / "data/settings").write_bytes(b"rot")
    assert re.search("installed, but the self-test failed.*settings", refusal(shank))


def test_another_program_on_the_board_is_kept(tmp_path):
    with open_port(f"virtual:{tmp_path / 'board'}", flashing=True) as port:
        (tmp_path / "board/main.py").write_text("print('blink')")
        flash(port)
    assert (tmp_path / "board/main.py.before-toeup").read_text() == "print('blink')"


@pytest.mark.parametrize(("mpy", "architecture"), [(10 << 10 | 0x306, 10), (2 << 10 | 0x306, 2)])
def test_machine_code_is_built_for_the_units_processor(mpy, architecture):
    headers = {data[:3] for path, data in compiler.compile_package(mpy).items() if path.endswith(".mpy")}
    assert headers == {b"M\x06\x00", bytes([ord("M"), 6, architecture << 2 | 3])}


def test_the_circuit_board_and_its_foot_unit_are_flashed_and_give_a_burst(tmp_path):
    shank, foot = tmp_path / "pcb" / "shank", tmp_path / "pcb" / "foot"
    assert "shipped, pcb wiring" in flash(shank, "--wiring", "pcb")
    assert "foot unit" in flash(foot, "--wiring", "foot")
    assert "shipped, pcb wiring" in flash(shank)
    commands = ("wait 2", "burst 200 20", "wait 2", "status")
    done = run("console", "--port", f"virtual:{shank}", *(word for each in commands for word in ("-c", each)))
    assert done.status == 0 and "fault=none" in done.out and "20 mA: moved 1" in done.out, done


def test_a_wiring_that_does_not_suit_the_board_or_the_role_changes_nothing(shank, tmp_path):
    before = contents(shank)
    assert "is for an esp32s3" in refusal(shank, "--wiring", "pcb")
    assert contents(shank) == before
    assert "no output stage" in refusal(tmp_path / "new", "--wiring", "foot", "--role", "shank")
