from pathlib import Path
from typing import Annotated, Literal

import typer

from toeup.client import connect
from toeup.client.asking import become_clinician
from toeup.client.profile import profile_text, read_profile
from toeup.commands._link import Ble, Port
from toeup.errors import ToeupError
from toeup.files.output import whole


def command(
    action: Annotated[
        Literal["export", "import"], typer.Argument(case_sensitive=False, help="From the unit, or to it.")
    ],
    file: Annotated[Path, typer.Argument(help="The profile: TOML, or JSON if it is named .json.")],
    port: Port = None,
    ble: Ble = None,
) -> None:
    """Export a wearer's parameters to a file, or import and save them all at once."""
    if action == "export":
        with whole(file) as out, connect(port, ble) as unit:
            status = unit.values("status")
            if status.get("fitted") != "yes":
                raise ToeupError("this unit holds no fitting to export; run `toeup fit` on the shank unit")
            # An earlier release has no adjustments, and so no such command.
            values = unit.values("prescribed" if "lowered" in status else "get")
            out.write(profile_text(values, file.suffix.lower() == ".json"))
        print(f"Wrote {file}")
    else:
        values = read_profile(file)
        with connect(port, ble) as unit:
            become_clinician(unit)
            unit.apply(values)
        print("Saved: " + ", ".join(f"{name}={value}" for name, value in values.items()))
