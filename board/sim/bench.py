"""The whole stage under the firmware's pins, into a load, with the boost's mean in place of its switching."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from board.design.model import Circuit
from board.sim import netlist, ngspice
from board.sim.boost import Boost
from board.sim.firmware import PWM_PINS, Run
from board.sim.netlist import Corner, Fault
from board.spice import EDGE_S

LOADS = {
    "skin": "Rtissue load skin 500\nRskin skin lead_b 2.7k\nCskin skin lead_b 100n",
    "500 ohm": "Rload load lead_b 500",
    "open": "Rload load lead_b 1G",
    "short": "Rload load lead_b 1",
}
_SENSES = ("sense_current", "sense_reverse", "sense_voltage", "sense_rail")
_BENCH = """
Vdd source 0 PWL(0 0 100u {{supply_v}})
Rdd source vdd 0.5
Bmean 0 rail I = max(v(chop) - 1.8, 0) / 1.5 * {power_w} / max(v(rail), 20)
Vmeter lead_a load 0
Cleads lead_a lead_b 50p
Rfloating lead_b 0 10G
{load}
"""
_CHOPPED_S = 1e-3  # from the start of each train, a PWM pin is given edge by edge if that is asked for


@dataclass(frozen=True)
class Bench:
    circuit: Circuit
    boost: Boost
    corner: Corner = Corner()
    fault: Fault | None = None
    broken_boost: Boost | None = None  # what a fault of a switching part leaves of it


@dataclass(frozen=True)
class Response:
    values: dict[str, np.ndarray]

    def reading_mv(self, name: str, time_s: float) -> float:
        return 1000 * max(0.0, float(np.interp(time_s, self.values["time"], self.values[f"v({name})"])))

    def charges_uc(self, start_s: float, end_s: float) -> tuple[float, float]:
        """Through the load: the furthest that it got forwards, and how far it came back from there."""
        span = (self.values["time"] >= start_s) & (self.values["time"] <= end_s)
        time_s, current_a = self.values["time"][span], self.values["i(vmeter)"][span]
        charge_uc = 1e6 * np.cumsum([0, *(np.diff(time_s) * (current_a[1:] + current_a[:-1]) / 2)])
        return float(charge_uc.max()), float((np.maximum.accumulate(charge_uc) - charge_uc).max())


def play(
    bench: Bench, run: Run, load: str, onset_s: float = 0, chopped: bool = False, nets: tuple[str, ...] = ()
) -> Response:
    """`nets` are probed too."""
    symbols = [
        each for each in netlist.stage_symbols(bench.circuit) if each.part.name not in netlist.CHOPPING
    ]
    fault = bench.fault if bench.fault and bench.fault.part not in netlist.CHOPPING else None
    deck = netlist.write(symbols, bench.corner, fault, onset_s)
    boosts = (bench.boost, bench.broken_boost or bench.boost)
    before, after = (f"{each.power_w} * step({min(each.most_v, 200)} - v(rail))" for each in boosts)
    deck += _BENCH.format(power_w=f"(time < {onset_s} ? {before} : {after})", load=LOADS[load])
    trains_s = [time_s for time_s, level in run.pins["clear"] if level]
    for name, changes in run.pins.items():
        if name == "boost_clock":
            changes = [(time_s, math.ceil(duty)) for time_s, duty in changes]
        elif name in PWM_PINS and chopped:
            changes = sorted(_chop(changes, trains_s, 1 / run.pwm_hz[name]), key=lambda each: each[0])
        deck += _pin(name, changes)
    probes = ["i(vmeter)", *(f"v({net})" for net in dict.fromkeys(_SENSES + nets))]
    return Response(ngspice.transient(deck, probes, run.end_s, 1e-3))


def _chop(
    changes: list[tuple[float, float]], trains_s: list[float], period_s: float
) -> Iterator[tuple[float, float]]:
    yield from changes
    for train_s in trains_s:
        duty = [level for time_s, level in changes if time_s <= train_s][-1]
        if duty > 0:
            for cycle in range(round(_CHOPPED_S / period_s)):
                # Centred, so that the filter's mean does not move.
                middle_s = train_s + (cycle + 0.5) * period_s
                yield from ((middle_s - duty * period_s / 2, 1), (middle_s + duty * period_s / 2, 0))
            yield from ((train_s, 0), (train_s + _CHOPPED_S, duty))


def _pin(name: str, changes: list[tuple[float, float]]) -> str:
    """A pin of the controller, which has the same supply as the stage."""
    points, before, free_s = "", 0.0, 2e-4
    for time_s, level in changes:
        if level != before:
            time_s = max(time_s, free_s)
            points += f"+ {time_s:.9f} {before:.5f} {time_s + EDGE_S:.9f} {level:.5f}\n"
            before, free_s = level, time_s + 2 * EDGE_S
    return (
        f"V{name} {name}_pin 0 PWL(0 0\n{points}+ 10 {before:.5f})\n"
        f"B{name} 0 {name} I = (v({name}_pin) * v(vdd) - v({name})) / 30\n"
    )
