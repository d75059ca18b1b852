"""The report's charts, as SVG of a size that does not grow with the input."""

import io
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from toeup.measures import BAND_DEG

MAX_POINTS = 300
_COLOURS = ("#1f5f9e", "#c2620a", "#7b4aa8", "#52606d", "#b3261e", "#0b8a8f")
MAX_LINES = len(_COLOURS)
_TARGET = "#2c7a45"
_STYLE: Any = {
    "svg.fonttype": "none",
    "svg.hashsalt": "toeup",
    "font.size": 10,
    "axes.formatter.useoffset": False,
    "text.parse_math": False,
}


@contextmanager
def _chart(x_label: str, y_label: str, svg: io.StringIO) -> Iterator[Axes]:
    # A stride without foot data is NaN, and NumPy warns of every group made of nothing else.
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings(action="ignore", category=RuntimeWarning):
        figure = Figure(figsize=(5.4, 3))
        figure.subplots_adjust(left=0.13, right=0.97, bottom=0.16, top=0.89)
        axes = figure.subplots()
        axes.set(xlabel=x_label, ylabel=y_label)
        axes.spines[["top", "right"]].set_visible(False)
        axes.grid(axis="y", color="0.9")
        axes.set_axisbelow(True)
        yield axes
        if len(axes.get_legend_handles_labels()[1]) > 1:
            axes.legend(loc="lower left", bbox_to_anchor=(-0.02, 0.98), ncols=3, frameon=False, fontsize=9)
        figure.savefig(svg, format="svg", metadata={"Date": None, "Creator": None})


def _grouped(values: np.ndarray) -> np.ndarray:
    """At most MAX_POINTS rows of neighbouring values."""
    size = -(-len(values) // MAX_POINTS)
    return np.append(values, np.full(-len(values) % size, np.nan)).reshape(-1, size)


def _target(axes: Axes, x: np.ndarray, target_deg: np.ndarray) -> None:
    if np.isfinite(target_deg).any():
        low, high = target_deg - BAND_DEG, target_deg + BAND_DEG
        axes.fill_between(x, low, high, color=_TARGET, alpha=0.13, linewidth=0)
        axes.plot(x, target_deg, "--", color=_TARGET, linewidth=1, label=f"Target ± {BAND_DEG}°")


def sequence(
    x: np.ndarray,
    lines: Mapping[str, np.ndarray],
    x_label: str,
    y_label: str,
    target_deg: np.ndarray | None = None,
) -> str:
    """Values in their order. Many are drawn as each group's median and range, so that no outlier is lost."""
    svg = io.StringIO()
    with _chart(x_label, y_label, svg) as axes:
        centres = np.nanmean(_grouped(x), axis=1)
        for colour, (name, values) in zip(_COLOURS, lines.items(), strict=False):
            groups = _grouped(values)
            axes.plot(centres, np.nanmedian(groups, axis=1), ".-", color=colour, lw=0.9, ms=4, label=name)
            if len(x) > MAX_POINTS:
                low, high = np.nanmin(groups, axis=1), np.nanmax(groups, axis=1)
                axes.fill_between(centres, low, high, color=colour, alpha=0.2, linewidth=0)
        if target_deg is not None:
            _target(axes, centres, np.nanmedian(_grouped(target_deg), axis=1))
        # Zero stays in view, or a steady walk would look erratic.
        low, high = axes.get_ylim()
        axes.set_ylim(min(low, 0), max(high * 1.08, 1))
        axes.xaxis.set_major_locator(MaxNLocator(7, integer=True, min_n_ticks=1))
    return svg.getvalue()


def over_stride(
    phases_pct: np.ndarray, curves: Mapping[str, np.ndarray], y_label: str, target_deg: float = np.nan
) -> str:
    """The median of each set of curves, and the band that holds eight in ten of them."""
    svg = io.StringIO()
    with _chart("Stride, from heel strike to heel strike (%)", y_label, svg) as axes:
        for colour, (name, each) in zip(_COLOURS, curves.items(), strict=False):
            if np.isfinite(each).any():
                low, median, high = np.nanpercentile(each, (10, 50, 90), axis=0)
                axes.plot(phases_pct, median, color=colour, label=name)
                band = "8 strides in 10" if len(curves) == 1 else None
                axes.fill_between(phases_pct, low, high, color=colour, alpha=0.2, lw=0, label=band)
        _target(axes, phases_pct[[0, -1]], np.full(2, target_deg))
        axes.set_xlim(0, 100)
    return svg.getvalue()


def by_day(days: np.ndarray, values: np.ndarray, y_label: str) -> str:
    """A bar for each of these dates. A day without one is a day without wear."""
    svg = io.StringIO()
    with _chart("Day", y_label, svg) as axes:
        axes.bar(days, values, color=_COLOURS[0])
        axes.set_xlim(days.min() - 3, days.max() + 3)
        locator = AutoDateLocator(minticks=3, maxticks=7)
        axes.xaxis.set(major_locator=locator, major_formatter=ConciseDateFormatter(locator))
    return svg.getvalue()
