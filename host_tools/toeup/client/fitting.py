"""The guided fitting. No stored parameter changes until the last step, which changes them all at once."""

from contextlib import suppress

from fes.errors import Refused
from fes.store.settings import Settings
from toeup.client.asking import become_clinician, keys, read_line, until_accepted, without_unit
from toeup.client.calibrating import calibrate
from toeup.client.link import LinkLost
from toeup.client.pretest import Pretest
from toeup.client.reach import Rows, measure
from toeup.client.target import ask_target
from toeup.client.unit import CommandRefused, Unit
from toeup.errors import ToeupError

_FIRST_CURRENT_MA = "20"


def fit(unit: Unit, step_us: int, leg: str = "") -> dict[str, str]:
    """Returns the values saved."""
    status = unit.values("status")
    if status["role"] != "shank":
        raise ToeupError("this is a foot unit; connect to the shank unit")
    become_clinician(unit)
    unit.ask("stop")
    earlier = unit.values("get")
    try:
        values = _find_values(unit, step_us, leg, earlier, status["fitted"] != "yes")
    except LinkLost as error:
        raise LinkLost(f"nothing was saved, and a burst ends by itself: {error}") from None
    except BaseException:
        with suppress(LinkLost, CommandRefused):
            unit.stop()
            if leg:
                unit.ask(f"set leg {earlier.get('leg')}")
        raise
    become_clinician(unit)  # a PIN lapses
    unit.apply(values)
    return values


def _find_values(unit: Unit, step_us: int, leg: str, earlier: dict[str, str], is_new: bool) -> dict[str, str]:
    if leg:
        unit.ask(f"set leg {leg}")
    elif earlier.get("leg") == "unset":
        print("Tip: with --leg left or --leg right, a burst's roll is given as in or out.")
    current = earlier["current_ma"] if earlier["current_ma"] != "0" else _FIRST_CURRENT_MA
    values = {"current_ma": until_accepted(lambda: _ask_current(current))}
    stands: list[Rows] = []
    with keys() as keyboard:
        pretest = Pretest(unit, keyboard, values["current_ma"], step_us)
        values |= pretest.run(lambda: stands.append(calibrate(unit, keyboard)))
        standing = stands[-1] if stands else calibrate(unit, keyboard)
    reach_deg = measure(unit, pretest.bursts.get(int(values["tolerance_us"]), []), standing)
    return values | ask_target(earlier, is_new, reach_deg) | ({"leg": leg} if leg else {})


def _ask_current(default: str) -> str:
    settings = Settings()
    settings.change("current_ma", without_unit(read_line(f"Current in mA [{default}]: "), "ma") or default)
    if not settings.current_ma:
        raise Refused("current_ma must be above 0")
    return settings.text("current_ma")
