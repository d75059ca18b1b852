"""The real gate and driver on the shim: records their pins, and plays them what the circuit answered."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache
from typing import Any

from board.spice import Pins

from fes.errors import Refused
from fes.safety import SEATED
from toeup.shim import provision
from toeup.shim.room import LiveBoard, Room

RATE_HZ = 20
_LEAD_US = 15_000  # before the firmware begins, for the limits' filters to settle
_PINS = ("bridge", "clear", "keepalive", "boost", "boost_clock", "connect", "dummy")
PWM_PINS = ("current_set", "limit_high", "limit_low")

Reader = Callable[[str, float], float]  # a sense pin's millivolts at a time


@dataclass(frozen=True)
class Setting:
    current_ma: int = 30
    width_us: int = 200
    pulses: int = 4


@dataclass
class Run:
    """`outcome` is the check that failed, or the gate's fault. `pulses_s` are when each pulse was begun."""

    pins: Pins = field(default_factory=dict)
    pwm_hz: dict[str, int] = field(default_factory=dict)
    pulses_s: list[float] = field(default_factory=list)
    end_s: float = 0
    outcome: str = ""
    zeros_uv: list[int] = field(default_factory=list)


class _Unit:
    def __init__(self, reader: Reader | None) -> None:
        self.board = board = LiveBoard(Room(), provision.profile("pcb"), "new", {}, False)
        board.boot()
        loader = board.loader()
        self.bridge: Any = loader.load("fes.drivers.monitored").MonitoredBridge(board.profile)
        self.gate: Any = loader.load("fes.safety").Gate(self.bridge)
        board.spend(1_000_000)
        self.run = Run({name: [(0, board.level(name))] for name in _PINS + PWM_PINS}, board.pwm_hz)
        self._origin_us = board.now_us
        board.spend(_LEAD_US)
        board.watchers.append(self._note)
        if reader:
            board.stage.reading_mv = lambda name: reader(name, self.now_s)  # type: ignore[method-assign]

    @property
    def now_s(self) -> float:
        return (self.board.now_us - self._origin_us) / 1e6

    def _note(self, time_us: int, name: str, level: float) -> None:
        self.run.pins[name].append(((time_us - self._origin_us) / 1e6, level))

    def finish(self, outcome: str) -> Run:
        self.board.settle(self.board.now_us)
        self.run.end_s, self.run.outcome, self.run.zeros_uv = self.now_s, outcome, self.bridge.zeros_uv
        return self.run


def self_test(reader: Reader | None = None) -> Run:
    """With no `reader` the shim answers, as a sound stage would."""
    unit = _Unit(reader)
    return unit.finish(unit.bridge.test())


def walk(setting: Setting, zeros_uv: list[int], reader: Reader | None = None) -> Run:
    """From an arming whose test found `zeros_uv`, until the gate has judged the last pulse or has stopped."""
    unit = _Unit(reader)
    unit.bridge.zeros_uv = zeros_uv
    if not reader:
        unit.board.stage.load_ohm = 500
    fitting = {"current_ma": setting.current_ma, "tolerance_us": 400, "frequency_hz": RATE_HZ}
    try:
        unit.gate.arm(provision.fitting(fitting), SEATED, True)
    except Refused as error:
        raise ValueError(f"the gate does not allow {setting}") from error
    pulses_s = unit.run.pulses_s
    while unit.gate.armed and (len(pulses_s) < setting.pulses or unit.now_s < pulses_s[-1] + 0.025):
        due_us = unit.board.now_us + 10_000
        if unit.gate.tick(setting.width_us if len(pulses_s) < setting.pulses else 0, 0, 0):
            pulses_s.append(unit.now_s - 1e-4)
        unit.board.spend(due_us - unit.board.now_us)
    return unit.finish(unit.gate.fault)


@cache
def waveform(setting: Setting | None) -> Run:
    """The pins of a walk, or of the self-test. They are the same on any stage, until the gate stops."""
    test = self_test()
    return walk(setting, test.zeros_uv) if setting else test
