import pytest

from toeup.sim.patient import TYPICAL
from toeup.studies.day import mishaps
from toeup.studies.day.__main__ import added_scuffs
from toeup.studies.day.wearing import Day
from toeup.trials import faults


def test_a_short_day_with_every_passing_fault_has_no_stop_and_no_added_scuff():
    calm, rough = (Day(TYPICAL, 0, "two_units", 5, disturbed).live() for disturbed in (False, True))
    assert {name for _, name in rough.mishaps} >= mishaps.FAULTS["two_units"].keys() and not calm.mishaps
    assert calm.steps == rough.steps > 100
    assert (rough.stops, added_scuffs(calm, rough), rough.unwanted_pulses) == ([], 0, 0)
    assert rough.unserved == calm.unserved


@pytest.fixture
def only(monkeypatch):
    def day_with(begin, lasts_s):
        monkeypatch.setitem(mishaps.FAULTS, "one_board", {"it": (begin, lasts_s)})
        return Day(TYPICAL, 0, "one_board", 1, True).live()

    return day_with


def test_a_day_counts_a_stop_and_the_steps_that_it_costs(only):
    score = only(lambda trial, *_: faults.load(trial, 1e9), 2)
    assert score.stops[0].startswith("electrode_open") and score.unserved and score.scuffs


def test_a_day_counts_a_pulse_outside_a_step(only):
    def while_dressing(trial, *_):
        trial.pulses.insert(0, (1.0, 100, 30))

    assert only(while_dressing, 0).unwanted_pulses == 2
