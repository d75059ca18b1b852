from pathlib import Path
from typing import Annotated

import typer

from fes.store.parameters import MODES
from toeup.commands._options import reads_recording
from toeup.commands._settings import Assignments, Weights, parse_settings
from toeup.errors import ToeupError
from toeup.files.notes import note
from toeup.files.options import ReadOptions
from toeup.files.output import refuse_overwriting
from toeup.files.recording import open_recording
from toeup.progress import tracked
from toeup.replay import replay
from toeup.shim.provision import fitting
from toeup.trace import write_trace
from toeup.weights import find_weights, read_weights


@reads_recording
def command(
    recordings: Annotated[list[Path], typer.Argument(help="A recording, or one file for each sensor.")],
    out: Annotated[Path, typer.Option(help="The trace to write, as CSV.")],
    mode: Annotated[str | None, typer.Option(help=f"{', '.join(MODES)}; the first is the default.")] = None,
    assignments: Assignments = None,
    weights: Weights = None,
    *,
    options: ReadOptions,
) -> None:
    """Run the firmware on a recording, with the paper's fitting, and write its decision on every tick."""
    weights_path = find_weights(weights)
    refuse_overwriting(out, [*recordings, weights_path])
    settings = parse_settings(mode, assignments)
    if not fitting(settings).current_ma:
        raise ToeupError("a current of 0 mA gives no pulses; set current_ma to 1 or more")
    network = read_weights(weights_path)
    recording = open_recording(recordings, options)
    rows = replay(recording, settings, network, warn=note)
    write_trace(out, tracked(rows, "Replaying", recording.ticks))
