"""Precompiles the firmware for one unit."""

import functools
import re
import subprocess
import tempfile
from pathlib import Path
from typing import Any

import mpy_cross

from toeup.bundled import FIRMWARE_PACKAGE
from toeup.errors import ToeupError
from toeup.flashing.linker import link

# By the number that sys.implementation._mpy gives each. Where there is none, the viper kernel is
# built for an ESP32; the unit then fails to import it, and takes another.
_ARCHITECTURES = {1: "x86", 2: "x64", 10: "xtensawin"}


def unused_by(identity: dict[str, Any], wiring: str = "enable") -> tuple[str, ...]:
    """The firmware's classes that a unit with this identity and wiring never makes. A flash sets both."""
    if identity["role"] == "foot":
        return ()  # it has heap to spare
    radio = () if identity["peer"] else ("Radio", "RadioFoot", "tend_radio", "wake_radio")
    stage = () if wiring == "pcb" else ("MonitoredBridge", "StageTest")
    return ("Foot", "ShankLink", "_build_foot", *radio, *stage)


def read_sources() -> dict[str, str]:
    """The package's modules, by their paths on a unit."""
    return {
        path.relative_to(FIRMWARE_PACKAGE.parent).as_posix(): path.read_text("utf-8")
        for path in sorted(FIRMWARE_PACKAGE.rglob("*.py"))
        if path != FIRMWARE_PACKAGE / "settings.py"  # only the host imports it
    }


@functools.cache
def compile_package(mpy: int, unused: tuple[str, ...] = (), debug: bool = False) -> dict[str, bytes]:
    """The package's files, by their paths on a unit whose `sys.implementation._mpy` is `mpy`.

    With `debug` the modules stay apart and keep their names and assertions, at a cost in heap.
    """
    options = [f"-march={_ARCHITECTURES.get(mpy >> 10 & 15, 'xtensawin')}", "-O0" if debug else "-O2"]
    compiled = {}
    with tempfile.TemporaryDirectory() as folder:
        source, output = Path(folder, "module.py"), Path(folder, "module.mpy")
        for name, text in (read_sources() if debug else link(read_sources(), unused)).items():
            if not name.endswith(".py"):
                compiled[name] = text.encode()
                continue
            source.write_text(text, "utf-8")
            # A page's lines are numbered on from the program's.
            shown = "fes/boot.py" if re.fullmatch(r"fes/_\d+\.py", name) else name
            arguments = [*options, "-s", shown, "-o", output, source]
            process = mpy_cross.run(*arguments, stderr=subprocess.PIPE, text=True, errors="replace")
            complaint = " ".join(process.communicate()[1].rpartition("File ")[2].split())
            if process.returncode:
                raise ToeupError(f"mpy-cross cannot compile {name} ({complaint}); correct that file")
            compiled[name.removesuffix(".py") + ".mpy"] = output.read_bytes()
    return compiled
