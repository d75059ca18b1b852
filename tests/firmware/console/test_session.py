"""Framing: no command runs in part, and nothing keeps `stop` from working."""

import pytest

from support.console import Bench, endings, walker, walking


@pytest.fixture
def bench():
    with Bench() as bench:
        yield bench


@pytest.mark.parametrize("end", [b"\n", b"\r", b"\r\n", b";", b"; \n\n"])
def test_each_line_end_gives_one_reply(bench, end):
    assert bench.type(b"get current_ma" + end + b"mode" + end) == [
        "current_ma=30",
        "ok",
        "mode=adaptive",
        "ok",
    ]


def test_a_command_split_at_any_byte_runs_once_and_whole(bench):
    phone = bench.pair()
    line = b"set current_ma 25\n"
    for at in range(1, len(line)):
        bench.unit.settings.current_ma = 30
        phone.write(line[:at])
        assert bench.heard(phone, 0.05) == [] and bench.unit.settings.current_ma == 30
        phone.write(line[at:])
        assert bench.heard(phone, 0.2) == ["current_ma=25", "ok"]


@pytest.mark.parametrize(("head", "rest"), [(b"set current_ma 2", b"\n"), (b"re", b"start\n")])
def test_neither_half_of_a_cut_off_line_runs(bench, head, rest):
    phone = bench.pair()
    phone.write(head)
    assert bench.heard(phone, 3) == ["# no line end; end commands with a newline or ;"]
    phone.write(rest)
    assert "cut off" in bench.heard(phone)[0]
    assert bench.ask(phone, "get current_ma") == ["current_ma=30", "ok"] and not bench.unit.armed


def test_a_new_client_does_not_finish_the_last_ones_line(bench):
    assert bench.type(b"set current_ma 2\x18\nget current_ma\n") == ["", "# ready", "current_ma=30", "ok"]
    phone = bench.pair()
    phone.write(b"set current_ma 2")
    bench.run(0.05)
    phone.disconnect()
    bench.connect(phone).write(b"\n")
    assert bench.ask(phone, "get current_ma") == ["current_ma=30", "ok"]


@pytest.mark.parametrize("line", [b"start" + b" " * 70 + b"x", b"x" + b" " * 95 + b"start"])
def test_an_overlong_line_is_refused_whole(bench, line):
    (reply,) = bench.type(line + b"\n")
    assert "too long" in reply and not bench.unit.armed


@pytest.mark.parametrize("spaces", range(1, 40, 4))
def test_the_serial_ports_silent_overflow_splices_no_command(bench, spaces):
    """The interpreter drops what does not fit, which can turn two good lines into a third."""
    replies = bench.type((b"set ramp_ms  " + b" " * spaces + b"123\n") * 60, 2)
    assert "ramp_ms=123" in replies and any("cut off" in line for line in replies)
    assert all(line in ("ramp_ms=123", "ok") or "cut off" in line or "too many" in line for line in replies)
    assert bench.type(b"\x18mode\n")[-2:] == ["mode=adaptive", "ok"]


def test_commands_beyond_the_queue_are_dropped_with_one_error(bench):
    phone = bench.pair(mtu=200)
    phone.write(b"help;" * 20 + b"start;")
    replies = endings(bench.heard(phone, 6))
    assert replies == ["ok"] * 16 + ["error: too many commands; the rest were dropped"]
    assert not bench.unit.armed


@pytest.mark.parametrize(
    "writes",
    [
        [b"stop"],
        [b"St", b"OP"],
        [b"set current_ma 2", b"stop\n"],
        [b"x" * 100, b"xxs", b"top\n"],
        [b"help;" * 20, b"stop\n"],
        [b"help\n"] * 100 + [b"st", b"op\n"] + [b"help\n"] * 100,
    ],
    ids=["no line end", "split", "after a cut", "overlong", "full queue", "in a flood"],
)
def test_stop_works_whatever_surrounds_it_and_though_no_reply_can_leave(writes):
    with walking() as bench:
        phone = bench.pair(mtu=200)
        phone.buffers = 0
        for data in writes:
            phone.write(data)
        bench.run(0.2)
        assert bench.unit.state == "paused" and bench.unit.settings.current_ma == 30


def test_a_stop_with_no_line_end_is_answered(bench):
    phone = bench.pair()
    phone.write(b"stop")
    assert bench.heard(phone, 3) == ["ok"]
    assert bench.ask(phone, "mode") == ["mode=adaptive", "ok"]


def test_a_stop_cancels_the_starts_queued_before_it_on_either_link(bench):
    phone = bench.pair()
    phone.write(b"help;start;burst;")
    bench.run(0.03)
    replies = endings(bench.type(b"get;exercise;stop\n", 2) + bench.heard(phone))
    assert [reply[:16] for reply in replies].count("error: cancelled") == 3
    assert not bench.pulses and not bench.unit.armed


def test_a_start_after_a_stop_runs(bench):
    assert bench.type(b"stop;start\n") == ["ok", "ok"] and bench.unit.state == "walking"


def test_a_start_stuck_behind_unread_replies_does_not_fire_later(bench):
    phone = bench.pair()
    phone.buffers = 0
    phone.write(b"help;start;")
    bench.run(5)
    phone.buffers = None
    assert "cancelled" in bench.heard(phone, 1)[-1] and not bench.unit.armed


def test_a_queued_start_does_not_undo_the_buttons_stop(bench):
    phone = bench.pair()
    bench.command("start")
    phone.buffers = 0
    phone.write(b"help;start;")
    bench.run(0.5)
    bench.press()
    phone.buffers = None
    assert "cancelled" in bench.heard(phone, 1)[-1] and not bench.unit.armed


def _pulses_of_a_walk(disturb):
    with Bench(walker()) as bench:
        phone = bench.pair(mtu=200)
        bench.command("start")
        bench.run(1 - bench.time_s)
        for tick in range(500):
            disturb(bench, phone, tick)
            bench.run(0.01)
        assert bench.unit.overruns == 0
        return [(round(start_s, 2), width_us) for start_s, width_us, _ in bench.pulses]


def _flood(bench, phone, tick):
    bench.shank.usb.send(b"record;status;range;" * 5)
    for _ in range(30):
        phone.write(b"stream;help;" * 10)


def _read_slowly(bench, phone, tick):
    phone.buffers = int(tick % 50 == 0)
    phone.write(b"record;get\n")


def _come_and_go(bench, phone, tick):
    if tick % 20 == 0:
        phone.disconnect()
    elif tick % 20 == 5:
        phone.connect(bench.radio)


@pytest.mark.parametrize("disturb", [_flood, _read_slowly, _come_and_go])
def test_no_client_moves_a_pulse(disturb):
    undisturbed = _pulses_of_a_walk(lambda *_: None)
    assert len(undisturbed) > 20
    assert _pulses_of_a_walk(disturb) == undisturbed


def test_a_flood_on_one_link_leaves_the_other_its_replies(bench):
    phone = bench.pair()
    for tick in range(200):
        bench.at(bench.time_s + tick / 100, lambda: bench.shank.usb.send(b"help\n"))
    assert bench.ask(phone, "mode") == ["mode=adaptive", "ok"] and bench.time_s < 1
