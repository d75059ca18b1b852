"""The BLE link against the shim's stack, with the faults that MicroPython's users have reported."""

import pytest

from support.console import PASSKEY, PIN, Bench, endings, walking
from toeup.shim import bluetooth
from toeup.shim.bluetooth import Phone


@pytest.fixture
def bench():
    with Bench() as bench:
        yield bench


def _is_let_in(bench, phone):
    bench.connect(phone)
    if phone.handle is None:
        return False
    served = bench.ask(phone, "mode")[-1] == "ok"
    phone.disconnect()
    return served


def test_a_write_longer_than_20_bytes_arrives_whole(bench):
    """micropython#8258: writes were cut to 20 bytes whatever the MTU."""
    phone = bench.pair(mtu=185)
    phone.write(b"set    tolerance_us 150\n")
    assert bench.heard(phone) == ["tolerance_us=150", "ok"]


def test_a_write_cut_by_the_buffer_does_not_join_the_next(bench):
    phone = bench.pair(mtu=185)
    phone.write(b"\n" * 112 + b"set current_ma 25\n")
    phone.write(b"\n")
    assert "cut off" in bench.heard(phone)[0] and bench.unit.settings.current_ma == 30


@pytest.mark.parametrize("mtu", [23, 24, 185])
def test_a_reply_survives_running_out_of_buffers(bench, mtu):
    """esp-idf#9097: quick notifications raise ENOMEM."""
    phone = bench.pair(mtu=mtu)
    phone.write(b"range\n")
    for tick in range(300):
        phone.buffers = (0, 0, 1, 0, 3)[tick % 5]
        bench.run(0.01)
    assert bench.heard(phone) == bench.command("range")


def test_a_disconnection_between_two_notifications_does_not_stop_the_walk(bench):
    phone = bench.pair()
    bench.command("start")
    phone.notified = lambda data: phone.disconnect()
    phone.write(b"help\n")
    bench.run(0.5)
    assert bench.unit.armed and not bench.radio.phones


@pytest.mark.parametrize("handle", [0, 1, 64, 3839])
def test_any_connection_handle_works(bench, handle):
    """micropython#11318: the handle is not always 0."""
    bench.radio.next_handle = handle - 37
    phone = bench.pair()
    assert phone.handle == handle and bench.ask(phone, "mode") == ["mode=adaptive", "ok"]


def test_the_mtu_is_23_again_on_the_next_connection(bench):
    phone = bench.pair(mtu=185)
    phone.disconnect()
    assert bench.ask(bench.connect(phone), "range") == bench.command("range")


def test_the_handler_outlives_any_event_and_acts_on_none(bench):
    phone = bench.pair()
    for event in range(3, 40):
        bench.radio.fire(event)
    assert bench.radio.handler
    phone.disconnect()
    bench.connect(phone).write(b"start\n")
    assert not bench.unit.armed
    assert bench.heard(phone) == ["ok"] and bench.unit.armed


def test_a_write_lost_for_want_of_memory_ends_the_link(bench, monkeypatch):
    phone = bench.pair()
    phone.write(b"set current_ma 2")
    with monkeypatch.context() as patch:
        patch.setattr(bench.radio, "gatts_read", lambda _: bytes(1 << 60))
        phone.write(b"5")
    phone.write(b"\n")
    bench.run(0.2)
    assert phone.handle is None and bench.unit.settings.current_ma == 30 and bench.radio.handler


def test_pairing_needs_the_buttons_window_and_the_passkey(bench):
    bench.run(2)
    assert not _is_let_in(bench, Phone(PASSKEY))
    bench.press(5.5)
    bench.run(0.1)
    assert not _is_let_in(bench, Phone(PASSKEY + 1))
    assert not _is_let_in(bench, Phone(PASSKEY)), "one try for each window"
    assert not bench.stored("bonds")
    bench.press(5.5)
    bench.run(0.1)
    assert _is_let_in(bench, Phone(PASSKEY))


@pytest.mark.parametrize(
    "security", [(0, 0, 0, 0), (1, 0, 1, 16), (1, 1, 0, 16), (1, 1, 1, 7)], ids=str
)  # encrypted, authenticated, bonded, key bytes
def test_a_weaker_link_gets_nothing_even_if_the_stack_lets_its_writes_through(bench, security):
    bench.open_pairing_window()
    phone = bench.connect(Phone())
    phone.set_security(*security)
    bench.radio.written(phone.handle, next(iter(bench.radio.flags)), b"start;status;")
    assert bench.heard(phone) == [] and not bench.unit.armed and phone.handle is None


def test_a_client_that_never_pairs_cannot_write_or_keep_the_only_place(bench):
    bench.pair().disconnect()
    phone = bench.connect(Phone())  # under that phone's address
    with pytest.raises(PermissionError):
        phone.write(b"status\n")
    assert bench.heard(phone, 11) == [] and phone.handle is None and bench.radio.advert


def test_the_next_client_inherits_no_role_reply_or_rows(bench):
    phone = bench.pair()
    bench.ask(phone, f"pin {PIN}")
    phone.write(b"record;help;range;")
    bench.run(0.05)
    phone.disconnect()
    stranger = Phone()
    bench.run(0.02)
    assert bench.heard(bench.connect(stranger)) == [] and not bench.unit.want_raw
    stranger.disconnect()
    phone.received = b""
    status = bench.ask(bench.connect(phone), "status")
    assert status[0] == "role=shank" and "access=wearer" in status


def test_disconnecting_ends_that_clients_test_burst_only(bench):
    phone = bench.pair()
    for starter, state in ((lambda: bench.ask(phone, "burst"), "paused"), (bench.unit.test_burst, "testing")):
        starter()
        phone.disconnect()
        bench.run(0.03)
        assert bench.unit.state == state
        bench.run(1)
        bench.connect(phone)


def test_a_stop_counts_though_the_link_drops_before_it_is_read():
    with walking() as bench:
        phone = bench.pair()
        phone.write(b"Stop\nstart\n")
        phone.disconnect()
        bench.run(0.5)
        assert not bench.unit.armed


def test_a_bond_is_written_only_once_paused_and_survives_a_reboot():
    with walking() as bench:
        phone = bench.pair()
        assert bench.ask(phone, "mode")[-1] == "ok" and not bench.stored("bonds")
        phone.disconnect()
        bench.type(b"stop\n", 1)
        bench.reboot()
        assert _is_let_in(bench, phone)


def test_claiming_a_bonded_address_does_not_erase_its_bond(bench):
    phone = bench.pair()
    phone.disconnect()
    assert not _is_let_in(bench, Phone(0, phone.address))
    assert _is_let_in(bench, phone)
    bench.reboot()
    assert _is_let_in(bench, phone)


def test_a_fourth_phone_takes_the_place_of_the_first(bench):
    phones = []
    for number in range(4):
        phones.append(bench.pair(b"phone%d" % number))
        phones[-1].disconnect()
    assert [_is_let_in(bench, phone) for phone in phones] == [False, True, True, True]
    assert bench.radio.fire(bluetooth.GET_SECRET, bluetooth.IDENTITY_KEY, 0, b"irk")
    listed = [bench.radio.fire(bluetooth.GET_SECRET, bluetooth.PEER_KEY, index, None) for index in range(4)]
    assert listed == [phone.bond for phone in phones[1:]] + [None]


def test_forget_over_usb_drops_the_phone_for_good(bench):
    phone = bench.pair()
    assert bench.command("forget") == ["ok"]
    bench.run(0.1)
    assert phone.handle is None and not _is_let_in(bench, phone)
    bench.reboot()
    assert not _is_let_in(bench, phone)


def test_damaged_bonds_cost_only_the_pairing():
    with Bench(files={"data/bonds": b"toeup bonds 1 00000000\n["}) as bench:
        assert endings(bench.ask(bench.pair(), "status")) == ["ok"]


def test_a_radio_that_fails_to_start_leaves_usb_and_walking():
    class Dead(bluetooth.Bluetooth):
        def active(self, on):
            raise OSError(5)

    with walking(radio=Dead) as bench:
        assert {"ble=off", "state=walking"} <= set(bench.command("status"))
