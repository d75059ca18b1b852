"""The parts' courtyards and pads, as KiCad's footprints give them."""

from typing import NamedTuple

from board.design.model import Circuit
from board.kicad import tools
from board.layout.rules import Box, Spot

_MODULE_BODY: Box = (-9.8, -6.75, 9.8, 13.5)  # its courtyard takes in the antenna's keep-out too


class Pad(NamedTuple):
    number: str
    net: str  # empty if it has none
    box: Box
    drilled: bool

    @property
    def centre(self) -> tuple[float, float]:
        return (self.box[0] + self.box[2]) / 2, (self.box[1] + self.box[3]) / 2


class Shape(NamedTuple):
    courtyard: Box
    pads: list[Pad]

    def body(self) -> Box:
        """Near enough: the courtyard less its margin."""
        left, top, right, bottom = self.courtyard
        return left + 0.3, top + 0.3, right - 0.3, bottom - 0.3

    def moved(self, spot: Spot) -> "Shape":
        return Shape(
            _move(self.courtyard, spot), [pad._replace(box=_move(pad.box, spot)) for pad in self.pads]
        )


def _move(box: Box, spot: Spot) -> Box:
    left, top, right, bottom = box
    for _ in range(spot[2] // 90):
        left, top, right, bottom = top, -right, bottom, -left
    return left + spot[0], top + spot[1], right + spot[0], bottom + spot[1]


def measure(circuit: Circuit) -> dict[str, Shape]:
    found = tools.pcbnew(
        "measure", {"footprints": sorted({p.kind.footprint for p in circuit.parts.values()})}
    )
    shapes = {}
    for name, part in circuit.parts.items():
        footprint, nets = found[part.kind.footprint], part.pads()
        pads = [
            Pad(number, nets.get(number, ""), tuple(box), hole) for number, box, hole in footprint["pads"]
        ]
        shapes[name] = Shape(_MODULE_BODY if name == "module" else tuple(footprint["courtyard"]), pads)
    return shapes
