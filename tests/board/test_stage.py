import shutil

import pytest
from board.capture import PULSES, capture
from board.simulate import deliver, lapse_ms, stick
from board.spice import LOADS, simulate

from toeup.board_profile import shipped
from toeup.shim.stage import Stage

pytestmark = pytest.mark.skipif(not shutil.which("ngspice"), reason="ngspice is not installed")


@pytest.mark.parametrize("wiring", ["enable", "direct"])
@pytest.mark.parametrize("load", ["500 ohm", "skin", "short"])
def test_every_pulse_is_30_ma_and_balanced(wiring, load):
    got = deliver(capture(wiring), load)
    assert 27 <= got.lowest_ma <= got.highest_ma <= 33
    assert got.net_pct < 1
    assert got.read_ma == pytest.approx(30, rel=0.1)
    # Ohm's law; for skin, 15 V across the tissue and 42 V after 200 us on its capacitance.
    assert got.read_v == pytest.approx({"500 ohm": 15, "skin": 57, "short": 0}[load], rel=0.1, abs=0.5)


@pytest.mark.parametrize("wiring", ["enable", "direct"])
def test_load_sees_the_firmwares_widths_and_nothing_else(wiring):
    burst = capture(wiring)
    phases = simulate(burst.pins, "500 ohm", burst.end_s).phases()
    assert [phase.width_us for phase in phases] == pytest.approx([200, 200] * PULSES, abs=5)
    assert [phase.charge_uc for phase in phases] == pytest.approx([6, -6] * PULSES, rel=0.1)


@pytest.mark.parametrize(("current_ma", "width_us"), [(5, 20), (50, 400)])
def test_range_of_settings_is_delivered_and_read_back(current_ma, width_us):
    got = deliver(capture("enable", current_ma, width_us), "500 ohm")
    assert (got.lowest_ma, got.highest_ma) == pytest.approx((current_ma, current_ma), rel=0.1)
    assert got.read_ma == pytest.approx(current_ma, abs=1.5)
    assert got.net_pct < 1


def test_open_lead_reads_no_current_and_the_whole_rail():
    got = deliver(capture("enable"), "open")
    assert got.read_ma < 1.5
    assert 80 < got.read_v <= 90


@pytest.mark.parametrize(("current_ma", "width_us"), [(30, 200), (41, 200), (30, 400)])
def test_the_shims_skin_runs_out_of_voltage_where_the_circuit_does(current_ma, width_us):
    got = deliver(capture("enable", current_ma, width_us), "skin")
    stage, pulses = Stage(shipped("esp32", "enable")), []
    stage.load_ohm, stage.skin, stage.on_pulse = 500, (2700, 100), lambda *pulse: pulses.append(pulse)
    edges = [(0, "boost", 1), (0, "current_set", got.highest_ma / 66), (40_000, "keepalive", 1)]
    for edge in [*edges, (41_000, "bridge", 1), (41_000 + width_us, "bridge", 0)]:
        stage.edge(*edge)
    assert stage.peak_v == pytest.approx(got.read_v, abs=3)
    assert (pulses[0][2] < 0.998 * got.highest_ma) == (got.lowest_ma < 0.95 * current_ma)


def test_both_read_backs_rest_clear_of_the_adcs_blind_zone():
    burst = capture("enable")
    output = simulate(burst.pins, "500 ohm", 0.02)
    assert (output.sense_current_mv[-1], output.sense_voltage_mv[-1]) == pytest.approx((300, 300), abs=40)


def test_running_out_of_voltage_shows_in_the_voltage_read_back():
    got = deliver(capture("enable", 50, 400), "skin")
    assert got.lowest_ma < 40
    assert got.read_v > 75


@pytest.mark.parametrize("fault", ["bridge high", "bridge_a high", "bridge_b high"])
def test_stuck_bridge_pin_gives_one_bounded_phase(fault):
    after = stick(fault)
    [phase] = after.phases
    assert 450 < phase.width_us < 750
    assert abs(after.net_uc) < 23
    assert after.read_ma < 1.5


@pytest.mark.parametrize("fault", ["clear high", "boost low", "bridge_a and bridge_b high"])
def test_stuck_pin_blocks_the_bridge(fault):
    after = stick(fault)
    assert after.phases == []
    assert abs(after.net_uc) < 0.06
    assert after.read_ma < 1.5


@pytest.mark.parametrize("fault", ["keepalive high", "keepalive low"])
def test_stuck_keepalive_lets_at_most_one_more_pulse_through(fault):
    after = stick(fault)
    assert len(after.phases) <= 2
    assert after.read_ma < 1.5


@pytest.mark.parametrize("level", [0, 1])
def test_enable_lapses_from_either_level(level):
    assert 45 < lapse_ms(level) < 75


def test_stuck_boost_changes_no_pulse():
    charges_uc = [phase.charge_uc for phase in stick("boost high").phases]
    assert charges_uc == pytest.approx([6, -6] * (PULSES - 1), rel=0.1)


def test_stuck_set_point_is_held_to_full_scale_and_read_back():
    after = stick("current_set high")
    assert 60 < max(abs(phase.current_ma) for phase in after.phases) <= 66
    assert after.read_ma > 60


def test_pull_down_beats_the_chips_pull_up():
    burst = capture("enable")
    pins = burst.pins | {"bridge": [(0.001, 1)]}
    assert simulate(pins, "500 ohm", burst.end_s, pulled_up=("bridge",)).phases() == []


def test_failed_simulation_is_not_taken_for_silence(monkeypatch):
    monkeypatch.setitem(LOADS, "broken", "Xload load out_b no_such_circuit")
    with pytest.raises(RuntimeError, match="did not finish"):
        simulate(capture("enable").pins, "broken", 0.01)
