import numpy as np
import pytest

from fes.gait.pitch import STILL, UNUSUAL, VALID
from support.gait import HARD_LEGS, calibrate, filter_pitch, mountings, recorded, simulate
from support.wearer import perform
from toeup.sim.patient import PATIENTS
from toeup.sim.resting import cycle, stand, swing_leg
from toeup.sim.walking import stairs, turn, walk
from toeup.studies.evaluate_pitch import peak_score
from toeup.studies.evaluate_scores import reference_swings


def error_deg(walk, start=0):
    foot = walk.foot[start:]
    return filter_pitch(foot, calibrate(foot, foot=True))[:, 0] / 100 - walk.ref_pitch_deg[start:]


def rms(values):
    return np.sqrt(np.nanmean(values**2))


@pytest.mark.parametrize("seed", [None, 1, 2, 3])
def test_agrees_with_optical_capture(recordings, seed):
    assert rms(error_deg(recorded(recordings, "healthy_left_mocap", seed))) <= 1.2


@pytest.mark.parametrize("start", [130, 280, 1000, 1830])
def test_recovers_within_two_strides_of_a_start_in_mid_step(recordings, start):
    assert rms(error_deg(recorded(recordings, "healthy_left_mocap", 1), start)[220:]) <= 1.2


@pytest.mark.parametrize("patient", ["typical", "slow", "fast"])
def test_the_peak_that_learning_steers_is_unbiased(patient):
    wearer, rows = perform([stand(1), walk(6)], PATIENTS[patient], width_us=170, seed=3)
    pitch_deg, strides = filter_pitch(rows[:, 6:12], mountings(patient)[1])[:, 0] / 100, wearer.strides
    swings = [slice(round(one.mid_swing_s * 100), round(one.end_s * 100)) for one in strides]
    errors = [pitch_deg[swing].max() - one.peak_pitch_deg for swing, one in zip(swings, strides, strict=True)]
    assert abs(np.mean(errors)) < 0.7


RESTLESS = pytest.mark.xfail(strict=True, reason="this weak foot is seldom still enough to be corrected")


@pytest.mark.parametrize(
    "leg", [pytest.param(leg, marks=[RESTLESS] * (leg == "pp03_right")) for leg in HARD_LEGS]
)
def test_real_peaks_agree_with_an_offline_filter_and_level_strides_are_usual(recordings, leg):
    walk = recorded(recordings, leg)
    error_deg, unusual = peak_score(walk.foot, reference_swings(walk.ref_event))
    assert abs(error_deg) <= 1 and unusual <= 0.05


@pytest.mark.xfail(strict=True, reason="clipped at 2 g in every stride, which misleads the reference too")
@pytest.mark.parametrize("name", ["hugadb_01", "hugadb_06"])
def test_so_do_those_of_a_clipped_accelerometer(recordings, name):
    walk = recorded(recordings, name)
    error_deg, unusual = peak_score(walk.foot[:12000], reference_swings(walk.ref_event[:12000]))
    assert abs(error_deg) <= 1 and unusual <= 0.05


def test_a_foot_that_never_stops_rolling_is_still_corrected():
    """A fast walker's instep turns at 50 deg/s even when flat."""
    _, foot, strides = simulate([stand(1), walk(14)], "fast")
    mounting = mountings("fast")[1]
    foot[round(strides[0].end_s * 100) :, 3:] += np.array(mounting.up) / 4096 * 50
    flags = filter_pitch(foot, mounting)[:, 1]
    assert all(
        (flags[round(one.start_s * 100) - 10 : round(one.start_s * 100) + 10] & STILL).any()
        for one in strides[-5:]
    )


def test_learns_a_bias_that_has_drifted_since_calibration():
    foot, mounting = simulate([stand(1), walk(25)]).foot, mountings()[1]
    drifted = foot + np.concatenate([[0, 0, 0], np.array(mounting.right) / 4096 * 4])
    error_cdeg = abs(filter_pitch(drifted, mounting) - filter_pitch(foot, mounting))[:, 0]
    assert error_cdeg[:400].max() > 200
    assert error_cdeg[-400:].max() < 50


@pytest.mark.parametrize("leg", HARD_LEGS)
def test_a_wrong_bias_never_locks_out_the_correction(recordings, leg):
    foot = recorded(recordings, leg).foot[:5000]
    mounting = calibrate(foot, foot=True)
    drifted = foot + np.concatenate([[0, 0, 0], np.array(mounting.right) / 4096 * 10])
    assert abs(filter_pitch(drifted, mounting) - filter_pitch(foot, mounting))[-1000:, 0].mean() < 200


def test_flags_mark_stance_turns_and_stairs():
    _, foot, strides = simulate([stand(1), walk(3), turn(180, 3), stairs(2), stairs(2, up=False), walk(2)])
    flags = filter_pitch(foot, mountings()[1])[:, 1]
    assert (flags & VALID).all()
    for stride in strides:
        assert flags[round(stride.start_s * 100)] & STILL
        assert not flags[round(stride.mid_swing_s * 100)] & STILL
        assert bool(flags[round(stride.heel_strike_s * 100)] & UNUSUAL) == (stride.kind in ("turn", "stairs"))


@pytest.mark.parametrize("activity", [cycle(15), cycle(15, 0.6), swing_leg(15)])
def test_is_right_again_soon_after_long_without_a_stance(activity):
    foot = simulate([stand(1), activity, stand(1)]).foot
    assert abs(filter_pitch(foot, mountings()[1])[-1, 0]) < 100
