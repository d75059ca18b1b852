"""The project file with its rules, the board, and KiCad's own verdict on both."""

import json
from pathlib import Path
from typing import Any

from board.design.model import Circuit
from board.kicad import schematic, tools
from board.kicad.page import quote
from board.layout import rules

from toeup.errors import ToeupError

PLACEMENT = Path(rules.__file__).with_name("placement.json")
ROUTING = Path(rules.__file__).with_name("routing.json")
_RULES = {
    "min_clearance": rules.SIGNAL.clearance_mm,
    "min_track_width": rules.SIGNAL.width_mm,
    "min_copper_edge_clearance": rules.EDGE_MM,
    "min_via_diameter": rules.VIA_MM,
    "min_via_annular_width": 0.1,
    "min_through_hole_diameter": 0.2,  # under the module and the regulator
    "min_hole_clearance": 0.15,  # within the USB socket's own footprint
    "min_hole_to_hole": 0.25,
    "min_resolved_spokes": 1,  # every pad of a plane has its own via besides
}


def write_libraries(circuit: Circuit, folder: Path) -> None:
    """So that the project needs no set-up of KiCad's own tables."""
    kinds = [part.kind for part in circuit.parts.values()]
    tables = {
        "sym": ("symbol", "kicad_sym", {"power", *(kind.symbol.split(":")[0] for kind in kinds)}),
        "fp": ("footprint", "pretty", {kind.footprint.split(":")[0] for kind in kinds}),
    }
    for short, (kind, suffix, names) in tables.items():
        paths = {name: quote(f"{tools.libraries(kind)}/{name}.{suffix}") for name in sorted(names)}
        rows = [f'(lib (name "{name}") (type "KiCad") (uri {path}))' for name, path in paths.items()]
        (folder / f"{short}-lib-table").write_text("\n".join([f"({short}_lib_table", *rows, ")\n"]))


def write_rules(names: dict[str, str], path: Path) -> None:
    """`names` are KiCad's for the circuit's nets."""
    classes = [
        {
            "name": kind.name,
            "clearance": kind.clearance_mm,
            "track_width": kind.width_mm,
            "via_diameter": rules.VIA_MM,
            "via_drill": rules.VIA_DRILL_MM,
            "priority": len(rules.CLASSES) - index,
            "wire_width": 6,
            "bus_width": 12,
        }
        for index, kind in enumerate(rules.CLASSES)
    ]
    patterns = [{"netclass": rules.class_of(net).name, "pattern": name} for net, name in names.items()]
    project = {
        "meta": {"filename": path.name, "version": 3},
        "board": {"design_settings": {"meta": {"version": 2}, "rules": _RULES}},
        "net_settings": {"meta": {"version": 4}, "classes": classes, "netclass_patterns": patterns},
    }
    path.write_text(json.dumps(project, indent=2))


def write_board(
    circuit: Circuit, pad_nets: dict[tuple[str, str], str], names: dict[str, str], path: Path
) -> None:
    placement, routing = json.loads(PLACEMENT.read_bytes()), json.loads(ROUTING.read_bytes())
    if changed := sorted(placement.keys() ^ circuit.parts.keys() | routing.keys() ^ names.keys()):
        raise ToeupError(
            f"the layout predates a change to {', '.join(changed[:5])}; run `make board ARGS=--lay-out`"
        )
    parts = [
        {
            "reference": part.reference,
            "value": part.kind.value,
            "footprint": part.kind.footprint,
            "path": schematic.path_of(circuit, part),
            "at": placement[name],
            "nets": {pad: net for (reference, pad), net in pad_nets.items() if reference == part.reference},
        }
        for name, part in circuit.parts.items()
    ]
    middle_mm, (_, cell_mm, _) = rules.WIDTH_MM / 2, rules.FIXED["cell"]
    order = {
        "path": str(path),
        "parts": parts,
        "copper": {
            names[net]: each | {"width": rules.class_of(net).width_mm} for net, each in routing.items()
        },
        "via": [rules.VIA_MM, rules.VIA_DRILL_MM],
        "outline": rules.OUTLINE,
        "origin": [0, rules.LENGTH_MM],
        "legends": [
            ["toeup shank unit\n94 V\nResearch only\nNever wear it plugged in", middle_mm, 42],
            ["cell -\ncell +", 10, cell_mm],
        ],
    }
    tools.pcbnew("build", order)


def check(path: Path) -> tuple[list[str], list[str]]:
    """The errors and the warnings of ERC or DRC, as the file calls for. The report is left beside it."""
    board = path.suffix == ".kicad_pcb"
    report = path.with_name("drc.json" if board else "erc.json")
    command = ("pcb", "drc", "--schematic-parity", "--all-track-errors") if board else ("sch", "erc")
    tools.cli(*command, "--format", "json", "--severity-all", "-o", report, path)
    found: dict[str, Any] = json.loads(report.read_bytes())
    strict = found["unconnected_items"] + found["schematic_parity"] if board else []
    usual = (
        found["violations"] if board else [each for sheet in found["sheets"] for each in sheet["violations"]]
    )
    lines: dict[bool, list[str]] = {True: [], False: []}
    for each in strict + usual:
        items = "; ".join(item["description"] for item in each["items"])
        lines[each in strict or each["severity"] == "error"].append(f"{each['description']}: {items}")
    return lines[True], lines[False]
