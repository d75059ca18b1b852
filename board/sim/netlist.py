"""Turns the circuit's output stage into a SPICE netlist, at a corner and perhaps with a fault."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path

from board.design.model import GND, VDD, Circuit, Part, Symbol

BIASED = 0.6  # of the reservoir's value is left at the rail's voltage
_TYPICAL = {
    "supply_v": 3.3,
    "cell_v": 3.3,
    "schmitt_v": 1.4,
    "opamp_offset_v": 0.0003,
    "comparator_offset_v": 0.003,
    "hysteresis_v": 0.008,  # wider than the part's, which spares the boost's mean most of its bursts
    "threshold_v": 1.5,
    "beta": 100.0,
    "relay_ohm": 25.0,
    "biased": BIASED,
}
# The parts that switch at the boost's clock. The whole stage is simulated with their mean in their place.
CHOPPING = ("fuse", "boost_in", "coil", "chopper", "rectify", "half_store", "pump", "pump_fill", "pump_empty")
_SHORT_S, _WHOLE_S, _OPEN_S = 20.0, 1e3, 1e-12  # siemens


@dataclass(frozen=True)
class Corner:
    name: str = "typical"
    parameters: Mapping[str, float] = field(default_factory=dict)
    errors: Mapping[str, float] = field(default_factory=dict)  # by part, from -1 to 1 of its tolerance


@dataclass(frozen=True)
class Fault:
    """One of: a `pin` lifted; two `nets` joined; the value times a `factor`."""

    part: str
    what: str
    pin: tuple[int, str] | None = None  # its unit and name
    nets: tuple[str, str] | None = None
    factor: float = 1.0


def node(net: str) -> str:
    return {GND: "0", VDD: "vdd"}.get(net, net)


def stage_symbols(circuit: Circuit) -> list[Symbol]:
    return [symbol for sheet in circuit.sheets if sheet.simulated for symbol in sheet.symbols]


def write(symbols: list[Symbol], corner: Corner, fault: Fault | None = None, onset_s: float = 0) -> str:
    """The fault sets in at `onset_s`."""
    lines = [f".param {name}={value}" for name, value in (_TYPICAL | dict(corner.parameters)).items()]
    lines.append(Path(__file__).with_name("models.cir").read_text())
    lines += [line for symbol in symbols for line in _element(symbol, corner, fault)]
    if fault:
        lines += _breakage(symbols, fault, onset_s)
    return "\n".join(lines)


def _is_supply(symbol: Symbol) -> bool:
    return 1 < len(symbol.part.kind.units) == symbol.unit


def _nodes(symbol: Symbol, fault: Fault | None) -> list[str]:
    lifted = fault.pin if fault and fault.part == symbol.part.name else None
    return [
        "lifted" if lifted == (symbol.unit, pin) else node(symbol.nets.get(pin, f"unused_{symbol.part.name}"))
        for pin in symbol.part.kind.pins(symbol.unit)
    ]


def _size(part: Part, corner: Corner) -> float:
    return part.kind.size * (1 + part.kind.tolerance * corner.errors.get(part.name, 0))


def _element(symbol: Symbol, corner: Corner, fault: Fault | None) -> Iterator[str]:
    part, kind, nodes = symbol.part, symbol.part.kind, _nodes(symbol, fault)
    if _is_supply(symbol):
        return
    size = _size(part, corner)
    if kind.model:
        nodes += [each for other in part.symbols if _is_supply(other) for each in _nodes(other, fault)]
        yield f"X{part.name}_{symbol.unit} {' '.join(nodes)} {kind.model}" + (f" size={size}" if size else "")
    elif fault and fault.part == part.name and fault.factor != 1:
        yield f"B{part.name} {' '.join(nodes)} I = v({','.join(nodes)}) / {size} / {fault.factor} ^ v(onset)"
    elif size:
        value = f"{{biased * {size}}}" if part.name.startswith("reservoir") else f"{size:g}"
        yield f"{kind.prefix}{part.name} {' '.join(nodes)} {value}"


def _breakage(symbols: list[Symbol], fault: Fault, onset_s: float) -> Iterator[str]:
    yield f"Vonset onset 0 PWL(0 0 {onset_s} 0 {onset_s + 2e-4} 1)" if onset_s else "Vonset onset 0 1"
    if fault.pin:
        unit, pin = fault.pin
        (part,) = {id(s.part): s.part for s in symbols if s.part.name == fault.part}.values()
        (symbol,) = [each for each in part.symbols if each.unit == unit]
        ends, before, after = ("lifted", node(symbol.nets[pin])), _WHOLE_S, _OPEN_S
        yield "Clifted lifted 0 0.1p"
    elif fault.nets:
        ends, before, after = (node(fault.nets[0]), node(fault.nets[1])), _OPEN_S, _SHORT_S
    else:
        return
    siemens = f"exp({math.log(before)} + ({math.log(after / before)}) * v(onset))"
    yield f"Bfault {ends[0]} {ends[1]} I = (v({ends[0]}) - v({ends[1]})) * {siemens}"
