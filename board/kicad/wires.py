"""Draws a sheet's wires round its symbols, and finds room for text. Lengths are in grid steps."""

import heapq
import itertools
from collections.abc import Iterable, Iterator

from board.kicad.symbols import Point

WAYS = ((1, 0), (-1, 0), (0, -1), (0, 1))
_PAGE = (range(9, 226), range(9, 158))
_BEND, _CROSSING, _BESIDE, _LONGEST = 3, 6, 1, 160


def step(point: Point, way: Point, count: int = 1) -> Point:
    return point[0] + count * way[0], point[1] + count * way[1]


def cells(corners: Iterable[Point]) -> set[Point]:
    """Of the box round `corners`."""
    xs, ys = zip(*corners, strict=True)
    return set(itertools.product(range(min(xs), max(xs) + 1), range(min(ys), max(ys) + 1)))


class Canvas:
    def __init__(self) -> None:
        self.taken: set[Point] = set()  # by a symbol or a text
        self.kept: dict[Point, str] = {}  # a pin and the step before it, for its net
        self.ways: dict[Point, dict[Point, str]] = {}  # the wires that leave each point, and their nets

    def is_free(self, area: set[Point]) -> bool:
        return all(
            x in _PAGE[0]
            and y in _PAGE[1]
            and not any((x, y) in used for used in (self.taken, self.kept, self.ways))
            for x, y in area
        )

    def crowding(self, area: set[Point]) -> int:
        return sum(not self.is_free({cell}) for cell in area)

    def draw(self, net: str, path: list[Point]) -> None:
        for one, other in itertools.pairwise(path):
            self.ways.setdefault(one, {})[other[0] - one[0], other[1] - one[1]] = net
            self.ways.setdefault(other, {})[one[0] - other[0], one[1] - other[1]] = net

    def _others(self, point: Point, net: str) -> list[Point]:
        return [way for way, owner in self.ways.get(point, {}).items() if owner != net]

    def path(self, net: str, start: Point, goals: set[Point]) -> list[Point]:
        """To any of `goals`, crossing other wires only at right angles. Empty if there is no short one."""
        heap: list[tuple[int, Point, Point, list[Point]]] = [(0, start, (0, 0), [start])]
        seen = set()
        while heap:
            cost, point, heading, path = heapq.heappop(heap)
            if point in goals and not self._others(point, net):
                return path
            if (point, heading) in seen or cost > _LONGEST:
                continue
            seen.add((point, heading))
            for way in [heading] if self._others(point, net) else WAYS:
                there = step(point, way)
                crossed = self._others(there, net)
                across = not crossed or sorted(crossed) == sorted([way[::-1], (-way[1], -way[0])])
                if (
                    across
                    and self.kept.get(there, net) == net
                    and (there not in self.taken or there in self.kept)
                ):
                    beside = any(step(there, way[::-1], side) in self.ways for side in (-1, 1))
                    price = (
                        1
                        + _BEND * (heading not in (way, (0, 0)))
                        + _CROSSING * bool(crossed)
                        + _BESIDE * beside
                    )
                    heapq.heappush(heap, (cost + price, there, way, [*path, there]))
        return []

    def _is_end(self, point: Point, net: str, ends: set[Point]) -> bool:
        ways = [way for way, owner in self.ways[point].items() if owner == net]
        return point in ends or len(ways) != 2 or ways[0] != (-ways[1][0], -ways[1][1])

    def segments(self, ends: set[Point]) -> Iterator[tuple[Point, Point]]:
        """Straight wires, broken at each branch and at `ends`."""
        for point, ways in sorted(self.ways.items()):
            for way, net in ways.items():
                if way > (0, 0) and self._is_end(point, net, ends):
                    end = step(point, way)
                    while not self._is_end(end, net, ends):
                        end = step(end, way)
                    yield point, end

    def junctions(self, pins: set[Point]) -> Iterator[Point]:
        for point, ways in sorted(self.ways.items()):
            if len(set(ways.values())) == 1 and len(ways) + (point in pins) > 2:
                yield point
