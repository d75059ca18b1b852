"""Dates and times of day, as seconds."""

import functools
import re
from datetime import UTC, datetime

from dateutil import parser

_FRACTION = re.compile(r"(?:(?<=\d:\d\d)[.,]|(?<=:\d\d:\d\d):(?=\d{3}))(\d+)")
_DAY_AND_MONTH = re.compile(r"(\d\d?)([./-])(\d\d?)\2\d\d")


@functools.lru_cache(maxsize=64)
def _whole_seconds(text: str, day_first: bool) -> float:
    moment = parser.parse(text, default=datetime(1970, 1, 1), dayfirst=day_first)
    return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()


def is_day_first(cells: list[str]) -> bool | None:
    """None if the dates read either way."""
    found = [match for cell in cells if (match := _DAY_AND_MONTH.match(cell))]
    if any(match[2] == "." or int(match[1]) > 12 for match in found):
        return True
    return False if not found or any(int(match[3]) > 12 for match in found) else None


def seconds(cell: str, day_first: bool) -> float:
    """Since 1970, or since midnight if there is no date. Raises ValueError, with the remedy."""
    fraction = _FRACTION.search(cell)
    whole = _FRACTION.sub("", cell)
    try:
        # A spreadsheet shows a time with a fraction as minutes and seconds.
        whole_s = _whole_seconds("0:" * bool(fraction and whole.count(":") == 1) + whole, day_first)
    except (ValueError, OverflowError):
        raise ValueError("is no date or time; correct it") from None
    return whole_s + (float("." + fraction[1]) if fraction else 0)
