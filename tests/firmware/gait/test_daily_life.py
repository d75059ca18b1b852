"""The detector on real recordings of daily life. `make evaluate` scores the whole firmware on all of them."""

import functools

import numpy as np
import pytest

from support.gait import calibrate, detect, recorded, stimulated
from toeup.studies.evaluate_daily import FIRST, SLOW, score_day
from toeup.studies.evaluate_scores import reference_swings


@functools.cache
def scored(folder, name, first=0, last=None, calibrated_from=0):
    walk = recorded(folder, name)
    part = slice(first, last)
    seen = detect(walk.shank[part], calibrate(walk.shank[calibrated_from:]))
    return score_day(
        reference_swings(walk.ref_event[part]), walk.ref_activity[part], stimulated(seen.lift), False
    )


@pytest.mark.parametrize(
    ("name", "first", "last", "activity"),
    [
        ("ncsu_01", 27000, 33500, "stairs_up"),
        ("ncsu_01", 27000, 33500, "turn"),
        ("ncsu_06", 102000, 108000, "stairs_up"),
        ("ncsu_03", 49000, 52000, "stairs_down"),
        ("umafall_14", 0, None, "stairs_down"),
        ("umafall_01", 0, None, "turn"),
        ("ncsu_07", 0, None, "walk"),
        ("hugadb_11", 0, None, "turn"),
        ("marpino_braces-right", 0, None, SLOW),
        ("bliss_950-left", 0, None, SLOW),
    ],
)
def test_every_swing_is_covered(recordings, name, first, last, activity):
    covered = scored(recordings, name, first, last).covered[activity]
    assert covered and all(covered)


@pytest.mark.parametrize("name", ["bliss_947-left", "bliss_950-left"])
def test_calibration_does_as_well_without_standing(recordings, name):
    with_it, without = (
        sum(scored(recordings, name, 0, None, start).covered.values(), []) for start in (0, 260)
    )
    assert sum(without) >= sum(with_it)


def _swings_and_lift(recordings, name, size=1.0):
    walk = recorded(recordings, name)
    rest = walk.shank[:100].mean(0)
    shank = rest + size * (walk.shank - rest)
    return reference_swings(walk.ref_event), stimulated(detect(shank, calibrate(shank)).lift)


def test_a_very_slow_leg_that_hardly_travels_is_covered(recordings):
    swings, lift = _swings_and_lift(recordings, "bliss_950-left", 0.8)
    assert all(lift[start + 2 : end - 2].all() for start, _, end in swings)


def test_a_slow_leg_whose_steps_vary_is_seldom_lifted_early(recordings):
    swings, lift = _swings_and_lift(recordings, "bliss_947-right")
    assert np.mean([lift[start - 30] for start, _, _ in swings]) < 0.2


def test_no_burst_on_rising_from_a_chair_or_in_a_ride(recordings):
    strays = scored(recordings, "hugadb_01", 24000, 70000).strays
    assert strays["sit"] + strays["sit_stand"] + strays["stand"] + strays["cycle"] == 0


def test_no_burst_after_stopping(recordings):
    assert scored(recordings, "marpino_elderly0417-11").strays["stand"] == 0


@pytest.mark.xfail(
    strict=True, reason="a knee dips while standing, just as it does in a weak leg's first step"
)
def test_no_burst_while_standing(recordings):
    assert scored(recordings, "marpino_young0621-8").strays["stand"] == 0


@pytest.mark.xfail(strict=True, reason="the leg swings forward from rest with no sign, as a seated one does")
def test_first_steps_from_odd_postures_are_covered(recordings):
    assert np.mean(scored(recordings, "ncsu_06", 112000).covered[FIRST]) >= 0.95
