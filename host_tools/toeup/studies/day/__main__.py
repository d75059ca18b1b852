"""Prints a row for each wearer, and fails on any stop or added scuff."""

import dataclasses
import itertools
import multiprocessing
from collections.abc import Iterator
from typing import Annotated, Literal

import typer

from toeup.cli import run_script
from toeup.progress import tracked
from toeup.sim.patient import Patient, draw_cohort
from toeup.studies.cohort.pitch_walks import reserve_deg
from toeup.studies.cohort.subject import STRIDES, Subject
from toeup.studies.day.wearing import Day, Score

_SETUPS = ("two_units", "one_board")
_COLUMNS = ("Wearer", "Set-up", "Steps", "Mishaps", "Unserved", "Scuffs", "Added", "Unwanted pulses", "Stops")


def _wearers(seed: int) -> Iterator[tuple[int, Patient]]:
    """Those of the drawn cohort who can reach the target, as `make cohort` judges it, each with a seed."""
    for number in itertools.count():
        patient = draw_cohort(number + 1, seed)[-1]
        if reserve_deg(Subject(dataclasses.asdict(patient), 1000 * seed + number), STRIDES) >= 0:
            yield 1000 * seed + number, patient


def _live(job: tuple[Patient, int, str, int, bool, str]) -> Score:
    return Day(*job).live()


def _row(name: object, setup: str, pairs: list[tuple[Score, Score]]) -> list[object]:
    def both(count: str) -> str:
        values = [[getattr(score, count) for score in day] for day in zip(*pairs, strict=True)]
        totals = [sum(len(value) if isinstance(value, list) else value for value in day) for day in values]
        return f"{totals[1]} ({totals[0]})"

    steps = sum(rough.steps for _, rough in pairs)
    mishaps = sum(len(rough.mishaps) for _, rough in pairs)
    added = sum(added_scuffs(*pair) for pair in pairs)
    return [
        name,
        setup,
        steps,
        mishaps,
        both("unserved"),
        both("scuffs"),
        added,
        both("unwanted_pulses"),
        both("stops"),
    ]


def added_scuffs(calm: Score, rough: Score) -> int:
    """One wearer's fewer scuffs do not make up for another's more."""
    return max(0, len(rough.scuffs) - len(calm.scuffs))


def main(
    wearers: Annotated[int, typer.Option(min=1, help="How many.")] = 20,
    bouts: Annotated[int, typer.Option(min=1, help="Walks in a day, each with a rest after it.")] = 12,
    seed: Annotated[int, typer.Option(min=0, help="Of the wearers and their days.")] = 410,
    aim: Annotated[Literal["pitch", "ankle"], typer.Option(help="What they are fitted to.")] = "pitch",
) -> None:
    """Live each wearer's day twice on the whole firmware: undisturbed, and with passing mishaps."""
    chosen = list(zip(itertools.islice(_wearers(seed), wearers), itertools.cycle(_SETUPS)))
    jobs = [
        (patient, own, setup, bouts, rough, aim)
        for (own, patient), setup in chosen
        for rough in (False, True)
    ]
    with multiprocessing.Pool() as pool:
        scores = list(tracked(pool.imap(_live, jobs), "Days", len(jobs)))
    pairs = list(zip(scores[::2], scores[1::2], strict=True))
    rows = [_row(own, setup, [pair]) for ((own, _), setup), pair in zip(chosen, pairs, strict=True)]
    hours = sum(rough.seconds for _, rough in pairs) / 3600
    print(f"Simulated: {hours:.1f} hours in all. In brackets, the same day undisturbed.\n")
    for cells in (_COLUMNS, ["---"] * len(_COLUMNS), *rows, _row("All", "", pairs)):
        print("| " + " | ".join(map(str, cells)) + " |")
    failed = False
    for ((own, _), _), (calm, rough) in zip(chosen, pairs, strict=True):
        notes = [f"stopped: {stop}" for stop in calm.stops + rough.stops]
        if added_scuffs(calm, rough):
            notes.append(f"new scuffs in strides {sorted(set(rough.scuffs) - set(calm.scuffs))}")
        for note in notes:
            print(f"Wearer {own}: {note}")
            failed = True
    raise typer.Exit(failed)


if __name__ == "__main__":
    run_script(main, "make day")
