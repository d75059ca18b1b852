"""Prints each figure beside its budget, and fails on a miss."""

import itertools
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import typer

from fes.store.parameters import MODES
from toeup.cli import run_script
from toeup.flashing.compiler import unused_by
from toeup.sim.patient import PATIENTS, TYPICAL
from toeup.studies.bench.interpreters import heap_bytes, on_unix, on_wasm
from toeup.studies.bench.stage import SETUPS, build_firmware, stage
from toeup.studies.bench.timing import Walk, chip_ms, time_walk

MEAN_BUDGET, PEAK_BUDGET, DEADLINE_MS = 1.25, 2.5, 10.0
LIVE_BUDGET_KB, WHOLE_HEAP_KB = 80.0, 116.0
_DOINGS = ("calibrate", "burst", "log", "start")


class Figure(NamedTuple):
    what: str
    value: float
    unit: str
    budget: float | None = None
    remark: str = ""


def _step_figures(walk: Walk, setup: str, kernel: str, phone: bool) -> Iterator[Figure]:
    for role, steps in walk.units.items():
        if phone and role == "foot":
            continue
        name, imus = (role, 1) if setup == "two_units" else ("one board", 2)
        name += f", {kernel}" + ", phone" * phone
        budgets = (MEAN_BUDGET, PEAK_BUDGET) if kernel == "viper" and not phone else (None, None)
        for what, ratio, budget in zip(("mean", "99.9%"), (steps.mean, steps.peak), budgets, strict=True):
            estimate = "estimate on a chip: {:.1f} to {:.1f} ms".format(*chip_ms(ratio, imus))
            yield Figure(f"{name}: step, {what}", ratio, "x", budget, estimate)
        if kernel == "ulab":
            most_ms = chip_ms(steps.peak_between_collections, imus)[1]
            yield Figure(f"{name}: 99.9% if not collecting", most_ms, "ms", DEADLINE_MS, "estimate on a chip")


def _in_swing(name: str, walk: Walk, swings: set[int]) -> Figure:
    collections = [step for steps in walk.units.values() for step in steps.collecting]
    found = sorted(step for step in collections if step in swings)
    remark = f"of {len(collections)}" + f", at ticks {found[:5]}" * bool(found)
    return Figure(f"{name}: collections in a swing", len(found), "", 0, remark)


def _speed(folder: Path, swings: set[int]) -> Iterator[Figure]:
    for kernel in ("viper", "ulab"):
        for number, (phone, setup) in enumerate(itertools.product((False, True), SETUPS)):
            walk = time_walk(folder, setup, kernel, phone)
            if not number:
                port = "unix" if kernel == "viper" else "wasm"
                yield Figure(f"yardstick, a plain-bytecode 6-20-1 pass, {port}", walk.yardstick_us, "us")
            yield from _step_figures(walk, setup, kernel, phone)
            if phone:
                yield _in_swing(f"{setup.replace('_', ' ')}, {kernel}, phone", walk, swings)


def _kernels(folder: Path) -> Iterator[Figure]:
    for name, interpreter in (("unix", on_unix), ("wasm", on_wasm)):
        for kernel, time_us in sorted(interpreter(folder, "kernel_times()")[0].items()):
            yield Figure(f"network update, {kernel} kernel, {name}", time_us, "us")


def _allocation(folder: Path) -> Iterator[Figure]:
    calls = [f"allocation({setup!r}, {mode!r})" for setup in SETUPS for mode in MODES]
    for name, interpreter in (("64-bit", on_unix), ("32-bit", on_wasm)):
        places = [place for call in calls for place in interpreter(folder, call) if place]
        yield Figure(f"walks that allocate without ulab, {name}", len(places), "", 0, " ".join(places[:1]))
    # Locking the heap only moves a large call frame to the stack, so those are counted apart.
    requested = [on_unix(folder, f"requested_bytes({setup!r})")[0] for setup in SETUPS]
    yield Figure("bytes a tick, call frames too, 64-bit", max(requested), "B", 0)


def _heap(folder: Path) -> Iterator[Figure]:
    """The longest swings leave the most garbage, and a full heap would force a collection within one."""
    swings = stage(folder, PATIENTS["slow"])
    walks = {setup: time_walk(folder, setup, "ulab", True, runs=1) for setup in SETUPS}
    for setup, walk in walks.items():
        name = setup.replace("_", " ")
        build_firmware(folder, unused_by({"role": "shank", "peer": setup == "two_units"}))
        live_kb = {doing: heap_bytes(folder, setup, doing) / 1000 for doing in _DOINGS}
        remark = ", ".join(f"{doing} {size_kb:.1f}" for doing, size_kb in live_kb.items())
        yield Figure(f"{name}: live heap, 32-bit", max(live_kb.values()), "kB", LIVE_BUDGET_KB, remark)
        whole_kb = live_kb["start"] + walk.garbage_bytes / 1000
        yield Figure(f"{name}, slow walk, ulab, phone: heap with garbage", whole_kb, "kB", WHOLE_HEAP_KB)
        yield _in_swing(f"{name}, slow walk, ulab, phone", walk, swings)


def _figures(folder: Path) -> Iterator[Figure]:
    typical, slow = folder / "typical", folder / "slow"
    yield from _speed(typical, stage(typical, TYPICAL))
    yield from _kernels(typical)
    yield from _allocation(typical)
    yield from _heap(slow)


def main() -> None:
    """Measure the firmware on desktop MicroPython."""
    missed = []
    print("Measured on desktop interpreters, not on a board. A step is the whole loop's.")
    with tempfile.TemporaryDirectory() as name:
        for what, value, unit, budget, remark in _figures(Path(name)):
            verdict = "" if budget is None else f"budget {budget:g}" + " MISSED" * (value > budget)
            print(f"{what:56}{value:6.3g} {unit:3}{verdict:19}{remark}".rstrip(), flush=True)
            missed += [what] * verdict.endswith("MISSED")
    print("MISSED " + "; ".join(missed) if missed else "All budgets met")
    raise typer.Exit(bool(missed))


if __name__ == "__main__":
    run_script(main, "make bench")
