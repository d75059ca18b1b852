import shutil
import subprocess
import sys
from dataclasses import asdict, replace

import pytest

from toeup.errors import ToeupError
from toeup.sim.patient import PATIENTS, TYPICAL
from toeup.studies.cohort import ankle_table, ankle_walks, figures, parts, pitch_walks, walks, workers
from toeup.studies.cohort import pitch_table as table


def job(patient, method, *arguments):
    return {"subject": {"traits": asdict(patient), "seed": 3}, "method": method, "arguments": arguments}


def test_the_band_is_judged_from_the_third_stride():
    assert table.share_in_band([[9, 9, 2, -2.1], [0, 0, 0, 0]]) == 0.75


@pytest.mark.parametrize(("errors", "count"), [([1, 1, 5], 1), ([-6, 1, -3, 1, 0], 4), ([5, 5, 5, 0], 4)])
def test_one_lucky_stride_is_no_recovery(errors, count):
    assert table.strides_to_recover(errors) == count


@pytest.mark.slow
def test_a_small_cohort_gives_the_table_and_the_figures(tmp_path, monkeypatch):
    monkeypatch.setattr(pitch_walks, "STRIDES", 27)
    strong, weak = (walks.perform(job(PATIENTS[name], "track"))["result"] for name in ("strong", "weak"))
    endurance = walks.perform(job(TYPICAL, "endure", 0.3))["result"]
    assert endurance["matched"]["scuffs"] <= endurance["adaptive"]["scuffs"]
    assert endurance["matched"]["strides"] == endurance["open"]["strides"] > 8

    results = table.Results([strong], [strong, weak], [], [endurance], [[1.0, -1.0] * 10])
    rows = {row[0]: row[1:] for row in table.rows(results, 0.3, ["steady"])}
    tracking = rows["Peak within 2°: the 1 of 2 drawn wearers who can reach it"]
    assert tracking[:4] == [f"{table.share_in_band([strong['errors'][mode]]):.1%}" for mode in table.MODES]
    assert rows["Says out of reach, when over 3° short at tolerance"][3] == "1 of 1"
    assert rows["Says so when within reach"][3] == "0 of 1"
    assert [path.read_bytes()[1:4] for path in figures.draw(results, tmp_path)] == [b"PNG"] * 2


def test_a_small_cohort_gives_the_ankles_table(monkeypatch):
    monkeypatch.setattr(ankle_walks, "STRIDES", 12)
    feeble = replace(TYPICAL, strength_nm=8)
    able, weak = (walks.perform(job(one, "track_ankle"))["result"] for one in (TYPICAL, feeble))
    assert walks.perform(job(feeble, "endure_ankle", 0.2))["result"] is None
    endurance = walks.perform(job(TYPICAL, "endure_ankle", 0.2))["result"]
    able["adaptive"]["landing"][:6] = 9, 9, 2, -2, 2.1, -2.1
    able["adaptive"]["landing"][6:] = [0] * 6
    able["adaptive"]["mid_swing"] = [-9, -9, -4, -4.1] + [9] * 8
    rows = {
        row[0]: row[1:] for row in ankle_table.rows({"drawn": [able, weak], "recorded": []}, [endurance], 0.2)
    }
    assert rows["Landing within 2°: the 1 of 2 drawn wearers who can reach it"][2] == "80.0%"
    assert rows["Mid-swing at most 4° low: the same"][2] == "90.0%"
    assert rows["Says out of reach, when over 3° short at tolerance"][2] == "1 of 1"
    shares = [
        row[3]
        for row in ankle_table.parts_rows([{part: {"level": able["adaptive"]} for part in parts.PARTS}])
    ]
    assert shares == ["33.3%, 33.3%"] * len(parts.PARTS)


@pytest.mark.parametrize("python", [sys.executable, "pypy3"])
def test_workers_give_this_interpreters_answers_in_order(python):
    if not shutil.which(python):
        pytest.skip("pypy3 is not installed")
    jobs = [job(replace(TYPICAL, strength_nm=nm), "errors", {}, 4) for nm in (12, 30)]
    for answer, one in zip(workers.run(jobs, python), jobs, strict=True):
        assert answer["result"] == pytest.approx(walks.perform(one)["result"], abs=1e-6)


def test_a_recording_without_strides_is_left_out_with_its_reason():
    still = job(TYPICAL, "track")
    still["subject"]["gyro_dps"] = [[0, 0, 0]] * 500
    assert "no whole stride" in walks.perform(still)["refused"]


def test_a_worker_that_dies_is_reported():
    with pytest.raises(ToeupError, match="stopped"):
        workers.run([job(TYPICAL, "track")], shutil.which("false"))


@pytest.mark.parametrize(("folder", "message"), [("", "holds no CSV file"), ("absent", "check the path")])
def test_a_bad_folder_of_recordings_gets_one_line(tmp_path, folder, message):
    command = [sys.executable, "-m", "toeup.studies.cohort", "--recordings", tmp_path / folder]
    done = subprocess.run(command, capture_output=True, text=True, cwd=tmp_path)
    assert done.returncode == 1 and message in done.stderr and done.stderr.count("\n") == 1
