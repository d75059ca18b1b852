"""The firmware's board profile, worked out from the circuit."""

from typing import Any

from board.design.model import Circuit

from toeup.board_profile import DESIGNED_FORMAT

SUPPLY_MV = 3300
METER_GAIN = 20  # the INA241A2's
_NOT_SIGNALS = ("boot",)


def derive(circuit: Circuit) -> dict[str, Any]:
    size = circuit.size
    (module,) = circuit.parts["module"].symbols
    set_mv = SUPPLY_MV * size("set_bottom") / size("set_top", "set_bottom")
    return {
        "format": DESIGNED_FORMAT,
        "chip": "esp32s3",
        "wiring": "pcb",
        "pins": {
            net: int(pin.removeprefix("IO"))
            for pin, net in module.nets.items()
            if pin.startswith("IO") and net not in _NOT_SIGNALS
        },
        "current_full_scale_ma": round(set_mv / size("shunt")),
        "sense_mv_per_ma": round(METER_GAIN * size("meter_shunt")),
        "sense_mv_per_v": round(1000 * size("minus_low") / size("probe_b1", "probe_b2")),
        "rail_divider": round(size("rail_1", "rail_2", "rail_bottom") / size("rail_bottom")),
        "battery_divider": round(size("battery_top", "battery_bottom") / size("battery_bottom")),
        "buzzer_hz": 4000,
    }
