"""A board at its raw REPL, through mpremote. Only fixed code and the `repr` of values are ever sent."""

import ast
import errno
import hashlib
import io
import re
import struct
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout, suppress
from dataclasses import dataclass
from typing import Any

from mpremote.transport import TransportError, TransportExecError
from mpremote.transport_serial import SerialTransport

from fes.errors import Damaged
from fes.store import record
from toeup import layout
from toeup.client.ports import await_restart
from toeup.client.usb import open_usb
from toeup.errors import ToeupError
from toeup.files.notes import note

FULL = "the unit's flash is full; delete your own files from it with `mpremote rm`, and flash again"

_ATTEMPTS = 5
_ATTEMPT_S = 3
_SILENCE_S = 10
_CHUNK_BYTES = 1024
_WATCHDOG_MS = 3_600_000

_DESCRIBE = """
import machine, os, sys
i = sys.implementation
name = os.uname().machine if hasattr(os, 'uname') else sys.platform
print(repr((name, i.name, i.version[:3], getattr(i, '_mpy', 0), getattr(machine, 'unique_id', bytes)())))
"""
_SURVEY = """
import hashlib, os
def survey(path):
    try:
        stat = os.stat(path)
    except OSError:
        return
    if stat[0] & 0x4000:
        print(repr((path, (0, None))), end=',')
        for name in os.listdir(path):
            survey(path + '/' + name)
        return
    digest = hashlib.sha256()
    with open(path, 'rb') as file:
        while True:
            data = file.read(512)
            if not data:
                break
            digest.update(data)
    print(repr((path, (stat[6], digest.digest()))), end=',')
for path in %r:
    survey(path)
"""

# A file's size and SHA-256. A folder has no hash.
Entry = tuple[int, bytes | None]


class Silent(ToeupError):
    """The port opens, but no MicroPython answers on it."""


@dataclass(frozen=True)
class Facts:
    chip: str  # as board profiles spell it
    version: tuple[int, ...]
    mpy: int  # the format of compiled code, and the processor's kind
    serial_number: str


def entry(data: bytes) -> Entry:
    return len(data), hashlib.sha256(data).digest()


class Remote:
    def __init__(self, transport: SerialTransport, facts: Facts) -> None:
        self._transport = transport
        self.facts = facts

    def survey(self, *paths: str) -> dict[str, Entry]:
        """Everything at and below those of `paths` that exist."""
        with _explained():
            return dict(_parse(b"[%s]" % self._transport.exec(_SURVEY % (paths,))))

    def space(self) -> tuple[int, int, int]:
        """The file system's block in bytes, its blocks, and those that are free."""
        with _explained():
            block, _, blocks, _, free, *_ = _parse(self._transport.exec("import os\nprint(os.statvfs('/'))"))
        return block, blocks, free

    def read(self, path: str) -> bytes | None:
        found = self.survey(path).get(path)
        if not found or not found[1]:
            return None
        with _explained():
            data = bytes(self._transport.fs_readfile(path, _CHUNK_BYTES))
        if entry(data) != found:
            raise ToeupError(f"{path} was garbled on its way from the unit; try another cable")
        return data

    def write(self, path: str, data: bytes) -> None:
        with _explained():
            self._transport.fs_writefile(path, data, _CHUNK_BYTES)

    def replace(self, path: str, data: bytes) -> None:
        """Leaves the old file or the new one, wherever it is cut off."""
        if self.survey(path).get(path) != entry(data):
            self.write(layout.DRAFT, data)
            self.verify({layout.DRAFT: data})
            self.call("rename", layout.DRAFT, path)

    def verify(self, files: dict[str, bytes]) -> None:
        found = self.survey(*files)
        for path, data in files.items():
            if found.get(path) != entry(data):
                raise ToeupError(f"{path} differs on the unit after copying; flash again with another cable")

    def call(self, function: str, *paths: str) -> None:
        """Call one of `os`'s functions."""
        with _explained():
            self._transport.exec(f"import os\nos.{function}(*{paths!r})")

    def make_folder(self, path: str) -> None:
        with _explained():
            if not self._transport.fs_isdir(path):
                self._transport.fs_mkdir(path)

    def load(self, kind: str) -> Any:
        """One of the records that only flashing writes; None if there is none, or if it is damaged."""
        data = self.read(layout.record_path(kind))
        try:
            return None if data is None else record.decode(kind, data)
        except Damaged as error:
            if "later release" in str(error):
                raise
            note(f"{error}, and is made anew")
            return None

    def save(self, kind: str, value: Any) -> None:
        self.make_folder(layout.DATA)
        self.replace(layout.record_path(kind), record.encode(kind, value))


@contextmanager
def take_over(port: str, restart: str = "reset") -> Iterator[Remote]:
    """Interrupt whatever the board runs, and end with that function of `machine`, however the block ends."""
    transport = _open(port)
    restarting = False
    try:
        facts = _enter(transport)
        try:
            if facts.chip.startswith("esp32"):
                with _explained():
                    # Nothing stops a watchdog, but this lengthens it. The soft reset then frees the heap.
                    transport.exec(f"machine.WDT(timeout={_WATCHDOG_MS})")
                    transport.enter_raw_repl(soft_reset=True)
            yield Remote(transport, facts)
        finally:
            with suppress(ToeupError), _explained():
                transport.enter_raw_repl(soft_reset=False)  # it may be in the middle of a command
                transport.exec_raw_no_follow(f"import machine\nmachine.{restart}()")
                restarting = True
    finally:
        with suppress(OSError):
            transport.close()
        transport.serial.close()
    if restarting and restart == "reset":
        await_restart(port)


def _open(port: str) -> SerialTransport:
    try:
        transport = SerialTransport(port, timeout=0.2)
    except (TransportError, ValueError):
        with open_usb(port):  # mpremote does not say why, and this does
            raise ToeupError(f"cannot open {port}; plug the board in again") from None
    transport.serial.write_timeout = _SILENCE_S
    return transport


def chip_family(machine: str) -> str:
    """From a description such as "M5Stack ATOM with ESP32-PICO-D4" or "TinyS3 with ESP32-S3-FN8"."""
    chip = machine.rpartition(" with ")[2].lower()
    family = re.match(r"esp32[-_ ]?([schp]\d+)?", chip)
    return "esp32" + (family[1] or "") if family else re.sub(r"\W", "", chip)


def _enter(transport: SerialTransport) -> Facts:
    """Several tries, since opening a port resets some boards, and a booting one misses Ctrl-C."""
    for _ in range(_ATTEMPTS):
        with suppress(ToeupError), _explained():
            transport.use_raw_paste = True
            transport.serial.timeout = 0.2
            transport.enter_raw_repl(soft_reset=False, timeout_overall=_ATTEMPT_S)
            transport.serial.timeout = _SILENCE_S
            machine, name, version, mpy, serial_number = _parse(transport.exec(_DESCRIBE))
            if name == "micropython":
                return Facts(chip_family(machine), version, mpy, serial_number.hex())
    raise Silent(
        f"no MicroPython answers on {transport.device_name}; reset the board, "
        "or install it with --image FILE.bin (make: IMAGE=)"
    )


def _parse(output: bytes) -> Any:
    try:
        return ast.literal_eval(output.decode().strip())
    except (ValueError, SyntaxError):
        raise TransportError("garbled reply") from None


@contextmanager
def _explained() -> Iterator[None]:
    try:
        with redirect_stdout(io.StringIO()):  # mpremote prints what it did not expect
            yield
    except TransportExecError as error:
        cause = error.error_output.strip().rpartition("\n")[2]
        if re.search(r"OSError.*\b(28|ENOSPC)\b", cause):
            raise ToeupError(FULL) from None
        raise ToeupError(f"the unit failed with {cause}; flash again, with --image if it persists") from None
    except (TransportError, OSError, struct.error, SyntaxError, ValueError) as error:
        if getattr(error, "errno", None) == errno.ENOSPC:
            raise ToeupError(FULL) from None
        raise ToeupError("the unit stopped answering; check the cable and flash again") from None
