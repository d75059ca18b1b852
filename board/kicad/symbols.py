"""Reads symbols from KiCad's installed libraries. Lengths are in grid steps of 1.27 mm, with y downwards."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from typing import Any

import sexpdata
from board.kicad import tools

from toeup.errors import ToeupError

STEP_MM = 1.27
Point = tuple[int, int]
_FIELD = re.compile(r'^\t\t\(property "(.*?)".*?^\t\t\)\n', re.M | re.S)
_OUTWARDS = {0: (-1, 0), 90: (0, 1), 180: (1, 0), 270: (0, -1)}


@dataclass(frozen=True)
class Pin:
    number: str
    name: str
    at: Point
    outwards: Point
    wanted: bool  # false for one that the maker leaves unconnected


def _text(name: str) -> str:
    library, item = name.split(":")
    text = (tools.libraries("symbol") / f"{library}.kicad_sym").read_text("utf-8")
    found = re.search(rf'^\t\(symbol "{re.escape(item)}"\n.*?^\t\)$', text, re.M | re.S)
    if not found:
        raise ToeupError(f"KiCad's libraries have no symbol {name}")
    return found[0]


@cache
def definition(name: str) -> str:
    """As a schematic embeds it: under its full name, with the drawing of any symbol that it extends."""
    library, item = name.split(":")
    text = _text(name)
    if parent := re.search(r'\t\t\(extends "(.+)"\)\n', text):
        base = definition(f"{library}:{parent[1]}").replace(f'"{library}:{parent[1]}"', f'"{item}"')
        fields = {found[1]: found[0] for each in (base, text) for found in _FIELD.finditer(each)}
        text = _FIELD.sub("", base).replace(f'(symbol "{parent[1]}_', f'(symbol "{item}_')
        text = text.replace("\t\t(symbol ", "".join(fields.values()) + "\t\t(symbol ", 1)
    return text.replace(f'(symbol "{item}"', f'(symbol "{name}"', 1)


def children(node: list[Any], tag: str) -> Iterator[list[Any]]:
    return (child for child in node if isinstance(child, list) and child[0] == sexpdata.Symbol(tag))


def child(node: list[Any], tag: str) -> list[Any]:
    return next(children(node, tag))


@cache
def _drawing(name: str, unit: int) -> list[Any]:
    parts = children(sexpdata.loads(definition(name)), "symbol")
    return [item for part in parts if re.search(rf"_(0|{unit})_[01]$", part[1]) for item in part[2:]]


def pins(name: str, unit: int) -> list[Pin]:
    found = []
    for pin in children(_drawing(name, unit), "pin"):
        _, x, y, angle = child(pin, "at")
        at = (round(x / STEP_MM), -round(y / STEP_MM))
        wanted = str(pin[1]) != "no_connect"
        found.append(Pin(child(pin, "number")[1], child(pin, "name")[1], at, _OUTWARDS[angle], wanted))
    return found


def outline(name: str, unit: int) -> list[Point]:
    """Points that its body and pins reach to."""

    def walk(node: list[Any]) -> Iterator[Point]:
        if str(node[0]) in ("xy", "start", "end", "mid", "center"):
            yield round(node[1] / STEP_MM), -round(node[2] / STEP_MM)
        for part in node:
            if isinstance(part, list):
                yield from walk(part)

    inner = [
        (pin.at[0] - pin.outwards[0], pin.at[1] - pin.outwards[1]) for pin in pins(name, unit) if pin.wanted
    ]
    return inner + [point for item in _drawing(name, unit) if isinstance(item, list) for point in walk(item)]
