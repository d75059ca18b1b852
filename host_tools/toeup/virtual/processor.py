"""One virtual unit's processor: a desktop MicroPython process, started afresh at every reset."""

import hashlib
import json
import os
import signal
import subprocess
import sys
import termios
import time
import tty
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from toeup.errors import ToeupError
from toeup.virtual import folder

# With the pty as its controlling terminal it gets Ctrl-C, and is hung up on however this process ends.
_LAUNCH = """
import os, signal, micropython_unix
signal.signal(signal.SIGHUP, signal.SIG_DFL)
os.login_tty(0)
micropython_unix.main()
"""
_ORDER_BYTES = 512
_LAST_BYTES = 400
_TICK_MS = 10
_HUNG_S = 10  # a program that has not waited for this long no longer holds up the clock
_SETTLE_S = 2
_CTRL_A, _CTRL_C, _CTRL_D = b"\x01", b"\x03", b"\x04"
_RAW_PASTE = b"\x05A\x01"
_EXECUTING = 1  # of a raw paste's replies, each ended by Ctrl-D, the first comes as the code starts
_LFLAG = 3


class Processor:
    """`on_event` gets the pulses and the radio frames. `typed` and `printed` are the serial port's queues."""

    def __init__(self, path: Path, on_event: Callable[["Processor", str, list[Any]], None]) -> None:
        self._path = path
        self._on_event = on_event
        self._watchdog_ms = self._left_ms = 0
        self.typed = self.printed = b""
        self._rtc_memory = ""
        self.frames: list[Any] = []
        self._start("power", ["boot.py", "main.py"])

    def _start(self, cause: str, scripts: list[str]) -> None:
        self.terminal, slave = os.openpty()
        tty.setraw(slave)
        modes = termios.tcgetattr(slave)
        modes[_LFLAG] |= termios.ISIG | termios.NOFLSH
        termios.tcsetattr(slave, termios.TCSANOW, modes)
        os.set_blocking(self.terminal, False)
        orders, self._orders = os.pipe()
        self.events, events = os.pipe()
        set_up = folder.hardware(self._path) | {
            "folder": str(self._path),
            "mac": "00" + hashlib.sha256(os.fsencode(self._path)).hexdigest()[:10],
            "cause": cause,
            "rtc_memory": self._rtc_memory,
            "scripts": scripts,
            "orders": orders,
            "events": events,
            "order_bytes": _ORDER_BYTES,
        }
        # With a HOME, the REPL would keep its history there.
        environment = {name: value for name, value in os.environ.items() if name != "HOME"}
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", _LAUNCH, "-i", "toeup/virtual/inside.py"],
            # MicroPython takes no argument or module path of more than 255 bytes.
            cwd=Path(__file__).parents[2],
            env=environment | {"TOEUP_SET_UP": json.dumps(set_up, ensure_ascii=False)},
            stdin=slave,
            stdout=slave,
            stderr=slave,
            pass_fds=(orders, events),
            umask=0o077,  # its flash holds keys
        )
        for descriptor in (slave, orders, events):
            os.close(descriptor)
        self.state = ""  # what the firmware is doing
        self.running = True  # boot.py or main.py, rather than the REPL
        self._started = self._waiting = False
        self._cause = cause
        self._heard = self._last_printed = b""
        self._hung_at = time.monotonic() + _HUNG_S
        self._settled_at = 0.0
        self._reply_parts = _EXECUTING + 1

    def close(self) -> None:
        self._process.kill()
        self._process.wait()
        for descriptor in (self.terminal, self._orders, self.events):
            os.close(descriptor)

    def _reset(self, cause: str) -> None:
        self._read_terminal()
        self.close()
        self._watchdog_ms = 0
        self._start(cause, ["boot.py", "main.py"])

    def _soft_reset(self) -> None:
        """Desktop MicroPython exits instead. On a board the watchdog and the raw REPL outlast it."""
        raw = self._last_printed.endswith(b"OK\r\n")
        self.close()
        self.printed += b"MPY: soft reboot\r\n"
        self._start(self._cause, ["boot.py"] if raw else ["boot.py", "main.py"])
        if raw:
            self.typed = _CTRL_A + self.typed
            self._settled_at = time.monotonic() + _HUNG_S

    @property
    def last_words(self) -> str:
        return self._last_printed.decode(errors="replace").strip().rpartition("\n")[2] or "no output"

    @property
    def busy(self) -> bool:
        """The firmware has not finished with this tick."""
        return self.running and not self._waiting and time.monotonic() < self._hung_at

    def tick(self, samples: list[list[float]]) -> None:
        frames, self.frames = self.frames, []
        self._left_ms -= _TICK_MS
        if self._watchdog_ms and self._left_ms < 0:
            self._reset("watchdog")
        elif self._waiting:
            self._waiting = False
            self._hung_at = time.monotonic() + _HUNG_S
            orders = [("frame", frame) for frame in frames] + [("tick", samples)]
            with suppress(BrokenPipeError):
                os.write(self._orders, "".join(json.dumps(o).ljust(_ORDER_BYTES) for o in orders).encode())

    def serve(self, readable: list[int]) -> None:
        if self.terminal in readable:
            self._read_terminal()
        if self.events in readable:
            self._read_events()
        if self.typed and self._started:
            self._type()

    def _read_events(self) -> None:
        data = os.read(self.events, 1 << 16)
        if not data:
            self._read_terminal()
            if not self._started:
                raise ToeupError(f"desktop MicroPython did not start ({self.last_words}); reinstall toeup")
            return self._reset("reset") if self._process.wait() < 0 else self._soft_reset()
        self._started = True
        *lines, self._heard = (self._heard + data).split(b"\n")
        for kind, *values in (event for line in lines for event in json.loads(line)):
            if kind == "reset":
                return self._reset(*values)
            if kind == "wait":
                self._waiting, self.state = True, values[0]
            elif kind == "repl":
                self.running, self.state = False, ""
                self._settled_at = time.monotonic() + _SETTLE_S
            elif kind == "rtc_memory":
                self._rtc_memory = values[0]
            elif kind in ("watchdog", "feed"):
                self._left_ms = self._watchdog_ms = values[0] if values else self._watchdog_ms
            else:
                self._on_event(self, kind, values)

    def _read_terminal(self) -> None:
        with suppress(OSError):
            while data := os.read(self.terminal, 1 << 16):
                self.printed += data
                self._last_printed = (self._last_printed + data)[-_LAST_BYTES:]
                self._reply_parts += data.count(_CTRL_D)

    def _type(self) -> None:
        """Unlike a board's, this REPL drops waiting input as it takes over, so input is held until it has."""
        at_repl = not termios.tcgetattr(self.terminal)[_LFLAG] & termios.ISIG
        if at_repl:
            self._settled_at = 0
        elif time.monotonic() < self._settled_at:
            return
        before, interrupt, _ = self.typed.partition(_CTRL_C)
        if _RAW_PASTE in before:
            self._reply_parts = 0
        with suppress(OSError):
            self.typed = self.typed[os.write(self.terminal, before + interrupt) :]
        if interrupt and not at_repl:
            self._settled_at = time.monotonic() + _SETTLE_S
        elif interrupt and self._reply_parts == _EXECUTING:
            self._process.send_signal(signal.SIGINT)  # pasted code runs with the terminal still raw

    def interrupt(self) -> None:
        """Press Ctrl-C, if the firmware is running."""
        self.typed, self._settled_at = _CTRL_C * self.running, 0
