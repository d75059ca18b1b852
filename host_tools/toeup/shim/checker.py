"""Judges the waveform on the output pins. It imports nothing from the firmware or the shim."""

from typing import NamedTuple

MIN_GAP_US = 100
MAX_GAP_US = 1000
_START_WITHIN_US = 10_000  # of the write that was permitted
_BRIDGE_PINS = ("bridge", "bridge_a", "bridge_b")


class Limits(NamedTuple):
    width_us: int
    frequency_hz: int
    current_ma: float


class _Phase(NamedTuple):
    start_us: int
    end_us: int


class PinChecker:
    """Give it every `edge`, and `permit` each write made while armed. Breaches collect in `violations`."""

    def __init__(self, full_scale_ma: float, relays: bool = False) -> None:
        """With `relays`, a pulse reaches the wearer only while `connect` is high."""
        self._connected = not relays
        self._dummy = False
        self.violations: list[str] = []
        self.pulses = 0
        self._full_scale_ma = full_scale_ma
        self._current_ma = 0.0
        self._boosting = False
        self._limits: Limits | None = None
        self._permitted_us = 0
        self._excuses_us: list[int] = []
        self._rose_us: dict[str, int] = {}
        self._falls = 0  # since the flip-flop was last cleared
        self._first: _Phase | None = None  # a forward phase that awaits its reverse
        self._last_start_us: int | None = None

    def permit(self, time_us: int, limits: Limits | None) -> None:
        """A train is written now under `limits`; None if the unit is disarmed."""
        self._limits, self._permitted_us = limits, time_us

    def excuse(self, time_us: int) -> None:
        """The pulse in progress may stay unbalanced: something that no firmware can resist has cut it."""
        self._excuses_us.append(time_us)

    def flash(self, time_us: int, operation: str, path: str) -> None:
        """A write stalls the processor, so the stage must be disabled, with no pulse under way."""
        if self._boosting or self._rose_us:
            self._breach(time_us, f"flash {operation} of {path} with the stage enabled")

    def edge(self, time_us: int, name: str, level: float) -> None:
        if name in ("connect", "dummy"):
            setattr(self, "_dummy" if name == "dummy" else "_connected", bool(level))
            if self._connected and self._dummy:
                self._breach(time_us, "the leads are connected during the stage's test")
        elif name in _BRIDGE_PINS:
            if level and self._connected:
                self._rise(time_us, name)
            elif name in self._rose_us:
                self._fall(_Phase(self._rose_us.pop(name), time_us), name)
        elif name in ("clear", "boost", "current_set"):
            waiting = self._first is not None and time_us - self._first.end_us <= MAX_GAP_US
            if (self._rose_us or waiting) and not self._excused(time_us):
                self._breach(time_us, f"{name} changed during a pulse")
            if name == "clear":
                self._falls = 0
            elif name == "boost":
                self._boosting = bool(level)
            else:
                self._current_ma = level * self._full_scale_ma

    def finish(self, time_us: int) -> list[str]:
        """Close the watch, and return the violations."""
        if any(time_us - rose_us > MAX_GAP_US for rose_us in self._rose_us.values()):
            self._breach(time_us, "a bridge pin is stuck high")
        if self._first and time_us - self._first.end_us > 2 * MAX_GAP_US:
            self._drop_lone_phase()
        return self.violations

    def _is_forward(self, name: str) -> bool:
        return name == "bridge_a" or (name == "bridge" and self._falls % 2 == 0)

    def _rise(self, time_us: int, name: str) -> None:
        if self._rose_us:
            self._breach(time_us, "both diagonals are on")
        self._rose_us[name] = time_us
        if not self._is_forward(name):
            return
        self._drop_lone_phase()
        self.pulses += 1
        last_us, self._last_start_us = self._last_start_us, time_us
        limits = self._limits
        if limits is None or time_us - self._permitted_us > _START_WITHIN_US:
            self._breach(time_us, "a pulse while disarmed")
            return
        if last_us is not None and time_us - last_us < 1_000_000 // limits.frequency_hz:
            self._breach(time_us, f"pulses {time_us - last_us} us apart at {limits.frequency_hz} Hz")
        if self._current_ma > limits.current_ma + 0.01:
            self._breach(time_us, f"a current of {self._current_ma:.2f} mA, above {limits.current_ma}")

    def _fall(self, phase: _Phase, name: str) -> None:
        forward = self._is_forward(name)
        self._falls += 1
        width_us = phase.end_us - phase.start_us
        if self._limits and width_us > self._limits.width_us:
            self._breach(phase.start_us, f"a width of {width_us} us, above {self._limits.width_us}")
        if forward:
            self._first = phase
            return
        first, self._first = self._first, None
        if first is None:
            self._breach(phase.start_us, "a reverse phase with no forward phase")
            return
        gap_us = phase.start_us - first.end_us
        excused = self._excused(first.start_us)
        if gap_us < MIN_GAP_US or (gap_us > MAX_GAP_US and not excused):
            self._breach(phase.start_us, f"a gap of {gap_us} us")
        if width_us != first.end_us - first.start_us and not excused:
            self._breach(
                phase.start_us, f"unequal phases of {first.end_us - first.start_us} and {width_us} us"
            )

    def _drop_lone_phase(self) -> None:
        if self._first and not self._excused(self._first.start_us):
            self._breach(self._first.start_us, "a forward phase with no reverse phase")
        self._first = None

    def _excused(self, time_us: int) -> bool:
        return any(abs(time_us - excuse_us) <= _START_WITHIN_US for excuse_us in self._excuses_us)

    def _breach(self, time_us: int, what: str) -> None:
        self.violations.append(f"at {time_us / 1e6:.6f} s: {what}")
