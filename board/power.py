"""Each unit's power budget: the parts' currents, times the firmware's duty over a day of mostly sitting."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from board.design import shank
from board.design.model import Circuit

from toeup.shim import provision
from toeup.shim.radio import LATENCY_US
from toeup.sim import resting, walking
from toeup.sim.fitting import pretest
from toeup.sim.patient import TYPICAL
from toeup.sim.wearer import Wearer
from toeup.trials.trial import Trial

if TYPE_CHECKING:
    from toeup.sim.actor import Activity

DAY_H = 16
CELL_MAH = 2000
_USABLE = 0.85  # of a cell, after some wear and down to 3.3 V
_CELL_V, _SUPPLY_V, _RAIL_V = 3.7, 3.3, 94
_REGULATOR, _BOOST = 0.88, 0.7  # efficiencies
# From memory of the makers' datasheets; none could be opened.
_PROCESSOR_MA = {160: 55, 240: 66}  # an ESP32-S3, by MHz, with one core busy: MicroPython's short sleeps spin
_LISTENING_MA = 50  # more, with Wi-Fi on
_FRAME_MAS = 0.19  # 0.8 ms at 240 mA more
_ADVERTISING_MA = 3
_ANALOGUE_MA = 6.8  # amplifiers 2.3, meter 2.5, comparators 0.5, pull-ups and dividers 1.5
_SENSOR_MA = {"shank": 0.65, "foot": 1.5}
_LIGHT_MA = {"shank": 1.2, "foot": 30}  # the foot's is its screen's backlight
_FOOT_BOARD_MA = 3  # its serial chip, regulator and idle screen
_RELAY_LAMP_V = 1.2
_DRIVE_MA = 3.3  # of a high side, from the rail
_STARTING_S = 0.05


def _outing() -> list["Activity"]:
    """About 6.4 minutes, so 150 to a day: 6,000 steps, and over three quarters of the time seated."""
    seated = [
        resting.sit(100),
        resting.swing_leg(10, 20, 0.6),
        resting.sit(100),
        resting.tap(5),
        resting.sit(110),
    ]
    return [resting.stand(5), walking.walk(20), walking.stop(), resting.stand(25), *seated]


@dataclass(frozen=True)
class Duty:
    clock_mhz: int
    listening: float
    frames_hz: float
    lit: float
    pulses_ma: float  # from the rail


def measure() -> dict[str, Duty]:
    """The circuit board and the ready-made foot unit on the shim, started throughout."""
    fitted = Wearer(TYPICAL)
    calibration = provision.calibrate(fitted.step() for _ in range(3000))
    wearer = Wearer(TYPICAL, 0, _outing())
    sums: Counter[tuple[object, str]] = Counter()
    with Trial("two_units", pretest(TYPICAL), body=wearer, calibration=calibration, wiring="pcb") as trial:

        def carry(sender: object, data: bytes) -> tuple[int]:
            sums[sender, "frames"] += 1
            return (LATENCY_US,)

        trial.room.air.fate = carry
        trial.start()
        while not wearer.finished:
            was_on = {board: board.radio.station for board in trial.boards.values()}
            trial.run(0.01)
            trial.rows.clear()
            for board, was in was_on.items():
                sums[board, "on"] += board.radio.station
                sums[board, "starts"] += board.radio.station > was
                sums[board, "lit"] += int(board.level("led"))
        seconds = trial.time_s
    pulses_mas = sum(2e-6 * width_us * (current_ma + _DRIVE_MA) for _, width_us, current_ma in trial.pulses)
    return {
        role: Duty(
            board.cpu_hz // 1_000_000,
            (sums[board, "on"] / 100 + sums[board, "starts"] * _STARTING_S) / seconds,
            sums[board, "frames"] / seconds,
            sums[board, "lit"] / 100 / seconds,
            pulses_mas / seconds * (role == "shank"),
        )
        for role, board in trial.boards.items()
    }


def budget_ma(role: str, duty: Duty, circuit: Circuit) -> dict[str, float]:
    """What each consumer takes from the cell."""
    loads = {
        "Processor": _PROCESSOR_MA[duty.clock_mhz],
        "Wi-Fi, listening": _LISTENING_MA * duty.listening,
        "Wi-Fi, sending; Bluetooth, advertising": _FRAME_MAS * duty.frames_hz + _ADVERTISING_MA,
        "Sensor and light": _SENSOR_MA[role] + _LIGHT_MA[role] * duty.lit,
    }
    rest = "The stage, or the rest of the foot's board"
    if role == "foot":
        return loads | {rest: _FOOT_BOARD_MA}  # its regulator is linear
    relays_ma = sum(1000 * (_SUPPLY_V - _RELAY_LAMP_V) / circuit.size(name) for name in ("lit_a", "lit_b"))
    dividers = (("feedback_1", "feedback_2"), ("rail_1", "rail_2"))
    rail_ma = duty.pulses_ma + sum(1000 * _RAIL_V / circuit.size(*pair) for pair in dividers)
    loads[rest] = _ANALOGUE_MA + relays_ma
    loads = {name: each_ma * _SUPPLY_V / _CELL_V / _REGULATOR for name, each_ma in loads.items()}
    return loads | {rest: loads[rest] + rail_ma * _RAIL_V / _CELL_V / _BOOST}


def hours(budget: dict[str, float]) -> float:
    return _USABLE * CELL_MAH / sum(budget.values())


def table(duties: dict[str, Duty], budgets: dict[str, dict[str, float]], circuit: Circuit) -> Iterator[str]:
    awake = [
        budget_ma(role, replace(each, listening=1, frames_hz=100 if role == "foot" else 1), circuit)
        for role, each in duties.items()
    ]
    rows = {
        "Wi-Fi is on": [f"{duty.listening:.0%}" for duty in duties.values()],
        **{f"{name}, mA": [f"{each[name]:.1f}" for each in budgets.values()] for name in budgets["shank"]},
        "In all, mA": [f"{sum(each.values()):.0f}" for each in budgets.values()],
        f"Hours on {CELL_MAH} mAh": [f"{hours(each):.1f}" for each in budgets.values()],
        "Hours if the radios never dozed": [f"{hours(each):.1f}" for each in awake],
    }
    yield "| | Shank unit | Foot unit |\n|---|---|---|"
    yield from (f"| {name} | {' | '.join(cells)} |" for name, cells in rows.items())


def main() -> None:
    circuit, duties = shank.describe(), measure()
    budgets = {role: budget_ma(role, duty, circuit) for role, duty in duties.items()}
    print(*table(duties, budgets, circuit), "\nOn paper: nothing was measured on a board.", sep="\n")
    if short := [role for role, budget in budgets.items() if hours(budget) < DAY_H]:
        raise SystemExit(f"short of {DAY_H} hours: {', '.join(short)}")


if __name__ == "__main__":
    main()
