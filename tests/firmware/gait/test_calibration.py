import json

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from fes.errors import Damaged, Refused
from fes.gait.calibration import Calibrator
from fes.gait.mounting import Mounting
from support.gait import HARD_LEGS, angle_deg, calibrate, mountings, recorded, samples, simulate
from toeup.sim.resting import sit, stand
from toeup.sim.walking import walk


@pytest.mark.parametrize("site", ["shank", "foot"])
@pytest.mark.parametrize("leg", HARD_LEGS)
@pytest.mark.parametrize("start", [0, 3037], ids=["from_rest", "from_mid_step"])
def test_axes_and_bias_follow_any_mounting(recordings, leg, site, start):
    motion = getattr(recorded(recordings, leg), site)[start:][:2000]
    rng = np.random.default_rng([start, *(leg + site).encode()])
    turn, bias_dps = Rotation.random(rng=rng).as_matrix(), rng.uniform(-20, 20, 3)
    found = calibrate(np.hstack([motion[:, :3] @ turn, motion[:, 3:] @ turn + bias_dps]), site == "foot")
    # These sensors happen to have forward swing within 45 degrees of +y.
    assert angle_deg(turn @ found.right, [0, 1, 0]) < 50
    assert angle_deg(turn @ found.right, calibrate(motion, site == "foot").right) < 3
    assert abs(np.dot(np.array(found.bias) / 16 - bias_dps, found.right) / 4096) < 5


def test_asks_for_standing_and_then_for_steps():
    shank, _, strides = simulate([stand(3), walk(14)])
    calibrator = Calibrator(False)
    states = [(calibrator.add(sample), calibrator.stood, calibrator.ready)[1:] for sample in samples(shank)]
    stood_s, ready_s = np.argmax(states, axis=0) / 100
    assert 1.9 < stood_s < 3
    assert 5 <= sum(stride.end_s < ready_s for stride in strides) <= 12


def test_a_seated_rest_does_not_tilt_the_result():
    shank, foot, _ = simulate([sit(5), walk(9)])
    for found, usual in zip((calibrate(shank), calibrate(foot, True)), mountings(), strict=True):
        assert angle_deg(found.up, usual.up) < 3
        assert angle_deg(found.right, usual.right) < 3


@pytest.mark.parametrize("foot", [False, True])
@pytest.mark.parametrize("script", [[stand(0.02)], [stand(10)], [stand(3), walk(1), stand(3)]])
def test_refuses_without_a_walk(script, foot):
    with pytest.raises(Refused, match="walk ten steps"):
        calibrate(simulate(script)[foot], foot)


@pytest.mark.parametrize("foot", [False, True])
def test_refuses_a_dead_sensor(foot):
    with pytest.raises(Refused):
        calibrate(np.zeros((2000, 6)), foot)


def test_a_mounting_survives_storage():
    stored = mountings()[0].to_dict()
    assert Mounting.from_dict(json.loads(json.dumps(stored))).to_dict() == stored


@pytest.mark.parametrize("up", [None, [], [1, 2], [0, 0, "x"], [0, 0, 0], [0, 0, 1 << 20]])
def test_a_damaged_mounting_is_refused(up):
    with pytest.raises(Damaged, match="calibrate again"):
        Mounting.from_dict(mountings()[0].to_dict() | {"up": up})


@pytest.mark.parametrize("first", [310, 345, 380, 415])
def test_the_bias_needs_no_standing(first):
    shank = simulate([stand(3), walk(14)]).shank
    usual = mountings()[0]
    assert abs(np.dot(np.subtract(calibrate(shank[first:]).bias, usual.bias), usual.right)) / 4096 / 16 < 0.7
