"""The motion and stance stages, each against the truth that it estimates."""

import numpy as np
import pytest

from fes.gait.agreement import Agreement
from fes.gait.axes import Axes
from fes.gait.habits import Habits
from fes.gait.motion import PLANTED, Motion
from fes.gait.pitch import STILL, VALID
from fes.gait.stance import Stance
from fes.gait.units import CM_S, DEG
from support.gait import mountings, samples, simulate, watch
from support.movements import ease, pedalling, sensed, still, times_s, worn
from toeup.sim.patient import PATIENTS
from toeup.sim.resting import stand
from toeup.sim.walking import FRONT_SHARE, turn, walk

MOUNTING = mountings()[0]


def moved(motion, support=0):
    """Tilt in degrees, then the sensor's speed and the travel in cm/s, from the stage alone."""
    stage = Motion(Axes(MOUNTING, False), MOUNTING.bias)
    rows = []
    for tick, sample in enumerate(samples(worn(np.vstack([still(1), motion]), MOUNTING))):
        stage.support = PLANTED if tick < 100 else support
        stage.ticks.send(sample)
        rows.append((stage.tilt / DEG, stage.speed / CM_S, stage.travel() / CM_S))
    return np.array(rows[100:]).T


def test_tilt_and_speed_follow_a_shank_that_is_carried_and_turned():
    share = ease(times_s(0.8) / 0.8)
    tilt_deg, speed_cm_s, _ = moved(sensed(-40 * share, 0.5 * share))
    assert abs(tilt_deg + 40 * share).max() < 2
    assert abs(speed_cm_s - 5000 * np.gradient(share)).max() < 20 < speed_cm_s.max() / 4


@pytest.mark.parametrize("pivot_m", [0.2j, -0.2j], ids=["ankle", "knee"])
@pytest.mark.parametrize("angle_deg", [-30, 30])
def test_turning_about_either_end_is_no_travel(pivot_m, angle_deg):
    tilt_deg = angle_deg * ease(times_s(0.6) / 0.6)
    _, speed_cm_s, travel_cm_s = moved(sensed(tilt_deg, pivot_m * np.exp(1j * np.radians(tilt_deg))))
    assert abs(speed_cm_s).max() > 25 and travel_cm_s.max() < 4


def test_a_planted_leg_corrects_a_wrong_tilt():
    assert moved(still(4, 12), PLANTED)[0, -1] == pytest.approx(12, abs=1.5)


def test_a_pivot_leaves_the_tilt_true():
    shank, _, strides = simulate([stand(1), walk(5), turn(180, 1, size=0.9), walk(1)])
    tilts_deg = watch(shank, MOUNTING, lambda steps, _: steps.motion.tilt / DEG)
    standing_deg, *stances_deg = (tilts_deg[round(one.start_s * 100)] for one in (strides[0], *strides[-2:]))
    assert stances_deg == pytest.approx([standing_deg] * 2, abs=4)


def stood(motion):
    stage = Motion(Axes(MOUNTING, False), MOUNTING.bias)
    stance, rows = Stance(stage), []
    for sample in samples(motion):
        if not stage.ticks.send(sample):
            stance.watch.send(False)
            stage.support = stance.support
        rows.append(stance.stood)
    return np.array(rows)


@pytest.mark.parametrize("patient", ["typical", "slow", "fast"])
def test_every_stride_shows_a_stance_even_if_none_is_served(patient):
    shank, _, strides = simulate([stand(1), walk(9)], patient)
    seen = stood(shank)
    assert all(seen[round(one.toe_off_s * 100)] and not seen[round(one.mid_swing_s * 100)] for one in strides)


def test_coasting_is_no_stance():
    riding = pedalling(1, duration_s=8)
    assert not stood(worn(np.vstack([riding, still(3, -35)]), MOUNTING))[400:].any()


@pytest.mark.parametrize("patient", ["slow", "fast"])
def test_the_tilt_at_landing_does_not_grow_with_speed(patient):
    shank, _, strides = simulate([stand(3), walk(14)], patient)
    tilts_deg = watch(shank, mountings(patient)[0], lambda steps, _: steps.motion.tilt / DEG)
    landed_deg = (
        np.mean([tilts_deg[round(one.heel_strike_s * 100) - 1] for one in strides[4:]]) - tilts_deg[290]
    )
    assert landed_deg == pytest.approx(FRONT_SHARE * PATIENTS[patient].sweep_deg, abs=1)


def test_the_usual_sweep_grows_sooner_than_it_shrinks_and_hardly_for_a_shuffle():
    def share_believed(sweep_deg):
        habits = Habits([6000, 50, 140])
        habits.learn_size(sweep_deg * DEG, habits.rearmost)
        return (habits.sweep / DEG - 60) / (sweep_deg - 60)

    assert share_believed(80) > share_believed(40) > share_believed(20) > 0


@pytest.mark.parametrize(("rise_deg", "misfits"), [(0, 1), (15, 0)])
def test_a_foot_that_is_still_in_mid_swing_is_doubted_only_if_it_has_not_come_along(rise_deg, misfits):
    agreement = Agreement()
    agreement.follow(-3000, 0, -3000, VALID)
    agreement.follow(-1000, 90 * 16, -3000 + 100 * rise_deg, VALID | STILL)
    assert agreement.misfits == misfits
