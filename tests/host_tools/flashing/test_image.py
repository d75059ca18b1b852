"""`--image`. There is no board, so a stand-in for esptool erases a virtual unit behind its serial port."""

import json
import stat
from contextlib import contextmanager
from types import SimpleNamespace

import pytest

from support.flashing import contents, flash, refusal
from toeup.client import ports
from toeup.errors import ToeupError
from toeup.flashing import install
from toeup.flashing.image import read_image, write_image
from toeup.flashing.remote import Remote, Silent, chip_family
from toeup.virtual import open_port

ESPTOOL = """
import json, pathlib, shutil, sys
here = pathlib.Path(__file__).parent
with open(here / "calls", "a") as calls:
    print(json.dumps(sys.argv[1:]), file=calls)
plan = (here / "plan").read_text()
if "--erase-all" in sys.argv and plan != "fail at once":
    for path in (here.parent / "shank").iterdir():
        shutil.rmtree(path) if path.is_dir() else path.unlink()
if plan:
    sys.exit("A fatal error occurred: The chip stopped responding.")
"""


def make_image(folder, chip_id=0, table=0x7000, version=b"1.28.0"):
    header = b"\xe9".ljust(12, b"\0") + chip_id.to_bytes(2, "little")
    path = folder / "-an image; $(x).bin"
    path.write_bytes(header.ljust(table, b"\xff") + b"\xaa\x50" + b"MicroPython v" + version)
    return path


@pytest.fixture
def esptool(tmp_path, monkeypatch):
    folder = tmp_path / "fake"
    folder.mkdir()
    (folder / "esptool.py").write_text(ESPTOOL)
    (folder / "plan").write_text("")
    monkeypatch.setenv("PYTHONPATH", str(folder))
    return folder


@pytest.fixture
def port(shank):
    for name in ("bonds", "bonds.new", "usage.bad"):
        (shank / "data" / name).write_bytes(bytes(range(256)) * 5 + name.encode())
    with open_port(f"virtual:{shank}") as name:
        yield name


def calls(esptool):
    return [json.loads(line) for line in (esptool / "calls").read_text().splitlines()]


@pytest.mark.slow
def test_the_records_outlive_a_failed_write_and_a_failed_restoring(shank, port, esptool, home, monkeypatch):
    image, before = make_image(home.parent), contents(shank)
    (esptool / "plan").write_text("fail after erasing")
    assert "esptool failed (The chip stopped responding)" in refusal(port, "--image", image)
    assert not contents(shank)
    (backup,) = home.rglob("backup")
    assert stat.S_IMODE(backup.stat().st_mode) == 0o600

    (esptool / "plan").write_text("")
    replace, allowed = Remote.replace, iter(range(2))

    def cut(*arguments):
        if next(allowed, None) is None:
            raise ToeupError("cut; again")
        replace(*arguments)

    with monkeypatch.context() as patch:
        patch.setattr(Remote, "replace", cut)
        refusal(port)
    assert len(contents(shank)) == 2

    assert "Restored the unit's 5 records" in flash(port, "--image", image)
    assert contents(shank) == before and not backup.exists()
    options = ["--chip", "esp32", f"--port={port}", "--baud", "460800"]
    assert calls(esptool)[-1] == [*options, "write-flash", "--erase-all", "0x1000", str(image)]


def test_an_unused_backup_never_replaces_newer_records(shank, port, esptool, home):
    (esptool / "plan").write_text("fail at once")
    refusal(port, "--image", make_image(home.parent))
    (shank / "data/bonds").write_bytes(b"newer")
    flash(port)
    assert (shank / "data/bonds").read_bytes() == b"newer" and not list(home.rglob("backup"))


def test_a_damaged_backup_is_not_thrown_away(shank):
    (shank / ".host/backup").write_bytes(b"toeup host 1")
    assert "move it away" in refusal(shank) and (shank / ".host/backup").exists()


def test_a_silent_board_is_not_erased(shank, port, esptool, tmp_path, monkeypatch):
    take_over, before = install.take_over, contents(shank)

    def once_written(port):
        if not (esptool / "calls").exists():
            raise Silent
        return take_over(port)

    monkeypatch.setattr(install, "take_over", once_written)
    flash(port, "--image", make_image(tmp_path))
    assert len(calls(esptool)) == 1 and contents(shank) == before


def test_an_image_for_the_other_chip_is_not_written(port, esptool, tmp_path):
    assert "for an esp32s3" in refusal(port, "--image", make_image(tmp_path, 9, 0x8000))
    assert not (esptool / "calls").exists()


def test_a_virtual_unit_is_erased_and_restored(shank, tmp_path):
    before = contents(shank)
    printed = flash(shank, "--image", make_image(tmp_path))
    assert "Restored" in printed and contents(shank) == before


@pytest.mark.parametrize(
    ("fault", "cause"),
    [({"table": 0x100}, "not a whole"), ({"chip_id": 5}, "not a whole"), ({"version": b"1.22.2"}, "v1.22")],
)
def test_an_image_that_could_not_work_is_refused(tmp_path, fault, cause):
    with pytest.raises(ToeupError, match=cause):
        read_image(make_image(tmp_path, **fault))


def test_the_real_esptool_takes_the_command_as_far_as_the_port(tmp_path):
    image = read_image(make_image(tmp_path, 9, 0x8000))
    assert (image.chip, image.offset) == ("esp32s3", 0)
    with pytest.raises(ToeupError, match="esptool failed .*Could not open"):
        write_image(image, str(tmp_path / "tty"), erase=True)


@pytest.mark.parametrize(
    ("machine", "chip"),
    [
        ("Generic ESP32 module with ESP32", "esp32"),
        ("M5Stack ATOM with ESP32-PICO-D4", "esp32"),
        ("Generic ESP32 module with ESP32-D2WD", "esp32"),
        ("Generic ESP32 module with ESP32-UNICORE", "esp32"),
        ("Generic ESP32S3 module with Octal-SPIRAM with ESP32S3", "esp32s3"),
        ("TinyS3 with ESP32-S3-FN8", "esp32s3"),
        ("TinyS2 with ESP32-S2FN4R2", "esp32s2"),
        ("ESP32C3 module with ESP32C3", "esp32c3"),
        ("Raspberry Pi Pico with RP2040", "rp2040"),
    ],
)
def test_a_chip_is_known_by_its_family(machine, chip):
    assert chip_family(machine) == chip


def test_an_s3s_own_port_is_followed_into_its_bootloader_and_back(esptool, tmp_path, monkeypatch):
    """MicroPython and the bootloader are two USB devices, and another board is plugged in too."""
    restarts = []

    def plugged():
        own = "micropython-again" if (esptool / "calls").exists() else "rom" if restarts else "micropython"
        return [SimpleNamespace(device=name, vid=0x303A) for name in ("other-board", own)]

    @contextmanager
    def open_usb(name):
        if name not in [port.device for port in plugged()]:
            raise ToeupError("gone")
        yield

    @contextmanager
    def take_over(port, restart):
        yield
        restarts.append((port, restart))

    monkeypatch.setattr(ports.list_ports, "comports", plugged)
    monkeypatch.setattr(ports, "open_usb", open_usb)
    monkeypatch.setattr(ports.time, "sleep", lambda _: None)
    monkeypatch.setattr("toeup.flashing.image.take_over", take_over)
    assert (
        write_image(read_image(make_image(tmp_path, 9, 0x8000)), "micropython", False) == "micropython-again"
    )
    assert restarts == [("micropython", "bootloader")]
    assert calls(esptool)[0][2:7] == ["--port=rom", "--baud", "460800", "--after", "watchdog-reset"]
