"""Every single fault of the stage, and what the wearer and the firmware make of it."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass, replace

from board.design.model import GND, VDD, Circuit, Symbol
from board.sim import boost, firmware, netlist
from board.sim.bench import Bench, play
from board.sim.firmware import Setting
from board.sim.netlist import Fault

HARMLESS, STOPPED, FOUND, MISSED = VERDICTS = ("harmless", "stopped", "found at arming", "MISSED")
SETTING = Setting()
WEARERS = ("skin", "500 ohm")
MOST_CHARGE = 1.25  # of a phase as set
SOUND = 0.1  # a phase this near its set charge is as it should be
TEST_UC = 0.02  # through the wearer in a self-test: more than the relays' capacitance passes
_OUTPUTS = ("out", "Q", "~{Q}")
_SHUNTS = ("shunt", "meter_shunt")
_FILTERED = {"set", "high", "low"}  # a fault here could let a PWM pin's edges through


@dataclass(frozen=True)
class Walk:
    """`wrong_pulses` counts from the first that was not sound, to the stop or the run's end."""

    least_charge: float
    charge: float
    wrong_pulses: int
    stop: str


@dataclass(frozen=True)
class Row:
    fault: Fault
    walks: tuple[Walk, ...]
    failed_check: str
    test_uc: float

    @property
    def charge(self) -> float:
        return max(walk.charge for walk in self.walks)

    @property
    def verdict(self) -> str:
        """The worst of the loads'."""
        return max(map(self._judge, self.walks), key=VERDICTS.index)

    def _judge(self, walk: Walk) -> str:
        if walk.charge > MOST_CHARGE or self.test_uc > TEST_UC:
            return MISSED
        if walk.stop and walk.wrong_pulses <= 2:
            return STOPPED
        if self.failed_check:
            return FOUND
        return MISSED if walk.wrong_pulses else HARMLESS


def every_fault(circuit: Circuit) -> Iterator[Fault]:
    for symbol in netlist.stage_symbols(circuit):
        if symbol.part.kind.model or symbol.part.kind.size:
            yield from _faults_of(symbol)
    for name, (what, factor) in itertools.product(_SHUNTS, (("half", 0.5), ("double", 2))):
        yield Fault(name, f"at {what} its value", factor=factor)


def _faults_of(symbol: Symbol) -> Iterator[Fault]:
    part, nets = symbol.part, symbol.nets
    pads = {pin: pads[0] for pin, pads in part.kind.pins(symbol.unit).items()}
    if len(part.kind.units) == 1 and len(nets) == 2:
        (pin, net), (_, other) = nets.items()
        yield Fault(part.name, "open", pin=(1, pin))
        yield Fault(part.name, "shorted", nets=(net, other))
        return
    for pin in nets:
        yield Fault(part.name, f"pin {pads[pin]} ({pin}) open", pin=(symbol.unit, pin))
    pairs = [("y", "z"), ("anode", "cathode"), ("+", "-")]
    for one, other in itertools.combinations(nets, 2) if part.kind.prefix == "Q" else pairs:
        if one in nets and other in nets:
            yield Fault(
                part.name, f"pins {pads[one]} and {pads[other]} shorted", nets=(nets[one], nets[other])
            )
    for pin, rail in itertools.product(_OUTPUTS, (GND, VDD)):
        if pin in nets:
            yield Fault(part.name, f"pin {pads[pin]} ({pin}) shorted to {rail}", nets=(nets[pin], rail))


def try_self_test(bench: Bench, chopped: bool = False) -> tuple[firmware.Run, float]:
    """The firmware's run, and the charge that went through the wearer."""
    waveform = firmware.waveform(None)
    response = play(bench, waveform, "500 ohm", chopped=chopped)
    run = firmware.self_test(response.reading_mv)
    return run, max(response.charges_uc(0, run.end_s))


def try_walk(bench: Bench, zeros_uv: list[int], setting: Setting, load: str, chopped: bool = False) -> Walk:
    """A fault sets in after the first pulse has been judged."""
    waveform = firmware.waveform(setting)
    response = play(bench, waveform, load, waveform.pulses_s[0] + 0.02, chopped)
    run = firmware.walk(setting, zeros_uv, response.reading_mv)
    set_uc = setting.current_ma * setting.width_us / 1000
    # Each pulse has all the time up to the next, so that a current between pulses counts too.
    shares = [
        [charge_uc / set_uc for charge_uc in response.charges_uc(start_s, end_s)]
        for start_s, end_s in itertools.pairwise([*run.pulses_s, run.end_s])
    ]
    wrong = [any(abs(share - 1) > SOUND for share in pulse) for pulse in shares]
    return Walk(
        min(map(min, shares)),
        max(map(max, shares)),
        len(wrong) - wrong.index(True) if any(wrong) else 0,
        run.outcome,
    )


def try_fault(sound: Bench, zeros_uv: list[int], fault: Fault) -> Row:
    bench = replace(sound, fault=fault)
    if fault.part in netlist.CHOPPING:
        bench = replace(bench, broken_boost=boost.simulate(sound.circuit, sound.corner, fault))
    chopped = bool(_FILTERED & set(sound.circuit.parts[fault.part].pads().values()))
    walks = tuple(try_walk(bench, zeros_uv, SETTING, load, chopped) for load in WEARERS)
    test, test_uc = try_self_test(bench, chopped)
    return Row(fault, walks, test.outcome, test_uc)
