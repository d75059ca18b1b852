import os
import select
import subprocess
import sys
import time

import pytest
from mpremote.transport_serial import SerialTransport

from support.flashing import FITTING, contents, copy_of, flash, isolate, refusal, run, stored
from toeup.client import connect
from toeup.client.unit import Unit
from toeup.client.usb import UsbLink
from toeup.errors import ToeupError
from toeup.virtual import open_port


@pytest.fixture
def shank(monkeypatch, tmp_path):
    isolate(monkeypatch, tmp_path / "home")
    return copy_of("shank", tmp_path)


@pytest.fixture
def repl(shank):
    with open_port(f"virtual:{shank}") as port:
        transport = SerialTransport(port, timeout=10)
        yield transport
        transport.close()


@pytest.mark.slow
def test_mpremotes_own_command_works_on_a_running_unit(shank, tmp_path):
    (tmp_path / "sent").write_bytes(bytes(range(256)))
    steps = "resume eval 'fes.boot'in(__import__('sys').modules) + cp sent :/got + soft-reset"
    with open_port(f"virtual:{shank}") as port:
        command = [sys.executable, "-m", "mpremote", "connect", port, *steps.split()]
        command += ["eval", "'fes.boot' in __import__('sys').modules"]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=100)
    words = done.stdout.split()
    assert (words[0], words[-1]) == ("True", "False"), done.stderr
    assert (shank / "got").read_bytes() == bytes(range(256))


def test_ctrl_c_ends_a_busy_loop_and_ctrl_d_starts_the_firmware(repl):
    repl.enter_raw_repl()
    repl.exec_raw_no_follow("print('spinning')\nwhile True: pass")
    repl.read_until(1, b"spinning")
    repl.serial.write(b"\x03")
    assert b"KeyboardInterrupt" in repl.follow(10)[1]

    repl.read_until(1, b">")
    repl.exit_raw_repl()
    repl.read_until(1, b">>> ")
    repl.serial.write(b"\x04")
    repl.serial.timeout = 0.05
    assert Unit(UsbLink(repl.serial)).values("status")["state"] == "paused"


def test_the_watchdog_outlasts_a_soft_reset_and_fires_at_the_repl(repl):
    repl.enter_raw_repl(soft_reset=False)
    # The note that the firmware leaves while it runs, without which no watchdog's reset is a crash.
    repl.exec("import machine\nmachine.RTC().memory(b'running')\nmachine.WDT(timeout=1000)")
    repl.read_until(1, b">")
    repl.serial.write(b"\x04")
    repl.serial.timeout = 0.05
    assert Unit(UsbLink(repl.serial)).values("status")["state"] == "fault"


@pytest.mark.parametrize(("pair", "foot"), [("wired", "ok"), ("none", "none")])
def test_the_wearer_calibrates_and_walks_without_a_foot_unit(shank, pair, foot):
    flash(shank, "--pair", pair)
    with connect(f"virtual:{shank}") as unit:
        unit.apply(FITTING)
        unit.ask("calibrate")
        while unit.values("status")["state"] == "calibrating":
            pass
        unit.ask("start")
        while int((status := unit.values("status"))["steps"]) < 3:
            assert status["state"] == "walking" and int(status["tick"]) < 10_000
    assert status["foot"] == foot
    # It was still walking when the command ended.
    _, activity, _, steps, pulses, *_ = stored(shank, "usage")[-1]
    assert activity == "walking" and steps >= 3 and pulses > 10


def test_only_what_was_flashed_can_be_imported(shank, repl):
    (shank / "fes/boot.mpy").unlink()
    repl.enter_raw_repl()
    assert b"ImportError" in repl.exec_raw("import fes.boot")[1]


def test_a_unit_in_use_is_busy_and_so_is_its_partner(shank, tmp_path):
    foot = copy_of("foot", tmp_path)
    with open_port(f"virtual:{shank}"):
        assert "busy" in refusal(shank) and "busy" in refusal(foot)
    with open_port(f"virtual:{foot}", flashing=True), connect(f"virtual:{shank}") as unit:
        assert unit.values("status")["foot_battery_mv"] == "0"


def test_a_killed_command_leaves_no_process(shank):
    """Not even one that is stuck in a loop, and so reads nothing."""
    host = """
import sys, time
from mpremote.transport_serial import SerialTransport
from toeup.virtual import open_port
with open_port(sys.argv[1]) as port:
    repl = SerialTransport(port)
    repl.enter_raw_repl(soft_reset=False)
    repl.exec_raw_no_follow("alive = open('/alive', 'w')\\nalive.write('!')\\nwhile True: pass")
    time.sleep(200)
"""
    os.mkfifo(shank / "alive")
    alive = os.open(shank / "alive", os.O_RDONLY | os.O_NONBLOCK)
    with subprocess.Popen([sys.executable, "-c", host, f"virtual:{shank}"]) as process:
        try:
            assert select.select([alive], [], [], 100)[0] and os.read(alive, 1) == b"!"
        finally:
            process.kill()
    assert select.select([alive], [], [], 100)[0] and os.read(alive, 1) == b""
    os.close(alive)


def test_the_clock_keeps_to_real_time_unless_asked(shank, monkeypatch):
    monkeypatch.delenv("TOEUP_VIRTUAL_SPEED")
    with connect(f"virtual:{shank}") as unit:
        began_s, first = time.monotonic(), int(unit.values("status")["tick"])
        while int(unit.values("status")["tick"]) < first + 50:
            pass
        assert time.monotonic() - began_s > 0.25

    monkeypatch.setenv("TOEUP_VIRTUAL_SPEED", "fast")
    with pytest.raises(ToeupError, match="give a number"), open_port(f"virtual:{shank}"):
        pass


def test_a_folder_that_is_no_unit_is_left_alone(tmp_path):
    (tmp_path / "main.py").write_text("mine")
    assert "holds other files" in refusal(tmp_path)
    assert "is a file" in refusal(tmp_path / "main.py")
    assert "cannot make" in refusal(tmp_path / "main.py" / "unit")
    assert "needs a folder" in refusal("virtual:")
    assert "has not been flashed" in run("console", "--port", f"virtual:{tmp_path}/typo", "-c", "status").err
    assert contents(tmp_path) == {"main.py": b"mine"} and not (tmp_path / "typo").exists()
