"""The commands: their table, the reading of a line, and what each one does."""

from fes.compat import const, words
from fes.errors import Refused
from fes.store import settings, usage
from fes.store.parameters import HELP, NAME, SWITCH, TABLE, UNIT

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any, Iterable, Iterator


# Who may give a command, and when: bits of a row's role.
ANYONE = const(0)
CLINICIAN = const(1)
SHANK = const(2)  # a foot unit has no such thing
PAUSED = const(4)
STARTS = const(8)  # so a stop or a delay cancels it

_LOG_PAGE_ROWS = const(5)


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
    return (row[NAME] + "=" + values.text(row[NAME]) for row in _rows(name))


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


def _save(session: "Any") -> "Iterable[str]":
    unit = session.unit
    if session.is_clinician(True):
        unit.save()
    elif unit.prescription.unsaved:
        yield "not_saved=the clinician's changes, which need the PIN"
    unit.flush()
    for name in unit.prescription.lowered():
        yield "prescribed_%s=%s" % (name, unit.prescription.prescribed().text(name))


def _stage(session: "Any", name: str, text: str) -> None:
    session.staged[settings.find(name)[NAME]] = text


def _apply(session: "Any", count: str) -> None:
    unit = session.unit
    staged, session.staged = session.staged, {}
    if count != str(len(staged)):  # One went missing, or is left from an earlier try.
        raise Refused("%d were staged; stage all again" % len(staged))
    values = unit.settings.to_dict()
    values.update(staged)
    settings.Settings.from_dict(values)  # Raises unless the result is valid as a whole.
    # A value that must wait for its partner, such as a threshold above the old tolerance, goes in second.
    for last in (False, True):
        for name in staged:
            try:
                unit.change(name, staged[name], True)
            except Refused:
                if last:
                    raise
    try:
        unit.save()
    except Refused:
        unit.keeper.owed = 0  # what was staged for the wearer's own parameters goes too
        unit.revert()
        raise


def _selftest(session: "Any") -> "Iterable[str]":
    failed = []
    for name, passed, detail in session.unit.selftest():
        yield "%s=%s %s" % (name, "pass" if passed else "FAIL", detail)
        if not passed:
            failed.append(name)
    if failed:
        raise Refused("failed: " + ", ".join(failed))


def _log(session: "Any") -> "Iterable[str]":
    # A page at a time, since a slow link would keep the whole log in the heap for seconds.
    rows = [usage.COLUMNS] + session.unit.usage.sessions[:_LOG_PAGE_ROWS]
    while rows:
        for row in rows:
            yield ",".join(map(str, row))
        last = rows[-1][0]
        rows = [] if len(rows) < _LOG_PAGE_ROWS else session.unit.usage.sessions
        rows = [row for row in rows if row[0] > last][:_LOG_PAGE_ROWS]


def _axes(session: "Any") -> "Iterable[str]":
    return _pairs(session.unit.memory.calibration().get("shank", {}).items())


def _crash(session: "Any") -> "Iterable[str]":
    lines = session.unit.memory.load("crash", list) or ["none"]
    return ["error=%s" % lines[0]] + ["at=%s" % place for place in lines[1:]]


def _follow(session: "Any", feed: str, switch: str) -> None:
    if switch not in SWITCH:
        raise Refused("usage: %s [on|off]" % feed)
    session.follow(feed if switch == "on" else "")


def _forget(session: "Any") -> None:
    ble = session.console.ble
    if ble:
        ble.forget(session.link is not ble)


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
    ("save", SHANK | PAUSED, _save, "keep the changes"),
    ("stage NAME VALUE", CLINICIAN | SHANK, _stage, "hold for apply"),
    ("apply COUNT", CLINICIAN | SHANK | PAUSED, _apply, "set and save all staged"),
    ("revert", CLINICIAN | SHANK, lambda session: session.unit.revert(), "back to saved values"),
    ("defaults", CLINICIAN | SHANK, lambda session: session.unit.defaults(), "reset all values"),
    ("selftest", ANYONE, _selftest, "check the hardware"),
    ("timing", ANYONE, lambda session: _pairs(session.unit.timing()), "tick times and heap"),
    ("axes", SHANK | PAUSED, _axes, "the shank's calibration"),
    ("log", SHANK, _log, "usage log"),
    ("crash", PAUSED, _crash, "where it last crashed"),
    ("stream [on|off]", ANYONE, lambda session, on="on": _follow(session, "stream", on),
     "live pitch and width"),
    ("record [on|off]", ANYONE, lambda session, on="on": _follow(session, "record", on), "raw sensor rows"),
    ("pin PIN", ANYONE, lambda session, pin: session.log_in(pin), "become the clinician"),
    ("logout", ANYONE, lambda session: session.log_out(), "give up that role"),
    ("forget", CLINICIAN | SHANK | PAUSED, _forget, "unpair all phones"),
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
    yield from handler(session, *arguments) or ()
