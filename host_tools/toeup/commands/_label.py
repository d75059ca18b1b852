"""The options that say whose fitting or walk it is."""

from typing import Annotated, Any

import typer

from toeup.label import Label


def _option(metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=text, rich_help_panel="Whose it is")


Wearer = Annotated[str | None, _option("CODE", "The wearer's study code; better not their name.")]
Leg = Annotated[str | None, _option("left|right", "The stimulated leg.")]
Date = Annotated[str | None, _option("YYYY-MM-DD", "The day of the visit.")]
Note = Annotated[str | None, _option("TEXT", "Anything else.")]


def label_of(*values: str | None) -> Label:
    """From the four options, in their order."""
    return Label.of(dict(zip(Label._fields, values, strict=False)))
