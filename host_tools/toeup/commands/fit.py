from typing import Annotated

import typer

from toeup.client import connect
from toeup.client.fitting import fit
from toeup.commands._link import Ble, Port


def command(
    port: Port = None,
    ble: Ble = None,
    step_us: Annotated[int, typer.Option(min=1, max=20, help="How much wider each burst is.")] = 10,
) -> None:
    """Fit a wearer: find first contraction and tolerance, calibrate, set a target and save."""
    with connect(port, ble) as unit:
        values = fit(unit, step_us)
    print("Saved: " + ", ".join(f"{name}={value}" for name, value in values.items()))
