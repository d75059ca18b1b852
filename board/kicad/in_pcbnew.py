"""Runs in KiCad's own Python, which has pcbnew and none of this project. JSON in, JSON out; lengths in mm."""

import json
import sys
from typing import Any

import pcbnew

_ORIGIN_MM = 60  # of the board's corner on the page
_OUTER = (pcbnew.F_Cu, pcbnew.B_Cu)
_PLANES = {pcbnew.F_Cu: "GND", pcbnew.In1_Cu: "GND", pcbnew.In2_Cu: "+3V3", pcbnew.B_Cu: "GND"}


def _load(order: dict[str, Any], name: str) -> Any:
    library, item = name.split(":")
    footprint = pcbnew.FootprintLoad(f"{order['libraries']}/{library}.pretty", item)
    footprint.SetFPID(pcbnew.LIB_ID(library, item))
    return footprint


def _box(box: Any) -> list[float]:
    return [pcbnew.ToMM(side) for side in (box.GetLeft(), box.GetTop(), box.GetRight(), box.GetBottom())]


def _point(x: float, y: float) -> Any:
    return pcbnew.VECTOR2I(round((x + _ORIGIN_MM) * 1e6), round((y + _ORIGIN_MM) * 1e6))


def measure(order: dict[str, Any]) -> dict[str, Any]:
    """Each footprint's courtyard, and its pads as [number, box, drilled]."""
    found = {}
    for name in order["footprints"]:
        footprint = _load(order, name)
        footprint.BuildCourtyardCaches()
        pads = [
            [pad.GetNumber(), _box(pad.GetBoundingBox()), pad.HasHole()]
            for pad in footprint.Pads()
            if pad.HasHole() or pad.IsOnLayer(pcbnew.F_Cu)
        ]
        found[name] = {"courtyard": _box(footprint.GetCourtyard(pcbnew.F_CrtYd).BBox()), "pads": pads}
    return found


def _add_part(board: Any, order: dict[str, Any], part: dict[str, Any], nets: dict[str, Any]) -> None:
    footprint = _load(order, part["footprint"])
    board.Add(footprint)
    footprint.SetReference(part["reference"])
    footprint.SetValue(part["value"])
    footprint.SetPath(pcbnew.KIID_PATH(part["path"]))
    # There is no room for references in silk. The assembly drawing has them.
    footprint.Reference().SetVisible(False)
    footprint.Value().SetVisible(False)
    x, y, turn_deg = part["at"]
    footprint.SetPosition(_point(x, y))
    footprint.SetOrientationDegrees(turn_deg)
    for pad in footprint.Pads():
        if pad.GetNumber() in part["nets"]:
            pad.SetNet(nets[part["nets"][pad.GetNumber()]])


def _add_copper(board: Any, order: dict[str, Any], copper: dict[str, Any], net: Any) -> None:
    for layer, *flat in copper["tracks"]:
        points = [_point(x, y) for x, y in zip(flat[::2], flat[1::2], strict=True)]
        for start, end in zip(points, points[1:], strict=False):
            track = pcbnew.PCB_TRACK(board)
            track.SetStart(start)
            track.SetEnd(end)
            track.SetWidth(pcbnew.FromMM(copper["width"]))
            track.SetLayer(_OUTER[layer])
            track.SetNet(net)
            board.Add(track)
    for x, y in copper["vias"]:
        via = pcbnew.PCB_VIA(board)
        via.SetPosition(_point(x, y))
        via.SetWidth(pcbnew.FromMM(order["via"][0]))
        via.SetDrill(pcbnew.FromMM(order["via"][1]))
        via.SetNet(net)
        board.Add(via)


def _add_outline(board: Any, corners: list[Any], nets: dict[str, Any]) -> None:
    for start, end in zip(corners, corners[1:] + corners[:1], strict=True):
        edge = pcbnew.PCB_SHAPE(board, pcbnew.SHAPE_T_SEGMENT)
        edge.SetStart(start)
        edge.SetEnd(end)
        edge.SetLayer(pcbnew.Edge_Cuts)
        edge.SetWidth(pcbnew.FromMM(0.05))
        board.Add(edge)
    for layer, net in _PLANES.items():
        zone = pcbnew.ZONE(board)
        zone.SetLayer(layer)
        zone.SetNet(nets[net])
        zone.SetLocalClearance(pcbnew.FromMM(0.2))
        zone.SetMinThickness(pcbnew.FromMM(0.2))
        zone.SetThermalReliefGap(pcbnew.FromMM(0.25))
        zone.SetThermalReliefSpokeWidth(pcbnew.FromMM(0.3))
        zone.Outline().NewOutline()
        for corner in corners:
            zone.Outline().Append(corner)
        board.Add(zone)


def _add_legend(board: Any, words: str, x: float, y: float) -> None:
    text = pcbnew.PCB_TEXT(board)
    text.SetText(words)
    text.SetPosition(_point(x, y))
    text.SetLayer(pcbnew.B_SilkS)
    text.SetMirrored(True)
    board.Add(text)


def build(order: dict[str, Any]) -> None:
    board = pcbnew.BOARD()
    board.SetCopperLayerCount(4)
    board.GetDesignSettings().SetAuxOrigin(_point(*order["origin"]))
    names = sorted({net for part in order["parts"] for net in part["nets"].values()})
    nets = {name: pcbnew.NETINFO_ITEM(board, name) for name in names}
    for net in nets.values():
        board.Add(net)
    for part in order["parts"]:
        _add_part(board, order, part, nets)
    for name, copper in order["copper"].items():
        _add_copper(board, order, copper, nets[name])
    _add_outline(board, [_point(x, y) for x, y in order["outline"]], nets)
    for legend in order["legends"]:
        _add_legend(board, *legend)
    pcbnew.SaveBoard(order["path"], board, True)
    # Loaded again, so that the planes keep the project's clearances.
    board = pcbnew.LoadBoard(order["path"])
    pcbnew.ZONE_FILLER(board).Fill(board.Zones())
    pcbnew.SaveBoard(order["path"], board, True)


if __name__ == "__main__":
    jobs: dict[str, Any] = {"measure": measure, "build": build}
    print(json.dumps(jobs[sys.argv[1]](json.load(sys.stdin))))
