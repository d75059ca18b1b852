"""The folder that is a virtual unit's flash."""

import fcntl
import json
import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from fes.errors import Damaged
from fes.store import record
from toeup import board_profile, layout
from toeup.errors import ToeupError

HOST = ".host"  # what the computer keeps about this unit; it also marks the folder as a unit's


def prepare(path: Path, flashing: bool) -> None:
    if path.exists() and not path.is_dir():
        raise ToeupError(f"{path} is a file; a virtual port names a folder")
    ours = (path / HOST).is_dir() or (path / layout.record_path("identity")).is_file()
    if not flashing and not (ours and (path / layout.MAIN).exists()):
        state = "is incomplete and stays disarmed" if ours else "has not been flashed"
        raise ToeupError(f"the virtual unit in {path} {state}; install with `toeup flash`")
    if not ours and any(os.path.lexists(path / name) for name in layout.TOP_LEVEL):
        raise ToeupError(f"{path} holds other files that flashing would overwrite; name a new folder")
    try:
        path.mkdir(0o700, parents=True, exist_ok=True)
        (path / HOST).mkdir(0o700, exist_ok=True)
    except OSError as error:
        raise ToeupError(f"cannot make a virtual unit in {path}: {error.strerror}; name another") from None
    if not os.access(path, os.R_OK | os.W_OK):
        raise ToeupError(f"no permission to use {path}; name a folder of your own")


@contextmanager
def locked(path: Path) -> Iterator[None]:
    descriptor = os.open(path, os.O_RDONLY)
    try:
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise ToeupError(f"virtual:{path} is busy; end the command that uses it or its partner") from None
        yield
    finally:
        os.close(descriptor)


def neighbours(path: Path) -> list[Path]:
    """The user's other virtual units in the same folder: those within radio range."""
    found = []
    for host in sorted(path.parent.glob(f"*/{HOST}")):
        with suppress(OSError):
            if host.stat().st_uid == os.getuid() and not host.parent.samefile(path):
                found.append(host.parent)
    return found


def partner(path: Path) -> Path | None:
    peer = _identity(path).get("peer")
    return next((other for other in neighbours(path) if peer and _identity(other).get("mac") == peer), None)


def build_as(path: Path, wiring: object) -> None:
    if wiring in ("pcb", "foot") and not (path / layout.PROFILE).exists():
        (path / layout.PROFILE).write_text(json.dumps(board_profile.shipped("esp32s3", str(wiring))))


def hardware(path: Path) -> dict[str, Any]:
    """A virtual board is built as the profile and the identity on its flash say."""
    identity = _identity(path)
    sites = ["shank", "foot"] if identity.get("pair") == "wired" else [identity.get("role", "shank")]
    try:
        pins = board_profile.check(json.loads((path / layout.PROFILE).read_bytes()), layout.PROFILE)
    except (OSError, ValueError, ToeupError):
        pins = board_profile.shipped("esp32", "enable")
    return {"profile": pins, "sites": sites}


def erase(path: Path) -> None:
    for name in layout.TOP_LEVEL:
        if (path / name).is_dir():
            shutil.rmtree(path / name)
        else:
            (path / name).unlink(missing_ok=True)


def _identity(path: Path) -> dict[str, Any]:
    try:
        return record.decode("identity", (path / layout.record_path("identity")).read_bytes())
    except (OSError, Damaged):
        return {}
