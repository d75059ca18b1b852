"""`make board`: writes everything that it takes to order a shank unit, and fails unless KiCad passes it."""

import argparse
import json
import shutil
import tempfile
from pathlib import Path
from typing import Any

import trimesh
from board.design import profile, shank
from board.design.model import Circuit
from board.kicad import project, schematic, tools
from board.layout import rules, shapes
from board.sim import netlist

from board import case, order, pictures
from toeup.bundled import BOARDS
from toeup.errors import ToeupError

_OUT = Path("out/board")
_PROFILE = BOARDS / "units" / "pcb.json"
_CELL_G = 34
_G_PER_MM3 = {
    "case": 1.27e-3,
    "the board": 2.2e-3,
    "parts": 1.2e-3,
}  # PETG; FR-4 with copper; a courtyard's worth


def _rows(data: dict[str, Any]) -> str:
    """A line to each entry, so that a change reads well."""
    return (
        "{\n"
        + ",\n".join(f"{json.dumps(k)}: {json.dumps(v, separators=(',', ':'))}" for k, v in data.items())
        + "\n}\n"
    )


def _lay_out(circuit: Circuit, step: str, seed: int) -> None:
    from board.layout import place, route  # they compile as they load

    found = shapes.measure(circuit)
    placement = (
        json.loads(project.PLACEMENT.read_bytes()) if step == "route" else place.place(circuit, found, seed)
    )
    routing = route.route({name: shape.moved(placement[name]) for name, shape in found.items()}, seed)
    project.PLACEMENT.write_text(_rows(placement))
    project.ROUTING.write_text(_rows(routing))
    _PROFILE.write_text(json.dumps(profile.derive(circuit), indent=2) + "\n")


def _judge(what: str, path: Path) -> None:
    errors, warnings = project.check(path)
    print(
        f"{what}: {len(errors)} errors, {len(warnings)} warnings",
        *(f"  {each}" for each in (errors + warnings)[:12]),
        sep="\n",
    )
    if errors:
        raise ToeupError(f"{what} failed; after a change to the circuit, run `make board ARGS=--lay-out`")


def _write_kicad(circuit: Circuit, folder: Path) -> None:
    drawing = folder / "kicad" / "shank.kicad_sch"
    board = drawing.with_suffix(".kicad_pcb")
    drawing.parent.mkdir()
    project.write_libraries(circuit, drawing.parent)
    schematic.write(circuit, drawing)
    pad_nets = schematic.read_nets(circuit, drawing)
    names = {net: pad_nets[min(pads)] for net, pads in circuit.nets().items()}
    project.write_rules(names, drawing.with_suffix(".kicad_pro"))
    _judge("ERC", drawing)
    tools.cli("sch", "export", "pdf", "-o", folder / "schematic.pdf", drawing)
    project.write_board(circuit, pad_nets, names, board)
    _judge("DRC, with unconnected pads and differences from the schematic", board)
    order.export(board, folder)


def _write_case(circuit: Circuit, folder: Path) -> None:
    placement, found = json.loads(project.PLACEMENT.read_bytes()), shapes.measure(circuit)
    bodies = {
        name: (found[name].moved(placement[name]).body(), part.kind.height_mm)
        for name, part in circuit.parts.items()
    }
    shell, contents = case.design(placement), case.assembly(bodies)
    if wrong := list(case.problems(shell, contents)):
        raise ToeupError(f"the case is wrong: {'; '.join(wrong)}")
    (folder / "case").mkdir()
    for name, piece in shell.prints().items():
        mesh = piece.to_mesh()
        trimesh.Trimesh(mesh.vert_properties[:, :3], mesh.tri_verts).export(folder / "case" / f"{name}.stl")
    pictures.draw_case(shell, contents, folder / "case.png")

    volumes = {name: solid.volume() for name, solid in contents.items() if name != "the cell"}
    volumes["case"] = sum(piece.volume() for piece in shell.prints().values())
    grams = _CELL_G + sum(mm3 * _G_PER_MM3.get(name, _G_PER_MM3["parts"]) for name, mm3 in volumes.items())
    left, near, _, right, far, high = shell.lid.bounding_box()
    size = f"{far - near:.0f} x {right - left:.0f} x {high:.0f} mm without its strap's slots"
    print(f"Case: {size}, about {grams:.0f} g with the cell; it never admits both plugs")


def _build(circuit: Circuit, folder: Path) -> None:
    if profile.derive(circuit) != json.loads(_PROFILE.read_bytes()):
        raise ToeupError(
            "the shipped profile predates a change to the circuit; run `make board ARGS=--lay-out`"
        )
    shutil.copy(_PROFILE, folder / "profile.json")
    (folder / "stage.cir").write_text(netlist.write(netlist.stage_symbols(circuit), netlist.Corner()) + "\n")
    order.write_parts(circuit, folder / "parts.csv")
    _write_kicad(circuit, folder)
    bought = [part.kind for part in circuit.parts.values() if part.kind.number]
    size = f"{rules.LENGTH_MM:g} x {rules.WIDTH_MM:g} mm"
    print(f"Board: {size}, four layers, {len(bought)} parts of {len(set(bought))} kinds")
    _write_case(circuit, folder)


def main() -> None:
    parser = argparse.ArgumentParser(prog="make board ARGS=...", description=__doc__)
    parser.add_argument(
        "--lay-out", dest="step", action="store_const", const="place", help="first place and route afresh"
    )
    parser.add_argument(
        "--route", dest="step", action="store_const", const="route", help="first route the placement as it is"
    )
    parser.add_argument("--seed", type=int, default=1, help="for either of those")
    options = parser.parse_args()
    try:
        tools.require()
        circuit = shank.describe()
        if options.step:
            _lay_out(circuit, options.step, options.seed)
        _OUT.parent.mkdir(exist_ok=True)
        # Built aside, so that files which failed a check are never left where they could be ordered.
        with tempfile.TemporaryDirectory(dir=_OUT.parent) as name:
            _build(circuit, Path(name))
            shutil.rmtree(_OUT, ignore_errors=True)
            shutil.copytree(name, _OUT)
    except ToeupError as error:
        raise SystemExit(f"make board: {error}") from None
    print(
        f"Written to {_OUT}. Checked by rule only: it has never been built, and needs an engineer's review."
    )


if __name__ == "__main__":
    main()
