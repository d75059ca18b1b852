import csv
import json

import pytest

from fes.control.network import Network
from toeup import cli
from toeup.bundled import PAPER_WEIGHTS


def simulate(*arguments):
    with pytest.raises(SystemExit) as stopped:
        cli.execute(["simulate", *map(str, arguments)])
    return stopped.value.code


def table(path):
    return list(csv.DictReader(path.read_text().splitlines()))


def test_it_writes_exactly_the_strides_asked_for_and_their_trace(toeup, tmp_path):
    done = toeup("simulate", "--mode", "open", "--strides", 6, "--out", tmp_path)
    assert done.returncode == 0, done.stderr
    assert "Simulation" in done.stdout
    strides, trace = table(tmp_path / "strides.csv"), table(tmp_path / "trace.csv")
    assert list(strides[0])[:4] == ["stride", "peak_pitch_deg", "min_clearance_mm", "charge_uc"]
    assert [row["stride"] for row in strides] == list("123456")
    assert [float(row["time_s"]) for row in trace] == [tick / 100 for tick in range(len(trace))]
    for stride in strides:
        during = trace[round(100 * float(stride["start_s"])) : round(100 * float(stride["end_s"]))]
        charge_uc = sum(int(row["pulse_us"]) for row in during) * 30 / 1000
        assert float(stride["charge_uc"]) == pytest.approx(charge_uc, abs=6)
    assert (tmp_path / "figure.png").read_bytes().startswith(b"\x89PNG")


def test_the_ankle_is_aimed_at_and_written(tmp_path):
    assert (
        simulate("--set", "aim=ankle", "--set", "target_ankle_deg=-4", "--strides", 5, "--out", tmp_path) == 0
    )
    last, trace = table(tmp_path / "strides.csv")[-1], table(tmp_path / "trace.csv")
    assert float(last["landing_ankle_deg"]) == pytest.approx(-4, abs=2)
    row = trace[round(100 * float(last["mid_swing_s"]))]
    assert float(row["ankle_deg"]) == pytest.approx(float(last["mid_swing_ankle_deg"]), abs=1.5)
    assert (row["aim"], row["target_ankle_deg"]) == ("ankle", "-4.0")
    assert json.loads((tmp_path / "run.json").read_text())["target_ankle_deg"] == -4


def test_the_papers_weights_are_taken_by_name(tmp_path):
    for name in ("shipped", "Paper"):
        assert simulate("--mode", "paper", "--weights", name, "--strides", 1, "--out", tmp_path / name) == 0
    ours, papers = (
        [row["emg"] for row in table(tmp_path / name / "trace.csv")] for name in ("shipped", "Paper")
    )
    assert ours != papers
    assert Network(PAPER_WEIGHTS.read_bytes()).preparation[-6:].tolist() == [256] * 6  # a plain delay line


def test_none_gives_no_pulse_and_a_dropped_foot(tmp_path):
    assert simulate("--mode", "none", "--strides", 1, "--out", tmp_path) == 0
    (stride,) = table(tmp_path / "strides.csv")
    assert (float(stride["charge_uc"]), stride["scuffed"]) == (0, "1")
    assert {row["pulse_us"] for row in table(tmp_path / "trace.csv")} == {"0"}


def test_a_wearer_file_and_changed_settings_reach_the_pulses(tmp_path):
    wearer = tmp_path / "$x$ [b].toml"
    wearer.write_text("version = 1\ntolerance_us = 150\nstride_s = 1.0")
    changes = ["--set", "Mode = Trapezoid", "--set", "trapezoid_pct=100"]
    assert simulate("--patient", wearer, *changes, "--strides", 3, "--seed", 4, "--out", tmp_path) == 0
    assert max(int(row["pulse_us"]) for row in table(tmp_path / "trace.csv")) == 150
    run = json.loads((tmp_path / "run.json").read_text())
    assert (
        run.items() >= {"patient": wearer.name, "seed": 4, "mode": "trapezoid", "tolerance_us": 150}.items()
    )


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--mode", "best"], "one of adaptive, paper, open, trapezoid, none"),
        (["--mode", "open", "--set", "mode=paper"], "two values"),
        (["--patient", "nobody"], "one of typical"),
        (["--strides", "0"], "--strides"),
        (["--set", "current_ma"], "lacks a value"),
        (["--set", "current_ma=500"], "current_ma must be 0..50"),
        (["--set", "current_ma=0"], "current_ma"),
        (["--set", "volume=3"], "volume"),
    ],
)
def test_a_mistake_is_one_line_and_writes_nothing(tmp_path, capsys, arguments, message):
    assert simulate(*arguments, "--out", tmp_path / "out") != 0
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line
    assert not (tmp_path / "out").exists()


def test_a_file_in_the_way_is_kept(tmp_path, capsys):
    wearer = tmp_path / "run.json"
    wearer.write_text('{"version": 1}')
    assert simulate("--out", wearer) == 1
    assert simulate("--patient", wearer, "--out", tmp_path) == 1
    assert "would be lost" in capsys.readouterr().err
    assert wearer.read_text() == '{"version": 1}'
