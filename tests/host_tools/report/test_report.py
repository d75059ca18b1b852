import re

import numpy as np
import pytest

from fes.store.log import COLUMNS as LOG_COLUMNS
from support.control import STEADY
from support.files import save
from toeup.errors import ToeupError
from toeup.files.options import ReadOptions
from toeup.report import charts
from toeup.report.page import render
from toeup.report.sources import page_for
from toeup.shim.provision import fitting
from toeup.sim.results import write_walk
from toeup.trace import Row, write_trace


def trace(path, strides=12, foot=True, shank=True):
    """Strides of 1.2 s that peak at 20°, with eight pulses of 100 µs at 25 mA.

    Stride 2 peaks at 12°, stride 4 has no pulses, stride 7 goes unnoticed, and the last ends in a fault.
    """
    rows = []
    for tick in range(strides * 120):
        stride, phase = divmod(tick, 120)
        seen = shank and stride != 7
        event = {60: "swing_start", 80: "mid_swing", 100: "heel_strike"}.get(phase, "") * seen
        pitch_deg = max(0, (12 if stride == 2 else 20) - abs(phase - 98)) if foot else None
        pulse_us = 100 * (seen and stride != 4 and 60 <= phase < 100 and phase % 5 == 0)
        fault = "electrode_open" * (tick > strides * 120 - 9)
        unit = ("walking", fault, "adaptive", 25, 20, "pitch", 0)
        rows.append(Row(tick / 100, event, pitch_deg, 0.5, pulse_us, *unit, None))
    write_trace(path, rows)
    return path


@pytest.fixture
def report(monkeypatch):
    """The page and its tiles' values. Drawing is slow, so a chart here is the data it would draw."""
    monkeypatch.setattr(charts, "sequence", lambda x, lines, *labels: lines)
    monkeypatch.setattr(charts, "over_stride", lambda phases, curves, *labels: curves)

    def run(path, target_deg=None, current_ma=None):
        page = page_for(path, ReadOptions(), target_deg, current_ma)
        return page, {tile.label: tile.value for tile in page.tiles}

    return run


def test_a_walk_that_aims_at_the_ankle_is_judged_by_it(tmp_path, report):
    settings = fitting({"aim": "ankle", "target_ankle_deg": "-2"})
    write_walk(tmp_path, "steady", STEADY, 0, "adaptive", settings, 8)
    for path in (tmp_path, tmp_path / "trace.csv"):
        page, tiles = report(path)
        assert float(tiles["Ankle at landing"][:-1]) == pytest.approx(-2, abs=1)
        assert int(tiles["Within 2° of target"][:-1]) >= 75
        assert page.facts["Target ankle"] == "-2°" and "Target pitch" not in page.facts
        assert {"Ankle over the stride", "Ankle at landing by stride"} <= {
            chart.title for chart in page.charts
        }
        assert not any("target" in line for line in page.cannot_show)


def test_a_traces_figures(tmp_path, report):
    page, tiles = report(trace(tmp_path / "a.csv"))
    assert tiles == {
        "Strides": "11",
        "Peak toe pitch": "20.0°",
        "Within 2° of target": "90%",
        "Pulse width": "100 µs",
        "Charge per stride": "20 µC",
        "Cadence": "100 steps/min",
        "Missed steps": "2",
        "Faults": "1",
    }
    drawn = {chart.title: chart.svg for chart in page.charts}
    assert drawn["Peak pitch by stride"]["Peak"][:4].tolist() == [20, 20, 12, 20]
    assert drawn["Charge by stride"]["Charge"][3:6].tolist() == [20, 0, 20]
    assert drawn["Toe pitch over the stride"][0, [0, 50, 98]].tolist() == [18, 0, 20]
    assert drawn["Pulse width over the stride"][0, 68:99].min() == 100
    assert page.listings[0].rows == [("14 s", "electrode_open", "An electrode is loose; check pads and lead")]


def test_what_a_trace_lacks_is_said_and_never_made_up(tmp_path, report):
    page, tiles = report(trace(tmp_path / "a.csv", foot=False))
    assert "Peak toe pitch" not in tiles and "no foot sensor" in " ".join(page.cannot_show)
    page, tiles = report(trace(tmp_path / "a.csv", shank=False))
    assert tiles["Strides"] == "0" and [chart.title for chart in page.charts] == ["Toe pitch"]
    lines = trace(tmp_path / "a.csv").read_text().splitlines()
    path = save(tmp_path / "five.csv", [",".join(line.split(",")[:5]) for line in lines])
    assert not report(path)[1].keys() & {"Charge per stride", "Within 2° of target", "Faults"}
    tiles = report(path, target_deg=12, current_ma=50)[1]
    assert (tiles["Charge per stride"], tiles["Within 2° of target"]) == ("40 µC", "9%")


def test_a_simulation_is_labelled_and_shows_the_legs_truth(tmp_path, report):
    trace(tmp_path / "trace.csv")
    header = ("stride", "peak_pitch_deg", "min_clearance_mm", "charge_uc")
    save(tmp_path / "strides.csv", [[1, 9, -2, 0], [2, 17, 8, 30], [3, 19, 9, 31]], header)
    (tmp_path / "run.json").write_text('{"patient": "weak"}')
    page, tiles = report(tmp_path)
    assert "No person" in page.measured_on and page.facts["Patient"] == "weak"
    assert (tiles["Peak toe pitch"], tiles["Toe scuffs"], tiles["Missed steps"]) == ("17.0°", "1", "1")


def test_a_logs_totals_include_the_summed_row_and_its_charts_do_not(tmp_path, report):
    rows = [[0, "earlier", 3600, 2000, 9, 90_000, ""], [7, "walking", 120, 90, 9, 4500, "battery_flat"]]
    page, tiles = report(save(tmp_path / "log.csv", rows, LOG_COLUMNS))
    assert list(tiles.values()) == ["1", "1 h 2 min", "2,090", "94.5 mC", "1"]
    assert [chart.svg[chart.title].tolist() for chart in page.charts] == [[90], [2], [50], [90]]


def test_users_text_stays_text(tmp_path):
    rows = [[1, "<script>x</script>", 5, 0, 0, 0, "<img src=x>"]]
    html = render(page_for(save(tmp_path / "<i>.csv", rows, LOG_COLUMNS), ReadOptions(), None, None))
    assert "&lt;script&gt;" in html and not re.search("<script|<img|<i>", html)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("mid_swing", "midswing", "line 82, column 'event'"),
        (",100,", ",-100,", "line 62, column 'pulse_us'"),
        ("pulse_us", "other", "run toeup replay first"),
    ],
)
def test_a_damaged_trace_is_refused(tmp_path, report, old, new, message):
    path = trace(tmp_path / "a.csv", 2)
    path.write_text(path.read_text().replace(old, new))
    with pytest.raises(ToeupError, match=message):
        report(path)


def test_a_long_chart_is_small_and_keeps_its_one_outlier():
    values = np.random.default_rng(0).normal(20, 1, 30_000)
    values[12_345] = 410
    svg = charts.sequence(np.arange(30_000.0), {"Peak": values}, "x", "y")
    assert len(svg) < 100_000 and ">400<" in svg


def test_the_command_writes_one_page_that_fetches_nothing(tmp_path, toeup):
    assert toeup("report", trace(tmp_path / "a.csv"), "--out", tmp_path / "a.html").returncode == 0
    html = (tmp_path / "a.html").read_text("utf-8")
    assert html.count('src="data:image/svg+xml') == html.count("src=") == 6
    assert not re.search("href=|<script|url\\(|https?:", html)
