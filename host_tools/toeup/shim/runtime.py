"""Every module through which the firmware meets the world, made afresh for one boot of one board."""

import hashlib
import sys
from time import gmtime

from toeup.shim import machine, radio, rmt, usb
from toeup.shim.board import Board, Module

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_MASK = (1 << 30) - 1
_HALF = 1 << 29
_EPOCH_S = 946_684_800  # an ESP32 counts from 2000
_PATH = sys.path if sys.implementation.name == "micropython" else []  # on CPython the loader finds pages
_COLLECT_CYCLES = 2_400_000  # 10 ms at 240 MHz
_HEAP_BYTES, _LIVE_BYTES = 116_000, 80_000


def modules(board: Board) -> "dict[str, Module]":
    bound = {"radio": board.radio}
    stream = usb.Stream(board.usb)
    return {
        "machine": machine.module(board),
        "esp32": rmt.module(board),
        "espnow": Module(ESPNow=type("ESPNow", (radio.ESPNow,), bound), MAX_DATA_LEN=radio.MAX_DATA_LEN),
        "network": Module(WLAN=type("WLAN", (radio.WLAN,), bound), STA_IF=radio.STA_IF),
        "time": _time(board),
        "os": _os(board),
        "gc": _gc(board),
        "select": Module(poll=lambda: usb.Poll(board), POLLIN=usb.POLLIN, POLLOUT=usb.POLLOUT),
        "micropython": Module(const=lambda value: value),
        "sys": Module(stdin=stream, stdout=stream, print_exception=_print_exception, modules={}, path=_PATH),
    }


def _print_exception(error: BaseException, file: "Any") -> None:
    """In MicroPython's words, and of the firmware's frames alone."""
    if hasattr(sys, "print_exception"):
        sys.print_exception(error, file)
        return
    file.write("Traceback (most recent call last):\n")
    trace = error.__traceback__
    while trace:
        code = trace.tb_frame.f_code
        if trace.tb_frame.f_globals["__name__"].startswith(("fes.", "_")) and "fes" in code.co_filename:
            path = "fes/" + code.co_filename.replace("\\", "/").rpartition("fes/")[2]
            file.write('  File "%s", line %d, in %s\n' % (path, trace.tb_lineno, code.co_name))
        trace = trace.tb_next
    file.write("%s: %s\n" % (type(error).__name__, error))


def _gc(board: Board) -> Module:
    def collect() -> None:
        if board.on_collect:
            board.on_collect()
        board.garbage_bytes = 0
        board.spend(_COLLECT_CYCLES * 1_000_000 // board.cpu_hz)

    return Module(
        collect=collect,
        mem_alloc=lambda: _LIVE_BYTES + board.garbage_bytes,
        mem_free=lambda: _HEAP_BYTES - _LIVE_BYTES - board.garbage_bytes,
    )


def _time(board: Board) -> Module:
    # Reading the clock takes time, so that a loop which waits on it ends.
    def ticks_us() -> int:
        board.spend(1)
        return (board.now_us + board.clock_offset_us) & _MASK

    def ticks_ms() -> int:
        board.spend(1)
        return (board.now_us + board.clock_offset_us) // 1000 & _MASK

    def ticks_add(ticks: int, delta: int) -> int:
        if not -_HALF < delta < _HALF:
            raise OverflowError("ticks interval overflow")
        return (ticks + delta) & _MASK

    return Module(
        ticks_us=ticks_us,
        ticks_ms=ticks_ms,
        ticks_add=ticks_add,
        ticks_diff=lambda end, start: ((end - start + _HALF) & _MASK) - _HALF,
        time=lambda: (board.now_us + board.rtc_offset_us) // 1_000_000,
        gmtime=lambda seconds: tuple(gmtime(seconds + _EPOCH_S))[:8],
        sleep_us=board.sleep,
        sleep_ms=lambda duration_ms: board.sleep(duration_ms * 1000),
    )


def _os(board: Board) -> Module:
    def urandom(count: int) -> bytes:
        """Different at every call and boot, and the same in every run."""
        data = b""
        while len(data) < count:
            board.spend(1)
            data += hashlib.sha256(board.mac + str(board.now_us).encode()).digest()
        return data[:count]

    flash = board.flash
    return Module(
        listdir=flash.listdir,
        mkdir=flash.mkdir,
        remove=flash.remove,
        rename=flash.rename,
        urandom=urandom,
    )
