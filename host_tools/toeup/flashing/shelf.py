"""What the computer keeps about a unit between two flashes. It holds keys, so only the user can read it."""

import os
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import typer

from fes.errors import Damaged
from fes.store import record
from toeup.errors import ToeupError
from toeup.files.notes import note


@dataclass(frozen=True)
class Shelf:
    """`others` are the shelves of the units that this one might pair with, which are all `within`."""

    folder: Path
    others: tuple[Path, ...] = ()
    within: str = "on this computer"

    def read(self, name: str, precious: bool = False) -> Any:
        """None if there is no such file. One that cannot be read counts as none, unless it is `precious`."""
        try:
            return record.decode("host", (self.folder / name).read_bytes())
        except FileNotFoundError:
            return None
        except Damaged:
            fault = f"{self.folder / name} is damaged or from a later release"
            if precious:
                raise ToeupError(f"{fault}; move it away to go on without it") from None
            note(f"{fault}; flash that unit with --pair new")
            return None

    def write(self, name: str, value: Any) -> None:
        self._make()
        draft = self.folder / f"{name}.new"
        with open(draft, "wb", opener=lambda path, flags: os.open(path, flags, 0o600)) as file:
            file.write(record.encode("host", value))
            file.flush()
            os.fsync(file.fileno())
        draft.replace(self.folder / name)

    def take(self, source: Path, name: str) -> None:
        """Move a file here. Of two commands that try at once, one fails."""
        self._make()
        source.replace(self.folder / name)

    def remove(self, name: str) -> None:
        (self.folder / name).unlink(missing_ok=True)

    def elsewhere(self, name: str) -> Iterator[tuple[Path, Any]]:
        for folder in self.others:
            if value := Shelf(folder).read(name):
                yield folder / name, value

    def _make(self) -> None:
        self.folder.mkdir(0o700, parents=True, exist_ok=True)


def shelf_for(serial_number: str, virtual: Path | None) -> Shelf:
    """A virtual unit's is in its own folder, so it never meets a real unit, and goes when the unit does."""
    if virtual:
        from toeup.virtual.folder import HOST, neighbours

        shelves = tuple(other / HOST for other in neighbours(virtual))
        return Shelf(virtual / HOST, shelves, "in a folder beside this one")
    units = Path(typer.get_app_dir("toeup")) / "units"
    others = sorted(path for path in units.glob("*") if path.is_dir() and path.name != serial_number)
    return Shelf(units / serial_number, tuple(others))
