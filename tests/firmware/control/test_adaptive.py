"""Learning, on the simulated wearer and on a bench leg that shares nothing with it."""

import json
import statistics
from dataclasses import replace

import pytest

from fes.gait.pitch import VALID
from support.control import STEADY, STRONG, Bench, peaks, unit_on
from toeup.sim.patient import PATIENTS, TYPICAL
from toeup.sim.resting import stand
from toeup.sim.walking import change, shuffle, stairs, stop, stumble, turn, walk


def on_target(strides, target_deg=20):
    return peaks(strides) == pytest.approx([target_deg] * len(strides), abs=2)


def memory(bench):
    """The effort that is learned for each phase."""
    values = bench.controller.learned()["values"]
    return [values[1] * (1 + shape / 1024) for shape in values[-8:]]


def trained(**options):
    bench = Bench(**options)
    bench.walk(10)
    return bench


@pytest.mark.parametrize(
    ("patient", "options"),
    [
        (STEADY, {}),
        (STEADY, {"foot_delay_ticks": 3}),
        (STEADY, {"target_pitch_deg": "14"}),
        (STEADY, {"frequency_hz": "40"}),
        (STRONG, {}),
        (replace(STRONG, stride_s=2.3, sweep_deg=50), {}),
    ],
)
def test_reaches_the_target_by_the_third_stride(patient, options):
    strides = unit_on(patient, **options).walk(12)
    assert on_target(strides[2:], float(options.get("target_pitch_deg", 20)))


def test_typical_stays_nearer_the_target_than_open_and_paper_on_less_charge():
    walks = {mode: unit_on(TYPICAL, seed=7, mode=mode).walk(42)[2:] for mode in ("adaptive", "open", "paper")}
    hits = {mode: sum(on_target([stride]) for stride in strides) for mode, strides in walks.items()}
    charge = {mode: sum(stride.charge_uc for stride in strides) for mode, strides in walks.items()}
    assert hits["adaptive"] >= 34 and hits["adaptive"] > max(hits["open"], hits["paper"])
    assert charge["adaptive"] < 0.75 * min(charge["open"], charge["paper"])
    assert not any(stride.scuffed for stride in walks["adaptive"])


@pytest.mark.parametrize("factors", [{"strength_nm": 0.7}, {"stride_s": 1 / 1.3}, {"stride_s": 1 / 0.7}])
def test_is_back_by_the_third_stride_after_a_sudden_change(factors):
    strides = unit_on(replace(STEADY, strength_nm=28), walk(10), change(**factors)).walk(18)
    assert on_target(strides[12:])


def test_a_weak_stride_is_answered_within_its_swing_and_does_not_upset_the_next():
    weak_stride = change(strength_nm=0.75), walk(1), change(strength_nm=1 / 0.75)
    strides = unit_on(replace(STEADY, strength_nm=28), walk(10), *weak_stride).walk(14)
    assert on_target(strides[10:])


@pytest.mark.parametrize("swing_ticks", [40, 100])
@pytest.mark.parametrize(("gain_deg", "hanging_deg"), [(12, -6), (40, -15), (80, -15), (80, -45), (160, -15)])
def test_finds_the_gain_of_another_leg(gain_deg, hanging_deg, swing_ticks):
    bench = Bench(gain_deg, hanging_deg)
    bench.steps.swing_ticks = swing_ticks
    assert bench.walk(40)[25:] == pytest.approx([20] * 15, abs=2)


def test_feedback_alone_acts_in_the_first_stride():
    assert abs(Bench(80).stride() - 20) < abs(Bench(80).stride(lambda tick: 0) - 20) - 5


def test_no_drift_or_growing_oscillation():
    bench = Bench()
    early, late = bench.walk(100)[50:], bench.walk(1400)[-50:]
    assert statistics.mean(late) == pytest.approx(20, abs=0.2)
    assert statistics.pstdev(late) < statistics.pstdev(early) + 0.1 < 0.5


def test_the_memory_answers_an_error_early_by_the_muscles_lag():
    plain, dipped = trained(), trained()
    tick = dipped.tick
    ticks = iter(range(140))
    # The toe reads low only in the sixth eighth of the swing.
    dipped.tick = lambda lift, flags: tick(lift, flags, dipped.pitch_deg - 5 * (38 <= next(ticks) < 45))
    plain.stride()
    dipped.stride()
    raised = [after - before for before, after in zip(memory(plain), memory(dipped), strict=True)]
    assert raised.index(max(raised)) == 3 and max(raised) > 30


@pytest.mark.parametrize("activity", [stumble(), turn(), stairs(4), stairs(4, up=False), shuffle(3)])
def test_learns_nothing_from_an_irregular_step(activity):
    unit = unit_on(STEADY, walk(6), activity)
    unit.walk(6)
    before = unit.controller.learned()
    while unit.walk(1)[0].kind != "walk":
        assert unit.controller.learned() == before
    assert unit.controller.learned() != before and on_target(unit.walk(2))


def test_a_stop_and_a_start_leave_the_memory_alone():
    unit = unit_on(STEADY, walk(8), stop(), stand(4))
    unit.walk(8)
    before = unit.controller.learned()
    assert [stride.kind for stride in unit.walk(2)] == ["stop", "start"]
    assert unit.controller.learned() == before and on_target(unit.walk(3))


@pytest.mark.parametrize("fault", ["gap", "gap at the peak", "paused", "gate refuses", "irregular"])
def test_learns_nothing_from_a_swing_it_did_not_see_or_drive(fault):
    bench = trained()
    before = bench.controller.learned()
    bench.gain_deg = 30
    bench.delivering = fault != "gate refuses"
    bench.steps.irregular = fault == "irregular"
    if fault == "paused":
        bench.controller.running = False
    gap = {"gap": range(30, 33), "gap at the peak": range(59, 63)}.get(fault, ())
    bench.stride(lambda tick: 0 if tick in gap else VALID)
    assert bench.controller.learned() == before


def test_one_slipped_frame_does_not_stop_learning():
    bench = trained()
    before = bench.controller.learned()
    bench.gain_deg = 30
    bench.stride(lambda tick: 0 if tick == 40 else VALID)
    assert bench.controller.learned() != before


def test_walks_on_with_what_it_learned_when_the_foot_is_lost():
    unit, naive = (unit_on(replace(STEADY, strength_nm=45)) for _ in range(2))
    unit.walk(10)
    unit.foot_lost = naive.foot_lost = True
    assert on_target(unit.walk(3)) and not on_target(naive.walk(3)[2:])


def test_out_of_reach_says_so_does_not_wind_up_and_comes_back_down():
    bench = Bench(gain_deg=12)
    bench.walk(20)
    assert bench.controller.unreachable and max(bench.widths_us) == 200
    before = memory(bench)
    bench.walk(200)
    assert memory(bench) == pytest.approx(before, rel=0.1)
    bench.gain_deg = 30
    assert bench.walk(8)[3:] == pytest.approx([20] * 5, abs=2)
    assert not bench.controller.unreachable


@pytest.mark.parametrize(("name", "says"), [("weak", True), ("strong", False)])
def test_only_a_wearer_who_cannot_reach_the_target_is_told(name, says):
    unit = unit_on(PATIENTS[name])
    unit.walk(15)
    assert unit.controller.unreachable == says


def test_learning_survives_a_power_cycle():
    patient = replace(STEADY, strength_nm=45)
    unit = unit_on(patient)
    unit.walk(12)
    stored = json.loads(json.dumps(unit.controller.learned()))
    again = unit_on(patient, learned=stored)
    assert again.controller.learned() == stored
    again.foot_lost = True
    assert on_target(again.walk(3)[1:])


def test_learning_survives_a_pause_and_a_spell_in_another_mode():
    bench = trained()
    before = bench.controller.learned()
    bench.controller.running = False
    for mode in ("paper", "trapezoid", "adaptive"):
        bench.settings.change("mode", mode)
        bench.controller.configure()
        bench.stride()
        assert bench.controller.learned() == before


@pytest.mark.parametrize(
    ("name", "lower", "higher"),
    [
        ("current_ma", "25", "35"),
        ("frequency_hz", "15", "30"),
        ("threshold_us", "70", "90"),
        ("tolerance_us", "160", "250"),
        ("target_pitch_deg", "15", "25"),
    ],
)
def test_a_gentler_fitting_rescales_the_memory_and_a_stronger_one_drops_it(name, lower, higher):
    for text, kept in ((lower, True), (higher, False)):
        bench = trained(gain_deg=80)
        before = bench.controller.learned()["values"]
        bench.settings.change(name, text)
        bench.controller.configure()
        assert bench.controller.learned()["values"] == (
            before if kept else Bench().controller.learned()["values"]
        )


@pytest.mark.parametrize(
    "damage",
    [
        {"version": 3},
        {"version": 1},
        {"values": [1, 2]},
        {"values": ["x"] * 13},
        {"values": None},
        {"fitting": 3},
    ],
)
def test_a_record_it_cannot_read_starts_afresh(damage):
    stored = {**trained().controller.learned(), **damage}
    assert Bench(learned=stored).controller.learned() == Bench().controller.learned()


@pytest.mark.parametrize("stored", [[1, 2], "text", 7, {"version": 1, "values": [1] * 16, "fitting": 3}])
def test_so_does_one_of_another_shape(stored):
    assert Bench(learned=stored).controller.learned() == Bench().controller.learned()
