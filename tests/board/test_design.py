"""The circuit, its profile, its netlist, its layout and the firmware agree. None of this needs KiCad."""

import json
import re
import shutil
from dataclasses import replace
from pathlib import Path

import pytest
from board.design import profile, shank
from board.design.stage import HIGH_VOLTAGE
from board.sim import faults, firmware, netlist, stress
from board.sim.bench import Bench, play
from board.sim.boost import Boost
from board.sim.firmware import Setting

from board import case
from toeup.board_profile import problems, shipped

LAYOUT = Path(case.__file__).with_name("layout")
CIRCUIT = shank.describe()
# Its boost is as `make faults` finds the switching one.
SOUND = Bench(CIRCUIT, Boost(0.5, float("inf"), 94, 19, 14, 7, 0.8, 49))
needs_ngspice = pytest.mark.skipif(not shutil.which("ngspice"), reason="ngspice is not installed")


@pytest.fixture(scope="module")
def zeros_uv():
    run, through_wearer_uc = faults.try_self_test(SOUND)
    assert run.outcome == "" and through_wearer_uc < faults.TEST_UC
    return run.zeros_uv


def test_the_shipped_profile_is_the_circuits():
    assert shipped("esp32s3", "pcb") == profile.derive(CIRCUIT)


@pytest.mark.parametrize("wiring", ["pcb", "foot"])
def test_the_units_profiles_pass(wiring):
    assert list(problems(shipped("esp32s3", wiring))) == []


def test_a_hand_wired_profile_on_the_board_makes_no_high_voltage_and_closes_no_relay():
    mine = shipped("esp32s3", "pcb")["pins"]
    for wiring in ("enable", "direct"):
        theirs = shipped("esp32s3", wiring)["pins"].values()
        assert mine["connect"] not in theirs and mine["boost_clock"] not in theirs


def test_every_net_goes_somewhere_and_the_layout_has_every_part_and_net():
    nets = CIRCUIT.nets()
    assert min(map(len, nets.values())) >= 2 and HIGH_VOLTAGE <= nets.keys()
    assert json.loads((LAYOUT / "placement.json").read_bytes()).keys() == CIRCUIT.parts.keys()
    assert json.loads((LAYOUT / "routing.json").read_bytes()).keys() == nets.keys()


def test_every_part_of_the_stage_is_in_the_netlist_and_is_swept_open_and_shorted():
    symbols = netlist.stage_symbols(CIRCUIT)
    names = {symbol.part.name for symbol in symbols} - {"leads"}  # a load stands for those
    text, swept = netlist.write(symbols, netlist.Corner()), list(faults.every_fault(CIRCUIT))
    assert all(re.search(rf"^[RCX]{name}(_\d)? ", text, re.M) for name in names)
    assert (
        {fault.part for fault in swept if fault.pin} == {fault.part for fault in swept if fault.nets} == names
    )


def test_no_node_has_the_name_of_a_model():
    text = netlist.write(netlist.stage_symbols(CIRCUIT), netlist.Corner())
    models = set(re.findall(r"^\.model (\w+)", text, re.M))
    nodes = {name for line in re.findall(r"^[A-Z]\w+ (.*) ", text, re.M) for name in re.findall(r"\w+", line)}
    assert "lamp" in models and "junction" in nodes and not models & nodes


@needs_ngspice
def test_the_firmware_reads_the_netlist_at_the_right_scales(zeros_uv):
    waveform = firmware.waveform(Setting(30, 200, 1))
    response, scales = play(SOUND, waveform, "500 ohm"), shipped("esp32s3", "pcb")
    forward_mv, reverse_mv, voltage_mv, rail_mv = (
        response.reading_mv(f"sense_{name}", waveform.end_s)
        for name in ("current", "reverse", "voltage", "rail")
    )
    zeros_mv = [each / 1000 for each in zeros_uv]
    assert response.charges_uc(0, waveform.end_s) == pytest.approx((6, 6), rel=0.04)
    assert (forward_mv - zeros_mv[0]) / scales["sense_mv_per_ma"] == pytest.approx(30, rel=0.03)
    assert (zeros_mv[1] - reverse_mv) / scales["sense_mv_per_ma"] == pytest.approx(30, rel=0.03)
    assert (voltage_mv - zeros_mv[2]) / scales["sense_mv_per_v"] == pytest.approx(0.03 * 550, rel=0.04)
    assert rail_mv * scales["rail_divider"] / 1000 == pytest.approx(94, rel=0.02)
    assert zeros_uv == pytest.approx(firmware.waveform(None).zeros_uv, abs=15000)  # the shim's


@needs_ngspice
@pytest.mark.parametrize(
    ("load", "stop"), [("skin", ""), ("open", "electrode_open"), ("short", "electrode_short")]
)
def test_the_gate_judges_the_load(zeros_uv, load, stop):
    assert faults.try_walk(SOUND, zeros_uv, Setting(pulses=3), load).stop == stop


@needs_ngspice
@pytest.mark.parametrize(
    ("part", "what", "verdict"),
    [
        ("shunt", "at half its value", faults.STOPPED),
        ("low_b", "pins 3 and 2 shorted", faults.STOPPED),
        ("high_a", "pins 3 and 2 shorted", faults.STOPPED),
        ("timer", "open", faults.FOUND),
    ],
)
def test_a_fault_is_caught(zeros_uv, part, what, verdict):
    (fault,) = [each for each in faults.every_fault(CIRCUIT) if (each.part, each.what) == (part, what)]
    assert faults.try_fault(SOUND, zeros_uv, fault).verdict == verdict


@needs_ngspice
def test_without_its_latch_the_same_fault_is_a_miss(zeros_uv):
    circuit = shank.describe()
    circuit.parts["flip_flops"].symbols[1].nets["~{S}"] = "+3V3"
    fault = netlist.Fault("shunt", "at half its value", factor=0.5)
    row = faults.try_fault(replace(SOUND, circuit=circuit), zeros_uv, fault)
    assert row.verdict == faults.MISSED and row.charge > 1.8


@needs_ngspice
def test_no_part_is_beyond_its_rating_and_a_weak_one_would_be_named():
    circuit = shank.describe()
    circuit.parts["low_a"].kind = replace(circuit.parts["low_a"].kind, rated_v=50)
    assert [each.split()[0] for each in stress.problems(replace(SOUND, circuit=circuit))] == ["low_a"]


def test_the_case_lets_in_usb_or_the_leads_and_a_narrow_shutter_would_let_in_both(monkeypatch):
    shell = case.design(json.loads((LAYOUT / "placement.json").read_bytes()))
    assert list(case.problems(shell, case.assembly({}))) == []
    assert list(case.problems(shell, case.assembly({"a tall part": ((5, 40, 9, 44), 9)}))) == [
        "a tall part does not fit"
    ]
    monkeypatch.setattr(case, "_SHUTTER_MM", 4)
    assert "both plugs go in at once" in case.problems(shell, {})
