from pathlib import Path
from typing import Annotated

import typer

from fes.store.parameters import MODES
from toeup.commands._settings import Assignments, Profile, Weights, from_profile, parse_settings
from toeup.errors import ToeupError
from toeup.files.notes import printable, quote
from toeup.files.output import whole_folder
from toeup.shim.provision import fitting
from toeup.sim.fitting import pretest
from toeup.sim.patient import PATIENTS
from toeup.sim.patient_file import find_patient
from toeup.sim.results import NO_STIMULATION, print_summary, write_walk
from toeup.sim.target import Target
from toeup.trace import About
from toeup.weights import find_weights, read_weights
from toeup.worker import worker

_MOST_STRIDES = 30_000
_MODES = (*MODES, NO_STIMULATION)
_FILES = ("strides.csv", "trace.csv", "run.json", "figure.png")


def command(
    out: Annotated[Path, typer.Option(help=f"Folder for {', '.join(_FILES)}.")],
    mode: Annotated[str | None, typer.Option(help=f"{', '.join(_MODES)}.", show_default=MODES[0])] = None,
    patient: Annotated[str, typer.Option(help=f"{', '.join(PATIENTS)}, or a wearer file.")] = "typical",
    strides: Annotated[int, typer.Option(min=1, max=_MOST_STRIDES, help="How many to walk.")] = 40,
    seed: Annotated[int, typer.Option(help="Picks the strides, the sensors' mounting and their noise.")] = 0,
    profile: Profile = None,
    assignments: Assignments = None,
    weights: Weights = None,
) -> None:
    """Walk a simulated wearer in closed loop with the firmware."""
    fitted, label = from_profile(profile)
    changed = fitted | parse_settings(mode, assignments)
    chosen = changed.pop("mode", MODES[0])
    if chosen not in _MODES:
        raise ToeupError(f"there is no mode {quote(chosen)}; give one of {', '.join(_MODES)}")
    wearer = find_patient(patient)
    if chosen != NO_STIMULATION:
        changed["mode"] = chosen
    settings = fitting(changed if profile else pretest(wearer) | changed)
    if not settings.current_ma:
        raise ToeupError("a unit does not start with current_ma=0; for no stimulation use --mode none")

    name = printable(Path(patient).name)
    title = f"Simulation: patient {name}, seed {seed}"
    target = Target.of(settings)
    weights_path = find_weights(weights)
    network = read_weights(weights_path)
    about = About("simulation", label, settings.to_dict()) if profile else None
    inputs = [Path(patient), weights_path, profile or weights_path]
    # Matplotlib takes as long to load as 40 strides take to walk, so the two happen side by side.
    with whole_folder(out, _FILES, inputs) as draft, worker("toeup.sim.figure", "draw") as draw:
        outcomes = {chosen: write_walk(draft, name, wearer, seed, chosen, settings, strides, network, about)}
        draw(outcomes, target, title, draft / "figure.png")
    print_summary(outcomes, target, title)
    print(f"Wrote {', '.join(_FILES)} in {out}")
