"""The commands: their table, the reading of a line, and what each one does."""

from fes.compat import const, words
from fes.console import upkeep
from fes.errors import Refused
from fes.store import settings
from fes.store.parameters import HELP, LEGS, NAME, SWITCH, TABLE, UNIT

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any, Iterable, Iterator


# Who may give a command, and when: bits of a row's role.
ANYONE = const(0)
CLINICIAN = const(1)
SHANK = const(2)  # a foot unit has no such thing
PAUSED = const(4)  # these have no handler here: `upkeep` has it
STARTS = const(8)  # so a stop or a delay cancels it


def _help(session: "Any") -> "Iterable[str]":
    for form, role, _, meaning in COMMANDS:
        yield "%s - %s%s" % (form, words(meaning), " *" if role & CLINICIAN else "")
    yield "* clinician only"


def _pairs(pairs: "Iterable[tuple]") -> "Iterable[str]":
    return ("%s=%s" % pair for pair in pairs)


def _status(session: "Any") -> "Iterable[str]":
    unit = session.unit
    yield from _pairs(unit.status())
    yield "access=" + ("clinician" if session.is_clinician(False) else "wearer")
    yield "tick=%d" % unit.ticks
    yield "ble=" + SWITCH[bool(session.console.ble)]


def _stop(session: "Any") -> None:
    session.unit.stop()
    try:
        session.unit.flush()
    except Refused as error:
        raise Refused("stopped, but %s" % error)


def _burst(session: "Any", *numbers: str) -> None:
    if len(numbers) == 2:
        session.require_clinician()
    if not all(map(str.isdigit, numbers)):
        raise Refused("usage: burst [US] [MA]")
    session.unit.test_burst(*map(int, numbers))
    session.testing = True


def _rows(name: str) -> "Any":
    return [settings.find(name)] if name else TABLE


def _values(values: settings.Settings, name: str) -> "Iterable[str]":
    for row in _rows(name):
        # An unset current does give no pulses, but an unset width is no width at all.
        unset = row[NAME] in values.unset and getattr(values, row[NAME])
        yield row[NAME] + "=" + (LEGS[0] if unset else values.text(row[NAME]))


def _get(session: "Any", name: str = "") -> "Iterable[str]":
    return _values(session.unit.settings, name)


def _prescribed(session: "Any", name: str = "") -> "Iterable[str]":
    return _values(session.unit.prescription.prescribed(), name)


def _range(session: "Any", name: str = "") -> "Iterable[str]":
    for row in _rows(name):
        if isinstance(row[UNIT], tuple):
            allowed = "|".join(row[UNIT])
        else:
            low, high = session.unit.settings.limits(row)
            allowed = "%s..%s %s" % (settings.to_text(row, low), settings.to_text(row, high), row[UNIT])
        yield "%s=%s: %s" % (row[NAME], allowed.rstrip(), words(row[HELP]))


def _set(session: "Any", name: str, text: str) -> "Iterable[str]":
    unit = session.unit
    unit.change(name, text, session.is_clinician(True))
    if not unit.armed:
        unit.keeper.pay_all()
    return _get(session, name)


def _mode(session: "Any", mode: str = "") -> "Iterable[str]":
    return _set(session, "mode", mode) if mode else _get(session, "mode")


def _stage(session: "Any", name: str, text: str) -> None:
    session.staged[settings.find(name)[NAME]] = text


def _selftest(session: "Any") -> "Iterable[str]":
    failed = []
    for name, passed, detail in session.unit.selftest():
        yield "%s=%s %s" % (name, "pass" if passed else "FAIL", detail)
        if not passed:
            failed.append(name)
    if failed:
        raise Refused("failed: " + ", ".join(failed))


def _follow(session: "Any", feed: str, switch: str) -> None:
    if switch not in SWITCH:
        raise Refused("usage: %s [on|off]" % feed)
    session.follow(feed if switch == "on" else "")


# Form, role, handler, help. The manual's table comes from here too.
# fmt: off
COMMANDS: "tuple[tuple, ...]" = (
    ("help", ANYONE, _help, "this list"),
    ("status", ANYONE, _status, "state and faults"),
    ("stop", ANYONE, _stop, "stop at once"),
    ("start", SHANK | STARTS, lambda session: session.unit.start(), "start walking"),
    ("calibrate", ANYONE, lambda session: session.unit.calibrate(), "stand, then walk"),
    ("burst [US] [MA]", SHANK | STARTS, _burst, "test burst"),
    ("exercise", SHANK | STARTS, lambda session: session.unit.exercise(), "seated exercise"),
    ("get [NAME]", SHANK, _get, "values"),
    ("prescribed [NAME]", SHANK, _prescribed, "values before lowering"),
    ("range [NAME]", SHANK, _range, "allowed values"),
    ("set NAME VALUE", SHANK, _set, "change a value"),
    ("mode [MODE]", SHANK, _mode, "show or set the mode"),
    ("save", SHANK | PAUSED, None, "keep the changes"),
    ("stage NAME VALUE", CLINICIAN | SHANK, _stage, "hold for apply"),
    ("apply COUNT", CLINICIAN | SHANK | PAUSED, None, "set and save all staged"),
    ("revert", CLINICIAN | SHANK, lambda session: session.unit.revert(), "back to saved values"),
    ("defaults", CLINICIAN | SHANK, lambda session: session.unit.defaults(), "reset all values"),
    ("selftest", ANYONE, _selftest, "check the hardware"),
    ("timing", ANYONE, lambda session: _pairs(session.unit.timing()), "tick times and heap"),
    ("axes", SHANK | PAUSED, None, "the shank's calibration"),
    ("placement", SHANK | PAUSED, None, "lift and roll in the test bursts"),
    ("log", SHANK | PAUSED, None, "usage log"),
    ("date [DAY] [TIME]", SHANK | PAUSED, None, "show or set the log's clock"),
    ("crash", PAUSED, None, "where it last crashed"),
    ("stream [on|off]", ANYONE, lambda session, on="on": _follow(session, "stream", on),
     "live pitch and width"),
    ("record [on|off]", ANYONE, lambda session, on="on": _follow(session, "record", on), "raw sensor rows"),
    ("trace [on|off]", SHANK, lambda session, on="on": _follow(session, "trace", on), "every tick, packed"),
    ("pin PIN", ANYONE, lambda session, pin: session.log_in(pin), "become the clinician"),
    ("logout", ANYONE, lambda session: session.log_out(), "give up that role"),
    ("forget", CLINICIAN | SHANK | PAUSED, None, "unpair all phones"),
)
# fmt: on


def _split(line: bytes) -> "list[str]":
    line = line.replace(b"\xc2\xa0", b" ")  # the no-break space of phone keyboards
    if max(line) > 126:
        raise Refused("cut off, too long or not plain text; resend")
    text = " ".join(line.decode().replace("=", " ").split()).rstrip(".")
    return text.replace("test burst", "burst").replace("self-test", "selftest").split(" ")


def _command(verb: str) -> tuple:
    for row in COMMANDS:
        if row[0].startswith(verb) and row[0].split(" ")[0] == verb:
            return row
    raise Refused("unknown command; 'help' lists them")


def run(session: "Any", line: bytes, outdated: bool) -> "Iterator[str]":
    """Carry out one line and yield its reply, or raise Refused having changed nothing."""
    arguments = _split(line)
    verb = arguments.pop(0)
    form, role, handler, _ = _command(verb)
    if not 0 <= form.count(" ") - len(arguments) <= form.count("["):
        raise Refused("usage: " + form)
    if role & CLINICIAN:
        session.require_clinician()
    if role & SHANK and session.unit.role != "shank":
        raise Refused("this is a foot unit; ask its shank unit")
    if role & PAUSED and session.unit.armed:
        raise Refused("this needs a paused unit; 'stop' first")
    if role & STARTS and outdated:
        raise Refused("cancelled by a stop or delay; resend")
    yield from (handler or upkeep.HANDLERS[verb])(session, *arguments) or ()
