"""Virtual units for tests, and `toeup flash` without the cost of a new process."""

import contextlib
import functools
import io
import shutil
import tempfile
import zlib
from pathlib import Path
from types import SimpleNamespace

from fes.store import record
from toeup import cli
from toeup.bundled import WEIGHTS

FITTING = {"current_ma": "30", "threshold_us": "80", "tolerance_us": "200"}


def isolate(monkeypatch, home):
    """Keep the real home out of reach, and run virtual units as fast as they go."""
    home.mkdir()
    monkeypatch.setenv("HOME", str(home))
    monkeypatch.delenv("XDG_CONFIG_HOME", raising=False)
    monkeypatch.setenv("TOEUP_VIRTUAL_SPEED", "100")


def run(*arguments):
    out, err = io.StringIO(), io.StringIO()
    with (
        contextlib.redirect_stdout(out),
        contextlib.redirect_stderr(err),
    ):
        try:
            cli.execute([*map(str, arguments)])
        except SystemExit as end:
            return SimpleNamespace(status=end.code, out=out.getvalue(), err=err.getvalue())


def _port(unit):
    return f"virtual:{unit}" if isinstance(unit, Path) else unit


def flash(unit, *options):
    """What a successful flash of a folder or a port printed."""
    done = run("flash", "--port", _port(unit), *options)
    assert done.status == 0, done.err
    return done.out


def refusal(unit, *options):
    """The one line of a flash that failed."""
    done = run("flash", "--port", _port(unit), *options)
    assert done.status != 0
    (line,) = done.err.splitlines()
    assert "; " in line, "no remedy"
    return line


@functools.cache
def _flashed():
    folder = tempfile.TemporaryDirectory()
    flash(Path(folder.name, "shank"))
    flash(Path(folder.name, "foot"), "--role", "foot")
    return folder


def copy_of(role, folder):
    """A freshly flashed unit in `folder`. The shank and the foot are a pair."""
    return shutil.copytree(Path(_flashed().name, role), folder / role)


def contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def stored(unit, kind):
    return record.decode(kind, (unit / "data" / kind).read_bytes())


def other_weights():
    """Valid, and not the shipped ones: the output's bias differs by one."""
    data = bytearray(WEIGHTS.read_bytes()[:-4])
    data[8 + 2 * 290] ^= 1
    return bytes(data) + zlib.crc32(data).to_bytes(4, "little")
