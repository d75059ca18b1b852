"""What a wearer does in a day. It is the same with and without mishaps, stride for stride."""

import random
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING

from toeup.sim import resting, walking

if TYPE_CHECKING:
    from toeup.sim.actor import Activity

WALK = "walk"  # one is about to begin
START = "start"  # the unit is paused, and the wearer has this long to start it
POWER_CYCLE = "power cycle"  # the wearer switches off without pausing, and on again
PAUSE = "pause"
START_S = 32

_BOUTS_TO_A_BREAK = 4


def _cue(tell: Callable[[str], None], moment: str) -> "Activity":
    def perform(actor: object) -> tuple[()]:
        tell(moment)
        return ()

    return perform


def _dressing(dice: random.Random) -> Iterator["Activity"]:
    """Nobody puts a strap on twice alike."""
    yield resting.swing_leg(3, dice.uniform(10, 30), dice.uniform(0.4, 0.9))
    yield walking.turn_strap(dice.uniform(-8, 8), dice.uniform(-8, 8))
    yield resting.tap(2)


def _bout(dice: random.Random) -> Iterator["Activity"]:
    yield walking.walk(dice.randint(8, 16))
    yield dice.choice(
        (
            walking.turn(dice.choice((-180, -90, 90, 180))),
            walking.stairs(dice.randint(3, 6), up=dice.random() < 0.5),
            walking.ramp(dice.randint(3, 6), dice.choice((-6, 6))),
        )
    )
    yield walking.walk(dice.randint(4, 10))
    yield walking.stop()


def script(seed: int, bouts: int, tell: Callable[[str], None]) -> Iterator["Activity"]:
    dice = random.Random(f"day {seed}")
    yield resting.sit(1)
    yield from _dressing(dice)
    for bout in range(bouts):
        if bout % _BOUTS_TO_A_BREAK == 0:
            if bout:
                yield resting.sit(10)
                yield _cue(tell, POWER_CYCLE if bout // _BOUTS_TO_A_BREAK % 2 else PAUSE)
            yield resting.sit(4)
            yield _cue(tell, START)
            yield resting.sit(START_S)
            yield from _dressing(dice) if bout else ()  # a shoe, with the unit started
        yield resting.stand(dice.uniform(1, 3))
        yield _cue(tell, WALK)
        yield from _bout(dice)
        rest = dice.choice((resting.stand, resting.stand, resting.sit, resting.shift_weight, resting.ride))
        yield rest(dice.uniform(2, 15))
