"""Each thing that can be wrong gives one line with its remedy, and leaves the unit as it was."""

import errno
import json
import os
import zlib
from types import SimpleNamespace

import pytest
import serial

from fes.store import record
from support.flashing import contents, flash, other_weights, refusal, run
from toeup import board_profile
from toeup.bundled import WEIGHTS
from toeup.client import ports
from toeup.flashing import remote
from toeup.virtual import open_port


def plug_in(monkeypatch, *devices):
    found = [SimpleNamespace(device="/dev/ttyS0", vid=None)]
    found += [SimpleNamespace(device=device, vid=0x10C4) for device in devices]
    monkeypatch.setattr(ports.list_ports, "comports", lambda: found)


@pytest.fixture
def dead_port():
    far, near = os.openpty()
    yield os.ttyname(near)
    os.close(far)
    os.close(near)


def test_the_only_board_is_found(shank, monkeypatch):
    with open_port(f"virtual:{shank}") as port:
        plug_in(monkeypatch, port)
        assert "Self-test: passed" in run("flash").out


@pytest.mark.parametrize(
    ("devices", "cause"), [((), "no board"), (("A", "B"), "several boards were found (A, B)")]
)
def test_no_board_and_several(monkeypatch, devices, cause):
    plug_in(monkeypatch, *devices)
    done = run("flash")
    assert done.status == 1 and cause in done.err and done.err.count("\n") == 1


def test_no_such_port(tmp_path):
    assert "no such port" in refusal(str(tmp_path / "ttyUSB0"))


def test_busy_port(dead_port):
    with serial.Serial(dead_port, exclusive=True):
        assert "busy" in refusal(dead_port)


def test_no_permission(dead_port, monkeypatch):
    def deny(*_):
        raise PermissionError(errno.EACCES, "Permission denied")

    monkeypatch.setattr(os, "open", deny)  # file modes would not stop root
    assert "no permission; join" in refusal(dead_port)


def test_no_micropython(dead_port, monkeypatch):
    monkeypatch.setattr(remote, "_ATTEMPTS", 1)
    monkeypatch.setattr(remote, "_ATTEMPT_S", 0.1)
    assert "no MicroPython" in refusal(dead_port)


def pretend_version(*version):
    return f"""import sys
class Fake:
    class implementation:
        name, version, _mpy = "micropython", {version}, sys.implementation._mpy
sys.modules["sys"] = Fake
"""


@pytest.mark.parametrize(
    ("boot", "cause"),
    [
        (pretend_version(1, 23, 0), "has MicroPython 1.23.0; install one from 1.24 to 1.29"),
        (pretend_version(1, 30, 0), "has MicroPython 1.30.0"),
        ("import os\nclass U: machine = 'Pico with RP2040'\nos.uname = U", "chip is rp2040"),
        ("import os\nos.statvfs = lambda _: (4096, 4096, 512, 3, 3)", "flash is full"),
        ("import os\nos.statvfs = lambda _: (0,) * 10", "no working file system"),
    ],
    ids=["old", "new", "chip", "full", "unformatted"],
)
def test_an_unsuitable_board_is_left_alone(shank, boot, cause):
    (shank / "boot.py").write_text(boot)
    (shank / "main.py").write_text("")
    before = contents(shank)
    assert cause in refusal(shank)
    assert contents(shank) == before


@pytest.mark.parametrize(
    ("fault", "cause"), [("raise OSError(28)", "flash is full"), ("path += '.astray'", "differs on the unit")]
)
def test_a_write_that_goes_wrong_leaves_the_unit_incomplete(shank, fault, cause):
    (shank / "fes/boot.mpy").unlink()
    (shank / "boot.py").write_text(
        "import builtins, io\n"
        "def faulty(path, mode='r'):\n"
        f"    if path.endswith('.mpy') and 'w' in mode: {fault}\n"
        "    return io.open(path, mode)\n"
        "builtins.open = faulty\n"
    )
    assert cause in refusal(shank)
    assert (shank / "incomplete").exists()
    assert "incomplete" in refusal(shank, "--weights", "shipped", "--weights-only")
    (shank / "boot.py").unlink()
    flash(shank)


def test_own_weights_that_this_release_cannot_use_are_not_replaced_unasked(shank):
    (shank / "data/choices").write_bytes(record.encode("choices", {"board": "enable", "weights": "00ff"}))
    before = contents(shank)
    assert "cannot use the unit's own weights" in refusal(shank)
    assert contents(shank) == before


def test_a_later_releases_identity_is_not_replaced(shank):
    (shank / "data/identity").write_bytes(b"toeup identity 2 %08x\n{}" % zlib.crc32(b"{}"))
    before = contents(shank)
    assert "later release" in refusal(shank)
    assert contents(shank) == before


@pytest.mark.parametrize(
    ("option", "data", "cause"),
    [
        ("--weights", b"", "damaged"),
        ("--weights", other_weights()[:-4] + WEIGHTS.read_bytes()[-4:], "damaged"),
        ("--weights", None, "No such file"),
        ("--board", b"{", "not valid JSON"),
        (
            "--board",
            json.dumps(board_profile.shipped("esp32", "enable") | {"wiring": "direct"}).encode(),
            "bridge_a",
        ),
        ("--image", b"\x7fELF" * 9000, "not a whole ESP32"),
    ],
    ids=["empty weights", "checksum", "absent", "cut profile", "missing pin", "not an image"],
)
def test_a_bad_file_is_refused_before_the_port_is_opened(tmp_path, option, data, cause):
    if data is not None:
        (tmp_path / "file").write_bytes(data)
    assert cause in refusal(tmp_path / "unit", option, tmp_path / "file")
    assert not (tmp_path / "unit").exists()


@pytest.mark.parametrize(
    "options",
    [("--role", "knee"), ("--weights-only",), ("--wiring", "direct", "--board", "x"), ("--wiring", "both")],
)
def test_options_that_make_no_sense(tmp_path, options):
    assert options[0] in refusal(tmp_path / "unit", *options)
