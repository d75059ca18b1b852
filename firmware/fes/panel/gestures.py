"""What each gesture asks of a paused shank unit.

No gesture gives a pulse by itself. A seated burst is first offered, with a sound, and must be confirmed by
a hold. Counts of clicks that differ by one are never two ways to stimulate.
"""

from fes.compat import const
from fes.panel import signals
from fes.panel.button import HOLD, HOLD_REACHED, LONG_HOLD, PRESS

# The unit's methods.
_REQUESTS = {1: "start", 3: "turn_down", 4: "turn_up", HOLD: "calibrate", LONG_HOLD: "pair"}
_OFFERS = {2: "test_burst", 6: "exercise"}

_OFFER_TICKS = const(400)  # in which the hold must begin


class Gestures:
    def __init__(self, sounds: signals.Signals) -> None:
        self._signals = sounds
        self._offer = ""
        self._offered_ticks = 0

    def read(self, gesture: int, ticks: int) -> str:
        """The request that this gesture completes, if any."""
        if gesture == PRESS:
            if ticks - self._offered_ticks > _OFFER_TICKS:
                self._offer = ""
            return ""
        if gesture == HOLD_REACHED:
            self._signals.sound = signals.TICK
            return ""
        request = self._offer if gesture == HOLD and self._offer else _REQUESTS.get(gesture, "")
        self._offer = _OFFERS.get(gesture, "")
        self._offered_ticks = ticks
        if not request:
            self._signals.sound = signals.OFFER if self._offer else signals.REFUSED
        return request
