"""The places where a real ESP32 is harsher than its documentation, or than a lenient model."""

import random

import pytest

from support.console import PASSKEY, Bench, walker
from support.walks import assert_walks_on, power_cycle, status, take_strides, to_swing, values, wearing
from toeup.shim import radio, stage
from toeup.shim.bluetooth import Bluetooth, Phone
from toeup.sim.patient import TYPICAL
from toeup.sim.resting import stand
from toeup.sim.walking import stop, walk
from toeup.trials import faults
from toeup.trials.trial import Trial


@pytest.mark.parametrize("role", ["shank", "foot"])
@pytest.mark.parametrize(
    "mishap", [lambda board: faults.stranger(board, random.Random(0)), faults.torn_frame]
)
def test_a_strangers_frame_or_half_a_frame_reboots_neither_unit(role, mishap):
    with wearing(setup="two_units") as trial:
        take_strides(trial, 1)
        mishap(trial.boards[role])
        assert_walks_on(trial, 2)
        assert not trial.foot.resets and None not in [row.pitch_deg for row in trial.rows[-200:]]


def test_a_flood_of_strangers_costs_the_feedback_but_neither_memory_nor_a_step():
    with wearing(setup="two_units") as trial:
        take_strides(trial, 2)
        dice = random.Random(0)
        for _ in range(100):
            for _ in range(10):
                faults.stranger(trial.shank, dice)
            trial.run(0.01)
        assert_walks_on(trial, 2)
        assert len(trial.shank.radio.heard) <= 33 and trial.shank.unit.overruns == 0
        assert status(trial.shank)["foot"] == "crowded"


def test_a_radio_that_is_deaf_for_30_ms_in_every_100_steers_as_well_as_a_clear_one():
    shares = []
    for deaf_ms in (0, 30):
        with wearing(setup="two_units", patient=TYPICAL) as trial:
            faults.shared_radio(trial, deaf_ms)
            strides = take_strides(trial, 42)[2:]
            shares.append(sum(abs(stride.peak_pitch_deg - 20) <= 2 for stride in strides) / len(strides))
            assert status(trial.shank)["foot"] == "ok"
            assert status(trial.shank)["foot_loss_pct"] == pytest.approx(deaf_ms, abs=3)
    assert shares[0] > 0.85 and shares[1] >= shares[0] - 0.05


def test_a_radio_too_deaf_to_learn_from_says_so():
    with wearing(setup="two_units") as trial:
        take_strides(trial, 2)
        trial.room.air.fate = lambda sender, data: (2000,) * (sender.now_us % 300_000 < 150_000)
        assert_walks_on(trial, 4)
        assert (status(trial.shank)["foot"], status(trial.shank)["warnings"]) == ("patchy", "no_feedback")


@pytest.mark.parametrize("role", ["shank", "foot"])
@pytest.mark.parametrize("how", ["deaf", "mute"])
def test_a_radio_that_has_gone_deaf_or_mute_is_restarted_between_walks(role, how):
    with wearing(walk(3), stop(), stand(22), walk(), setup="two_units") as trial:
        take_strides(trial, 2)
        setattr(trial.boards[role].radio, how, True)
        take_strides(trial, 3)
        assert not getattr(trial.boards[role].radio, how)
        assert_walks_on(trial, 2)
        assert status(trial.shank)["foot"] == "ok" and trial.shank.unit.overruns == 0


@pytest.mark.parametrize("bias_mv", [300, 0])
@pytest.mark.parametrize(
    ("current_ma", "ohm", "gain", "fault"),
    [
        (1, stage.SKIN_OHM, 1, "none"),
        (3, stage.SKIN_OHM, 1, "none"),
        (4, 300, 1, "none"),
        (10, 500, 1, "none"),
        (30, stage.SHORT_OHM, 1, "electrode_short"),
        (5, stage.SKIN_OHM, 0, "wrong_current"),
        (7, stage.SKIN_OHM, 0, "wrong_current"),
        (5, stage.OPEN_OHM, 1, "electrode_open"),
    ],
)
def test_the_adcs_blind_zone_hides_no_fault_and_makes_none(bias_mv, current_ma, ohm, gain, fault):
    assert burst_fault(bias_mv, current_ma, ohm, gain) == fault


@pytest.mark.parametrize(("current_ma", "ohm", "gain"), [(2, stage.SKIN_OHM, 0), (5, stage.SHORT_OHM, 1)])
def test_only_a_biased_stage_shows_a_fault_that_lies_wholly_in_the_blind_zone(current_ma, ohm, gain):
    assert [burst_fault(bias_mv, current_ma, ohm, gain) == "none" for bias_mv in (300, 0)] == [False, True]


def burst_fault(bias_mv, current_ma, ohm, gain):
    with Trial("shank_only", {"current_ma": current_ma}, first_tick=0) as trial:
        trial.shank.stage.bias_mv, trial.shank.stage.load_ohm, trial.shank.stage.gain = bias_mv, ohm, gain
        trial.shank.reset()
        trial.run(0.8)
        trial.start("test_burst")
        trial.run(0.5)
        return status(trial.shank)["fault"]


def test_esptools_watchdog_reset_is_no_crash():
    with Trial("shank_only") as trial:
        trial.shank.power_off()
        trial.shank.reset("watchdog")
        trial.run(1.5)
        assert trial.shank.unit.state == "paused" and not trial.shank.unit.usage.sessions


def test_too_little_memory_for_bluetooth_leaves_walking_and_usb():
    with wearing(stand(2), walk(), modules={"bluetooth": Bluetooth}) as trial:
        trial.run(0.1)
        trial.shank.system_heap_bytes = 25_000
        power_cycle(trial)
        trial.start()
        assert values(trial, "status")["ble"] == "off"
        assert not any(stride.scuffed for stride in take_strides(trial, 3))
        assert [cause for _, cause in trial.shank.resets] == ["power"]


def test_an_unknown_phone_is_dropped_before_it_can_stall_a_walk_even_just_after_a_pairing_window():
    with Bench(walker()) as bench:
        bench.open_pairing_window()
        bench.command("start")
        phone = bench.connect(Phone(PASSKEY, b"nobody"))
        assert phone.handle is None and bench.unit.overruns == 0


def test_a_started_unit_advertises_rarely():
    with Bench() as bench:
        intervals_us = []
        for line in ("status", "start", "stop"):
            bench.command(line)
            bench.run(0.1)
            intervals_us.append(bench.radio.advertising_us)
        assert intervals_us[0] == intervals_us[2] <= 250_000 and intervals_us[1] >= 1_000_000


def test_both_units_run_at_240_mhz_and_sleep_with_wi_fi_off():
    with Trial("two_units") as trial:
        assert (trial.shank.cpu_hz, trial.foot.cpu_hz) == (240_000_000, 240_000_000)
        trial.run(1.6)
        for board in trial.boards.values():
            board.unit.idle_ticks = 10**6
            trial.run(0.3)  # the shank unit goes first, since its beacons keep the other awake
            assert [cause for _, cause in board.resets] == ["sleep"]


def test_no_collection_falls_in_a_swing_on_either_unit_while_a_client_takes_rows():
    with wearing(walk(5), stop(), stand(2), walk(2), setup="two_units") as trial:
        collections_s = {role: [] for role in trial.boards}
        for role, board in trial.boards.items():
            board.on_collect = lambda role=role, board=board: collections_s[role].append(
                (board.now_us - trial.to_us(0)) / 1e6
            )
            board.usb.send(b"stream\n")
        strides = take_strides(trial, 8)
        for times_s in collections_s.values():
            assert len(times_s) >= 7
            assert not [t for t in times_s for s in strides if s.toe_off_s - 0.01 < t < s.heel_strike_s]


def test_the_peak_that_the_unit_learns_from_is_measured_though_its_frame_was_lost():
    peaks_cdeg = []
    for deaf in (False, True):
        with wearing(setup="two_units", settings={"mode": "trapezoid"}) as trial:
            to_swing(trial, 0.9)
            cure = faults.shared_radio(trial, 100 * deaf)
            trial.run(0.06)
            cure()
            trial.run(0.1)
            peaks_cdeg.append(trial.shank.unit.controller.peak_cdeg)
    assert peaks_cdeg[0] == peaks_cdeg[1] > 1500


def test_a_radio_that_cannot_start_leaves_walking(monkeypatch):
    def no_memory(station, on):
        raise OSError("WiFi Out of Memory")

    monkeypatch.setattr(radio.WLAN, "active", no_memory)
    with wearing(setup="two_units") as trial:
        assert_walks_on(trial, 2)
        assert status(trial.shank)["foot"] == "lost"
