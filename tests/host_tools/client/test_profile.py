"""`toeup profile`."""

import pytest

from support.console import PIN
from support.host_links import BLE, PORT
from toeup.client.profile import read_profile

PROFILE = """format = "toeup-profile"
version = 1
[settings]
current_ma = 22
threshold_us = 250
tolerance_us = 300
"""


@pytest.mark.parametrize("name", ["wearer.toml", "wearer.json"])
def test_export_then_import_restores_every_parameter(host, bench, tmp_path, name):
    for line in ("set kd 0.0001", "mode paper", "set foot_sensor off", "set target_pitch_deg 12.5"):
        bench.command(line)
    assert bench.command("set aim ankle")[-1] == bench.command("set target_ankle_deg -2.5")[-1] == "ok"
    wanted = bench.unit.settings.to_dict()
    assert host.run("profile", "export", tmp_path / name, *PORT).status == 0
    bench.command("defaults")
    assert host.run("profile", "import", tmp_path / name, *PORT).status == 0
    assert bench.stored("settings") == wanted


def test_import_over_ble_asks_for_the_pin_and_keeps_nothing_of_the_last_wearer(host, bench, tmp_path):
    (tmp_path / "p.toml").write_text(PROFILE)
    bench.command("mode open")
    bench.open_pairing_window()
    assert host.run("profile", "import", tmp_path / "p.toml", *BLE, stdin=PIN + "\n").status == 0
    assert bench.stored("settings").items() >= {"threshold_us": "250", "mode": "adaptive"}.items()


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_profile_as_people_save_it(tmp_path, encoding):
    extra = '# Zoë\nMode = " Paper "\nalpha = "0,25"\nfoot_sensor = false\nramp_ms = 120.0\n'
    (tmp_path / "p.toml").write_text(PROFILE + extra, encoding, newline="\r\n")
    wanted = {"current_ma": "22", "mode": "paper", "alpha": "0.25", "foot_sensor": "off", "ramp_ms": "120"}
    assert read_profile(tmp_path / "p.toml").items() >= wanted.items()


@pytest.mark.parametrize(
    ("text", "told"),
    [
        (PROFILE + "kp = 7", "kp must be 0..1"),
        (PROFILE + "ramp_ms = true", "ramp_ms must be"),
        (PROFILE + "ramp_ms = [1]", "ramp_ms must be"),
        (PROFILE + "frequency = 30", "did you mean frequency_hz"),
        (PROFILE.replace("300", "200"), "threshold_us must not exceed tolerance_us"),
        (PROFILE.replace("current_ma = 22", ""), "lacks current_ma"),
        (PROFILE.replace("version = 1", "version = 2"), "version 1"),
        ("frequency_hz = 30\n" + PROFILE, "outside 'settings'"),
        ("stride_s = 1.2", "not a profile"),
    ],
)
def test_a_bad_profile_changes_nothing(host, bench, tmp_path, text, told):
    (tmp_path / "p.toml").write_text(text)
    before = bench.unit.settings.to_dict()
    done = host.run("profile", "import", tmp_path / "p.toml", *PORT)
    assert done.status == 1 and told in done.err and "p.toml" in done.err and done.err.count("\n") == 1
    assert bench.unit.settings.to_dict() == before


def test_import_needs_a_paused_unit(host, bench, tmp_path):
    (tmp_path / "p.toml").write_text(PROFILE)
    bench.command("start")
    assert "'stop' first" in host.run("profile", "import", tmp_path / "p.toml", *PORT).err
    assert bench.unit.settings.current_ma == 30


def test_an_unfitted_unit_does_not_overwrite_a_profile(host, bench, tmp_path):
    (tmp_path / "p.toml").write_text(PROFILE)
    bench.command("defaults")
    assert "toeup fit" in host.run("profile", "export", tmp_path / "p.toml", *PORT).err
    assert (tmp_path / "p.toml").read_text() == PROFILE


def test_export_gives_the_prescription_and_not_the_wearers_lowering(host, bench, tmp_path):
    bench.ask(bench.pair(), "set current_ma 3")
    assert host.run("profile", "export", tmp_path / "p.toml", *PORT).status == 0
    assert read_profile(tmp_path / "p.toml")["current_ma"] == "30"
