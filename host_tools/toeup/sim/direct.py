"""The firmware's sensing, controller and gate wired straight to a leg, for studies too long for the shim."""

from __future__ import annotations

from collections import deque
from typing import Any, cast

from fes import safety
from fes.control.controller import Controller
from fes.control.network import Network
from fes.gait.calibration import Calibrator
from fes.gait.mounting import Mounting
from fes.gait.pitch import PitchFilter
from fes.settings import Settings
from toeup.body import Body, to_sample
from toeup.bundled import WEIGHTS
from toeup.errors import ToeupError
from toeup.sim.body import TICK_S, Leg, Stride

STALLED_S = 600  # a leg that finishes no stride for this long has stopped walking

_TICK_US = 10_000
_CALIBRATION_TICKS = 6000
_LOAD_OHM = 1000


def calibrate(body: Body) -> tuple[Mounting, Mounting | None]:
    """The shank's and the foot's mountings, found by the firmware as `body` stands and then walks."""
    shank, foot = Calibrator(False), Calibrator(True)
    has_foot = False
    for _ in range(_CALIBRATION_TICKS):
        motions = body.step()
        has_foot = motions[1] is not None
        waiting = [(c, motion) for c, motion in zip((shank, foot), motions) if motion and not c.ready]
        if not waiting:
            break
        for calibrator, motion in waiting:
            calibrator.add(to_sample(motion))
    return shank.result(), foot.result() if has_foot else None


class _Electrodes:
    """Stands in for the bridge: a sound output stage that hands each pulse to the body."""

    def __init__(self, body: Body) -> None:
        self.now_us = -_TICK_US
        self._body = body
        self._current_ma = self._pulse_us = 0

    def enable(self, current_ma: int) -> None:
        self._current_ma = current_ma

    def disable(self) -> None:
        self._current_ma = 0

    def keep_alive(self) -> int:
        return 0  # no tick is ever missed

    def since_pulse_us(self) -> int:
        return self.now_us - self._pulse_us

    def pulse(self, width_us: int, lead_us: int) -> None:
        self._pulse_us = self.now_us + lead_us
        self._body.pulse(self._pulse_us / 1e6, width_us, self._current_ma)

    def current_ua(self) -> int:
        return self._current_ma * 1000

    def voltage_mv(self) -> int:
        return self._current_ma * _LOAD_OHM


class Direct:
    """A started unit on `leg`. Set `foot_lost` to withhold the foot's data."""

    def __init__(
        self,
        leg: Leg,
        settings: Settings,
        mountings: tuple[Mounting, Mounting | None],
        learned: dict[str, Any] | None = None,
        foot_delay_ticks: int = 0,
    ) -> None:
        shank, foot = mountings
        self.leg = leg
        self.settings = settings
        self.foot_lost = False
        self.controller = Controller(settings, Network(WEIGHTS.read_bytes()), shank, learned)
        self._electrodes = _Electrodes(leg)
        self.gate = safety.Gate(cast(Any, self._electrodes))
        self._filter = PitchFilter(foot) if foot else None
        self._frames = deque([(0, 0)] * foot_delay_ticks)
        self._pitch_cdeg = 0
        self.start()

    def start(self) -> None:
        self.gate.arm(self.settings, safety.CONTINUOUS if self.controller.continuous else safety.WALK)
        self.controller.start()

    def pause(self) -> None:
        self.gate.disarm()
        self.controller.pause()

    def tick(self) -> int:
        """Returns the width of the pulse begun on this tick, or 0."""
        shank, foot = self.leg.step()
        if shank is None:
            raise ToeupError("this leg has no shank sensor; the stimulator needs one")
        self._electrodes.now_us += _TICK_US
        flags = 0
        if self._filter and foot:
            self._frames.append((self._filter.update(to_sample(foot)), self._filter.flags))
            frame = self._frames.popleft()
            if not self.foot_lost:
                self._pitch_cdeg, flags = frame
        controller = self.controller
        wanted_us = controller.tick(to_sample(shank), self._pitch_cdeg, flags)
        width_us = self.gate.tick(wanted_us, controller.rate_dps16, controller.event)
        if width_us:
            controller.delivered(width_us)
        return width_us

    def run(self, seconds: float) -> None:
        for _ in range(round(seconds / TICK_S)):
            self.tick()

    def walk(self, strides: int) -> list[Stride]:
        """Run until the leg has finished this many more strides, and return them."""
        return [self._next_stride() for _ in range(strides)]

    def _next_stride(self) -> Stride:
        leg = self.leg
        last = leg.strides[-1] if leg.strides else None
        for _ in range(round(STALLED_S / TICK_S)):
            self.tick()
            if leg.strides and leg.strides[-1] is not last:
                return leg.strides[-1]
        raise ToeupError(f"the leg took no stride for {STALLED_S} s; give it a script with enough walking")
