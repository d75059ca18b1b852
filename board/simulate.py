"""The output stage's figures, with the firmware's own waveform: .venv/bin/python -m board.simulate"""

import json
import shutil
import sys
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from board.capture import Burst, capture
from board.spice import LOADS, Output, Phase, simulate

SETTLE_S = 10e-6  # the rise of a phase, left out of its current
READ_AFTER_S = 0.010  # the latest that the firmware reads the peak-holds
FAULT_AFTER_S = 0.005  # from the first pulse to the moment a pin sticks

# The wiring, the pins that stick, and their level.
STUCK = {
    "bridge high": ("enable", ("bridge",), 1),
    "clear high": ("enable", ("clear",), 1),
    "keepalive high": ("enable", ("keepalive",), 1),
    "keepalive low": ("enable", ("keepalive",), 0),
    "boost high": ("enable", ("boost",), 1),
    "boost low": ("enable", ("boost",), 0),
    "current_set high": ("enable", ("current_set",), 1),
    "bridge_a high": ("direct", ("bridge_a",), 1),
    "bridge_b high": ("direct", ("bridge_b",), 1),
    "bridge_a and bridge_b high": ("direct", ("bridge_a", "bridge_b"), 1),
}


@dataclass(frozen=True)
class Delivery:
    """A burst into a load. Currents span both phases of every pulse; the net charge is the worst pulse's."""

    lowest_ma: float
    highest_ma: float
    net_pct: float
    read_ma: float
    read_v: float


@dataclass(frozen=True)
class Aftermath:
    """What reaches 500 ohm once a pin has stuck, if the firmware notices nothing and carries on."""

    phases: list[Phase]
    net_uc: float
    read_ma: float


def deliver(burst: Burst, load: str) -> Delivery:
    output = simulate(burst.pins, load, burst.end_s)
    currents_ma = np.concatenate(
        [
            sign * output.current_ma[output.between(start_s + SETTLE_S, end_s)]
            for pulse in burst.pulses
            for sign, (start_s, end_s) in zip((1, -1), pulse, strict=True)
        ]
    )
    # A pulse is charged with all that flows until the next, so that leakage and slow discharge count.
    starts_s = [first[0] for first, _ in burst.pulses]
    net_pct = max(
        100 * abs(output.charge_uc(first[0], next_s)) / (1000 * burst.current_ma * (first[1] - first[0]))
        for (first, _), next_s in zip(burst.pulses, [*starts_s[1:], burst.end_s], strict=True)
    )
    return Delivery(currents_ma.min(), currents_ma.max(), net_pct, *_read_back(output, burst))


def stick(fault: str) -> Aftermath:
    wiring, names, level = STUCK[fault]
    burst = capture(wiring)
    fault_s = burst.pulses[0][0][0] + FAULT_AFTER_S
    stuck = {
        name: [*(change for change in burst.pins[name] if change[0] < fault_s), (fault_s, level)]
        for name in names
    }
    output = simulate(burst.pins | stuck, "500 ohm", burst.end_s)
    phases = [phase for phase in output.phases() if phase.start_s >= fault_s]
    return Aftermath(phases, output.charge_uc(fault_s, burst.end_s), _read_back(output, burst)[0])


def lapse_ms(level: int) -> float:
    """From the last keepalive edge, which leaves the pin at `level`, until the enable falls."""
    burst = capture("enable")
    edges = burst.pins["keepalive"]
    last_s = next(time_s for time_s, to in edges if time_s > burst.pulses[0][0][0] and to == level)
    pins = burst.pins | {"keepalive": [edge for edge in edges if edge[0] <= last_s]}
    output = simulate(pins, "500 ohm", burst.end_s)
    return 1000 * (output.time_s[output.enabled][-1] - last_s)


def _read_back(output: Output, burst: Burst) -> tuple[float, float]:
    """The last pulse's current (mA) and voltage (V), as the firmware would scale them."""
    profile = json.loads(Path(__file__).with_name("esp32.json").read_text())
    time_s = burst.pulses[-1][0][0] + READ_AFTER_S
    zero_s = burst.pulses[0][0][0] - READ_AFTER_S  # before any pulse, as at boot

    def above_zero_mv(sense_mv: np.ndarray) -> float:
        read_mv, zero_mv = np.interp((time_s, zero_s), output.time_s, sense_mv)
        return max(0.0, read_mv - zero_mv)

    return (
        above_zero_mv(output.sense_current_mv) / profile["sense_mv_per_ma"],
        above_zero_mv(output.sense_voltage_mv) / profile["sense_mv_per_v"],
    )


def main() -> None:
    if not shutil.which("ngspice"):
        sys.exit("ngspice is not installed: install it (Debian: apt install ngspice) and run this again")
    print("| Wiring | Setting | Load | Current, mA | Net charge, % | Read back, mA | Read back, V |")
    print("|---" * 7 + "|")
    for wiring, current_ma, width_us, loads in (
        ("enable", 30, 200, tuple(LOADS)),
        ("direct", 30, 200, ("500 ohm", "skin")),
        ("enable", 5, 20, ("skin", "open")),
        ("enable", 50, 400, ("500 ohm", "skin")),
    ):
        for load in loads:
            got = deliver(capture(wiring, current_ma, width_us), load)
            print(
                f"| {wiring} | {current_ma} mA, {width_us} µs | {load} "
                f"| {got.lowest_ma:z.1f} to {got.highest_ma:z.1f} | {got.net_pct:.2f} "
                f"| {got.read_ma:z.1f} | {got.read_v:z.1f} |"
            )
    print("\n| Stuck | Phases | Longest, µs | Highest, mA | Net charge, µC | Read back, mA |")
    print("|---" * 6 + "|")
    for fault in STUCK:
        after = stick(fault)
        print(
            f"| {fault} | {len(after.phases)} "
            f"| {max((phase.width_us for phase in after.phases), default=0):.0f} "
            f"| {max((abs(phase.current_ma) for phase in after.phases), default=0):.0f} "
            f"| {after.net_uc:z.1f} | {after.read_ma:z.1f} |"
        )
    print(
        f"\nThe enable lapses {lapse_ms(1):.0f} ms after the last `keepalive` edge if that edge rose, "
        f"and {lapse_ms(0):.0f} ms after it if it fell."
    )


if __name__ == "__main__":
    main()
