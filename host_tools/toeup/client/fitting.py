"""The guided fitting. No parameter changes until the last step, which changes them all at once."""

from contextlib import suppress

from fes.errors import Refused
from fes.store.parameters import HIGH, LOW
from fes.store.settings import Settings, find
from toeup.client.asking import ENTER, Keys, become_clinician, keys, read_line, until_accepted
from toeup.client.link import LinkLost
from toeup.client.reach import Rows, gathering, measure
from toeup.client.target import ask_target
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
    status = unit.values("status")
    if status["role"] != "shank":
        raise ToeupError("this is a foot unit; connect to the shank unit")
    become_clinician(unit)
    unit.ask("stop")
    earlier = unit.values("get")
    try:
        current = earlier["current_ma"] if earlier["current_ma"] != "0" else _FIRST_CURRENT_MA
        values = {"current_ma": until_accepted(lambda: _ask_current(current))}
        bursts: dict[int, Rows] = {}
        with keys() as keyboard:
            values |= _pretest(unit, keyboard, values["current_ma"], step_us, bursts)
            standing = _calibrate(unit, keyboard)
        reach_deg = measure(unit, bursts.get(int(values["tolerance_us"]), []), standing)
        values |= ask_target(earlier, status["fitted"] != "yes", reach_deg)
    except LinkLost as error:
        raise LinkLost(f"nothing was saved, and a burst ends by itself: {error}") from None
    except BaseException:
        with suppress(LinkLost):
            unit.stop()
        raise
    become_clinician(unit)  # a PIN lapses
    unit.apply(values)
    return values


def _ask_current(default: str) -> str:
    settings = Settings()
    settings.change("current_ma", read_line(f"Current in mA [{default}]: ") or default)
    if not settings.current_ma:
        raise Refused("current_ma must be above 0")
    return settings.text("current_ma")


def _pretest(
    unit: Unit, keyboard: Keys, current_ma: str, step_us: int, bursts: dict[int, Rows]
) -> dict[str, str]:
    """`bursts` gets the sensors' rows for each width."""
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
            with gathering(unit) as rows:
                key = _burst(unit, keyboard, next_us, current_ma)
            bursts[next_us] = rows if key is None else bursts.get(next_us, [])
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
    key = keyboard.watch(_BURST_S, unit.listen)
    while key is None and _status(unit)["state"] == "testing":
        key = keyboard.watch(0)
    if key is not None:
        unit.ask("stop")
    return key


def _calibrate(unit: Unit, keyboard: Keys) -> Rows:
    """Returns the sensors' rows while the wearer stood."""
    print("\nCalibration, with no stimulation: the wearer stands still, and walks after the beep.")
    while keyboard.wait("Enter when the wearer is standing: ") == ENTER:
        with gathering(unit) as standing:
            unit.ask("calibrate")
            stood = _follow_calibration(unit, keyboard, "now walk")["state"] == "calibrating"
        status = _follow_calibration(unit, keyboard)
        # The key `calibrated` would also be true of an earlier calibration.
        if "calibrated" in status["message"].split("; "):
            print("Calibrated.")
            if (foot := _status(unit)["foot"]) not in ("ok", "none"):
                print(f"The foot sensor is {foot}, so there is no feedback; check it, and calibrate again.")
            return standing if stood else []
        print(f"Calibration failed: {status['message']}")
    raise ToeupError(f"fitting ended; {_UNCHANGED}")


def _follow_calibration(unit: Unit, keyboard: Keys, until: str | None = None) -> dict[str, str]:
    shown = None
    while (status := _status(unit))["state"] == "calibrating" and until not in status["message"].split("; "):
        if status["message"] not in (shown, "calibrated"):  # a reply's last line can be newer than its first
            shown = status["message"]
            print(shown, flush=True)
        if keyboard.watch(0.1, unit.listen) is not None:
            raise ToeupError(f"fitting ended; {_UNCHANGED}")
    return status


def _status(unit: Unit) -> dict[str, str]:
    status = unit.values("status")
    if status["state"] == "fault":
        raise ToeupError(f"fault: {status['fault']}; {_UNCHANGED}")
    return status
