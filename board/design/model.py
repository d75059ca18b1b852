"""What a circuit is made of: kinds of part, their symbols on sheets, and the nets that join them."""

from dataclasses import dataclass, field

GND, VDD = "GND", "+3V3"
# Column and row on a sheet, in tenths of an inch. A part with two pins then has the way from its first pin
# to its second: up, down, left or right. Any other may have "flip" (top for bottom) or "mirror".
At = tuple[float, float] | tuple[float, float, str]


@dataclass(frozen=True)
class Kind:
    """A part that can be ordered.

    `units` has a line of `pin=pad` for each of its symbols; pins have KiCad's names where it gives any, and
    a pin on several pads lists them with commas. With more than one unit, the last is the supply's.
    `model` is a subcircuit of sim/models.cir. `doubt` says what KiCad's libraries could not confirm.
    """

    prefix: str
    value: str
    maker: str
    number: str
    symbol: str
    footprint: str
    units: tuple[str, ...]
    model: str = ""
    size: float = 0.0  # ohms, farads or henries
    tolerance: float = 0.0
    rated_v: float = 0.0  # across any two of its pins
    height_mm: float = 1.2
    doubt: str = ""

    def pins(self, unit: int) -> dict[str, list[str]]:
        pairs = (pair.split("=") for pair in self.units[unit - 1].split())
        return {pin: pads.split(",") for pin, pads in pairs}


@dataclass
class Part:
    """`beside` names the part that it must be placed next to, as a capacitor must to its chip."""

    name: str
    reference: str
    kind: Kind
    beside: str = ""
    symbols: list["Symbol"] = field(default_factory=list)

    def pads(self) -> dict[str, str]:
        """The net of each pad that has one."""
        return {
            pad: net
            for symbol in self.symbols
            for pin, net in symbol.nets.items()
            for pad in self.kind.pins(symbol.unit)[pin]
        }


@dataclass(eq=False)
class Symbol:
    part: Part = field(repr=False)
    unit: int
    at: At
    nets: dict[str, str]


class Sheet:
    """One block of the circuit. Those that are `simulated` make up the output stage."""

    def __init__(self, parts: dict[str, Part], title: str, simulated: bool) -> None:
        self._parts = parts
        self.title = title
        self.simulated = simulated
        self.symbols: list[Symbol] = []
        self.notes: list[tuple[At, str]] = []

    def add(self, name: str, kind: Kind, at: At, *nets: str, unit: int = 1, beside: str = "") -> Symbol:
        """`nets` are in the order of the unit's pins. An empty one leaves its pin unconnected."""
        number = 1 + sum(part.kind.prefix == kind.prefix for part in self._parts.values())
        part = self._parts.setdefault(name, Part(name, f"{kind.prefix}{number}", kind, beside))
        if part.kind != kind or any(symbol.unit == unit for symbol in part.symbols):
            raise ValueError(f"{name} is described twice")
        pairs = zip(kind.pins(unit), nets, strict=True)
        symbol = Symbol(part, unit, at, {pin: net for pin, net in pairs if net})
        part.symbols.append(symbol)
        self.symbols.append(symbol)
        return symbol

    def note(self, at: At, text: str) -> None:
        self.notes.append((at, text))


class Circuit:
    def __init__(self) -> None:
        self.parts: dict[str, Part] = {}
        self.sheets: list[Sheet] = []

    def sheet(self, title: str, simulated: bool = False) -> Sheet:
        self.sheets.append(Sheet(self.parts, title, simulated))
        return self.sheets[-1]

    def size(self, *names: str) -> float:
        """Of the parts together."""
        return sum(self.parts[name].kind.size for name in names)

    def nets(self) -> dict[str, set[tuple[str, str]]]:
        """Each net's pads, as (reference, pad)."""
        nets: dict[str, set[tuple[str, str]]] = {}
        for part in self.parts.values():
            for pad, net in part.pads().items():
                nets.setdefault(net, set()).add((part.reference, pad))
        return nets
