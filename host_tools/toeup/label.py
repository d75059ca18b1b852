"""Whose fitting or walk this is. All of it is optional, and none but the leg is stored on a unit."""

import datetime
from collections.abc import Mapping
from typing import NamedTuple, Self

from fes.store.parameters import LEGS
from toeup.errors import ToeupError
from toeup.files.notes import printable, quote

_LONGEST = 200


class Label(NamedTuple):
    wearer: str = ""
    leg: str = ""
    date: str = ""
    note: str = ""

    @classmethod
    def of(cls, values: Mapping[str, object], place: str = "--") -> Self:
        """`place` goes before a field's name in an error."""
        wearer, leg, date, note = (printable(str(values.get(name) or "")).strip() for name in cls._fields)
        leg = "" if leg.lower() == LEGS[0] else leg.lower()
        if leg not in ("", *LEGS):
            raise ToeupError(f"{place}leg is {quote(leg)}; give left or right")
        try:
            date = date and datetime.datetime.fromisoformat(date).date().isoformat()
        except ValueError:
            raise ToeupError(f"{place}date is {quote(date)}; write it as in 2026-12-21") from None
        for name, text in (("wearer", wearer), ("note", note)):
            if len(text) > _LONGEST:
                raise ToeupError(f"{place}{name} is over {_LONGEST} characters; shorten it")
        return cls(wearer, leg, date, note)

    def over(self, other: "Label") -> "Label":
        """With what this one lacks taken from `other`."""
        return Label(*(ours or theirs for ours, theirs in zip(self, other, strict=True)))


def today() -> Label:
    return Label(date=datetime.date.today().isoformat())
