"""Whatever wears the sensors: a simulated wearer, a recording, or another leg model."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Protocol

_COUNTS_M_S2 = 4096 / 9.80665


class Body(Protocol):
    """Something that wears the sensors and receives the pulses."""

    def step(self) -> tuple[Sequence[float] | None, Sequence[float] | None]:
        """Advance one tick, and return what the shank's and the foot's sensors feel.

        Each is ax, ay, az in m/s2 and gx, gy, gz in deg/s, in its own axes; None if there is no such sensor.
        """

    def pulse(self, start_s: float, width_us: float, current_ma: float) -> None:
        """Receive one biphasic pulse. The body's clock reads 0 at its first step."""


def to_sample(motion: Sequence[float]) -> list[int]:
    """A body's six floats in the firmware's units, clipped at 8 g and 2048 deg/s as a sensor would."""
    ax, ay, az, gx, gy, gz = motion
    sample = [round(ax * _COUNTS_M_S2), round(ay * _COUNTS_M_S2), round(az * _COUNTS_M_S2)]
    sample += round(gx * 16), round(gy * 16), round(gz * 16)
    if max(sample) > 32767 or min(sample) < -32768:
        return [min(32767, max(-32768, count)) for count in sample]
    return sample
