from pathlib import Path
from typing import Annotated, Literal

import typer

from toeup.client import connect
from toeup.client.asking import become_clinician
from toeup.client.exporting import export, prescription
from toeup.client.profile import read_label, read_profile
from toeup.commands._label import Date, Leg, Note, Wearer, label_of
from toeup.commands._link import Ble, Port
from toeup.errors import ToeupError


def command(
    action: Annotated[
        Literal["export", "import"], typer.Argument(case_sensitive=False, help="From the unit, or to it.")
    ],
    file: Annotated[Path, typer.Argument(help="The profile: TOML, or JSON if it is named .json.")],
    port: Port = None,
    ble: Ble = None,
    wearer: Wearer = None,
    leg: Leg = None,
    date: Date = None,
    note: Note = None,
    force: Annotated[
        bool, typer.Option("--force", help="Replace another wearer's file without asking.")
    ] = False,
) -> None:
    """Export a wearer's parameters to a file, or import and save them all at once."""
    label = label_of(wearer, leg, date, note)
    if action == "export":
        with connect(port, ble) as unit:
            values = prescription(unit)
        label = export(file, values, label, force)
        print(f"Wrote {file}" + f", the profile of {label.wearer}" * bool(label.wearer))
        return
    if any(label):
        raise ToeupError("--wearer, --leg, --date and --note are for export; import takes them from the file")
    values, label = read_profile(file), read_label(file)
    with connect(port, ble) as unit:
        become_clinician(unit)
        unit.apply(values)
    print("Saved: " + ", ".join(f"{name}={value}" for name, value in values.items()))
    if label.wearer:
        print(f"This is the profile of {label.wearer}" + f", from {label.date}" * bool(label.date))
