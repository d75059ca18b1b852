from pathlib import Path
from typing import Annotated

import numpy as np
import typer

from fes.control.network import Network
from toeup.commands._options import reads_emg
from toeup.commands._settings import Weights
from toeup.files.emg import Trial, write_with_column
from toeup.files.notes import note
from toeup.files.options import ReadOptions
from toeup.files.output import refuse_overwriting
from toeup.training.scoring import predict
from toeup.weights import find_weights, read_weights


@reads_emg
def command(
    data: Annotated[Path, typer.Argument(help="An EMG table or C3D file; it needs no envelope.")],
    out: Annotated[Path, typer.Option(help="The CSV to write: the same rows, with a column emg.")],
    weights: Weights = None,
    *,
    options: ReadOptions,
) -> None:
    """Predict muscle activation (0-1) from shank rate, with the firmware's fixed-point network."""
    weights_path = find_weights(weights)
    refuse_overwriting(out, [data, weights_path])
    network = Network(read_weights(weights_path))
    too_short = []

    def compute(trial: Trial) -> np.ndarray:
        levels = predict(network, trial.shank_dps)
        if network.wait:
            too_short.append(trial)
        return levels

    rows = write_with_column(data, out, "emg", compute, options)
    if too_short:
        note(f"emg is empty throughout {len(too_short)} trial(s) shorter than the network's history")
    print(f"Wrote {rows} rows to {out}")
