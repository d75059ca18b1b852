"""Writes the command and parameter tables of docs/console.md from the firmware's own."""

import sys
from pathlib import Path

from fes.console.commands import CLINICIAN, COMMANDS
from fes.store import parameters
from fes.store.settings import FITTING, to_text

MARK = "<!-- Generated from here on: .venv/bin/python -m toeup.client.reference docs/console.md -->\n"
_ACCESS = {
    parameters.WEARER: "anyone",
    parameters.LIMIT: "anyone, up to the prescription",
    parameters.CLINICIAN: "clinician",
}


def _table(title: str, header: list[str], rows: list[list[str]]) -> str:
    cells = [header, ["---"] * len(header), *rows]
    lines = ["| " + " | ".join(cell.replace("|", "\\|") for cell in row) + " |\n" for row in cells]
    return f"\n## {title}\n\n" + "".join(lines)


def _command(row: tuple) -> list[str]:
    form, role, _, meaning = row
    return [f"`{form}`", meaning, "clinician" if role & CLINICIAN else "anyone"]


def _parameter(row: tuple) -> list[str]:
    name, unit, _, low, high, default, access, meaning = row
    if isinstance(unit, tuple):
        allowed, step = ", ".join(unit), ""
    else:
        allowed, step = f"{to_text(row, low)}..{to_text(row, high)} {unit}".rstrip(), to_text(row, 1)
    shown = "must be set" if name in FITTING else to_text(row, default)
    return [f"`{name}`", allowed, step, shown, _ACCESS[access], meaning]


def regenerated(page: str) -> str:
    commands = [_command(row) for row in COMMANDS]
    rows = [_parameter(row) for row in parameters.TABLE]
    return (
        page[: page.index(MARK)]
        + MARK
        + _table("Commands", ["Command", "Effect", "Who"], commands)
        + _table("Parameters", ["Name", "Range", "Step", "Default", "Who", "Meaning"], rows)
    )


if __name__ == "__main__":
    path = Path(sys.argv[1])
    path.write_text(regenerated(path.read_text("utf-8")), "utf-8")
