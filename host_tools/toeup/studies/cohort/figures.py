"""The cohort's two figures."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from toeup.files.output import whole
from toeup.measures import BAND_DEG
from toeup.sim.figure import MODE_COLOURS
from toeup.studies.cohort.pitch_table import MODES, Results, reaching
from toeup.studies.cohort.pitch_walks import CURVE_SHARES, LOSS, TARGET_DEG
from toeup.studies.cohort.subject import BEFORE

_LEARNING_STRIDES = 25


def draw(results: Results, folder: Path) -> list[Path]:
    wearers = reaching(results.drawn + results.recorded)
    title = (
        f"Simulation: {len(wearers)} wearers who can reach the target; median, and 10th to 90th percentile"
    )
    pitch = Figure(figsize=(12, 4), layout="constrained")
    for axes, mode in zip(pitch.subplots(1, len(MODES), sharey=True), MODES, strict=True):
        _spread(axes, np.multiply(CURVE_SHARES, 100), [wearer["curves"][mode] for wearer in wearers], mode)
        axes.axvspan(0, 100, color="black", alpha=0.05, lw=0)
        axes.set_title(mode)
    pitch.supxlabel("% of the time from toe-off to heel strike", size="medium")
    pitch.axes[0].set_ylabel("toe pitch, degrees")

    learning = Figure(figsize=(12, 4.5), layout="constrained")
    start, loss = learning.subplots(1, 2, sharey=True)
    for mode in MODES:
        errors = [wearer["errors"][mode][:_LEARNING_STRIDES] for wearer in wearers]
        _spread(start, np.arange(_LEARNING_STRIDES) + 1, np.add(errors, TARGET_DEG), mode)
    start.set(
        title="From the first step, with nothing learned", xlabel="stride", ylabel="peak pitch, degrees"
    )
    start.legend(frameon=False, ncols=len(MODES), loc="lower right")
    weakened = np.add(
        [wearer["changes"][LOSS] for wearer in wearers if LOSS in wearer["changes"]], TARGET_DEG
    )
    if len(weakened):
        _spread(loss, np.arange(weakened.shape[1]) + 1 - BEFORE, weakened, "adaptive")
    loss.locator_params(integer=True)
    loss.axvline(0.5, color="black", lw=0.8)
    loss.set(
        title=f"The {LOSS} ({len(weakened)} can still reach it)", xlabel="stride after the loss", xlim=-5
    )

    paths = [folder / "pitch.png", folder / "learning.png"]
    for figure, path in zip((pitch, learning), paths, strict=True):
        figure.suptitle(title, weight="bold")
        for axes in figure.axes:
            axes.axhline(TARGET_DEG, color="black", lw=0.8, ls="--")
            axes.axhspan(TARGET_DEG - BAND_DEG, TARGET_DEG + BAND_DEG, color="black", alpha=0.07, lw=0)
            axes.spines[["top", "right"]].set_visible(False)
        with whole(path, "wb") as file:
            figure.savefig(file, format="png", dpi=110)
    return paths


def _spread(axes: Axes, x: ArrayLike, curves: Sequence[ArrayLike] | np.ndarray, mode: str) -> None:
    if len(curves):
        low, median, high = np.percentile(np.array(curves), (10, 50, 90), axis=0)
        axes.fill_between(x, low, high, color=MODE_COLOURS[mode], alpha=0.15, lw=0)
        axes.plot(x, median, color=MODE_COLOURS[mode], lw=1.8, label=mode)
