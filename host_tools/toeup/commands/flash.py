from pathlib import Path
from typing import Annotated, Literal

import typer

from toeup import board_profile
from toeup.client.ports import find_port
from toeup.commands._link import Port
from toeup.commands._settings import Weights
from toeup.errors import ToeupError
from toeup.files.document import read_document
from toeup.flashing.image import read_image
from toeup.flashing.install import Request, flash
from toeup.weights import find_weights, read_weights


def command(
    port: Port = None,
    role: Annotated[
        Literal["shank", "foot"] | None,
        typer.Option(case_sensitive=False, help="Default: what the unit already is, else shank."),
    ] = None,
    pair: Annotated[
        str | None,
        typer.Option(
            metavar="NAME|new|wired|none",
            help="The waiting unit to pair with; a new pair; a foot sensor wired to this board; or no foot.",
        ),
    ] = None,
    wiring: Annotated[
        Literal["enable", "direct", "pcb", "foot"] | None,
        typer.Option(
            case_sensitive=False,
            help="Use a shipped profile: a hand-wired stage (enable, the default at first, or direct), "
            "the circuit board (pcb), or the ready-made foot unit (foot).",
        ),
    ] = None,
    board: Annotated[Path | None, typer.Option(help="Use your own board profile.")] = None,
    weights: Weights = None,
    weights_only: Annotated[bool, typer.Option("--weights-only", help="Change nothing else.")] = False,
    image: Annotated[Path | None, typer.Option(help="First write this MicroPython image.")] = None,
    debug: Annotated[bool, typer.Option("--debug", help="Keep files and lines for tracebacks.")] = False,
) -> None:
    """Install the firmware and weights. The unit keeps its records, and whatever you leave out here."""
    if wiring and board:
        raise ToeupError("--wiring and --board both choose the profile; give one")
    if weights_only and (not weights or role == "foot" or pair or wiring or board or image or debug):
        raise ToeupError(
            "--weights-only changes only a shank's weights; give it --weights, and no other change"
        )
    own_profile = board_profile.check(read_document(board), board) if board else None
    request = Request(
        role=role or ("foot" if wiring == "foot" else None),
        pair=pair.strip().lower() if pair else None,
        board=own_profile or wiring,
        weights=read_weights(find_weights(weights)) if weights else None,
        weights_only=weights_only,
        image=read_image(image) if image else None,
        debug=debug,
    )
    flash(port or find_port(), request)
