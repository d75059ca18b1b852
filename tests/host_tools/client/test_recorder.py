"""`toeup record` and `toeup log`."""

import csv
import io

import numpy as np
import pytest
import serial

from fes.store.log import COLUMNS
from support.console import Bench, walker
from support.host_links import BLE, PORT
from toeup.client.recorder import Recorder
from toeup.files.recording import open_recording
from toeup.replay import replay


def _error_from_truth(recorded, site):
    """The mean difference from what the wearer's sensor gave, once the two are lined up."""
    wearer = walker()
    truth = np.array([wearer.step()[site] for _ in range(len(recorded) + 200)])
    return min(np.abs(truth[lag : lag + len(recorded)] - recorded).mean() for lag in range(200))


@pytest.mark.parametrize("setup", ["one_board", "two_units", "shank_only"])
def test_a_recording_holds_the_wearers_motion_in_the_formats_units(host, tmp_path, setup):
    with Bench(walker(), setup) as bench:
        host.plug(bench)
        done = host.run("record", *PORT, "--seconds", 4, "--out", tmp_path / "walk.csv")
        assert done.status == 0 and "lost" not in done.err
    chunk = open_recording([tmp_path / "walk.csv"]).load()
    assert 400 <= len(chunk.time_s) < 410 and _error_from_truth(chunk.shank, 0) < 0.1
    if setup == "shank_only":
        assert chunk.foot is None and "shank alone" in done.err
    else:
        assert _error_from_truth(chunk.foot, 1) < 0.1


def test_a_recording_over_ble_replays(host, tmp_path):
    with Bench(walker()) as bench:
        host.plug(bench).open_pairing_window()
        assert host.run("record", *BLE, "--seconds", 15, "--out", tmp_path / "walk.csv").status == 0
    rows = list(replay(open_recording([tmp_path / "walk.csv"]), {}, warn=print))
    assert sum(row.event == "mid_swing" for row in rows) >= 8 and any(row.pulse_us for row in rows)


def test_lost_rows_are_counted_and_only_short_gaps_filled(capsys):
    file = io.StringIO()
    recorder = Recorder(file, "shank", True)
    for row in ([7] + [0] * 12, [9] + [32] * 12, [10] + [64] * 6, [31] + [0] * 12):
        recorder.add(row)
    recorder.tell_losses()
    rows = csv.DictReader(file.getvalue().splitlines())
    columns = ("time_s", "shank_gyr_x_dps", "foot_gyr_z_dps", "filled")
    assert [tuple(float(row[name]) for name in columns) for row in rows] == [
        (0, 0, 0, 0),
        (0.01, 1, 1, 1),
        (0.02, 2, 2, 0),
        (0.03, 4, 2, 1),
        (0.24, 0, 0, 0),
    ]
    told = capsys.readouterr().err
    assert "1 lost rows were bridged" in told and "1 rows repeat" in told and "20 rows were lost" in told


@pytest.mark.parametrize(("ending", "status"), [(KeyboardInterrupt, 0), (serial.SerialException, 1)])
def test_a_walk_cut_short_is_kept(host, tmp_path, ending, status):
    with Bench(walker()) as bench:

        def cut():
            if bench.time_s > 3:
                raise ending

        host.plug(bench)
        host.port.on_read = cut
        assert host.run("record", *PORT, "--out", tmp_path / "walk.csv").status == status
    assert 2 < open_recording([tmp_path / "walk.csv"]).duration_s < 3


def test_the_log_is_csv_in_which_text_stays_text(host, bench, tmp_path):
    bench.unit.usage.begin("=1+1", 0)
    bench.unit.usage.end(700, "")
    bench.run(1)
    assert host.run("log", *PORT, "--out", tmp_path / "log.csv").status == 0
    text = (tmp_path / "log.csv").read_text()
    header, row = text.splitlines()
    assert header == ",".join(COLUMNS) and row.startswith("1,'=1+1,7,0,0,0,,20")
    assert host.run("log", *PORT).out == text
