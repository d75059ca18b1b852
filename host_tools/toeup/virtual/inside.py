"""Runs on desktop MicroPython: puts the simulated board in place, then boots as an ESP32 does.

When it ends the interpreter's own REPL takes over. processor.py is the other end of both pipes.
"""

import json
import os
import sys

import vfs

SET_UP = json.loads(os.getenv("TOEUP_SET_UP", ""))
sys.path[:] = [""]

from toeup.shim import imu, runtime  # noqa: E402
from toeup.shim.board import Board, Module  # noqa: E402
from toeup.shim.motion import STEP_US  # noqa: E402
from toeup.shim.radio import Air  # noqa: E402

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


class Outside(Air):
    """The air, the wearer's motion and the clock, all of which the host supplies a tick at a time."""

    def __init__(self) -> None:
        super().__init__()
        self.booted = False
        self.step = 0
        self.samples = [None, None]
        self._orders = open(SET_UP["orders"], "rb")
        self._events = open(SET_UP["events"], "wb")
        self._unsent: list[Any] = []
        self.board = board = Board(SET_UP["profile"], bytes.fromhex(SET_UP["mac"]), self)
        board.cause = SET_UP["cause"]
        board.rtc_memory = SET_UP["rtc_memory"].encode()
        board.horizon_us = 0
        board.pause = self._pause
        board.stage.on_pulse = self._pulse
        imu.attach(board, self, "mpu6050", SET_UP["sites"])  # type: ignore[arg-type]

    def tell(self, *event: "Any") -> None:
        self._unsent.append(event)
        # The firmware's events go together, once a tick.
        if self.booted or event[0] in ("wait", "reset"):
            self._events.write(json.dumps(self._unsent).encode() + b"\n")
            self._unsent = []

    def advance(self, time_us: int) -> None:
        """For the sensors, whose `samples` are always current."""

    def carry(self, sender: Board, to: bytes, data: bytes, key: "bytes | None") -> None:
        self.tell("frame", sender.radio.channel, to.hex(), sender.mac.hex(), data.hex(), (key or b"").hex())

    def restart(self, cause: str) -> None:
        self.tell("reset", cause)
        while True:
            self._order()

    def _pulse(self, start_us: int, width_us: int, current_ma: float) -> None:
        self.tell("pulse", (start_us - (self.step - 1) * STEP_US) / 1e6, width_us, current_ma)

    def _order(self) -> "Any":
        # Orders have one size, so that Ctrl-C cannot leave half of one in the pipe.
        data = self._orders.read(SET_UP["order_bytes"])
        if not data:
            sys.exit()
        return json.loads(data)

    def _pause(self) -> None:
        board, end_us = self.board, self.step * STEP_US
        board.now_us = min(board.due_us, end_us)
        if board.now_us < end_us:
            return
        board.settle(end_us)
        unit = getattr(sys.modules.get("fes.boot"), "unit", None)
        state = getattr(unit, "state", "")
        if state == "paused" and unit:
            state = "tracing" if getattr(unit, "traced", False) else "recording" if unit.want_raw else state
        self.tell("wait", state)
        kind, order = self._order()
        while kind == "frame":
            channel, to, sender, data, key = order[:1] + [bytes.fromhex(text) for text in order[1:]]
            if (channel, to) == (board.radio.channel, board.mac):
                board.radio.receive(end_us, sender, data, key or None)
            kind, order = self._order()
        self.samples = order
        self.step += 1
        board.horizon_us = end_us + STEP_US


def install(outside: Outside) -> None:
    class WDT:
        """The host keeps its time, so that it also fires at the REPL and in a program that hangs."""

        def __init__(self, id: int = 0, timeout: int = 5000) -> None:
            outside.tell("watchdog", timeout)

        def feed(self) -> None:
            outside.tell("feed")

    def memory(data: "bytes | None" = None) -> bytes:
        """The host keeps this too, since it outlives the process."""
        if data is not None:
            outside.board.rtc_memory = data
            outside.tell("rtc_memory", data.decode())
        return outside.board.rtc_memory

    simulated: dict[str, Any] = runtime.modules(outside.board)
    machine = simulated["machine"]
    machine.WDT = WDT
    rtc = Module(memory=memory, datetime=machine.RTC().datetime)
    machine.RTC = lambda: rtc
    machine.unique_id = lambda: bytes.fromhex(SET_UP["mac"])
    machine.reset = lambda: outside.restart("reset")
    machine.deepsleep = lambda: outside.restart("sleep")  # the wearer wakes it at once
    simulated["os"] = Module(
        uname=lambda: Module(machine="Virtual board with " + SET_UP["profile"]["chip"].upper()),
        **{name: getattr(os, name) for name in dir(os) if name[0] != "_"},
    )
    for name in ("machine", "esp32", "espnow", "network", "time", "os"):
        sys.modules[name] = simulated[name]
    # From here on, only what was flashed can be imported.
    vfs.umount("/")
    vfs.mount(vfs.VfsPosix(SET_UP["folder"]), "/")
    os.chdir("/")
    sys.path[:] = ["", "/lib"]


def boot() -> None:
    outside = Outside()
    install(outside)
    try:
        outside.board.spend(1)  # until the host's first tick
        for name in SET_UP["scripts"]:
            if name in os.listdir():
                with open(name) as file:
                    source = file.read()
                exec(compile(source, name, "exec"), {"__name__": "__main__"})
    finally:
        outside.booted = True
        outside.tell("repl")


boot()
