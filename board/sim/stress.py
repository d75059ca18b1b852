"""Holds the parts' ratings, and the list of high-voltage nets, against the highest voltages simulated."""

import itertools
from collections.abc import Iterator

import numpy as np
from board.design.model import GND, VDD
from board.design.stage import HIGH_VOLTAGE
from board.sim import firmware, netlist
from board.sim.bench import Bench, play
from board.sim.firmware import Setting

_HIGH_V = 30
_CONTROLS = {"GS": 20, "BE": 5}  # the most that a gate or a base may have
_HARDEST = (Setting(50, 400, 2), ("skin", "open"))


def problems(bench: Bench) -> Iterator[str]:
    symbols = [
        each for each in netlist.stage_symbols(bench.circuit) if each.part.name not in netlist.CHOPPING
    ]
    nets = tuple(sorted({net for symbol in symbols for net in symbol.nets.values()} - {GND, VDD}))
    setting, loads = _HARDEST
    responses = [play(bench, firmware.waveform(setting), load, nets=nets).values for load in loads]
    volts = {net: np.concatenate([each[f"v({net})"] for each in responses]) for net in nets}
    volts |= {GND: 0 * volts["rail"], VDD: 0 * volts["rail"] + 3.3}
    for net in nets:
        if abs(volts[net]).max() > _HIGH_V and net not in HIGH_VOLTAGE:
            yield f"{net} reaches {abs(volts[net]).max():.0f} V, and is not listed as high voltage"
    for symbol in symbols:
        kind, pairs = symbol.part.kind, itertools.combinations(symbol.nets.values(), 2)
        across_v = max((float(abs(volts[one] - volts[other]).max()) for one, other in pairs), default=0)
        if kind.rated_v and across_v > kind.rated_v:
            yield f"{symbol.part.name} has {across_v:.0f} V across it, and is rated {kind.rated_v:g} V"
        for pins, most_v in _CONTROLS.items():
            if kind.prefix == "Q" and pins[0] in symbol.nets:
                control_v = float(abs(volts[symbol.nets[pins[0]]] - volts[symbol.nets[pins[1]]]).max())
                if control_v > most_v:
                    yield f"{symbol.part.name} has {control_v:.0f} V from {pins[0]} to {pins[1]}"
    switch_v, rated_v = bench.boost.switch_v, bench.circuit.parts["chopper"].kind.rated_v
    if switch_v > rated_v:
        yield f"chopper has {switch_v:.0f} V across it, and is rated {rated_v:g} V"
