"""Reading the weights that a user has named."""

from pathlib import Path

from fes.control.network import Network
from fes.errors import Damaged
from toeup.bundled import PAPER_WEIGHTS, WEIGHTS
from toeup.errors import ToeupError

_MOST_BYTES = 1 << 16  # far more than a weights file, so that a wrong file is not read whole
NAMED = {"shipped": WEIGHTS, "paper": PAPER_WEIGHTS}


def find_weights(name: str | None) -> Path:
    """A name stands for the weights that come with toeup; `./paper` is a file."""
    if name is None:
        return WEIGHTS
    path = NAMED.get(name.lower(), Path(name))
    if not path.exists():
        raise ToeupError(f"{path}: No such file; check the path, or give one of {', '.join(NAMED)}")
    return path


def read_weights(path: Path) -> bytes:
    """The file's bytes, once the firmware has accepted them."""
    with path.open("rb") as file:
        data = file.read(_MOST_BYTES)
    try:
        Network(data)
    except Damaged as error:
        raise ToeupError(f"{path}: {error}") from None
    return data
