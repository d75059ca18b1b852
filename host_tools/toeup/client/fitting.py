"""The guided fitting. No parameter changes until the last step, which changes them all at once."""

import sys
from contextlib import suppress

from fes.errors import Refused
from fes.store.parameters import HIGH, LOW
from fes.store.settings import Settings, find
from toeup.client.asking import ENTER, Keys, become_clinician, keys, read_line
from toeup.client.link import LinkLost
from toeup.client.unit import Unit
from toeup.errors import ToeupError

_FIRST_CURRENT_MA = "20"
_BURST_S = 1.5
_NARROWEST_US, _WIDEST_US = find("threshold_us")[LOW], find("tolerance_us")[HIGH]
_UNCHANGED = "the unit is stopped and keeps its earlier fitting"
_KEYS = """
Seat the wearer with the foot free. Each burst lasts 1.5 s.
  Enter  next burst, {step_us} us wider      c  mark this width as the first contraction
  r      repeat this burst             t  mark this width as the most the wearer accepts
  b      go back one step
  SPACE, or any other key, stops at once."""


def fit(unit: Unit, step_us: int) -> dict[str, str]:
    """Returns the values saved."""
    if unit.values("status")["role"] != "shank":
        raise ToeupError("this is a foot unit; connect to the shank unit")
    become_clinician(unit)
    unit.ask("stop")
    earlier = unit.values("get")
    try:
        current = earlier["current_ma"] if earlier["current_ma"] != "0" else _FIRST_CURRENT_MA
        values = {"current_ma": _ask_value("current_ma", "Current in mA", current, zero=False)}
        with keys() as keyboard:
            values |= _pretest(unit, keyboard, values["current_ma"], step_us)
            _calibrate(unit, keyboard)
        target = _ask_value("target_pitch_deg", "Target toe pitch in degrees", earlier["target_pitch_deg"])
    except LinkLost as error:
        raise LinkLost(f"nothing was saved, and a burst ends by itself: {error}") from None
    except BaseException:
        with suppress(LinkLost):
            unit.stop()
        raise
    values["target_pitch_deg"] = target
    become_clinician(unit)  # a PIN lapses
    unit.apply(values)
    return values


def _ask_value(name: str, question: str, default: str, zero: bool = True) -> str:
    while True:
        settings = Settings()
        try:
            settings.change(name, read_line(f"{question} [{default}]: ") or default)
            if not zero and not getattr(settings, name):
                raise Refused(f"{name} must be above 0")
            return settings.text(name)
        except Refused as refusal:
            # From a pipe, the next line answers some other question.
            if not sys.stdin.isatty():
                raise
            print(refusal)


def _pretest(unit: Unit, keyboard: Keys, current_ma: str, step_us: int) -> dict[str, str]:
    print(_KEYS.format(step_us=step_us))
    width_us = threshold_us = 0
    key = None
    while True:
        if key is None:
            wanted = "t at tolerance" if threshold_us else "c at the first contraction"
            key = keyboard.wait(f"{width_us} us; {wanted}: " if width_us else "Enter for the first burst: ")
        if key not in (ENTER, "r", "b", "c", "t"):
            raise ToeupError(f"fitting ended; {_UNCHANGED}")
        next_us = 0
        if key == ENTER and width_us < _WIDEST_US:
            next_us = min(width_us + step_us, _WIDEST_US) if width_us else _NARROWEST_US
        elif key == ENTER:
            print("This is the widest pulse. Mark it, or stop and begin again with more current.")
        elif not width_us:
            print("There has been no burst yet.")
        elif key == "r":
            next_us = width_us
        elif key == "b":
            # With no burst: whoever steps back has just had too much.
            width_us = max(width_us - step_us, _NARROWEST_US)
        elif key == "c":
            threshold_us = width_us
            print(f"First contraction at {threshold_us} us.")
        elif not 0 < threshold_us < width_us:
            print("Tolerance must lie above a marked first contraction.")
        else:
            print(f"Tolerance at {width_us} us.")
            return {"threshold_us": str(threshold_us), "tolerance_us": str(width_us)}
        key = None
        if next_us:
            with keyboard.lines():
                become_clinician(unit)
            key = _burst(unit, keyboard, next_us, current_ma)
            # A width that the wearer has not felt must not be marked as one that they accept.
            if "low_headroom" in _status(unit).get("warnings", ""):
                print(
                    f"The unit lacks the voltage for {next_us} us. Mark a narrower width, or renew the pads."
                )
                width_us = min(width_us, max(next_us - step_us, 0))
            else:
                width_us = next_us


def _burst(unit: Unit, keyboard: Keys, width_us: int, current_ma: str) -> str | None:
    """Returns the key that cut the burst short, if one did."""
    print(f"Burst of {width_us} us at {current_ma} mA", flush=True)
    unit.ask(f"burst {width_us} {current_ma}")
    key = keyboard.watch(_BURST_S)
    while key is None and _status(unit)["state"] == "testing":
        key = keyboard.watch(0)
    if key is not None:
        unit.ask("stop")
    return key


def _calibrate(unit: Unit, keyboard: Keys) -> None:
    print("\nCalibration, with no stimulation: the wearer stands still, and walks after the beep.")
    while keyboard.wait("Enter when the wearer is standing: ") == ENTER:
        unit.ask("calibrate")
        shown = None
        while (status := _status(unit))["state"] == "calibrating":
            if status["message"] != shown:
                shown = status["message"]
                print(shown, flush=True)
            if keyboard.watch(0.1) is not None:
                raise ToeupError(f"fitting ended; {_UNCHANGED}")
        # The key `calibrated` would also be true of an earlier calibration.
        if "calibrated" in status["message"].split("; "):
            print("Calibrated.")
            if (foot := _status(unit)["foot"]) not in ("ok", "none"):
                print(f"The foot sensor is {foot}, so there is no feedback; check it, and calibrate again.")
            return
        print(f"Calibration failed: {status['message']}")
    raise ToeupError(f"fitting ended; {_UNCHANGED}")


def _status(unit: Unit) -> dict[str, str]:
    status = unit.values("status")
    if status["state"] == "fault":
        raise ToeupError(f"fault: {status['fault']}; {_UNCHANGED}")
    return status
