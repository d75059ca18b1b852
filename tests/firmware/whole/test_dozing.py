"""In a long rest both radios are off. No step may pay for that."""

import pytest

from support.walks import status, take_strides, wearing
from toeup.sim.resting import sit, stand, swing_leg
from toeup.sim.walking import stop, walk
from toeup.sim.wearer import Wearer
from toeup.trials.trial import Trial

_LISTENING = 0.2


def resting(*then, **options):
    return wearing(walk(6), stop(), *then, setup="two_units", **options)


def listening(trial, seconds):
    """The share of the time for which the shank's radio is on, and the foot's."""
    shank = foot = 0
    for _ in range(seconds * 20):
        trial.run(0.05)
        shank, foot = shank + trial.shank.radio.station, foot + trial.foot.radio.station
    return shank / seconds / 20, foot / seconds / 20


def run_to_doze(trial):
    assert trial.run_until(lambda: not trial.shank.radio.station, 60)


def test_both_radios_doze_in_a_long_rest_with_no_warning():
    with resting(sit(70)) as trial:
        assert listening(trial, 35) == (1, 1)
        trial.run(20)
        shank, foot = listening(trial, 15)
        now = status(trial.shank)
        assert shank == 0 and 0 < foot < _LISTENING
        assert (now["state"], now["foot"], now["warnings"]) == ("walking", "resting", "none")
        assert trial.shank.unit.overruns == trial.foot.unit.overruns == 0


@pytest.mark.parametrize(
    ("wiring", "rest_s"), [("pcb", 30.0), ("enable", 30.35), ("pcb", 30.7), ("enable", 31.05), ("pcb", 45)]
)
def test_the_first_step_gets_its_pulses_and_the_second_its_feedback(wiring, rest_s):
    def first_steps(dozes):
        with resting(stand(rest_s), walk(), wiring=wiring) as trial:
            if not dozes:
                (dozing,) = [each for each in trial.shank.firmware() if each.__name__ == "fes.unit.dozing"]
                dozing._DOZING_TICKS = 10**6
            take_strides(trial, 7)
            trial.run(rest_s - 3)
            before = len(trial.pulses)
            strides = take_strides(trial, 3)
            assert status(trial.shank)["foot"] == "ok"
            pulses = [pulse for pulse in trial.pulses[before:] if pulse[0] < strides[0].heel_strike_s]
            second = [
                row for row in trial.rows if strides[1].toe_off_s < row.time_s < strides[1].heel_strike_s
            ]
            assert sum(row.pitch_deg is None for row in second) <= 1
            assert not any(stride.scuffed for stride in strides)
            return pulses

    dozed, awake = first_steps(True), first_steps(False)
    assert len(dozed) >= len(awake) - 1 > 4 and dozed[0][0] <= awake[0][0] + 0.011


@pytest.mark.parametrize("command", ["stop", "trace on"])
def test_whatever_needs_the_foot_wakes_both(command):
    with resting(sit(70)) as trial:
        run_to_doze(trial)
        trial.run(13)
        trial.command(command)
        assert trial.run_until(lambda: status(trial.shank)["foot"] == "ok", 3)


def test_a_foot_that_was_switched_off_in_the_rest_is_reported_once_walking():
    with resting(stand(36), walk()) as trial:
        run_to_doze(trial)
        trial.foot.power_off()
        take_strides(trial, 7)
        assert (status(trial.shank)["foot"], status(trial.shank)["warnings"]) == ("lost", "no_feedback")


@pytest.mark.parametrize(("keeps_still", "within_s"), [(True, 1), (False, 301)])
def test_a_check_in_keeps_the_foot_unit_from_sleeping_even_if_the_leg_never_keeps_still(
    keeps_still, within_s
):
    with resting(sit(40), sit(30) if keeps_still else swing_leg(30, 30, 0.8)) as trial:
        run_to_doze(trial)
        trial.run(16)
        trial.shank.unit.ticks += 100 * (300 - 16 + within_s)  # in place of waiting
        assert trial.run_until(lambda: trial.foot.unit.idle_ticks == 0, 6)
        if keeps_still:
            assert trial.run_until(lambda: not trial.shank.radio.station, 8)


def test_a_foot_unit_that_moves_listens_at_once():
    with Trial("two_units", body=Wearer(script=[stand(15), walk()])) as trial:
        trial.shank.power_off()
        trial.run(13)
        assert listening(trial, 2)[1] < 1
        take_strides(trial, 1)
        assert listening(trial, 3)[1] == 1


@pytest.mark.parametrize("traced", [False, True])
def test_the_radio_is_not_started_within_the_first_burst(traced):
    with resting(stand(33), walk()) as trial:
        run_to_doze(trial)
        before = len(trial.pulses)
        assert trial.run_until(lambda: len(trial.pulses) > before, 10)
        if traced:
            trial.command("trace on")
        assert not trial.shank.radio.station
        assert trial.run_until(lambda: trial.shank.radio.station, 3)
        assert trial.shank.unit.controller.rest_ticks > 0 and len(trial.pulses) > before + 5


def test_it_does_not_doze_while_traced_or_just_after_a_start():
    with resting(sit(90)) as trial:
        trial.command("trace on")
        assert listening(trial, 45)[0] == 1
        for command in ("trace off", "stop", "start"):
            trial.expect_start()
            trial.command(command)
        trial.run(0.2)
        assert listening(trial, 15)[0] == 1


def test_a_foot_that_was_lost_before_the_rest_is_still_reported():
    with resting(sit(50)) as trial:
        take_strides(trial, 3)
        trial.foot.power_off()
        trial.run(35)
        run_to_doze(trial)
        trial.run(1)
        assert (status(trial.shank)["foot"], status(trial.shank)["warnings"]) == ("lost", "no_feedback")
