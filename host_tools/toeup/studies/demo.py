"""make demo: the typical simulated wearer walks the same strides without stimulation and in each mode.

A slow and a fast wearer then walk under each aim.
"""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from fes.store.parameters import AIMS, MODES
from toeup import cli
from toeup.shim.provision import fitting
from toeup.sim.figure import draw, draw_aims
from toeup.sim.fitting import pretest
from toeup.sim.patient import TYPICAL
from toeup.sim.results import NO_STIMULATION, print_summary, write_walk
from toeup.sim.target import Target

_SEED = 0
_DPI = 100  # small enough for the README
# Their shanks land at 10 and 23 degrees; those of recorded stroke survivors range from 3 to 30.
_WALKERS = {
    "slow": replace(TYPICAL, stride_s=2.0, sweep_deg=35),
    "fast": replace(TYPICAL, stride_s=1.05, sweep_deg=80),
}


def _compare_aims(out: Path, strides: int) -> None:
    settings = {aim: fitting(pretest(TYPICAL) | {"aim": aim}) for aim in AIMS}
    walks = {
        (name, aim): write_walk(out / f"{name}-{aim}", name, patient, _SEED, MODES[0], settings[aim], strides)
        for name, patient in _WALKERS.items()
        for aim in AIMS
    }
    labels = {aim: f"aim {aim}, {Target.of(settings[aim]).angle_deg:g}°" for aim in AIMS}
    columns = {
        f"{name}: strides of {patient.stride_s:g} s": {labels[aim]: walks[name, aim] for aim in AIMS}
        for name, patient in _WALKERS.items()
    }
    title = f"Simulation: a slow and a fast wearer under each aim, {strides} strides"
    draw_aims(columns, title, out / "aims.png", _DPI)
    rows = {f"{name}, {aim}": outcome for (name, aim), outcome in walks.items()}
    print_summary(rows, {f"{name}, {aim}": Target.of(settings[aim]) for name, aim in walks}, title)


def main(
    out: Annotated[Path, typer.Option(help="For the figures, and each walk's files.")] = Path("out/demo"),
    strides: Annotated[int, typer.Option(min=1, max=1000, help="How many to walk in each mode.")] = 40,
) -> None:
    """Compare no stimulation and each mode, and the two aims, on simulated wearers."""
    settings = fitting(pretest(TYPICAL))
    outcomes = {
        mode: write_walk(out / mode, "typical", TYPICAL, _SEED, mode, settings, strides)
        for mode in (NO_STIMULATION, *reversed(MODES))
    }
    title = (
        f"Simulation: typical wearer, {strides} strides, {settings.current_ma} mA, "
        f"{settings.frequency_hz} Hz, {settings.threshold_us}-{settings.tolerance_us} us"
    )
    draw(outcomes, Target.of(settings), title, out / "demo.png", _DPI)
    print_summary(outcomes, Target.of(settings), title)
    print()
    _compare_aims(out, strides)
    print(f"Figures: {out / 'demo.png'}, {out / 'aims.png'}")


if __name__ == "__main__":
    cli.run_script(main, "make demo")
