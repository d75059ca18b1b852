"""Units for the controller's tests: on the simulated wearer, and on a bench with a far simpler leg."""

import functools
import math
from collections import deque
from dataclasses import replace
from types import SimpleNamespace
from unittest import mock

from fes.control import controller
from fes.gait.events import HEEL_STRIKE, SWING_START
from fes.gait.mounting import Mounting
from fes.gait.pitch import VALID
from fes.settings import Settings
from toeup.sim.direct import Direct, calibrate
from toeup.sim.patient import TYPICAL
from toeup.sim.resting import stand
from toeup.sim.walking import walk
from toeup.sim.wearer import Wearer

FITTING = {"current_ma": "30", "threshold_us": "80", "tolerance_us": "200"}
STEADY = replace(TYPICAL, variation=0, weak_share=0, fatigue_s=100_000)
STRONG = replace(STEADY, strength_nm=32)


@functools.cache
def _mountings(patient, seed):
    return calibrate(Wearer(patient, seed))


def unit_on(patient, *script, seed=0, learned=None, foot_delay_ticks=0, **settings):
    """A started unit on a wearer who stands, follows `script`, and then walks on."""
    wearer = Wearer(patient, seed, [stand(3), *script, walk()])
    settings = Settings.from_dict({**FITTING, **settings})
    return Direct(wearer, settings, _mountings(patient, seed), learned, foot_delay_ticks)


def ankles(strides):
    return [stride.landing_ankle_deg for stride in strides]


def peaks(strides):
    return [stride.peak_pitch_deg for stride in strides]


class Bench:
    """The controller with scripted steps, a flat network, and an ankle that is a delay and a linear lag.

    It shares nothing with the simulator. `gain_deg` is the ankle's rise from threshold to tolerance.
    """

    def __init__(self, gain_deg=40, hanging_deg=-15, learned=None, **settings):
        self.gain_deg, self.hanging_deg = gain_deg, hanging_deg
        self.settings = Settings.from_dict({**FITTING, **settings})
        self.emg = 400
        motion = SimpleNamespace(tilt=0, rate=0, rising=0, rate_dps16=0)
        self.steps = steps = SimpleNamespace(
            lift=False,
            irregular=False,
            resume=mock.Mock(),
            motion=motion,
            habits=SimpleNamespace(swing_ticks=60, sweep=60 * 1600, standing=9 * 1600),
        )
        steps.update = lambda *_: self._event
        network = mock.NonCallableMock(level=lambda: self.emg)
        with mock.patch.object(controller, "StepDetector", return_value=steps):
            mounting = Mounting([], [], [], [], [6000, 60, 140])
            self.controller = controller.Controller(self.settings, network, mounting, learned)
        self.controller.running = True
        self.delivering = True
        self.pitch_deg = self._ankle_deg = 0.0
        self._on_the_way = deque([0] * 4)
        self._held_us = self._wait = 0

    def tick(self, lift, flags=VALID, pitch_deg=None):
        self._event = 0 if lift == self.steps.lift else SWING_START if lift else HEEL_STRIKE
        self.steps.lift = lift
        pitch_deg = self.pitch_deg if pitch_deg is None else pitch_deg
        width_us = self.controller.tick([0] * 6, round(100 * pitch_deg), flags)
        self._wait -= 1
        if self._wait <= 0:
            self._held_us = width_us * self.delivering
            if self._held_us:
                self._wait = 5
                self.controller.pulses += 1
        self._on_the_way.append(max(0, self._held_us - 80) / 120)
        drive = self._on_the_way.popleft()
        self._ankle_deg += (self.hanging_deg + self.gain_deg * drive - self._ankle_deg) / 8
        return width_us

    def stride(self, flags=lambda tick: VALID):
        """Sets `widths_us`, one for each tick of the swing, and returns the peak pitch."""
        self.widths_us, pitches_deg = [], []
        ticks = self.steps.habits.swing_ticks
        for tick in range(ticks):
            shank_deg = -13 - 30 * math.cos(math.pi * tick / ticks)
            self.steps.motion.tilt = round(1600 * (shank_deg + 9))
            self.steps.motion.rate_dps16 = round(
                16 * 3000 * math.pi / ticks * math.sin(math.pi * tick / ticks)
            )
            self.pitch_deg = shank_deg + self._ankle_deg
            pitches_deg.append(self.pitch_deg)
            self.widths_us.append(self.tick(True, flags(tick)))
        self.pitch_deg = min(0, self.pitch_deg)
        for tick in range(ticks, ticks + 80):
            self.tick(False, flags(tick))
        return max(pitches_deg)

    def walk(self, strides):
        return [self.stride() for _ in range(strides)]
