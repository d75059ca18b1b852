"""The processor: its clock, its heap, the watchdog and restarting."""

import gc
import io
import os
import sys
import time

import machine

from fes.compat import const

ticks_us = time.ticks_us
ticks_add = time.ticks_add
ticks_diff = time.ticks_diff
sleep_us = time.sleep_us
sleep_ms = time.sleep_ms
collect = gc.collect
free_heap_bytes = gc.mem_free
used_heap_bytes = gc.mem_alloc

# What the firmware was doing, noted in memory that a reset keeps and a loss of power clears.
IDLE = b""
RUNNING = b"running"
CRASHED = b"crashed"

_CPU_HZ = const(240000000)  # the generic images start at 160 MHz


def set_clock() -> None:
    """Before any peripheral is set up."""
    try:
        machine.freq(_CPU_HZ)
    except ValueError:
        pass  # a chip rated for 160 MHz


def random_nonce() -> int:
    return int.from_bytes(os.urandom(3), "little")


def watchdog(timeout_ms: int) -> machine.WDT:
    """Start it, or change its timeout. Nothing stops it."""
    return machine.WDT(timeout=timeout_ms)


def note(doing: bytes) -> None:
    machine.RTC().memory(doing)


def cut_short() -> bytes:
    """What a watchdog has just ended. It may be IDLE, since esptool too resets a chip that way."""
    return machine.RTC().memory() if machine.reset_cause() == machine.WDT_RESET else IDLE


def traceback(error: BaseException) -> str:
    text = io.StringIO()
    sys.print_exception(error, text)
    return text.getvalue()


def restart() -> None:
    """By the watchdog, so that the next boot knows to sound the alarm."""
    watchdog(100)
    while True:
        sleep_ms(100)
