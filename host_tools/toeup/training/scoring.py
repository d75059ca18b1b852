"""Runs the firmware's network over trials, and scores it against their envelopes."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fes.control.network import Network
from toeup.files.emg import Trial
from toeup.training.examples import unit_envelopes
from toeup.training.inputs import ONE, to_dps16


class Score(NamedTuple):
    subject: str
    r: float
    mse: float  # with the subject's largest envelope as 1
    rows: int


def predict(network: Network, shank_dps: np.ndarray) -> np.ndarray:
    """The output, 0 to 1, for each sample of one trial; NaN while history is lacking."""
    network.reset()
    levels = np.full(len(shank_dps), np.nan)
    for i, rate in enumerate(to_dps16(shank_dps)):
        level = network.update(rate)
        if not network.wait:
            levels[i] = level / ONE
    return levels


def score(weights: bytes, trials: Sequence[Trial]) -> Score:
    """How well a weights file predicts one subject's trials, taken together."""
    network = Network(weights)
    predicted = np.hstack([predict(network, trial.shank_dps) for trial in trials])
    known = ~np.isnan(predicted)
    predicted, measured = predicted[known], np.hstack(unit_envelopes(trials))[known]
    # A flat line follows nothing.
    r = np.corrcoef(predicted, measured)[0, 1] if np.ptp(predicted) and np.ptp(measured) else 0
    return Score(trials[0].subject, float(r), float(np.mean((predicted - measured) ** 2)), len(measured))
