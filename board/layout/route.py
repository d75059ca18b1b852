"""Routes the two outer layers by negotiation: nets may cross at first, at a price that keeps rising."""

import random
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from board.layout import maze, rules
from board.layout.rules import CLASSES, VIA_MM, Box, NetClass
from board.layout.shapes import Pad, Shape

from toeup.errors import ToeupError

_CELL_MM = 0.1
_SLACK_MM = 0.02  # a diagonal passes closer to a corner than the cells at its ends
_HOLE_MM = 0.26  # from an unplated hole to copper
_ROUNDS = 150
_ROWS, _COLUMNS = round(rules.LENGTH_MM / _CELL_MM) + 1, round(rules.WIDTH_MM / _CELL_MM) + 1
_AREA = _ROWS * _COLUMNS
_Y_MM, _X_MM = np.mgrid[:_ROWS, :_COLUMNS] * _CELL_MM


@dataclass
class _Job:
    """A net, or one pad of a plane's. `ends` are the cells of each pad."""

    net: str
    ends: list[list[int]]
    paths: list[np.ndarray] = field(default_factory=list)

    @property
    def kind(self) -> NetClass:
        return rules.class_of(self.net)

    def vias(self) -> list[int]:
        return [int(a % _AREA) for path in self.paths for a in path[:-1][abs(np.diff(path)) == _AREA]]

    def cells(self) -> np.ndarray:
        return np.concatenate([*self.paths, np.array(self.vias(), np.int64) + 2 * _AREA])


def _halves_mm(kind: NetClass) -> tuple[float, float, float]:
    """Half the width of a class's copper, on each plane."""
    return kind.width_mm / 2, kind.width_mm / 2, VIA_MM / 2


def _distance_mm(box: Box) -> np.ndarray:
    across = np.maximum(np.maximum(box[0] - _X_MM[:1], _X_MM[:1] - box[2]), 0)
    return np.hypot(across, np.maximum(np.maximum(box[1] - _Y_MM[:, :1], _Y_MM[:, :1] - box[3]), 0))


def _owners(shapes: dict[str, Shape], numbers: dict[str, int]) -> np.ndarray:
    """For each class and plane, who may put copper's centre in each cell."""
    owners = np.full((len(CLASSES), 3, _ROWS, _COLUMNS), maze.FREE, np.int16)
    edge_mm = np.minimum.reduce([_X_MM, _Y_MM, rules.WIDTH_MM - _X_MM, rules.LENGTH_MM - _Y_MM])
    edge_mm = np.minimum(edge_mm, _distance_mm(rules.NOTCH))
    for x, y, _ in (spot for name, spot in rules.FIXED.items() if name.startswith("screw")):
        edge_mm = np.minimum(edge_mm, _distance_mm((x, y, x, y)) - rules.SCREW_HEAD_MM / 2)
    for pad in (pad for shape in shapes.values() for pad in shape.pads):
        distance_mm, number = _distance_mm(pad.box), numbers.get(pad.net, maze.NOBODY)
        for index, kind in enumerate(CLASSES):
            gap_mm = max(kind.clearance_mm, rules.class_of(pad.net).clearance_mm, _HOLE_MM * pad.drilled)
            for plane, half_mm in enumerate(_halves_mm(kind)):
                if plane != 1 or pad.drilled:
                    near, owner = distance_mm < half_mm + gap_mm + _SLACK_MM, owners[index, plane]
                    owner[near] = np.where(np.isin(owner[near], (maze.FREE, number)), number, maze.NOBODY)
            owners[index, 2][distance_mm < VIA_MM / 2 + 0.1 + 0.1 * pad.drilled] = (
                maze.NOBODY
            )  # it would drain solder
    for index, kind in enumerate(CLASSES):
        for plane, half_mm in enumerate(_halves_mm(kind)):
            owners[index, plane][edge_mm < half_mm + max(rules.EDGE_MM, kind.clearance_mm) + _SLACK_MM] = (
                maze.NOBODY
            )
    # A via under the sensor would strain it.
    x, y = np.mean([pad.centre for pad in shapes["imu"].pads], axis=0)
    owners[:, 2, _distance_mm((x, y, x, y)) < 1.5] = maze.NOBODY
    return owners


def _ends(pad: Pad) -> list[int]:
    x, y = pad.centre
    cell = round(y / _CELL_MM) * _COLUMNS + round(x / _CELL_MM)
    return [cell, cell + _AREA] if pad.drilled else [cell]


def _jobs(shapes: dict[str, Shape]) -> list[_Job]:
    jobs: dict[object, _Job] = {}
    for shape in shapes.values():
        drilled = {pad.number for pad in shape.pads if pad.drilled}
        for pad in shape.pads:
            plane = rules.class_of(pad.net) is rules.PLANE
            if pad.net and not (plane and pad.number in drilled):
                job = jobs.setdefault(_ends(pad)[0] if plane else pad.net, _Job(pad.net, []))
                if _ends(pad) not in job.ends:
                    job.ends.append(_ends(pad))
    return list(jobs.values())


def _reach(kind: NetClass) -> np.ndarray:
    reach_mm = [
        [
            [half_mm + own_mm + max(kind.clearance_mm, other.clearance_mm) for own_mm in _halves_mm(kind)[1:]]
            for half_mm in _halves_mm(other)
        ]
        for other in CLASSES
    ]
    return (np.array(reach_mm) + _SLACK_MM) / _CELL_MM


def _connect(job: _Job, number: int, owners: np.ndarray, tolls: tuple, rate: float) -> None:
    """Grows a tree from one pad to the nearest that is left."""
    tree, left = np.array(job.ends[0]), job.ends[1:] or [[-1]]
    job.paths = []
    while left:
        rows, columns = np.divmod(tree % _AREA, _COLUMNS)
        places = [divmod(end[0], _COLUMNS) for end in left]
        end = left.pop(
            int(np.argmin([np.hypot(rows - row, columns - column).min() for row, column in places]))
        )
        path = maze.search(tree, end[0], number, owners, tolls, rate)
        if not len(path):
            raise ToeupError(f"a pad of {job.net} is shut in; try another --seed")
        job.paths.append(path)
        tree = np.concatenate([tree, path, np.array(end)])


def route(shapes: dict[str, Shape], seed: int) -> dict[str, Any]:
    """`shapes` are in place. Each net's tracks are [layer, x, y, x, y, ...], and its vias [x, y]."""
    jobs, dice = _jobs(shapes), random.Random(seed)
    numbers = {job.net: number for number, job in enumerate(jobs)}
    owners = _owners(shapes, numbers)
    crowding, history = np.zeros(owners.shape, np.int16), np.zeros(owners.shape[1:], np.float32)
    reaches = {kind: _reach(kind) for kind in CLASSES}
    for turn in range(_ROUNDS):
        rate, rerouted = min(0.3 * 1.15**turn, 60), []
        for job in dice.sample(jobs, len(jobs)):
            index = CLASSES.index(job.kind)
            if job.paths:
                maze.stamp(crowding, job.cells(), reaches[job.kind], -1)
            crossed = job.cells()[crowding[index].flat[job.cells()] > 0] if job.paths else np.empty(0, int)
            history.flat[crossed] += 0.4
            # Now and then every net moves, since one that crosses nothing may still be in the way.
            if len(crossed) or turn in (0, 3, 8, 15):
                _connect(job, numbers[job.net], owners[index], (crowding[index], history), rate)
                rerouted.append(job.net)
            maze.stamp(crowding, job.cells(), reaches[job.kind], 1)
        if not rerouted:
            return _copper(jobs)
        print(
            f"Routing, round {turn + 1}: {len(rerouted)} moved, such as {' '.join(rerouted[:4])}", flush=True
        )
    raise ToeupError("some nets still cross; try another --seed, or a larger board")


def _place_mm(cell: int) -> list[float]:
    row, column = divmod(int(cell) % _AREA, _COLUMNS)
    return [round(column * _CELL_MM, 1), round(row * _CELL_MM, 1)]


def _copper(jobs: list[_Job]) -> dict[str, Any]:
    copper: dict[str, Any] = {job.net: {"tracks": [], "vias": []} for job in jobs}
    for job in jobs:
        copper[job.net]["vias"] += map(_place_mm, job.vias())
        for path in job.paths:
            for run in np.split(path, np.flatnonzero(abs(np.diff(path)) == _AREA) + 1):
                if len(run) > 1:
                    corners = [run[0], *run[1:-1][np.diff(run, 2) != 0], run[-1]]
                    points = [mm for cell in corners for mm in _place_mm(cell)]
                    copper[job.net]["tracks"].append([int(run[0] // _AREA), *points])
    return copper
