"""Writes the schematic, and has KiCad confirm that it is the circuit described."""

from collections import Counter
from collections.abc import Iterable
from pathlib import Path

import sexpdata
from board.design.model import GND, Circuit, Part, Sheet
from board.kicad import symbols, tools
from board.kicad.page import Page, identity, quote
from board.kicad.symbols import child, children

from toeup.errors import ToeupError

_ROOT = identity("root")
_COVER = """toeup shank unit: a foot-drop stimulator, 50 mA from a 94 V rail.

Checked by rule and by simulation only. It has never been built, and it needs an engineer's review.
It is not a certified medical device. Never connect a worn unit to USB, a charger or an instrument.

This schematic is generated from board/design by `make board`. Change it there.
docs/building.md has the parts whose facts are unconfirmed, and the steps of bring-up."""
_FED = ("vbus", GND)  # supplies that no symbol declares


def _sheet_key(sheet: Sheet) -> str:
    return identity("sheet", sheet.title)


def path_of(circuit: Circuit, part: Part) -> str:
    """By which the board's footprint finds its symbol."""
    symbol = part.symbols[0]
    (sheet,) = [each for each in circuit.sheets if symbol in each.symbols]
    return f"/{_sheet_key(sheet)}/{identity(part.reference, symbol.unit)}"


def _document(key: str, title: str, libraries: Iterable[str], items: Iterable[str]) -> str:
    return "\n".join([
        f'(kicad_sch (version 20250114) (generator "toeup") (uuid "{key}") (paper "A4")',
        f'(title_block (title {quote(title)}) (comment 1 "Never built. Needs an engineer\'s review."))',
        "(lib_symbols", *map(symbols.definition, sorted(libraries)), ")", *items, ")\n",
    ])  # fmt: skip


def write(circuit: Circuit, path: Path) -> None:
    _check_pin_names(circuit)
    nets = [{net for symbol in sheet.symbols for net in symbol.nets.values()} for sheet in circuit.sheets]
    shared = {net for net, count in Counter(net for each in nets for net in each).items() if count > 1}
    cover = [f"(text {quote(_COVER)} (at 25 25 0) (effects (font (size 2 2)) (justify left top)))"]
    fed = set(_FED)
    for index, sheet in enumerate(circuit.sheets):
        page, name = (
            Page(sheet, f"/{_ROOT}/{_sheet_key(sheet)}", shared, fed),
            f"{sheet.title.lower()}.kicad_sch",
        )
        text = _document(identity(name), f"toeup shank unit: {sheet.title}", page.libraries, page.items())
        path.with_name(name).write_text(text, "utf-8")
        x, y = 25 + 80 * (index % 3), 80 + 40 * (index // 3)
        cover.append(
            f'(sheet (at {x} {y}) (size 65 22) (uuid "{_sheet_key(sheet)}") '
            f'(property "Sheetname" "{sheet.title}" (at {x + 32} {y + 9} 0) (effects (font (size 3 3)))) '
            f'(property "Sheetfile" "{name}" (at {x + 32} {y + 16} 0) (effects (font (size 1.27 1.27)))) '
            f'(instances (project "shank" (path "/{_ROOT}" (page "{index + 2}")))))'
        )
    cover.append('(sheet_instances (path "/" (page "1")))')
    path.write_text(_document(_ROOT, "toeup shank unit", [], cover), "utf-8")


def _check_pin_names(circuit: Circuit) -> None:
    for part in circuit.parts.values():
        if len(part.symbols) != len(part.kind.units):
            raise ToeupError(f"{part.name} has a unit that is on no sheet")
        for symbol in part.symbols:
            theirs = {pin.number: pin.name for pin in symbols.pins(part.kind.symbol, symbol.unit)}
            for name, pads in part.kind.pins(symbol.unit).items():
                for pad in pads:
                    if theirs.get(pad) not in (name, "~"):
                        raise ToeupError(f"{part.name}: pad {pad} is {theirs.get(pad)} in KiCad, not {name}")


def read_nets(circuit: Circuit, path: Path) -> dict[tuple[str, str], str]:
    """KiCad's name for the net of each (reference, pad), if its nets are the circuit's."""
    listing = path.with_suffix(".net")
    tools.cli("sch", "export", "netlist", "-o", listing, path)
    drawn = {
        child(net, "name")[1]: {
            (child(node, "ref")[1], child(node, "pin")[1]) for node in children(net, "node")
        }
        for net in children(child(sexpdata.loads(listing.read_text("utf-8")), "nets"), "net")
    }
    if wrong := [net for net, pads in circuit.nets().items() if pads not in drawn.values()]:
        raise ToeupError(f"the schematic does not join these nets as described: {', '.join(wrong)}")
    return {pad: name for name, pads in drawn.items() for pad in pads}
