"""Virtual units: desktop MicroPython with a folder as its flash, and simulated hardware and wearer."""

import importlib.util
import math
import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from toeup.errors import ToeupError

_PREFIX = "virtual:"
_SPEED = "TOEUP_VIRTUAL_SPEED"
_PATIENT = "TOEUP_VIRTUAL_PATIENT"


def virtual_folder(port: str) -> Path | None:
    """The DIR of `virtual:DIR`; None for any other port."""
    if not port.startswith(_PREFIX):
        return None
    if port == _PREFIX:
        raise ToeupError("a virtual port needs a folder; give one, as in virtual:units/shank")
    if not importlib.util.find_spec("micropython_unix"):
        raise ToeupError("virtual units need desktop MicroPython; use Linux, macOS or WSL")
    return Path(os.path.realpath(os.path.expanduser(port.removeprefix(_PREFIX))))


@contextmanager
def open_port(port: str, flashing: bool = False, wiring: object = None) -> Iterator[str]:
    """A name that pyserial can open. A virtual unit runs, with its partner, until the block ends.

    For `flashing` it runs alone, and may be blank. A blank one is the board that `wiring` calls for.
    """
    path = virtual_folder(port)
    if path is None:
        yield port
        return
    # These need a Unix, which a real port does not.
    from toeup.sim.patient_file import find_patient
    from toeup.virtual import folder
    from toeup.virtual.room import running

    speed, patient = _speed(), find_patient(os.environ.get(_PATIENT) or "rolling")
    folder.prepare(path, flashing)
    with ExitStack() as stack:
        stack.enter_context(folder.locked(path))
        folder.build_as(path, wiring)
        paths = [path]
        if not flashing and (partner := folder.partner(path)):
            # One that another command is using is out of range.
            with suppress(ToeupError):
                stack.enter_context(folder.locked(partner))
                paths.append(partner)
        yield stack.enter_context(running(paths, speed, patient))


def _speed() -> float:
    with suppress(ValueError):
        if 1 <= (speed := float(os.environ.get(_SPEED) or 1)) < math.inf:
            return speed
    raise ToeupError(f"{_SPEED} is how many times faster than real time to run; give a number from 1 up")
