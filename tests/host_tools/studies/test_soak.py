import subprocess
import sys

import pytest

from toeup.studies import soak
from toeup.studies.soak_schedule import run_schedule
from toeup.trials.trial import Trial


@pytest.mark.parametrize("first", range(0, 100, 25))
def test_a_sample_of_the_schedules(first):
    assert sum(run_schedule(seed) for seed in range(first, first + 25)) > 500


def test_a_seed_replays_exactly():
    told = []
    pulses = run_schedule(7, told.append)
    command = [sys.executable, "-m", "toeup.studies.soak", "--seed", "7"]
    printed = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    assert printed.splitlines() == [*told, f"{pulses} pulses checked"]


def test_memory_does_not_grow_while_walking():
    pulses, growth_bytes = soak.endure(minutes=2)
    assert pulses > 500
    assert growth_bytes == 0


def test_the_measure_of_memory_sees_a_leak():
    with Trial() as trial:
        leak = trial.shank.unit.leak = []
        before = soak.held_bytes(trial)
        leak.extend(range(10))
        assert soak.held_bytes(trial) > before
