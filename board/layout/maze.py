"""The router's inner loops, compiled. A cell is one index into (layer, row, column) of a 0.1 mm grid."""

import heapq

import numpy as np
from numba import njit

FREE, NOBODY = -1, -2  # in a map of owners, which otherwise names the one net that may use a cell
_VIA_CELLS, _BEND_CELLS = 18.0, 1.5
_STEPS = ((0, 1), (1, 1), (1, 0), (1, -1), (0, -1), (-1, -1), (-1, 0), (-1, 1))


@njit
def search(
    sources: np.ndarray, target: int, net: int, owners: np.ndarray, tolls: tuple, rate: float
) -> np.ndarray:
    """The cheapest path from any source to `target`, or through any via if that is negative; else nothing.

    `owners` and both `tolls`, the present crowding and its history, have a plane for each layer and a third
    for vias.
    """
    crowding, history = tolls
    _, rows, columns = owners.shape
    area = rows * columns
    best = np.full(2 * area, np.inf, np.float32)
    came = np.full(2 * area, -1, np.int32)
    heading = np.full(2 * area, -1, np.int8)
    goal_row, goal_column = divmod(target % area, columns)
    heap = [(0.0, 0.0, np.int64(source)) for source in sources]
    best[sources] = 0
    while heap:
        _, cost, cell = heapq.heappop(heap)
        if cost > best[cell] + 1e-2:
            continue
        if cell == target or (target < 0 and cell >= area):
            path = [cell]
            while came[path[-1]] >= 0:
                path.append(came[path[-1]])
            return np.array(path)
        layer, rest = divmod(cell, area)
        from_row, from_column = divmod(rest, columns)
        for way in range(9):
            row, column, plane, to_layer, length = from_row, from_column, 2, 1 - layer, _VIA_CELLS
            if way < 8:
                row, column, plane, to_layer = row + _STEPS[way][0], column + _STEPS[way][1], layer, layer
                length = 1.414 if way % 2 else 1.0
                bend = 0 if heading[cell] < 0 else min((way - heading[cell]) % 8, (heading[cell] - way) % 8)
                if bend > 2:
                    continue
                length += _BEND_CELLS * bend * bend
            if owners[plane, row, column] != FREE and owners[plane, row, column] != net:
                continue
            toll = (1 + history[plane, row, column]) * (1 + rate * crowding[plane, row, column]) - 1
            price = cost + length + toll * (5 if way == 8 else 1)
            there = to_layer * area + row * columns + column
            if price < best[there] - 1e-2:
                best[there], came[there], heading[there] = price, cell, way if way < 8 else -1
                across, along = abs(row - goal_row), abs(column - goal_column)
                ahead = 0.0 if target < 0 else max(across, along) + 0.414 * min(across, along)
                heapq.heappush(heap, (price + 1.2 * ahead, price, there))
    return np.empty(0, np.int64)


@njit
def stamp(crowding: np.ndarray, cells: np.ndarray, reach: np.ndarray, count: int) -> None:
    """Counts one net in every cell that its copper keeps others from.

    `cells` with a third plane are vias. `reach[class, plane, is via]` is in cells.
    """
    classes, _, rows, columns = crowding.shape
    for kind in range(classes):
        for plane in range(3):
            seen = np.zeros((rows, columns), np.bool_)
            for cell in cells:
                layer, rest = divmod(cell, rows * columns)
                if layer == plane or layer == 2 or plane == 2:
                    radius = reach[kind, plane, layer // 2]
                    y, x = divmod(rest, columns)
                    span = int(radius)
                    for row in range(max(0, y - span), min(rows, y + span + 1)):
                        for column in range(max(0, x - span), min(columns, x + span + 1)):
                            if not seen[row, column] and (row - y) ** 2 + (column - x) ** 2 < radius**2:
                                seen[row, column] = True
                                crowding[kind, plane, row, column] += count
