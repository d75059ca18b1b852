"""`make evaluate`: the paper's sensing and ours, side by side on real recordings."""

import contextlib
import multiprocessing
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated

import numpy as np
import typer
from rich import box
from rich.console import Console
from rich.progress import track
from rich.table import Table
from rich.text import Text

from fes.errors import Refused
from toeup import bundled, cli
from toeup.errors import ToeupError
from toeup.files.emg import read_trials
from toeup.files.notes import note
from toeup.studies.evaluate_daily import DailyScore, daily_rows
from toeup.studies.evaluate_pitch import peak_score
from toeup.studies.evaluate_runs import daily_score, load, pitch_errors_deg, step_score
from toeup.studies.evaluate_scores import StepScore, reference_swings, share
from toeup.training.scoring import score
from toeup.training.trainer import OURS, PAPER, Recipe, Trainer

_DEFAULT_FOLDER = Path("../shared/data")
_HEADER_BYTES = 1 << 14
# Each column's mode, and whether it has the foot sensor.
_RUNS = {
    "paper": ("paper", True),
    "adaptive": ("adaptive", True),
    "adaptive, shank only": ("adaptive", False),
}

Legs = dict[str, dict[str, StepScore]]


@dataclass
class _Result:
    name: str
    steps: dict[str, StepScore] = field(default_factory=dict)
    daily: DailyScore | None = None
    pitch: dict[str, float] = field(default_factory=dict)
    peak: tuple[float, float] | None = None


def _median_ms(ticks: Sequence[int]) -> str:
    return f"{10 * np.median(np.abs(ticks)):.0f} ms" if ticks else "-"


def _extras(one: StepScore) -> str:
    return f"{len(one.extra_ticks) / len(one.found):.2%} ({len(one.extra_ticks)})"


_MEASURES: dict[str, Callable[[StepScore], str]] = {
    "Swings found": lambda one: share(one.found),
    "Extra detections": _extras,
    "mid_swing error": lambda one: _median_ms(one.mid_swing_ticks),
    "heel_strike error": lambda one: _median_ms(one.heel_strike_ticks),
    "Swings covered": lambda one: share(one.covered),
    "First steps covered": lambda one: share(one.first_covered),
    "Quiet stances": lambda one: share(one.quiet),
}


def _print(title: str, header: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    table = Table(*header, box=box.MARKDOWN)
    for row in rows:
        table.add_row(*map(Text, row))  # as Text, so that a file's name is never read as markup
    print(title)
    Console(width=200).print(table)


def _print_steps(legs: Legs) -> None:
    _print(
        "Leg by leg",
        ["Leg", "Mode", *_MEASURES],
        [
            [leg, run, *(measure(one) for measure in _MEASURES.values())]
            for leg, runs in legs.items()
            for run, one in runs.items()
        ],
    )
    columns = [[runs[run] for runs in legs.values()] for run in _RUNS]
    rows = [[name, *(show(sum(ones, StepScore())) for ones in columns)] for name, show in _MEASURES.items()]
    rows.insert(1, ["Worst leg", *(share(min((one.found for one in ones), key=np.mean)) for ones in columns)])
    _print(f"All {len(legs)} legs", ["Measure", *_RUNS], rows)


def _score_file(job: tuple[Path, str, int | None]) -> _Result:
    path, name, seed = job
    walk = load(path, seed)
    result = _Result(name)
    swings = [] if walk.ref_event is None else reference_swings(walk.ref_event)
    if walk.shank is not None and walk.ref_event is not None and walk.ref_activity is not None:
        result.daily = daily_score(name, walk)
    elif walk.shank is not None and swings:
        result.steps = {run: step_score(name, walk, *how) for run, how in _RUNS.items()}
    level = [swing for swing in swings if walk.ref_activity is None or walk.ref_activity[swing[1]] == "walk"]
    if walk.foot is not None and level:
        with contextlib.suppress(Refused):  # the replay has said that it cannot be calibrated
            result.peak = peak_score(walk.foot, level)
    if walk.foot is not None and walk.ref_pitch_deg is not None:
        result.pitch = pitch_errors_deg(name, walk)
    return result


def _print_results(results: Sequence[_Result]) -> None:
    for one in results:
        if not (one.steps or one.daily or one.pitch or one.peak):
            note(
                f"{one.name} is not scored: it needs a shank with whole swings, or a foot with ref_pitch_deg"
            )
    if legs := {one.name: one.steps for one in results if one.steps}:
        _print_steps(legs)
    if days := {one.name: one.daily for one in results if one.daily}:
        header = ["Source", "Activity", "Swings covered", "Worst recording", "Stray bursts", "Minutes"]
        _print("Daily life, adaptive", header, list(daily_rows(days)))
        stopped = [name for name, day in days.items() if day.stopped]
        print(f"Stopped by a fault: {', '.join(stopped) or 'none'} of {len(days)} recordings\n")
    if rows := [[one.name, f"{one.peak[0]:+.1f}", f"{one.peak[1]:.0%}"] for one in results if one.peak]:
        _print("Toe pitch in level strides", ["Recording", "Peak less offline VQF's, deg", "UNUSUAL"], rows)
    if feet := {one.name: one.pitch for one in results if one.pitch}:
        rows = [[name, *(f"{error:.2f}" for error in pitch.values())] for name, pitch in feet.items()]
        _print("Toe pitch, RMS error in degrees", ["Recording", *next(iter(feet.values()))], rows)


def _score_network(job: tuple[Path, Path, Recipe]) -> list[str]:
    training, unseen, recipe = job
    trainer = Trainer(read_trials(training, True), recipe)
    left_out = [one.r for one in trainer.leave_each_out()]
    weights = bundled.WEIGHTS.read_bytes() if recipe == OURS else trainer.train()
    rs = np.mean(left_out), np.median(left_out), score(weights, read_trials(unseen, True)).r
    return [f"{r:.3f}" for r in rs]


def _has_reference(path: Path) -> bool:
    with path.open("rb") as file:
        head = file.read(_HEADER_BYTES).replace(b"\0", b"").lower()  # UTF-16 too
    return b"ref_event" in head or b"ref_pitch_deg" in head


def main(
    folder: Annotated[
        Path | None, typer.Argument(help="Searched for CSV recordings with ref_event or ref_pitch_deg.")
    ] = None,
    rotate: Annotated[
        int | None,
        typer.Option(min=0, metavar="SEED", help="Turn each sensor at random, and bias its gyro."),
    ] = None,
    network: Annotated[bool, typer.Option(help="Also score the network on the folder's emg/.")] = True,
) -> None:
    """Replay recordings through the whole firmware, and score it against their reference columns."""
    remedy = "name a folder of recordings, as in make evaluate DATA=FOLDER"
    if folder is None and not _DEFAULT_FOLDER.is_dir():
        raise ToeupError(f"no recordings ship with toeup; {remedy}")
    folder = folder or _DEFAULT_FOLDER
    if not folder.is_dir():
        raise ToeupError(f"{folder} is not a folder; {remedy}")
    paths = [path for path in sorted(folder.rglob("*")) if path.suffix.lower() == ".csv" and path.is_file()]
    jobs = [(p, str(p.relative_to(folder).with_suffix("")), rotate) for p in paths if _has_reference(p)]
    if not jobs:
        raise ToeupError(f"no CSV file in {folder} has a ref_event or ref_pitch_deg column; {remedy}")
    emg = folder / "emg/healthy_markers.csv", folder / "emg/healthy_gyro.csv"
    recipes = {"paper": PAPER, "toeup": OURS} if network and all(path.is_file() for path in emg) else {}

    with multiprocessing.Pool() as pool:
        results = list(
            track(pool.imap(_score_file, jobs), "Replaying", len(jobs), console=Console(stderr=True))
        )
        fits = pool.imap(_score_network, [(*emg, recipe) for recipe in recipes.values()])
        _print_results(results)
        if recipes:
            with Console(stderr=True).status("Training with each subject left out"):
                rows = [[name, *rs] for name, rs in zip(recipes, fits, strict=True)]
            _print("Network, R", ["Inputs", "Left out, mean", "Left out, median", "Unseen gyro"], rows)


if __name__ == "__main__":
    cli.run_script(main, "evaluate")
