import numpy as np
import pytest

from toeup.studies.evaluate_daily import daily_rows, score_day
from toeup.studies.evaluate_scores import reference_swings, score_steps

SWINGS = [(100, 120, 140), (220, 240, 260), (600, 620, 640)]


def score(events=None, pulses=()):
    return score_steps(
        SWINGS, [(events or {}).get(tick, "") for tick in range(700)], [tick in pulses for tick in range(700)]
    )


def test_half_swings_at_either_end_are_left_out():
    words = ["mid_swing", "swing_end", "", "swing_start", "", "mid_swing", "swing_end", "swing_start"]
    assert reference_swings(words) == [(3, 5, 6)]


def test_each_swing_takes_one_detection_and_the_rest_are_extra():
    peaks = dict.fromkeys([50, 123, 130, 271, 618], "mid_swing")
    one = score(peaks | {110: "heel_strike", 138: "heel_strike", 645: "heel_strike"})
    assert one.found == [True, False, True]
    assert one.extra_ticks == [50, 130, 271]
    assert one.mid_swing_ticks == [3, -2]
    assert one.heel_strike_ticks == [-2, 5]


@pytest.mark.parametrize(
    ("pulses", "covered"),
    [
        (range(102, 138, 5), True),
        (range(85, 136, 5), True),
        (range(103, 150, 5), False),
        (range(84, 135, 5), False),
        ({*range(90, 150, 5)} - {120}, False),
        ((), False),
    ],
)
def test_a_train_must_be_in_time_and_unbroken(pulses, covered):
    assert score(pulses=pulses).covered[0] is covered


def test_first_steps_are_those_after_a_rest():
    assert score(pulses=range(590, 650, 5)).first_covered == [False, True]


@pytest.mark.parametrize(("tick", "quiet"), [(169, True), (170, False), (195, False), (196, True)])
def test_stance_is_quiet_from_300_ms_after_until_250_ms_before(tick, quiet):
    assert score(pulses=[tick]).quiet == [quiet, True]


def test_daily_life_is_scored_by_activity():
    activities = np.array(["join"] * 200 + ["stand"] * 400 + ["walk"] * 200 + ["stairs_up"] * 200)
    swings = [(0, 10, 20), (40, 50, 60), (80, 90, 100), (120, 130, 140), (610, 630, 650), (810, 830, 850)]
    widths_us = np.zeros(1000, int)
    for start, end in ((150, 170), (300, 330), (600, 660), (830, 860)):
        widths_us[start:end:5] = 100
    rows = [row for row in daily_rows({"daily/lab_01": score_day(swings, activities, widths_us, False)})]
    assert [row[1:3] + row[4:5] for row in rows if row[0] == "lab"] == [
        ["first steps", "100.0% (1/1)", "-"],
        ["stairs_up", "0.0% (0/1)", "0"],
        ["stand", "-", "1"],
        ["walk", "100.0% (1/1)", "0"],
    ]
