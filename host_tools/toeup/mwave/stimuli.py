"""Where the stimuli fall in raw EMG."""

import numpy as np
from scipy.signal import find_peaks

from toeup.errors import ToeupError
from toeup.files.notes import note
from toeup.mwave.signal import Signal

_SHORTEST_INTERVAL_S = 0.015


def _in_sweeps(signal: Signal) -> np.ndarray:
    """Every sweep has its stimulus at the same place, though a weak one may show no artefact."""
    sweeps = signal.values.reshape(-1, signal.sweep_samples)
    sharpness = np.abs(np.diff(sweeps, 2, prepend=sweeps[:, [0, 0]])).mean(axis=0)
    peak, back = int(sharpness.argmax()), round(0.002 * signal.rate_hz)
    first = max(0, peak - back)
    first += int((sharpness[first : peak + 1] > 0.2 * sharpness[peak]).argmax())
    # An M-wave alone is no sharper over one sample than its curvature over four would have it.
    bend = np.abs(sweeps[:, 8:] - 2 * sweeps[:, 4:-4] + sweeps[:, :-8]).mean(axis=0).max()
    if sharpness[peak] < max(10 * np.median(sharpness), bend / 10):
        note(f"{signal.path} shows no artefact, so each sweep was taken to begin at its stimulus")
        first = 0
    return first + signal.sweep_samples * np.arange(len(sweeps))


def find_stimuli(signal: Signal) -> np.ndarray:
    """Where each artefact begins. It is far sharper than an M-wave, even where it is no larger."""
    if signal.sweep_samples:
        return _in_sweeps(signal)
    sharpness = np.abs(np.diff(signal.values, 2, prepend=signal.values[[0, 0]]))
    peaks, found = find_peaks(
        sharpness, height=10 * np.median(sharpness), distance=round(_SHORTEST_INTERVAL_S * signal.rate_hz)
    )
    if len(peaks):
        peaks = peaks[found["peak_heights"] > 0.1 * np.percentile(found["peak_heights"], 90)]
    back = round(0.002 * signal.rate_hz)
    peaks = peaks[peaks >= back]
    before = sharpness[peaks[:, None] + np.arange(-back, 1)]
    stimuli = peaks - back + (before > 0.2 * before[:, -1:]).argmax(axis=1)
    intervals = np.diff(stimuli)
    if len(stimuli) < 4 or np.mean(np.abs(intervals - np.median(intervals)) <= back / 2 + 0.5) < 0.6:
        raise ToeupError(
            f"{signal.path} shows no regular stimulation artefacts in {signal.name}; "
            "give unfiltered EMG that was recorded during stimulation"
        )
    return stimuli
