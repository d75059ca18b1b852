"""The kinds of form in which other tools export a walk. Each must give the movement that went in."""

from datetime import datetime, timedelta

import numpy as np
import pytest

from support.files import leg, lines, save
from toeup.errors import ToeupError
from toeup.files.options import ReadOptions
from toeup.files.recording import open_recording

G = 9.80665
TIME_S = np.arange(500) / 100
NAMES = [f"{kind}_{axis}" for kind in ("Acc", "Gyr") for axis in "XYZ"]
TO_G_AND_RAD = [*[1 / G] * 3, *[np.pi / 180] * 3]


def assert_reads(paths, start_s=0.0, foot_lead_s=None, **options):
    chunk = open_recording(paths, ReadOptions(**options)).load()
    time_s = start_s + np.arange(len(chunk.time_s)) / 100
    assert len(time_s) > 400 and np.allclose(np.diff(chunk.time_s), 0.01, atol=1e-5)
    assert np.abs(chunk.shank - leg(time_s))[1:-1].max() < 0.6
    if foot_lead_s is None:
        assert chunk.foot is None
    else:
        assert np.abs(chunk.foot - leg(time_s + foot_lead_s))[1:-1].max() < 0.6
    return chunk


@pytest.mark.parametrize(
    ("acc", "gyr", "units"),
    [
        ("x-axis (g)", "x-axis (deg/s)", [1 / G, 1]),
        ("Acceleration x (m/s^2)", "Gyroscope x (rad/s)", [1, np.pi / 180]),
        ("x", "x", [1, 1]),
    ],
)
def test_one_sensor_in_two_files_is_joined_on_the_clock_that_they_share(tmp_path, acc, gyr, units):
    paths = []
    (tmp_path / "shank").mkdir()
    for file, name, part, unit, time_s in (
        ("Gyroscope", gyr, slice(3, 6), units[1], 0.3 + np.arange(1000) / 200),
        ("Accelerometer", acc, slice(3), units[0], TIME_S),
    ):
        header = [
            "epoch (ms)",
            "elapsed (s)",
            *(
                name[::-1].replace("x", axis, 1)[::-1] if name[0] != "x" else axis + name[1:]
                for axis in "xyz"
            ),
        ]
        rows = np.column_stack([1.6e12 + 1000 * time_s, time_s - time_s[0], leg(time_s)[:, part] * unit])
        paths.append(save(tmp_path / "shank" / f"{file}.csv", rows, header))
    assert_reads(paths, 0.3)
    assert_reads(paths, 0.3, sensors=("shank",))
    with pytest.raises(ToeupError, match="no column shank_gyr_x_dps.*add the file that has it"):
        open_recording(paths[1])
    with pytest.raises(ToeupError, match="lack shank_acc|lack foot_gyr"):
        open_recording(paths, ReadOptions(sensors=("shank", "foot")))


@pytest.mark.parametrize("options", [{}, {"rate_hz": 60}])
@pytest.mark.parametrize("first_us", [2_268_972_329, (1 << 32) - 200_000])
def test_sensors_with_counters_of_their_own_are_aligned_by_time(tmp_path, options, first_us):
    paths = []
    for name, start_s, lead_s in (("shank", 0, 0), ("foot", 0.5, 0.1)):
        time_s = start_s + np.arange(330) / 60
        rows = np.column_stack(
            [np.arange(330), (first_us + 1e6 * time_s).round() % (1 << 32), leg(time_s + lead_s)]
        )
        paths.append(save(tmp_path / f"{name}.csv", rows, ["PacketCounter", "SampleTimeFine", *NAMES]))
    assert assert_reads(paths, 0.5, 0.1, **options).time_s[0] == pytest.approx(0.5)


def test_a_sensor_option_that_contradicts_the_names_is_refused(tmp_path):
    rows = np.column_stack([TIME_S, leg(TIME_S)])
    paths = [save(tmp_path / f"{name}.csv", rows, ["time_s", *NAMES]) for name in ("LeftShank", "left_foot")]
    with pytest.raises(ToeupError, match="says the opposite"):
        open_recording(paths, ReadOptions(sensors=("foot", "shank")))
    named = save(tmp_path / "a.csv", rows, ["time_s", *(f"Shank {name}" for name in NAMES)])
    with pytest.raises(ToeupError, match="named for the shank, not the foot"):
        open_recording(named, ReadOptions(sensors=("foot",)))


HEADERS = {
    "merged cells": [
        "Format=7,11,,,Right Ankle,,,12,,,Lumbar,,,13,,,Right Foot,,",
        "Time" + ",Accelerometer,,,Gyroscope,," * 3,
        ",X,Y,Z" * 6,
    ],
    "sensor over quantity over axis": [
        ",Shank,,,,,,Thigh,,,,,,Foot,,,,,",
        ",Acceleration (g),,,Angular velocity (rad/s),," * 1
        + ",Acceleration (g),,,Angular velocity (rad/s),," * 2,
        "Time" + ",X,Y,Z" * 6,
    ],
    "device, signal, form and unit": [
        "".join(f",{place}" * 6 for place in ("Shin", "Hip", "Shoe")),
        "Timestamp" + "".join(f",{kind}_{axis}" for kind in ("Accel_LN", "Gyro") for axis in "XYZ") * 3,
        "CAL" + ",CAL" * 18,
        "usec" + (",g" * 3 + ",rad/s" * 3) * 3,
    ],
}


@pytest.mark.parametrize("form", HEADERS)
def test_several_header_rows(tmp_path, form):
    six = [leg(TIME_S + lead_s) * TO_G_AND_RAD for lead_s in (0, 0.4, 0.1)]
    rows = lines(np.column_stack([1.6e15 + 1e6 * TIME_S, *six]))[1:]
    assert_reads(save(tmp_path / "a.csv", HEADERS[form] + rows), foot_lead_s=0.1)


@pytest.mark.parametrize(
    "title",
    [
        ["Acquisition frequency: 128 Hz"],
        ["Low-pass filter: 20 Hz", "Sampling rate (Hz),128"],
        ["Walk 3, recorded at 128Hz"],
        ["# fs = 0.128 kHz"],
        ["Sample interval: 7.8125 ms"],
        ["Devices", "128"],
        ["Shank IMU 128 Hz"],
    ],
    ids=str,
)
def test_a_rate_stated_in_a_title(tmp_path, capsys, title):
    assert_reads(save(tmp_path / "shank.csv", title + lines(leg(np.arange(640) / 128), NAMES)))
    assert "states 128 Hz" in capsys.readouterr().err


@pytest.mark.parametrize(
    "title", [["Cutoff frequency: 20 Hz"], ["Sample rate: 100 Hz", "Output rate: 50 Hz"]], ids=str
)
def test_a_title_that_leaves_the_rate_in_doubt_is_not_believed(tmp_path, title):
    with pytest.raises(ToeupError, match="--rate"):
        open_recording(save(tmp_path / "shank.csv", title + lines(leg(TIME_S), NAMES)))


@pytest.mark.parametrize(
    "form",
    [
        "%Y-%m-%d %H:%M:%S.{}",
        "%Y-%m-%dT%H:%M:%S.{}+01:00",
        "%H:%M:%S.{}",
        "%H:%M:%S:{}",
        '"%d.%m.%Y %H:%M:%S,{}"',
        "%d/%m/%Y %H:%M:%S.{}",
        "%m/%d/%Y %I:%M:%S.{} %p",
        "%d-%b-%Y %H:%M:%S.{}",
    ],
)
def test_dates_and_clock_times_across_midnight(tmp_path, form):
    moments = [datetime(2026, 3, 12, 23, 59, 58) + timedelta(seconds=time_s) for time_s in TIME_S]
    stamps = [moment.strftime(form).format(f"{moment.microsecond // 1000:03}") for moment in moments]
    rows = [["12/03/2026", stamp, *six] for stamp, six in zip(stamps, leg(TIME_S), strict=True)]
    assert assert_reads(save(tmp_path / "shank.csv", rows, ["Date", "Time", *NAMES])).time_s[0] == 0
    rows[200][1] = "25:61:00"
    with pytest.raises(ToeupError, match="line 202, column 'Time'.*no date or time"):
        open_recording(save(tmp_path / "shank.csv", rows, ["Date", "Time", *NAMES]))


def test_files_of_different_days_are_not_joined(tmp_path):
    paths = []
    for name, day in (("shank", 12), ("foot", 13)):
        rows = [
            [f"2026-03-{day} 10:00:{time_s:06.3f}", *six]
            for time_s, six in zip(TIME_S, leg(TIME_S), strict=True)
        ]
        paths.append(save(tmp_path / f"{name}.csv", rows, ["Time", *NAMES]))
    with pytest.raises(ToeupError, match="do not overlap"):
        open_recording(paths)


@pytest.mark.parametrize("options", [{}, {"rate_hz": 100}])
def test_repeated_rows_packets_and_headers_are_left_out_aloud(tmp_path, capsys, options):
    header, *rows = lines(np.column_stack([TIME_S, leg(TIME_S)]), ["Time (s)", *NAMES])
    rows[300:300] = [header, *rows[295:300]]
    rows[7:7] = [rows[6]] * 2
    assert len(assert_reads(save(tmp_path / "shank.csv", [header, *rows]), **options).time_s) == 500
    assert capsys.readouterr().err.count("line 9: 7 row(s)") == 1


def test_other_signals_are_not_taken_for_the_sensors(tmp_path):
    header = ["time_s", *(f"{kind}{axis}" for kind in ("FreeAcc_", "Angle", "Mag_") for axis in "XYZ")]
    header += [f"{kind}{axis}({unit})" for kind, unit in (("Acc", "g"), ("As", "°/s")) for axis in "XYZ"]
    rows = np.column_stack([TIME_S, np.ones((500, 9)), leg(TIME_S) * [*[1 / G] * 3, 1, 1, 1]])
    assert_reads(save(tmp_path / "shank.csv", rows, header))
