"""Draws one sheet: its symbols where the description puts them, then wires, supplies, labels and values."""

import json
import math
import uuid
from collections.abc import Iterator
from dataclasses import dataclass

from board.design.model import GND, VDD, Sheet, Symbol
from board.kicad import symbols
from board.kicad.symbols import STEP_MM, Pin, Point
from board.kicad.wires import WAYS, Canvas, cells, step

from toeup.errors import ToeupError

_DIRECTIONS = {"right": (1, 0), "left": (-1, 0), "up": (0, -1), "down": (0, 1)}
_ANGLES = {(1, 0): 0, (0, -1): 90, (-1, 0): 180, (0, 1): 270}
_MIRRORS = {"flip": "(mirror x)", "mirror": "(mirror y)"}
_NEAR = 58  # pins further apart than this get a label each, in place of a wire
_SPARE = (100, 136)  # on the first sheet, for marking the ground as a supply
_FONT = "(font (size 1.27 1.27))"


def identity(*names: object) -> str:
    """The same in every build, so that KiCad can match the board's parts to the schematic's."""
    return str(uuid.uuid5(uuid.NAMESPACE_OID, f"toeup {names}"))


def quote(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)


def _mm(point: tuple[float, float]) -> str:
    return f"{point[0] * STEP_MM:.3f} {point[1] * STEP_MM:.3f}"


def _length(text: str) -> int:
    return math.ceil(0.95 * len(text))


@dataclass(frozen=True)
class _Pose:
    at: Point
    turn_deg: int = 0
    mirror: str = ""

    def turn(self, point: Point) -> Point:
        x, y = point
        for _ in range(self.turn_deg // 90):
            x, y = y, -x
        return (x, -y) if self.mirror == "flip" else (-x, y) if self.mirror else (x, y)

    def place(self, point: Point) -> Point:
        return step(self.at, self.turn(point))


def _pose(symbol: Symbol, pins: list[Pin]) -> _Pose:
    x, y, how = (*symbol.at, "")[:3]
    at = (round(2 * float(x)), round(2 * float(y)))
    if how not in _DIRECTIONS:
        return _Pose(at, 0, str(how))
    first = next(iter(symbol.part.kind.pins(1).values()))[0]
    (outwards,) = {pin.outwards for pin in pins if pin.number == first}
    turns = (
        deg
        for deg in _ANGLES.values()
        if step(_Pose(at, deg).turn(outwards), _DIRECTIONS[str(how)]) == (0, 0)
    )
    return _Pose(at, next(turns))


class Page:
    """`shared` nets reach other sheets. Those in `fed` are marked as supplies, and taken out of it."""

    def __init__(self, sheet: Sheet, path: str, shared: set[str], fed: set[str]) -> None:
        self._sheet, self._path = sheet, path
        self._canvas = Canvas()
        self._items: list[str] = []
        self._pins: dict[str, dict[Point, Point]] = {}  # by net: where, and the way out
        self._ends: set[Point] = set()
        self.libraries: set[str] = set()
        for (x, y, *_), text in sheet.notes:
            self._note((round(2 * x), round(2 * y)), text)
        poses = [self._reserve(symbol) for symbol in sheet.symbols]
        for net in (GND, VDD):
            for point, way in self._pins.get(net, {}).items():
                self._supply(net, point, way)
        if GND in fed:
            fed.remove(GND)
            self._supply(GND, _SPARE, (0, 1))
            self._flag(GND, {_SPARE})
        for symbol, pose in zip(sheet.symbols, poses, strict=True):
            self._part(symbol, pose)
        groups = {net: self._group(net) for net in self._pins if net not in (GND, VDD)}
        for net in sorted(groups, key=lambda net: len(self._pins[net])):
            lone = [group for group in groups[net] if len(group) == 1]
            for group in lone:
                self._label(net, set(group))
            groups[net] = [group for group in groups[net] if group not in lone]
        trees = [
            (net, tree)
            for net in sorted(groups, key=self._span)
            for group in groups[net]
            for tree in self._wire(net, group)
        ]
        for net, tree in trees:
            if net in shared or len(tree & self._pins[net].keys()) < len(self._pins[net]):
                self._label(net, tree)
            else:
                self._name(net, tree)
            if net in fed:
                fed.remove(net)
                self._flag(net, tree)

    def items(self) -> Iterator[str]:
        yield from self._items
        pins = {point for points in self._pins.values() for point in points}
        for start, end in self._canvas.segments(pins | self._ends):
            yield f"(wire (pts (xy {_mm(start)}) (xy {_mm(end)})))"
        for point in self._canvas.junctions(pins):
            yield f"(junction (at {_mm(point)}))"

    def _span(self, net: str) -> int:
        return len(cells(self._pins[net]))

    def _note(self, at: Point, text: str) -> None:
        lines = text.splitlines()
        self._canvas.taken |= cells([at, (at[0] + _length(max(lines, key=len)), at[1] + 2 * len(lines) - 1)])
        self._items.append(f"(text {quote(text)} (at {_mm(at)} 0) (effects {_FONT} (justify left top)))")

    def _reserve(self, symbol: Symbol) -> _Pose:
        kind, nets = symbol.part.kind, symbol.part.pads()
        pins = symbols.pins(kind.symbol, symbol.unit)
        pose = _pose(symbol, pins)
        self._canvas.taken |= cells(map(pose.place, symbols.outline(kind.symbol, symbol.unit)))
        for pin in (pin for pin in pins if pin.wanted):
            point, way, net = pose.place(pin.at), pose.turn(pin.outwards), nets.get(pin.number, "")
            self._canvas.kept[point] = net
            if net:
                self._canvas.kept.setdefault(step(point, way), net)
                self._pins.setdefault(net, {})[point] = way
            else:
                self._items.append(f"(no_connect (at {_mm(point)}))")
        return pose

    def _instance(
        self, name: str, pose: _Pose, unit: int, reference: str, fields: str, key: str, bought: bool
    ) -> None:
        self.libraries.add(name)
        self._items.append(
            f'(symbol (lib_id "{name}") (at {_mm(pose.at)} {pose.turn_deg}) {_MIRRORS.get(pose.mirror, "")} '
            f'(unit {unit}) (in_bom {"yes" if bought else "no"}) (on_board yes) (uuid "{key}") {fields} '
            f'(instances (project "shank" (path "{self._path}" (reference "{reference}") (unit {unit})))))'
        )

    @staticmethod
    def _field(name: str, text: str, pose: _Pose, at: tuple[float, float] | None = None) -> str:
        hide = "" if at else "(hide yes)"
        where = f"(at {_mm(at or pose.at)} {pose.turn_deg % 180})"
        return f"(property {quote(name)} {quote(text)} {where} (effects {_FONT} {hide}))"

    def _part(self, symbol: Symbol, pose: _Pose) -> None:
        part, kind = symbol.part, symbol.part.kind
        body = cells(map(pose.place, symbols.outline(kind.symbol, symbol.unit)))
        (left, top), (right, bottom) = min(body), max(body)
        half = math.ceil(max(_length(kind.value), _length(part.reference) + 1) / 2)
        x, y = (left + right) // 2, (top + bottom) // 2
        beside = [(right + half + 1, y), (left - half - 1, y)]
        over = [(x, top - 2), (x, bottom + 2)]
        upright = symbol.at[-1] in ("up", "down") or kind.prefix == "Q"
        spots = beside + over if upright else over + beside
        spots += [
            (x + side * (half + far), row)
            for far in (1, 2, 3, 5)
            for row in (top - 2, bottom + 2)
            for side in (1, -1)
        ]
        areas = {
            spot: cells([(spot[0] - half, spot[1] - 1), (spot[0] + half, spot[1] + 1)]) for spot in spots
        }
        x, y = spot = min(spots, key=lambda spot: self._canvas.crowding(areas[spot]))
        self._canvas.taken |= areas[spot]
        fields = [
            self._field("Reference", part.reference, pose, (x, y - 0.75)),
            self._field("Value", kind.value, pose, (x, y + 0.75)),
            self._field("Footprint", kind.footprint, pose),
        ]
        key = identity(part.reference, symbol.unit)
        self._instance(
            kind.symbol, pose, symbol.unit, part.reference, " ".join(fields), key, bool(kind.number)
        )

    def _power(self, name: str, value: str, at: Point, way: Point, named: bool) -> None:
        natural = (0, 1) if name == GND else (0, -1)
        pose = _Pose(at, (_ANGLES[way] - _ANGLES[natural]) % 360)
        text_at = step(at, way, 5 if way[0] else 3)
        named = named and text_at not in self._canvas.taken
        self._canvas.taken |= cells([step(step(at, way), way[::-1], -1), step(step(at, way, 2), way[::-1])])
        if named:
            self._canvas.taken |= cells([step(text_at, (-2, 0)), step(text_at, (2, 0))])
        key = identity(self._path, name, at)
        reference = f"#PWR{int(key[:7], 16)}"
        fields = self._field("Reference", reference, pose) + self._field(
            "Value", value, pose, text_at if named else None
        )
        self._instance(f"power:{name}", pose, 1, reference, fields, key, False)
        self._ends.add(at)

    def _supply(self, net: str, point: Point, way: Point) -> None:
        self._canvas.draw(net, [point, step(point, way)])
        self._power(net, net, step(point, way), way, net == VDD)

    def _flag(self, net: str, tree: set[Point]) -> None:
        for point in sorted(tree):
            if self._is_plain(point, net) and self._canvas.is_free(
                cells([step(point, (-1, -1)), step(point, (1, -3))])
            ):
                self._canvas.draw(net, [point, step(point, (0, -1))])
                return self._power("PWR_FLAG", "PWR_FLAG", step(point, (0, -1)), (0, -1), False)
        raise ToeupError(f"the {self._sheet.title} sheet has no room to mark {net} as a supply")

    def _is_plain(self, point: Point, net: str) -> bool:
        return set(self._canvas.ways.get(point, {}).values()) <= {net}

    def _group(self, net: str) -> list[list[Point]]:
        """Pins that are near enough to be wired together."""
        groups: list[list[Point]] = []
        for point in self._pins[net]:
            near = [g for g in groups if any(abs(x - point[0]) + abs(y - point[1]) <= _NEAR for x, y in g)]
            groups = [g for g in groups if g not in near] + [[each for g in near for each in g] + [point]]
        return groups

    def _wire(self, net: str, group: list[Point]) -> Iterator[set[Point]]:
        """The points of each tree of wires that it takes."""
        while group:
            tree, group, missed = {group[0]}, group[1:], []
            while group:
                point = min(group, key=lambda p: min(abs(p[0] - x) + abs(p[1] - y) for x, y in tree))
                group.remove(point)
                path = self._canvas.path(net, point, tree)
                self._canvas.draw(net, path)
                tree |= set(path)
                missed += [] if path else [point]
            yield tree
            group = missed

    def _label(self, net: str, tree: set[Point]) -> None:
        """At the end of a stub, wherever there is room."""
        canvas, pins = self._canvas, self._pins[net]
        starts = [(point, pins[point]) for point in tree if len(tree) == 1]
        starts += [
            (point, way)
            for way in WAYS
            for point in sorted(tree, reverse=way[0] > 0)
            if self._is_plain(point, net)
        ]
        best: tuple[float, list[Point], Point, set[Point]] | None = None
        for point, way in starts:
            for count in (2, 3, 5):
                for facing in dict.fromkeys([way, *([] if way[0] else WAYS[:2])]):
                    stub = [step(point, way, n) for n in range(count + 1)]
                    end = stub[-1]
                    area = cells([step(end, facing), step(end, facing, _length(net) + 2)])
                    sides = {step(cell, facing[::-1], side) for cell in area for side in (-1, 1)}
                    clear = all(
                        canvas.is_free({c}) or canvas.kept.get(c) == net and c not in canvas.ways
                        for c in stub[1:]
                    )
                    if clear:
                        cost = 20 * canvas.crowding(area) + count + 4 * (not facing[0])
                        cost += (
                            2 * len(sides & canvas.taken) + len(sides & canvas.ways.keys()) + (facing != way)
                        )
                        if not best or cost < best[0]:
                            best = (cost, stub, facing, area)
        if not best:
            raise ToeupError(
                f"the {self._sheet.title} sheet has no room to label {net}; move its parts apart"
            )
        _, stub, facing, area = best
        canvas.draw(net, stub)
        canvas.taken |= area | {stub[-1]}
        side = "left" if _ANGLES[facing] < 180 else "right"
        head = f"global_label {quote(net)} (shape passive)"
        self._items.append(
            f"({head} (at {_mm(stub[-1])} {_ANGLES[facing]}) (effects {_FONT} (justify {side})))"
        )

    def _name(self, net: str, tree: set[Point]) -> None:
        """A small label along a wire of a net that needs none, so that the board's nets have these names."""
        areas = {
            point: cells([step(point, (0, -1)), step(point, (_length(net) // 2 + 1, -1))])
            for point in sorted(tree)
            if self._is_plain(point, net)
        }
        point = min(areas, key=lambda point: self._canvas.crowding(areas[point]))
        self._canvas.taken |= areas[point]
        self._items.append(
            f"(label {quote(net)} (at {_mm(point)} 0) (effects (font (size 0.8 0.8)) (justify left bottom)))"
        )
