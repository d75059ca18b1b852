"""Turns the one button's level into gestures."""

from fes.compat import const

# A positive number is that many clicks.
PRESS = const(-1)  # the moment it goes down
HOLD_REACHED = const(-2)  # it has been down long enough for the next kind of hold
HOLD = const(-3)
LONG_HOLD = const(-4)
MUDDLE = const(-5)  # clicks that ran into a hold

_BOUNCE_TICKS = const(3)
_CLICKS_END_TICKS = const(50)
_SWALLOW_TICKS = const(150)
_HOLD_TICKS = const(200)
_LONG_HOLD_TICKS = const(500)
_STUCK_TICKS = const(1500)  # leant on, or jammed


class Button:
    def __init__(self) -> None:
        self._down_ticks = self._up_ticks = self._clicks = 0
        self.swallow()  # the press that woke the unit

    def swallow(self) -> None:
        """Make no gesture until the button has been left alone: stopping in a panic must not start again."""
        self.busy = self._swallowing = True

    def update(self, down: bool) -> int:
        """Call each tick while `down` or `busy`. Returns a gesture or 0."""
        if down:
            self.busy = True
            self._up_ticks = 0
            self._down_ticks += 1
            if self._down_ticks == 1:
                return PRESS
            if self._down_ticks == _STUCK_TICKS:
                self.swallow()
            reached = self._down_ticks == _HOLD_TICKS or self._down_ticks == _LONG_HOLD_TICKS
            return HOLD_REACHED if reached and not self._swallowing else 0

        self._up_ticks += 1
        gesture = 0
        if self._up_ticks == _BOUNCE_TICKS:
            held_ticks = self._down_ticks
            self._down_ticks = 0
            if held_ticks >= _HOLD_TICKS:
                gesture = MUDDLE if self._clicks else LONG_HOLD if held_ticks >= _LONG_HOLD_TICKS else HOLD
                self._clicks = 0
            elif held_ticks >= _BOUNCE_TICKS:
                self._clicks += 1
        elif self._up_ticks >= (_SWALLOW_TICKS if self._swallowing else _CLICKS_END_TICKS):
            gesture = 0 if self._swallowing else self._clicks
            self._clicks = 0
            self.busy = self._swallowing = False
        return 0 if self._swallowing else gesture
