"""Keeps the virtual units and their wearer on one clock, and serves the first unit's serial port."""

import os
import select
import threading
import time
import tty
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

from toeup.errors import ToeupError
from toeup.sim.body import TICK_S
from toeup.sim.patient import Patient
from toeup.sim.resting import dangle, stand
from toeup.sim.walking import stop, walk
from toeup.sim.wearer import Wearer
from toeup.virtual.processor import Processor

if TYPE_CHECKING:
    from toeup.sim.actor import Activity

_BOOT_TICKS = 150  # run before the port opens, so that the units have found each other
_BOOT_S = 60
_SAVING_S = 5
_CATCH_UP_S = 0.2
_UNREAD_BYTES = 1 << 20
_ON_FOOT = ("walking", "calibrating", "recording", "tracing")
_RISING_S = 1
_STAND_FIRST_S = 3


class Room:
    """Time moves a tick when every unit has finished the last, so a busy computer only slows it."""

    def __init__(self, paths: list[Path], speed: float, patient: Patient, stack: ExitStack) -> None:
        self._speed = speed
        self._port, self._plug = os.openpty()
        stack.callback(os.close, self._port)
        stack.callback(os.close, self._plug)
        tty.setraw(self._plug)
        os.set_blocking(self._port, False)
        self.port_name = os.ttyname(self._plug)
        self._wearer = Wearer(patient, script=self._script())
        self._units: list[Processor] = []
        for path in paths:
            self._units.append(Processor(path, self._on_event))
            stack.callback(self._units[-1].close)
        self._ticks = 0
        self._due_s = 0.0

    def boot(self) -> None:
        if not self._run(lambda: self._ticks >= _BOOT_TICKS or self._idle(), _BOOT_S):
            raise ToeupError(f"the virtual unit hangs ({self._units[0].last_words}); flash a new folder")

    def serve(self, closing: threading.Event) -> None:
        self._run(closing.is_set, float("inf"))
        # Nobody can press a virtual unit's button, so it is stopped, and saves its log, before it goes.
        for unit in self._units:
            unit.interrupt()
        self._run(self._idle, _SAVING_S)

    def _idle(self) -> bool:
        return not any(unit.running for unit in self._units)

    def _run(self, done: Callable[[], bool], limit_s: float) -> bool:
        first, deadline_s = self._units[0], time.monotonic() + limit_s
        while not done():
            now_s = time.monotonic()
            if now_s > deadline_s:
                return False
            wait_s = TICK_S if any(unit.busy for unit in self._units) else self._due_s - now_s
            if wait_s <= 0:
                self._tick(now_s)
            watched = [self._port, *(fd for unit in self._units for fd in (unit.terminal, unit.events))]
            readable = select.select(watched, [], [], max(0, wait_s))[0]
            if self._port in readable:
                first.typed += os.read(self._port, 1 << 16)
            for unit in self._units:
                unit.serve(readable)
                unit.printed = unit.printed[-_UNREAD_BYTES:]
            if first.printed and self._ticks:
                with suppress(BlockingIOError):
                    first.printed = first.printed[os.write(self._port, first.printed) :]
        return True

    def _tick(self, now_s: float) -> None:
        self._ticks += 1
        samples = [[round(value, 4) for value in sample] for sample in self._wearer.step()]
        for unit in self._units:
            unit.tick(samples)
        if self._ticks < _BOOT_TICKS and not self._idle():
            self._due_s = now_s
        else:
            # A client at the REPL gets all the time that the watchdog allows it.
            speed = self._speed if self._units[0].running else 1
            self._due_s = max(self._due_s + TICK_S / speed, now_s - _CATCH_UP_S)

    def _on_event(self, source: Processor, kind: str, values: list[Any]) -> None:
        if kind == "pulse":
            self._wearer.pulse(self._wearer.time_s + values[0], *values[1:])
        else:
            for unit in self._units:
                if unit is not source:
                    unit.frames.append(values)

    def _script(self) -> Iterator["Activity"]:
        """The wearer gets up and walks when the unit calls for it, and otherwise lets the foot hang."""
        first = self._units[0]
        tested = False
        while True:
            recorded_s = 0.0
            # A fitting records around each burst, and that is no call to walk.
            while first.state not in ("walking", "calibrating", "tracing") and recorded_s < _RISING_S:
                tested = tested or first.state == "testing"
                recorded_s = recorded_s + 0.1 if first.state == "recording" and not tested else 0
                yield dangle(0.1)
            yield stand(_RISING_S if first.state == "walking" else _STAND_FIRST_S)
            if first.state in _ON_FOOT:
                while first.state in _ON_FOOT:
                    yield walk(1)
                yield stop()


@contextmanager
def running(paths: list[Path], speed: float, patient: Patient) -> Iterator[str]:
    """Switch the units on, and give the name of the first one's port."""
    with ExitStack() as stack:
        room = Room(paths, speed, patient, stack)
        room.boot()
        closing = threading.Event()
        with ThreadPoolExecutor(1) as pool:
            served = pool.submit(room.serve, closing)
            try:
                yield room.port_name
            finally:
                closing.set()
                served.result()
