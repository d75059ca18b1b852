"""All that the rest of toeup knows of a wearer. Another leg model plugs in by implementing `Leg`."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Protocol

from toeup.body import Body

TICK_S = 0.01
LANDING_S = 0.1


@dataclass
class Stride:
    """What really happened from one mid-stance to the next. Times are on the body's clock."""

    number: int  # from 1
    kind: str  # walk, start, stop, turn, shuffle, ramp, stairs, stumble, stiff or recorded
    start_s: float
    toe_off_s: float
    swing_start_s: float  # the shank starts to swing forward
    mid_swing_s: float  # it swings fastest
    heel_strike_s: float
    end_s: float
    peak_pitch_deg: float = float("-inf")  # from mid-swing on
    min_clearance_mm: float = float("inf")  # below zero, the toe is pressed into the floor
    charge_uc: float = 0.0  # of one phase of each pulse
    weak: bool = False  # the muscle happened to answer poorly
    pitch_deg: list[float] = field(default_factory=list)  # each tick after start_s, if asked for
    # The ankle's angle is toe pitch less the shank's tilt, so it is 0 in quiet standing.
    mid_swing_ankle_deg: float = float("nan")
    landing_ankle_deg: float = float("nan")  # its mean over the last LANDING_S of the swing
    ankle_deg: list[float] = field(default_factory=list)  # as `pitch_deg`

    @property
    def scuffed(self) -> bool:
        return self.min_clearance_mm <= 0


class Leg(Body, Protocol):
    """A body that knows the truth about its own walking."""

    @property
    def strides(self) -> Sequence[Stride]:
        """The latest finished strides, oldest first."""
