import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fes.control.network import Network, input_stages
from support.network import SHIPPED, stroke_walks, walk
from toeup.training.inputs import CONSECUTIVE, SMOOTHED, prepare, to_dps16
from toeup.training.scoring import predict

LARGEST_DPS16 = 57000  # a saturated gyro on all three axes


def test_it_answers_from_the_first_tick_and_is_ready_after_its_history():
    network = Network(SHIPPED)
    for _ in range(40):
        assert network.wait
        assert 0 <= network.update(0) < 256
    assert not network.wait


def test_reset_forgets_everything():
    network, rates = Network(SHIPPED), to_dps16(walk(peak_dps=80).shank_dps)
    first = [network.update(rate) for rate in rates]
    network.reset()
    assert network.wait
    assert [network.update(rate) for rate in rates] == first


@given(st.lists(st.tuples(st.integers(-LARGEST_DPS16, LARGEST_DPS16), st.integers(1, 40)), max_size=8))
def test_no_rate_takes_an_input_past_the_bound_or_the_level_out_of_range(runs):
    network, stages = Network(SHIPPED), input_stages(SMOOTHED.words())
    next(stages)
    for rate, ticks in runs:
        for _ in range(ticks):
            assert 0 <= network.update(rate) <= 1024
            assert max(map(abs, stages.send(rate))) <= 2048


def test_the_papers_inputs_are_the_last_six_samples():
    inputs = prepare(CONSECUTIVE, np.array([25, -400, 100, 0, 700, -50, 200]))
    assert (400 * inputs[-1, :6]).tolist() == [200, -50, 700, 0, 100, -400]


def test_a_weak_leg_is_amplified_and_a_strong_one_is_not():
    def peak_input(peak_dps):
        return prepare(SMOOTHED, walk(peak_dps=peak_dps, seconds=12).shank_dps)[-200:, 0].max()

    assert peak_input(60) == pytest.approx(peak_input(200), rel=0.05)
    assert peak_input(500) == pytest.approx(2 * peak_input(250), rel=0.05)
    assert peak_input(10) < peak_input(60) / 4  # a tremor never looks like a step


def test_on_every_stroke_leg_it_is_high_in_swing_and_at_heel_strike_and_low_in_stance(recordings):
    network, legs = Network(SHIPPED), 0
    for name, rate, events in stroke_walks(recordings):
        level = predict(network, rate[2000:6000])
        starts, ends = (np.flatnonzero(events[2000:6000] == event) for event in ("swing_start", "swing_end"))
        strides = [(a, ends[ends > a][0], b) for a, b in zip(starts[5:], starts[6:], strict=False)]
        swing = np.median([level[start:end].mean() for start, end, _ in strides])
        strike = np.median([level[end] for _, end, _ in strides])
        stance = np.median([level[(end + following) // 2] for _, end, following in strides])
        assert swing > 0.3 and strike > 0.25 and stance < 0.2, (name, swing, strike, stance)
        legs += 1
    assert legs == 14
