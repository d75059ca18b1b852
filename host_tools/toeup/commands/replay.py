import sys
from pathlib import Path
from typing import Annotated

import typer

from fes.store.parameters import MODES
from toeup.commands._options import reads_recording
from toeup.commands._settings import Assignments, Profile, Weights, from_profile, parse_settings
from toeup.errors import ToeupError
from toeup.files.notes import note
from toeup.files.options import ReadOptions
from toeup.files.output import refuse_overwriting
from toeup.files.recording import open_recording
from toeup.progress import tracked
from toeup.replay import replay
from toeup.shim.provision import fitting
from toeup.tally import Tally
from toeup.trace import About, write_trace
from toeup.weights import find_weights, read_weights


@reads_recording
def command(
    recordings: Annotated[list[Path], typer.Argument(help="A recording, or one file for each sensor.")],
    out: Annotated[Path, typer.Option(help="The trace to write, as CSV.")],
    mode: Annotated[str | None, typer.Option(help=f"{', '.join(MODES)}; the first is the default.")] = None,
    profile: Profile = None,
    assignments: Assignments = None,
    weights: Weights = None,
    *,
    options: ReadOptions,
) -> None:
    """Run the firmware on a recording, with a profile or the paper's fitting, and write its decisions."""
    weights_path = find_weights(weights)
    refuse_overwriting(out, [*recordings, weights_path, profile or weights_path])
    fitted, label = from_profile(profile)
    settings = fitted | parse_settings(mode, assignments)
    if not fitting(settings).current_ma:
        raise ToeupError("a current of 0 mA gives no pulses; set current_ma to 1 or more")
    network = read_weights(weights_path)
    recording = open_recording(recordings, options)
    rows = replay(recording, settings, network, warn=note)
    about, tally = About("replay", label, fitting(settings).to_dict()) if profile else None, Tally()
    write_trace(out, tally.counted(tracked(rows, "Replaying", recording.ticks)), about)
    found = (
        tally
        if recording.has_shank
        else f"{tally.ticks / 100:.1f} s of toe pitch; pulses need a shank sensor"
    )
    used = f"the fitting of {profile}" if profile else "the paper's fitting"
    # The trace itself may be going to standard output.
    print(f"Wrote {out}: {found} (replayed with {used}).", file=sys.stdout if out.is_file() else sys.stderr)
