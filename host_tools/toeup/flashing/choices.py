"""The board profile and the weights that a unit is to have. The unit remembers them for the next flash."""

import json
from dataclasses import asdict, dataclass
from typing import Any

from fes.control.network import Network
from fes.errors import Damaged
from toeup import board_profile, layout
from toeup.bundled import WEIGHTS
from toeup.errors import ToeupError
from toeup.flashing.remote import Remote
from toeup.weights import read_weights


@dataclass
class Choices:
    board: str | dict[str, Any]  # the wiring of a shipped profile, or the user's own profile
    weights: str | None = None  # the user's own, in hexadecimal

    def profile(self, chip: str) -> dict[str, Any]:
        profile = board_profile.shipped(chip, self.board) if isinstance(self.board, str) else self.board
        if board_profile.check(profile, "the profile kept on the unit")["chip"] != chip:
            raise ToeupError(
                f"the board profile is for an {profile['chip']}, and this is an {chip}; "
                "give another with --board, or a shipped one with --wiring"
            )
        return profile

    def network(self) -> bytes:
        if self.weights is None:
            return read_weights(WEIGHTS)
        data = bytes.fromhex(self.weights)
        try:
            Network(data)
        except Damaged:
            raise ToeupError(
                "this release cannot use the unit's own weights; give --weights FILE or --weights shipped"
            ) from None
        return data

    def keep(self, remote: Remote) -> None:
        remote.save("choices", asdict(self))


def recall(remote: Remote, board: str | dict[str, Any] | None, weights: bytes | None) -> Choices:
    """What the unit remembers, but for what is given."""
    if kept := remote.load("choices"):
        choices = Choices(**kept)
    else:
        # The wiring is never guessed at while anything on the unit still tells it.
        choices = Choices(_board_of(remote.read(layout.PROFILE) or b""))
    choices.board = board or choices.board
    if weights:
        choices.weights = None if weights == WEIGHTS.read_bytes() else weights.hex()
    return choices


def _board_of(data: bytes) -> str | dict[str, Any]:
    try:
        found = board_profile.check(json.loads(data), layout.PROFILE)
    except (ValueError, ToeupError):
        return "enable"
    return found["wiring"] if found == board_profile.shipped(found["chip"], found["wiring"]) else found
