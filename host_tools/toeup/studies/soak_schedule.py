"""One seeded schedule of random faults, on a random set-up and fitting."""

import functools
import random
from collections.abc import Callable
from typing import Any

from fes.store import record
from fes.store.parameters import MODES
from toeup.shim import imu, stage
from toeup.trials import faults
from toeup.trials.trial import MID_WALK_TICK, Trial, last_step_tick

DURATION_S = 5.0
_RESTING_SHARE = 0.15  # of the schedules, whose wearer comes to a rest, in which the unit may write
_LINES_IN_A_PERIOD = 2500  # enough to reach a tick with a pulse in it

# Given the trial and the dice, it begins; it returns its cure if it has one.
Fault = Callable[[Trial, random.Random], faults.Cure | None]


def _at_any_line(action: Callable[[Trial, random.Random], object]) -> Fault:
    return lambda trial, dice: faults.at_line(
        trial, dice.randrange(_LINES_IN_A_PERIOD), lambda: action(trial, dice)
    )


def _ctrl_c(trial: Trial, dice: random.Random) -> faults.Cure:
    faults.at_line(
        trial, dice.randrange(_LINES_IN_A_PERIOD), lambda: faults.throw(trial, KeyboardInterrupt())
    )
    return lambda: faults.reset(trial)


def _press(trial: Trial, dice: random.Random) -> None:
    unit = trial.shank.unit
    if unit and unit.state == "walking":
        trial.expect_silence(1)
        trial.shank.set_button(True)
        trial.at(trial.time_s + dice.uniform(0.001, 0.02), lambda: trial.shank.set_button(False))


def _stop(trial: Trial, activity: str | None = None) -> None:
    def stop(unit: Any) -> None:
        trial.expect_silence(0)
        unit.stop()

    trial.request(stop)
    if activity:
        trial.start(activity)


def _adjust(name: str, low: int, high: int) -> Fault:
    return lambda trial, dice: trial.request(
        lambda unit: unit.change(name, str(dice.randint(low, high)), False)
    )


_ANYWHERE: dict[str, Fault] = {
    "exception": _at_any_line(lambda trial, dice: faults.throw(trial, RuntimeError())),
    "MemoryError": _at_any_line(lambda trial, dice: faults.throw(trial, MemoryError())),
    "Ctrl-C": _ctrl_c,
    "stall": _at_any_line(lambda trial, dice: faults.stall(trial, dice.uniform(0.08, 2))),
    "short stall": _at_any_line(lambda trial, dice: faults.stall(trial, dice.uniform(0.001, 0.08))),
    "hang": _at_any_line(lambda trial, dice: faults.stall(trial, 60)),
    "reset": lambda trial, dice: faults.reset(trial),
    "brownout": lambda trial, dice: faults.power_cut(trial),
    "shank IMU": lambda trial, dice: faults.sensor(trial, "shank", dice.choice(imu.FAULTS)),
    "electrode": lambda trial, dice: faults.load(trial, dice.choice((stage.OPEN_OHM, stage.SHORT_OHM))),
    "wrong current": lambda trial, dice: faults.wrong_current(trial, dice.choice((0, 0.4, 1.6))),
    "dry electrodes": lambda trial, dice: faults.load(trial, dice.uniform(1500, 4000)),
    "battery dip": lambda trial, dice: faults.battery(trial, dice.randrange(2500, 3400)),
    "full flash": lambda trial, dice: faults.full_flash(trial),
    "press": _press,
    "stop": lambda trial, dice: _stop(trial),
    "restart": lambda trial, dice: _stop(trial, dice.choice(("start", "test_burst", "exercise"))),
    "other current": _adjust("current_ma", 0, 50),
    "other tolerance": _adjust("tolerance_us", 100, 400),
    "USB noise": lambda trial, dice: trial.shank.usb.send(dice.randbytes(300).replace(b"\x03", b"\n")),
}
_WITH_FOOT: dict[str, Fault] = {
    "foot IMU": lambda trial, dice: faults.sensor(trial, "foot", dice.choice(imu.FAULTS)),
}
_WITH_RADIO: dict[str, Fault] = {
    "lost frames": lambda trial, dice: faults.lost_frames(trial, dice, dice.choice((0.2, 1))),
    "late frames": lambda trial, dice: faults.late_frames(trial, dice, 0, 0.3),
    "repeated frames": faults.repeated_frames,
    "foreign frames": faults.foreign_frames,
    "shared radio": lambda trial, dice: faults.shared_radio(trial, dice.choice((30, 80))),
    "torn frame": lambda trial, dice: faults.torn_frame(dice.choice((trial.shank, trial.foot))),
    "stranger": lambda trial, dice: faults.stranger(dice.choice((trial.shank, trial.foot)), dice),
    "jammed radio": lambda trial, dice: faults.jammed_radio(trial),
    "foot exception": lambda trial, dice: faults.at_line(
        trial,
        dice.randrange(_LINES_IN_A_PERIOD),
        lambda: faults.throw(trial, MemoryError(), trial.foot),
        trial.foot,
    ),
    "foot reboot": lambda trial, dice: faults.power_cut(trial, trial.foot),
}
_MENUS = {
    "shank_only": _ANYWHERE,
    "one_board": _ANYWHERE | _WITH_FOOT,
    "two_units": _ANYWHERE | _WITH_FOOT | _WITH_RADIO,
}


def run_schedule(seed: int, tell: Callable[[str], object] = lambda line: None) -> int:
    """Returns the number of pulses checked, or raises AssertionError. `tell` hears each thing done."""
    dice = random.Random(seed)
    setup = dice.choice(list(_MENUS))
    settings = {
        "mode": dice.choice(MODES),
        "current_ma": dice.randint(10, 50),
        "frequency_hz": dice.randint(10, 50),
        "threshold_us": dice.randint(20, 100),
        "tolerance_us": dice.randint(120, 400),
    }
    options: dict[str, Any] = {
        "imu": dice.choice(list(imu.MODELS)),
        "wiring": dice.choice(("enable", "direct", "pcb")),
        "rmt": dice.choice(("old", "new")),
        "first_tick": dice.randrange(MID_WALK_TICK, 3 * MID_WALK_TICK),
        "wrap_after_s": dice.uniform(0, DURATION_S),
        "shared_bus": dice.random() < 0.5,
    }
    if dice.random() < _RESTING_SHARE:
        options["first_tick"] = last_step_tick() - dice.randrange(100)
    tell(f"{setup} {settings} {options}")
    with Trial(setup, settings, probed=True, **options) as trial:

        def inject(name: str) -> None:
            tell(f"{trial.time_s:.4f} s: {name}")
            cure = _MENUS[setup][name](trial, dice)
            over_s = trial.time_s + dice.uniform(0.15, 1)
            if cure:
                trial.at(over_s, cure)
            trial.at(over_s + dice.uniform(0, 1.2), trial.start)

        trial.start()
        for name in dice.sample(list(_MENUS[setup]), k=dice.randint(1, 4)):
            trial.at(dice.uniform(0.2, DURATION_S - 1), functools.partial(inject, name))
        trial.run(DURATION_S)
        for path, data in trial.shank.flash.files.items():
            if path.startswith("data/") and "." not in path:
                record.decode(path.removeprefix("data/"), data)
    return trial.checker.pulses
