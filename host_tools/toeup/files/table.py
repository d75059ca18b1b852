"""Any CSV, delimited text or xlsx file as a header and blocks of rows, in bounded memory."""

import re
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from itertools import chain, islice
from operator import itemgetter
from pathlib import Path

import numpy as np

from toeup.errors import ToeupError
from toeup.files import dates, numbers
from toeup.files.names import plain
from toeup.files.notes import listing, note, quote
from toeup.files.options import ReadOptions
from toeup.files.rows import Known, Row, SheetRows, TextRows
from toeup.files.text import first_bytes

_BLOCK_CELLS = 26_000
_SAMPLE_ROWS = 300
_MOST_HEADER_ROWS = 4


def _filled(cells: list[str]) -> int:
    """The number of cells up to the last that holds something."""
    return max((index + 1 for index, cell in enumerate(cells) if cell.strip()), default=0)


def _is_number_like(cell: str) -> bool:
    return re.match(r"\s*[+-]?[.,]?\d", cell) is not None


def spread(cells: list[str], width: int) -> list[str]:
    """A row of merged cells, with each one's text in all its columns."""
    text = ""
    return [text := cell.strip() or text for cell in (cells + [""] * width)[:width]]


class Table:
    """The header is the row with most of the `known` names, and the rows of words below it."""

    def __init__(
        self, path: Path | str, known: Collection[str] | Known, options: ReadOptions | None = None
    ) -> None:
        self.path = Path(path)
        options = options or ReadOptions()
        mapped = [part for names in options.columns.values() for part in (names, *names.split(","))]
        names = set(map(plain, chain(mapped, () if callable(known) else known))) - {""}

        @cache
        def is_known(cell: str) -> bool:
            if not any(map(str.isalpha, cell)):
                return False
            return plain(cell) in names or (callable(known) and known(cell))

        is_workbook = self.path.is_file() and first_bytes(self.path, 4) == b"PK\x03\x04"
        self._rows = (SheetRows if is_workbook else TextRows)(self.path, is_known, options)
        self.above = [cells for cells in self._rows.above if _filled(cells)]
        head = list(islice((row for row in self._rows if _filled(row[1])), _SAMPLE_ROWS))
        if not head:
            raise ToeupError(f"{self.path} holds no table; save or export it again")
        if all(map(_is_number_like, head[0][1][: _filled(head[0][1])])):
            self._header_end, header = 0, [f"#{number + 1}" for number in range(_filled(head[0][1]))]
        else:
            self._header_end, header = head.pop(0)
        self._names = header
        below: list[list[str]] = []
        while head and len(below) < _MOST_HEADER_ROWS and self._is_heading(head[0][1], head[-1][1]):
            self._header_end, cells = head.pop(0)
            below += [cells] * (cells != header)
        if below and any(
            under.strip() and not name.strip() for name, under in zip(header + [""], below[0], strict=False)
        ):
            width = max(_filled(header), _filled(below[0]))
            header = list(
                map(" ".join, zip(spread(header, width), below.pop(0) + [""] * width, strict=False))
            )
        self.header = [cell.strip() for cell in header[: _filled(header)]]
        self.units = [
            " ".join(cell for row in below for cell in row[at : at + 1]) for at in range(len(self.header))
        ]
        if not head:
            raise ToeupError(
                f"{self.path} has no rows of data below its header; check that something was recorded"
            )
        # Some programs leave out a row's last cells when they are empty.
        widths = sorted(_filled(cells) for _, cells in head)
        self._least_width = min(widths[len(widths) // 2], len(self.header))
        self._given_mark = options.decimal
        self._marks: dict[int, str | None] = {}
        self._usual_mark = numbers.decimal_mark(cell for _, cells in head[:50] for cell in cells)
        # Semicolons come from countries where 1.600 may be sixteen hundred.
        self.has_semicolons = self._rows.delimiter == ";"
        self._shortest_end = min((len(cells[-1].strip()) for _, cells in head[:-1]), default=0)
        self._told_of_cut = False

    @staticmethod
    def _is_heading(cells: list[str], data: list[str]) -> bool:
        words = any(cell.strip().lower() not in (*numbers.MISSING, "nan") for cell in cells)
        return words and not any(map(_is_number_like, cells)) and any(map(_is_number_like, data))

    def find(self, name: str) -> int | None:
        """The index of the column called `name`, in any case or spacing. '#3' is the third column."""
        found = [index for index, cell in enumerate(self.header) if plain(cell) == plain(name) != ""]
        if re.fullmatch(r"#[1-9]\d{0,5}", name) and int(name[1:]) <= len(self.header):
            return int(name[1:]) - 1
        return self.only(found, name)

    def only(self, found: Sequence[int], name: str) -> int | None:
        if len(found) > 1:
            raise ToeupError(
                f"{self.path}: columns {found[0] + 1} and {found[1] + 1} are both {name}; rename one"
            )
        return found[0] if found else None

    def require(self, name: str, remedy: str = "check the file and the name") -> int:
        index = self.find(name)
        if index is None:
            raise ToeupError(
                f"{self.path} has no column {quote(name)}, only {listing(self.header)}; {remedy}"
            )
        return index

    def label(self, column: int) -> str:
        """A column's name together with its unit, if that has a row of its own."""
        return f"{self.header[column]} {self.units[column]}".strip()

    def place(self, line: int, column: int) -> str:
        return f"{self.path} line {line}, column {quote(self.header[column])}"

    def decimal_mark(self, column: int, cells: list[str]) -> str | None:
        """The mark that a column's own cells show. The other columns have a say only if they show none."""
        if not self._marks.get(column):
            self._marks[column] = self._given_mark or numbers.decimal_mark(cells[:: len(cells) // 50 + 1])
        if self._marks[column] is None and self._usual_mark == "comma" and not self.has_semicolons:
            # With other separators, one odd column must not turn another's 1.234 into 1234.
            return "comma" if "." not in "".join(cells) else None
        return self._marks[column] or self._usual_mark

    def blocks(self) -> Iterator["Block"]:
        rows = self._whole_rows()
        empty = True
        while batch := list(islice(rows, max(_BLOCK_CELLS // len(self.header), _SAMPLE_ROWS))):
            yield Block(self, np.array([line for line, _ in batch]), [cells for _, cells in batch])
            empty = False
        if empty:
            raise ToeupError(f"{self.path} has no complete row of data; export it again")

    def _whole_rows(self) -> Iterator[Row]:
        width = len(self.header)
        short = None
        for line, cells in self._rows:
            if line <= self._header_end or not (cells and cells[0].strip() or "".join(cells).strip()):
                continue
            if cells == self._names or (len(cells) < self._least_width and cells[0].startswith(("#", "//"))):
                continue
            if short:
                raise ToeupError(f"{short}; complete or delete that line")
            if len(cells) != width:
                counts = f"{self.path} line {line} has {len(cells)} cells under a header of {width}"
                if _filled(cells) > width:
                    raise ToeupError(f"{counts}; look for a decimal comma, a lost name or two joined lines")
                if len(cells) < self._least_width:
                    short = counts
                    continue
                cells = (cells + [""] * width)[:width]
            yield line, cells
        if self._told_of_cut:
            return
        self._told_of_cut = True
        if short:
            note(f"{short}: this last line is cut off and was left out; export again if more should follow")
        elif self._rows.ends_mid_line and line > 20 and 0 < len(cells[-1].strip()) < self._shortest_end:
            note(
                f"{self.path} line {line} ends in {quote(cells[-1])}, which may be cut off; if so, delete it"
            )


@dataclass(frozen=True)
class Block:
    table: Table
    lines: np.ndarray
    rows: list[list[str]]

    def text(self, column: int) -> list[str]:
        return [cells[column].strip() for cells in self.rows]

    def labels(self, column: int) -> list[str]:
        """Text that no row may lack."""
        cells = self.text(column)
        if "" in cells:
            raise ToeupError(
                f"{self.table.place(self.lines[cells.index('')], column)} is empty; fill in every row"
            )
        return cells

    def numbers(self, columns: Sequence[int], allow_missing: bool = False) -> np.ndarray:
        """One row of floats for each row; NaN where a value is missing."""
        values = np.column_stack([self._column(column) for column in columns])
        values[~np.isfinite(values)] = np.nan
        if not allow_missing:
            self._refuse_missing(values, columns, "fill it in or delete the row")
        return values

    def complete_rows(self, values: np.ndarray, columns: Sequence[int], accept_gaps: bool) -> np.ndarray:
        """Which rows of `values` lack nothing. The others are refused, unless they may count as gaps."""
        if not accept_gaps:
            self._refuse_missing(values, columns, "fill it in, or add --accept gaps to bridge it")
        return ~np.isnan(values).any(axis=1)

    def _refuse_missing(self, values: np.ndarray, columns: Sequence[int], remedy: str) -> None:
        for row, index in np.argwhere(np.isnan(values))[:1]:
            raise ToeupError(f"{self.table.place(self.lines[row], columns[index])} has no value; {remedy}")

    def _column(self, column: int) -> np.ndarray:
        cells = list(map(itemgetter(column), self.rows))
        joined = "".join(cells)
        mark = self.table.decimal_mark(column, cells)
        # Where a point could only be a decimal point, nothing else need say so.
        if mark is None and not self.table.has_semicolons and "," not in joined:
            mark = "point"
        if "_" not in joined and (mark == "point" or "." not in joined):
            # The quick way, for a column of plain numbers.
            quick = [cell.replace(",", ".") for cell in cells] if mark == "comma" else cells
            with suppress(ValueError):
                return np.fromiter(map(float, [cell or "nan" for cell in quick]), float, len(cells))
        return self._each(column, lambda cell: numbers.parse(cell, mark))

    def dates(self, column: int, exact: bool = False) -> np.ndarray:
        """In seconds. Only if they must be `exact` may one be missing, and may none read two ways."""
        day_first = dates.is_day_first(self.text(column) if exact else self.labels(column))
        if exact and day_first is None:
            raise ToeupError(f"{self.table.path} has dates that read two ways; write them as in 2026-12-21")
        return self._each(column, lambda cell: dates.seconds(cell, bool(day_first)) if cell else np.nan)

    def _each(self, column: int, parse: Callable[[str], float]) -> np.ndarray:
        values = np.empty(len(self.rows))
        for row, cell in enumerate(self.text(column)):
            try:
                values[row] = parse(cell)
            except ValueError as error:
                place = self.table.place(self.lines[row], column)
                raise ToeupError(f"{place}: {quote(cell)} {error}") from None
        return values
