"""The commands that need a paused unit."""

from fes.compat import const
from fes.errors import Refused
from fes.store import calendar, log, settings
from fes.unit import placement

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any, Iterable

PAGED = True

_LOG_PAGE_ROWS = const(5)


def _pairs(pairs: "Iterable[tuple]") -> "list[str]":
    return ["%s=%s" % pair for pair in pairs]


def _save(session: "Any") -> "Iterable[str]":
    unit = session.unit
    if session.is_clinician(True):
        unit.save()
    elif unit.prescription.unsaved:
        yield "not_saved=the clinician's changes, which need the PIN"
    unit.flush()
    for name in unit.prescription.lowered():
        yield "prescribed_%s=%s" % (name, unit.prescription.prescribed().text(name))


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


def _log(session: "Any") -> "Iterable[str]":
    yield ",".join(log.COLUMNS)
    # A page at a time, since a slow link would keep the whole log in the heap for seconds.
    last = -1
    while True:
        if session.unit.armed:
            raise Refused("the log is read while paused; 'stop' first")
        lines = log.lines(session.unit.usage, last, _LOG_PAGE_ROWS)
        yield from lines
        if len(lines) < _LOG_PAGE_ROWS:
            return
        last = int(lines[-1].split(",")[0])


def _date(session: "Any", *parts: str) -> "Iterable[str]":
    unit = session.unit
    if parts:
        log.set_clock(unit.usage, calendar.from_text(" ".join(parts)))
    return ["date=" + (calendar.to_text(unit.panel.minute()) or "unset")]


def _placement(session: "Any") -> "Iterable[str]":
    return _pairs(placement.report(session.unit))


def _axes(session: "Any") -> "Iterable[str]":
    return _pairs(session.unit.memory.calibration().get("shank", {}).items())


def _crash(session: "Any") -> "Iterable[str]":
    lines = session.unit.memory.load("crash", list) or ["none"]
    return ["error=%s" % lines[0]] + ["at=%s" % place for place in lines[1:]]


def _forget(session: "Any") -> None:
    ble = session.console.ble
    if ble:
        ble.forget(session.link is not ble)


HANDLERS: "dict[str, Any]" = {
    "save": _save,
    "apply": _apply,
    "axes": _axes,
    "placement": _placement,
    "log": _log,
    "date": _date,
    "crash": _crash,
    "forget": _forget,
}
