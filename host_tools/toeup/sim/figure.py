"""The figure of one or several simulated walks."""

import warnings
from collections.abc import Mapping
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from toeup.files.output import whole
from toeup.measures import BAND_DEG, PHASES_PCT
from toeup.sim.simulation import Outcome
from toeup.sim.target import Target

# Told apart under the common kinds of colour blindness.
MODE_COLOURS = {
    "none": "#777777",
    "trapezoid": "#e69f00",
    "open": "#009e73",
    "paper": "#cc79a7",
    "adaptive": "#0060b0",
}
_AIM_COLOURS = ("#d55e00", "#0060b0")
_MOST_MARKERS = 100


def draw(outcomes: Mapping[str, Outcome], target: Target, title: str, path: Path, dpi: int = 120) -> None:
    """`outcomes` is keyed by mode."""
    target_deg = target.angle_deg
    curve, reached = ("Ankle", "Ankle at landing") if target.at_ankle else ("Toe pitch", "Peak toe pitch")
    figure = Figure(figsize=(10, 6.2))
    figure.subplots_adjust(left=0.07, right=0.985, top=0.89, bottom=0.135, wspace=0.16, hspace=0.2)
    (pitch, peak), (width, clearance) = figure.subplots(2, 2, sharex="col", height_ratios=(3, 2))
    for mode, outcome in outcomes.items():
        colour = MODE_COLOURS[mode]
        _median_and_spread(
            pitch, target.curves_deg(outcome), colour, "no stimulation" if mode == "none" else mode
        )
        _median_and_spread(width, outcome.width_us, colour)
        strides = outcome.strides
        style = {"color": colour, "lw": 1, "marker": "." if len(strides) <= _MOST_MARKERS else ""}
        numbers = range(1, len(strides) + 1)
        peak.plot(numbers, target.reached_deg(outcome), **style)
        clearance.plot(numbers, [stride.min_clearance_mm for stride in strides], **style)

    # Every mode walks the same strides.
    _shade_swing(outcome, pitch, width)
    pitch.axhline(target_deg, color="black", lw=0.8, ls="--", label=f"target, {target_deg:g}° ± {BAND_DEG}°")
    peak.axhline(target_deg, color="black", lw=0.8, ls="--")
    peak.axhspan(target_deg - BAND_DEG, target_deg + BAND_DEG, color="black", alpha=0.07, lw=0)
    clearance.axhline(0, color="black", lw=0.8)

    pitch.set(title=f"{curve}: median, and 10th to 90th percentile", ylabel="degrees", xlim=(0, 100))
    width.set(title="Pulse width", ylabel="µs", xlabel="% of the stride, from mid-stance", ylim=(-5, None))
    peak.set(title=reached, ylabel="degrees")
    clearance.set(title="Least toe clearance (below zero: a scuff)", ylabel="mm", xlabel="stride")
    clearance.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    for axes in figure.axes:
        axes.spines[["top", "right"]].set_visible(False)
        # Fixed places spare Matplotlib from measuring every tick's label several times over.
        axes.set_title(axes.get_title(), fontsize=10.5, y=1)
        axes.yaxis.set_label_coords(-0.1, 0.5)
        axes.xaxis.set_label_coords(0.5, -0.16)
    figure.legend(loc="lower center", ncols=len(outcomes) + 1, frameon=False)
    figure.suptitle(title, parse_math=False, weight="bold")
    # A wearer file may be named in a script that the font lacks.
    with whole(path, "wb") as file, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")
        figure.savefig(file, format="png", dpi=dpi)


def draw_aims(wearers: Mapping[str, Mapping[str, Outcome]], title: str, path: Path, dpi: int) -> None:
    """A column for each wearer, whose walks are keyed by aim."""
    figure = Figure(figsize=(10, 5.4), layout="constrained")
    grid = figure.subplots(2, len(wearers), sharex=True, sharey="row", height_ratios=(3, 2))
    for (name, outcomes), ankle, width in zip(wearers.items(), *grid, strict=True):
        for (aim, outcome), colour in zip(outcomes.items(), _AIM_COLOURS, strict=True):
            _median_and_spread(ankle, outcome.ankle_deg, colour, aim)
            _median_and_spread(width, outcome.width_us, colour)
        _shade_swing(outcome, ankle, width)
        ankle.axhline(0, color="black", lw=0.8, ls="--")
        ankle.set(title=name, xlim=(0, 100))
        width.set(xlabel="% of the stride, from mid-stance")
    for axes in figure.axes:
        axes.spines[["top", "right"]].set_visible(False)
    grid[0, 0].set_ylabel("ankle, degrees; 0 is standing")
    grid[1, 0].set_ylabel("pulse width, µs")
    figure.legend(*grid[0, 0].get_legend_handles_labels(), loc="outside lower center", ncols=2, frameon=False)
    figure.suptitle(title, weight="bold")
    with whole(path, "wb") as file:
        figure.savefig(file, format="png", dpi=dpi)


def _shade_swing(outcome: Outcome, upper: Axes, lower: Axes) -> None:
    strides = outcome.strides
    in_air = [(np.array([s.toe_off_s, s.heel_strike_s]) - s.start_s) / (s.end_s - s.start_s) for s in strides]
    toe_off_pct, heel_strike_pct = 100 * np.median(in_air, axis=0)
    for axes in (upper, lower):
        axes.axvspan(toe_off_pct, heel_strike_pct, color="black", alpha=0.05, lw=0)
    corner = (heel_strike_pct / 100 - 0.01, 0.03)
    upper.annotate("in the air", corner, xycoords="axes fraction", ha="right", color="0.35")


def _median_and_spread(axes: Axes, curves: list[np.ndarray], colour: str, label: str | None = None) -> None:
    low, median, high = np.percentile(curves, (10, 50, 90), axis=0)
    axes.fill_between(PHASES_PCT, low, high, color=colour, alpha=0.14, lw=0)
    axes.plot(PHASES_PCT, median, color=colour, lw=1.8, label=label)
