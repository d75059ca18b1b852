"""What a board house and a buyer need: Gerbers, drill and placement files, a parts list, and drawings."""

import csv
import shutil
from pathlib import Path

from board.design.model import Circuit, Kind
from board.kicad import tools

_LAYERS = "F.Cu,In1.Cu,In2.Cu,B.Cu,F.Paste,F.Mask,B.Mask,F.SilkS,B.SilkS,Edge.Cuts"
_DRAWINGS = {"top": "F.Cu,Edge.Cuts", "bottom": "B.Cu,Edge.Cuts", "assembly": "F.Fab,Edge.Cuts"}


def write_parts(circuit: Circuit, path: Path) -> None:
    references: dict[Kind, list[str]] = {}
    for part in circuit.parts.values():
        if part.kind.number:
            references.setdefault(part.kind, []).append(part.reference)
    with path.open("w", newline="", encoding="utf-8") as file:
        table = csv.writer(file)
        table.writerow(["Designator", "Quantity", "Value", "Manufacturer", "MPN", "Footprint", "Unconfirmed"])
        for kind, each in sorted(references.items(), key=lambda item: item[0].prefix):
            doubts = "; ".join(filter(None, (kind.doubt, "order code, ratings and stock")))
            footprint = kind.footprint.split(":")[1]
            table.writerow(
                [",".join(each), len(each), kind.value, kind.maker, kind.number, footprint, doubts]
            )


def export(board: Path, folder: Path) -> None:
    """Every file has its origin at the board's bottom left corner."""
    gerbers = f"{folder / 'gerbers'}/"
    tools.cli(
        "pcb",
        "export",
        "gerbers",
        "-l",
        _LAYERS,
        "--use-drill-file-origin",
        "--subtract-soldermask",
        "-o",
        gerbers,
        board,
    )
    tools.cli(
        "pcb", "export", "drill", "--drill-origin", "plot", "--excellon-separate-th", "-o", gerbers, board
    )
    shutil.make_archive(str(folder / "gerbers"), "zip", gerbers)
    options = ("--format", "csv", "--units", "mm", "--use-drill-file-origin")
    tools.cli("pcb", "export", "pos", *options, "-o", folder / "placement.csv", board)
    for name, layers in _DRAWINGS.items():
        options = ("--mode-single", "--page-size-mode", "2", "--exclude-drawing-sheet", "-l")
        tools.cli("pcb", "export", "svg", *options, layers, "-o", folder / f"{name}.svg", board)
