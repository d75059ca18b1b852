"""What a simulated walk is judged by: toe pitch, or the ankle's angle."""

from typing import NamedTuple, Self

import numpy as np

from fes.settings import Settings
from toeup.sim.simulation import Outcome


class Target(NamedTuple):
    at_ankle: bool
    angle_deg: float

    @classmethod
    def of(cls, settings: Settings) -> Self:
        at_ankle = settings.aims_at_ankle()
        return cls(at_ankle, (settings.target_ankle_deg if at_ankle else settings.target_pitch_deg) / 10)

    def reached_deg(self, outcome: Outcome) -> list[float]:
        return [each.landing_ankle_deg if self.at_ankle else each.peak_pitch_deg for each in outcome.strides]

    def curves_deg(self, outcome: Outcome) -> list[np.ndarray]:
        return outcome.ankle_deg if self.at_ankle else outcome.pitch_deg
