"""One ESP32 board: its clock, pins, watchdog and power.

Time is virtual: it passes only in `spend`, which every wait and every slow call goes through.
"""

from toeup.shim.flash import Flash
from toeup.shim.monitored import MonitoredStage
from toeup.shim.radio import Air, Radio
from toeup.shim.stage import Stage
from toeup.shim.usb import Usb

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any, Callable

NEVER = 1 << 62
BOOT_US = 300_000  # from a reset to main.py
_BOOT_HZ = 160_000_000
_SCHEDULER_DEPTH = 8
_GARBAGE_PER_BYTE = 20
_DELAY_US = 200  # a sleep this short is a driver's, inside a tick


class Halt(BaseException):
    """The processor has stopped. Handlers that catch this can no longer reach any hardware."""


class Module:
    """A stand-in for one of MicroPython's modules."""

    def __init__(self, **names: "Any") -> None:
        for name, value in names.items():
            setattr(self, name, value)


class Board:
    def __init__(self, profile: "dict[str, Any]", mac: bytes, air: Air, rmt: str = "new") -> None:
        self.profile = profile
        self.mac = mac
        self.rmt = rmt
        self.rmt_glitch_us = 0  # a stray high that setting up an RMT channel leaves on its pin
        self.battery_mv = 3900
        self.system_heap_bytes = 41_000  # free beside Wi-Fi and the firmware, on a classic ESP32
        self.garbage_bytes = 0  # in Python's heap; only sending text is taken to leave any
        self.on_collect: "Callable[[], None] | None" = None
        self.cpu_hz = _BOOT_HZ
        self.rtc_memory = b""
        self.rtc_offset_us = 0  # the calendar's reading, less now_us
        self.names = {number: name for name, number in profile["pins"].items()}
        self.imus: "dict[str, Any]" = {}
        self.flash = Flash(self)
        self.usb = Usb(self)
        self.radio = Radio(self, air)
        self.stage = MonitoredStage(profile) if profile["wiring"] == "pcb" else Stage(profile)
        # Each is called with (time_us, pin's name, level), in time order. A PWM pin's level is its duty.
        self.watchers: "list[Callable[[int, str, float], None]]" = [self.stage.edge]
        self.on_idle: "Callable[[], None] | None" = (
            None  # called as the firmware sleeps or yields between ticks
        )
        self.on_train: "Callable[[], None] | None" = None  # called as RMT is given a train

        self.now_us = 0
        self.due_us = 0  # when a paused processor next needs to run
        self.horizon_us = NEVER  # it may run this far without pausing
        self.pause: "Callable[[], None]" = self._jump
        self.boot_clock_us = BOOT_US  # the tick counters' reading as main.py starts
        self.clock_offset_us = 0  # the tick counters' reading, less now_us

        self.halted = False
        self.cause = "power"
        self.resets: "list[tuple[int, str]]" = []
        self.wake_us = NEVER  # when a halted processor starts again
        self.wake_level: "int | None" = None  # of the button, to end a deep sleep
        self.watchdog_us = NEVER
        self.on_button: "Callable[[int], None] | None" = None
        self.pressed = False
        self.rmt_pins: "set[str]" = set()
        self.pwm_hz: "dict[str, int]" = {}
        self._levels: "dict[str, float]" = {name: 0 for name in profile["pins"]}
        self._edges: "list[tuple[int, str, int]]" = []  # what RMT has yet to send
        self._callbacks: "list[Callable[[], None]]" = []
        self._in_callback = False
        self._exception: "BaseException | None" = None
        self._stall_us = 0

    def spend(self, duration_us: int) -> None:
        end_us = self.now_us + duration_us
        if end_us < self.horizon_us and end_us < self.watchdog_us:
            self.now_us = end_us
        else:
            self._wait(end_us, False)

    def sleep(self, duration_us: int) -> None:
        """As `spend`, but scheduled callbacks run meanwhile."""
        if self.on_idle and not 0 < duration_us <= _DELAY_US:
            self.on_idle()
        end_us = self.now_us + max(0, duration_us)
        if end_us < self.horizon_us and end_us < self.watchdog_us and not self._callbacks:
            self.now_us = end_us
        else:
            self._wait(end_us, True)

    def _wait(self, end_us: int, sleeping: bool) -> None:
        while True:
            self.require_running()
            if self._stall_us:
                end_us = max(end_us, self.now_us + self._stall_us)
                self._stall_us, sleeping = 0, False
            if self.now_us >= self.watchdog_us:
                self.reset("watchdog")
                raise Halt
            if sleeping or self.now_us >= end_us:
                self._serve()
            if self.now_us >= end_us:
                return
            self.due_us = min(end_us, self.watchdog_us)
            self.pause()

    def _serve(self) -> None:
        if self._exception:
            exception, self._exception = self._exception, None
            raise exception
        while self._callbacks and not self._in_callback:
            self._in_callback = True
            try:
                self._callbacks.pop(0)()
            finally:
                self._in_callback = False

    def _jump(self) -> None:
        self.now_us = self.due_us

    def _rouse(self) -> None:
        self.due_us = min(self.due_us, self.now_us)
        self.horizon_us = 0

    def schedule(self, callback: "Callable[[], None]") -> bool:
        """Queue a soft interrupt. False if the queue is full, and the callback lost."""
        if self.halted or len(self._callbacks) >= _SCHEDULER_DEPTH:
            return False
        self._callbacks.append(callback)
        self._rouse()
        return True

    def interrupt(self, exception: BaseException) -> None:
        """Raise `exception` in the firmware, as Ctrl-C does, once no blocking call holds it."""
        self._exception = exception
        self._rouse()

    def stall(self, duration_us: int) -> None:
        """Freeze the interpreter, as a flash write or a long garbage collection does."""
        self._stall_us = duration_us
        self._rouse()

    def settle(self, time_us: int) -> None:
        """Let the edges that RMT sends up to `time_us` happen."""
        edges = self._edges
        while edges and edges[0][0] <= time_us:
            self._change(*edges.pop(0))

    def _change(self, time_us: int, name: str, level: float) -> None:
        if self._levels[name] != level:
            self._levels[name] = level
            for watcher in self.watchers:
                watcher(time_us, name, level)

    def level(self, name: str) -> float:
        self.settle(self.now_us)
        return self._levels[name]

    def drive(self, name: str, level: float) -> None:
        if self.halted:
            raise Halt
        if self._edges:
            self.settle(self.now_us)
        self._change(self.now_us, name, level)

    def queue_edges(self, edges: "list[tuple[int, str, int]]") -> None:
        self.require_running()
        self.settle(self.now_us)
        if self.on_train:
            self.on_train()
        self._edges.extend(edges)
        self._edges.sort(key=lambda edge: edge[0])

    def cancel_edges(self, name: str) -> None:
        self.require_running()
        self.settle(self.now_us)
        self._edges = [edge for edge in self._edges if edge[1] != name]

    def set_button(self, pressed: bool) -> None:
        if pressed == self.pressed:
            return
        self.pressed = pressed
        if self.on_button:
            self.on_button(int(not pressed))
        if self.halted and self.wake_level == int(not pressed):
            self.wake_us = self.now_us + BOOT_US

    def sent(self, text_bytes: int) -> None:
        self.garbage_bytes += _GARBAGE_PER_BYTE * text_bytes

    def require_running(self) -> None:
        if self.halted:
            raise Halt

    def reset(self, cause: str = "reset") -> None:
        """Restart the processor alone: pins, PWM and RMT carry on as they were."""
        self.halted, self.cause = True, cause
        self.resets.append((self.now_us, cause))
        self.wake_us = self.now_us + BOOT_US
        self.watchdog_us = NEVER
        self.on_button = self.wake_level = self._exception = None
        self._callbacks, self._stall_us = [], 0
        self.radio.power_down()
        self._rouse()

    def deep_sleep(self, duration_us: "int | None") -> None:
        if self.radio.station:
            raise AssertionError("Wi-Fi must be off before a deep sleep")
        wake_level = self.wake_level
        self._float_pins("sleep")
        self.wake_level = wake_level
        if wake_level == int(not self.pressed):
            duration_us = 0
        if duration_us is not None:
            self.wake_us = self.now_us + duration_us + BOOT_US

    def power_off(self) -> None:
        self._float_pins("power")
        self.rtc_memory = b""
        for imu in self.imus.values():
            imu.power_cycle()

    def power_on(self) -> None:
        if self.halted:
            self.wake_us = self.now_us + BOOT_US
            if self.cause == "power":
                self.rtc_offset_us = -self.now_us

    def _float_pins(self, cause: str) -> None:
        self.settle(self.now_us)
        self.reset(cause)
        self.wake_us = NEVER
        self._edges = []
        for name in self._levels:
            self._change(self.now_us, name, 0)  # by the board's pull-downs

    def boot(self) -> None:
        self.halted = False
        self.wake_us, self.wake_level = NEVER, None
        self.clock_offset_us = self.boot_clock_us - self.now_us
        self.rmt_pins = set()
        self.cpu_hz, self.garbage_bytes = _BOOT_HZ, 0
