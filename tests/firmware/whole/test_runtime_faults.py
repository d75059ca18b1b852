"""Exceptions, stalls, resets and the clock's wrap. The pin checker judges every run here."""

import itertools

import pytest

from support.walks import BOOT_S, STRIDE_POINTS_S, resume, status, walking
from toeup.trials import faults
from toeup.trials.trial import Trial

WIRINGS = ["enable", "direct"]
OUTPUT_FILES = ("safety.py", "bridge.py")


def step_stop_and_start(trial):
    trial.at(trial.time_s + 0.8, lambda: trial.request(lambda unit: unit.stop()))
    trial.at(trial.time_s + 0.9, trial.start)
    return 1.3


def first_visits():
    """For each line that the scene runs, how many lines run before it first does."""
    visits, count = {}, itertools.count()
    with walking(probed=True) as trial:
        trial.shank.probes.append(lambda *line: visits.setdefault(line, next(count)))
        trial.run(step_stop_and_start(trial))
    return visits


@pytest.mark.parametrize(("share", "kind"), [(0, RuntimeError), (1, MemoryError), (2, KeyboardInterrupt)])
def test_an_exception_at_any_line_leaves_the_output_off(share, kind):
    """Each line gets one of the three kinds; those of the gate and the bridge get them all."""
    visits = first_visits()
    assert len(visits) > 300
    for number, (line, lines) in enumerate(visits.items()):
        if number % 3 != share and line[0] not in OUTPUT_FILES:
            continue
        with walking(probed=True) as trial:
            faults.at_line(trial, lines, lambda trial=trial: faults.throw(trial, kind()))
            assert trial.run_until(lambda: trial.shank.injected, step_stop_and_start(trial)), line
            thrown_s = trial.time_s
            trial.run(0.02)
            assert not trial.shank.level("boost"), line
            trial.run_until(lambda trial=trial: trial.shank.resets, 0.3 if kind is KeyboardInterrupt else 0.7)
            assert not trial.pulses_after(thrown_s + 0.01), line
            assert [cause for _, cause in trial.shank.resets] == ["watchdog"] * (
                kind is not KeyboardInterrupt
            ), line


@pytest.mark.parametrize("wiring", WIRINGS)
def test_after_an_exception_the_unit_restarts_disarmed_alarms_and_logs_it(wiring):
    for after_s in STRIDE_POINTS_S[::2]:
        with walking(after_s=after_s, wiring=wiring) as trial:
            trial.shank.interrupt(MemoryError())
            trial.run(0.05)
            assert trial.shank.level("buzzer")
            trial.run(2)
            assert trial.shank.unit.state == "fault"
            assert trial.shank.unit.usage.sessions[-1][6] == "crash"
            resume(trial)


def test_ctrl_c_leaves_the_repl_free_of_the_watchdog_and_the_stage_dead():
    with walking() as trial:
        trial.shank.usb.send(b"\x03")
        trial.expect_silence(0)
        trial.run(600)
        assert not trial.shank.resets and not trial.shank.level("led")
    with walking() as trial:
        trial.shank.usb.send(b"\x03")
        trial.run(0.02)
        count = len(trial.pulses)
        trial.shank.watchers.remove(trial.checker.edge)
        trial.shank.drive("bridge", 1)  # the soft reset that follows releases RMT, and the pin may rise
        trial.run(0.1)
        trial.shank.drive("bridge", 0)
        assert len(trial.pulses) == count


@pytest.mark.parametrize("duration_s", [0.08, 0.3, 2])
@pytest.mark.parametrize("wiring", WIRINGS)
def test_report_3_a_stall_brings_no_pulse_and_no_catching_up(duration_s, wiring):
    for point, after_s in enumerate(STRIDE_POINTS_S):
        with walking(settings={"mode": "open"}, after_s=after_s, wiring=wiring, probed=True) as trial:
            faults.at_line(trial, 37 * point, lambda trial=trial: faults.stall(trial, duration_s))
            assert trial.run_until(lambda: not trial.shank.probes, 1)
            stalled_s = trial.time_s
            trial.run(duration_s + 0.5)
            # Not even the pulse that the frozen tick had decided on: by now it is out of date.
            assert min(trial.pulses_after(stalled_s + 0.01), default=1e9) > stalled_s + duration_s + 0.005
            assert trial.run_until(lambda stalled_s=stalled_s: len(trial.pulses_after(stalled_s)) > 3, 2)
            assert trial.shank.unit.state == "walking"
            assert trial.shank.unit.overruns >= duration_s * 100 - 2


def test_a_stall_at_any_line_of_a_tick_never_delivers_that_ticks_pulse_late():
    for lines in range(0, 1500, 19):
        with walking("shank_only", {"mode": "open", "frequency_hz": 50}, probed=True) as trial:
            began_s = []

            def stall(trial=trial, began_s=began_s):
                began_s.append((trial.shank.now_us - trial.to_us(0)) / 1e6)
                faults.stall(trial, 0.5)

            faults.at_line(trial, lines, stall)
            trial.run(0.8)
            assert min(trial.pulses_after(began_s[0] + 0.01), default=1e9) > began_s[0] + 0.515, lines


def test_the_watchdog_ends_a_hang_and_the_unit_says_so():
    for point, after_s in enumerate(STRIDE_POINTS_S):
        with walking(after_s=after_s, probed=True) as trial:
            faults.at_line(trial, 37 * point, lambda trial=trial: faults.stall(trial, 3600))
            hung_s = trial.time_s
            trial.run(3 + BOOT_S + 0.2)
            assert [cause for _, cause in trial.shank.resets] == ["watchdog"]
            assert not trial.pulses_after(hung_s + 0.04)
            assert status(trial.shank)["state"] == "fault"


@pytest.mark.parametrize("wiring", WIRINGS)
@pytest.mark.parametrize(
    "how", [faults.reset, lambda trial: faults.power_cut(trial)()], ids=["reset", "brownout"]
)
def test_report_4_every_boot_is_disarmed_even_with_the_pins_left_high(how, wiring):
    for after_s in STRIDE_POINTS_S:
        with walking(settings={"mode": "open"}, after_s=after_s, wiring=wiring) as trial:
            reset_s = trial.time_s
            how(trial)
            assert trial.shank.level("boost") == (how is faults.reset)
            trial.run(BOOT_S + 0.3)
            assert not trial.pulses_after(reset_s + 0.01)
            assert trial.shank.unit.state == "paused"
            assert not trial.shank.level("boost")


@pytest.mark.parametrize("rmt", ["old", "new"])
@pytest.mark.parametrize("wiring", WIRINGS)
def test_report_2_a_glitch_while_rmt_is_set_up_reaches_nobody(wiring, rmt):
    with walking(wiring=wiring, rmt=rmt) as trial:
        trial.run(0.02)
        board, glitches = trial.shank, []
        board.watchers.remove(trial.checker.edge)
        board.watchers.append(
            lambda _, name, level: name.startswith("bridge") and level and glitches.append(name)
        )
        board.rmt_glitch_us = 41_000
        count = len(trial.pulses)
        board.reset()
        board.wake_us = board.now_us  # the quickest of boots, with the enable still up
        trial.run(BOOT_S)
        assert glitches
        assert len(trial.pulses) == count
        assert board.stage.net_charge_nc == pytest.approx(0)


@pytest.mark.parametrize("setup", ["one_board", "two_units"])
def test_the_clocks_wrap_changes_nothing(setup):
    def walk(wrap_after_s):
        with Trial(setup, {"mode": "paper"}, wrap_after_s=wrap_after_s) as trial:
            trial.start()
            trial.run(3)
            return trial.pulses, trial.rows

    unwrapped = walk(None)
    assert len(unwrapped[0]) > 20
    for after_s in STRIDE_POINTS_S[::2]:
        assert walk(2 + after_s) == unwrapped


def test_a_rest_longer_than_half_the_clock_does_not_delay_the_next_pulse():
    with walking(settings={"mode": "open"}) as trial:
        trial.request(lambda unit: unit.stop())
        trial.run(0.5)
        for _ in range(2):
            trial.shank.clock_offset_us += 300_000_000
            trial.run(0.1)
        resume(trial)
        assert not trial.shank.resets
