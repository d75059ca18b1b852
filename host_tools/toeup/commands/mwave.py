from pathlib import Path
from typing import Annotated

import numpy as np
import typer

from toeup.commands._options import reads_signal
from toeup.files.options import ReadOptions
from toeup.files.output import csv_writer, whole, whole_folder
from toeup.mwave.windows import Windows

_PRINTED_BURSTS = 20
_FILES = ("bursts.csv", "envelope.csv", "mwave.png")


@reads_signal
def command(
    path: Annotated[Path, typer.Argument(metavar="EMG", help="Raw EMG under stimulation: CSV, xlsx or C3D.")],
    out: Annotated[Path, typer.Option(metavar="DIR", help=f"Folder for {', '.join(_FILES)}.")],
    template: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="A recording below motor threshold: the artefact alone."),
    ] = None,
    blank_ms: Annotated[
        float | None,
        typer.Option(
            min=0, max=1000, help="Time blanked after each stimulus.", show_default=str(Windows.blank_ms)
        ),
    ] = None,
    onset_ms: Annotated[
        float | None,
        typer.Option(
            min=0, max=1000, help="Earliest start of the M-wave.", show_default=str(Windows.onset_ms)
        ),
    ] = None,
    end_ms: Annotated[
        float | None,
        typer.Option(min=0, max=1000, help="Latest end of the M-wave.", show_default=str(Windows.end_ms)),
    ] = None,
    *,
    options: ReadOptions,
) -> None:
    """Measure evoked EMG (the M-wave) as the paper does. Tested on synthetic signals only."""
    # SciPy and Matplotlib are slow to load, and `toeup --help` imports every command.
    from toeup.mwave.analysis import evaluate
    from toeup.mwave.figure import draw
    from toeup.mwave.signal import read_signal

    signal = read_signal(path, options)
    weak = read_signal(template, options) if template else None
    given = {"blank_ms": blank_ms, "onset_ms": onset_ms, "end_ms": end_ms}
    chosen = {name: time_ms for name, time_ms in given.items() if time_ms is not None}
    result = evaluate(signal, Windows(**chosen) if chosen else None, weak)

    header = ("burst", "start_s", "stimuli", "peak_to_peak", "norm")
    rows = [
        (
            str(number),
            f"{burst.start_s:.3f}",
            str(burst.stimuli),
            f"{burst.peak_to_peak:.5g}",
            f"{burst.norm:.5g}",
        )
        for number, burst in enumerate(result.bursts, 1)
    ]
    cumulative = np.cumsum(np.abs(result.envelope))
    with (
        whole_folder(out, _FILES, [path, template or path]) as draft,
        csv_writer(draft / "bursts.csv", header) as bursts,
        csv_writer(draft / "envelope.csv", ("time_s", "envelope", "cumulative_norm")) as envelope,
        whole(draft / "mwave.png", "wb") as figure,
    ):
        bursts.writerows(rows)
        for time_s, level, total in zip(result.time_s, result.envelope, cumulative, strict=True):
            envelope.writerow((f"{time_s:.3f}", f"{level:.6g}", f"{total:.6g}"))
        draw(signal, result, figure)

    for row in [header, *rows[:_PRINTED_BURSTS]]:
        print("".join(cell.rjust(14) for cell in row))
    print(f"{len(result.stimuli)} stimuli in {len(rows)} burst(s); 1-norm {cumulative[-1]:.5g}.")
    used, largest = result.windows, max(burst.peak_to_peak for burst in result.bursts)
    found = f"The largest M-wave is {largest:.4g} peak to peak" if largest else "There is no M-wave"
    print(f"{found}; the window was {used.onset_ms:.3g} to {used.end_ms:.3g} ms after the stimulus.")
    print(f"Wrote {out}. The method is tested on synthetic signals only, so check mwave.png.")
