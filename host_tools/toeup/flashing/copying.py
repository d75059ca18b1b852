"""Replaces the firmware so that no cut leaves a mixture that runs."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import PurePosixPath

from toeup import layout
from toeup.errors import ToeupError
from toeup.flashing.remote import FULL, Remote, entry
from toeup.progress import tracked

_SPARE_BLOCKS = 16  # for folders, drafts and the unit's records
_FORMER_MAIN = "main.py.before-toeup"


class Update:
    """The difference between a unit and `files`. Making one changes nothing, and checks that it fits."""

    def __init__(self, remote: Remote, files: dict[str, bytes]) -> None:
        self._remote = remote
        self._files = files
        self._found = found = remote.survey(*layout.TOP_LEVEL)
        self._folders = sorted({str(folder) for path in files for folder in PurePosixPath(path).parents[:-1]})
        self.changed = [path for path, data in files.items() if found.get(path) != entry(data)]
        # Any module left behind could be imported in place of a new one.
        self.stale = [
            path
            for path, (_, digest) in sorted(found.items(), reverse=True)
            if path.split("/")[0] in (layout.PACKAGE, layout.DRAFT)
            and path not in (files if digest else self._folders)
        ]

        block, _, free = remote.space()
        freed = sum(found[path][0] // block for path in self.changed + self.stale if path in found)
        needed = sum(math.ceil(len(files[path]) / block) for path in self.changed)
        if needed + _SPARE_BLOCKS > free + freed:
            raise ToeupError(FULL)

    @contextmanager
    def applied(self) -> Iterator[None]:
        """Copies and verifies once the block has ended. From its start to then, the unit is incomplete."""
        remote, files, found = self._remote, self._files, self._found
        ours = layout.PACKAGE in found or layout.MARKER in found or layout.MAIN not in self.changed
        if layout.MAIN in found and not ours:
            remote.call("rename", layout.MAIN, _FORMER_MAIN)
            print(f"The board's earlier program is kept on it as {_FORMER_MAIN}")
        remote.write(layout.MARKER, b"")
        for path in self.stale:
            remote.call("remove" if found[path][1] else "rmdir", path)
        remote.replace(layout.MAIN, files[layout.MAIN])
        yield
        for path in self._folders:
            if path not in found or path in self.stale:
                remote.call("mkdir", path)
        for path in tracked(self.changed, "Copying", len(self.changed)):
            if path != layout.MAIN:
                remote.write(path, files[path])
        remote.verify(files)
        remote.call("remove", layout.MARKER)
