from pathlib import Path
from typing import Annotated

import typer

from toeup.commands._label import Date, Leg, Note, Wearer, label_of
from toeup.commands._options import reads_table
from toeup.errors import ToeupError
from toeup.files.options import ReadOptions
from toeup.files.output import refuse_overwriting, whole

_SIMULATION = ("trace.csv", "strides.csv", "run.json")


@reads_table
def command(
    paths: Annotated[
        list[Path],
        typer.Argument(
            metavar="INPUT...", help="A trace, a simulation's folder or a usage log; or walks to compare."
        ),
    ],
    out: Annotated[Path | None, typer.Option(metavar="PAGE.html", help="The page to write.")] = None,
    strides: Annotated[
        Path | None, typer.Option(metavar="FILE.csv", help="Write a row for each stride.")
    ] = None,
    target_deg: Annotated[
        float | None, typer.Option(min=0, max=90, help="Target pitch, for a trace that lacks it.")
    ] = None,
    current_ma: Annotated[
        float | None, typer.Option(min=0, max=200, help="Pulse current, for a trace that lacks it.")
    ] = None,
    wearer: Wearer = None,
    leg: Leg = None,
    date: Date = None,
    note: Note = None,
    *,
    options: ReadOptions,
) -> None:
    """Turn one walk, several to compare, or a unit's usage log into one self-contained HTML page."""
    # SciPy and Matplotlib are slow to load, and `toeup --help` imports every command.
    from toeup.report.assembly import assemble
    from toeup.report.export import write_strides
    from toeup.report.page import render
    from toeup.report.sources import Given

    if not (out or strides) or (out and strides and out.resolve() == strides.resolve()):
        raise ToeupError("give --out PAGE.html, --strides FILE.csv, or one name for each")
    folders = [path if path.is_dir() else path.parent for path in paths]
    inputs = [folder / name for folder in folders if (folder / "run.json").exists() for name in _SIMULATION]
    for path in filter(None, (out, strides)):
        refuse_overwriting(path, [*paths, *inputs])
    page, walks = assemble(paths, options, Given(label_of(wearer, leg, date, note), target_deg, current_ma))
    if strides:
        if not walks:
            raise ToeupError(f"{paths[0]} is a usage log, which has no strides; leave out --strides")
        write_strides(strides, walks)
        print(f"Wrote {sum(len(walk.strides.time_s) for walk in walks):,} strides to {strides}.")
    if out:
        html = render(page)
        with whole(out) as file:
            file.write(html)
        print(f"{page.finding} Wrote {out}; open it in a browser.".lstrip())
