"""`toeup console`, over both links."""

from types import SimpleNamespace

import bleak
import pytest
from bleak.exc import BleakError
from prompt_toolkit.application import create_app_session
from prompt_toolkit.document import Document
from prompt_toolkit.input import create_pipe_input
from prompt_toolkit.output import DummyOutput

from support.console import PIN, Bench
from support.host_links import BLE, PORT
from toeup.client import connect, shell
from toeup.sim.wearer import Wearer


def _commands(*commands):
    return [word for command in commands for word in ("-c", command)]


@pytest.mark.parametrize("link", [PORT, BLE])
def test_commands_run_until_one_is_refused(host, bench, link):
    bench.open_pairing_window()
    done = host.run("console", *link, *_commands("Set tolerance_us 150; mode", "set current_ma 99", "start"))
    assert done.status == 1 and done.out == "tolerance_us=150\nok\nmode=adaptive\nok\n"
    assert done.err.count("\n") == 1 and "0..50 mA" in done.err and not bench.unit.armed


def test_a_piped_script_may_come_from_windows(host, bench):
    done = host.run("console", *PORT, stdin="\ufeffset kp 0,2\r\n\r\nsave\r\n")
    assert done.status == 0 and bench.stored("settings")["kp"] == "0.2"


@pytest.mark.parametrize("command", ["console", "fit"])
def test_piped_bytes_that_are_not_text_are_one_line(host, bench, command):
    done = host.run(command, *PORT, stdin="start\n", encoding="utf-16")
    assert done.status == 1 and "plain text" in done.err and done.err.count("\n") == 1


def test_replies_stay_in_step_after_a_stop_in_the_middle_of_one(host, bench):
    with connect(PORT[1]) as unit:
        unit.ask("start")
        bench.type(b"range;help;", 0.05)
        host.port.on_write = lambda _: bench.run(0.05)
        unit.stop()
        assert unit.ask("mode") == ["mode=adaptive"] and not bench.unit.armed


def test_a_script_calibrates_and_walks(host):
    with Bench(Wearer(), calibration=None) as bench:
        host.plug(bench)
        script = _commands("calibrate", "wait state=paused", "start", "wait 4", "stop", "log")
        done = host.run("console", *PORT, *script)
    session = done.out.splitlines()[-2].split(",")
    assert done.status == 0 and session[1:3] == ["walking", "4"] and int(session[4]) > 20


@pytest.mark.parametrize("command", ["wait", "wait soon", "wait -1", "wait colour=red", "get \x03"])
def test_a_malformed_command_is_refused_by_the_host(host, bench, command):
    done = host.run("console", *PORT, "-c", command)
    assert done.status == 1 and done.err.count("\n") == 1 and bench.command("mode")[-1] == "ok"


def test_a_last_burst_runs_its_length(host, bench):
    assert host.run("console", *PORT, "-c", "test burst").status == 0
    assert bench.pulses[-1][0] - bench.pulses[0][0] > 1.2


def test_what_an_earlier_client_left_is_neither_run_nor_shown(host, bench):
    bench.shank.usb.send(b"record;help;set current_ma 2")
    assert host.run("console", *PORT, "-c", "get current_ma").out == "current_ma=30\nok\n"


def test_the_port_never_holds_an_esp32_in_reset(host, bench):
    host.run("console", *PORT, "-c", "mode")
    assert host.port.lines and (False, True) not in host.port.lines


def test_a_missing_port_is_one_line(host, tmp_path):
    done = host.run("console", "--port", tmp_path / "tty", "-c", "status")
    assert done.status == 1 and done.err.count("\n") == 1 and "plug" in done.err


def test_each_ble_failure_names_its_remedy(host, bench, monkeypatch):
    assert "in range" in host.run("console", "--ble", "other", "-c", "status").err
    assert "pairing window" in host.run("console", *BLE, "-c", "status").err
    with monkeypatch.context() as windows:
        windows.setattr("toeup.client.ble.sys", SimpleNamespace(platform="win32"))
        assert "Windows' Bluetooth settings" in host.run("console", *BLE, "-c", "status").err
    assert "give one" in host.run("console", *BLE, *PORT).err
    bench.open_pairing_window()
    bench.at(bench.time_s + 2, host.phone.disconnect)
    assert "link was lost" in host.run("console", *BLE, "-c", "wait 9").err

    async def no_adapter(*_, **__):
        raise BleakError("no adapter")

    monkeypatch.setattr(bleak.BleakScanner, "find_device_by_filter", no_adapter)
    assert "use --port" in host.run("console", *BLE, "-c", "status").err


def _prompt(keys):
    with create_pipe_input() as pipe, create_app_session(pipe, DummyOutput()), connect(PORT[1]) as unit:
        pipe.send_text(keys + "\x04")
        shell.run_prompt(unit)


def test_the_prompt_goes_on_after_a_refusal_stops_on_ctrl_c_and_keeps_no_pin(bench, tmp_path, monkeypatch):
    monkeypatch.setattr(shell.typer, "get_app_dir", lambda _: tmp_path)
    _prompt(f"fly\rPIN {PIN}\rmode;pin{PIN}\r{PIN}\rset kp 0.5\rstart\r")
    assert bench.unit.armed and bench.unit.settings.kp == 500
    _prompt("\x03")
    assert not bench.unit.armed
    history = [line for line in (tmp_path / "history").read_text().splitlines() if line.startswith("+")]
    assert history == ["+fly", "+set kp 0.5", "+start"]


@pytest.mark.parametrize(
    ("typed", "offered"),
    [("cal", ["calibrate"]), ("set tol", ["tolerance_us"]), ("set mode p", ["paper"]), ("mode o", ["open"])],
)
def test_completion(typed, offered):
    completions = shell._completer().get_completions(Document(typed), None)
    assert [completion.text for completion in completions] == offered


def test_input_with_no_command_is_not_taken_for_success(host, bench):
    done = host.run("console", *PORT, stdin="\n")
    assert done.status == 1 and "no command was given" in done.err
