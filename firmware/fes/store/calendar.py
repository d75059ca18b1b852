"""The log's clock: minutes of local time from the start of 2000. Before 2020 it has not been set."""

from fes.compat import const
from fes.errors import Refused

PAGED = True

DAY_MINUTES = const(1440)
SET_MINUTE = const(7305 * DAY_MINUTES)


def _days_before(year: int, month: int) -> int:
    """Every fourth year of this century is a leap year."""
    if month < 3:
        year, month = year - 1, month + 12
    return (year - 2000) * 1461 // 4 + (153 * (month - 3) + 2) // 5 + 60


def to_text(minute: int) -> str:
    """Empty if the clock was not set."""
    if minute < SET_MINUTE:
        return ""
    day, minute = divmod(minute, DAY_MINUTES)
    year, month = 2000 + day * 4 // 1461, 12
    while _days_before(year, month) > day:
        month -= 1
    day += 1 - _days_before(year, month)
    return "%d-%02d-%02d %02d:%02d" % (year, month, day, minute // 60, minute % 60)


def from_text(text: str) -> int:
    parts = text.replace("-", " ").replace(":", " ").split(" ")
    if len(text) == 16 and len(parts) == 5 and all(map(str.isdigit, parts)):
        year, month, day, hour, minute = map(int, parts)
        minute += 60 * hour + (_days_before(year, month) + day - 1) * DAY_MINUTES
        if year < 2100 and to_text(minute) == text:
            return minute
    raise Refused("give a date from 2020 on, as in: date 2026-12-21 09:30")
