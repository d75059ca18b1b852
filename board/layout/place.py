"""Places the parts by simulated annealing: short nets, each part by its neighbour, and no overlap."""

import math

import numpy as np
from board.design.model import GND, Circuit
from board.layout import rules
from board.layout.rules import Spot
from board.layout.shapes import Shape
from numba import njit

from toeup.errors import ToeupError

_MOVES = 40_000_000
_NEIGHBOUR_WEIGHT, _SWITCHING_WEIGHT, _HIGH_WEIGHT = 4.0, 5.0, 1.5
_PIN = tuple[str, int]  # a part's name, and the index of its pad


def _is_high(shape: Shape) -> bool:
    return any(rules.class_of(pad.net) is rules.HIGH for pad in shape.pads)


def _margin_mm(shape: Shape) -> float:
    """Room around a courtyard for tracks and vias."""
    return 0.35 if len(shape.pads) > 7 else 0.15 if _is_high(shape) else 0.1


def _links(circuit: Circuit, shapes: dict[str, Shape]) -> list[tuple[float, list[_PIN]]]:
    """Each weighted set of pads that should lie close."""
    nets: dict[str, list[_PIN]] = {}
    for name, shape in shapes.items():
        for index, pad in enumerate(shape.pads):
            nets.setdefault(pad.net, []).append((name, index))
    links = []
    for net, pins in nets.items():
        if net and rules.class_of(net) is not rules.PLANE:
            high = rules.class_of(net) is rules.HIGH
            links.append(
                (_SWITCHING_WEIGHT if net in rules.SWITCHING_NETS else _HIGH_WEIGHT if high else 1.0, pins)
            )
    for name, part in circuit.parts.items():
        if part.beside:
            pairs = [
                (mine.net == GND, mine.net != theirs.net, [(name, i), (part.beside, j)])
                for i, mine in enumerate(shapes[name].pads)
                for j, theirs in enumerate(shapes[part.beside].pads)
            ]
            links.append((_NEIGHBOUR_WEIGHT, min(pairs, key=lambda pair: (pair[1], pair[0]))[2]))
    return links


@njit
def _overlap(part: int, at: np.ndarray, boxes: np.ndarray, grudges: np.ndarray, growth: float) -> float:
    """Weighted by each pair's grudge, which grows while they overlap, so that none stays stuck."""
    box = boxes[part, at[part, 2]]
    x, y, total = at[part, 0], at[part, 1], 0.0
    left, top, right, bottom = box[0] + x, box[1] + y, box[2] + x, box[3] + y
    for other in range(len(at)):
        x, y, turn = at[other, 0], at[other, 1], at[other, 2]
        wide = min(right, boxes[other, turn, 2] + x) - max(left, boxes[other, turn, 0] + x)
        if wide > 0 and other != part:
            tall = min(bottom, boxes[other, turn, 3] + y) - max(top, boxes[other, turn, 1] + y)
            if tall > 0:
                total += grudges[part, other] * (wide * tall / 100 + min(wide, tall) / 10)
                if growth:
                    grudges[part, other] *= 1 + growth
    return total


@njit
def _length(part: int, at: np.ndarray, links_of: np.ndarray, pins: np.ndarray, weights: np.ndarray) -> float:
    """Half the perimeter of each link that it is in. A row of `pins` is a part, then x and y at each turn."""
    total = 0.0
    for link in links_of[part]:
        if link < 0:
            break
        left, top, right, bottom = 9999, 9999, -9999, -9999
        for row in range(pins.shape[1]):
            owner = pins[link, row, 0]
            if owner < 0:
                break
            x = at[owner, 0] + pins[link, row, 1 + 2 * at[owner, 2]]
            y = at[owner, 1] + pins[link, row, 2 + 2 * at[owner, 2]]
            left, top, right, bottom = min(left, x), min(top, y), max(right, x), max(bottom, y)
        total += weights[link] * (right - left + bottom - top) / 10
    return total


@njit
def _anneal(
    at: np.ndarray, free: np.ndarray, boxes: np.ndarray, links: tuple, room: np.ndarray, seed: int
) -> None:
    """`at` is in tenths of a millimetre and quarter turns. `room` is the box that each part must keep in."""
    np.random.seed(seed)
    grudges = np.ones((len(at), len(at)))
    for move in range(_MOVES):
        done = move / _MOVES
        heat, crowding, reach = 60 * 0.004**done, 3 * 100**done, int(120 * 0.03**done)
        if done > 0.3 and move % 50_000 == 0:
            for part in range(len(at)):
                _overlap(part, at, boxes, grudges, 0.04)
        one = other = free[np.random.randint(len(free))]
        kind = np.random.random()
        if kind < 0.2:
            other = free[np.random.randint(len(free))]
        moved = (one, other)
        count = 1 if one == other else 2
        saved = (at[one, 0], at[one, 1], at[one, 2], at[other, 0], at[other, 1], at[other, 2])
        change = 0.0
        for sign in (-1, 1):
            for index in range(count):
                part = moved[index]
                change += sign * (
                    _length(part, at, *links) + crowding * _overlap(part, at, boxes, grudges, 0.0)
                )
            if sign > 0:
                break
            if count == 2:
                at[one, 0], at[one, 1], at[other, 0], at[other, 1] = saved[3], saved[4], saved[0], saved[1]
            else:
                step = 150 if kind > 0.9 else 1 + np.random.randint(reach)
                at[one, 0] += np.random.randint(-step, step + 1)
                at[one, 1] += np.random.randint(-step, step + 1)
            if np.random.random() < 0.3:
                at[one, 2] = np.random.randint(4)
            for part in moved:
                box = boxes[part, at[part, 2]]
                for axis in range(2):
                    at[part, axis] = min(
                        max(at[part, axis], room[part, axis] - box[axis]),
                        room[part, axis + 2] - box[axis + 2],
                    )
        if change > 0 and np.random.random() > math.exp(-change / heat):
            at[one, 0], at[one, 1], at[one, 2], at[other, 0], at[other, 1], at[other, 2] = saved


def place(circuit: Circuit, shapes: dict[str, Shape], seed: int) -> dict[str, Spot]:
    left, top, right, bottom = rules.NOTCH
    shapes = shapes | {"notch": Shape((left, top - 0.4, right + 0.4, bottom + 0.4), [])}
    fixed = rules.FIXED | {"notch": (0, 0, 0)}
    names = list(shapes)
    turned = {name: [shape.moved((0, 0, 90 * turn)) for turn in range(4)] for name, shape in shapes.items()}
    grown = np.array([-1, -1, 1, 1])
    boxes = np.array([[each.courtyard + grown * _margin_mm(each) for each in turned[name]] for name in names])
    boxes = np.round(10 * boxes).astype(np.int64)

    links = _links(circuit, shapes)
    pins = np.full((len(links), max(len(pads) for _, pads in links), 9), -1)
    links_of = np.full((len(names), len(links)), -1)
    for link, (_, pads) in enumerate(links):
        for row, (name, index) in enumerate(pads):
            offsets = [round(10 * mm) for each in turned[name] for mm in each.pads[index].centre]
            pins[link, row] = [names.index(name), *offsets]
        for part in set(pins[link, : len(pads), 0]):
            links_of[part, np.argmin(links_of[part])] = link

    middle = (rules.WIDTH_MM / 2, rules.LENGTH_MM / 2, 0)
    at = np.array(
        [[round(10 * x), round(10 * y), deg // 90] for x, y, deg in (fixed.get(n, middle) for n in names)]
    )
    free = np.array([index for index, name in enumerate(names) if name not in fixed])
    room_mm = [
        (0.3, max(0.3, rules.HIGH_FROM_MM * _is_high(each)), rules.WIDTH_MM - 0.3, rules.LENGTH_MM - 0.3)
        for each in shapes.values()
    ]
    room = np.round(10 * np.array(room_mm)).astype(np.int64)
    _anneal(at, free, boxes, (links_of, pins, np.array([weight for weight, _ in links])), room, seed)
    grudges = np.ones((len(at), len(at)))
    if crowded := [names[part] for part in free if _overlap(part, at, boxes, grudges, 0.0)]:
        raise ToeupError(f"no room was found for {', '.join(crowded)}; try another --seed, or a larger board")
    return {
        name: (int(x) / 10, int(y) / 10, 90 * int(turn))
        for name, (x, y, turn) in zip(circuit.parts, at, strict=False)
    }
