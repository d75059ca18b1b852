"""A new user's first session, with the installed command and two virtual units."""

import csv
import re

import matplotlib
import pytest

from support.flashing import contents, isolate

SHANK, FOOT = "virtual:units/shank", "virtual:units/foot"
# 30 mA; calibrate; bursts from 20 us in steps of 20, marked at 80 and at 200; a target of 20 degrees.
FITTING = ["30", "k", "", *[""] * 4, "c", *[""] * 6, "t", "20"]


@pytest.mark.slow
def test_flash_fit_walk_change_and_flash_again(toeup, tmp_path, monkeypatch):
    monkeypatch.setenv("MPLCONFIGDIR", matplotlib.get_cachedir())  # its list of fonts is not toeup's to keep
    isolate(monkeypatch, tmp_path / "home")

    def run(*arguments, **options):
        done = toeup(*arguments, cwd=tmp_path, **options)
        assert done.returncode == 0, done.stderr
        return done.stdout

    def console(*commands):
        lines = run("console", "--port", SHANK, *(word for command in commands for word in ("-c", command)))
        return dict(line.split("=", 1) for line in lines.splitlines() if "=" in line)

    def flash_both():
        return run("flash", "--port", SHANK, "--role", "shank") + run(
            "flash", "--port", FOOT, "--role", "foot"
        )

    first = flash_both()
    fitted = run("fit", "--port", SHANK, "--leg", "right", "--step-us", "20", input="\n".join(FITTING) + "\n")
    assert re.search(r"200 us, 30 mA: lifted \d\d deg, rolled \d deg out", fitted), fitted
    run("walk", "--port", SHANK, "--seconds", "9", "--no-stimulation", "--out", "without.csv")
    run("walk", "--port", SHANK, "--seconds", "9", "--out", "with.csv")
    said = run("report", "without.csv", "with.csv", "--out", "report.html")
    lifted_deg, dropped_deg = map(float, re.search(r"pitch was (\S+)° with .* (\S+)° without", said).groups())
    assert lifted_deg > 15 and dropped_deg < 5 and "No person" in (tmp_path / "report.html").read_text()
    console("set target_pitch_deg 18", "save")

    before = contents(tmp_path / "units")
    kinds = ("identity", "settings", "calibration", "learning", "usage")
    assert {f"shank/data/{kind}" for kind in kinds} | {"foot/data/calibration"} <= before.keys()
    second = flash_both()
    assert contents(tmp_path / "units") == before
    assert next(line for line in first.splitlines() if "passkey" in line) in second

    after = console("get", "start", "wait 1", "status", "stop")
    assert [after[name] for name in ("current_ma", "threshold_us", "tolerance_us")] == ["30", "80", "200"]
    assert (float(after["target_pitch_deg"]), after["state"], after["foot"]) == (18, "walking", "ok")

    run("record", "--port", SHANK, "--seconds", "7", "--out", "walk.csv")
    with open(tmp_path / "walk.csv") as file:
        rates_dps = [
            abs(float(row[f"foot_gyr_{axis}_dps"])) for row in csv.DictReader(file) for axis in "xyz"
        ]
    assert max(rates_dps[:150]) < 20 and max(rates_dps) > 100
    assert not list((tmp_path / "home").iterdir())
