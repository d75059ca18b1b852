"""Draws the case, opened out, with the board and the cell in it."""

from pathlib import Path

import numpy as np
from manifold3d import Manifold
from matplotlib.collections import PolyCollection
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from scipy.spatial.transform import Rotation

from board import case

_VIEW = Rotation.from_euler("zx", (-28, -58), degrees=True)
_LIGHT = np.array([-0.35, 0.5, 0.79])


def _faces(solid: Manifold, colour: str) -> tuple[np.ndarray, np.ndarray]:
    # Small faces, since they are painted from the back forwards.
    mesh = solid.refine_to_length(0.8).to_mesh()
    corners = _VIEW.apply(np.array(mesh.vert_properties[:, :3], float))[mesh.tri_verts]
    normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    facing = normals[:, 2] > 1e-9
    light = normals[facing] @ _LIGHT / np.linalg.norm(normals[facing], axis=1)
    return corners[facing], np.outer(0.6 + 0.4 * light.clip(0), to_rgb(colour))


def draw_case(shell: case.Case, contents: dict[str, Manifold], path: Path) -> None:
    colours = {"the board": "#2e8b57", "the cell": "#6699dd"}
    aside = (74, 40, 0)
    solids = [
        (shell.base, "#e8e8e8"),
        (case.shutter(case.SHUTTER_X[0]), "#ff8c1a"),
        *((solid, colours.get(name, "#666666")) for name, solid in contents.items()),
        *((piece.translate(aside), "#e8e8e8") for piece in (shell.base, shell.lid)),
        (case.shutter(case.SHUTTER_X[1]).translate(aside), "#ff8c1a"),
    ]
    corners, shades = map(np.concatenate, zip(*(_faces(*each) for each in solids), strict=True))
    order = np.argsort(corners[:, :, 2].mean(axis=1))
    figure = Figure((10, 5), layout="tight")
    axes = figure.subplots()
    axes.add_collection(PolyCollection(list(corners[order, :, :2]), color=shades[order], linewidth=0.3))
    axes.autoscale()
    axes.set(aspect="equal", title="Open, with the shutter set for the leads; closed, with it set for USB")
    axes.axis("off")
    figure.savefig(path, dpi=110)
