"""From one tick's sensor readings to the pulse width wanted, in any of the four modes."""

from fes.compat import const
from fes.control.adaptive import steer
from fes.control.inputs import NO_PEAK, Inputs
from fes.control.learning import Learning, is_raised
from fes.control.paper import follow
from fes.control.upgrade import upgrade
from fes.gait.agreement import Agreement
from fes.gait.events import HEEL_STRIKE, SWING_START
from fes.gait.pitch import CARRIED, MOVED, TIPPED, UNUSUAL, VALID
from fes.gait.steps import StepDetector
from fes.store.parameters import MODES

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from fes.control.network import Network
    from fes.gait.mounting import Mounting
    from fes.store.settings import Settings

_TRUST = VALID | MOVED | TIPPED
_LONG_REST_TICKS = const(1000)
_PUSHING_OFF_DPS16 = const(-20 * 16)
_FORWARD_DPS16 = const(10 * 16)
_LONGEST_GAP_TICKS = const(20)
_CALM_TICKS = const(15)
_SHORT_STRIDES = const(5)
_FITTING = ("mode", "current_ma", "frequency_hz", "threshold_us", "tolerance_us")


class Controller(Inputs):
    """Call `tick` or `coast` on every tick, paused too, and `configure` after any change of settings.

    `rest_ticks` is 0 during a step and its burst, and counts up after them. `peak_pitch_cdeg` and
    `landing_ankle_cdeg` are of the last swing, and 0 if it had no foot data.
    """

    def __init__(
        self, settings: "Settings", network: "Network", mounting: "Mounting", learned: "dict | None" = None
    ) -> None:
        super().__init__(settings, StepDetector(mounting), network)
        self.agreement = Agreement()
        self.peak_pitch_cdeg = self.landing_ankle_cdeg = self._ankle_cdeg = 0
        self.upright_cdeg = mounting.standing_cdeg or 0
        self.rest_ticks = _LONG_REST_TICKS
        self._sweep_cdeg = mounting.swing[0]
        if isinstance(learned, dict) and learned.get("version") == 1:
            learned = upgrade(learned)
        self._learned = self._fullest = learned or {}
        self._learning: "Any" = None
        self._fitting: list = []
        self._burst_ticks = self._tail_ticks = self._level = self._coast_ticks = self._brisk_ticks = 0
        self._blind_ticks = 0
        self.configure()

    def configure(self) -> None:
        settings = self.settings
        self._span_us = settings.ceiling_us() - settings.threshold_us
        self.aim_cdeg = settings.aim_cdeg()
        self._tail_ticks = min(self._tail_ticks, settings.extension_ms // 10)
        self._trusted = VALID if settings.foot_sensor else -1
        self.at_ankle = settings.aims_at_ankle()
        fitting = [getattr(settings, name) for name in _FITTING]
        fitting += [settings.target_ankle_deg if settings.aim else settings.target_pitch_deg, settings.aim]
        if fitting == self._fitting:
            return
        self._fitting = fitting
        # A wearer who lowers a limit and goes back up gets back what was learned before.
        self._learned = self.learned()
        if is_raised(fitting[1:], self._learned):
            self._learned = self._fullest
        elif not is_raised(self._fullest.get("fitting", ()), self._learned):
            self._fullest = self._learned
        self._learning = None
        self.unreachable = False
        self.law: "Any" = None
        mode = MODES[settings.mode]
        self.continuous = mode in ("open", "paper")
        if self.continuous:
            self.law = follow(self, mode == "paper")
        elif mode == "adaptive":
            self._learning = Learning(fitting[1:], self._sweep_cdeg, self._learned)
            self.law = steer(self, self._learning)
        if self.law:
            next(self.law)

    def learned(self) -> dict:
        """What `adaptive` has learned, for storage. The other modes pass it on untouched."""
        return self._learning.to_dict() if self._learning else self._learned

    def may_swing(self) -> bool:
        """False only just after a step, or while the shank is calm: the detector can be late, or miss one."""
        return not 0 < self.rest_ticks <= _CALM_TICKS and self.rest_ticks - self._brisk_ticks < _CALM_TICKS

    def recover(self, pitch_cdeg: int, flags: int) -> None:
        """Take a measured pitch that has come too late to steer by."""
        if flags & _TRUST == self._trusted and pitch_cdeg > self.peak_cdeg and not self.agreement.misfits:
            self.peak_cdeg = pitch_cdeg

    def tick(self, sample: "list[int]", pitch_cdeg: int, flags: int) -> int:
        """The pulse width wanted now, in microseconds; 0 for none."""
        # Few locals: MicroPython would take a larger call frame from the heap.
        steps = self.steps
        if self._blind_ticks:
            self._cross_gap(sample)
        self.event = steps.update(sample)
        if self.event:
            self._follow_step(pitch_cdeg, flags)
        elif self._burst_ticks & 1:
            self._vet(pitch_cdeg, flags)
        if flags & _TRUST != self._trusted or self.agreement.misfits:
            flags = 0
        elif pitch_cdeg > self.peak_cdeg and not flags & CARRIED:
            self.peak_cdeg = pitch_cdeg
        self.rate_dps16 = steps.motion.rate_dps16
        self.network.feed(self.rate_dps16)
        if self.law:
            level = self.law.send(pitch_cdeg if flags else None)
        else:
            level = self.settings.trapezoid_pct * 1024 // 100
        if not (steps.lift or self._burst_ticks):
            self.rest_ticks += 1
            if not _PUSHING_OFF_DPS16 < self.rate_dps16 < _FORWARD_DPS16:
                self._brisk_ticks = self.rest_ticks
        elif self.continuous:
            self._burst(steps.lift, level)  # only to follow the step
        else:
            return self._burst(steps.lift, level)
        return self.settings.threshold_us + (level * self._span_us >> 10) if self.continuous else 0

    def ankle_cdeg(self, pitch_cdeg: int) -> int:
        tilt = self.steps.motion.tilt - self.foot_age_ticks * self.rate_dps16
        return pitch_cdeg - (tilt >> 4) + self.upright_cdeg

    def miss_cdeg(self) -> "int | None":
        """By how much the last swing passed the clinician's target; None if it had no foot data."""
        if self.peak_cdeg == NO_PEAK:
            return None
        if self.at_ankle:
            return self.landing_ankle_cdeg - 10 * self.settings.target_ankle_deg
        return self.peak_pitch_cdeg - 10 * self.settings.target_pitch_deg

    def _follow_step(self, pitch_cdeg: int, flags: int) -> None:
        habits, learning = self.steps.habits, self._learning
        self._vet(pitch_cdeg, flags)
        if self.event == SWING_START:
            self.peak_cdeg = NO_PEAK
            self.pulses = 0
        elif self.event == HEEL_STRIKE:
            self.peak_pitch_cdeg = self.peak_cdeg if self.peak_cdeg > NO_PEAK else 0
            self.landing_ankle_cdeg = self._ankle_cdeg if self.peak_cdeg > NO_PEAK else 0
        self.upright_cdeg = habits.standing >> 4
        if learning:
            # A shank lands well ahead of upright. A zero that said otherwise would let the foot drop.
            self.upright_cdeg = min(self.upright_cdeg, learning.landing_cdeg - (habits.sweep >> 4) // 5)
            self.unreachable = learning.short >= _SHORT_STRIDES

    def _vet(self, pitch_cdeg: int, flags: int) -> None:
        steps = self.steps
        if steps.lift:
            if flags & (VALID | CARRIED) == self._trusted:
                self.agreement.follow(steps.motion.tilt >> 4, steps.motion.rate, pitch_cdeg, flags)
                if steps.motion.rising < 0 and steps.motion.rate_dps16 > _FORWARD_DPS16:
                    self._ankle_cdeg += self.ankle_cdeg(pitch_cdeg) - self._ankle_cdeg >> 1
        elif not self.rest_ticks:
            self.agreement.judge()
            if self.event and flags & UNUSUAL:
                steps.irregular = True

    def coast(self) -> int:
        """In place of `tick` while the sensor is silent: finish the step under way, and begin none."""
        self._blind_ticks += 1
        if self._blind_ticks == 1:
            self._last_sample = self.steps.sample[:]
            if self.steps.lift:
                self._coast_ticks = max(0, self.steps.habits.swing_ticks - self._burst_ticks)
        self.event = self.rate_dps16 = 0
        if self._burst_ticks:
            return self._burst(False, 0)
        self.rest_ticks += 1
        return 0

    def _cross_gap(self, sample: "list[int]") -> None:
        """Show the detector a straight line across a short gap, which keeps its place in the stride."""
        ticks, self._blind_ticks = self._blind_ticks, 0
        self.peak_cdeg = NO_PEAK
        if ticks > _LONGEST_GAP_TICKS:
            self.steps.resume()
            return
        for tick in range(1, ticks + 1):
            pairs = zip(self._last_sample, sample)
            self.steps.update([last + (now - last) * tick // (ticks + 1) for last, now in pairs])
        self._coast_ticks = 0
        self.pulses = -ticks  # so that nothing is learned

    def _burst(self, lift: bool, level: int) -> int:
        """The width within a step: ramped up at its start, down after heel strike, and never too long."""
        settings = self.settings
        ticks = self._burst_ticks
        self.rest_ticks = 0
        if lift:
            self._tail_ticks = settings.extension_ms // 10
            self._coast_ticks = 0
            self._level = level
            if ticks * 10 < settings.ramp_ms:
                level = self._level = level * ticks * 10 // settings.ramp_ms
        elif self._coast_ticks:
            self._coast_ticks -= 1
            level = self._level
        elif self._tail_ticks:
            level = self._level * self._tail_ticks * 10 // settings.extension_ms
            self._tail_ticks -= 1
        else:
            self._burst_ticks = 0
            self.rest_ticks = self._brisk_ticks = 1
            return 0
        if ticks >= settings.max_burst_ms // 10:
            return 0
        self._burst_ticks = ticks + 1
        return settings.threshold_us + (level * self._span_us >> 10)
