"""Prints each figure beside its budget, and fails on a miss."""

import statistics
import tempfile
from collections.abc import Iterator
from pathlib import Path

import typer

from fes.store.parameters import MODES
from toeup.cli import run_script
from toeup.flashing.compiler import unused_by
from toeup.studies.bench.interpreters import heap_bytes, on_unix, on_wasm
from toeup.studies.bench.stage import SETUPS, build_firmware, stage

MEAN_BUDGET, PEAK_BUDGET, HEAP_BUDGET_KB = 1.0, 3.0, 64.0

Figure = tuple[str, float, float | None, str]  # what, value, budget, unit


def _speed(folder: Path) -> Iterator[Figure]:
    for setup in SETUPS:
        (times_us,) = on_unix(folder, f"tick_times({setup!r}, 'adaptive')")
        reference_us = statistics.fmean(times_us.pop("reference"))
        if setup == "two_units":
            yield "plain-bytecode 6-20-1 pass", reference_us, None, "us"
        for role, series in times_us.items():
            # One board does both units' work in its tick.
            name, share = (role, 1) if setup == "two_units" else ("one-board", 2)
            peak_us = statistics.quantiles(series, n=1000, method="inclusive")[-1]
            yield f"{name} tick, mean", statistics.fmean(series) / reference_us, MEAN_BUDGET * share, "x"
            yield f"{name} tick, 99.9th percentile", peak_us / reference_us, PEAK_BUDGET, "x"


def _kernels(folder: Path) -> Iterator[Figure]:
    for name, interpreter in (("unix", on_unix), ("wasm", on_wasm)):
        for kernel, time_us in sorted(interpreter(folder, "kernel_times()")[0].items()):
            yield f"network update, {kernel} kernel, {name}", time_us, None, "us"


def _memory(folder: Path) -> Iterator[Figure]:
    calls = [f"allocation({setup!r}, {mode!r})" for setup in SETUPS for mode in MODES]
    for name, interpreter in (("64-bit", on_unix), ("32-bit", on_wasm)):
        yield (
            f"walks that allocate, {name}",
            sum(map(bool, interpreter(folder, *calls))),
            0,
            f"of {len(calls)}",
        )
    # Locking the heap only moves a large call frame to the stack, so those are counted apart.
    requested = on_unix(folder, *(f"requested_bytes({setup!r})" for setup in SETUPS))
    yield "bytes a tick, call frames too, 64-bit", max(requested), 0, "B"
    for setup in SETUPS:
        build_firmware(folder, unused_by({"role": "shank", "peer": setup == "two_units"}))
        yield (
            f"heap, {setup.replace('_', ' ')}, 32-bit",
            heap_bytes(folder, setup) / 1000,
            HEAP_BUDGET_KB,
            "kB",
        )


def main() -> None:
    """Measure the firmware on desktop MicroPython."""
    figures: dict[str, float] = {}
    missed = []
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        stage(folder)
        print("Measured on desktop interpreters, not on a board.")
        for part in (_speed, _kernels, _memory):
            for what, value, budget, unit in part(folder):
                figures[what] = value
                verdict = "" if budget is None else f"budget {budget:g}" + " MISSED" * (value > budget)
                print(f"{what:40}{value:8.3g} {unit:6}{verdict}".rstrip())
                missed += [what] * verdict.endswith("MISSED")
    print(
        f"shank tick {figures['shank tick, mean']:.2f}x, foot tick {figures['foot tick, mean']:.2f}x, "
        f"heap {max(value for what, value in figures.items() if what.startswith('heap')):.1f} kB: "
        + ("MISSED " + "; ".join(missed) if missed else "all budgets met")
    )
    raise typer.Exit(bool(missed))


if __name__ == "__main__":
    run_script(main, "make bench")
