"""Runs `measure`'s functions on the two real interpreters."""

import json
import subprocess
import sys
from pathlib import Path
from typing import Any

from toeup.errors import ToeupError

_BIN = Path(sys.executable).parent
_UNIX_HEAP = "768K"  # little more than two units and the walk need: collecting and weighing scan it all
WASM = _BIN.parent / "wasm/node_modules/@micropython/micropython-webassembly-pyscript"


def _lines(command: list[Any], folder: Path) -> list[Any]:
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, stdin=subprocess.DEVNULL)
    if done.returncode:
        raise ToeupError(f"the firmware failed under the benchmark: {(done.stdout + done.stderr)[-1500:]}")
    return [json.loads(line) for line in done.stdout.splitlines()]


def on_unix(folder: Path, *calls: str) -> list[Any]:
    program = "; ".join(["from measure import *", *calls])
    return _lines([_BIN / "micropython", "-X", f"heapsize={_UNIX_HEAP}", "-c", program], folder)


def on_wasm(folder: Path, *calls: str) -> list[Any]:
    runner = Path(__file__).with_name("on_wasm.mjs")
    # Compiled in full at once: Node would else pause to recompile at the same steps in every run.
    node = [_BIN / "node", "--no-liftoff"]
    return _lines([*node, runner, WASM, folder, "from measure import *", *calls], folder)


def unix_mpy() -> int:
    return _lines([_BIN / "micropython", "-c", "import sys; print(sys.implementation._mpy)"], _BIN)[0]


def heap_bytes(folder: Path, setup: str, doing: str) -> int:
    """The median of three layouts, since a number that looks like a pointer can keep garbage alive."""
    weigh = ("gc.collect()", "gc.collect()", "heap_bytes()")
    load = f"load_everything({setup!r}, {doing!r})"
    pairs = [on_wasm(folder, f"pad = bytes({pad})", *weigh, load, *weigh) for pad in (0, 5000, 10_000)]
    return sorted(after - before for before, after in pairs)[1]
