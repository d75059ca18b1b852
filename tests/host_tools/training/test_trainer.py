import dataclasses

import numpy as np
import pytest

from support.network import SHIPPED, walk
from toeup.errors import ToeupError
from toeup.files.emg import read_trials
from toeup.training import augment, examples, trainer
from toeup.training.inputs import CONSECUTIVE, SMOOTHED
from toeup.training.scoring import score
from toeup.training.trainer import OURS, PAPER, Trainer


@pytest.fixture
def few_rows(monkeypatch):
    monkeypatch.setattr(trainer, "ROWS", 1200)


def test_the_stride_is_found_in_a_walk_and_not_in_noise():
    assert augment.stride_ticks(walk(stride_s=1.23, seconds=1.8).shank_dps) == 123
    assert augment.stride_ticks(np.random.default_rng(0).normal(0, 100, 300)) == 0
    assert augment.stride_ticks(np.zeros(300)) == 0
    assert augment.stride_ticks(walk(seconds=0.7).shank_dps) == 0


def test_a_distorted_walk_stays_in_step_with_the_original():
    rate, rng = walk().shank_dps, np.random.default_rng(0)
    for _ in range(20):
        distorted, places = augment.distort(rate, 110, rng)
        assert np.corrcoef(distorted, np.interp(places, np.arange(len(rate)), rate))[0, 1] > 0.9


def test_examples_never_window_across_trials():
    trials = [dataclasses.replace(walk(), shank_dps=np.full(300, dps)) for dps in (100.0, -200.0)]
    rows = examples.plain(trials, CONSECUTIVE, 1000, np.random.default_rng(0)).inputs
    assert len(rows) == 2 * (300 - 5)
    assert {tuple(row[:6]) for row in rows} == {(0.25,) * 6, (-0.5,) * 6}


def test_the_envelopes_unit_does_not_matter():
    volts, microvolts = (
        examples.augmented([walk(volts=unit)], SMOOTHED, 200, np.random.default_rng(0))
        for unit in (1e-4, 100)
    )
    assert volts.targets == pytest.approx(microvolts.targets, abs=1e-6)


def test_the_seed_decides_the_weights(few_rows):
    first, again, other = (Trainer([walk()], seed=seed).train() for seed in (0, 0, 1))
    assert first == again != other


def test_a_left_out_subject_has_no_effect_on_the_weights(few_rows):
    unlike = (walk("a"), walk("a", stride_s=1.6, peak_dps=150, seconds=5, volts=3))
    assert len({Trainer([a, walk("b")]).train(without="a") for a in unlike}) == 1


@pytest.mark.parametrize("recipe", [OURS, PAPER])
def test_scores_are_of_subjects_that_the_network_never_saw(few_rows, recipe):
    contrary = dataclasses.replace(walk("contrary"), envelope=2e-4 - walk().envelope)
    trials = [walk("a"), walk("b", stride_s=1.2, start=0.4), walk("c", start=0.2), contrary]
    scores = {one.subject: one.r for one in Trainer(trials, recipe).leave_each_out()}
    assert list(scores) == ["a", "b", "c", "contrary"]
    assert scores["contrary"] < -0.9


@pytest.mark.parametrize(
    ("trials", "message"),
    [
        ([walk("a"), walk("b", seconds=0.3)], "subject b has no trial longer than .* 0.4 s"),
        ([walk("a"), walk("b", volts=0)], "subject b: ta_envelope never changes"),
        ([walk("a", peak_dps=0)], "subject a: shank_dps never changes"),
        ([walk("a", seconds=0.6)], "under a second"),
    ],
)
def test_data_that_cannot_be_learned_is_refused(trials, message):
    with pytest.raises(ToeupError, match=message):
        Trainer(trials)


@pytest.mark.slow
def test_left_out_subjects_meet_the_model_cards_scores(recordings):
    trials = read_trials(recordings / "emg/healthy_markers.csv", True)
    r = [one.r for one in Trainer(trials).leave_each_out()]
    assert len(r) == 18
    assert np.mean(r) >= 0.83
    assert np.median(r) >= 0.89


def test_the_shipped_network_keeps_its_score_on_a_real_gyro(recordings):
    """The aim is 0.75. This holds what the model card reports, which falls short of it."""
    assert score(SHIPPED, read_trials(recordings / "emg/healthy_gyro.csv", True)).r >= 0.67
