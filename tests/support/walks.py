"""Shared by the tests of the whole firmware."""

import contextlib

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
