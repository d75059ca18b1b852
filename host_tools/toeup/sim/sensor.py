"""An inertial sensor strapped to the shank or the foot. Its readings are differences of its own path."""

from __future__ import annotations

import cmath
import math
import random
from typing import NamedTuple

from toeup.sim.ankle import GRAVITY_M_S2
from toeup.sim.body import TICK_S
from toeup.sim.patient import Patient

AXES = ("forward", "left", "up")

_RAD = math.pi / 180
_NOISE_M_S2, _NOISE_DPS = 0.04, 0.15
_BIAS_M_S2, _BIAS_DPS = 0.08, 1.5
_NOISE_DRAWS = 4096  # drawn once and picked from at random, which is far quicker


class Site(NamedTuple):
    """Where a sensor sits, from the ankle, and how it rings there after an impact of size 1."""

    place_m: complex
    ring_hz: float
    ring_s: float
    ring_deg: float
    ring_m: complex


SHANK = Site(0.04 + 0.30j, 13, 0.06, 0.7, -0.0008 + 0.0015j)
FOOT = Site(0.10 - 0.01j, 24, 0.025, 0.3, 0.0005 + 0.0015j)


def _random_axes(rng: random.Random) -> list[list[float]]:
    parts = [rng.gauss(0, 1) for _ in range(4)]
    w, x, y, z = (part / math.hypot(*parts) for part in parts)
    return [
        [1 - 2 * (y * y + z * z), 2 * (x * y - z * w), 2 * (x * z + y * w)],
        [2 * (x * y + z * w), 1 - 2 * (x * x + z * z), 2 * (y * z - x * w)],
        [2 * (x * z - y * w), 2 * (y * z + x * w), 1 - 2 * (x * x + y * y)],
    ]


class Sensor:
    def __init__(self, site: Site, patient: Patient, rng: random.Random) -> None:
        self._site, self._random = site, rng.random
        # Each of the sensor's axes, in the segment's: forward, left, up.
        self._axes = _random_axes(rng)
        if patient.mounting == "aligned":
            self._axes = [[1, 0, 0], [0, 1, 0], [0, 0, 1]]
        self._mirror = 1 if patient.side == "right" else -1
        self._bias = [rng.gauss(0, size * patient.noise) for size in [_BIAS_M_S2] * 3 + [_BIAS_DPS] * 3]
        self._noise = [rng.gauss(0, patient.noise) for _ in range(_NOISE_DRAWS + 6)]
        self._ring_step = cmath.exp(complex(-1 / site.ring_s, math.tau * site.ring_hz) * TICK_S)
        self._ring = 0j
        self._eversion_deg = 0.0
        self.worn = True
        self._last = (site.place_m, 0j, 0.0, 0.0, 0.0)

    def knock(self, size: float) -> None:
        self._ring += size

    def turn_strap(self, angle_deg: float, about: str = "up") -> None:
        """Turn the sensor about one of the segment's axes."""
        cos, sin = math.cos(angle_deg * _RAD), math.sin(angle_deg * _RAD)
        i, j = {"forward": (1, 2), "left": (0, 2), "up": (0, 1)}[about]
        for axis in self._axes:
            axis[i], axis[j] = axis[i] * cos - axis[j] * sin, axis[i] * sin + axis[j] * cos

    def read(
        self,
        ankle_m: complex,
        pitch_deg: float,
        roll_deg: float,
        heading_deg: float,
        eversion_deg: float = 0.0,
    ) -> list[float]:
        """Move to the segment's new pose. The reading is the mean over the tick, so it is 5 ms old."""
        site = self._site
        self._ring *= self._ring_step
        ring = self._ring.imag
        place_m = ankle_m + (site.place_m + ring * site.ring_m) * cmath.rect(1, pitch_deg * _RAD)
        pitch_deg += ring * site.ring_deg
        roll_deg *= self._mirror
        heading_deg = (heading_deg + 2 * ring * site.ring_deg) * self._mirror

        last_m, last_m_s, last_pitch, last_roll, last_heading = self._last
        velocity_m_s = (place_m - last_m) / TICK_S
        self._last = (place_m, velocity_m_s, pitch_deg, roll_deg, heading_deg)
        felt = (velocity_m_s - last_m_s) / TICK_S + GRAVITY_M_S2 * 1j
        turning_dps = (heading_deg - last_heading) / TICK_S
        sideways = velocity_m_s.real * turning_dps * _RAD

        # From the walker's axes to the segment's: undo the roll, then the pitch.
        roll = (roll_deg + last_roll) * _RAD / 2
        cos, sin = math.cos(roll), math.sin(roll)
        unpitch = cmath.rect(1, -(pitch_deg + last_pitch) * _RAD / 2)
        force = complex(felt.real, felt.imag * cos - sideways * sin) * unpitch
        spin = complex((roll_deg - last_roll) / TICK_S, turning_dps * cos) * unpitch
        ax, ay, az = force.real, sideways * cos + felt.imag * sin, force.imag
        gx, gy, gz = spin.real, turning_dps * sin - (pitch_deg - last_pitch) / TICK_S, spin.imag

        if eversion_deg or self._eversion_deg:
            # A right foot that rolls out raises its right edge, which turns it backwards about `forward`.
            unroll = cmath.rect(1, self._mirror * (eversion_deg + self._eversion_deg) * _RAD / 2)
            force, spin = complex(ay, az) * unroll, complex(gy, gz) * unroll
            ay, az, gy, gz = force.real, force.imag, spin.real, spin.imag
            gx -= self._mirror * (eversion_deg - self._eversion_deg) / TICK_S
            self._eversion_deg = eversion_deg

        if not self.worn:
            ax, ay, az, gx, gy, gz = 0, 0, GRAVITY_M_S2, 0, 0, 0

        (xx, xy, xz), (yx, yy, yz), (zx, zy, zz) = self._axes
        first = int(self._random() * _NOISE_DRAWS)
        noise, bias = self._noise[first : first + 6], self._bias
        return [
            xx * ax + xy * ay + xz * az + bias[0] + noise[0] * _NOISE_M_S2,
            yx * ax + yy * ay + yz * az + bias[1] + noise[1] * _NOISE_M_S2,
            zx * ax + zy * ay + zz * az + bias[2] + noise[2] * _NOISE_M_S2,
            xx * gx + xy * gy + xz * gz + bias[3] + noise[3] * _NOISE_DPS,
            yx * gx + yy * gy + yz * gz + bias[4] + noise[4] * _NOISE_DPS,
            zx * gx + zy * gy + zz * gz + bias[5] + noise[5] * _NOISE_DPS,
        ]
