"""Chooses the wearers and their walks, and prints what came of them."""

import itertools
from collections.abc import Iterable, Sequence
from dataclasses import asdict, replace
from pathlib import Path
from typing import Annotated, Any, Literal, NamedTuple

import typer
from rich import box
from rich.console import Console
from rich.table import Table

from toeup import cli
from toeup.errors import ToeupError
from toeup.files.notes import note
from toeup.files.options import ReadOptions
from toeup.files.output import whole
from toeup.files.recording import open_recording
from toeup.sim.patient import PATIENTS, TYPICAL, Patient, draw_cohort
from toeup.studies.cohort import ankle_table, figures, pitch_table, workers

_DEFAULT_RECORDINGS = Path("../shared/data/stroke")
_DEFAULT_SLOW = (Path("../shared/data/daily"), ("bliss_*.csv", "*_braces*.csv"))
_PARTS_EVERY = 3
_TUNING_SEED = 1  # adaptive was tuned on the cohorts of seeds 1 to 3
_TUNING_WEARERS = 16
_TUNING_STRIDES = 16
_PAPER_GAINS = {
    "kp": ("0", "0.03", "0.1", "0.3", "1"),
    "ki": ("0", "0.5", "2", "5"),
    "kd": ("0", "0.005", "0.02", "0.06"),
}
# A wearer who tires out of reach is saturated, and could not show an unstable law.
_LONG_WALKERS = {"strong": PATIENTS["strong"], "typical without fatigue": replace(TYPICAL, fatigue_s=100_000)}


class _Size(NamedTuple):
    wearers: int
    typical_walks: int
    recordings: int | None
    to_a_recording: int  # wearers, each with another muscle; toe pitch is judged on the first
    endurance_every: int
    minutes: float
    long_strides: int


_FULL = _Size(100, 10, None, 3, 3, 30, 5000)
_QUICK = _Size(6, 1, 1, 1, 4, 1, 100)


def _subject(patient: Patient, seed: int, gyro_dps: list[list[float]] | None = None) -> dict[str, Any]:
    return {"traits": asdict(patient), "seed": seed, "gyro_dps": gyro_dps}


def _job(subject: dict[str, Any], method: str, *arguments: Any) -> dict[str, Any]:
    return {"subject": subject, "method": method, "arguments": arguments}


def _recordings(folder: Path | None) -> list[Path]:
    if folder is None and not _DEFAULT_RECORDINGS.is_dir():
        note("no wearers are replayed from recordings; name a folder of them with --recordings")
        return []
    folder = folder or _DEFAULT_RECORDINGS
    paths = sorted(path for path in folder.iterdir() if path.suffix.lower() == ".csv")
    if not paths:
        raise ToeupError(f"{folder} holds no CSV file; name a folder of recorded walks")
    return paths


def _read_gyro(path: Path) -> list[list[float]]:
    shank = open_recording([path], ReadOptions(accept=("clipping",))).load().shank
    if shank is None:
        raise ToeupError(f"{path} has no shank sensor; leave it out")
    return shank[:, 3:].tolist()


def _draw(size: _Size, seed: int, recorded: list[Path], slow: list[Path]) -> dict[str, list[dict[str, Any]]]:
    """The wearers by group. The first to each recording keep their traits, however many follow."""
    gyros = {
        name: [_read_gyro(path) for path in paths[: size.recordings]] * size.to_a_recording
        for name, paths in (("recorded", recorded), ("very slow recorded", slow))
    }
    motions: dict[str, list[Any]] = {"drawn": [None] * size.wearers, **gyros}
    patients = enumerate(draw_cohort(sum(map(len, motions.values())), seed), 1000 * seed)
    return {
        name: [_subject(patient, own, gyro) for gyro, (own, patient) in zip(group, patients, strict=False)]
        for name, group in motions.items()
    }


def _walk(groups: dict[str, list[dict[str, Any]]], python: str) -> dict[str, list[Any]]:
    answers = iter(workers.run([job for jobs in groups.values() for job in jobs], python))
    results: dict[str, list[Any]] = {group: [] for group in groups}
    for group, jobs in groups.items():
        for number, answer in enumerate(itertools.islice(answers, len(jobs)), 1):
            if "refused" in answer:
                note(f"{group}: wearer {number} is left out: {answer['refused']}")
            elif answer["result"] is not None:
                results[group].append(answer["result"])
    return results


def _ankle_jobs(wearers: dict[str, list[dict[str, Any]]], size: _Size) -> dict[str, list[dict[str, Any]]]:
    everyone = [subject for group in wearers.values() for subject in group]
    long = [_job(subject, "endure_ankle", size.minutes) for subject in everyone[:: size.endurance_every]]
    short = {f"ankle, {name}": [_job(one, "track_ankle") for one in group] for name, group in wearers.items()}
    return {"ankle, endurance": long, **short}


def _pitch_jobs(
    wearers: dict[str, list[dict[str, Any]]], size: _Size, seed: int, long: bool
) -> dict[str, list[dict[str, Any]]]:
    drawn, recorded = wearers["drawn"], wearers["recorded"][: len(wearers["recorded"]) // size.to_a_recording]
    enduring = (drawn + recorded)[:: size.endurance_every] * long
    walkers = list(_LONG_WALKERS.values()) * long
    # The longest jobs go first, so that the cores finish together.
    return {
        "long": [_job(_subject(p, seed), "errors", {}, size.long_strides) for p in walkers],
        "endurance": [_job(subject, "endure", size.minutes) for subject in enduring],
        "typical": [_job(_subject(TYPICAL, 1000 * seed + n), "track") for n in range(size.typical_walks)],
        "drawn": [_job(subject, "track") for subject in drawn],
        "recorded": [_job(subject, "track") for subject in recorded],
    }


def _publish(path: Path, header: Sequence[str], rows: Iterable[Sequence[str]]) -> Path:
    text = _markdown(header, list(rows))
    print(text)
    with whole(path, "wb") as file:
        file.write(text.encode())
    return path


def _markdown(header: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    grid = Table(*header, box=box.MARKDOWN)
    for row in rows:
        grid.add_row(*row)
    console = Console(width=400, color_system=None)
    with console.capture() as capture:
        console.print(grid)
    return capture.get().strip() + "\n"


def _search_paper_gains(python: str) -> None:
    grid = list(itertools.product(*_PAPER_GAINS.values()))
    choices = [{"mode": "paper", **dict(zip(_PAPER_GAINS, gains, strict=True))} for gains in grid]
    subjects = [_subject(p, seed) for seed, p in enumerate(draw_cohort(_TUNING_WEARERS, _TUNING_SEED))]
    answers = workers.run(
        [_job(subject, "compare", choices, _TUNING_STRIDES) for subject in subjects], python
    )
    by_choice = zip(*(answer["result"] for answer in answers if "result" in answer), strict=True)
    ranked = sorted(zip(map(pitch_table.share_in_band, by_choice), grid, strict=True), reverse=True)
    print(_markdown([*_PAPER_GAINS, "In band"], [[*gains, f"{share:.1%}"] for share, gains in ranked[:10]]))


def main(
    recordings: Annotated[
        Path | None, typer.Option(help="Folder of recorded walks (CSV), each replayed as one more wearer.")
    ] = None,
    slow: Annotated[
        list[Path] | None, typer.Option(help="A very slow walker's recording, judged apart; may be repeated.")
    ] = None,
    aim: Annotated[
        Literal["ankle", "pitch"] | None,
        typer.Option(help="Only this aim's table. Toe pitch then takes its long walks too."),
    ] = None,
    parts: Annotated[bool, typer.Option("--parts", help="Instead, take out each part of the law.")] = False,
    out: Annotated[Path, typer.Option(help="Folder for the table and the figures.")] = Path("out/cohort"),
    seed: Annotated[int, typer.Option(min=0, help="Draws the cohort.")] = 512,
    quick: Annotated[bool, typer.Option("--quick", help="A few short walks, to see that it runs.")] = False,
    endure_all: Annotated[
        bool, typer.Option("--endure-all", help="Every wearer takes the 30-minute walks, not each third.")
    ] = False,
    tune_paper: Annotated[
        bool, typer.Option("--tune-paper", help="Instead, search for paper's gains on the tuning cohort.")
    ] = False,
) -> None:
    """Compare the two aims and the four modes on a cohort of simulated wearers."""
    python = workers.interpreter()
    if tune_paper:
        return _search_paper_gains(python)
    size = _QUICK if quick else _FULL
    size = size._replace(endurance_every=1) if endure_all else size
    folder, patterns = _DEFAULT_SLOW
    slow = slow or [path for pattern in patterns for path in sorted(folder.glob(pattern))]
    wearers = _draw(size, seed, _recordings(recordings), slow)
    out.mkdir(parents=True, exist_ok=True)  # fail now, not after the walks
    if "pypy" not in Path(python).name and not quick:
        note("this takes about four times as long without pypy3 on PATH")
    if parts:
        some = [subject for group in wearers.values() for subject in group][::_PARTS_EVERY]
        found = _walk({"parts": [_job(subject, "remove_each") for subject in some]}, python)["parts"]
        print(f"Simulated: the {len(found)} of {len(some)} wearers who can reach an ankle of 0°.\n")
        return print(
            "Saved:", _publish(out / "parts.md", ankle_table.PARTS_HEADER, ankle_table.parts_rows(found))
        )

    jobs = _ankle_jobs(wearers, size) if aim != "pitch" else {}
    jobs |= _pitch_jobs(wearers, size, seed, aim == "pitch" or endure_all) if aim != "ankle" else {}
    results = _walk(jobs, python)
    saved = []
    if aim != "pitch":
        groups = {name: results.pop(f"ankle, {name}") for name in wearers}
        rows = ankle_table.rows(groups, results.pop("ankle, endurance"), size.minutes)
        saved.append(_publish(out / "ankle.md", ankle_table.HEADER, rows))
    if aim != "ankle":
        by_pitch = pitch_table.Results(**results)
        rows = pitch_table.rows(by_pitch, size.minutes, list(_LONG_WALKERS))
        saved += [_publish(out / "table.md", pitch_table.HEADER, rows), *figures.draw(by_pitch, out)]
    print("Saved:", *saved)


if __name__ == "__main__":
    cli.run_script(main, "make cohort")
