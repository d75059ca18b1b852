from typing import Annotated

import typer

from toeup.client import connect
from toeup.client.fitting import fit
from toeup.commands._label import Leg, label_of
from toeup.commands._link import Ble, Port


def command(
    port: Port = None,
    ble: Ble = None,
    step_us: Annotated[int, typer.Option(min=1, max=20, help="How much wider each burst is.")] = 10,
    leg: Leg = None,
) -> None:
    """Fit a wearer: place the electrodes, find the pulse widths, calibrate, set a target and save."""
    label = label_of(None, leg)
    with connect(port, ble) as unit:
        values = fit(unit, step_us, label.leg)
    print("Saved: " + ", ".join(f"{name}={value}" for name, value in values.items()))
