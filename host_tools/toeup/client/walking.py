"""`toeup walk`: starts a unit, saves what it does as a trace, and stops it."""

import time
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from typing import IO

from fes.store.parameters import AIMS, MODES
from fes.store.settings import Settings
from toeup.client.feed import Condition, Tick, unpack
from toeup.client.link import LinkLost
from toeup.client.unit import CommandRefused, Unit
from toeup.errors import ToeupError
from toeup.label import Label
from toeup.progress import progress
from toeup.tally import Tally
from toeup.trace import UNIT_COLUMNS, About, Row, TraceWriter

_TICKS_PER_S = 100
_SILENCE_S = 10
_STANDING_TICKS = 200  # with no event for this long, no step is under way
_LONGEST_STEP_TICKS = 400
_AFTERMATH_TICKS = 50  # kept after the unit has stopped by itself


class Walk:
    """Takes the feed's lines, and writes a row for every tick from the first in `state`."""

    def __init__(self, writer: TraceWriter, settings: Settings, state: str, ticks: int) -> None:
        self._writer, self._state, self._wanted_ticks = writer, state, ticks
        self._mode, self._aim = MODES[settings.mode], AIMS[settings.aims_at_ankle()]
        self._targets_deg = settings.target_pitch_deg / 10, settings.target_ankle_deg / 10
        self._coming: deque[Condition] = deque()  # these are sent ahead of their ticks
        self.condition = Condition(0, "", "", 0, 0, "")
        self.tally = Tally()
        self._first_tick: int | None = None
        self.tick = self.lost = self._event_tick = 0
        self._landed = False
        self.left_state_at: int | None = None

    def take(self, line: str) -> None:
        for item in unpack(line):
            if isinstance(item, Condition):
                self._coming.append(item)
            elif item.tick > self.tick:
                self._add(item)

    def _add(self, tick: Tick) -> None:
        for missing in range(self.tick + 1, tick.tick) if self._first_tick is not None else ():
            self._write(Tick(missing, "", 0, None, None), lost=True)
        self._write(tick, lost=False)
        if tick.event:
            self._event_tick, self._landed = tick.tick, tick.event == "heel_strike" and self.is_full

    def _write(self, tick: Tick, lost: bool) -> None:
        self.tick = tick.tick
        while self._coming and self._coming[0].tick <= tick.tick:
            self.condition = self._coming.popleft()
        _, state, fault, current_ma, intensity_pct, warnings = self.condition
        if self._first_tick is None and state in (self._state, "fault"):
            self._first_tick = tick.tick
        if self._first_tick is None or self.is_full:
            return
        if state != self._state and self.left_state_at is None:
            self.left_state_at = self.tally.ticks
            self._wanted_ticks = min(self._wanted_ticks, self.left_state_at + _AFTERMATH_TICKS)
        unit = (state, fault, self._mode, current_ma, self._targets_deg[0], self._aim, self._targets_deg[1])
        time_s = (tick.tick - self._first_tick) / _TICKS_PER_S
        row = Row(time_s, tick.event, tick.pitch_deg, None, tick.pulse_us, *unit, tick.ankle_deg)
        self._writer.write(row, intensity_pct, warnings, int(lost))
        self.tally.add(row)
        self.lost += lost

    @property
    def is_full(self) -> bool:
        return self.tally.ticks >= self._wanted_ticks

    @property
    def is_between_steps(self) -> bool:
        """For a walk that is full. A stop in mid-swing would drop the foot."""
        overdue = self.tick - (self._first_tick or 0) > self._wanted_ticks + _LONGEST_STEP_TICKS
        resting = self.tick - self._event_tick > _STANDING_TICKS
        return self.condition.state != "walking" or self._landed or resting or overdue


def _listen(unit: Unit, walk: Walk, done: Callable[[], bool], show: Callable[[int], None]) -> None:
    tick, heard_at = walk.tick, time.monotonic()
    while not done():
        unit.listen()
        show(walk.tally.ticks)
        if walk.tick > tick:
            tick, heard_at = walk.tick, time.monotonic()
        elif time.monotonic() - heard_at > _SILENCE_S:
            raise LinkLost("the unit stopped sending, or has restarted; check its power and the link")


def _prepare(unit: Unit, stimulated: bool) -> dict[str, str]:
    """Returns the values in force."""
    status = unit.values("status")
    if status["role"] != "shank":
        raise ToeupError("this is a foot unit; connect to the shank unit")
    if status["state"] not in ("paused", "fault", *["walking"] * stimulated):
        raise ToeupError(f"the unit is {status['state']}; have the wearer stand, and stop it first")
    if status["calibrated"] != "yes":
        raise ToeupError("the unit is not calibrated, so it cannot find steps; run `toeup fit`")
    if status["state"] == "fault":
        unit.ask("stop")
    return {name: value for name, value in unit.values("get").items() if value != "unset"}


def walk(
    unit: Unit, file: IO[str], seconds: float, stimulated: bool, source: str, label: Label
) -> tuple[Walk, LinkLost | None]:
    """Also returns, so that the walk until then is kept, the error that cut it short."""
    values = _prepare(unit, stimulated)
    about = About(source, label.over(Label(leg=values.get("leg", ""))), values)
    ticks, state = round(seconds * _TICKS_PER_S), "walking" if stimulated else "paused"
    result = Walk(TraceWriter(file, about, UNIT_COLUMNS), Settings.from_dict(values), state, ticks)
    unit.on_line = result.take
    try:
        unit.ask("trace on")
    except CommandRefused:
        raise ToeupError("this unit's firmware cannot send a trace; update it with `toeup flash`") from None
    try:
        with suppress(KeyboardInterrupt), progress("Walking", ticks) as show:
            if stimulated:
                unit.ask("start")
            ending = (
                "Stimulation stops then, so be ready to stand" if stimulated else "There is no stimulation"
            )
            print(f"Walk for {seconds:g} s. {ending}. Ctrl-C ends it sooner.", flush=True)
            _listen(unit, result, lambda: result.is_full and result.is_between_steps, show)
    except LinkLost as error:
        going_on = "; the unit may still be stimulating, and its button stops it" * stimulated
        return result, LinkLost(f"{error}{going_on}")
    except BaseException:
        with suppress(LinkLost):
            unit.stop()
        raise
    unit.on_line = lambda line: None
    try:
        unit.stop()
    except LinkLost as error:
        return result, LinkLost(f"the unit could not be stopped, so press its button: {error}")
    return result, None
