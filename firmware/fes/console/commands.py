"""The commands: their table, the reading of a line, and what each one does."""

from fes import settings
from fes.errors import Refused
from fes.store import usage
from fes.store.parameters import HELP, NAME, SWITCH, TABLE, UNIT

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any, Iterator

# Help, the count of arguments, the role and the manual all come from here. One string takes least memory.
COMMANDS = """
help - this list
status - state and faults
stop - stop at once
start - start walking
calibrate - stand, then walk
burst [US] [MA] - test burst
exercise - seated exercise
get [NAME] - values
range [NAME] - allowed values
set NAME VALUE - change a value
mode [MODE] - show or set the mode
save - keep the changes
stage NAME VALUE - hold for apply *
apply COUNT - set and save all staged *
revert - back to saved values *
defaults - reset all values *
selftest - check the hardware
timing - tick times and heap
log - usage log
stream [on|off] - live pitch and width
record [on|off] - raw sensor rows
pin PIN - become the clinician
forget - unpair all phones *
"""


def _words(line: bytes) -> "list[str]":
    line = line.replace(b"\xc2\xa0", b" ")  # the no-break space of phone keyboards
    if max(line) > 126:
        raise Refused("cut off, too long or not plain text; resend")
    text = " ".join(line.decode().replace("=", " ").split()).rstrip(".")
    return text.replace("test burst", "burst").replace("self-test", "selftest").split(" ")


def run(session: "Any", line: bytes, outdated: bool) -> "Iterator[str]":
    """Carry out one line and yield its reply, or raise Refused having changed nothing."""
    arguments = _words(line)
    verb = arguments.pop(0)
    at = COMMANDS.find("\n%s " % verb) + 1
    if not at:
        raise Refused("unknown command; 'help' lists them")
    entry = COMMANDS[at : COMMANDS.find("\n", at)]
    form = entry.split(" - ")[0]
    if not 0 <= form.count(" ") - len(arguments) <= form.count("["):
        raise Refused("usage: " + form)
    if not session.clinician and (entry[-1] == "*" or (verb == "burst" and len(arguments) == 2)):
        raise Refused("this needs the clinician's role; use USB or the PIN")
    console = session.console
    unit = console.unit
    if unit.armed and verb in ("apply", "forget"):
        raise Refused("this needs a paused unit; 'stop' first")
    if outdated and verb in ("start", "burst", "exercise"):
        raise Refused("cancelled by a stop or delay; resend")
    if verb == "mode":
        verb = "set" if arguments else "get"
        arguments.insert(0, "mode")
    if unit.role == "foot" and verb in ("get", "range", "stage", "apply", "log", "forget"):
        raise Refused("this is a foot unit; ask its shank unit")

    if verb == "help":
        yield from COMMANDS.strip().split("\n")
        yield "* clinician only"
    elif verb in ("status", "timing"):
        pairs = getattr(unit, verb)()
        if verb == "status":
            access = "clinician" if session.clinician else "wearer"
            pairs += [("access", access), ("tick", unit.ticks), ("ble", SWITCH[bool(console.ble)])]
        for pair in pairs:
            yield "%s=%s" % pair
    elif verb == "selftest":
        failed = []
        for name, passed, detail in unit.selftest():
            yield "%s=%s %s" % (name, "pass" if passed else "FAIL", detail)
            if not passed:
                failed.append(name)
        if failed:
            raise Refused("failed: " + ", ".join(failed))
    elif verb == "log":
        for row in [usage.COLUMNS] + unit.usage.sessions:
            yield ",".join(map(str, row))
    elif verb in ("get", "range", "set"):
        if verb == "set":
            unit.change(arguments[0], arguments[1], session.clinician)
        for row in [settings.find(arguments[0])] if arguments else TABLE:
            yield row[NAME] + "=" + (_range(unit, row) if verb == "range" else unit.settings.text(row[NAME]))
    elif verb == "stage":
        session.staged[settings.find(arguments[0])[NAME]] = arguments[1]
    elif verb == "apply":
        _apply(unit, session, arguments[0])
    elif verb == "burst":
        if not all(map(str.isdigit, arguments)):
            raise Refused("usage: " + form)
        unit.test_burst(*map(int, arguments))
        session.testing = True
    elif verb in ("stream", "record"):
        if arguments not in ([], ["on"], ["off"]):
            raise Refused("usage: " + form)
        session.follow("" if "off" in arguments else verb)
    elif verb == "pin":
        if not session.clinician:
            console.check_pin(arguments[0])
        session.clinician = True
    elif verb == "forget":
        if console.ble:
            console.ble.forget(session.link is not console.ble)
    else:  # stop, start, calibrate, exercise, save, revert, defaults
        getattr(unit, verb)()


def _range(unit: "Any", row: "tuple[Any, ...]") -> str:
    if isinstance(row[UNIT], tuple):
        allowed = "|".join(row[UNIT])
    else:
        low, high = unit.settings.limits(row)
        allowed = "%s..%s %s" % (settings.to_text(row, low), settings.to_text(row, high), row[UNIT])
    return allowed.rstrip() + ": " + row[HELP]


def _apply(unit: "Any", session: "Any", count: str) -> None:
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
        unit.revert()
        raise
