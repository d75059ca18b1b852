"""`make soak`: seeded random fault schedules, and a day's walking, under the pin checker."""

import gc
import multiprocessing
import sys
import types
from typing import Annotated, Any

import typer
from rich.console import Console
from rich.progress import track

from toeup import cli
from toeup.errors import ToeupError
from toeup.shim.board import Board
from toeup.studies.soak_schedule import DURATION_S, run_schedule
from toeup.trials.trial import Trial

_FAILURES_SHOWN = 10
_MINUTE_S = 60
_DRIFT_US = 2300  # a minute's worth between two crystals
# CPython boxes numbers and loop counters, which a board holds in a word; the rest is code, or the shim.
_BOXED = (int, float, type(iter(range(0))))
_UNCOUNTED = (*_BOXED, type, types.ModuleType, types.FunctionType, types.BuiltinFunctionType, Board)


def held_bytes(trial: Trial) -> int:
    """The size of every object and container that the units' firmware can reach."""
    pending: list[Any] = [
        value for board in trial.boards.values() for module in board.firmware() for value in _globals(module)
    ]
    seen, total = set(), 0
    while pending:
        item = pending.pop()
        if id(item) in seen or isinstance(item, _UNCOUNTED) or _is_shim(item):
            continue
        seen.add(id(item))
        total += sys.getsizeof(item)
        pending += gc.get_referents(item)
    return total


def _globals(module: types.ModuleType) -> list[Any]:
    return [value for name, value in vars(module).items() if not name.startswith("__")]


def _is_shim(item: object) -> bool:
    return any(kind.__module__.startswith("toeup.") for kind in type(item).__mro__)


def endure(minutes: int) -> tuple[int, int]:
    """Walk on two units without a pause. Returns the pulses checked and the bytes gained after minute 1."""
    with Trial("two_units", first_tick=0) as trial:
        trial.start()
        sizes = []
        for minute in range(minutes):
            trial.run(_MINUTE_S)
            trial.foot.clock_offset_us += _DRIFT_US
            if not trial.pulses or trial.rows[-1].state != "walking":
                raise AssertionError(f"stimulation stopped in minute {minute + 1}")
            if sum(row.pitch_deg is None for row in trial.rows) > (0 if minute else 100):
                raise AssertionError(f"foot data went missing in minute {minute + 1}")
            trial.rows.clear()
            trial.pulses.clear()
            sizes.append(held_bytes(trial))
    return trial.checker.pulses, max(sizes) - sizes[0]


def _attempt(seed: int) -> tuple[int, int, str]:
    try:
        return seed, run_schedule(seed), ""
    except Exception as error:
        return seed, 0, str(error) or repr(error)


def _soak(schedules: int, hours: float) -> None:
    console = Console(stderr=True)
    failures, pulses = [], 0
    with multiprocessing.Pool() as pool:
        day = pool.apply_async(endure, (max(2, round(hours * 60)),)) if hours else None
        results = pool.imap_unordered(_attempt, range(schedules), chunksize=10)
        for seed, count, failure in track(results, "Fault schedules", schedules, console=console):
            pulses += count
            if failure:
                failures.append(seed)
                if len(failures) <= _FAILURES_SHOWN:
                    print(f"seed {seed}: {failure}", flush=True)
        print(f"{schedules} schedules of {DURATION_S:g} s, {pulses} pulses checked: {len(failures)} failed")
        if day:
            with console.status(f"Walking for {hours:g} simulated hours"):
                try:
                    pulses, growth_bytes = day.get()
                except AssertionError as error:
                    raise ToeupError(f"the long walk failed: {error}") from None
            print(f"{hours:g} hours of walking, {pulses} pulses checked: memory grew by {growth_bytes} bytes")
            if growth_bytes:
                raise ToeupError("the firmware's memory grew during the long walk; find what it keeps")
    if failures:
        raise ToeupError(
            f"{len(failures)} schedules failed; replay one with make soak ARGS='--seed {failures[0]}'"
        )


def main(
    schedules: Annotated[int, typer.Option(min=0, help="How many seeds to run, from 0.")] = 10_000,
    hours: Annotated[float, typer.Option(min=0, help="Length of the long walk.")] = 8,
    seed: Annotated[int | None, typer.Option(help="Replay one schedule, and print what it does.")] = None,
) -> None:
    """Inject random faults into the whole firmware, and check every pulse on its pins."""
    if seed is None:
        _soak(schedules, hours)
    else:
        print(f"{run_schedule(seed, print)} pulses checked")


if __name__ == "__main__":
    cli.run_script(main, "soak")
