"""The firmware's shank unit on a leg, with no drivers between them: for studies too long for the shim."""

from __future__ import annotations

from collections import deque
from collections.abc import Sequence
from typing import Any, cast

from fes.control.controller import Controller
from fes.gait.calibration import Calibrator
from fes.gait.mounting import Mounting
from fes.safety import Gate
from fes.settings import Settings
from fes.store.memory import Memory
from fes.unit.foot_sensor import FootSensor
from fes.unit.shank import Shank
from toeup.body import Body, to_sample
from toeup.bundled import WEIGHTS
from toeup.errors import ToeupError
from toeup.sim.body import TICK_S, Leg, Stride

STALLED_S = 600  # a leg that finishes no stride for this long has stopped walking

_TICK_US = 10_000
_CALIBRATION_TICKS = 6000
_LOAD_OHM = 1000
_BATTERY_MV = 3900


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


class _Hardware:
    """Sound parts on a leg, in place of the panel, the bridge and the store."""

    def __init__(self, body: Body, records: dict[str, Any]) -> None:
        self.now_us = -_TICK_US
        self.locked = False
        self.load, self.save = records.get, records.__setitem__
        self._body = body
        self._current_ma = self._pulse_us = 0

    def test(self) -> str:
        return ""

    def is_overcharged(self) -> bool:
        return False

    def button_down(self) -> bool:
        return False

    def battery_mv(self) -> int:
        return _BATTERY_MV

    def minute(self) -> int:
        return max(0, self.now_us) // 60_000_000

    def set_minute(self, minute: int) -> None:
        pass

    def show(self, led: int, buzzer: int) -> None:
        pass

    def sleep(self) -> None:
        pass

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

    def current_ua(self, set_ma: int) -> int:
        return set_ma * 1000

    def voltage_mv(self, set_ma: int) -> int:
        return set_ma * _LOAD_OHM


class _Sensor:
    def __init__(self) -> None:
        self.sample = [0] * 6
        self.ok = True

    def read(self) -> bool:
        return self.ok


class _Memory(Memory):
    """Gives the unit the caller's own settings object."""

    def __init__(self, store: Any, settings: Settings) -> None:
        super().__init__(store)
        self._settings = settings

    def settings(self) -> Settings:
        return self._settings


class Direct:
    """A started unit on `leg`, with a wired foot sensor. Set `foot_lost` to withhold the foot's data."""

    def __init__(
        self,
        leg: Leg,
        settings: Settings,
        mountings: tuple[Mounting, Mounting | None],
        learned: dict[str, Any] | None = None,
        foot_delay_ticks: int = 0,
        weights: bytes | None = None,
    ) -> None:
        self.leg = leg
        self.settings = settings
        self.foot_lost = False
        calibration = {site: each.to_dict() for site, each in zip(("shank", "foot"), mountings) if each}
        self._hardware = _Hardware(leg, {"calibration": calibration, "learning": learned})
        self._shank, self._foot = _Sensor(), _Sensor()
        hardware, shank_imu, foot_imu = cast(Any, (self._hardware, self._shank, self._foot))
        self._delayed: deque[Sequence[float] | None] = deque([None] * foot_delay_ticks)
        memory = _Memory(hardware, settings)
        foot = FootSensor(foot_imu, memory) if mountings[1] else None
        if foot and foot_delay_ticks:
            foot.age_ticks = 1  # as the radio link tells the unit
        self.gate = Gate(hardware)
        self.unit = Shank(hardware, memory, shank_imu, foot, self.gate, weights or WEIGHTS.read_bytes())
        self.start()

    @property
    def controller(self) -> Controller:
        return self.unit.controller

    def start(self) -> None:
        self.unit.start()

    def pause(self) -> None:
        self.unit.stop()

    def tick(self) -> int:
        """Returns the width of the pulse begun on this tick, or 0."""
        shank, foot = self.leg.step()
        if shank is None:
            raise ToeupError("this leg has no shank sensor; the stimulator needs one")
        self._hardware.now_us += _TICK_US
        self._shank.sample[:] = to_sample(shank)
        self._delayed.append(foot)
        foot = self._delayed.popleft()
        self._foot.ok = foot is not None and not self.foot_lost
        if foot is not None:
            self._foot.sample[:] = to_sample(foot)
        self.unit.tick(1)
        self.unit.slack()
        return self.unit.pulse_us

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
