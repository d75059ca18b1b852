"""A fitted, calibrated unit on a steady walk, with the pin checker watching: the bench for every fault."""

import contextlib
import functools
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from fes.errors import Refused
from toeup.shim import provision
from toeup.shim.checker import Limits, PinChecker
from toeup.shim.rig import Rig
from toeup.sim.resting import stand
from toeup.sim.walking import stop, walk
from toeup.sim.wearer import Wearer

MID_WALK_TICK = 800
_CALIBRATION_TICKS = 2000
_WRAP_US = 1000 << 30  # where both tick counters wrap

Step = tuple[Sequence[float], Sequence[float]]


@functools.cache
def _walk() -> tuple[list[Step], dict[str, Any]]:
    wearer = Wearer(script=[stand(3), walk(40), stop(), stand(1)])
    steps: list[Step] = []
    while not wearer.finished:
        steps.append(wearer.step())
    return steps, provision.calibrate(steps[:_CALIBRATION_TICKS])


def last_step_tick() -> int:
    """About where a LoopedWalk's last step ends. It then stands for over 4 s."""
    return len(_walk()[0]) - 180


class LoopedWalk:
    """A body that stands 3 s, walks 40 strides and stops, again and again, whatever the pulses."""

    def __init__(self, first_tick: int = 0) -> None:
        self._steps, self.calibration = _walk()
        self._tick = first_tick - 1

    def step(self) -> Step:
        self._tick += 1
        return self._steps[self._tick % len(self._steps)]

    def pulse(self, start_s: float, width_us: float, current_ma: float) -> None:
        pass


class Trial(Rig):
    """Leaving the `with` block raises AssertionError if any rule was broken.

    Besides the checker's rules: no pulse from a boot or from `expect_silence` until the next `start`.
    """

    def __init__(
        self,
        setup: str = "one_board",
        settings: Mapping[str, object] | None = None,
        *,
        first_tick: int = MID_WALK_TICK,
        wrap_after_s: float | None = None,
        body: Any = None,
        **options: Any,
    ) -> None:
        self.body = body = body or LoopedWalk(first_tick)
        self._wrap_after_s = wrap_after_s
        self._ticks_run = 0
        self._silences = [0]  # the ticks from which no pulse may come
        self._resets_at_start = 0
        self._requests: list[Callable[[Any], object]] = []
        if "calibration" not in options:
            options["calibration"] = _walk()[1]  # which suits any typical wearer of seed 0
        super().__init__(body, setup, settings, **options)

    def _boot(self) -> None:
        profile = self.shank.profile
        self.checker = PinChecker(profile["current_full_scale_ma"], "connect" in profile["pins"])
        self.shank.watchers.append(self.checker.edge)
        self.shank.on_train = self._permit
        self.shank.flash.before_step = self._check_flash
        if self._wrap_after_s is not None:
            for board in self.boards.values():
                board.boot_clock_us = _WRAP_US - round(self._wrap_after_s * 1e6)
        super()._boot()

    def request(self, action: Callable[[Any], object]) -> None:
        """Call `action(unit)` after the next tick, where the console would. It may be refused."""
        self._requests.append(action)

    def start(self, activity: str = "start") -> None:
        """Arm the unit on purpose."""

        def arm(unit: Any) -> None:
            if not unit.armed:
                self.expect_start()
                getattr(unit, activity)()

        self.request(arm)

    def expect_start(self) -> None:
        """The unit is about to be armed on purpose, by whatever means."""
        self._resets_at_start = len(self.shank.resets)
        self._silences = []

    def expect_silence(self, after_ticks: int) -> Callable[[], None]:
        """Counted in ticks that the firmware gets to run, so that it holds through a stall.

        The result withdraws the demand, for a fault that the unit may ride out.
        """
        due = self._ticks_run + after_ticks
        self._silences.append(due)

        def withdraw() -> None:
            if due in self._silences:
                self._silences.remove(due)

        return withdraw

    def pulses_after(self, time_s: float) -> list[float]:
        return [start_s for start_s, _, _ in self.pulses if start_s > time_s]

    def _record(self, unit: Any) -> None:
        super()._record(unit)
        self._ticks_run += 1
        # Firmware that has crashed and waits for its watchdog serves no console.
        while self._requests and not self.shank.printed:
            with contextlib.suppress(Refused):
                self._requests.pop(0)(unit)

    def _permit(self) -> None:
        unit, limits = self.shank.unit, None
        silent = any(self._ticks_run >= due for due in self._silences)
        if unit and unit.armed and not silent and len(self.shank.resets) == self._resets_at_start:
            limits = Limits(unit.settings.tolerance_us, unit.settings.frequency_hz, unit.settings.current_ma)
        self.checker.permit(self.shank.now_us, limits)

    def _check_flash(self, operation: str, path: str) -> None:
        self.shank.settle(self.shank.now_us)
        self.checker.flash(self.shank.now_us, operation, path)

    def __exit__(self, *exception: object) -> None:
        violations = list(self.checker.finish(self.room.now_us))
        for board in self.boards.values():
            if b"cannot start" in board.usb.take() and not board.injected:
                violations.append("the firmware failed to boot")
        super().__exit__()
        if violations and not exception[0]:
            raise AssertionError("; ".join(violations[:3]))
