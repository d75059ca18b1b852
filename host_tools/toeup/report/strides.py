"""A trace cut into strides at the firmware's own events."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import median_filter
from scipy.signal import find_peaks

from fes.gait.events import HEEL_STRIKE, MID_SWING, SWING_START
from toeup.measures import PHASES_PCT
from toeup.report.trace import Trace

_LONGEST_STRIDE_S = 4
_LONGEST_LANDING_TICKS = 150
_USUAL_LANDING_TICKS = 30
# The events are decisions, which come a little before or after the movement itself.
_MARGIN_TICKS = 10
_LIFT_TICKS = 20
_LANDING_TICKS = 10
_LEAST_PUSH_OFF_DEG = 10
_SHORTEST_STRIDE_TICKS = 60


@dataclass(frozen=True)
class Strides:
    """One entry for each swing that the firmware found. NaN where the trace cannot tell."""

    time_s: np.ndarray  # of mid-swing
    stride_s: np.ndarray  # since the last
    swing_s: np.ndarray
    stance_s: np.ndarray  # before the swing
    peak_pitch_deg: np.ndarray
    mid_swing_ankle_deg: np.ndarray
    target_pitch_deg: np.ndarray
    landing_ankle_deg: np.ndarray
    target_ankle_deg: np.ndarray
    mean_width_us: np.ndarray
    widest_us: np.ndarray
    charge_uc: np.ndarray
    cadence_per_min: np.ndarray
    unstimulated: np.ndarray
    incomplete: np.ndarray  # rows of it were lost
    undetected: int
    pitch_curves_deg: np.ndarray  # [whole strides, PHASES_PCT], heel strike to heel strike
    ankle_curves_deg: np.ndarray
    width_curves_us: np.ndarray


def _landings(trace: Trace, swings: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The tick on which each swing ends, and whether a heel strike marks it."""
    strikes = np.append(np.flatnonzero(trace.event == HEEL_STRIKE), np.iinfo(np.int64).max)
    following = strikes[np.searchsorted(strikes, swings)]
    next_swings = np.append(swings[1:], len(trace.event))[: len(swings)]
    marked = following < np.minimum(next_swings, swings + _LONGEST_LANDING_TICKS)
    return np.where(marked, following, np.minimum(swings + _USUAL_LANDING_TICKS, next_swings - 1)), marked


def _skipped(stride_s: np.ndarray) -> np.ndarray:
    """For each interval between swings, how many it seems to hide: it is two or three usual strides long."""
    if len(stride_s) < 3:
        return np.zeros(len(stride_s))
    ratio = stride_s / median_filter(stride_s, 9, mode="mirror")
    return np.where(
        (np.abs(ratio - ratio.round()) < 0.25) & np.isin(ratio.round(), (2, 3)), ratio.round() - 1, 0
    )


def _held_widths(pulse_us: np.ndarray) -> np.ndarray:
    """Each pulse's width, held until the next pulse of its burst."""
    pulses = np.flatnonzero(pulse_us)
    if len(pulses) < 2:
        return pulse_us
    held = pulse_us.copy()
    for delay in range(1, min(int(np.median(np.diff(pulses))), 10)):
        later = pulses[pulses + delay < len(held)] + delay
        held[later] = np.where(pulse_us[later] > 0, pulse_us[later], held[later - 1])
    return held


def _curves(values: np.ndarray, starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
    return values[np.round(starts[:, None] + (ends - starts)[:, None] * PHASES_PCT / 100).astype(np.int32)]


def _landing_ankle_deg(trace: Trace, swing: int, landing: int) -> float:
    """The mean over the 100 ms before the shank's foremost tilt. The heel strike is decided later."""
    tilt_deg = trace.pitch_deg[swing : landing + 1] - trace.ankle_deg[swing : landing + 1]
    if not np.isfinite(tilt_deg).all():
        return np.nan
    end = swing + int(tilt_deg.argmax())
    return float(trace.ankle_deg[max(end - _LANDING_TICKS, 0) : max(end, 1)].mean())


def events_from_pitch(pitch_deg: np.ndarray) -> np.ndarray:
    """With no shank sensor: the toe is lowest as it leaves the floor, and next peaks as it lands."""
    events = np.zeros(len(pitch_deg), np.int8)
    pitch_deg = np.nan_to_num(pitch_deg)
    lows = find_peaks(-pitch_deg, prominence=_LEAST_PUSH_OFF_DEG, distance=_SHORTEST_STRIDE_TICKS)[0]
    for low, end in zip(lows, [*lows[1:], len(events)], strict=False):
        high = low + int(pitch_deg[low : min(end, low + _LONGEST_LANDING_TICKS)].argmax())
        if high > low + 1:
            events[[low, (low + high) // 2, high]] = SWING_START, MID_SWING, HEEL_STRIKE
    return events


def _swing_starts_s(trace: Trace, swings: np.ndarray, landings: np.ndarray) -> np.ndarray:
    starts = np.append(-1, np.flatnonzero(trace.event == SWING_START))
    latest = starts[np.searchsorted(starts, swings) - 1]
    return np.where(latest > np.append(-1, landings[:-1])[: len(swings)], trace.time_s[latest], np.nan)


def find_strides(trace: Trace) -> Strides:
    swings = np.flatnonzero(trace.event == MID_SWING)
    landings, marked = _landings(trace, swings)
    if len(swings) and not marked[-1] and swings[-1] + _LONGEST_LANDING_TICKS > len(trace.event):
        swings, landings, marked = swings[:-1], landings[:-1], marked[:-1]  # the trace ends within it
    # A burst spans a heel strike, so pulses are shared out in mid-stance.
    borders = [0, *(landings[:-1] + swings[1:]) // 2, len(trace.event)]
    rows = []
    for swing, landing, start, end in zip(swings, landings, borders, borders[1:], strict=False):
        pitch_deg = trace.pitch_deg[max(swing - _MARGIN_TICKS, 0) : landing + _MARGIN_TICKS]
        pulses = start + np.flatnonzero(trace.pulse_us[start:end])
        widths_us = trace.pulse_us[pulses].astype(float)
        rows.append(
            (
                pitch_deg.max() if np.isfinite(pitch_deg).all() else np.nan,
                widths_us.mean() if len(pulses) else 0,
                widths_us.max(initial=0),
                widths_us @ trace.current_ma[pulses] / 1000,
                not trace.pulse_us[max(swing - _LIFT_TICKS, 0) : landing + 1].any(),
                trace.lost[start:end].any(),
            )
        )
    peak_deg, mean_us, widest_us, charge_uc, unstimulated, lost = np.array(rows).reshape(-1, 6).T
    incomplete = lost > 0
    mean_us[incomplete] = widest_us[incomplete] = charge_uc[incomplete] = np.nan
    stride_s = np.diff(trace.time_s[swings])
    unbroken = np.diff(np.cumsum(trace.lost)[swings]) == 0
    skipped = _skipped(stride_s) * unbroken
    walking = (stride_s <= _LONGEST_STRIDE_S) & (skipped == 0) & unbroken
    stride_s = np.append(np.nan, np.where(walking, stride_s, np.nan))[: len(swings)]
    landed_s, lifted_s = (
        np.where(marked, trace.time_s[landings], np.nan),
        _swing_starts_s(trace, swings, landings),
    )
    whole = walking & marked[:-1] & marked[1:] & ~incomplete[1:]
    starts, ends = landings[:-1][whole], landings[1:][whole]
    return Strides(
        time_s=trace.time_s[swings],
        stride_s=stride_s,
        swing_s=landed_s - lifted_s,
        stance_s=np.where(np.isfinite(stride_s), lifted_s - np.roll(landed_s, 1), np.nan),
        peak_pitch_deg=peak_deg,
        mid_swing_ankle_deg=trace.ankle_deg[swings].astype(float),
        target_pitch_deg=trace.target_pitch_deg[swings].astype(float),
        landing_ankle_deg=np.array(
            [
                _landing_ankle_deg(trace, *each)
                for each in zip(swings.tolist(), landings.tolist(), strict=True)
            ]
        ),
        target_ankle_deg=trace.target_ankle_deg[swings].astype(float),
        mean_width_us=mean_us,
        widest_us=widest_us,
        charge_uc=charge_uc,
        # One leg's stride is two steps.
        cadence_per_min=120 / stride_s,
        unstimulated=unstimulated.astype(bool) & ~incomplete,
        incomplete=incomplete,
        undetected=int(skipped.sum()),
        pitch_curves_deg=_curves(trace.pitch_deg, starts, ends),
        ankle_curves_deg=_curves(trace.ankle_deg, starts, ends),
        width_curves_us=_curves(_held_widths(trace.pulse_us), starts, ends),
    )
