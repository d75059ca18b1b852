import csv
import gc
import itertools
import sys

import numpy as np
import pytest

from fes.store.parameters import MODES
from toeup.files.recording import COLUMNS, open_recording
from toeup.replay import replay
from toeup.sim.resting import stand, swing_leg
from toeup.sim.walking import walk
from toeup.sim.wearer import Wearer


def simulated(seconds, script=None):
    wearer = Wearer(script=script)
    return np.array([[tick / 100, *itertools.chain(*wearer.step())] for tick in range(round(seconds * 100))])


@pytest.fixture(scope="module")
def walk_table():
    return simulated(25.03)


def save(folder, table, sensor=""):
    kept = [index for index, name in enumerate(COLUMNS) if index == 0 or name.startswith(sensor)]
    path = folder / "walk.csv"
    header = ",".join(COLUMNS[index] for index in kept)
    np.savetxt(path, table[:, kept], "%.4f", ",", header=header, comments="")
    return path


def run(path, **settings):
    warnings = []
    return list(replay(open_recording(path), settings, warn=warnings.append)), warnings


def test_the_command_writes_one_row_for_each_tick_on_the_recordings_own_clock(toeup, tmp_path, walk_table):
    table = walk_table + np.eye(13)[0] * 1234.5
    done = toeup("replay", save(tmp_path, table), "--out", tmp_path / "t.csv", "--set", "Tolerance_us = 150")
    assert (done.returncode, done.stderr) == (0, "")
    rows = list(csv.DictReader((tmp_path / "t.csv").read_text().splitlines()))
    assert list(rows[0])[:5] == ["time_s", "event", "pitch_deg", "emg", "pulse_us"]
    assert [float(row["time_s"]) for row in rows] == pytest.approx(table[:, 0], abs=1e-6)
    assert {row["event"] for row in rows} == {"", "swing_start", "mid_swing", "heel_strike"}
    assert {(row["state"], row["mode"]) for row in rows} == {("walking", "adaptive")}
    assert 100 < max(int(row["pulse_us"]) for row in rows) <= 150


@pytest.mark.parametrize("mode", MODES)
def test_each_mode_pulses_within_the_papers_fitting_and_not_while_standing(tmp_path, walk_table, mode):
    rows, warnings = run(save(tmp_path, walk_table), mode=mode)
    pulses = [row for row in rows if row.pulse_us]
    assert not warnings
    assert len(pulses) > 100
    assert pulses[0].time_s > 2.5
    assert all(80 <= row.pulse_us <= 200 for row in pulses)


def test_after_calibration_no_row_depends_on_a_later_sample(tmp_path, walk_table):
    whole, _ = run(save(tmp_path, walk_table))
    assert run(save(tmp_path, walk_table[:2207]))[0] == whole[:2207]


def test_a_row_answers_its_own_sample_with_no_added_delay(tmp_path, walk_table):
    nudged = walk_table.copy()
    nudged[2200:, 4:7] += 30
    nudged[2200:, 10:13] += 30
    (plain, _), (changed, _) = run(save(tmp_path, walk_table)), run(save(tmp_path, nudged))
    assert changed[:2200] == plain[:2200]
    assert changed[2200].pitch_deg != plain[2200].pitch_deg


def test_either_sensor_works_alone(tmp_path, walk_table):
    both, _ = run(save(tmp_path, walk_table))
    shank, warnings = run(save(tmp_path, walk_table, "shank"))
    foot, more = run(save(tmp_path, walk_table, "foot"))
    assert not warnings + more
    assert {row.pitch_deg for row in shank} == {None}
    assert sum(row.pulse_us > 0 for row in shank) > 100
    assert [row.pitch_deg for row in foot] == [row.pitch_deg for row in both]
    assert not any(row.pulse_us or row.event for row in foot)


def test_a_recording_that_cannot_be_calibrated_gives_no_pulses_and_says_so(tmp_path):
    rows, warnings = run(save(tmp_path, simulated(24, [stand(22), walk()])))
    assert len(rows) == 2400
    assert not any(row.pulse_us for row in rows)
    assert ["shank" in warnings[0], "foot" in warnings[1]] == [True, True]


def test_a_walk_that_starts_late_is_served_from_its_first_steps(tmp_path):
    rows, warnings = run(save(tmp_path, simulated(52, [stand(3), swing_leg(20), stand(10), walk()]), "shank"))
    assert not warnings and sum(row.event == "heel_strike" for row in rows[3600:]) >= 9


def test_a_profile_sets_the_fitting_and_the_last_line_sums_up(toeup, tmp_path, walk_table):
    (profile := tmp_path / "p.toml").write_text(
        'format = "toeup-profile"\nversion = 1\nwearer = "P7"\n[settings]\n'
        "current_ma = 22\nthreshold_us = 250\ntolerance_us = 300\ntarget_pitch_deg = 18"
    )
    options = ("--profile", profile, "--set", "current_ma=21", "--out")
    done = toeup("replay", save(tmp_path, walk_table[:1500]), *options, tmp_path / "trace.csv")
    assert toeup("simulate", "--strides", 2, *options, tmp_path / "run").returncode == 0
    for folder in (tmp_path / "run", tmp_path):
        rows = list(csv.DictReader((folder / "trace.csv").read_text().splitlines()))
        widths_us = [int(row["pulse_us"]) for row in rows if row["pulse_us"] != "0"]
        assert 250 <= min(widths_us) <= max(widths_us) <= 300
        assert [rows[0][name] for name in ("wearer", "current_ma", "target_pitch_deg")] == [
            "P7",
            "21",
            "18.0",
        ]
    strides = sum(row["event"] == "heel_strike" for row in rows)
    assert (
        done.stdout.count("\n") == 1 and f"15.0 s, {strides} strides, {len(widths_us)} pulses" in done.stdout
    )


def test_a_frozen_sensor_is_reported_and_the_replay_goes_on_after_it(tmp_path):
    table = simulated(30)
    table[2100:2200, 1:7] = table[2100, 1:7]
    rows, warnings = run(save(tmp_path, table), mode="open")
    assert [row.time_s for row in rows] == pytest.approx(table[:, 0])
    assert len(warnings) == 1
    assert warnings[0].startswith("fault at 21.0")
    assert not any(row.pulse_us for row in rows[2160:2200])
    assert rows[2120].fault == "shank_imu"
    assert any(row.pulse_us for row in rows[2600:])


def test_a_frozen_foot_sensor_is_reported_too(tmp_path, walk_table):
    table = walk_table.copy()
    table[2100:, 7:] = table[2100, 7:]
    rows, (warning,) = run(save(tmp_path, table))
    assert "foot sensor's values are frozen" in warning
    assert {row.pitch_deg for row in rows[2110:]} == {None}
    assert any(row.pulse_us for row in rows[2110:])


@pytest.mark.parametrize("ticks", [2, 11, 1234])
def test_a_short_recording_keeps_every_row(tmp_path, walk_table, ticks):
    assert len(run(save(tmp_path, walk_table[:ticks]))[0]) == ticks


def test_a_recording_may_open_with_empty_readings(tmp_path, walk_table):
    table = walk_table.copy()
    table[:2, 1:] = 0
    rows, warnings = run(save(tmp_path, table))
    assert not warnings
    assert sum(row.pulse_us > 0 for row in rows) > 100


@pytest.mark.slow
def test_memory_does_not_grow_with_the_length_of_the_recording(tmp_path, walk_table):
    table = np.tile(walk_table, (8, 1))
    table[:, 0] = np.arange(len(table)) / 100
    recording = open_recording(save(tmp_path, table, "shank"))
    blocks = []
    for tick, _ in enumerate(replay(recording, {}, warn=print)):
        if tick % 2500 == 2499:
            gc.collect()
            blocks.append(sys.getallocatedblocks())
    # One object kept for each tick would add 10,000 between the halves.
    assert max(blocks[4:]) - max(blocks[:4]) < 3000


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        (["--mode", "fast"], "one of adaptive"),
        (["--set", "colour=1"], "not a parameter"),
        (["--set", "current_ma"], "lacks a value"),
        (["--set", "current_ma=51"], "0..50"),
        (["--set", "current_ma=0"], "no pulses"),
        (["--set", "mode=open", "--mode", "paper"], "two values"),
        (["--weights", __file__], "damaged"),
    ],
)
def test_a_bad_option_is_one_line_and_leaves_the_old_trace(toeup, tmp_path, walk_table, arguments, expected):
    out = tmp_path / "t.csv"
    out.write_text("earlier")
    done = toeup("replay", save(tmp_path, walk_table[:300]), "--out", out, *arguments)
    assert done.returncode == 1
    assert expected in done.stderr
    assert done.stderr.count("\n") == 1
    assert out.read_text() == "earlier"


@pytest.mark.parametrize("mode", ["paper", "adaptive"])
def test_a_real_stroke_walk(recordings, mode):
    path = recordings / "stroke/pp04_right.csv"
    rows, warnings = run(path, mode=mode)
    reference = open_recording(path).load(references=True)
    found_s = np.array([row.time_s for row in rows if row.event == "mid_swing"])
    swings_s = reference.time_s[reference.ref_event == "mid_swing"]
    widths_us = {row.pulse_us for row in rows} - {0}
    assert not warnings
    assert np.mean([np.abs(found_s - swing_s).min() < 0.2 for swing_s in swings_s]) >= 0.95
    assert len(widths_us) > 20
    assert 80 <= min(widths_us) <= max(widths_us) <= 200


def test_a_save_in_a_rest_blanks_no_row(tmp_path, walk_table):
    rest = np.tile(walk_table[:100], (9, 1))
    table = np.vstack([walk_table[:2000], rest])
    table[:, 0] = np.arange(len(table)) / 100
    rows, _ = run(save(tmp_path, table))
    assert None not in [row.pitch_deg for row in rows]
