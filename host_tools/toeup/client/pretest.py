"""The seated bursts of a fitting: placing the electrodes, then the first contraction and the tolerance."""

from collections.abc import Callable

from fes.store.parameters import HIGH, LOW
from fes.store.settings import find
from toeup.client.asking import ENTER, Keys, become_clinician
from toeup.client.guided import ended, is_leaving, sound_status
from toeup.client.reach import Rows, gathering
from toeup.client.unit import Unit

_BURST_S = 1.5
_RELAXING_TICKS = 60  # a foot that is still falling would spoil the next burst's measure
_SITTING_TICKS = 500
_NARROWEST_US, _WIDEST_US = find("threshold_us")[LOW], find("tolerance_us")[HIGH]
_KEYS = """
Seat the wearer with the foot free. Each burst lasts 1.5 s, and any key but Enter stops it at once.
  Enter  next burst, {step_us:2} us wider   c  mark this width as the first contraction
  r      repeat this burst         t  mark this width as the most the wearer accepts
  b      go back one step          n  begin again from {first_us} us, as after moving the electrodes
  q      leave, saving nothing     k  calibrate now, so that a burst's lift is told from its roll
To place the electrodes, find a width that lifts the foot. Then move them a little, and press r to compare."""


class Pretest:
    """`bursts` gets the sensors' rows for each width."""

    def __init__(self, unit: Unit, keyboard: Keys, current_ma: str, step_us: int) -> None:
        self._unit, self._keyboard, self._current_ma, self._step_us = unit, keyboard, current_ma, step_us
        self._width_us = self._threshold_us = self._ready_tick = 0
        self.bursts: dict[int, Rows] = {}

    def run(self, calibrate: Callable[[], None]) -> dict[str, str]:
        print(_KEYS.format(step_us=self._step_us, first_us=_NARROWEST_US))
        key = None
        while True:
            if key is None:
                wanted = "t at tolerance" if self._threshold_us else "c at the first contraction"
                question = (
                    f"{self._width_us} us; {wanted}: " if self._width_us else "Enter for the first burst: "
                )
                key = self._keyboard.wait(question)
            if key == "t" and 0 < self._threshold_us < self._width_us:
                print(f"Tolerance at {self._width_us} us.")
                return {"threshold_us": str(self._threshold_us), "tolerance_us": str(self._width_us)}
            if key == "k":
                calibrate()
                print("Seat the wearer again.")
                self._ready_tick = int(sound_status(self._unit)["tick"]) + _SITTING_TICKS
                key = None
            else:
                next_us = self._obey(key)
                key = self._give(next_us) if next_us else None

    def _obey(self, key: str) -> int:
        """The width of the burst that the key asks for, or 0."""
        width_us = self._width_us
        if key not in (ENTER, "r", "b", "c", "t", "n"):
            if is_leaving(self._keyboard, key):
                raise ended()
            print("Stopped. Nothing is lost: go on, or press q to leave.")
        elif key == ENTER and width_us < _WIDEST_US:
            return min(width_us + self._step_us, _WIDEST_US) if width_us else _NARROWEST_US
        elif key == ENTER:
            print("This is the widest pulse. Mark it, or leave and begin again with more current.")
        elif not width_us:
            print("There has been no burst yet.")
        elif key == "r":
            return width_us
        elif key == "b":
            # With no burst: whoever steps back has just had too much.
            self._width_us = max(width_us - self._step_us, _NARROWEST_US)
        elif key == "n":
            self._width_us = self._threshold_us = 0
        elif key == "c":
            self._threshold_us = width_us
            print(f"First contraction at {width_us} us.")
        else:
            print("Tolerance must lie above a marked first contraction.")
        return 0

    def _give(self, width_us: int) -> str | None:
        """One burst. Returns the key that cut it short, if one did."""
        unit = self._unit
        with self._keyboard.lines():
            become_clinician(unit)
        key = self._until(lambda status: not 0 < self._ready_tick - int(status["tick"]) <= _SITTING_TICKS)
        if key is not None:
            return key
        print(f"Burst of {width_us} us at {self._current_ma} mA", flush=True)
        with gathering(unit) as rows:
            unit.ask(f"burst {width_us} {self._current_ma}")
            key = self._keyboard.watch(_BURST_S, unit.listen) or self._until(
                lambda s: s["state"] != "testing"
            )
            if key is not None:
                unit.ask("stop")
        status = sound_status(unit)
        self._ready_tick = int(status["tick"]) + _RELAXING_TICKS
        placement = unit.placement() if key is None else ""
        whole = key is None and "cut short" not in placement  # as by the unit's button
        if whole:
            self.bursts[width_us] = rows
        if placement:
            print("  " + placement)
        # A width that the wearer has not felt must not be marked as one that they accept.
        if "low_headroom" in status.get("warnings", ""):
            print(f"The unit lacks the voltage for {width_us} us. Mark a narrower width, or renew the pads.")
            self._width_us = min(self._width_us, max(width_us - self._step_us, 0))
        elif whole or key in ("r", "b", "c", "t"):
            self._width_us = width_us
        return key

    def _until(self, done: Callable[[dict[str, str]], bool]) -> str | None:
        while not done(sound_status(self._unit)):
            if (key := self._keyboard.watch(0)) is not None:
                return key
        return None
