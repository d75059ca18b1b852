from pathlib import Path
from typing import Annotated

import typer

from fes.unit.faults import remedy
from toeup.client import connect
from toeup.client.walking import walk
from toeup.commands._label import Date, Leg, Note, Wearer, label_of
from toeup.commands._link import Ble, Port
from toeup.errors import ToeupError
from toeup.files import notes
from toeup.files.output import whole
from toeup.files.timing import MAX_HOURS
from toeup.label import today
from toeup.trace import UNIT, VIRTUAL_UNIT
from toeup.virtual import virtual_folder


def command(
    out: Annotated[Path, typer.Option(help="The trace to write, as CSV.")],
    seconds: Annotated[
        float, typer.Option(min=1, max=MAX_HOURS * 3600, help="How long to walk. Ctrl-C ends it sooner.")
    ] = 60,
    stimulation: Annotated[bool, typer.Option(help="Without it, the unit only watches: a baseline.")] = True,
    port: Port = None,
    ble: Ble = None,
    wearer: Wearer = None,
    leg: Leg = None,
    date: Date = None,
    note: Note = None,
) -> None:
    """Start the unit, save what it really does as a trace for `toeup report`, and stop it."""
    label = label_of(wearer, leg, date, note).over(today())
    source = VIRTUAL_UNIT if virtual_folder(port or "") else UNIT
    with whole(out) as file, connect(port, ble) as unit:
        done, lost_link = walk(unit, file, seconds, stimulation, source, label)
        if not done.tally.ticks:
            raise lost_link or ToeupError("nothing was recorded; let it run for longer")
    print(f"Wrote {out}: {done.tally}.")
    if done.lost:
        notes.note(f"{done.lost} rows were lost, and have 1 in the column `lost`")
    if lost_link:
        raise lost_link
    if done.left_state_at is not None:
        _, state, fault, *_ = done.condition
        when = f"after {done.left_state_at / 100:.1f} s"
        if fault:
            raise ToeupError(f"the unit stopped {when} on the fault {fault}: {remedy(fault)}")
        notes.note(f"the walk ended {when}, as the unit was set to {state}")
