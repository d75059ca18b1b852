"""Scripted movements, alone and spliced into real walks."""

import numpy as np
import pytest

from fes.errors import Refused
from fes.gait.mounting import Mounting
from support.gait import calibrate, detect, recorded, stimulated
from support.movements import heel_tapping, leaning, pedalling, sensed, still, swinging, times_s, worn
from toeup.studies.evaluate_scores import reference_swings, score_steps

# A leg that swings little, and so has the lowest thresholds.
WEAK = Mounting([0, -4096, 0], [4096, 0, 0], [0, 0, 4096], [40, -25, 10], [1700, 40, 100])
RECUMBENT_HIP_M = -0.68 + 0.3j


def lifts(*parts):
    return np.count_nonzero(detect(worn(np.vstack(parts), WEAK), WEAK).event == "swing_start")


@pytest.mark.parametrize("below_knee_m", [0, 0.15, 0.35])
@pytest.mark.parametrize("rate_hz", [0.5, 1, 1.5])
@pytest.mark.parametrize("angle_deg", [-45, -25, -10, 10, 25, 45])
def test_no_lift_for_a_leg_swung_from_a_chair(angle_deg, rate_hz, below_knee_m):
    # A known limit: flung slowly and far back from a standstill, the first half-swing passes for a step.
    allowed = (angle_deg, rate_hz, below_knee_m) == (-45, 0.5, 0.35)
    assert lifts(still(1), swinging(angle_deg, rate_hz, below_knee_m)) <= allowed


@pytest.mark.parametrize("rate_hz", [2.5, 3.5])
def test_no_lift_for_a_tapping_heel_that_rocks_the_shank(rate_hz):
    assert lifts(still(1), heel_tapping(6, rate_hz)) == 0


GENTLE = pytest.mark.xfail(strict=True, reason="slow, smooth pedalling can pass for a weak leg's step")


@pytest.mark.parametrize(
    ("rate_hz", "shake"), [pytest.param(0.6, 0, marks=GENTLE), (0.6, 1), (1, 0), (1, 1), (1.4, 0), (1.4, 1)]
)
def test_no_lift_on_a_bicycle(rate_hz, shake):
    motion = pedalling(rate_hz)
    assert lifts(motion + np.random.default_rng(1).normal(0, shake, motion.shape) * [1, 1, 1, 5, 5, 5]) == 0


def test_even_movement_does_not_read_as_a_turned_strap():
    phase = 2 * np.pi * times_s(20)
    # Lightest as it swings backward, as a sensor that faces backward would be in a walk.
    contrary = sensed(20 * np.sin(phase), -0.1j * np.cos(phase))
    for motion in (contrary, pedalling(1.4, RECUMBENT_HIP_M, 20)):
        assert not detect(worn(motion, WEAK), WEAK).moved.any()


@pytest.mark.parametrize(
    "motion",
    [swinging(30, 1, 0, 15), swinging(15, 0.6, 0.3, 15), pedalling(1.2), pedalling(1, RECUMBENT_HIP_M)],
    ids=["scripted swing", "rigid swing", "upright bicycle", "recumbent bicycle"],
)
def test_calibration_refuses_what_is_no_walk(motion):
    with pytest.raises(Refused, match="walk ten steps"):
        calibrate(worn(motion, WEAK))


def interrupted(walk, step, *parts):
    """Puts `parts` into the stance before a step. Gives the lifts within them, and which of the next six
    swings are covered."""
    swings = reference_swings(walk.ref_event)
    cut = (swings[step - 1][2] + swings[step][0]) // 2
    mounting = calibrate(walk.shank)
    between = worn(np.vstack(parts), mounting)
    seen = detect(np.vstack([walk.shank[:cut], between, walk.shank[cut : swings[step + 6][0]]]), mounting)
    later = (np.array(swings[step : step + 6]) + len(between)).tolist()
    return (
        np.count_nonzero(seen.event[cut : cut + len(between)] == "swing_start"),
        score_steps(later, seen.event, stimulated(seen.lift)).covered,
    )


LEGS = ["pp03_right", "pp04_left", "pp06_left", "pp07_right"]
BREAKS = {
    "a short stop": [still(1.2)],
    "a rest": [still(4)],
    "a leg stretched out and drawn back fast": [
        still(2),
        leaning(0, 50, 1.5),
        still(1, 50),
        leaning(50, 0, 0.5),
        still(2),
    ],
    "swinging the leg": [still(2), swinging(-30, 1, 0.2), still(2)],
}


@pytest.mark.parametrize("leg", LEGS)
@pytest.mark.parametrize("name", BREAKS)
def test_a_break_in_a_real_walk_is_quiet_and_the_next_step_covered(recordings, leg, name):
    assert interrupted(recorded(recordings, leg), 20, *BREAKS[name]) == (0, [True] * 6)


@pytest.mark.parametrize("leg", LEGS)
@pytest.mark.parametrize("angle_deg", [-30, 30])
def test_a_swinging_leg_does_not_inherit_the_trust_in_a_walk(recordings, leg, angle_deg):
    # Its first backward half, straight after a real stance, is all that a step would show.
    assert interrupted(recorded(recordings, leg), 20, swinging(angle_deg, 1, 0.2))[0] <= 1


@pytest.mark.parametrize("leg", LEGS)
def test_a_walk_is_found_again_when_the_tilt_wrongly_says_lying(recordings, leg):
    assert all(interrupted(recorded(recordings, leg), 20, still(4, 90))[1][-2:])


def test_a_swing_that_pauses_in_the_air_stays_covered(recordings):
    walk = recorded(recordings, "pp01_left")
    seen = detect(walk.shank, calibrate(walk.shank))
    score = score_steps(reference_swings(walk.ref_event), seen.event, stimulated(seen.lift))
    assert np.mean(score.covered) >= 0.95
