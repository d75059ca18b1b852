"""What each command does, and who may give it."""

import pytest

from fes.console.commands import COMMANDS
from fes.store.log import COLUMNS
from fes.store.parameters import NAME, TABLE
from support.console import PIN, Bench, walking


@pytest.fixture
def bench():
    with Bench() as bench:
        yield bench


def test_help_lists_every_command_and_each_is_understood(bench):
    entries = bench.command("help")[:-2]
    assert len(entries) == len(COMMANDS)
    assert {"burst [US] [MA] - test burst", "revert - back to saved values *"} <= set(entries)
    for entry in entries:
        verb = entry.split()[0]
        assert "unknown" not in bench.command(verb)[-1], verb
        bench.command("stream off")
        bench.command("stop")


def test_get_and_range_cover_the_table(bench):
    for verb in ("get", "range"):
        assert [line.split("=")[0] for line in bench.command(verb)] == [row[NAME] for row in TABLE] + ["ok"]
    assert bench.command("range threshold_us")[0].startswith("threshold_us=20..200 us: ")


@pytest.mark.parametrize(
    "line",
    [
        "set target_pitch_deg 12.5",
        "Set Target_Pitch_Deg 12,5",
        "  SET\ttarget_pitch_deg    12.50 ",
        "set\u00a0target_pitch_deg = 12,5",
        "set target_pitch_deg=12.5. ",
    ],
)
def test_spellings_that_phones_send(bench, line):
    assert bench.command(line) == ["target_pitch_deg=12.5", "ok"]
    assert bench.unit.settings.target_pitch_deg == 125


@pytest.mark.parametrize(
    ("line", "told"),
    [
        ("set current_ma 51", "0..50 mA"),
        ("set current_ma -1", "0..50 mA"),
        ("set current_ma 1e1", "0..50 mA"),
        ("set current_ma 2 5", "usage: set NAME VALUE"),
        ("set current_ma", "usage: set NAME VALUE"),
        ("set threshold_us 201", "20..200 us"),
        ("set current 20", "no such parameter"),
        ("set current_ma ２０", "plain text"),
        ("mode fast", "adaptive, paper, open, trapezoid"),
        ("burst 201", "20..200 us"),
        ("burst 1.5", "usage: burst"),
        ("burst 100 51", "0..50 mA"),
        ("burst 401 10", "400 us"),
        ("start now", "usage: start"),
        ("restart", "unknown command"),
        ("test", "unknown command"),
        ("stream fast", "usage: stream"),
        (".", "unknown command"),
    ],
)
def test_a_refusal_says_why_and_changes_nothing(bench, line, told):
    before = bench.unit.settings.to_dict()
    (reply,) = bench.command(line)
    assert reply.startswith("error: ") and told in reply
    assert bench.unit.settings.to_dict() == before and not bench.unit.armed


def test_only_saved_changes_survive_a_reboot(bench):
    for line in ("mode paper", "save", "set kp 0,5"):
        assert bench.command(line)[-1] == "ok"
    bench.reboot()
    assert bench.command("mode") == ["mode=paper", "ok"]
    assert bench.command("get kp") != ["kp=0.5", "ok"]


def test_defaults_unfit_the_unit_and_revert_brings_the_fitting_back(bench):
    bench.command("defaults")
    assert "fitted=no" in bench.command("status")
    assert bench.command("start")[0].startswith("error: ")
    bench.command("revert")
    assert bench.command("get current_ma") == ["current_ma=30", "ok"]


@pytest.mark.parametrize("order", [1, -1])
def test_apply_takes_values_that_only_agree_together(bench, order):
    for line in ["stage threshold_us 250", "stage tolerance_us 300"][::order]:
        bench.command(line)
    assert bench.unit.settings.tolerance_us == 200
    assert bench.command("apply 2") == ["ok"]
    assert bench.stored("settings").items() >= {"threshold_us": "250", "tolerance_us": "300"}.items()


@pytest.mark.parametrize("second", ["stage threshold_us 250", "stage kp 9", "stage nothing 1", "status"])
def test_apply_makes_every_change_or_none(bench, second):
    bench.command("stage current_ma 10")
    bench.command(second)
    assert bench.command("apply 2")[0].startswith("error: ")
    assert bench.unit.settings.current_ma == 30 and bench.stored("settings")["current_ma"] == "30"


def test_apply_on_a_full_flash_changes_nothing(bench):
    bench.command("stage current_ma 40")
    bench.shank.flash.full = True
    assert "flash is full" in bench.command("apply 1")[0]
    assert bench.unit.settings.current_ma == 30


def test_a_trial_burst_needs_no_fitting_and_leaves_none():
    with Bench(fitted=False, calibration=None) as bench:
        assert bench.command("burst")[0].startswith("error: ")
        assert bench.command("Test burst 250 12") == ["ok"]
        bench.run(2)
        assert max(width for _, width, _ in bench.pulses) == 250
        assert {round(current) for _, _, current in bench.pulses} == {12}
        assert "fitted=no" in bench.command("status")


def test_a_failed_self_test_ends_in_an_error(bench):
    assert bench.command("self-test")[-1] == "ok"
    bench.shank.battery_mv = 3000
    bench.run(2.1)
    reply = bench.command("selftest")
    assert any(line.startswith("battery=FAIL") for line in reply) and reply[-1] == "error: failed: battery"


def test_stream_carries_every_pulse_and_the_log_the_walk():
    with walking() as bench:
        bench.run(2)
        bench.pulses.clear()
        rows = [[int(n) for n in line[1:].split(",")] for line in bench.type(b"stream\n", 4)[1:]]
        assert {b[0] - a[0] for a, b in zip(rows, rows[1:], strict=False)} == {5}
        assert max(row[3] for row in rows) == max(width for _, width, _ in bench.pulses)
        assert max(row[1] for row in rows) > 1000
        bench.type(b"stream off\nstop\n")
        assert bench.type(b"") == []
        header, session, _ = bench.command("log")
        assert header.split(",") == list(COLUMNS) and session.startswith("1,walking,")


def test_a_foot_unit_answers_on_usb_only():
    with Bench(setup="two_units") as bench:
        assert {"role=foot", "ble=off"} <= set(bench.command("status", bench.foot))
        for line in ("start", "get", "mode", "set kp 1", "log", "burst", "apply 0", "save", "forget"):
            assert bench.command(line, bench.foot)[0].startswith("error: "), line


@pytest.mark.parametrize(
    "line",
    [
        "set current_ma 31",
        "set tolerance_us 201",
        "mode open",
        "burst 100 40",
        "stage current_ma 40",
        "apply 0",
        "defaults",
        "revert",
        "forget",
    ],
)
def test_the_clinicians_commands_need_the_pin_over_ble(bench, line):
    phone = bench.pair()
    before = bench.unit.settings.to_dict()
    assert "clinician's role" in bench.ask(phone, line)[0]
    assert bench.unit.settings.to_dict() == before and not bench.unit.armed
    assert bench.ask(phone, f"pin {PIN}") == ["ok"]
    assert bench.ask(phone, line)[-1] == "ok"


def test_while_walking_nobody_may_go_beyond_the_prescription():
    with walking() as bench:
        phone = bench.pair()
        assert bench.ask(phone, "set current_ma 25")[-1] == "ok"
        bench.command("stage current_ma 30")
        for line in ("set current_ma 31", "apply 1", "save", "forget"):
            assert "'stop' first" in bench.command(line)[0]
        assert bench.unit.settings.current_ma == 25 and bench.unit.state == "walking"


def test_wrong_pins_cost_ever_longer_across_reconnections(bench):
    phone = bench.pair()
    for wait_s in (2, 4, 8):
        assert bench.ask(phone, "pin 0") == [f"error: wrong PIN; try again in {wait_s} s"]
        phone.disconnect()
        bench.connect(phone)
        bench.run(wait_s - 0.5)
        assert bench.ask(phone, f"pin {PIN}") == ["error: wait 1 s before the next PIN"]
        bench.run(0.5)
    assert bench.ask(phone, f"pin {PIN}") == ["ok"]


def test_a_client_keeps_the_unit_awake():
    with Bench(settings={"sleep_min": 1}) as bench:
        bench.unit.idle_ticks = 5900
        bench.type(b"\n", 2)
        assert bench.unit
        bench.unit.idle_ticks = 5900
        bench.run(2)
        assert not bench.unit


@pytest.mark.parametrize("count", [0, 9, 10, 11, 20, 100])
def test_the_log_is_sent_whole_however_many_pages_it_takes(bench, count):
    rows = [[number, "walking", 60, 40, 800, 3000, ""] for number in range(count)]
    bench.unit.memory.save("usage", rows)
    assert bench.command("log")[1:-1] == [",".join(map(str, row)) + ",,0,," for row in rows]


def test_an_apply_that_cannot_be_saved_leaves_no_adjustment_either(bench):
    def refuse_settings(operation, path):
        if "settings" in path:
            raise OSError(28)

    bench.shank.flash.before_step = refuse_settings
    bench.command("stage intensity_pct 70")
    assert bench.command("apply 1")[0].startswith("error: ") and bench.unit.settings.intensity_pct == 100
