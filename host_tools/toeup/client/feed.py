"""Unpacks the lines of the console's `trace`. docs/console.md gives the format."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from fes.console.tracer import FIRST_DIGIT, NO_FOOT, PULSE
from fes.gait.events import NAMES

_NUMBER = r"[_-~]*[?-^]"
_TICK = (
    rf"([1-3]?)(?:{re.escape(chr(PULSE))}({_NUMBER}))?(?:{re.escape(chr(NO_FOOT))}|({_NUMBER})({_NUMBER}))"
)
_TICKS = re.compile(rf"@:({_NUMBER})((?:{_TICK})+)")
_CONDITION = re.compile(r"@=(\d+),(\w+),(\w*),(\d+),(\d+),([\w ]*)")


class Tick(NamedTuple):
    tick: int
    event: str
    pulse_us: int
    pitch_deg: float | None
    ankle_deg: float | None


class Condition(NamedTuple):
    """From `tick` on."""

    tick: int
    state: str
    fault: str
    current_ma: int
    intensity_pct: int
    warnings: str


def _number(text: str) -> int:
    folded = sum((ord(digit) - FIRST_DIGIT & 31) << 5 * place for place, digit in enumerate(text))
    return ~(folded >> 1) if folded & 1 else folded >> 1


def unpack(line: str) -> Iterator[Tick | Condition]:
    """Nothing, if the line is damaged or of another kind."""
    if told := _CONDITION.fullmatch(line):
        yield Condition(int(told[1]), told[2], told[3], int(told[4]), int(told[5]), told[6])
    elif ticks := _TICKS.fullmatch(line):
        pitch_ddeg = ankle_ddeg = 0
        for tick, (event, pulse, pitch, ankle) in enumerate(re.findall(_TICK, ticks[2]), _number(ticks[1])):
            pitch_ddeg, ankle_ddeg = pitch_ddeg + _number(pitch), ankle_ddeg + _number(ankle)
            angles_deg = (pitch_ddeg / 10, ankle_ddeg / 10) if pitch else (None, None)
            yield Tick(tick, NAMES[int(event or 0)], _number(pulse), *angles_deg)
