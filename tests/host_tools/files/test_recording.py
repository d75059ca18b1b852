import tracemalloc

import numpy as np
import pytest

from support.files import leg, lines, save, walk
from toeup.errors import ToeupError
from toeup.files.options import ReadOptions
from toeup.files.recording import COLUMNS, open_recording

G = 9.80665


@pytest.fixture
def read(tmp_path):
    def run(content, header=COLUMNS, name="a.csv", **options):
        return open_recording(save(tmp_path / name, content, header), ReadOptions(**options)).load()

    return run


def test_100_hz_passes_sample_for_sample_on_its_own_jittery_axis(read, capsys):
    rows = walk(35, start_s=1234.5)
    rows[:, 0] = (rows[:, 0] + np.random.default_rng(0).uniform(-0.002, 0.002, len(rows))).round(4)
    chunk = read(rows)
    assert np.array_equal(np.column_stack([chunk.time_s, chunk.shank, chunk.foot]), rows)
    assert capsys.readouterr().err == ""


def test_other_columns_never_count(read):
    rows = walk(2)[:, :7]
    extra = (
        "time_ms",
        "acc_x",
        "shank_gyr_y_rad_s",
        "foot_acc_x",
        "PacketCounter",
        "note",
        "note",
        "ref_event",
    )
    chunk = read([[*row, "7", "x", "1", "nan", "3", '"0,5"', "=1", ""] for row in rows], COLUMNS[:7] + extra)
    assert np.array_equal(chunk.shank, rows[:, 1:]) and chunk.foot is None


def test_a_sensor_with_empty_columns_is_absent(read):
    chunk = read([[*row[:7], *[""] * 6] for row in walk(1)])
    assert chunk.foot is None and len(chunk.shank) == 100


def test_references_come_only_on_request(tmp_path):
    rows = [[*row, "mid_swing" * (tick == 7), tick / 2] for tick, row in enumerate(walk(1))]
    recording = open_recording(save(tmp_path / "a.csv", rows, (*COLUMNS, "ref_event", "ref_pitch_deg")))
    assert recording.load().ref_event is None
    chunk = recording.load(references=True)
    assert np.flatnonzero(chunk.ref_event == "mid_swing").tolist() == [7] and chunk.ref_pitch_deg[9] == 4.5


@pytest.mark.parametrize(
    ("rate_hz", "error_dps"), [(50, 0.5), (60, 0.4), (128, 0.1), (204.8, 0.1), (1000, 0.1)]
)
def test_any_rate_gives_the_same_movement(read, rate_hz, error_dps):
    chunk = read(walk(5000 / rate_hz, rate_hz, start_s=3))
    assert np.allclose(np.diff(chunk.time_s), 0.01) and chunk.time_s[0] == 3
    assert len(chunk.time_s) == int(4999 / rate_hz * 100) + 1
    assert np.abs(chunk.shank - leg(chunk.time_s - 3))[1:-1].max() < error_dps


def test_fast_vibration_does_not_alias_into_movement(read):
    rows = walk(2, 1000)
    rows[:, 5] += 50 * np.cos(2 * np.pi * 99 * rows[:, 0])
    chunk = read(rows)
    assert np.abs(chunk.shank - leg(chunk.time_s))[1:-1].max() < 1


@pytest.mark.parametrize("rate_hz", [60, 100, 204.8])
def test_the_future_does_not_change_the_past(read, rate_hz):
    rows = walk(4, rate_hz)
    early = read(rows[: len(rows) // 2]).shank[:-1]
    assert np.allclose(early, read(rows).shank[: len(early)], atol=1e-9)


def test_units_in_names_in_a_row_of_their_own_and_in_options(read):
    rows = walk(4)[:, :7]
    other = rows * [1000, *[1 / G] * 3, *[np.pi / 180] * 3]
    names = ["Time", *(f"Shank {kind} {axis}" for kind in ("Accel", "Gyro") for axis in "XYZ")]
    units = ["ms", *["g"] * 3, *["rad/s"] * 3]
    for chunk in (
        read(other, [f"{name} ({unit})" for name, unit in zip(names, units, strict=True)]),
        read([",".join(names), *lines(other, units)]),
        read(other, COLUMNS[:7], time_unit="ms", acc_unit="g", gyro_unit="rad/s"),
    ):
        assert np.allclose(np.column_stack([chunk.time_s, chunk.shank]), rows, atol=1e-6)


def test_mapped_columns_have_their_units_inferred_aloud(read, capsys):
    rows = walk(4)[:, :7]
    columns = {"time": "when", "foot_acc": "a,b,c", "foot_gyr": "d,e,#7"}
    chunk = read(rows * [1000, *[1 / G] * 3, *[np.pi / 180] * 3], ["when", *"abcdef"], columns=columns)
    assert chunk.shank is None and np.allclose(chunk.foot, rows[:, 1:], atol=1e-6)
    notes = capsys.readouterr().err
    assert "milliseconds" in notes and "shows g" in notes and "shows rad/s" in notes


def scaled(columns, factor):
    rows = walk()
    rows[:, columns] *= factor
    return rows


def clipped():
    rows = walk()
    rows[:, 5] = rows[:, 5].clip(-250, 150)
    return rows


FAULTS = {
    "g": (scaled([1, 2, 3], 1 / G), "shank_acc_x_m_s2.*--acc-unit g"),
    "no gravity": (scaled([7, 8, 9], 0), "foot_acc_x_m_s2.*gravity reads 0"),
    "rad/s": (scaled([10, 11, 12], np.pi / 180), "foot_gyr_x_dps.*--gyro-unit rad/s"),
    "raw counts": (scaled([4, 5, 6], 131), "shank_gyr_y_dps.*beyond any leg"),
    "milliseconds": (scaled([0], 1000), "time_s.*--time-unit"),
    "clipped": (clipped(), "line 2, column 'shank_gyr_y_dps'.*clipped at 150.*--accept clipping"),
    "backwards": (np.vstack([walk(3), walk(3, start_s=0.5)]), "line 302, column 'time_s'.*backwards"),
    "repeated": (np.insert(walk(), 9, walk()[9] * ([1] + [1.01] * 12), axis=0), "line 12.*stands still"),
    "gap": (np.delete(walk(), slice(100, 150), axis=0), "line 102.*gap of 0.5 s.*--accept gaps"),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_implausible_input_is_refused_with_place_and_remedy(read, fault):
    rows, message = FAULTS[fault]
    with pytest.raises(ToeupError, match=f"a.csv.*{message}"):
        read(rows)


@pytest.mark.parametrize(
    ("header", "message"),
    [
        ((*COLUMNS[:12], COLUMNS[4].upper()), "columns 5 and 13 are both shank_gyr_x_dps"),
        ((*COLUMNS[:12], "other"), "no column foot_gyr_z_dps.*--column foot_gyr_z=NAME"),
        (("index", *COLUMNS[1:]), "--rate"),
        (list("bcdefhijklmno"), "--column shank_acc=X,Y,Z"),
    ],
)
def test_a_missing_or_doubled_column_is_named(read, header, message):
    with pytest.raises(ToeupError, match=message):
        read(walk(1), header)


def test_gaps_are_bridged_aloud_and_keep_the_other_samples(read, capsys):
    rows = walk()
    chunk = read(np.delete(rows, [100, 101], axis=0))
    assert np.array_equal(np.delete(chunk.shank, [100, 101], 0), np.delete(rows, [100, 101], 0)[:, 1:7])
    assert np.abs(chunk.shank - rows[:, 1:7]).max() < 1 and "line 102" in capsys.readouterr().err
    rows[200:250, 3] = np.nan
    assert np.isfinite(read(rows, accept=("gaps",)).shank).all()
    assert "0.5 s" in capsys.readouterr().err


def test_a_leap_past_the_time_limit_is_refused(read):
    with pytest.raises(ToeupError, match="line 102.*24 hours"):
        read(np.vstack([walk(1), walk(1, start_s=90_000)]), accept=("gaps",))


def test_standing_and_vibration_raise_no_alarm(read, capsys):
    rows = walk()
    rows[:, 1:] = [0, 0, 9.81, 0, 0, 0] * 2
    rows[:, 1] = 4 * np.sin(2 * np.pi * 8 * rows[:, 0])
    assert len(read(rows).shank) == 600 and capsys.readouterr().err == ""


def test_memory_does_not_grow_with_length(tmp_path):
    def peak_bytes(seconds):
        path = save(tmp_path / "a.csv", walk(seconds)[:, :7], COLUMNS[:7])
        tracemalloc.start()
        assert sum(len(chunk.time_s) for chunk in open_recording(path).chunks()) == seconds * 100
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return peak

    # Keeping the extra samples, even as bare arrays, would take 0.67 MB.
    assert peak_bytes(240) - peak_bytes(120) < 350_000


def test_real_recordings_raise_no_alarm(recordings, capsys):
    paths = [*recordings.glob("stroke/*.csv"), *recordings.glob("foot/*.csv")]
    assert all(open_recording(path).duration_s > 30 for path in paths)
    assert paths and capsys.readouterr().err == ""
