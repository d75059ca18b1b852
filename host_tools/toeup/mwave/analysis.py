"""From raw EMG under stimulation to the M-wave's envelope and its 1-norm.

The mean response cannot serve as the artefact's template, because the M-wave is locked to the stimulus too
and would be subtracted with it. So the template is a decay fitted only where no M-wave can be, or the mean
response to pulses too weak to evoke one.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import minimize_scalar

from toeup.errors import ToeupError
from toeup.files.envelope import smooth
from toeup.files.notes import note
from toeup.files.resampling import RATE_HZ, count_ticks
from toeup.mwave.signal import Signal
from toeup.mwave.stimuli import find_stimuli
from toeup.mwave.windows import Windows

_LONGEST_RESPONSE_S = 0.05
_DECAY_RANGE_MS = (0.2, 30)
_BURST_PAUSE_PERIODS = 3.5
_LONGEST_SPIKE_MS = 4
_SPIKE_SHARE = 0.1  # of its steepest step
_SETTLED_SHARE = 0.02  # of the wave's height
_LATEST_END_MS = 40
_LOCKED_SIGMAS = 8  # noise alone spans about five


@dataclass(frozen=True)
class Burst:
    start_s: float
    stimuli: int
    peak_to_peak: float  # the mean of its M-waves
    norm: float


@dataclass(frozen=True)
class Evaluation:
    stimuli: np.ndarray  # sample numbers
    windows: Windows  # as used: the end moves up if stimuli follow quickly
    after_ms: np.ndarray
    mean_response: np.ndarray
    mean_artefact: np.ndarray
    m_wave: np.ndarray  # at the signal's rate, zero outside the windows
    time_s: np.ndarray  # 100 Hz
    envelope: np.ndarray
    bursts: list[Burst]


def _responses(signal: Signal, stimuli: np.ndarray, length: int) -> np.ndarray:
    return signal.values[stimuli[stimuli + length <= len(signal.values), None] + np.arange(length)]


def _fit(template: np.ndarray, responses: np.ndarray, quiet: np.ndarray) -> np.ndarray:
    """The template, scaled and offset to each response's quiet samples. Its size follows the pulse width."""
    basis = np.column_stack([template, np.ones(len(template))])
    return (basis @ np.linalg.lstsq(basis[quiet], responses[:, quiet].T)[0]).T


def _decay_template(after_ms: np.ndarray, mean_response: np.ndarray, quiet: np.ndarray) -> np.ndarray:
    def decay(log_ms: float) -> np.ndarray:
        return np.exp(-(after_ms - after_ms[quiet][0]).clip(min=0) / np.exp(log_ms))

    def misfit(log_ms: float) -> float:
        return np.sum((_fit(decay(log_ms), mean_response[None], quiet)[0] - mean_response)[quiet] ** 2)

    return decay(minimize_scalar(misfit, bounds=np.log(_DECAY_RANGE_MS)).x)


def _measured_template(weak: Signal, after_ms: np.ndarray) -> np.ndarray:
    stimuli = find_stimuli(weak)
    length = _epoch_samples(weak, stimuli)
    mean = _responses(weak, stimuli, length).mean(axis=0)
    return np.interp(after_ms, np.arange(length) * 1000 / weak.rate_hz, mean)


def _epoch_samples(signal: Signal, stimuli: np.ndarray) -> int:
    # Each response stops short of the next stimulus, whose first edge may be found a little late.
    room = (
        signal.sweep_samples - stimuli[0]
        if signal.sweep_samples
        else np.median(np.diff(stimuli)) - 0.001 * signal.rate_hz
    )
    return int(min(room, _LONGEST_RESPONSE_S * signal.rate_hz))


def _group(signal: Signal, stimuli: np.ndarray) -> np.ndarray:
    """The first stimulus of each burst but the first. A sweep is a burst of its own."""
    if signal.sweep_samples:
        return np.arange(1, len(stimuli))
    intervals = np.diff(stimuli) / np.median(np.diff(stimuli))
    if skipped := int(np.sum((intervals > 1.5) & (intervals < _BURST_PAUSE_PERIODS))):
        note(f"{signal.path}: no stimulus where one was due in {skipped} place(s); if given, the norm is low")
    return np.flatnonzero(intervals > _BURST_PAUSE_PERIODS) + 1


def _bursts(
    starts_s: np.ndarray, firsts: np.ndarray, heights: np.ndarray, time_s: np.ndarray, envelope: np.ndarray
) -> list[Burst]:
    # The filter spreads a burst out, so each owns the envelope up to the middle of the pauses around it.
    shares = np.split(
        np.abs(envelope), np.searchsorted(time_s, (starts_s[firsts] + starts_s[firsts - 1]) / 2)
    )
    return [
        Burst(times[0], len(times), sizes.mean(), share.sum() * sizes.any())
        for times, sizes, share in zip(
            np.split(starts_s, firsts), np.split(heights, firsts), shares, strict=True
        )
    ]


def _masks(windows: Windows, after_ms: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Where the M-wave may be, and where only the artefact's tail is."""
    inside = (after_ms >= windows.onset_ms) & (after_ms <= windows.end_ms)
    return inside, (after_ms >= windows.blank_ms) & ~inside


def _widened(windows: Windows, after_ms: np.ndarray, mean_response: np.ndarray) -> Windows:
    """To pass a spike that outlasts the blanking, and to hold a wave that outlasts the window."""
    steps = np.abs(np.diff(mean_response[after_ms <= _LONGEST_SPIKE_MS]))
    later_ms = max(
        0, after_ms[np.flatnonzero(steps >= _SPIKE_SHARE * steps.max())[-1] + 1] - windows.blank_ms
    )
    blank_ms, onset_ms = windows.blank_ms + later_ms, windows.onset_ms + later_ms
    wave = mean_response[after_ms >= onset_ms] - np.median(mean_response[after_ms >= 0.9 * after_ms[-1]])
    stirring_ms = after_ms[after_ms >= onset_ms][np.abs(wave) > _SETTLED_SHARE * np.ptp(wave)]
    end_ms = min(stirring_ms.max(initial=0), _LATEST_END_MS)
    return Windows(blank_ms, onset_ms, max(windows.end_ms, end_ms))


def _is_high_passed(signal: Signal, stimuli: np.ndarray, mean_response: np.ndarray) -> bool:
    """Such a filter pays back each response's area, with a slow rebound that lasts until the next."""
    lead = round(0.001 * signal.rate_hz)
    starts = stimuli[stimuli >= lead] - lead
    whole = (
        _responses(signal, starts, len(mean_response) + lead).mean(axis=0) if len(starts) else mean_response
    )
    whole = whole - np.median(signal.values[: max(stimuli[0] - lead, 1)])
    late = whole[len(whole) * 3 // 5 :]
    return abs(whole.sum()) < 0.03 * np.abs(whole).sum() and np.ptp(late) > 0.02 * np.ptp(
        whole[lead * (1 + _LONGEST_SPIKE_MS) :]
    )


def _locked(cleaned: np.ndarray, inside: np.ndarray, firsts: np.ndarray) -> np.ndarray:
    """For each response, whether its burst's mean stands out of what is not locked to the stimuli."""
    late = cleaned[:, -cleaned.shape[1] // 3 :]
    noise = late.var(axis=0, ddof=1).mean() ** 0.5 if len(late) > 1 else late.std()
    return np.concatenate(
        [
            [np.ptp(burst.mean(axis=0)) > noise * max(1, _LOCKED_SIGMAS / len(burst) ** 0.5)] * len(burst)
            for burst in np.split(cleaned[:, inside], firsts)
        ]
    )


def evaluate(signal: Signal, windows: Windows | None = None, weak: Signal | None = None) -> Evaluation:
    """`weak` is a recording with the same electrodes below the motor threshold.

    Without `windows`, the usual ones are widened as the response needs.
    """
    stimuli = find_stimuli(signal)
    length = _epoch_samples(signal, stimuli)
    after_ms = np.round(np.arange(length) * 1000 / signal.rate_hz, 4)
    if after_ms[-1] < 2 * _LONGEST_SPIKE_MS:
        raise ToeupError(
            f"{signal.path} ends {after_ms[-1]:.2g} ms after each stimulus; export longer sweeps"
        )
    responses = _responses(signal, stimuli, length)
    stimuli, mean_response = stimuli[: len(responses)], responses.mean(axis=0)
    firsts = _group(signal, stimuli)
    windows = windows or _widened(Windows(), after_ms, mean_response)
    windows = Windows(windows.blank_ms, windows.onset_ms, min(windows.end_ms, 0.9 * after_ms[-1]))
    inside, quiet = _masks(windows, after_ms)
    early = np.sum(quiet & (after_ms < windows.onset_ms))
    if windows.blank_ms <= 0 or inside.sum() < 3 or early < 2:
        raise ToeupError(
            "the artefact cannot be fitted: keep 0 < --blank-ms < --onset-ms < --end-ms, "
            f"at least two samples ({2000 / signal.rate_hz:.2g} ms) apart"
        )
    if early == 2 and not weak:
        note(f"{signal.path}: any decay fits the two samples before the M-wave; --template is safer")
    template = _measured_template(weak, after_ms) if weak else _decay_template(after_ms, mean_response, quiet)
    artefacts = _fit(template, responses, quiet)
    cleaned = responses - artefacts
    locked = _locked(cleaned, inside, firsts)
    if not locked.all():
        where = f"in {np.sum(~locked[[0, *firsts]])} burst(s) " * bool(locked.any())
        note(f"{signal.path}: {where}nothing is locked to the stimuli, so the M-wave's size is given as 0")
    if locked.any() and _is_high_passed(signal, stimuli, mean_response):
        note(
            f"{signal.path} seems high-pass filtered, which smears the artefact into the M-wave; "
            "compare its sizes only with files filtered alike, or export the unfiltered signal"
        )
    elif locked.any() and np.abs(cleaned.mean(axis=0)[quiet]).max() > 0.05 * np.ptp(
        cleaned.mean(axis=0)[inside]
    ):
        note(
            f"{signal.path}: what remains outside the M-wave's window is over 5% of the M-wave; look at the "
            "figure, then change --blank-ms, --onset-ms or --end-ms, or give --template"
        )
    waves = cleaned[:, inside] * locked[:, None]
    m_wave = np.zeros(len(signal.values))
    m_wave[stimuli[:, None] + np.flatnonzero(inside)] = waves
    elapsed_s = np.arange(count_ticks(0, (len(m_wave) - 1) / signal.rate_hz)) / RATE_HZ
    fine = smooth(np.abs(m_wave), signal.rate_hz, order=6)
    envelope = np.interp(elapsed_s * signal.rate_hz, np.arange(len(fine)), fine)
    time_s = signal.start_s + elapsed_s
    bursts = _bursts(
        signal.start_s + stimuli / signal.rate_hz, firsts, np.ptp(waves, axis=1), time_s, envelope
    )
    if signal.sweep_samples:
        # Sweeps were not recorded end to end, so none takes a share of its neighbour's envelope.
        norms = np.abs(waves).sum(axis=1) * RATE_HZ / signal.rate_hz
        bursts = [replace(burst, norm=norm) for burst, norm in zip(bursts, norms, strict=True)]
    return Evaluation(
        stimuli, windows, after_ms, mean_response, artefacts.mean(axis=0), m_wave, time_s, envelope, bursts
    )
