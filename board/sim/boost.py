"""The boost alone, switching, with its own comparator and gate, under the firmware's clock."""

from dataclasses import dataclass, replace

import numpy as np
from board.design.model import Circuit
from board.sim import firmware, netlist, ngspice
from board.sim.netlist import Corner, Fault

_END_S = 0.06
_PULSE_S = 0.045  # the heaviest pulse: 50 mA and its drive, for twice 400 us
_BENCH = """
Vdd vdd 0 {{supply_v}}
Vcell supply 0 {{cell_v}}
Rcell supply cell 0.25
Vallow allow 0 PWL(0 0 1m 0 1.001m {{supply_v}})
Vclock boost_clock 0 PULSE(0 {{supply_v}} 0 20n 20n {high_s} {period_s})
Vpulse pulse 0 PULSE(0 1 {pulse_s} 1u 1u 800u 1)
Bload rail 0 I = 54m * v(pulse) * tanh(v(rail))
"""


@dataclass(frozen=True)
class Boost:
    """What the mean model needs of it, and what the manual says."""

    power_w: float  # into the reservoir, over the upper half of its rise
    most_v: float  # that it can reach; infinite if it came to be regulated
    rail_v: float
    rise_ms: float  # to 90% of `rail_v`
    sag_v: float
    recovery_ms: float
    coil_a: float  # at its peak
    switch_v: float


def simulate(circuit: Circuit, corner: Corner, fault: Fault | None = None) -> Boost:
    walk = firmware.waveform(firmware.Setting())
    period_s = 1 / walk.pwm_hz["boost_clock"]
    duty = max(level for _, level in walk.pins["boost_clock"])
    (sheet,) = [each for each in circuit.sheets if each.title == "Boost"]
    corner = replace(corner, parameters={"hysteresis_v": 0.0015, **corner.parameters})
    deck = netlist.write(sheet.symbols, corner, fault)
    deck += _BENCH.format(high_s=duty * period_s, period_s=period_s, pulse_s=_PULSE_S)
    probes = ("v(rail)", "v(switched)", "i(v.xcoil_1.vcoil)", "v(below)")
    time_s, rail_v, switch_v, coil_a, below_v = ngspice.transient(
        deck, probes, _END_S, 2e-6, not fault
    ).values()

    before = time_s < _PULSE_S
    level_v = float(rail_v[before][-1])
    rise_s, half_s = (float(time_s[np.argmax(rail_v >= share * level_v)]) for share in (0.9, 0.5))
    farads = circuit.size("reservoir_1", "reservoir_2") * corner.parameters.get("biased", netlist.BIASED)
    back = (time_s > _PULSE_S + 1e-3) & (rail_v > level_v - 1)
    return Boost(
        power_w=farads / 2 * level_v**2 * (0.9**2 - 0.5**2) / max(rise_s - half_s, 1e-3),
        most_v=np.inf if below_v[before & (time_s > 0.005)].min() < 1 else level_v,
        rail_v=level_v,
        rise_ms=1000 * rise_s - 1,
        sag_v=level_v - float(rail_v[~before].min()),
        recovery_ms=1000 * (float(time_s[back][0]) - _PULSE_S) if back.any() else np.inf,
        coil_a=float(coil_a.max()),
        switch_v=float(switch_v.max()),
    )
