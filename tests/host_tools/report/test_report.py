import csv
import re

import numpy as np
import pytest

from fes.store.log import COLUMNS as LOG_COLUMNS
from support.control import STEADY
from support.files import save
from toeup.errors import ToeupError
from toeup.files.options import ReadOptions
from toeup.label import Label
from toeup.report import charts
from toeup.report.assembly import assemble
from toeup.report.page import render
from toeup.report.sources import Given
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
        if not shank:
            pitch_deg -= max(0, 30 - 2 * abs(phase - 60))  # push-off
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
    monkeypatch.setattr(charts, "over_stride", lambda phases, curves, *labels: curves.get("Median", curves))
    monkeypatch.setattr(
        charts, "by_day", lambda days, values, label: dict(zip(map(str, days), values, strict=True))
    )

    def run(*paths, **given):
        page = assemble(paths, ReadOptions(), Given(**given))[0]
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
        "Swing, stance": "0.40 s, 0.80 s",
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
    assert (tiles["Strides"], tiles["Peak toe pitch"], tiles["Cadence"]) == ("12", "20.0°", "100 steps/min")
    assert "need a shank sensor" in " ".join(page.cannot_show) and "Missed steps" not in tiles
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
    page, tiles = report(save(tmp_path / "log.csv", rows, LOG_COLUMNS[:7]))
    assert list(tiles.values()) == ["1", "1 h 2 min", "2,090", "94.5 mC", "1"]
    assert [chart.svg[chart.title].tolist() for chart in page.charts] == [[90], [2], [50], [90]]


def test_users_text_stays_text(tmp_path):
    rows = [[1, "<script>x</script>", 5, 0, 0, 0, "<img src=x>"]]
    html = render(
        assemble(
            [save(tmp_path / "<i>.csv", rows, LOG_COLUMNS[:7])], ReadOptions(), Given(Label(note="<i>"))
        )[0]
    )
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


def test_a_log_shows_days_of_wear_and_how_the_target_was_met(tmp_path, report):
    rows = [
        "1,walking,600,300,9,90,,,300,10,-5.0",
        "2,walking,3600,1000,9,90,,2026-12-01 09:00,1000,90,0.1",
        "3,walking,1800,500,9,90,,2026-12-01 17:00,250,40,-2.5",
        "4,testing,30,0,9,90,,2026-12-02 09:00,0,,",
        "5,walking,900,200,9,90,,2026-12-04 09:00,0,,",
    ]
    page, tiles = report(save(tmp_path / "log.csv", [",".join(LOG_COLUMNS), *rows]))
    drawn = {chart.title: chart.svg for chart in page.charts}
    assert (tiles["Days of wear"], tiles["Within 2° of target"]) == ("2", "66%")
    assert drawn["Time in use by day"] == {"2026-12-01": 1.5, "2026-12-04": 0.25}
    assert drawn["Target met by day"]["2026-12-01"] == 80
    assert "The days of 1 sessions" in " ".join(page.cannot_show)
    assert page.listings[0].rows[2][1:7] == (
        "2026-12-01 17:00",
        "walking",
        "30 min 0 s",
        "500",
        "40%",
        "-2.5°",
    )
    resaved = [row.replace("2026-12-01", "01/12/2026").replace("2026-12-0", "12/0") for row in rows[:3]]
    with pytest.raises(ToeupError, match="read two ways"):
        report(save(tmp_path / "log.csv", [",".join(LOG_COLUMNS), *resaved]))


def test_replays_are_compared_without_claiming_an_effect(tmp_path, report):
    first = trace(tmp_path / "a.csv")
    (second := tmp_path / "b.csv").write_text(first.read_text().replace(",100,", ",0,"))
    page, _ = report(first, second)
    measures = {row[0]: row[1:] for row in page.listings[1].rows}
    assert page.finding == "" and measures["Charge per stride"] == (
        "20 µC (20 to 20)",
        "0 µC (0 to 0)",
        "-20 µC",
    )
    assert measures["Swing time"][0] == "0.40 s (0.40 to 0.40)"
    with pytest.raises(ToeupError, match="usage log, which cannot be compared"):
        report(first, save(tmp_path / "log.csv", [[1, "walking", 5, 0, 0, 0, ""]], LOG_COLUMNS[:7]))


def test_each_stride_can_be_exported(tmp_path, toeup):
    options = ("--strides", tmp_path / "s.csv", "--wearer", "=P7", "--leg", "Left", "--date", "2026-12-21")
    assert toeup("report", trace(tmp_path / "a.csv"), *options).returncode == 0
    rows = list(csv.DictReader((tmp_path / "s.csv").read_text().splitlines()))
    wanted = {"wearer": "'=P7", "leg": "left", "stride": "3", "peak_pitch_deg": "12.0", "stance_s": "0.8"}
    assert len(rows) == 11 and rows[2].items() >= wanted.items() and rows[0]["stride_s"] == ""
