"""The passing faults and mistakes of a day. None needs a stop, and none should cost a step."""

import random
from collections.abc import Callable
from typing import Any

from toeup.shim.bluetooth import Phone
from toeup.trials import faults
from toeup.trials.trial import Trial

# It begins, and returns its cure if it has one. The last argument is the shank unit's `bluetooth` module.
Begin = Callable[[Trial, random.Random, Any], faults.Cure | None]


def _unknown_phone(trial: Trial, dice: random.Random, bluetooth: Any) -> None:
    if bluetooth.advert:
        Phone(dice.randrange(10**6), dice.randbytes(6)).connect(bluetooth)


def _stream(trial: Trial, dice: random.Random, bluetooth: Any) -> faults.Cure:
    trial.shank.usb.send(b"stream on\n")
    return lambda: trial.shank.usb.send(b"stream off\n")


# By name: how it begins, and the seconds that it lasts.
_ANYWHERE: dict[str, tuple[Begin, float]] = {
    "battery dips to 3.29 V": (lambda trial, *_: faults.battery(trial, 3290), 0.07),
    "electrodes reach 2.55 kOhm": (lambda trial, *_: faults.load(trial, 2550), 6),
    "one I2C time-out": (lambda trial, *_: faults.sensor(trial, "shank", "blocking"), 0.01),
    "foot sensor blocks": (lambda trial, *_: faults.sensor(trial, "foot", "blocking"), 2),
    "an unknown phone connects": (_unknown_phone, 0),
    "a client streams": (_stream, 6),
}
_WITH_RADIO: dict[str, tuple[Begin, float]] = {
    "a stranger's frame": (
        lambda trial, dice, _: faults.stranger(dice.choice((trial.shank, trial.foot)), dice),
        0,
    ),
    "a half-written frame": (
        lambda trial, dice, _: faults.torn_frame(dice.choice((trial.shank, trial.foot))),
        0,
    ),
    "deaf for 30 ms in 100": (lambda trial, *_: faults.shared_radio(trial, 30), 6),
}
FAULTS = {"one_board": _ANYWHERE, "two_units": _ANYWHERE | _WITH_RADIO}

# While paused. Each is a series of gestures, as the seconds of their presses, or of lines typed.
_CLICK_S = 0.1
MISTAKES: dict[str, list[list[float] | str]] = {
    "two clicks for one": [[_CLICK_S] * 2],
    "four clicks for three": [[_CLICK_S] * 4],
    "five clicks for four": [[_CLICK_S] * 5],
    "six clicks": [[_CLICK_S] * 6],
    "down, and up again": [[_CLICK_S] * 3, [_CLICK_S] * 4],
    "the last click held": [[_CLICK_S, _CLICK_S, 2.3]],
    "3 mA for 30": ["set current_ma 3", "set current_ma 30"],
}
