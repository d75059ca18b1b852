"""Other people's orientation filters, as yardsticks for the firmware's toe pitch."""

import imufusion
import numpy as np
from vqf import VQF, offlineVQF

from fes.gait.mounting import Mounting
from fes.gait.pitch import UNUSUAL, PitchFilter
from toeup.body import to_sample
from toeup.replay import CALIBRATION_TICKS
from toeup.shim import provision
from toeup.shim.imu import GRAVITY_M_S2

_TICK_S = 0.01
_GYRO_WEIGHT = 0.98
_LANDING_TICKS = 10


def _up(quaternions: np.ndarray) -> np.ndarray:
    w, x, y, z = quaternions.T
    return np.column_stack([2 * (x * z - w * y), 2 * (y * z + w * x), 1 - 2 * (x * x + y * y)])


def _vqf(acceleration: np.ndarray, rate_dps: np.ndarray) -> np.ndarray:
    return _up(VQF(_TICK_S).updateBatch(np.radians(rate_dps), acceleration)["quat6D"])


def _imufusion(acceleration: np.ndarray, rate_dps: np.ndarray) -> np.ndarray:
    ahrs = imufusion.Ahrs()
    ahrs.set_sample_period(_TICK_S)
    ups = []
    for acceleration_g, rate in zip(acceleration / GRAVITY_M_S2, rate_dps, strict=True):
        ahrs.update_no_magnetometer(rate, acceleration_g)
        ups.append(np.array(ahrs.get_gravity()))
    return np.array(ups)


def _textbook(acceleration: np.ndarray, rate_dps: np.ndarray) -> np.ndarray:
    pitch_deg, pitches_deg = 0.0, []
    leans_deg = np.degrees(np.arctan2(acceleration[:, 0], acceleration[:, 2]))
    for lean_deg, toe_down_dps in zip(leans_deg, rate_dps[:, 1], strict=True):
        pitch_deg = _GYRO_WEIGHT * (pitch_deg - toe_down_dps * _TICK_S) + (1 - _GYRO_WEIGHT) * lean_deg
        pitches_deg.append(pitch_deg)
    return np.array(pitches_deg)


def other_pitches_deg(foot: np.ndarray) -> dict[str, np.ndarray]:
    """Each filter runs with its defaults, and is given the firmware's calibration: axes and gyro bias."""
    mounting = provision.mounting(foot[:CALIBRATION_TICKS].tolist(), "foot")
    forward, right, up = (np.array(mounting[name]) / 4096 for name in ("forward", "right", "up"))
    to_foot = np.column_stack([forward, -right, up])
    motion = foot[:, :3] @ to_foot, (foot[:, 3:] - np.array(mounting["bias"]) / 16) @ to_foot
    return {
        "VQF": np.degrees(np.arcsin(_vqf(*motion)[:, 0].clip(-1, 1))),
        "imufusion": np.degrees(np.arcsin(_imufusion(*motion)[:, 0].clip(-1, 1))),
        "textbook 0.98": _textbook(*motion),
    }


def peak_score(foot: np.ndarray, swings: list[tuple[int, int, int]]) -> tuple[float, float]:
    """The median of our peak less offline VQF's, both from the calibrated zero, and the share `UNUSUAL`."""
    mounting = Mounting.from_dict(provision.mounting(foot[:CALIBRATION_TICKS].tolist(), "foot"))
    pitch = PitchFilter(mounting)
    ours_cdeg, flags = np.array(
        [(pitch.update(to_sample(row)) + pitch.sole.zero_cdeg, pitch.flags) for row in foot.tolist()]
    ).T
    rate = np.radians(foot[:, 3:] - np.array(mounting.bias) / 16)
    up = _up(
        offlineVQF(np.ascontiguousarray(rate), np.ascontiguousarray(foot[:, :3]), None, _TICK_S)["quat6D"]
    )
    theirs_deg = np.degrees(np.arcsin((up @ mounting.forward / 4096).clip(-1, 1)))
    spans = [slice(peak, end + _LANDING_TICKS) for _, peak, end in swings]
    errors_deg = [ours_cdeg[span].max() / 100 - theirs_deg[span].max() for span in spans]
    return float(np.median(errors_deg)), float(np.mean([flags[end] & UNUSUAL > 0 for _, _, end in swings]))
