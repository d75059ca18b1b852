"""Shared by the tests of the whole firmware."""

import contextlib

from support.control import STEADY
from toeup.sim.resting import stand
from toeup.sim.walking import walk
from toeup.sim.wearer import Wearer
from toeup.trials.trial import Trial

# Unevenly spread over a stride, and over the 10 ms tick.
STRIDE_POINTS_S = [0.1237 * point for point in range(11)]
BOOT_S = 1.0


@contextlib.contextmanager
def walking(setup="one_board", settings=None, *, after_s=0.0, **options):
    """A trial that has just given its first pulse, `after_s` ago."""
    with Trial(setup, settings, **options) as trial:
        resume(trial)
        trial.run(after_s)
        yield trial


def resume(trial):
    """Arm on purpose, and see that stimulation follows."""
    count = len(trial.pulses)
    trial.start()
    assert trial.run_until(lambda: len(trial.pulses) > count, 4), trial.shank.unit.status()


def status(board):
    return dict(board.unit.status())


def watch(trial, name, seconds, board=None):
    """A pin's level in each tenth of the next `seconds`, as a string of 0 and 1."""
    levels = ""
    for _ in range(round(seconds * 10)):
        trial.run(0.1)
        levels += str(int((board or trial.shank).level(name)))
    return levels


@contextlib.contextmanager
def wearing(*script, setup="one_board", settings=None, patient=STEADY, **options):
    """A started unit, in closed loop, on a wearer who scuffs only if the unit fails them."""
    wearer = Wearer(patient, script=[stand(1), *(script or [walk()])])
    with Trial(setup, settings, body=wearer, **options) as trial:
        trial.start()
        yield trial


def take_strides(trial, count):
    """The next `count` strides that the wearer finishes."""
    strides = trial.body.strides
    before = len(strides)
    assert trial.run_until(lambda: len(strides) >= before + count, 4 * count + 20)
    return strides[before:]


def to_swing(trial, share=0.0):
    """Run to that share of the way from the next toe-off to heel strike."""
    take_strides(trial, 1)
    last = trial.body.strides[-1]
    air_s = last.heel_strike_s - last.toe_off_s
    trial.run(last.toe_off_s - last.start_s + share * air_s)


def assert_walks_on(trial, strides=3):
    for stride in take_strides(trial, strides):
        assert not stride.scuffed and stride.charge_uc > 20, stride
    assert trial.shank.unit.state == "walking" and not trial.shank.resets


def power_cycle(trial):
    trial.checker.excuse(trial.shank.now_us)
    trial.shank.power_off()
    trial.shank.power_on()
    trial.run(BOOT_S + 0.5)


def values(trial, command, board=None):
    return dict(line.split("=", 1) for line in trial.command(command, board)[:-1])


def click(rig, times=1):
    """Click, and wait until the unit has taken it as a gesture."""
    for _ in range(times):
        rig.press(0.1)
        rig.run(0.15)
    rig.run(0.6)
