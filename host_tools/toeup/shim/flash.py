"""A flash file system with littlefs's promises, and no more.

A file's new content appears when it is closed; a new file exists, empty, from when it is opened;
renaming replaces the target in one step. Every step stalls the processor, and power can fail before any.
"""

import errno

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any, Callable

    from toeup.shim.board import Board

_STEP_US = 5000
_COMMIT_US = 80_000
_ENOSPC = 28  # MicroPython's errno has no name for it


class Flash:
    def __init__(self, board: "Board") -> None:
        self.files: "dict[str, bytes]" = {}
        self.full = False
        self.stalls = True
        self.before_step: "Callable[[str, str], None] | None" = None  # given the operation and the path
        self._board = board
        self._made = {""}

    def step(self, operation: str, path: str) -> None:
        self._board.require_running()
        if self.before_step:
            self.before_step(operation, path)
        if self.stalls:
            self._board.spend(_COMMIT_US if operation == "close" else _STEP_US)
        if self.full and operation in ("write", "mkdir"):
            raise OSError(_ENOSPC, "ENOSPC")

    def _is_folder(self, path: str) -> bool:
        return path in self._made or any(name.startswith(path + "/") for name in self.files)

    def _existing(self, path: str) -> str:
        path = _plain(path)
        if path not in self.files:
            raise OSError(errno.ENOENT, "ENOENT")
        return path

    def open(self, path: str, mode: str = "r") -> "File":
        if "w" not in mode:
            return File(self, path, self.files[self._existing(path)], mode)
        path = _plain(path)
        if not self._is_folder(path.rpartition("/")[0]):
            raise OSError(errno.ENOENT, "ENOENT")
        self.step("open", path)
        self.files.setdefault(path, b"")
        return File(self, path, b"", mode)

    def listdir(self, path: str = "") -> "list[str]":
        path = _plain(path)
        if not self._is_folder(path):
            raise OSError(errno.ENOENT, "ENOENT")
        prefix = path + "/" if path else ""
        inside = [
            name[len(prefix) :] for name in list(self.files) + list(self._made) if name.startswith(prefix)
        ]
        return sorted({name.partition("/")[0] for name in inside if name})

    def mkdir(self, path: str) -> None:
        path = _plain(path)
        if self._is_folder(path) or path in self.files:
            raise OSError(errno.EEXIST, "EEXIST")
        self.step("mkdir", path)
        self._made.add(path)

    def remove(self, path: str) -> None:
        path = self._existing(path)
        self.step("remove", path)
        self._made.add(path.rpartition("/")[0])
        del self.files[path]

    def rename(self, old: str, new: str) -> None:
        old = self._existing(old)
        self.step("rename", old)
        self.files[_plain(new)] = self.files.pop(old)


class File:
    def __init__(self, flash: Flash, path: str, content: bytes, mode: str) -> None:
        self._flash, self._path, self._content = flash, path, content
        self._whole = content
        self._writing, self._binary = "w" in mode, "b" in mode

    def read(self, count: int = -1) -> "bytes | str":
        count = len(self._content) if count < 0 else count
        data, self._content = self._content[:count], self._content[count:]
        return data if self._binary else data.decode()

    def seek(self, offset: int) -> None:
        self._content = self._whole[offset:]

    def write(self, data: "Any") -> int:
        if not self._writing:
            raise OSError(errno.EBADF, "EBADF")
        self._flash.step("write", self._path)
        self._content += data.encode() if isinstance(data, str) else bytes(data)
        return len(data)

    def close(self) -> None:
        if self._writing:
            self._writing = False
            self._flash.step("close", self._path)
            self._flash.files[self._path] = self._content

    def __enter__(self) -> "File":
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()


def _plain(path: str) -> str:
    return "/".join([part for part in path.split("/") if part not in ("", ".")])
