"""What makes one simulated wearer differ from another. docs/simulator.md explains each trait."""

from __future__ import annotations

import math
import random
from dataclasses import dataclass, field, replace
from typing import Any


def _trait(default: float, low: float, high: float) -> Any:
    return field(default=default, metadata={"range": (low, high)})


def _choice(*words: str) -> Any:
    return field(default=words[0], metadata={"words": words})


@dataclass(frozen=True)
class Patient:
    """The defaults are the patient named `typical`. Pulse widths hold at 30 mA."""

    strength_nm: float = _trait(21.5, 1, 60)  # with every fibre recruited, at 50 Hz
    motor_threshold_us: float = _trait(76, 20, 300)  # recruits the first fibre
    recruitment_us: float = _trait(155, 20, 600)  # this much more recruits 63%
    tolerance_us: float = _trait(200, 30, 400)
    delay_ms: float = _trait(30, 0, 100)
    fatigue_s: float = _trait(150, 10, 100_000)
    recovery_s: float = _trait(120, 10, 3600)
    stiffness_nm_deg: float = _trait(0.54, 0.1, 2)  # at 10 degrees of dorsiflexion
    spasticity_nm: float = _trait(0.5, 0, 6)  # for each 100 deg/s of stretch
    stride_s: float = _trait(1.4, 0.7, 3.5)
    swing_share: float = _trait(0.31, 0.18, 0.4)
    sweep_deg: float = _trait(58, 15, 80)  # of the shank, in a swing
    lift_mm: float = _trait(25, 5, 100)  # the toe clearance that a healthy ankle would have
    variation: float = _trait(1, 0, 3)  # multiple of the usual, from stride to stride
    weak_share: float = _trait(0.04, 0, 0.5)  # of strides
    noise: float = _trait(1, 0.2, 10)  # multiple of the usual, bias too
    side: str = _choice("right", "left")
    mounting: str = _choice("random", "aligned")  # aligned: x forward, y left, z up
    eversion_deg_nm: float = _trait(0, -3, 3)  # how far the pads' placement rolls the foot out, for each N m


TYPICAL = Patient()
PATIENTS = {
    "typical": TYPICAL,
    "strong": replace(TYPICAL, strength_nm=30, stiffness_nm_deg=0.4),
    "weak": replace(TYPICAL, strength_nm=12),
    "stiff": replace(TYPICAL, stiffness_nm_deg=1.0),
    "spastic": replace(TYPICAL, spasticity_nm=3, stiffness_nm_deg=0.6),
    "slow": replace(TYPICAL, stride_s=2.4, sweep_deg=50),
    "fast": replace(TYPICAL, stride_s=0.95, sweep_deg=66),
    "fatiguing": replace(TYPICAL, fatigue_s=30),
    "rolling": replace(TYPICAL, eversion_deg_nm=0.6),
}


def draw_cohort(count: int, seed: int) -> list[Patient]:
    """Wearers drawn at random. A longer cohort begins with the shorter one of the same seed."""
    rng = random.Random(f"cohort {seed}")
    return [_draw(rng) for _ in range(count)]


def _draw(rng: random.Random) -> Patient:
    def spread(low: float, high: float) -> float:
        return math.exp(rng.uniform(math.log(low), math.log(high)))

    threshold_us = rng.uniform(50, 130)
    recruitment_us = threshold_us * spread(1.1, 2.1)
    stride_s = spread(0.9, 2.5)
    return Patient(
        strength_nm=rng.uniform(13, 29),
        motor_threshold_us=threshold_us,
        recruitment_us=recruitment_us,
        tolerance_us=min(400, threshold_us + recruitment_us * rng.uniform(0.8, 1.4)),
        delay_ms=rng.uniform(10, 50),
        fatigue_s=spread(30, 300),
        stiffness_nm_deg=min(1.0, max(0.2, rng.gauss(0.54, 0.19))),
        spasticity_nm=3 * rng.random() ** 2,
        stride_s=stride_s,
        swing_share=rng.uniform(0.26, 0.34),
        # Slow walkers take shorter steps.
        sweep_deg=64 * stride_s**-0.3 * rng.uniform(0.85, 1.15),
        lift_mm=rng.uniform(20, 35),
        variation=spread(0.7, 1.4),
        weak_share=rng.uniform(0, 0.08),
        noise=spread(0.5, 3),
        side=rng.choice(("left", "right")),
    )
