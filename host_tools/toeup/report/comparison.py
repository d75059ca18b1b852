"""The report on several walks side by side, as with and without stimulation, or at two visits."""

from collections.abc import Sequence

import numpy as np

from toeup.measures import BAND_DEG, PHASES_PCT
from toeup.report import charts
from toeup.report.page import Chart, Listing, Page, duration
from toeup.report.sources import Walk
from toeup.report.walk import ANKLE, PITCH

# A field of Strides: its title, its unit and its decimals.
_MEASURES = {
    "landing_ankle_deg": ("Ankle at landing", "°", 1),
    "mid_swing_ankle_deg": ("Ankle at mid-swing", "°", 1),
    "peak_pitch_deg": ("Peak toe pitch", "°", 1),
    "cadence_per_min": ("Cadence", " steps/min", 0),
    "swing_s": ("Swing time", " s", 2),
    "stance_s": ("Stance time", " s", 2),
    "charge_uc": ("Charge per stride", " µC", 0),
}
_LONGEST_NAME = 24


def _values(walk: Walk, name: str) -> np.ndarray:
    values = getattr(walk.strides, name)
    return values[np.isfinite(values)]


def _median(walk: Walk, name: str) -> float:
    return float(np.median(values)) if len(values := _values(walk, name)) else np.nan


def _is_stimulated(walk: Walk) -> bool:
    return bool(walk.trace.pulse_us.any())


def _target(walk: Walk) -> tuple[str, float]:
    """The measure that the walk aimed at, and its target."""
    if np.isfinite(target_deg := _median(walk, "target_ankle_deg")):
        return "landing_ankle_deg", target_deg
    return "peak_pitch_deg", _median(walk, "target_pitch_deg")


def _about(walk: Walk) -> dict[str, str]:
    trace, fitting = walk.trace, walk.trace.about.fitting
    measure, target_deg = _target(walk)
    stimulation = "off"
    if _is_stimulated(walk):
        widths_us, currents_ma = trace.pulse_us[trace.pulse_us > 0], trace.current_ma[trace.pulse_us > 0]
        parts = [*trace.modes, *[f"{np.median(currents_ma):g} mA"] * bool(np.isfinite(currents_ma).all())]
        stimulation = ", ".join([*parts, f"{widths_us.min():.0f} to {widths_us.max():.0f} µs"])
    errors_deg = _values(walk, measure) - target_deg
    judged = len(errors_deg) and np.isfinite(target_deg)
    troubles = [*(trace.faults.counts if trace.faults else ()), *trace.warnings.counts]
    return {name.capitalize(): text for name, text in walk.label._asdict().items()} | {
        "Measured in": walk.kind.name,
        "Stimulation": stimulation,
        "Fitted widths": f"{fitting.get('threshold_us')} to {fitting['tolerance_us']} µs"
        if "tolerance_us" in fitting
        else "",
        "Strides": f"{len(walk.strides.time_s):,} in {duration(trace.time_s[-1] - trace.time_s[0])}",
        "Target": f"{_MEASURES[measure][0].lower()} {target_deg:z.4g}°" if np.isfinite(target_deg) else "",
        f"Within {BAND_DEG}° of target": f"{100 * np.sum(abs(errors_deg) <= BAND_DEG) // len(errors_deg)}%"
        if judged
        else "",
        "Faults and warnings": ", ".join(troubles),
        "Lost rows": f"{trace.lost_rows:,}" * bool(trace.lost_rows),
    }


def _measures(walks: Sequence[Walk]) -> list[tuple[str, ...]]:
    rows = []
    for name, (title, unit, decimals) in _MEASURES.items():
        cells = []
        for walk in walks:
            if len(values := _values(walk, name)):
                low, median, high = (f"{each:z.{decimals}f}" for each in np.percentile(values, (25, 50, 75)))
            cells.append(f"{median}{unit} ({low} to {high})" if len(values) else "")
        change = _median(walks[-1], name) - _median(walks[0], name)
        rows.append((title, *cells, "" if np.isnan(change) else f"{change:+z.{decimals}f}{unit}"))
    return [row for row in rows if any(row[1:])]


def _finding(walks: Sequence[Walk]) -> str:
    """Only of a pair that differs in stimulation, and in which the foot felt the pulses."""
    if len(walks) != 2 or len(set(map(_is_stimulated, walks))) != 2:
        return ""
    without, stimulated = sorted(walks, key=_is_stimulated)
    parts = []
    for name in ("landing_ankle_deg", "peak_pitch_deg") if stimulated.kind.responds else ():
        on_deg, off_deg = _median(stimulated, name), _median(without, name)
        if np.isfinite(on_deg - off_deg):
            parts.append(
                f"{_MEASURES[name][0]} was {on_deg:z.1f}° with stimulation, and {off_deg:z.1f}° without."
            )
    return " ".join(parts)


def _charts(walks: Sequence[Walk], names: list[str]) -> list[Chart]:
    targets = {_target(walk) for walk in walks}
    measure, target_deg = targets.pop() if len(targets) == 1 else ("", np.nan)
    band = "Medians, with the band that holds eight strides in ten."
    drawn = []
    for title, field, axis, aim in (
        ("Ankle over the stride", "ankle_curves_deg", ANKLE, "landing_ankle_deg"),
        ("Toe pitch over the stride", "pitch_curves_deg", PITCH, "peak_pitch_deg"),
        ("Pulse width over the stride", "width_curves_us", "Pulse width (µs)", ""),
    ):
        curves = {name: getattr(walk.strides, field) for name, walk in zip(names, walks, strict=True)}
        if any(np.nan_to_num(each).any() for each in curves.values()):
            svg = charts.over_stride(PHASES_PCT, curves, axis, target_deg if aim == measure else np.nan)
            drawn.append(Chart(title, band, svg))
    shown = measure or "peak_pitch_deg"
    count = max(len(walk.strides.time_s) for walk in walks)
    if any(len(_values(walk, shown)) for walk in walks):
        padded = (np.append(getattr(walk.strides, shown), np.full(count, np.nan))[:count] for walk in walks)
        lines, axis = dict(zip(names, padded, strict=True)), PITCH if shown == "peak_pitch_deg" else ANKLE
        svg = charts.sequence(np.arange(1.0, count + 1), lines, "Stride", axis, np.full(count, target_deg))
        drawn.append(Chart(f"{_MEASURES[shown][0]} by stride", "", svg))
    return drawn


def comparison_page(walks: Sequence[Walk]) -> Page:
    kinds = list(dict.fromkeys(walk.kind for walk in walks))
    page = Page("Walks compared", " ".join(kind.measured_on for kind in kinds), _finding(walks))
    page.cannot_show = list(dict.fromkeys(kind.cannot_show for kind in kinds))
    page.cannot_show.append(
        "Whether a difference is more than chance, speed or the way the sensors were put on."
    )
    for name in ("wearer", "leg"):
        if len({getattr(walk.label, name).casefold() for walk in walks} - {""}) > 1:
            page.finding = f"These walks are not all of the same {name}."
    names = [f"{number}. {walk.name[:_LONGEST_NAME]}" for number, walk in enumerate(walks, 1)]
    abouts = [_about(walk) for walk in walks]
    about_rows = [(name, *(about[name] for about in abouts)) for name in abouts[0]]
    caption = "Medians, with the middle half of the strides, as the unit estimated them."
    page.listings = [
        Listing("The walks", "", ("", *names), [row for row in about_rows if any(row[1:])], leading=True),
        Listing("Measures", caption, ("", *names, f"{len(walks)} less 1"), _measures(walks), leading=True),
    ]
    page.charts = _charts(walks, names)
    return page
