"""`aim ankle`, in closed loop."""

import copy
import json
from dataclasses import asdict, replace
from statistics import mean

import pytest

from fes.gait.mounting import Mounting
from fes.settings import Settings
from support import gait
from support.control import FITTING, STEADY, Bench, ankles, peaks, unit_on
from support.walks import status, take_strides, wearing
from toeup.sim.direct import Direct, calibrate
from toeup.sim.resting import shift_weight, sit, stand
from toeup.sim.walking import change, ramp, stairs, stop, turn_strap, walk
from toeup.sim.wearer import Wearer
from toeup.studies.cohort import ankle_walks
from toeup.studies.cohort.subject import Subject

ABLE = replace(STEADY, strength_nm=26)
SLOW = replace(STEADY, stride_s=2.0, sweep_deg=35)
FAST = replace(ABLE, stride_s=1.05, sweep_deg=80)
ROOT_2 = 2**0.5


def held(strides, target_deg=0, band_deg=2):
    landed = ankles(strides) == pytest.approx([target_deg] * len(strides), abs=band_deg)
    return landed and all(one.mid_swing_ankle_deg > target_deg - 4 and not one.scuffed for one in strides)


def with_zero(standing_cdeg, *script):
    """A unit whose calibration has this standing tilt, or none."""
    shank, foot = calibrate(Wearer(ABLE))
    shank = copy.copy(shank)
    shank.standing_cdeg = standing_cdeg if standing_cdeg is None else shank.standing_cdeg + standing_cdeg
    settings = Settings.from_dict({**FITTING, "aim": "ankle"})
    return Direct(Wearer(ABLE, 0, [*script, walk()]), settings, (shank, foot))


@pytest.mark.parametrize(("patient", "target_deg"), [(ABLE, -3), (ABLE, 0), (ABLE, 5), (SLOW, 0), (FAST, 0)])
def test_the_ankle_is_held_from_the_third_stride(patient, target_deg):
    unit = unit_on(patient, aim="ankle", target_ankle_deg=str(target_deg))
    strides = unit.walk(10)
    assert ankles(strides[2:]) == pytest.approx([target_deg] * 8, abs=2) and held(strides[4:], target_deg)
    assert unit.controller.landing_ankle_cdeg / 100 == pytest.approx(target_deg, abs=1.5)


def test_a_slow_walker_is_spared_and_a_fast_walkers_foot_does_not_hang():
    slow = {aim: unit_on(SLOW, aim=aim) for aim in ("pitch", "ankle")}
    charge_uc = {aim: unit.walk(10)[-1].charge_uc for aim, unit in slow.items()}
    assert slow["pitch"].controller.unreachable and not slow["ankle"].controller.unreachable
    assert charge_uc["ankle"] < 0.85 * charge_uc["pitch"]
    fast = {aim: unit_on(FAST, aim=aim).walk(10)[-1].mid_swing_ankle_deg for aim in ("pitch", "ankle")}
    assert fast["pitch"] < -3 and fast["ankle"] > -2


@pytest.mark.parametrize("patient", [ABLE, replace(ABLE, stride_s=2.0, sweep_deg=52)])
def test_halving_and_doubling_the_speed_costs_no_scuff(patient):
    slower, faster = (change(stride_s=factor, sweep_deg=1 / factor) for factor in (ROOT_2, 1 / ROOT_2))
    strides = unit_on(patient, walk(8), slower, walk(8), faster, aim="ankle").walk(20)
    assert not any(stride.scuffed for stride in strides[8:])
    assert held(strides[10:16]) and held(strides[18:])


@pytest.mark.parametrize("slope_deg", [-6, 6, 10])
def test_it_is_held_on_a_ramp_and_after_it(slope_deg):
    assert held(unit_on(ABLE, walk(6), ramp(7, slope_deg), aim="ankle").walk(17)[5:], band_deg=2.5)


@pytest.mark.parametrize("up", [True, False])
def test_on_stairs_it_is_within_4_degrees(up):
    assert held(unit_on(ABLE, walk(6), stairs(5, up), aim="ankle").walk(13)[6:], band_deg=4)


@pytest.mark.parametrize("strength_nm", [19, 45])
def test_the_first_stride_is_near_with_stored_learning(strength_nm):
    patient = replace(STEADY, strength_nm=strength_nm)
    unit = unit_on(patient, aim="ankle")
    unit.walk(12)
    stored = json.loads(json.dumps(unit.controller.learned()))
    again = unit_on(patient, learned=stored, aim="ankle")
    again.foot_lost = True  # so that it is the memory's doing
    assert ankles(again.walk(1)) == pytest.approx([0], abs=3)


def test_a_calibration_gives_the_zero_to_a_wearer_who_never_stands_still():
    assert held(with_zero(0, shift_weight(3)).walk(8)[3:])


def test_a_calibration_from_before_the_ankle_was_known_lifts_more_until_the_wearer_has_stood():
    strides = with_zero(None, shift_weight(3), walk(6), stop(), stand(2)).walk(16)
    assert min(ankles(strides[2:6])) > 2 and held(strides[13:])


def test_a_zero_taken_in_a_chair_drops_no_foot():
    strides = with_zero(2500, shift_weight(3)).walk(12)
    assert min(ankles(strides[2:])) > -7


@pytest.mark.parametrize("angle_deg", [-10, 10])
def test_the_zero_follows_a_strap_put_on_tipped(angle_deg):
    assert held(with_zero(0, turn_strap(angle_deg, about="left"), stand(3)).walk(9)[4:])


def test_sitting_is_not_taken_for_standing():
    unit = with_zero(0, sit(4), shift_weight(2))
    unit.walk(2)
    assert unit.controller.steps.habits.stands == 0


def test_one_odd_stance_moves_the_zero_only_in_part():
    habits = unit_on(ABLE).controller.steps.habits
    for tilt in (1000, 1000, 1000, 1000, 9000):
        habits.learn_standing(tilt)
    assert habits.standing == 3000


def test_after_the_strap_has_turned_over_the_ankle_is_found_again():
    turned = turn_strap(180, about="forward")
    strides = unit_on(ABLE, walk(6), turned, walk(10), stop(), stand(2), aim="ankle").walk(24)
    assert not any(stride.scuffed for stride in strides[10:16]) and held(strides[-3:])


def _missed(reason):
    return pytest.mark.xfail(strict=True, raises=AssertionError, reason=reason)


def _replayed(recordings, name):
    gyro_dps = gait.recorded(recordings, name).shank[:, 3:].tolist()
    return Subject(asdict(ABLE), 0, gyro_dps).start({"aim": "ankle"}).walk(30)[2:]


@_missed("so short a swing reaches its middle before the muscle has answered")
def test_a_short_recorded_swing_is_up_by_its_middle(recordings):
    assert mean(stride.mid_swing_ankle_deg >= -4 for stride in _replayed(recordings, "pp03_left")) >= 0.95


@_missed("its swings hesitate, and differ from one to the next")
def test_the_slowest_recorded_leg_lands_on_target(recordings):
    assert mean(abs(angle) <= 2 for angle in ankles(_replayed(recordings, "bliss_950-left"))) >= 0.9


@_missed("the fitted plateau is already the least that lands the ankle, and both have as many pulses")
def test_it_takes_a_quarter_less_charge_than_the_fitted_trapezoid():
    walks = ankle_walks.endure(Subject(asdict(ABLE), 0), 0.5)
    assert walks["adaptive"]["charge_uc"] <= 0.75 * walks["trapezoid"]["charge_uc"]


def test_turning_down_lowers_the_ankle():
    assert held(unit_on(ABLE, aim="ankle", intensity_pct="80").walk(9)[4:], -3)


def test_mode_paper_follows_toe_pitch_whatever_the_aim():
    walks = (unit_on(ABLE, mode="paper", aim=aim).walk(4) for aim in ("pitch", "ankle"))
    assert peaks(next(walks)) == peaks(next(walks))


@pytest.mark.parametrize(
    ("name", "text", "kept"),
    [
        ("aim", "pitch", False),
        ("target_ankle_deg", "3", False),
        ("target_ankle_deg", "-3", True),
        ("target_pitch_deg", "25", True),
    ],
)
def test_the_memory_is_dropped_only_for_another_aim_or_a_higher_target(name, text, kept):
    bench = Bench(aim="ankle")
    bench.walk(6)
    before = bench.controller.learned()["values"]
    bench.settings.change(name, text)
    bench.controller.configure()
    assert (bench.controller.learned()["values"] == before) == kept


def test_the_standing_tilt_is_stored_with_the_calibration():
    shank, foot = (Mounting.from_dict(each.to_dict()) for each in calibrate(Wearer(ABLE)))
    assert 600 < shank.standing_cdeg < 1000 and foot.standing_cdeg is None


@pytest.mark.parametrize("setup", ["two_units", "one_board"])
def test_the_whole_firmware_holds_it_and_reports_it(setup):
    with wearing(walk(), setup=setup, settings={"aim": "ankle", "target_ankle_deg": -1.5}) as trial:
        strides = take_strides(trial, 14)[4:]
        assert sum(ankles(strides)) / len(strides) == pytest.approx(-1.5, abs=0.7)
        assert float(status(trial.shank)["landing_ankle_deg"]) == pytest.approx(-1.5, abs=2)
