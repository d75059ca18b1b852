"""The shim has the traps that the hardware has."""

import errno

import pytest

from support.walks import walking
from toeup.shim import imu, provision, runtime
from toeup.shim.board import Board, Halt
from toeup.shim.motion import Motion
from toeup.shim.radio import Air
from toeup.shim.room import FirmwareCrash
from toeup.trials import faults
from toeup.trials.trial import LoopedWalk, Trial

PROFILE = provision.profile("enable")
PINS = PROFILE["pins"]


class Chip:
    def __init__(self, air=None, number=1, rmt="new"):
        self.board = Board(PROFILE, bytes([2] * 5 + [number]), air or Air(), rmt)
        vars(self).update(runtime.modules(self.board))

    def highs_us(self, *arguments, **options):
        edges = []
        self.board.watchers.append(lambda time_us, *_: edges.append(time_us))
        self.esp32.RMT(0, pin=self.machine.Pin(PINS["bridge"]), **options).write_pulses(*arguments)
        self.board.settle(10**6)
        return [fall - rise for rise, fall in zip(edges[::2], edges[1::2], strict=True)]

    def radio(self, peer, lmk=b"k" * 16):
        self.network.WLAN(0).active(True)
        radio = self.espnow.ESPNow()
        radio.active(True)
        radio.add_peer(peer.board.mac, lmk)
        return radio


@pytest.mark.parametrize("rmt", ["old", "new"])
@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        (([200, 100, 200],), [200, 200]),
        (([50, 200], False), [200]),
        ((70, [1, 0, 1]), [70, 70]),
        (([-1],), [32767]),
        (([200, 100, 32768, 100, 200],), [200]),
        (([200, 0, 200],), [200]),
    ],
)
def test_rmt_cuts_durations_to_15_bits(rmt, arguments, expected):
    assert Chip(rmt=rmt).highs_us(*arguments, clock_div=80) == expected


def test_the_rmt_generations_differ():
    assert Chip().highs_us([2000]) == Chip(rmt="old").highs_us([2000]) == [200]
    assert Chip().highs_us([200], resolution_hz=1_000_000) == [200]
    with pytest.raises(TypeError):
        Chip(rmt="old").highs_us([200], resolution_hz=1_000_000)
    with pytest.raises(ValueError):
        Chip().highs_us([200], resolution_hz=1_000_000, clock_div=80)


def test_rmt_waits_for_its_last_train_refuses_to_loop_and_is_disconnected_by_pin():
    chip = Chip()
    channel = chip.esp32.RMT(0, pin=chip.machine.Pin(PINS["bridge"]), clock_div=80)
    channel.write_pulses([30_000])
    assert chip.board.now_us < 100
    assert not channel.wait_done()
    channel.write_pulses([30_000])
    assert chip.board.now_us > 30_000
    chip.machine.Pin(PINS["bridge"], chip.machine.Pin.OUT, value=0)
    channel.write_pulses([30_000])
    assert not chip.board.level("bridge")
    with pytest.raises(AssertionError, match="looping"):
        channel.loop(True)


def test_the_tick_counters_wrap_at_30_bits():
    chip = Chip()
    chip.board.spend((1 << 30) - 500)
    before = chip.time.ticks_us()
    chip.time.sleep_ms(1)
    after = chip.time.ticks_us()
    assert after < before
    assert chip.time.ticks_diff(after, before) == -chip.time.ticks_diff(before, after) == 1001


def test_after_the_watchdog_nothing_reaches_the_pins_and_they_keep_their_level():
    chip = Chip()
    boost = chip.machine.Pin(PINS["boost"], chip.machine.Pin.OUT, value=1)
    chip.machine.WDT(timeout=100)
    with pytest.raises(Halt):
        chip.time.sleep_ms(101)
    with pytest.raises(Halt):
        boost.value(0)
    assert chip.board.level("boost")
    assert chip.machine.reset_cause() == chip.machine.WDT_RESET
    chip.board.power_off()
    assert not chip.board.level("boost")
    assert chip.machine.reset_cause() == chip.machine.PWRON_RESET


def test_an_mpu_starts_asleep_and_a_dead_bus_blocks_for_1_6_s():
    chip = Chip()
    imu.attach(chip.board, Motion(LoopedWalk()), "mpu6050", ("shank",))
    bus = chip.machine.I2C(0, scl=chip.machine.Pin(PINS["scl"]), sda=chip.machine.Pin(PINS["sda"]))
    assert bus.readfrom_mem(0x68, 0x3B, 14) == bytes(14)
    bus.writeto_mem(0x68, 0x6B, b"\x01")
    assert bus.readfrom_mem(0x68, 0x3B, 14) != bytes(14)
    with pytest.raises(OSError) as absent:
        bus.readfrom_mem(0x69, 0x75, 1)
    chip.board.imus["shank"].fault = "blocking"
    with pytest.raises(OSError) as stuck:
        bus.readfrom_mem(0x68, 0x3B, 14)
    assert (absent.value.errno, stuck.value.errno) == (errno.ENODEV, errno.ETIMEDOUT)
    assert chip.board.now_us > 1_600_000


@pytest.mark.parametrize(("lmk", "count"), [(b"k" * 16, 15), (None, 15), (b"x" * 16, 0)])
def test_espnow_drops_the_newest_frames_and_those_under_another_key(lmk, count):
    air = Air()
    first, second = Chip(air, 1), Chip(air, 2)
    sender, receiver = first.radio(second, lmk), second.radio(first)
    for number in range(30):
        sender.send(second.board.mac, bytes([number]) * 20, False)
    second.time.sleep_ms(100)
    assert [frame[0] for _, frame in iter(lambda: receiver.irecv(0), (None, None))] == list(range(count))


def test_espnow_blocks_by_default_and_wants_a_full_sized_buffer():
    chip = Chip()
    radio = chip.radio(Chip())
    with pytest.raises(ValueError):
        radio.recvinto([None, bytearray(32)], 0)
    with pytest.raises(TypeError):
        radio.send(chip.board.mac, b"x", sync=False)
    radio.irecv()
    assert chip.board.now_us > 300_000_000


def test_flash_shows_a_new_file_empty_and_an_old_one_unchanged_until_it_is_closed():
    flash = Chip().board.flash
    flash.files["old"] = b"before"
    files = [flash.open(name, "wb") for name in ("old", "new")]
    for file in files:
        file.write(b"after")
    assert flash.files == {"old": b"before", "new": b""}
    files[1].close()
    flash.rename("new", "old")
    assert flash.files == {"old": b"after"}


def test_usb_drops_unread_input_and_blocks_a_writer_that_outruns_the_wire():
    chip = Chip()
    chip.board.usb.send(b"x" * 1000)
    chip.sys.stdout.write("y" * 1200)
    assert chip.board.now_us > 90_000
    assert chip.sys.stdin.read(259) == "x" * 259
    assert not chip.board.usb.readable()


def test_boards_share_no_firmware_state_and_a_boot_starts_afresh():
    with Trial("two_units") as trial:
        first = trial.shank.unit
        assert type(first).__mro__[-2] is not type(trial.foot.unit).__mro__[-2]
        faults.reset(trial)
        trial.run(1.5)
        assert type(trial.shank.unit) is not type(first)


def test_a_crash_that_nobody_injected_is_never_hidden_by_the_restart():
    with pytest.raises(FirmwareCrash, match="ZeroDivisionError"), walking(probed=True) as trial:
        faults.at_line(trial, 100, lambda: 1 / 0)
        trial.run(1)


def test_a_failure_to_boot_is_never_hidden():
    with pytest.raises(FirmwareCrash, match="did not boot"):
        Trial(modules={"esp32": lambda board: None})


def test_the_hosts_own_ctrl_c_ends_the_run():
    def interrupt():
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt), walking(probed=True) as trial:
        faults.at_line(trial, 100, interrupt)
        trial.run(1)


def test_the_trace_has_a_row_for_every_tick_and_agrees_with_the_pins():
    with walking(settings={"mode": "paper"}) as trial:
        trial.shank.stall(123_000)
        trial.run(1)
        faults.reset(trial)
        trial.run(2)
        assert [row.time_s for row in trial.rows] == [tick / 100 for tick in range(round(trial.time_s * 100))]
        traced = [row for row in trial.rows if row.pulse_us]
        for row, (start_s, width_us, _) in zip(traced, trial.pulses, strict=True):
            assert row.pulse_us == width_us
            assert 0 < start_s - row.time_s < 0.0105
