import re
from pathlib import Path

import pytest

from toeup.sim.simulation import Outcome, simulate
from toeup.sim.wearer import Wearer

MANUAL = (Path(__file__).parents[3] / "docs" / "simulator.md").read_text("utf-8")


@pytest.mark.parametrize(
    ("heading", "count"), [("## Scripts and long studies", 15), ("## Another leg model", 5)]
)
def test_the_manuals_examples_walk_with_the_firmware(heading, count):
    example = {}
    exec(re.search(r"```python\n(.*?)```", MANUAL.split(heading)[1], re.S)[1], example)
    assert len(example["strides"]) == count
    assert all(stride.charge_uc > 20 and stride.peak_pitch_deg > 5 for stride in example["strides"][1:])


def test_the_width_curve_accounts_for_the_strides_charge():
    outcome = Outcome()
    list(simulate(lambda: Wearer(curves=True), {"mode": "open"}, 4, outcome))
    stride, widths_us = outcome.strides[-1], outcome.width_us[-1]
    charge_uc = widths_us.mean() * 30 / 1000 * 20 * (stride.end_s - stride.start_s)
    assert abs(charge_uc / stride.charge_uc - 1) < 0.05
    assert abs(outcome.pitch_deg[-1].max() - stride.peak_pitch_deg) < 0.5


def test_a_unit_that_stops_on_a_fault_is_reported_and_the_walk_goes_on():
    class FrozenFromStrideThree(Wearer):
        def step(self):
            shank, foot = super().step()
            return ([0, 0, 9.8, 0, 0, 0] if self.strides[1:] and self is legs[1] else shank), foot

    legs = [FrozenFromStrideThree(), FrozenFromStrideThree()]
    outcome = Outcome()
    list(simulate(iter(legs).__next__, {"mode": "trapezoid"}, 4, outcome))
    assert outcome.fault == "shank_imu"
    assert [stride.charge_uc > 0 for stride in outcome.strides] == [True, True, False, False]
