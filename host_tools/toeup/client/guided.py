"""What the steps of a fitting share."""

from toeup.client.asking import Keys
from toeup.client.unit import Unit
from toeup.errors import ToeupError

_UNCHANGED = "the unit is stopped and keeps its earlier fitting"
_LEAVING = ("q", "\x03", "\x04")


def ended() -> ToeupError:
    return ToeupError(f"fitting ended; {_UNCHANGED}")


def is_leaving(keyboard: Keys, key: str) -> bool:
    """For a key that means nothing here. From a pipe, the lines after it would answer the wrong questions."""
    return key in _LEAVING or not keyboard.is_terminal


def sound_status(unit: Unit) -> dict[str, str]:
    status = unit.values("status")
    if status["state"] == "fault":
        raise ToeupError(f"fault: {status['fault']}; {_UNCHANGED}")
    return status
