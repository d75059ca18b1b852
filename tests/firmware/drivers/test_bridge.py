import pytest

from toeup.shim import provision
from toeup.shim.room import LiveBoard, Room


@pytest.fixture(
    params=[(wiring, rmt) for wiring in ("enable", "direct") for rmt in ("old", "new")], ids="-".join
)
def bench(request):
    """The real driver with its stage enabled at 30 mA; the board; and each later (start, width, current)."""
    wiring, rmt = request.param
    board = LiveBoard(Room(), provision.profile(wiring), rmt, {}, False)
    board.boot()
    bridge = board.loader().load("fes.drivers.bridge").Bridge(board.profile)
    bridge.enable(30)
    for _ in range(10):
        bridge.keep_alive()
        board.spend(10_000)
    pulses = []
    board.stage.on_pulse = lambda *pulse: pulses.append(pulse)
    return bridge, board, pulses


def wait(board, duration_us):
    board.spend(duration_us)
    board.settle(board.now_us)


@pytest.mark.parametrize(("width_us", "lead_us"), [(20, 0), (200, 4000), (400, 9000)])
def test_a_pulse_is_two_equal_and_opposite_phases_at_the_time_asked(bench, width_us, lead_us):
    bridge, board, pulses = bench
    edges = []
    board.watchers.append(lambda time_us, name, _: name.startswith("bridge") and edges.append(time_us))
    asked_us = board.now_us
    bridge.pulse(width_us, lead_us)
    wait(board, 10_000)
    assert pulses == [(edges[0], width_us, pytest.approx(30, abs=0.01))]
    assert 0 <= edges[0] - asked_us - lead_us < 100
    assert edges[1] - edges[0] == edges[3] - edges[2] == width_us
    assert 100 <= edges[2] - edges[1] < 150
    assert board.stage.net_charge_nc == 0
    assert 0 <= board.now_us - edges[0] - bridge.since_pulse_us() < 100


def test_the_read_back_is_that_of_the_last_pulse_alone(bench):
    bridge, board, _ = bench
    for ohm in (2000, 500):
        board.stage.load_ohm = ohm
        bridge.pulse(200, 0)
        wait(board, 10_000)
        assert (bridge.current_ua(30), bridge.voltage_mv(30)) == pytest.approx((30_000, 30 * ohm), rel=0.01)


@pytest.mark.parametrize(("width_us", "lead_us"), [(-1, 0), (0, 0), (32768, 0), (200, -1), (200, 32768)])
def test_a_duration_that_rmt_would_cut_to_15_bits_is_refused(bench, width_us, lead_us):
    bridge, board, pulses = bench
    with pytest.raises(ValueError):
        bridge.pulse(width_us, lead_us)
    wait(board, 50_000)
    assert not pulses


def test_disabling_lets_the_pulse_under_way_finish(bench):
    bridge, board, pulses = bench
    bridge.pulse(400, 0)
    bridge.disable()
    wait(board, 10_000)
    assert [width_us for _, width_us, _ in pulses] == [400]
    assert board.stage.net_charge_nc == 0
    assert not any(board.level(name) for name in ("boost", "current_set", "keepalive"))


def test_without_its_keep_alive_the_stage_delivers_nothing(bench):
    bridge, board, pulses = bench
    wait(board, 60_000)
    bridge.pulse(200, 0)
    wait(board, 10_000)
    assert not pulses


def test_report_1_a_pulse_is_never_repeated(bench):
    bridge, board, pulses = bench
    bridge.pulse(200, 0)
    for _ in range(100):
        bridge.keep_alive()
        wait(board, 10_000)
    assert len(pulses) == 1
