"""Runs on MicroPython, in a folder that `stage` has filled. Each measurement prints one line of JSON."""

import gc
import io
import json
import os
import sys
from array import array
from time import ticks_us  # type: ignore[attr-defined]

import hardware
import micropython

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_RUNS = 7
_STATUS_TICKS = 100  # as the phone page asks
_BATCH = 200
_kept: "list[Any]" = []


def _read(path: str) -> bytes:
    with open(path, "rb") as file:
        return file.read()


_PLAN = json.loads(_read("plan.json"))
_MOTION = {"shank": _read("shank.imu"), "foot": _read("foot.imu")}
hardware.readings_uv.update(_PLAN["readings_uv"])
hardware.idle_uv.update(_PLAN["idle_uv"])
hardware.install()
sys.path[:] = [os.getcwd(), ".frozen"]


def _build(folder: str, sites: "list[str]") -> "tuple[Any, Any]":
    """The loop and the unit whose flash is `folder`, which is left as the working directory."""
    sys.modules.pop("fes.boot", None)  # a boot sheds its own code, so each unit imports it afresh
    boot = __import__("fes.boot", None, None, ("build",))

    hardware.imus = {0x68 + i: io.BytesIO(_MOTION[site]) for i, site in enumerate(sites)}
    os.chdir(folder)
    loop = boot.build()
    hardware.begin_pulsing()
    return loop, boot.unit


def _boot(setup: str, mode: str) -> "list[Any]":
    """The set-up's (loop, unit) pairs, the foot's first, with the shank walking."""
    units = []
    for folder, sites in _PLAN["setups"][setup]:
        units.append(_build(folder, sites))
        os.chdir("..")
    os.chdir(folder)
    shank = units[-1][1]
    shank.change("mode", mode, True)
    shank.start()
    for loop, _ in units:
        loop.step()  # the first starts BLE's advertising
    return units


def _walk(units: "list[Any]") -> None:
    """Runs whole loop steps, slack and console too."""
    for _ in range(_PLAN["ticks"]):
        for loop, _ in units:
            loop.step()
        hardware.next_tick()


def _check(units: "list[Any]") -> None:
    status = dict(units[-1][1].status())
    if status["state"] != "walking" or status["foot"] != "ok" or status["steps"] < _PLAN["steps"]:
        raise RuntimeError("the unit did not walk: %s" % status)


def _reference(words: "Any", inputs: "Any") -> int:
    """The yardstick: the shipped network's forward pass, as plain loops in bytecode."""
    total = 0
    for unit in range(20):
        at = 1 + 7 * unit
        z = 0
        for i in range(7):
            z += words[at + i] * inputs[i]
        z = (z >> words[0]) + 16384
        z = 0 if z < 0 else 32767 if z > 32767 else z
        step = 161 + (z >> 8)
        low = words[step]
        total += words[141 + unit] * (low + (((words[step + 1] - low) * (z & 255) + 128) >> 8))
    return total


def _median(values: "list[Any]") -> "Any":
    return sorted(values)[len(values) // 2]


class _Walk:
    """Each call of `piece` does the next of: a loop step of each unit, the yardstick, and nothing.

    `between` is the work of the benchmark itself, and follows every piece.
    """

    def __init__(self, setup: str, phone: bool) -> None:
        self._units = _boot(setup, "adaptive")
        self._phone = hardware.BLE.latest if phone else None
        if self._phone:
            self._phone.connect()
            self._phone.write(b"stream\n")
        self.words = array("h", _read("network.bin")[8:-4])
        self.inputs = array("h", (900, -400, 1500, 30, -1200, 700, 1024))
        self.pieces = [loop.step for loop, _ in self._units] + [self._yardstick, self._nothing]
        self.names = [unit.role for _, unit in self._units] + ["reference", "nothing"]
        self.collections: "list[int]" = []  # by the number of the piece
        self.piece = self.pieces[0]
        self._done = 0
        hardware.Collector.count = 0

    def weigh(self) -> None:
        """Just after a collection."""
        hardware.Collector.most_bytes = self.live_bytes = gc.mem_alloc()  # type: ignore[attr-defined]

    def _yardstick(self) -> None:
        _reference(self.words, self.inputs)

    def _nothing(self) -> None:
        pass

    def between(self) -> None:
        if hardware.Collector.count > len(self.collections):
            self.collections.append(self._done)
        self._done += 1
        turn = self._done % len(self.pieces)
        self.piece = self.pieces[turn]
        if not turn:
            hardware.next_tick()
            if self._phone and self._done // len(self.pieces) % _STATUS_TICKS == 0:
                self._phone.write(b"status\n")

    def report(self) -> None:
        _check(self._units)
        network = self._units[-1][1].network
        if _reference(self.words, self.inputs) != network.forward(network.model, self.inputs):
            raise RuntimeError("the yardstick is not the network")
        if self._phone and self._phone.notified < 4 * _PLAN["ticks"]:
            raise RuntimeError("the phone got too little")
        report = {"names": self.names, "collections": self.collections, "kernel": network.kernel}
        report["garbage_bytes"] = hardware.Collector.most_bytes - self.live_bytes
        print(json.dumps(report))


def step_times(setup: str, phone: bool) -> None:
    """Prints the walk's report, and then each piece's microseconds."""
    walk, now_us = _Walk(setup, phone), ticks_us
    yardstick, words, inputs = walk.pieces[-2], walk.words, walk.inputs
    times_us = array("H", bytes(2 * _PLAN["ticks"] * len(walk.pieces)))
    gc.collect()
    walk.weigh()
    for number in range(len(times_us)):
        piece = walk.piece
        begin_us = now_us()
        if piece is yardstick:
            _reference(words, inputs)
        else:
            piece()
        times_us[number] = min(now_us() - begin_us, 65535)
        walk.between()
    walk.report()
    for number, time_us in enumerate(times_us):  # the whole text would not fit in the heap
        print("," if number else "[", time_us, end="")
    print("]")


def begin_walk(setup: str, phone: bool) -> None:
    """For on_wasm.mjs, which does as `step_times` does, since this port has no fine clock."""
    gc.threshold(-1)  # type: ignore[attr-defined]  # as on a board, where only a full heap forces a collection
    _kept.append(_Walk(setup, phone))
    gc.collect()


def count_pieces() -> int:
    _kept[0].weigh()
    return _PLAN["ticks"] * len(_kept[0].pieces)


def piece() -> None:
    _kept[0].piece()


def between() -> None:
    _kept[0].between()


def end_walk() -> None:
    _kept[0].report()


def kernel_times() -> None:
    """Microseconds for one network update on each kernel that this interpreter has."""
    from fes.boot import Damaged, Network  # type: ignore[attr-defined]  # the modules are joined

    times_us = {}
    for kernel in ("ulab", "viper", "python"):
        try:
            network = Network(_read("one_board/network.bin"), kernel)
        except Damaged:
            continue
        batches = []
        for _ in range(_RUNS):
            begin_us = ticks_us()
            for rate in range(_BATCH):
                network.update(rate * 20 - 2000)
            batches.append((ticks_us() - begin_us) / _BATCH)
        times_us[kernel] = _median(batches)
    print(json.dumps(times_us))


def allocation(setup: str, mode: str) -> None:
    """Walks with the heap locked, so that the smallest allocation raises. Prints where, or null."""
    sys.modules["fes.control.kernel_ulab"] = hardware  # not a kernel, so the next one is taken
    units = _boot(setup, mode)
    where = None
    micropython.heap_lock()
    try:
        _walk(units)
    except MemoryError as error:
        micropython.heap_unlock()
        text = io.StringIO()
        sys.print_exception(error, text)  # type: ignore[attr-defined]
        where = "%s %s, tick %d: %s" % (setup, mode, units[-1][1].ticks, text.getvalue())
    else:
        micropython.heap_unlock()
        _check(units)
    print(json.dumps(where))


def requested_bytes(setup: str) -> None:
    """The mean of all that a tick takes from the heap, even what it gives back at once."""
    units = _boot(setup, "adaptive")
    before = micropython.mem_total()
    _walk(units)
    after = micropython.mem_total()
    print((after - before) / _PLAN["ticks"])
    _check(units)


def load_everything(setup: str, doing: str) -> None:
    """A shank unit that has been in every mode and loaded every page, with a phone, amid a command."""
    loop, shank = _build(*_PLAN["setups"][setup][-1])
    for mode in ("paper", "adaptive"):
        shank.change("mode", mode, True)
    for name in os.listdir("../fes"):
        if name[1].isdigit():
            sys.modules["fes.boot"]._load_page(int(name[1:-4]))  # the names in it stay for good
    phone = hardware.BLE.latest
    phone.connect()
    phone.write(b"trace;%s;status;" % doing.encode())
    for _ in range(20):
        loop.step()
        hardware.next_tick()
    if shank.state != {"calibrate": "calibrating", "start": "walking", "burst": "testing"}.get(
        doing, "paused"
    ):
        raise RuntimeError("the unit did not %s" % doing)
    _kept.append(loop)


def heap_bytes() -> None:
    print(gc.mem_alloc())  # type: ignore[attr-defined]
