"""Synthetic signals with a known M-wave: no recording of evoked EMG was available."""

from pathlib import Path

import numpy as np
import pytest
from scipy import signal

from support.files import evoked_emg, lines, save
from toeup.errors import ToeupError
from toeup.files.options import ReadOptions
from toeup.mwave.analysis import evaluate
from toeup.mwave.signal import Signal, read_signal
from toeup.mwave.windows import Windows


def channel(values, rate_hz=4000):
    return Signal(Path("a.csv"), "emg", 0, rate_hz, values)


def true_norm(m_wave, rate_hz=4000):
    envelope = signal.sosfiltfilt(signal.butter(6, 4, fs=rate_hz, output="sos"), np.abs(m_wave))
    return np.abs(envelope[:: rate_hz // 100]).sum()


def norm(result):
    return sum(burst.norm for burst in result.bursts)


@pytest.mark.parametrize("rate_hz", [1000, 2000, 4000, 10_000])
@pytest.mark.parametrize("pulse_hz", [20, 40, 50])
def test_the_m_wave_survives_an_artefact_that_overlaps_it(rate_hz, pulse_hz):
    _, recorded, m_wave, stimuli = evoked_emg(rate_hz, pulse_hz)
    result = evaluate(channel(recorded, rate_hz), Windows())
    assert np.array_equal(result.stimuli, stimuli)
    assert [burst.stimuli for burst in result.bursts] == [len(stimuli) // 3] * 3
    assert np.corrcoef(result.m_wave, m_wave)[0, 1] > 0.99
    assert norm(result) == pytest.approx(true_norm(m_wave, rate_hz), rel=0.02)


def test_an_artefact_alone_measures_next_to_nothing():
    assert norm(evaluate(channel(evoked_emg(size=0)[1]), Windows())) < 0.03 * true_norm(evoked_emg()[2])


def test_a_ringing_artefact_is_announced_and_a_measured_template_removes_it(capsys):
    _, recorded, m_wave, _ = evoked_emg(tail="ringing")
    evaluate(channel(recorded), Windows())
    assert "--template" in capsys.readouterr().err
    weak = channel(0.3 * evoked_emg(size=0, tail="ringing", seed=1)[1])
    assert norm(evaluate(channel(recorded), Windows(), weak)) == pytest.approx(true_norm(m_wave), rel=0.02)
    assert capsys.readouterr().err == ""


@pytest.mark.parametrize("values", [np.zeros(9000), np.random.default_rng(0).standard_t(2, 20_000)])
def test_emg_without_stimuli_is_refused(values):
    with pytest.raises(ToeupError, match="no regular stimulation"):
        evaluate(channel(values), Windows())


def test_windows_out_of_order_are_refused():
    with pytest.raises(ToeupError, match="--onset-ms"):
        evaluate(channel(evoked_emg()[1]), Windows(blank_ms=5))


@pytest.mark.parametrize(
    ("time_s", "message"),
    [(np.arange(99) / 500, "too slow"), (np.delete(np.arange(99), 50) / 2000, "line 52.*evenly")],
)
def test_unusable_time_axes(tmp_path, time_s, message):
    with pytest.raises(ToeupError, match=message):
        read_signal(save(tmp_path / "a.csv", np.c_[time_s, time_s], ("time_s", "emg")), ReadOptions())


def test_the_command_writes_tables_and_a_figure_and_says_how_it_was_tested(tmp_path, toeup):
    time_s, recorded, m_wave, _ = evoked_emg(2000)
    path = save(tmp_path / "$a^$.csv", np.c_[1000 * time_s, recorded, time_s], ("Time (ms)", "TA", "other"))
    done = toeup("mwave", path, "--column", "emg=ta", "--out", tmp_path / "out")
    assert done.returncode == 0 and "synthetic" in done.stdout
    bursts = np.genfromtxt(tmp_path / "out/bursts.csv", delimiter=",", names=True)
    envelope = np.genfromtxt(tmp_path / "out/envelope.csv", delimiter=",", names=True)
    assert bursts["start_s"].tolist() == [0.7, 2.1, 3.5] and len(envelope) == 500
    assert bursts["norm"].sum() == pytest.approx(true_norm(m_wave, 2000), rel=0.02)
    assert (tmp_path / "out/mwave.png").read_bytes().startswith(b"\x89PNG")


def sweeps(sizes, rate_hz=5000):
    """Each is 100 ms, with its stimulus at 10 ms."""
    _, _, m_wave, stimuli = evoked_emg(rate_hz, 5)
    around = slice(stimuli[0] - rate_hz // 100, stimuli[0] + 9 * rate_hz // 100)
    rows = [evoked_emg(rate_hz, 5, size)[1][around] for size in sizes]
    noise = np.random.default_rng(1).normal(0, 0.006, np.shape(rows))
    return np.array(rows) + noise, np.ptp(m_wave[around])


@pytest.mark.parametrize("form", ["settings below the names", "time column", "a sweep to a row"])
def test_sweeps_are_measured_one_by_one(tmp_path, form):
    values, height = sweeps([0, 0.5, 1])
    if form == "time column":
        content = lines(np.c_[np.arange(500) / 5 - 10, values.T], ["Time (ms)", "a", "b", "c"])
    elif form == "a sweep to a row":
        rows = [[f"Sweep {n}", *row] for n, row in enumerate(values)]
        content = ["Sample rate: 5 kHz", *lines(rows, ["Sweep", *(f"s{n}" for n in range(500))])]
    else:
        rows = [["" if n else "Data (mV)", *row] for n, row in enumerate(values.T)]
        content = lines(
            [["ms/Sample", 0.2, 0.2, 0.2], ["Samples", 500, 500, 500], *rows], ["Label", "a", "b", "c"]
        )
    result = evaluate(read_signal(save(tmp_path / "a.csv", content), ReadOptions()))
    assert [burst.peak_to_peak for burst in result.bursts] == pytest.approx([0, height / 2, height], rel=0.1)


def test_voluntary_emg_between_the_stimuli_is_no_m_wave(capsys):
    sections = signal.butter(2, (20, 300), "bandpass", fs=4000, output="sos")
    voluntary = signal.sosfilt(sections, np.random.default_rng(0).normal(0, 0.4, 20_000))
    result = evaluate(channel(evoked_emg(size=0)[1] + voluntary))
    assert norm(result) == 0 and "nothing is locked to the stimuli" in capsys.readouterr().err
    assert norm(evaluate(channel(evoked_emg(size=2)[1] + voluntary))) > 0
    assert "nothing is locked" not in capsys.readouterr().err


def test_a_high_passed_file_is_told_apart(capsys):
    recorded = evoked_emg()[1]
    evaluate(channel(recorded))
    assert capsys.readouterr().err == ""
    evaluate(channel(signal.sosfilt(signal.butter(2, 20, "highpass", fs=4000, output="sos"), recorded - 0.3)))
    assert "high-pass filtered" in capsys.readouterr().err


def test_the_window_widens_to_hold_a_slow_wave(capsys):
    _, recorded, _, stimuli = evoked_emg(size=0)
    ms, m_wave = np.arange(128) / 4, np.zeros(len(recorded))
    m_wave[stimuli[:, None] + np.arange(128)] = np.sin(2 * np.pi * (ms - 6) / 26) * (ms > 6)
    assert norm(evaluate(channel(recorded + m_wave))) == pytest.approx(true_norm(m_wave), rel=0.03)
    assert capsys.readouterr().err == ""
