"""The report on a walk: a trace, or a simulation with its true strides."""

import numpy as np

from toeup.measures import BAND_DEG, PHASES_PCT
from toeup.report import charts
from toeup.report.charts import MAX_POINTS
from toeup.report.page import Chart, Listing, Page, Tile, duration, explain_fault, label_facts
from toeup.report.sources import Truth, Walk
from toeup.report.strides import Strides
from toeup.report.trace import Onsets, Trace

PITCH = "Toe pitch (°), toe up positive"
ANKLE = "Ankle (°), toe up positive"


def _known(values: np.ndarray) -> np.ndarray:
    return values[np.isfinite(values)]


def _span(values: np.ndarray, unit: str) -> str:
    low, high = values.min(), values.max()
    return f"{low:.4g}{unit}" if low == high else f"{low:.4g} to {high:.4g}{unit}"


def _by_stride(
    title: str, caption: str, unit: str, lines: dict[str, np.ndarray], target_deg: np.ndarray | None = None
) -> Chart:
    count = len(next(iter(lines.values())))
    if count > MAX_POINTS:
        caption += " Each point is the median of neighbouring strides; the shade is their whole range."
    return Chart(
        title, caption, charts.sequence(np.arange(1.0, count + 1), lines, "Stride", unit, target_deg)
    )


def _add_share_within(page: Page, errors_deg: np.ndarray) -> None:
    if len(errors_deg := _known(errors_deg)):
        below, above = np.sum(errors_deg < -BAND_DEG), np.sum(errors_deg > BAND_DEG)
        # Rounded down, so that 100% means every stride.
        share = 100 * (len(errors_deg) - below - above) // len(errors_deg)
        detail = f"of {len(errors_deg):,} strides; {below:,} below, {above:,} above"
        page.tiles.append(Tile(f"Within {BAND_DEG}° of target", f"{share}%", detail))


def _add_ankle(page: Page, trace: Trace, strides: Strides, truth: Truth | None) -> None:
    targets_deg = _known(trace.target_ankle_deg)
    usual_deg = float(np.median(targets_deg)) if len(targets_deg) else np.nan
    if len(targets_deg):
        page.facts["Target ankle"] = _span(targets_deg, "°")
    if np.isfinite(strides.ankle_curves_deg).any():
        svg = charts.over_stride(PHASES_PCT, {"Median": strides.ankle_curves_deg}, ANKLE, usual_deg)
        caption = "Toe pitch less the shank's tilt, as the units estimate them; 0° is quiet standing."
        caption += " The target is from mid-swing to landing." * bool(len(targets_deg))
        page.charts.append(Chart("Ankle over the stride", caption, svg))
    landed_deg, target_deg = strides.landing_ankle_deg, strides.target_ankle_deg
    if truth:
        landed_deg, target_deg = truth.landing_ankle_deg, np.full(len(truth.landing_ankle_deg), usual_deg)
    if len(known := _known(landed_deg)):
        detail = f"median; lowest {known.min():z.1f}°"
        page.tiles.append(Tile("Ankle at landing", f"{np.median(known):z.1f}°", detail))
        _add_share_within(page, landed_deg - target_deg)
        caption = "The mean over the last 100 ms of swing" + (", on the simulated leg." if truth else ".")
        page.charts.append(
            _by_stride("Ankle at landing by stride", caption, ANKLE, {"Ankle": landed_deg}, target_deg)
        )


def _add_pitch(page: Page, trace: Trace, strides: Strides, truth: Truth | None) -> None:
    targets_deg = _known(trace.target_pitch_deg)
    usual_deg = float(np.median(targets_deg)) if len(targets_deg) else np.nan
    estimate = "The foot unit's estimate; 0° is standing."
    if np.isfinite(strides.pitch_curves_deg).any():
        svg = charts.over_stride(PHASES_PCT, {"Median": strides.pitch_curves_deg}, PITCH, usual_deg)
        page.charts.append(
            Chart(
                "Toe pitch over the stride",
                estimate + " The target is for the peak." * bool(len(targets_deg)),
                svg,
            )
        )
    elif np.isfinite(trace.pitch_deg).any():
        svg = charts.sequence(trace.time_s - trace.time_s[0], {"Pitch": trace.pitch_deg}, "Time (s)", PITCH)
        page.charts.append(Chart("Toe pitch", estimate, svg))
    else:
        page.cannot_show.append("Toe pitch over the stride: there was no foot sensor.")
    if len(targets_deg):
        page.facts["Target pitch"] = _span(targets_deg, "°")
    elif not np.isfinite(trace.target_ankle_deg).any():
        page.cannot_show.append("The target pitch: the trace does not record it. Give it with --target-deg.")

    peaks_deg, target_deg = strides.peak_pitch_deg, strides.target_pitch_deg
    if truth:
        peaks_deg, target_deg = truth.peak_pitch_deg, np.full(len(truth.peak_pitch_deg), usual_deg)
    if not len(known := _known(peaks_deg)):
        return
    page.tiles.append(
        Tile("Peak toe pitch", f"{np.median(known):z.1f}°", f"median; lowest {known.min():z.1f}°")
    )
    _add_share_within(page, peaks_deg - target_deg)
    caption = (
        "The simulated leg's true pitch." if truth else "The highest pitch from mid-swing to heel strike."
    )
    page.charts.append(_by_stride("Peak pitch by stride", caption, PITCH, {"Peak": peaks_deg}, target_deg))


def _add_dose(page: Page, trace: Trace, strides: Strides, truth: Truth | None) -> None:
    pulses = np.flatnonzero(trace.pulse_us)
    if not len(pulses):
        page.tiles.append(Tile("Pulses", "None"))
        return
    widths_us, currents_ma = trace.pulse_us[pulses].astype(float), trace.current_ma[pulses]
    detail = f"median of {len(pulses):,} pulses; {_span(widths_us, ' µs')}"
    page.tiles.append(Tile("Pulse width", f"{np.median(widths_us):.0f} µs", detail))
    if len(strides.width_curves_us):
        svg = charts.over_stride(PHASES_PCT, {"Median": strides.width_curves_us}, "Pulse width (µs)")
        page.charts.append(Chart("Pulse width over the stride", "Zero means no stimulation.", svg))
    if len(strides.widest_us):
        lines = {"Mean": strides.mean_width_us, "Widest": strides.widest_us}
        caption = "Widths that stay at the wearer's tolerance leave no reserve."
        page.charts.append(_by_stride("Pulse width by stride", caption, "Pulse width (µs)", lines))
    if np.isfinite(currents_ma).all():
        page.facts["Current"] = _span(currents_ma, " mA")
    elif not truth:
        page.cannot_show.append("Charge: the trace does not record the current. Give it with --current-ma.")
        return
    charge_uc = truth.charge_uc if truth else strides.charge_uc
    if len(known := _known(charge_uc)):
        detail = f"median; {known.sum() / 1000:,.1f} mC in all"
        page.tiles.append(Tile("Charge per stride", f"{np.median(known):.0f} µC", detail))
        caption = "Current times width, one phase of each pulse."
        page.charts.append(_by_stride("Charge by stride", caption, "Charge (µC)", {"Charge": charge_uc}))


def _add_timing(page: Page, strides: Strides) -> None:
    if len(known := _known(strides.cadence_per_min)):
        page.tiles.append(
            Tile("Cadence", f"{np.median(known):.0f} steps/min", "median, two steps to a stride")
        )
        lines = {"Cadence": strides.cadence_per_min}
        page.charts.append(_by_stride("Cadence", "Pauses are left out.", "Steps a minute", lines))
    if len(swing_s := _known(strides.swing_s)) and len(stance_s := _known(strides.stance_s)):
        value = f"{np.median(swing_s):.2f} s, {np.median(stance_s):.2f} s"
        page.tiles.append(Tile("Swing, stance", value, "medians, between the detected events"))


def _add_missed(page: Page, strides: Strides, truth: Truth | None) -> None:
    if truth:
        missed, scuffs = int(np.sum(truth.charge_uc == 0)), int(np.sum(truth.min_clearance_mm <= 0))
        page.tiles.append(Tile("Missed steps", f"{missed:,}", "strides without a pulse", alert=missed > 0))
        if len(known := _known(truth.min_clearance_mm)):
            detail = f"lowest clearance {known.min():z.0f} mm"
            page.tiles.append(Tile("Toe scuffs", f"{scuffs:,}", detail, alert=scuffs > 0))
            caption, lines = "At zero the toe touches the floor.", {"Clearance": truth.min_clearance_mm}
            page.charts.append(_by_stride("Toe clearance by stride", caption, "Lowest in swing (mm)", lines))
    elif len(strides.unstimulated):
        bare = int(strides.unstimulated.sum())
        detail = (
            f"{bare:,} found but not stimulated; {strides.undetected:,} suspected from a break in the rhythm"
        )
        missed = bare + strides.undetected
        page.tiles.append(Tile("Missed steps", f"{missed:,}", detail, alert=missed > 0))
        page.cannot_show.append(
            "Steps that the firmware never noticed, for certain: a break of one or two strides in the rhythm "
            "counts as missed, though the wearer may have hesitated, and a longer one passes for a pause."
        )
    else:
        page.cannot_show.append("Strides, cadence and missed steps: the trace has no swing in it.")


def _add_onsets(page: Page, title: str, onsets: Onsets, start_s: float) -> None:
    count = onsets.counts.total()
    detail = ", ".join(name for name, _ in onsets.counts.most_common(3))
    page.tiles.append(Tile(f"{title}s", f"{count:,}", detail, alert=count > 0))
    if count:
        rows: list[tuple[str, ...]] = [
            (duration(time_s - start_s), name, explain_fault(name)) for time_s, name in onsets.first
        ]
        caption = f"The first {len(rows)} of {count:,}." if count > len(rows) else ""
        page.listings.append(Listing(f"{title}s", caption, ("After", title, "Meaning"), rows))


def _add_troubles(page: Page, trace: Trace, strides: Strides) -> None:
    if trace.faults is None:
        page.cannot_show.append("Faults: the trace does not record them.")
    else:
        _add_onsets(page, "Fault", trace.faults, trace.time_s[0])
    if trace.warnings.counts:
        _add_onsets(page, "Warning", trace.warnings, trace.time_s[0])
    if trace.lost_rows:
        count = int(strides.incomplete.sum())
        detail = f"{count:,} strides lack some figures for it"
        page.tiles.append(Tile("Lost rows", f"{trace.lost_rows:,}", detail, alert=count > 0))


def walk_page(walk: Walk) -> Page:
    trace, strides, truth, kind = walk.trace, walk.strides, walk.truth, walk.kind
    page = Page(kind.title, kind.measured_on, cannot_show=[kind.cannot_show])
    page.facts = label_facts(walk.label) | walk.facts
    if trace.modes:
        page.facts.setdefault("Mode", ", ".join(trace.modes))
    if not trace.started:
        page.facts["Stimulation"] = "off"
    elif len(intensities_pct := _known(trace.intensity_pct)):
        page.facts["Intensity"] = _span(intensities_pct, "%")
    count = len((truth or strides).peak_pitch_deg)
    page.tiles.append(Tile("Strides", f"{count:,}", f"in {duration(trace.time_s[-1] - trace.time_s[0])}"))
    _add_pitch(page, trace, strides, truth)
    _add_ankle(page, trace, strides, truth)
    _add_dose(page, trace, strides, truth)
    _add_timing(page, strides)
    if walk.is_foot_only:
        page.cannot_show.append(
            "Pulses and the ankle: both need a shank sensor. These strides are the foot's."
        )
    elif trace.started or truth:
        _add_missed(page, strides, truth)
    _add_troubles(page, trace, strides)
    if trace.about.fitting:
        page.listings.append(
            Listing("Fitting", "", ("Parameter", "Value"), list(trace.about.fitting.items()))
        )
    return page
