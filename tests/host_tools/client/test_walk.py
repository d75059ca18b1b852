"""`toeup walk`, against what the unit and the simulated leg really did."""

import csv

import pytest
import serial

from support.console import Bench, walker
from support.host_links import BLE, PORT
from toeup.files.options import ReadOptions
from toeup.report import charts
from toeup.report.assembly import assemble
from toeup.report.sources import Given
from toeup.shim import stage


@pytest.fixture
def bench(host, monkeypatch):
    for chart in ("sequence", "over_stride"):
        monkeypatch.setattr(charts, chart, lambda *_: "")
    with Bench(wearer := walker(), "two_units", settings={"aim": "ankle", "leg": "right"}) as bench:
        bench.wearer = wearer
        bench.open_pairing_window()
        yield host.plug(bench)


def read(path):
    return list(csv.DictReader(path.read_text().splitlines()))


def ration(bench, phone, every_s, silent=lambda: False):
    """One notification of 20 bytes for each connection interval."""

    def refill():
        phone.buffers = int(not silent())
        bench.at(bench.time_s + every_s, refill)

    refill()


def page_for(*paths):
    page, walks = assemble(paths, ReadOptions(), Given())
    return page, {tile.label: tile.value for tile in page.tiles}, walks


def test_the_slowest_ble_link_carries_every_tick_as_the_unit_had_it(host, bench, tmp_path):
    ration(bench, host.phone, 0.05)
    done = host.run(
        "walk", *BLE, "--seconds", 20, "--out", tmp_path / "t.csv", "--wearer", "P7", "--note", '=1,"2"'
    )
    assert (done.status, done.err) == (0, "") and not bench.unit.armed
    rows = read(tmp_path / "t.csv")
    truth = [row for row in bench.rows if row.state == "walking"]
    assert len(rows) == 2000 and sum(int(row["pulse_us"]) > 0 for row in rows) > 100
    for row, true in zip(rows, truth, strict=False):
        assert (row["event"], int(row["pulse_us"])) == (true.event, true.pulse_us)
        if row["lost"] == "0" and true.pitch_deg is not None:
            assert [float(row["pitch_deg"]), float(row["ankle_deg"])] == pytest.approx(
                [true.pitch_deg, true.ankle_deg], abs=0.051
            )
    assert sum(row["lost"] == "1" for row in rows) < 20  # ticks that a collection of garbage took
    page, _, _ = page_for(tmp_path / "t.csv")
    assert (
        page.facts.items() >= {"Wearer": "P7", "Leg": "right", "Note": '=1,"2"', "Current": "30 mA"}.items()
    )
    assert "unit's own walk" in page.measured_on and ("tolerance_us", "200") in page.listings[-1].rows


def test_the_stop_comes_with_the_foot_on_the_floor(host, bench, tmp_path):
    for seconds in (3, 3.35, 3.7, 4.05):
        assert host.run("walk", *PORT, "--seconds", seconds, "--out", tmp_path / "t.csv").status == 0
        stopped_s = [row.time_s for row in bench.rows if row.state == "walking"][-1]
        bench.run(1.5)
        assert not any(stride.toe_off_s < stopped_s < stride.heel_strike_s for stride in bench.wearer.strides)


def test_rows_that_the_link_lost_are_marked_and_not_taken_for_missed_steps(host, bench, tmp_path):
    ration(bench, host.phone, 0.02, lambda: bench.unit.walking and 5 <= bench.unit.usage.steps < 8)
    done = host.run("walk", *BLE, "--seconds", 18, "--out", tmp_path / "t.csv")
    rows = read(tmp_path / "t.csv")
    lost = [row for row in rows if row["lost"] == "1"]
    assert len(rows) == 1800 and len(lost) > 150 and f"{len(lost)} rows were lost" in done.err
    assert {row["pitch_deg"] for row in lost} == {""}
    _, tiles, (walk,) = page_for(tmp_path / "t.csv")
    assert (tiles["Missed steps"], tiles["Lost rows"]) == (
        "0",
        str(len(lost)),
    ) and walk.strides.incomplete.any()


def test_a_tick_too_slow_for_the_console_is_still_traced(host, bench, tmp_path):
    bench.shank.on_train = lambda: bench.shank.stall(6000)
    assert host.run("walk", *PORT, "--seconds", 6, "--out", tmp_path / "t.csv").status == 0
    pulses = [row.pulse_us for row in bench.rows if row.state == "walking"][:600]
    assert [int(row["pulse_us"]) for row in read(tmp_path / "t.csv")] == pulses and any(pulses)


def test_a_fault_ends_the_walk_and_is_in_the_trace(host, bench, tmp_path):
    bench.at(3, bench.foot.power_off)
    bench.at(6, lambda: setattr(bench.shank.stage, "load_ohm", stage.OPEN_OHM))
    done = host.run("walk", *PORT, "--seconds", 60, "--out", tmp_path / "t.csv")
    assert done.status == 1 and "electrode_open" in done.err and bench.time_s < 10
    page, tiles, _ = page_for(tmp_path / "t.csv")
    assert [each.rows[0][1] for each in page.listings[:2]] == ["electrode_open", "no_feedback"]


@pytest.mark.parametrize(
    ("error", "status", "armed"), [(KeyboardInterrupt, 0, False), (serial.SerialException, 1, True)]
)
def test_a_walk_cut_short_is_kept(host, bench, tmp_path, error, status, armed):
    def cut():
        if bench.time_s > 4:
            host.port.on_read = lambda: None
            raise error

    host.port.on_read = cut
    done = host.run("walk", *PORT, "--out", tmp_path / "t.csv")
    assert (done.status, bench.unit.armed) == (status, armed) and len(read(tmp_path / "t.csv")) > 200
    assert ("its button stops it" in done.err) == armed


def test_a_unit_that_cannot_walk_says_why_and_leaves_the_old_trace(host, bench, tmp_path):
    (tmp_path / "t.csv").write_text("earlier")
    bench.command("defaults")
    assert bench.command("get tolerance_us")[0] == "tolerance_us=unset"
    done = host.run("walk", *PORT, "--out", tmp_path / "t.csv")
    assert done.status == 1 and "not fitted" in done.err and (tmp_path / "t.csv").read_text() == "earlier"


def test_the_report_and_the_log_show_the_lift_that_the_leg_had(host, bench, tmp_path):
    landed_deg = []
    for name, option in (("off", "--no-stimulation"), ("on", "--stimulation")):
        before = len(bench.wearer.strides)
        assert host.run("walk", *PORT, option, "--seconds", 14, "--out", tmp_path / f"{name}.csv").status == 0
        assert bool(bench.pulses) == (name == "on")
        angles_deg = sorted(stride.landing_ankle_deg for stride in bench.wearer.strides[before:])
        landed_deg.append(angles_deg[len(angles_deg) // 2])
    page, _, (_, on) = page_for(tmp_path / "off.csv", tmp_path / "on.csv")
    shown = next(row for row in page.listings[1].rows if row[0] == "Ankle at landing")
    assert [float(cell.split("°")[0]) for cell in shown[1:3]] == pytest.approx(landed_deg, abs=1.5)
    assert landed_deg[1] - landed_deg[0] > 10 and "with stimulation" in page.finding

    assert host.run("log", *PORT, "--out", tmp_path / "log.csv").status == 0
    (row,) = read(tmp_path / "log.csv")
    assert row["date"].startswith(on.label.date) and int(row["measured_steps"]) >= 9
    assert float(row["mean_miss_deg"]) == pytest.approx(on.strides.landing_ankle_deg[:-1].mean(), abs=1)


def test_the_date_outlives_sleep_but_not_a_loss_of_power(host, bench):
    host.run("console", *PORT, "-c", "date 2026-12-21 09:30")
    bench.run(2)
    bench.unit.idle_ticks = 10**9
    bench.run(1)
    bench.shank.rtc_offset_us += 86_400_000_000
    bench.press()
    bench.run(2)
    assert bench.shank.cause == "sleep" and bench.command("date")[0] == "date=2026-12-22 09:30"
    bench.reboot()
    assert bench.command("date")[0] == "date=unset"
