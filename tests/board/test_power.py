from dataclasses import replace

from board.design import shank

from board import power


def test_both_units_last_a_wearers_day_on_paper_and_would_not_with_their_radios_on():
    circuit = shank.describe()
    for role, duty in power.measure().items():
        assert power.hours(power.budget_ma(role, duty, circuit)) >= power.DAY_H
        awake = replace(duty, listening=1)
        assert power.hours(power.budget_ma(role, awake, circuit)) < power.DAY_H
