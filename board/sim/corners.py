"""The sound stage at the limits of its parts: it must regulate, pass its test, and never stop needlessly."""

import random
from collections.abc import Iterator
from dataclasses import dataclass

from board.design.model import Circuit
from board.sim import boost, faults
from board.sim.bench import Bench
from board.sim.boost import Boost
from board.sim.firmware import Setting
from board.sim.netlist import Corner

# Either end of each, from memory of the datasheets.
_EXTREMES = {
    "supply_v": (3.25, 3.35),
    "cell_v": (3.3, 4.2),
    "schmitt_v": (1.2, 1.7),
    "opamp_offset_v": (-0.0016, 0.0016),
    "comparator_offset_v": (-0.01, 0.01),
    "threshold_v": (0.8, 2.0),
    "beta": (40, 300),
    "relay_ohm": (20, 30),
    "biased": (0.5, 0.8),
}
_DRAWN = 8
TRIALS = (
    (Setting(30, 200, 3), "skin"),
    (Setting(50, 400, 3), "500 ohm"),
    (Setting(50, 130, 3), "skin"),
    (Setting(10, 100, 3), "skin"),
)
SLIGHTEST = Setting(5, 20, 3)  # it need not be accurate, but must not stop the unit


@dataclass(frozen=True)
class Result:
    name: str
    boost: Boost
    failed_check: str
    walks: list[faults.Walk]
    slightest: faults.Walk

    @property
    def passed(self) -> bool:
        stopped = any(walk.stop for walk in (*self.walks, self.slightest))
        return not (self.failed_check or stopped or any(walk.wrong_pulses for walk in self.walks))


def every_corner(circuit: Circuit) -> Iterator[Corner]:
    """Everything low, everything high, and then each value at an end drawn by chance."""
    yield Corner()
    for name, end in (("all low", 0), ("all high", 1)):
        yield Corner(
            name,
            {key: ends[end] for key, ends in _EXTREMES.items()},
            dict.fromkeys(circuit.parts, 2 * end - 1),
        )
    for seed in range(_DRAWN):
        dice = random.Random(seed)
        parameters = {key: dice.choice(ends) for key, ends in _EXTREMES.items()}
        yield Corner(f"drawn {seed + 1}", parameters, {name: dice.choice((-1, 1)) for name in circuit.parts})


def try_corner(circuit: Circuit, corner: Corner) -> Result:
    bench = Bench(circuit, boost.simulate(circuit, corner), corner)
    test, _ = faults.try_self_test(bench, chopped=True)
    *walks, slightest = (
        faults.try_walk(bench, test.zeros_uv, setting, load, chopped=True)
        for setting, load in (*TRIALS, (SLIGHTEST, "skin"))
    )
    return Result(corner.name, bench.boost, test.outcome, walks, slightest)
