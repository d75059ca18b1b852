"""make demo: the typical simulated wearer walks the same strides without stimulation and in each mode."""

from pathlib import Path
from typing import Annotated

import typer

from fes.store.parameters import MODES
from toeup import cli
from toeup.shim.provision import fitting
from toeup.sim.figure import draw
from toeup.sim.fitting import pretest
from toeup.sim.patient import TYPICAL
from toeup.sim.results import NO_STIMULATION, print_summary, write_walk

_SEED = 0
_DPI = 100  # small enough for the README


def main(
    out: Annotated[Path, typer.Option(help="Folder for demo.png, and for each mode's files.")] = Path(
        "out/demo"
    ),
    strides: Annotated[int, typer.Option(min=1, max=1000, help="How many to walk in each mode.")] = 40,
) -> None:
    """Compare no stimulation and each mode on the typical simulated wearer."""
    settings = fitting(pretest(TYPICAL))
    outcomes = {
        mode: write_walk(out / mode, "typical", TYPICAL, _SEED, mode, settings, strides)
        for mode in (NO_STIMULATION, *reversed(MODES))
    }
    title = (
        f"Simulation: typical wearer, {strides} strides, {settings.current_ma} mA, "
        f"{settings.frequency_hz} Hz, {settings.threshold_us}-{settings.tolerance_us} us"
    )
    target_deg = settings.target_pitch_deg / 10
    draw(outcomes, target_deg, title, out / "demo.png", _DPI)
    print_summary(outcomes, target_deg, title)
    print(f"Figure: {out / 'demo.png'}")


if __name__ == "__main__":
    cli.run_script(main, "make demo")
