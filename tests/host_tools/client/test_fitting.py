"""`toeup fit`."""

import re
from dataclasses import replace
from types import SimpleNamespace
from unittest import mock

import pytest
import serial
from prompt_toolkit.input import create_pipe_input

from fes.settings import Settings
from support.console import PIN, Bench
from support.host_links import BLE, PORT
from toeup.client import asking, connect, pretest, target
from toeup.sim.patient import TYPICAL
from toeup.sim.pose import FREE, Pose
from toeup.sim.resting import dangle, stand
from toeup.sim.walking import stop, walk
from toeup.sim.wearer import Wearer

# At 35 mA: 20 us, 40 us and mark; 60 us, 80 us, back to 60 us and mark.
PRETEST = ["35 mA", "", "", "c", "", "", "b", "t"]


def _answers(*lines):
    return "".join(line + "\n" for line in lines)


def _patient(bench_holder):
    """Keeps still through the pre-test, then does as the unit says."""
    while not (bench_holder and bench_holder[0].unit.state == "calibrating"):
        yield stand(0.5)
    yield stand(4)
    yield walk()


@pytest.fixture
def newcomer(host):
    holder = []
    with Bench(Wearer(script=_patient(holder)), fitted=False, calibration=None) as bench:
        holder.append(bench)
        yield host.plug(bench)


def _is_as_before(bench):
    bench.run(2)
    stored = bench.stored("settings")
    fitting_kept = (stored["current_ma"], stored["threshold_us"], stored["tolerance_us"]) == (
        "30",
        "80",
        "200",
    )
    return not bench.unit.armed and fitting_kept and bench.unit.settings.to_dict() == stored


@pytest.mark.parametrize(("link", "first"), [(PORT, []), (BLE, [PIN])])
def test_a_bare_unit_is_fitted_calibrated_and_ready_to_walk(host, newcomer, link, first):
    newcomer.open_pairing_window()
    done = host.run("fit", *link, "--step-us", 20, stdin=_answers(*first, *PRETEST, "", "17,5°"))
    assert done.status == 0, done.err
    assert (
        PIN not in done.out
        and "Stand still: 0 s" in done.out
        and "Now walk, about ten steps: 5 s" in done.out
    )
    assert {width for _, width, _ in newcomer.pulses} == {20, 40, 60, 80}
    assert {round(current) for _, _, current in newcomer.pulses} == {35}
    newcomer.reboot()
    wanted = {"current_ma": "35", "threshold_us": "40", "tolerance_us": "60", "target_pitch_deg": "17.5"}
    assert newcomer.unit.settings.to_dict().items() >= wanted.items()
    assert newcomer.unit.settings.text("aim") == "pitch"
    assert newcomer.command("start") == ["ok"]


@pytest.mark.parametrize(
    "answers", [["51"], ["0"], ["25 A"], ["35", "", "", "q"], ["35", "", "c"], [*PRETEST, "x"]], ids=str
)
def test_a_bad_answer_an_abort_or_an_early_end_changes_nothing(host, bench, answers):
    done = host.run("fit", *PORT, stdin=_answers(*answers))
    assert done.status == 1 and done.err.count("\n") == 1 and _is_as_before(bench)


def test_tolerance_cannot_be_marked_before_or_at_the_first_contraction(host, bench):
    done = host.run("fit", *PORT, stdin=_answers("", "c", "", "t", "c", "t", "q"))
    assert "no burst yet" in done.out and done.out.count("must lie above") == 2


def test_ctrl_c_in_a_burst_stops_it_at_once(host, bench):
    def interrupt():
        if bench.pulses:
            host.port.on_read = lambda: None
            raise KeyboardInterrupt

    host.port.on_read = interrupt
    assert host.run("fit", *PORT, stdin=_answers(*PRETEST)).status == 130
    assert _is_as_before(bench) and len(bench.pulses) <= 2


@pytest.mark.parametrize("trigger", [b"burst 30", b"stage tolerance_us", b"apply"])
def test_a_cable_pulled_at_any_stage_leaves_the_earlier_fitting(host, trigger):
    holder, sent = [], []

    def pull(data):
        # A burst gets through, and then runs with nobody to stop it.
        if any(trigger in earlier for earlier in sent) or data.startswith(b"apply"):
            raise serial.SerialException("gone")
        sent.append(data)

    with Bench(Wearer(script=_patient(holder))) as bench:
        holder.append(host.plug(bench))
        host.port.on_write = pull
        done = host.run("fit", *PORT, stdin=_answers(*PRETEST, "", ""))
        assert done.status == 1 and "link was lost" in done.err and _is_as_before(bench)
        assert any(trigger in data for data in sent) or trigger == b"apply"


def test_a_burst_that_the_units_button_cut_is_not_built_on(host, bench):
    def press_once():
        if bench.pulses and bench.pulses[-1][1] == 30:
            host.port.on_read = lambda: None
            bench.press()

    host.port.on_read = press_once
    done = host.run("fit", *PORT, stdin=_answers("", "", "", "", "q"))
    assert "cut short" in done.out and done.out.count("Burst of 30 us") == 2


def test_a_loose_electrode_ends_the_pretest(host, bench):
    bench.shank.stage.load_ohm = 1e9
    done = host.run("fit", *PORT, stdin=_answers(*PRETEST))
    assert done.status == 1 and "electrode" in done.err and _is_as_before(bench)


def test_at_a_terminal_a_stray_key_cuts_the_burst_and_keeps_the_progress(host, bench, capsys):
    """A held Enter does not raise the width either."""
    typed = {b"burst 40": "\r\r\rx"}
    answers = iter(["", "", "c", "z", "", "t", "", "t"])
    with create_pipe_input() as terminal, connect(PORT[1]) as unit:
        keyboard = asking.Keys(terminal)
        keyboard.wait = lambda question: next(answers)
        host.port.on_write = lambda data: terminal.send_text(typed.pop(data[:8], ""))
        with mock.patch.object(pretest, "_BURST_S", 0):
            values = pretest.Pretest(unit, keyboard, "30", 10).run(lambda: None)
    widths_us = [width_us for _, width_us, _ in bench.pulses]
    assert values == {"threshold_us": "30", "tolerance_us": "40"} and max(widths_us) == 40
    assert widths_us.count(40) < widths_us.count(30) + 12
    said = capsys.readouterr().out
    assert said.count("Nothing is lost") == 2 and said.count("must lie above") == 1


def test_after_an_early_calibration_each_burst_shows_its_lift_and_roll(host):
    def visit():
        yield stand(6)
        yield walk(12)
        yield stop()
        yield dangle(999)

    patient = replace(TYPICAL, side="left", eversion_deg_nm=-1.5)
    with Bench(Wearer(patient, script=visit()), fitted=False, calibration=None) as bench:
        host.plug(bench)
        host.port.on_write = lambda data: (
            data.startswith(b"burst 20 ") and bench.run(max(0, 30 - bench.time_s))
        )
        keys = ["50", "k", "", "", "n", "", "", "c", "", "", "r", "t", ""]
        done = host.run("fit", *PORT, "--leg", "left", "--step-us", 20, stdin=_answers(*keys))
        assert done.status == 0 and done.out.count("Calibrated.") == 1
        assert re.search(r"try 2 at 80 us, 50 mA: lifted 2\d deg, rolled \d+ deg in. (The b|B)est", done.out)
        assert bench.stored("settings").items() >= {"leg": "left", "threshold_us": "40"}.items()
        said = host.run("console", *PORT, "-c", "burst 80").out
        assert re.search(r"# try \d at 80 us, 50 mA: lifted 2\d deg, rolled \d+ deg in", said)


def _lifting(holder):
    """Lets the foot hang through the pre-test, from a shank that slants, and then does as the unit says."""
    while not (holder and holder[0].unit.state == "calibrating"):
        yield lambda actor: [Pose(10, support=FREE)] * 10
    yield lambda actor: [Pose(10 - tick / 5) for tick in range(51)]
    yield stand(4)
    yield walk()


@pytest.mark.parametrize(
    ("strength_nm", "answer", "angle", "says"),
    [
        (30, "", "0", "about"),
        (12, "ankle -2,5", "-2.5", "could not lift the foot that far"),
        (1, "ankle", "0", "hardly lifted"),
    ],
)
def test_a_new_wearer_is_offered_the_ankle_and_told_if_it_is_out_of_reach(
    host, strength_nm, answer, angle, says
):
    holder, highest_deg = [], []
    wearer = Wearer(replace(TYPICAL, strength_nm=strength_nm), script=_lifting(holder))
    with Bench(wearer, fitted=False, calibration=None) as bench:
        holder.append(host.plug(bench))
        host.port.on_read = lambda: bench.unit.armed and highest_deg.append(wearer.pitch_deg - 10)
        keys = ["30", *[""] * 4, "c", *[""] * 6, "t", "", answer]
        done = host.run("fit", *PORT, "--step-us", 20, stdin=_answers(*keys))
        assert done.status == 0 and "[ankle 0]" in done.out and says in done.out
        assert ("The pre-test" in done.out) == (strength_nm < 30)
        assert bench.stored("settings").items() >= {"aim": "ankle", "target_ankle_deg": angle}.items()
    if strength_nm > 1:
        assert float(re.search(r"about (\S+) degrees", done.out)[1]) == pytest.approx(
            max(highest_deg), abs=2.5
        )


def _asked(monkeypatch, answers, terminal, is_new):
    rest = iter(answers)
    monkeypatch.setattr(target, "read_line", lambda question: next(rest))
    monkeypatch.setattr(target.sys, "stdin", SimpleNamespace(isatty=lambda: terminal))
    return target.ask_target(Settings().to_dict(), is_new, None)


@pytest.mark.parametrize(
    ("answers", "terminal", "is_new", "wanted"),
    [
        (["5"], False, True, ("pitch", "5")),
        (["5", "ankel 5", "ankle 16", "ankle 5"], True, True, ("ankle", "5")),
        ([""], True, False, ("pitch", "20")),
        (["18"], True, False, ("pitch", "18")),
        (["pitch"], True, True, ("pitch", "20")),
    ],
)
def test_a_bare_number_is_a_pitch_but_never_in_answer_to_an_offered_ankle(
    monkeypatch, answers, terminal, is_new, wanted
):
    assert tuple(_asked(monkeypatch, answers, terminal, is_new).values()) == wanted


def test_a_foot_unit_is_not_fitted(host):
    with Bench(setup="two_units") as bench:
        host.plug(bench, bench.foot)
        assert "shank unit" in host.run("fit", *PORT).err


def test_a_width_that_the_unit_could_not_deliver_cannot_be_marked(host, bench):
    bench.shank.stage.load_ohm, bench.shank.stage.skin = 500, (2700, 100)
    done = host.run("fit", *PORT, "--step-us", 20, stdin=_answers("50", "", "c", *[""] * 9, "t", "q"))
    assert "lacks the voltage for 140 us" in done.out and "Tolerance at 120 us" in done.out


def test_a_pin_that_lapses_during_a_fitting_is_asked_for_again(host, bench):
    def wait_six_minutes():
        bench.shank.clock_offset_us += 360_000_000

    bench.open_pairing_window()
    bench.at(bench.time_s + 2, wait_six_minutes)
    done = host.run("fit", *BLE, stdin=_answers(PIN, "20", "", PIN, "", "q"))
    assert done.out.count("Clinician's PIN") == done.out.count("Burst of") == 2
