"""Shank signals scripted from first principles, as a check that owes nothing to the simulator.

Each has a sensor's six columns along forward, up and right. A position is complex: forward + up * 1j.
"""

import numpy as np

GRAVITY_M_S2 = 9.81


def times_s(duration_s):
    return np.arange(round(duration_s * 100)) / 100


def ease(share):
    share = np.clip(share, 0, 1)
    return share**3 * (10 - 15 * share + 6 * share**2)


def sensed(tilt_deg, position_m=0):
    """With no position, gravity turns to match the tilt and nothing else is felt."""
    tilt = np.radians(tilt_deg)
    acceleration = np.gradient(np.gradient(position_m + 0j * tilt, edge_order=2), edge_order=2) * 1e4
    force = (acceleration + GRAVITY_M_S2 * 1j) * np.exp(-1j * tilt)
    nil = 0 * tilt
    return np.column_stack([force.real, force.imag, nil, nil, nil, np.gradient(tilt_deg) * 100])


def worn(motion, mounting):
    """In the axes of a mounted sensor, with its bias and some noise."""
    axes = np.array([mounting.forward, mounting.up, mounting.right]) / 4096
    noise = np.random.default_rng(0).normal(0, [0.04] * 3 + [0.4] * 3, motion.shape)
    return np.hstack([motion[:, :3] @ axes, motion[:, 3:] @ axes + np.array(mounting.bias) / 16]) + noise


def still(duration_s, tilt_deg=0):
    return sensed(0 * times_s(duration_s) + tilt_deg)


def leaning(start_deg, end_deg, duration_s):
    """Turning about a planted ankle."""
    tilt_deg = start_deg + (end_deg - start_deg) * ease(times_s(duration_s) / duration_s)
    return sensed(tilt_deg, 0.3j * np.exp(1j * np.radians(tilt_deg)))


def swinging(angle_deg, rate_hz, below_knee_m, duration_s=8):
    """At full speed from the first sample, and forward first if the angle is positive."""
    tilt_deg = angle_deg * np.sin(2 * np.pi * rate_hz * times_s(duration_s))
    return sensed(tilt_deg, -1j * below_knee_m * np.exp(1j * np.radians(tilt_deg)))


def heel_tapping(angle_deg, rate_hz):
    height = (1 - np.cos(2 * np.pi * rate_hz * times_s(8))) / 2
    return sensed(-angle_deg * height, (0.01 + 0.04j) * height)


def pedalling(rate_hz, hip_m=-0.2 + 0.72j, duration_s=15):
    """A shank between a fixed hip and a crank, which starts after 2 s. Unlike the simulator's, it travels."""
    crank = -2 * np.pi * np.cumsum(rate_hz * np.clip(times_s(duration_s) - 2, 0, 1)) / 100
    ankle = 0.17 * np.exp(1j * crank) + (-0.13 + 0.07j) * np.exp(1j * np.radians(15 * np.cos(crank) - 20))
    reach = ankle - hip_m
    knee = hip_m + 0.43 * np.exp(1j * (np.angle(reach) + np.arccos(abs(reach) / 0.86)))
    return sensed(np.angle((knee - ankle) / 1j, deg=True), 0.7 * knee + 0.3 * ankle)


def sideways(motion):
    """The same movement across the line of walking."""
    return motion[:, [2, 1, 0, 5, 4, 3]] * [-1, 1, 1, -1, 1, 1]


def side_steps(count):
    """The leg swings out from the hip, and the body then follows over the planted foot."""
    time_s = times_s(1.3 * count)
    stride, phase_s = np.divmod(time_s, 1.3)
    out, over = ease(phase_s / 0.45), ease((phase_s - 0.55) / 0.6)
    tilt = np.radians(18) * (out - over)
    ankle_m = 0.28 * (stride + out) + 0.03j * np.sin(np.pi * out) ** 2
    return sideways(sensed(np.degrees(tilt), ankle_m + 0.3j * np.exp(1j * tilt)))


def knee_rocking(angle_deg, rate_hz, pause_s=0):
    """Seated, with the foot planted."""
    phase_s = times_s(25) % (1 / rate_hz + pause_s)
    tilt_deg = angle_deg * np.sin(np.pi * np.minimum(phase_s * rate_hz, 1)) ** 2
    return sideways(sensed(tilt_deg, 0.3j * np.exp(1j * np.radians(tilt_deg))))
