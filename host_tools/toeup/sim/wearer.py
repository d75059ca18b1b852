"""The simulated wearer: a script moves the leg, pulses drive the muscle, and the foot does what it must."""

from __future__ import annotations

import itertools
from collections import deque
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

from toeup.sim.actor import Actor
from toeup.sim.ankle import Ankle
from toeup.sim.body import LANDING_S, TICK_S, Stride
from toeup.sim.muscle import Muscle, recruited
from toeup.sim.patient import TYPICAL, Patient
from toeup.sim.pose import Pose
from toeup.sim.resting import stand
from toeup.sim.walking import walk

if TYPE_CHECKING:
    from toeup.sim.actor import Activity

_STRIDES_KEPT = 10_000
_SCUFF_KNOCK = 0.4


class Wearer:
    """A `Leg`. Without a script it stands for 3 s and then walks for ever; after a script it stands."""

    def __init__(
        self,
        patient: Patient = TYPICAL,
        seed: int = 0,
        script: Iterable[Activity] | None = None,
        curves: bool = False,
    ) -> None:
        self.strides: list[Stride] = []
        self.finished = False  # the script has run out
        self.muscle = Muscle()
        self._actor = Actor(patient, seed)
        self._ankle = Ankle()
        self._curves = curves
        self._lately_deg: deque[float] = deque(maxlen=round(LANDING_S / TICK_S))
        self._poses = self._perform([stand(3), walk()] if script is None else script)

    @property
    def time_s(self) -> float:
        return self._actor.tick * TICK_S

    @property
    def pitch_deg(self) -> float:
        return self._ankle.pitch_deg

    @property
    def eversion_deg(self) -> float:
        return self._ankle.eversion_deg

    def pulse(self, start_s: float, width_us: float, current_ma: float) -> None:
        actor = self._actor
        share = min(1.0, actor.response * recruited(actor.patient, width_us, current_ma))
        self.muscle.excite(start_s + actor.patient.delay_ms / 1000, share)
        if actor.stride:
            actor.stride.charge_uc += width_us * current_ma / 1000

    def step(self) -> tuple[list[float], list[float]]:
        actor, ankle = self._actor, self._ankle
        pose = actor.pose = next(self._poses)
        actor.tick += 1
        now_s = actor.tick * TICK_S
        ankle.step(actor.patient, pose, self.muscle.step(actor.patient, now_s))
        if actor.stride:
            self._observe(actor.stride, pose, now_s)
        shank_deg, ankle_m, _, _, roll_deg, heading_deg, _, _, twist_deg = pose
        return (
            actor.shank.read(ankle_m, shank_deg, roll_deg, heading_deg + twist_deg),
            actor.foot.read(ankle_m, ankle.pitch_deg, roll_deg, heading_deg, ankle.eversion_deg),
        )

    def _perform(self, script: Iterable[Activity]) -> Iterator[Pose]:
        yield from itertools.chain.from_iterable(activity(self._actor) for activity in script)
        self.finished = True
        yield from stand()(self._actor)

    def _observe(self, stride: Stride, pose: Pose, now_s: float) -> None:
        ankle = self._ankle
        if now_s >= stride.mid_swing_s and ankle.pitch_deg > stride.peak_pitch_deg:
            stride.peak_pitch_deg = ankle.pitch_deg
        ankle_deg = ankle.pitch_deg - pose.shank_deg
        self._lately_deg.append(ankle_deg)
        if abs(now_s - stride.mid_swing_s) < TICK_S / 2:
            stride.mid_swing_ankle_deg = ankle_deg
        if abs(now_s - stride.heel_strike_s) < TICK_S / 2:
            stride.landing_ankle_deg = sum(self._lately_deg) / len(self._lately_deg)
        if pose.clearing:
            if ankle.clearance_m <= 0 and not stride.scuffed:
                self._actor.foot.knock(_SCUFF_KNOCK)
            stride.min_clearance_mm = min(stride.min_clearance_mm, ankle.clearance_m * 1000)
        if self._curves:
            stride.pitch_deg.append(ankle.pitch_deg)
            stride.ankle_deg.append(ankle_deg)
        if now_s >= stride.end_s:
            self._actor.stride = None
            self.strides.append(stride)
            del self.strides[:-_STRIDES_KEPT]
