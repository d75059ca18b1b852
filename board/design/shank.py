"""The shank unit's circuit. The netlist, the profile, the schematic and the layout are all made from this."""

from board.design import controller, stage
from board.design.model import Circuit


def describe() -> Circuit:
    circuit = Circuit()
    controller.add_supply(circuit)
    controller.add_controller(circuit)
    stage.add_interlock(circuit)
    stage.add_boost(circuit)
    stage.add_bridge(circuit)
    stage.add_monitor(circuit)
    return circuit
