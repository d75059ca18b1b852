"""The usage log's rows: kept within bounds, given their dates, and written out.

A row holds the first eight of COLUMNS, with the date in minutes; then the steps that had foot data, how many
of those were on target, and the sum of their misses in 1/10 deg. Version 1 had the first seven.
"""

from fes.compat import const
from fes.store import calendar

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

PAGED = True

COLUMNS = (
    "session activity duration_s steps pulses charge_uc fault date measured_steps on_target_pct mean_miss_deg"
).split()

_SESSION = const(0)
_ACTIVITY = const(1)
_FAULT = const(6)
_MINUTE = const(7)
_MEASURED = const(8)
_COUNTS = (2, 3, 4, 5, 8, 9, 10)
_MAX_ROWS = const(100)
_KEPT_APART = const(30)  # the latest rows are never summed by day
_MAX_UNWRITTEN = const(10)
# Each spell of power has its own stretch of the unset clock, so its rows can be told apart and dated later.
_POWER_MINUTES = const(1 << 16)
_POWER_SPELLS = const(100)


def _checked(row: list) -> list:
    row = row + [0] * 4 if len(row) == _MINUTE else row
    if len(row) != len(COLUMNS) or not all([isinstance(row[i], int) for i in _COUNTS + (_SESSION, _MINUTE)]):
        raise ValueError("a row is damaged")
    return row


def _stored(memory: "Any") -> "list[list]":
    return memory.load("usage", lambda rows: list(map(_checked, rows))) or []


def _day(row: list) -> int:
    """For an undated row, the negative of its spell of power."""
    minute = row[_MINUTE]
    return minute // calendar.DAY_MINUTES if minute >= calendar.SET_MINUTE else -(minute // _POWER_MINUTES)


def _join(rows: list, at: int, session: int, activity: str) -> None:
    row, other = rows[at][:], rows[at + 1]
    for i in _COUNTS:
        row[i] += other[i]
    row[_SESSION], row[_ACTIVITY] = session, activity
    row[_FAULT] = (other[_FAULT] or row[_FAULT]) if session else ""
    rows[at : at + 2] = [row]


def _shorten(rows: list, count: int) -> None:
    """Old rows of one day become one. Failing that, session 0 sums all that no longer fit."""
    while len(rows) > count:
        for at in range(len(rows) - _KEPT_APART - 1):
            if rows[at][_SESSION] and 0 < _day(rows[at]) == _day(rows[at + 1]):
                _join(rows, at, rows[at + 1][_SESSION], "day")
                break
        else:
            _join(rows, 0, 0, "earlier")


def _append(rows: list, row: list) -> None:
    """A fitting's many bursts share a row."""
    rows.append(row)
    if len(rows) > 1 and row[_ACTIVITY] == rows[-2][_ACTIVITY] == "testing":
        if not rows[-2][_FAULT] and _day(rows[-2]) == _day(row):
            _join(rows, len(rows) - 2, row[_SESSION], "testing")


def resume(usage: "Any") -> None:
    """At a boot."""
    rows = _stored(usage.memory)
    # A spell that the log lacks was ended by a loss of power.
    cut = usage.memory.load("spell", _checked)
    if cut and cut[_SESSION] > (rows[-1][_SESSION] if rows else 0):
        usage.unwritten.append(cut)
        rows.append(cut)
    usage.session = rows[-1][_SESSION] if rows else 0
    if usage.clock.minute() < _POWER_MINUTES:
        before = max(0, -_day(rows[-1])) if rows else 0
        usage.clock.set_minute((before % _POWER_SPELLS + 1) * _POWER_MINUTES)


def hold(unwritten: list, row: list) -> None:
    _append(unwritten, row)
    _shorten(unwritten, _MAX_UNWRITTEN)


def read(usage: "Any") -> "list[list]":
    rows = _stored(usage.memory)
    for row in usage.unwritten:
        _append(rows, row)
    _shorten(rows, _MAX_ROWS)
    return rows


def set_clock(usage: "Any", minute: int) -> None:
    """The rows since the power came on get their dates too."""
    before = usage.clock.minute()
    if before < calendar.SET_MINUTE:
        rows = read(usage)
        at = len(rows)
        while at and _day(rows[at - 1]) == -(before // _POWER_MINUTES):
            at -= 1
            rows[at] = rows[at][:]
            rows[at][_MINUTE] += minute - before
        if at < len(rows):
            usage.memory.save("usage", rows)
            usage.unwritten = []
    usage.clock.set_minute(minute)


def lines(usage: "Any", after: int, count: int) -> "list[str]":
    """Under COLUMNS, for the sessions that follow `after`."""
    result = []
    for row in [row for row in read(usage) if row[_SESSION] > after][:count]:
        measured, on_target, miss_ddeg = row[_MEASURED:]
        judged = "%d,%.1f" % (100 * on_target // measured, miss_ddeg / 10 / measured) if measured else ","
        cells = row[:_MINUTE] + [calendar.to_text(row[_MINUTE]), measured, judged]
        result.append(",".join(map(str, cells)))
    return result
