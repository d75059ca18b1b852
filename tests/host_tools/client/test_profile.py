"""`toeup profile`."""

from types import SimpleNamespace

import pytest

from support.console import PIN
from support.host_links import BLE, PORT
from toeup.client import exporting
from toeup.client.profile import read_label, read_profile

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


@pytest.mark.parametrize("name", ["p.toml", "p.json"])
def test_a_profile_carries_its_label_and_keeps_it_when_renewed(host, bench, tmp_path, name):
    label = ("Zoë-7", "left", "2026-12-01", 'pads "up" \\ 2 cm 😀')
    options = [
        word for pair in zip(("--wearer", "--leg", "--date", "--note"), label, strict=True) for word in pair
    ]
    assert host.run("profile", "export", tmp_path / name, *PORT, *options).status == 0
    assert read_label(tmp_path / name) == label
    assert "profile of Zoë-7" in host.run("profile", "import", tmp_path / name, *PORT).out
    bench.command("set ramp_ms 50")
    assert host.run("profile", "export", tmp_path / name, *PORT, "--date", label[2]).status == 0
    assert read_label(tmp_path / name) == label and read_profile(tmp_path / name)["ramp_ms"] == "50"


@pytest.mark.parametrize(
    ("options", "replaced"),
    [
        ([], False),
        (["--wearer", "P8"], False),
        (["--wearer", "p7", "--leg", "left"], False),
        (["--wearer", "p7"], True),
        (["--force"], True),
    ],
    ids=str,
)
def test_a_script_cannot_replace_what_may_be_another_wearers_file(host, bench, tmp_path, options, replaced):
    (path := tmp_path / "p.toml").write_text('wearer = "P7"\nleg = "right"\n' + PROFILE)
    done = host.run("profile", "export", path, *PORT, *options)
    assert (done.status, read_profile(path)["current_ma"]) == ((0, "30") if replaced else (1, "22"))
    assert replaced or "profile of 'P7'" in done.err


def test_a_file_that_names_nobody_is_kept_aside_and_a_terminal_is_asked(host, bench, tmp_path, monkeypatch):
    (path := tmp_path / "p.toml").write_text(PROFILE)
    done = host.run("profile", "export", path, *PORT)
    assert done.status == 0 and "22 mA" in done.err and (tmp_path / "p.earlier.toml").read_text() == PROFILE
    monkeypatch.setattr(exporting, "sys", SimpleNamespace(stdin=SimpleNamespace(isatty=lambda: True)))
    for answer, current_ma in (("", "22"), ("y", "30")):
        path.write_text(PROFILE)
        assert "Replace it?" in host.run("profile", "export", path, *PORT, stdin=answer + "\n").out
        assert read_profile(path)["current_ma"] == current_ma
