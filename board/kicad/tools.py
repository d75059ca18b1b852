"""Finds KiCad, and runs its command line and its own Python."""

import json
import os
import shutil
import subprocess
from functools import cache
from pathlib import Path
from typing import Any

from toeup.errors import ToeupError

_VERSION = 9
_HOW = (
    "Install KiCad 9 with its symbols and footprints. On Debian 12, enable bookworm-backports and run "
    "`sudo apt-get install -t bookworm-backports kicad kicad-symbols kicad-footprints`; on Debian 13, leave "
    "out `-t`; elsewhere, see https://www.kicad.org/download/"
)
_MAC = Path("/Applications/KiCad/KiCad.app/Contents")


@cache
def _cli() -> str:
    found = shutil.which("kicad-cli") or shutil.which(_MAC / "MacOS/kicad-cli")
    if not found:
        raise ToeupError(f"kicad-cli was not found. {_HOW}")
    version = subprocess.run([found, "version"], capture_output=True, text=True).stdout.strip()
    if not version.startswith(f"{_VERSION}."):
        raise ToeupError(f"this is KiCad {version or 'of no known version'}. {_HOW}")
    return str(found)


@cache
def _python() -> str:
    mac = _MAC / "Frameworks/Python.framework/Versions/Current/bin/python3"
    for name in filter(None, (os.environ.get("KICAD_PYTHON"), "/usr/bin/python3", str(mac))):
        if (
            shutil.which(name)
            and not subprocess.run([name, "-c", "import pcbnew"], capture_output=True).returncode
        ):
            return name
    raise ToeupError(f"no Python has KiCad's pcbnew; name one in KICAD_PYTHON. {_HOW}")


def libraries(kind: str) -> Path:
    """The folder of "symbol" or "footprint" libraries."""
    variable = f"KICAD{_VERSION}_{kind.upper()}_DIR"
    shares = (Path("/usr/share/kicad"), Path("/usr/local/share/kicad"), _MAC / "SharedSupport")
    for folder in filter(None, (os.environ.get(variable), *(share / f"{kind}s" for share in shares))):
        if Path(folder).is_dir():
            return Path(folder)
    raise ToeupError(f"KiCad's {kind}s were not found; name their folder in {variable}. {_HOW}")


def require() -> None:
    _cli(), _python(), libraries("symbol"), libraries("footprint")


def _run(command: list[str], given: str = "") -> str:
    done = subprocess.run(command, input=given, capture_output=True, text=True)
    if done.returncode:
        raise ToeupError(f"{' '.join(command[:4])} failed: {(done.stderr or done.stdout).strip()[-600:]}")
    return done.stdout


def cli(*arguments: object) -> None:
    _run([_cli(), *map(str, arguments)])


def pcbnew(job: str, order: dict[str, Any]) -> Any:
    """Has in_pcbnew.py do one of its jobs."""
    order = order | {"libraries": str(libraries("footprint"))}
    said = _run([_python(), "-B", str(Path(__file__).with_name("in_pcbnew.py")), job], json.dumps(order))
    return json.loads(said.splitlines()[-1])
