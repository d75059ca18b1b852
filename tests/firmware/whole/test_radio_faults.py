"""Whatever happens to the foot unit's frames, walking goes on, and the link recovers alone."""

import random

import pytest

from support.walks import STRIDE_POINTS_S, status, walking, watch
from toeup.trials import faults
from toeup.trials.trial import Trial

GAPS = {
    "silence": lambda trial, dice: faults.lost_frames(trial, dice, 1),
    "late": lambda trial, dice: faults.late_frames(trial, dice, 0.1, 0.2),
    "foot reboot": lambda trial, dice: faults.power_cut(trial, trial.foot),
}
SPOILERS = GAPS | {
    "a fifth lost": lambda trial, dice: faults.lost_frames(trial, dice, 0.2),
    "jitter": lambda trial, dice: faults.late_frames(trial, dice, 0, 0.08),
    "repeated": faults.repeated_frames,
    "foreign": faults.foreign_frames,
}


def steps_served(trial):
    """Each swing that the shank found must have had a pulse near it."""
    swings_s = [
        row.time_s for row in trial.rows if row.event == "mid_swing" and row.time_s > trial.pulses[0][0]
    ]
    assert all(any(abs(start_s - swing_s) < 0.06 for start_s, _, _ in trial.pulses) for swing_s in swings_s)
    return len(swings_s)


def pitches(rows):
    return [row.pitch_deg for row in rows]


@pytest.mark.parametrize("name", SPOILERS)
def test_walking_goes_on_and_the_link_recovers(name):
    for point, after_s in enumerate(STRIDE_POINTS_S[::2]):
        with walking("two_units", after_s=after_s) as trial:
            cure = SPOILERS[name](trial, random.Random(point))
            trial.run((0.2, 0.7, 1.6)[point % 3])
            cure()
            trial.run(3)
            assert trial.run_until(lambda: None not in pitches(trial.rows[-30:]), 2)
            assert trial.shank.unit.state == "walking"
            assert steps_served(trial) >= 2


@pytest.mark.parametrize("name", [None, *GAPS])
def test_nothing_is_learned_without_foot_data(name):
    with walking("two_units", after_s=1.9) as trial:
        if name:
            GAPS[name](trial, random.Random(0))
        trial.run(1.3)  # the stride under way may finish its lesson
        before = trial.shank.unit.controller.learned()
        trial.run(4)
        assert (trial.shank.unit.controller.learned() == before) == bool(name)


@pytest.mark.parametrize("name", ["repeated", "foreign"])
def test_repeated_and_foreign_frames_change_nothing(name):
    def walk(spoil):
        with walking("two_units") as trial:
            spoil(trial, random.Random(0))
            trial.run(4)
            return trial.rows

    assert walk(SPOILERS[name]) == walk(lambda trial, dice: None)


@pytest.mark.parametrize("gain_us", [-200, 200])
def test_the_two_clocks_may_slide_past_each_other(gain_us):
    with walking("two_units") as trial:
        for _ in range(60):  # 2,000 ppm, to pass a whole tick in 6 s
            trial.foot.clock_offset_us += gain_us
            trial.run(0.1)
        assert None not in pitches(trial.rows[-600:])


def test_report_5_frames_held_back_and_then_delivered_in_a_burst_are_refused():
    with walking("two_units") as trial:
        release_us = trial.room.now_us + 300_000
        trial.room.air.fate = lambda sender, data: (
            (release_us - sender.now_us,) * (sender.now_us < release_us - 100_000)
        )
        trial.run(0.45)
        assert pitches(trial.rows[-40:]) == [None] * 40


def test_a_recording_of_the_link_played_back_after_a_reboot_is_refused():
    with walking("two_units") as trial:
        heard, fate = [], trial.room.air.fate
        trial.room.air.fate = lambda sender, data: heard.append((sender, data)) or fate(sender, data)
        trial.run(1)
        trial.foot.power_off()
        faults.power_cut(trial)()
        trial.run(0.7)
        trial.rows.clear()
        for data in [data for sender, data in heard if sender is trial.foot] * 2:
            trial.shank.radio.receive(trial.room.now_us, trial.foot.mac, data)
            trial.run(0.01)
        assert len(trial.rows) > 100
        assert set(pitches(trial.rows)) == {None}


def test_the_link_returns_after_the_shank_unit_reboots():
    with walking("two_units") as trial:
        faults.power_cut(trial)()
        trial.run(2)
        assert status(trial.shank)["foot"] == "ok"


def test_full_transmit_buffers_cost_one_stall_and_not_the_walk():
    with walking("two_units") as trial:
        cure = faults.jammed_radio(trial)
        trial.foot.power_off()
        trial.run(4)
        stalled_s = trial.time_s
        trial.run(6)
        assert trial.shank.unit.overruns <= 200
        assert len(trial.pulses_after(stalled_s)) > 30
        cure()
        trial.foot.power_on()
        assert trial.run_until(lambda: status(trial.shank)["foot"] == "ok", 70)


def test_two_wearers_in_one_room_never_cross():
    with Trial("two_units", first_tick=860) as alone:
        alone.start()
        alone.run(3)
    with Trial("two_units") as other, Trial("two_units", first_tick=860, beside=other) as trial:
        other.start()
        trial.start()
        trial.run(3)
        assert (trial.rows, trial.pulses) == (alone.rows, alone.pulses)
        assert other.pulses
        trial.foot.power_off()
        trial.run(1)
        assert (status(trial.shank)["foot"], status(other.shank)["foot"]) == ("lost", "ok")


def test_a_lost_foot_unit_is_signalled():
    with walking("two_units") as trial:
        trial.run(2)
        trial.foot.power_off()
        assert "1" in watch(trial, "buzzer", 3)
        assert watch(trial, "led", 2).count("0") == 2
