"""Numbers as spreadsheets write them: either decimal mark, grouped thousands, typographic signs."""

import math
import re
import unicodedata
from collections.abc import Iterable

MISSING = frozenset(("", "-", "na", "n/a", "#n/a", "null", "none"))
_SIGNS = str.maketrans({"−": "-", "–": "-", "’": "'"})
# 1,234 and 1.234 read either way, and so say nothing about the file's decimal mark.
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_MARKED = re.compile(r"[+-]?[\d.,' ]*([.,])\d+([eE][+-]?\d+)?")
_GROUPED = {
    "point": re.compile(r"([+-]?[1-9]\d{0,2}(?:[,' ]\d{3})+)(\.\d*)?"),
    "comma": re.compile(r"([+-]?[1-9]\d{0,2}(?:[.' ]\d{3})+)(,\d*)?"),
}


def _tidy(cell: str) -> str:
    text = unicodedata.normalize("NFKC", cell).translate(_SIGNS).strip().lstrip("'")
    return text[2:-1] if text.startswith('="') and text.endswith('"') else text


def decimal_mark(cells: Iterable[str]) -> str | None:
    """The mark that most of these cells show beyond doubt: 'point', 'comma' or None."""
    votes = {".": 0, ",": 0}
    for cell in map(_tidy, cells):
        if (match := _MARKED.fullmatch(cell)) and cell.count(match[1]) == 1 and not _EITHER.fullmatch(cell):
            votes[match[1]] += 1
    if not any(votes.values()):
        return None
    return "comma" if votes[","] > votes["."] else "point"


def with_point(cell: str, mark: str | None) -> str:
    """The cell as Python writes numbers. Raises ValueError, with the remedy, if it is no number."""
    text = _tidy(cell)
    if mark is None and _EITHER.fullmatch(text):
        raise ValueError("could have decimals or grouped thousands; add --decimal comma or point")
    if grouped := _GROUPED[mark or "point"].fullmatch(text):
        text = re.sub(r"[.,' ]", "", grouped[1]) + (grouped[2] or "")
    if _MARKED.fullmatch(text) and ("." if mark == "comma" else ",") in text:
        raise ValueError(f"lacks the decimal {mark or 'point'} of the other numbers; use one mark throughout")
    text = text.replace(",", ".")
    try:
        float(text.replace("_", "?"))
    except ValueError:
        raise ValueError("is not a number; correct it or delete the row") from None
    return text


def parse(cell: str, mark: str | None) -> float:
    """The cell's value, or NaN where it is left open."""
    return math.nan if cell.strip().lower() in MISSING else float(with_point(cell, mark))
