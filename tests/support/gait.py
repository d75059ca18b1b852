"""Feeds motion straight to the firmware's gait code."""

import functools
import math
from typing import NamedTuple

import numpy as np
from scipy.spatial.transform import Rotation

from fes.gait.calibration import Calibrator
from fes.gait.events import NAMES
from fes.gait.pitch import PitchFilter
from fes.gait.steps import StepDetector
from toeup.sim.patient import PATIENTS
from toeup.sim.resting import stand
from toeup.sim.walking import walk
from toeup.sim.wearer import Wearer
from toeup.studies.evaluate_runs import load
from toeup.studies.evaluate_scores import StepScore

# A stroke survivor's leg of each kind: hovering, stiff and weak, fast, and turned far out.
HARD_LEGS = ("pp01_left", "pp03_right", "pp04_left", "pp09_right")


class Walk(NamedTuple):
    shank: np.ndarray
    foot: np.ndarray
    strides: list


class Seen(NamedTuple):
    event: np.ndarray
    lift: np.ndarray
    moved: np.ndarray
    irregular: np.ndarray
    sign: np.ndarray
    away: np.ndarray  # from the calibrated axes


def samples(motion):
    return np.rint(motion * ([4096 / 9.80665] * 3 + [16] * 3)).clip(-32768, 32767).astype(int).tolist()


def calibrate(motion, foot=False):
    calibrator = Calibrator(foot)
    for sample in samples(motion[:2000]):
        calibrator.add(sample)
    return calibrator.result()


def filter_pitch(motion, mounting):
    """Pitch and flags on each tick."""
    pitch = PitchFilter(mounting)
    return np.array([(pitch.update(sample), pitch.flags) for sample in samples(motion)])


def watch(motion, mounting, look):
    """`look(detector, event)` on each tick."""
    steps = StepDetector(mounting)
    return [look(steps, steps.update(sample)) for sample in samples(motion)]


def detect(motion, mounting):
    def look(steps, event):
        away = max(angle_deg(getattr(steps.axes, name), getattr(mounting, name)) for name in ("right", "up"))
        return NAMES[event], steps.lift, steps.axes.moved, steps.irregular, steps.sign, away > 3

    return Seen(*map(np.array, zip(*watch(motion, mounting, look), strict=True)))


def angle_deg(a, b):
    cosine = sum(x * y for x, y in zip(a, b, strict=True)) / math.hypot(*a) / math.hypot(*b)
    return math.degrees(math.acos(max(-1, min(1, cosine))))


def turned(motion, mounting, axis, by_deg):
    """As felt by a sensor that has turned about one of the segment's axes."""
    turn = Rotation.from_rotvec(np.array(getattr(mounting, axis)) / 4096 * np.radians(by_deg)).as_matrix()
    bias_dps = np.array(mounting.bias) / 16
    return np.hstack([motion[:, :3] @ turn, (motion[:, 3:] - bias_dps) @ turn + bias_dps])


def stimulated(lift):
    """Lift, carried on for the default extension."""
    return np.convolve(lift, np.ones(15))[: len(lift)] > 0


def simulate(script, patient="typical"):
    wearer = Wearer(PATIENTS[patient], 3, script)
    rows = []
    while not wearer.finished:
        rows.append(wearer.step())
    return Walk(*np.array(rows).transpose(1, 0, 2), list(wearer.strides))


@functools.cache
def mountings(patient="typical"):
    """Of the shank and the foot, valid for any `simulate` of that patient."""
    shank, foot, _ = simulate([stand(3), walk(10)], patient)
    return calibrate(shank), calibrate(foot, foot=True)


def assert_targets(scores, lengths):
    """Given each leg's score, and its recording's length in ticks."""
    score = sum(scores, StepScore())
    assert np.mean(score.found) >= 0.995
    assert min(np.mean(one.found) for one in scores) >= 0.98
    # Two recordings end in mid-swing, so that swing has no reference. With them the aim of 0.5% is missed.
    cut_off = sum(
        tick > end - 30 for one, end in zip(scores, lengths, strict=True) for tick in one.extra_ticks
    )
    assert cut_off <= 2
    assert len(score.extra_ticks) - cut_off <= 0.005 * len(score.found)
    assert np.median(np.abs(score.mid_swing_ticks)) <= 3
    assert np.median(np.abs(score.heel_strike_ticks)) <= 5
    assert np.mean(score.covered) >= 0.98
    assert np.mean(score.first_covered) >= 0.8
    assert np.mean(score.quiet) >= 0.98


@functools.cache
def recorded(folder, name, seed=None):
    return load(next(folder.glob(f"*/{name}.csv")), seed)
