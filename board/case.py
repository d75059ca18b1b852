"""The printed case: a base with strap slots, a lid, and a shutter that lets in USB or the leads, never both.

Millimetres. x is the board's, y is the board's negated, and z rises from the skin.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
from board.layout import rules
from board.layout.rules import LEADS_X_MM, LENGTH_MM, USB_X_MM, WIDTH_MM, Box, Spot
from manifold3d import Manifold

CELL_MM = (36.0, 60.0, 7.0)
_WALL, _FLOOR, _PLAY = 1.6, 1.4, 0.3
BOARD_Z = _FLOOR + CELL_MM[2] + 0.8  # the cell may swell
TOP_Z = BOARD_Z + rules.THICKNESS_MM
_RIM_Z = TOP_Z + 8.6  # the leads' plug has its latch above their socket
_INSIDE: Box = (-_PLAY, -rules.ANTENNA_MM - _PLAY, WIDTH_MM + _PLAY, LENGTH_MM + _PLAY)
# Outwards from the board's end: a wall with two windows, the shutter's slot, and a lip with one long opening.
_SLOT_Y, _LIP_Y, _END_Y = _INSIDE[3] + 1.2, _INSIDE[3] + 2.9, _INSIDE[3] + 4.1
_SILL_Z = TOP_Z - 2.2
_SHUTTER_MM = 17.0
SHUTTER_X = (USB_X_MM - 7.0, USB_X_MM + 6.8)  # its left edge, from stop to stop
_STRAP_MM = 40.0
_WING_MM = 7.0
_BUTTON_MM = 2.5


def _block(box: Box, low_z: float, high_z: float) -> Manifold:
    left, top, right, bottom = box
    return Manifold.cube((right - left, bottom - top, high_z - low_z)).translate((left, -bottom, low_z))


def _post(x: float, y: float, diameter: float, low_z: float, high_z: float) -> Manifold:
    return Manifold.cylinder(high_z - low_z, diameter / 2, -1, 32).translate((x, -y, low_z))


def _rounded(box: Box, low_z: float, high_z: float, radius: float = 2.5) -> Manifold:
    xs, ys = (box[0] + radius, box[2] - radius), (box[1] + radius, box[3] - radius)
    return Manifold.batch_hull([_post(x, y, 2 * radius, low_z, high_z) for x in xs for y in ys])


def _together(solids: Iterable[Manifold]) -> Manifold:
    return sum(solids, Manifold())


def _plug(x: float, width: float, low_z: float, high_z: float, spare: float) -> Manifold:
    return _block(
        (x - width / 2 - spare, LENGTH_MM + 0.1, x + width / 2 + spare, _END_Y + 15),
        low_z - spare,
        high_z + spare,
    )


def plugs(spare: float = 0) -> dict[str, Manifold]:
    """The largest body that USB-C allows, and the leads' plug with its latch."""
    return {
        "usb": _plug(USB_X_MM, 12.35, TOP_Z - 1.6, TOP_Z + 4.9, spare),
        "leads": _plug(LEADS_X_MM, 7.0, TOP_Z + 0.1, TOP_Z + 8.2, spare),
    }


def shutter(left_x: float) -> Manifold:
    plate = _block((left_x, _SLOT_Y + 0.2, left_x + _SHUTTER_MM, _LIP_Y - 0.2), _SILL_Z - 1.3, _RIM_Z - 0.2)
    middle_x = left_x + _SHUTTER_MM / 2
    return plate + _block((middle_x - 1.5, _LIP_Y - 0.3, middle_x + 1.5, _END_Y + 0.8), TOP_Z, TOP_Z + 6)


def cell() -> Manifold:
    left = (WIDTH_MM - CELL_MM[0]) / 2
    return _block((left, 1, left + CELL_MM[0], 1 + CELL_MM[1]), _FLOOR, _FLOOR + CELL_MM[2])


@dataclass(frozen=True)
class Case:
    base: Manifold
    lid: Manifold

    def prints(self) -> dict[str, Manifold]:
        """Each piece as it lies on the printer's bed."""
        pieces = {
            "base": self.base,
            "lid": self.lid.rotate((0, 180, 0)),
            "shutter": shutter(0).rotate((-90, 0, 0)),
        }
        return {
            name: piece.translate([-mm for mm in piece.bounding_box()[:3]]) for name, piece in pieces.items()
        }


def design(placement: dict[str, Spot]) -> Case:
    outside: Box = (_INSIDE[0] - _WALL, _INSIDE[1] - _WALL, _INSIDE[2] + _WALL, _END_Y)
    screws = [(x, y) for name, (x, y, _) in placement.items() if name.startswith("screw")]
    return Case(_base(outside, screws, placement["power"][1]), _lid(outside, screws, placement))


def _base(outside: Box, screws: list[tuple[float, float]], switch_y: float) -> Manifold:
    strap_y = (outside[1] + outside[3] - _STRAP_MM) / 2 + 4
    wings = _rounded(
        (outside[0] - _WING_MM, strap_y - 4, outside[2] + _WING_MM, strap_y + _STRAP_MM + 4), 0, 3
    )
    base = _rounded(outside, 0, _RIM_Z) + wings - _block(_INSIDE, _FLOOR, _RIM_Z + 1)
    base += _together(_post(x, y, 4.2, 0.5, BOARD_Z) for x, y in screws)
    right_x = SHUTTER_X[1] + _SHUTTER_MM
    slots_x = (outside[0] - 3.5, outside[2] + 0.5)
    return base - _together([
        *(_block((x, strap_y, x + 3, strap_y + _STRAP_MM), -1, 4) for x in slots_x),
        *(_post(x, y, 1.7, 2, BOARD_Z + 1) for x, y in screws),
        *plugs(_PLAY).values(),
        _block((SHUTTER_X[0] - 0.1, _SLOT_Y, right_x + 0.1, _LIP_Y), _SILL_Z - 1.5, _RIM_Z + 1),
        _block((SHUTTER_X[0] + 1, _SLOT_Y, right_x - 1, _END_Y + 1), _SILL_Z, _RIM_Z + 1),
        _block((WIDTH_MM, switch_y - 4.5, outside[2] + 1, switch_y + 4.5), TOP_Z - 0.5, _RIM_Z + 1),
    ])  # fmt: skip


def _lid(outside: Box, screws: list[tuple[float, float]], placement: dict[str, Spot]) -> Manifold:
    top_z = _RIM_Z + _FLOOR
    (x, y, _), (buzzer_x, buzzer_y, _), switch_y = (
        placement["button"],
        placement["buzzer"],
        placement["power"][1],
    )
    lid = _rounded(outside, _RIM_Z, top_z) + _together([
        *(_post(*screw, 4.4, TOP_Z, top_z) for screw in screws),
        _post(x, y, 3, TOP_Z + _BUTTON_MM + 0.2, top_z),
        _block((_INSIDE[2], switch_y - 4.3, outside[2], switch_y + 4.3), TOP_Z + 3, top_z),
    ])  # fmt: skip
    # The button is a tongue, cut free on three sides and thinned at its root.
    tongue = _block((x - 6.6, y - 3.1, x + 6.6, y + 16), _RIM_Z, top_z + 1) - _block(
        (x - 6, y - 2.5, x + 6, y + 17), 0, 99
    )
    return lid - _together([
        tongue,
        _block((x - 6, y + 11, x + 6, y + 16), _RIM_Z - 1, top_z - 0.8),
        *(_post(*screw, 2.3, TOP_Z - 1, top_z + 1) for screw in screws),
        *(_post(*placement[name][:2], 2, _RIM_Z - 1, top_z + 1) for name in ("lamp", "charge_lamp")),
        *(_post(buzzer_x + dx, buzzer_y, 1.2, _RIM_Z - 1, top_z + 1) for dx in (-2, 0, 2)),
    ])  # fmt: skip


def assembly(bodies: dict[str, tuple[Box, float]]) -> dict[str, Manifold]:
    """What the case holds. `bodies` are each part's outline and height."""
    board = _block((0, 0, WIDTH_MM, LENGTH_MM), BOARD_Z, TOP_Z) - _block(rules.NOTCH, 0, 99)
    parts = {name: _block(box, TOP_Z, TOP_Z + height) for name, (box, height) in bodies.items() if height}
    middle_x = rules.FIXED["module"][0]
    antenna = _block((middle_x - 9, -rules.ANTENNA_MM, middle_x + 9, 0), TOP_Z, TOP_Z + 0.8)
    return {"the board": board, "the cell": cell(), "the antenna": antenna, **parts}


def _meet(one: Manifold, other: Manifold) -> bool:
    return (one ^ other).volume() > 1e-3


def admitted(case: Case, left_x: float) -> set[str]:
    """The plugs that go in with the shutter there."""
    closed = case.base + case.lid + shutter(left_x)
    return {name for name, plug in plugs().items() if not _meet(plug, closed)}


def problems(case: Case, contents: dict[str, Manifold]) -> Iterator[str]:
    shell = case.base + case.lid
    yield from (
        f"the {name} is not one piece" for name, piece in case.prints().items() if len(piece.decompose()) != 1
    )
    yield from (f"{name} does not fit" for name, solid in contents.items() if _meet(solid, shell))
    if _meet(case.base, case.lid):
        yield "the lid does not close"
    stops = np.linspace(*SHUTTER_X, 29)
    if any(_meet(shutter(x), shell) for x in stops):
        yield "the shutter jams"
    escapes = [(-1, 0, 0), (SHUTTER_X[1] - SHUTTER_X[0] + 1, 0, 0), (0, -1, 0), (0, 0, 1)]
    if not all(_meet(shutter(SHUTTER_X[0]).translate(way), shell) for way in escapes):
        yield "the shutter can leave its slot"
    ways = [admitted(case, x) for x in stops]
    if {"usb", "leads"} in ways:
        yield "both plugs go in at once"
    if (ways[0], ways[-1]) != ({"leads"}, {"usb"}):
        yield "a plug does not go in"
