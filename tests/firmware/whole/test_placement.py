"""What the unit says of a test burst, against what the simulated foot did."""

import functools
from dataclasses import replace

import pytest

from support.console import Bench
from toeup.shim import provision
from toeup.sim.patient import TYPICAL
from toeup.sim.resting import dangle, swing_leg
from toeup.sim.walking import change
from toeup.sim.wearer import Wearer


@functools.cache
def calibration(side, seed):
    wearer = Wearer(replace(TYPICAL, side=side), seed)
    return provision.calibrate(wearer.step() for _ in range(2000))


def seated(side="right", seed=0, script=None, eversion_deg_nm=0.0, **options):
    wearer = Wearer(
        replace(TYPICAL, side=side, eversion_deg_nm=eversion_deg_nm), seed, script or [dangle(999)]
    )
    options = {"calibration": calibration(side, seed), "settings": {"leg": side}} | options
    bench = Bench(wearer, **options)
    bench.wearer = wearer
    bench.run(1.5)
    return bench


def burst(bench, line="burst 180 30"):
    """The unit's answer, and the true lift and roll."""
    hanging_deg, truth = bench.wearer.pitch_deg, []
    assert bench.command(line) == ["ok"]
    bench.run(0.8)
    for _ in range(30):
        bench.run(0.01)
        truth.append((bench.wearer.pitch_deg - hanging_deg, bench.wearer.eversion_deg))
    bench.run(1.5)
    said = dict(line.split("=", 1) for line in bench.command("placement")[:-1])
    return said, *(sum(each) / 30 for each in zip(*truth, strict=True))


@pytest.mark.parametrize(
    ("setup", "side", "seed", "eversion_deg_nm", "words"),
    [
        ("one_board", "right", 0, 1.5, "deg out"),
        ("one_board", "left", 1, 1.5, "deg out"),
        ("two_units", "right", 2, -1.5, "deg in"),
        ("two_units", "left", 3, -1.5, "deg in"),
    ],
)
def test_lift_and_roll_are_the_foots_however_the_sensor_sits(setup, side, seed, eversion_deg_nm, words):
    with seated(side, seed, eversion_deg_nm=eversion_deg_nm, setup=setup) as bench:
        said, lift_deg, roll_deg = burst(bench)
        assert lift_deg > 15 and abs(roll_deg) > 6
        assert float(said["lift_deg"]) == pytest.approx(lift_deg, abs=1.5)
        assert float(said["roll_deg"]) == pytest.approx(roll_deg, abs=2)
        assert words in said["summary"] and f"message={said['summary']}" in bench.command("status")


def test_the_best_placement_is_kept_among_bursts_of_one_strength():
    moves = [dangle(4)]
    for traits in (
        {"eversion_deg_nm": -0.3, "strength_nm": 0.95},
        {"eversion_deg_nm": 10, "strength_nm": 1.1},
    ):
        moves += [change(**traits), dangle(2.7)]
    with seated(script=[*moves, dangle(99)], eversion_deg_nm=-1) as bench:
        said = [burst(bench)[0] for _ in range(3)]
        # In, a little out with less lift, and far out with the most.
        assert [each["best_try"] for each in said] == ["1", "2", "2"]
        assert float(said[2]["lift_deg"]) > float(said[2]["best_lift_deg"]) == float(said[1]["lift_deg"])
        assert "The best so far" in said[1]["summary"] and "Best: try 2" in said[2]["summary"]
        assert burst(bench, "burst 160 30")[0].items() >= {"try": "1", "best_try": "1"}.items()
        assert burst(bench, "burst 40 30")[0]["best_try"] == ""


def test_without_a_calibration_or_a_leg_the_unit_says_only_what_it_knows():
    with seated(calibration=None, setup="two_units") as bench:
        said, lift_deg, _ = burst(bench)
        assert float(said["lift_deg"]) == pytest.approx(lift_deg, abs=1.5)
        assert said["roll_deg"] == "" and "calibrate" in said["summary"]
    with seated("left", eversion_deg_nm=1.5, settings={}) as bench:
        assert "left edge up" in burst(bench)[0]["summary"]


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ({"script": [swing_leg(99)]}, "the foot was moving"),
        ({"script": [swing_leg(99, 15, 0.15)]}, "the shin moved"),
        ({"setup": "shank_only"}, "no data came"),
    ],
)
def test_a_burst_that_cannot_be_measured_gives_the_reason_and_no_figure(options, reason):
    with seated(**options) as bench:
        bench.run(3)
        said = burst(bench)[0]
        assert reason in said["summary"] and said["lift_deg"] == said["best_try"] == ""


def test_a_burst_that_was_stopped_is_not_measured():
    with seated() as bench:
        bench.command("burst")
        bench.run(0.9)
        bench.command("stop")
        assert "cut short" in bench.command("placement")[-2]


def test_a_lost_beacon_does_not_cost_the_measurement():
    with seated(setup="two_units") as bench:
        carry, lost = bench.room.air.carry, []

        def lose_one(sender, to, data, key):
            if sender is bench.shank and data[7] and not lost:
                lost.append(data)
            else:
                carry(sender, to, data, key)

        bench.room.air.carry = lose_one
        assert burst(bench)[0]["roll_deg"] and lost
