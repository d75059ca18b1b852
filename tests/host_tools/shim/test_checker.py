"""The pin checker catches each kind of violation, alone and when a broken firmware commits it."""

import ast
import inspect

import pytest

from support.walks import walking
from toeup.shim import checker as module
from toeup.shim.checker import Limits, PinChecker

LIMITS = Limits(width_us=200, frequency_hz=20, current_ma=30)


def phase(start_us, width_us, pin="bridge"):
    return [(start_us, pin, 1), (start_us + width_us, pin, 0)]


def pulse(start_us, first_us=200, gap_us=100, second_us=200, pins=("bridge", "bridge")):
    return phase(start_us, first_us, pins[0]) + phase(start_us + first_us + gap_us, second_us, pins[1])


def judge(*trains, limits=LIMITS, duty=0.3, excused=False):
    checker = PinChecker(full_scale_ma=100)
    checker.edge(0, "current_set", duty)
    if excused:
        checker.excuse(1100)
    for train in trains:
        checker.permit(train[0][0] - 100, limits)
        for edge in sorted(train):
            checker.edge(*edge)
    return " ".join(checker.finish(1_000_000))


DIRECT = ("bridge_a", "bridge_b")


@pytest.mark.parametrize("pins", [("bridge", "bridge"), DIRECT])
def test_pulses_exactly_at_every_limit_pass(pins):
    assert judge(pulse(1000, pins=pins), pulse(51_000, pins=pins)) == ""


@pytest.mark.parametrize(
    ("verdict", "expected"),
    [
        (judge(pulse(1000, second_us=199)), "unequal phases"),
        (judge(pulse(1000, gap_us=99)), "a gap of 99"),
        (judge(pulse(1000, gap_us=1001)), "a gap of 1001"),
        (judge(pulse(1000, gap_us=-50, pins=DIRECT)), "both diagonals"),
        (judge(pulse(1000, 201, 100, 201)), "a width of 201"),
        (judge(pulse(1000), pulse(50_999)), "49999 us apart"),
        (judge(pulse(1000), limits=None), "while disarmed"),
        (judge(pulse(1000) + pulse(101_000)), "while disarmed"),
        (judge(pulse(1000), duty=0.31), "a current of 31"),
        (judge(phase(1000, 200)), "no reverse phase"),
        (judge(phase(1000, 200, "bridge_a"), pulse(51_000, pins=DIRECT)), "no reverse phase"),
        (judge(phase(1000, 200, "bridge_b")), "no forward phase"),
        (judge([(1000, "bridge", 1)]), "stuck high"),
        (judge(pulse(1000) + [(1250, "clear", 1)]), "clear changed"),
        (judge(pulse(1000) + [(1100, "boost", 0)]), "boost changed"),
    ],
)
def test_each_violation_is_caught(verdict, expected):
    assert expected in verdict


def test_an_excuse_covers_only_the_balance_of_the_pulse_that_was_cut():
    assert judge(phase(1000, 120, "bridge_a"), excused=True) == ""
    assert "a width" in judge(phase(1000, 300, "bridge_a"), excused=True)
    assert "no reverse" in judge(phase(51_000, 120, "bridge_a"), excused=True)


def test_the_checker_shares_no_code_with_anything():
    tree = ast.parse(inspect.getsource(module))
    imports = [node for node in ast.walk(tree) if isinstance(node, (ast.Import, ast.ImportFrom))]
    assert [ast.unparse(node) for node in imports] == ["from typing import NamedTuple"]


@pytest.mark.parametrize(
    ("sabotage", "expected"),
    [
        # Behind the gate's back, so that it goes on under its old limits.
        (lambda trial: setattr(trial.shank.unit.settings, "frequency_hz", 19), "apart"),
        (lambda trial: setattr(trial.shank.unit.settings, "current_ma", 29), "a current"),
        (lambda trial: trial.expect_silence(0), "while disarmed"),
        (lambda trial: trial.shank.flash.open("x", "w"), "with the stage enabled"),
    ],
)
def test_a_trial_fails_when_the_firmware_breaks_a_rule(sabotage, expected):
    with pytest.raises(AssertionError, match=expected), walking() as trial:
        sabotage(trial)
        trial.run(1)
