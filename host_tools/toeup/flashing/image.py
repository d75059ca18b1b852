"""Writes a MicroPython image with esptool, and carries the unit's records across the erase."""

import re
import subprocess
import sys
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from toeup import layout
from toeup.client.ports import await_restart, is_native_usb, usb_ports
from toeup.errors import ToeupError
from toeup.files.text import check_file
from toeup.flashing.remote import Remote, Silent, take_over
from toeup.flashing.shelf import Shelf

OLDEST, NEWEST = (1, 24), (1, 29)
VERSIONS = "{}.{} to {}.{}".format(*OLDEST, *NEWEST)

_CHIPS = {0: ("esp32", 0x1000), 9: ("esp32s3", 0)}  # by the image's chip id: name, and where it goes
_PARTITION_TABLE = 0x8000
_LARGEST_MB = 34
_WRITE_S = 900
_IDENTITY = layout.record_path("identity")


@dataclass(frozen=True)
class Image:
    path: Path
    chip: str
    offset: int


def read_image(path: Path) -> Image:
    """Refuses, before anything is erased, what could not work afterwards."""
    check_file(path, _LARGEST_MB, "get the .bin from micropython.org/download")
    data = path.read_bytes()
    chip, offset = _CHIPS.get(int.from_bytes(data[12:14], "little"), (None, 0))
    if not chip or data[:1] != b"\xe9" or not data.startswith(b"\xaa\x50", _PARTITION_TABLE - offset):
        raise ToeupError(
            f"{path} is not a whole ESP32 or ESP32-S3 image; get the .bin from micropython.org/download"
        )
    banner = re.search(rb"MicroPython v(\d+)\.(\d+)", data)
    if banner and not OLDEST <= (int(banner[1]), int(banner[2])) <= NEWEST:
        raise ToeupError(f"{path} is {banner[0].decode()}; get an image from {VERSIONS}")
    return Image(path.resolve(), chip, offset)


def write_image(image: Image, port: str, erase: bool) -> str:
    """Returns the port on which the new MicroPython answers."""
    port = enter_bootloader(port)
    before = list(usb_ports())
    print(f"Writing {image.path.name} with esptool", flush=True)
    command = [sys.executable, "-P", "-m", "esptool"]
    command += ["--chip", image.chip, f"--port={port}", "--baud", "460800"]
    if is_native_usb(port):
        # The usual reset would leave a chip in download mode, if its BOOT button had put it there.
        command += ["--after", "watchdog-reset"]
    command += ["write-flash", *["--erase-all"] * erase, hex(image.offset), str(image.path)]
    try:
        done = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, timeout=_WRITE_S)
    except subprocess.TimeoutExpired:
        raise ToeupError("esptool did not finish; check the cable and run this again") from None
    if done.returncode:
        said = " ".join(done.stderr.decode(errors="replace").split())
        cause = re.sub(r".*error occurred: ", "", said)[:160].rstrip(". ")
        raise ToeupError(f"esptool failed ({cause}); run this again, holding the board's BOOT button")
    return await_restart(port, before)


def enter_bootloader(port: str) -> str:
    """Returns the port for esptool, which cannot itself reset MicroPython's own USB device."""
    if not is_native_usb(port):
        return port
    before = list(usb_ports())
    with suppress(Silent), take_over(port, restart="bootloader"):
        pass  # a board that is silent is in its bootloader already, or will be reported by esptool
    return await_restart(port, before)


def back_up(remote: Remote, shelf: Shelf) -> None:
    """A unit with no identity has been erased since the last backup, which must then stay."""
    paths = [path for path, (_, digest) in remote.survey(layout.DATA).items() if digest]
    if _IDENTITY in paths or (paths and not shelf.read("backup", precious=True)):
        shelf.write("backup", {path: (remote.read(path) or b"").hex() for path in paths})
        print(f"Saved the unit's {len(paths)} records in {shelf.folder / 'backup'}")


def restore(remote: Remote, shelf: Shelf) -> None:
    """The identity goes last: a unit that has one has everything, perhaps newer than the backup."""
    backup = shelf.read("backup", precious=True)
    if backup and not remote.survey(_IDENTITY):
        remote.make_folder(layout.DATA)
        for path in sorted(backup, key=lambda path: path == _IDENTITY):
            remote.replace(path, bytes.fromhex(backup[path]))
        print(f"Restored the unit's {len(backup)} records")
    shelf.remove("backup")
