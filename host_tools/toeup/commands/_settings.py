"""`--profile`, `--mode`, `--set` and `--weights`, for the commands that run the firmware on this computer."""

from pathlib import Path
from typing import Annotated

import typer

from toeup.client.profile import read_label, read_profile
from toeup.errors import ToeupError
from toeup.files.notes import quote
from toeup.label import Label

Assignments = Annotated[
    list[str] | None, typer.Option("--set", metavar="NAME=VALUE", help="Change a parameter; may be repeated.")
]
Profile = Annotated[
    Path | None, typer.Option(metavar="FILE", help="A wearer's profile. --mode and --set lie over it.")
]
Weights = Annotated[
    str | None,
    typer.Option(metavar="FILE|shipped|paper", help="From `toeup train`; ours; or the paper's own recipe."),
]


def from_profile(path: Path | None) -> tuple[dict[str, str], Label]:
    """Its date and note are of the fitting, so they do not pass to a run."""
    return (read_profile(path), Label(*read_label(path)[:2])) if path else ({}, Label())


def parse_settings(mode: str | None, assignments: list[str] | None) -> dict[str, str]:
    settings: dict[str, str] = {}
    for assignment in (assignments or []) + ([] if mode is None else [f"mode={mode}"]):
        name, equals, value = (part.strip().lower() for part in assignment.partition("="))
        if not equals:
            raise ToeupError(f"--set {quote(assignment)} lacks a value; write it as in --set current_ma=25")
        if settings.setdefault(name, value) != value:
            raise ToeupError(f"{quote(name)} is given two values; keep one")
    return settings
