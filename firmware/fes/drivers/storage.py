"""Records in flash that survive a power cut at any point of a write."""

import os

from fes.errors import Damaged, Refused
from fes.store import record

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


def read(path: str, start: int = 0, count: int = -1) -> "bytes | None":
    try:
        with open(path, "rb") as file:
            if start:
                file.seek(start)
            return file.read(count)
    except OSError:
        return None


class Store:
    def __init__(self) -> None:
        self.locked = False  # while the stage is enabled: a write stalls the chip for several pulses

    def load(self, kind: str) -> "Any":
        """The record's value, or None if it was never saved. Raises Damaged."""
        # A whole `.new` is the later of the two, whatever a cut during the rename left of the other.
        data = read("data/%s.new" % kind)
        if data:
            try:
                return record.decode(kind, data)
            except Damaged:
                pass
        data = read("data/" + kind)
        return None if data is None else record.decode(kind, data)

    def save(self, kind: str, value: "Any") -> None:
        if self.locked:
            raise Refused("nothing is saved while stimulating; 'stop' first")
        path = "data/" + kind
        data = record.encode(kind, value)
        try:
            if "data" not in os.listdir():
                os.mkdir("data")
            # What cannot be read may be a later release's: set it aside rather than lose it.
            if self._is_whole(kind, path) is False:
                os.rename(path, path + ".bad")
            if self._is_whole(kind, path + ".new"):
                os.rename(path + ".new", path)
            with open(path + ".new", "wb") as file:
                file.write(data)
            if read(path + ".new") == data:
                os.rename(path + ".new", path)
                return
        except OSError:
            pass
        raise Refused("could not save the %s record; the flash is full or worn" % kind)

    def _is_whole(self, kind: str, path: str) -> "bool | None":
        data = read(path)
        if data is None:
            return None
        try:
            record.decode(kind, data)
        except Damaged:
            return False
        return True
