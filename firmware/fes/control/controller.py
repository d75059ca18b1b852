"""From one tick's sensor readings to the pulse width wanted, in any of the four modes."""

from fes.compat import const
from fes.gait.events import HEEL_STRIKE
from fes.gait.pitch import MOVED, VALID
from fes.gait.steps import StepDetector
from fes.store.parameters import MODES

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from fes.control.network import Network
    from fes.gait.mounting import Mounting
    from fes.settings import Settings

_NO_PEAK = const(-9000)
_SHORT_STRIDES = const(5)
_FITTING = ("mode", "current_ma", "frequency_hz", "threshold_us", "tolerance_us", "target_pitch_deg")


class Controller:
    """Call `tick` on every tick, paused too, and `configure` after any change of settings.

    A mode's law is a generator that reads this object's public attributes.
    """

    def __init__(
        self, settings: "Settings", network: "Network", mounting: "Mounting", learned: "dict | None" = None
    ) -> None:
        self.settings = settings
        self.steps = StepDetector(mounting)
        self.event = self.emg = self.rate_dps16 = self.peak_pitch_cdeg = self.pulses = 0
        self.moved = self.running = False
        self._network = network
        self._sweep_cdeg = mounting.swing[0]
        self._learned = learned or {}
        self._learning: "Any" = None
        self._fitting: list = []
        self._burst_ticks = self._tail_ticks = self._level = 0
        self._peak_cdeg = _NO_PEAK
        self.configure()

    def configure(self) -> None:
        settings = self.settings
        self._span_us = settings.ceiling_us() - settings.threshold_us
        self._tail_ticks = min(self._tail_ticks, settings.extension_ms // 10)
        self._trusted = VALID if settings.foot_sensor else -1
        fitting = [getattr(settings, name) for name in _FITTING]
        if fitting == self._fitting:
            return
        self._fitting = fitting
        self._learned = self.learned()
        self._learning = None
        self._law: "Any" = None
        mode = MODES[settings.mode]
        self.continuous = mode in ("open", "paper")
        # Imported here so that only the law in use takes up heap.
        if self.continuous:
            from fes.control.paper import follow

            self._law = follow(self, mode == "paper")
        elif mode == "adaptive":
            from fes.control.adaptive import steer
            from fes.control.learning import Learning

            self._learning = Learning(fitting[1:], self._sweep_cdeg, self._learned)
            self._law = steer(self, self._learning, self._sweep_cdeg)
        if self._law:
            next(self._law)

    def start(self) -> None:
        self.running = True

    def pause(self) -> None:
        self.running = False

    def delivered(self, width_us: int) -> None:
        """A pulse began on this tick. A swing that the gate left short of pulses teaches nothing."""
        self.pulses += 1

    def learned(self) -> dict:
        """What `adaptive` has learned, for storage. The other modes pass it on untouched."""
        return self._learning.to_dict() if self._learning else self._learned

    @property
    def unreachable(self) -> bool:
        return self._learning is not None and self._learning.short >= _SHORT_STRIDES

    def tick(self, sample: "list[int]", pitch_cdeg: int, flags: int) -> int:
        """The pulse width wanted now, in microseconds; 0 for none."""
        # Few locals: MicroPython would take a larger call frame from the heap.
        if flags & (VALID | MOVED) != self._trusted:
            flags = 0
        elif pitch_cdeg > self._peak_cdeg:
            self._peak_cdeg = pitch_cdeg
        steps = self.steps
        self.event = steps.update(sample, pitch_cdeg, flags)
        self.moved = steps.moved
        self.rate_dps16 = steps.rate_dps16
        self.emg = self._network.update(steps.rate_dps16)
        if self._law:
            level = self._law.send(pitch_cdeg if flags else None)
        else:
            level = self.settings.trapezoid_pct * 1024 // 100
        if self.event == HEEL_STRIKE:
            self.peak_pitch_cdeg = self._peak_cdeg if self._peak_cdeg > _NO_PEAK else 0
            self._peak_cdeg = _NO_PEAK
        if self.continuous:
            return self.settings.threshold_us + (level * self._span_us >> 10)
        return self._burst(level) if steps.lift or self._burst_ticks else 0

    def _burst(self, level: int) -> int:
        """The width within a step: ramped up at its start, down after heel strike, and never too long."""
        settings = self.settings
        ticks = self._burst_ticks
        if self.steps.lift:
            self._tail_ticks = settings.extension_ms // 10
            if ticks * 10 < settings.ramp_ms:
                level = level * ticks * 10 // settings.ramp_ms
            self._level = level
        elif self._tail_ticks:
            level = self._level * self._tail_ticks * 10 // settings.extension_ms
            self._tail_ticks -= 1
        else:
            self._burst_ticks = 0
            return 0
        if ticks >= settings.max_burst_ms // 10:
            return 0
        self._burst_ticks = ticks + 1
        return settings.threshold_us + (level * self._span_us >> 10)
