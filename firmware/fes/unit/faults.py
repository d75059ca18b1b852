"""Every fault of a shank unit, and its response, declared once. The names are public, and stored in the log.

A stop is a foot that drops, so a fault gets the mildest response that is safe.
"""

from fes.compat import const, words
from fes.panel import signals
from fes.unit.battery import LOW_MV

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

STOP_NOW = const(0)  # the next pulse could hurt
FINISH_STEP = const(1)  # sound the alarm now, and stop between steps unless it has passed by then
WARN = const(2)  # and carry on

# Columns of a row.
NAME = const(0)
RESPONSE = const(1)
LIGHT = const(2)
AFTER_TICKS = const(3)  # for which the test must hold
TEST = const(4)  # of the unit; None for a fault that the gate or the boot reports
REMEDY = const(5)

# The first row that is active and has a light is the one shown.
# fmt: off
FAULTS: "tuple[tuple, ...]" = (
    ("electrode_open", STOP_NOW, signals.FAULT, 0, None, "an electrode is loose; check pads and lead"),
    ("electrode_short", STOP_NOW, signals.FAULT, 0, None, "the electrodes are shorted; check pads and lead"),
    ("wrong_current", STOP_NOW, signals.FAULT, 0, None,
     "the current is wrong; test the unit on a dummy load"),
    ("crash", STOP_NOW, signals.FAULT, 0, None, "the firmware restarted; 'crash' says where"),
    ("shank_imu", FINISH_STEP, signals.FAULT, 30, lambda unit: not unit.imu.ok,
     "the shank sensor gives no data; check its wires"),
    ("battery_flat", FINISH_STEP, signals.FAULT, 0, lambda unit: unit.battery.spent,
     "the battery is flat; charge it"),
    ("strap_turned", WARN, signals.TURNED, 0, lambda unit: unit.walking and unit.controller.steps.axes.moved,
     "the shank strap has turned; walk on with care while the unit finds its axes"),
    ("battery_low", WARN, signals.BATTERY_LOW, 0, lambda unit: unit.battery.low,
     "the battery is low; charge it soon"),
    ("low_headroom", WARN, signals.ELECTRODES, 0, lambda unit: unit.ticks < unit.headroom.tight_until_ticks,
     "pulses are narrowed for want of voltage; press on or renew the pads"),
    ("no_feedback", WARN, signals.FOOT_LOST, 100,
     lambda unit: unit.walking and unit.foot_state() not in ("ok", "none", "resting"),
     "walking without the foot's feedback; see foot="),
    ("foot_battery_low", WARN, signals.BATTERY_LOW, 0,
     lambda unit: unit.foot and unit.foot.present and 0 < unit.foot.battery_mv < LOW_MV,
     "the foot unit's battery is low; charge it soon"),
    ("out_of_reach", WARN, signals.OUT_OF_REACH, 0,
     lambda unit: unit.walking and unit.controller.unreachable,
     "the foot falls short of its target; check the pads, or rest"),
    ("link_version", WARN, 0, 0, lambda unit: unit.foot and unit.foot.differs,
     "the two units' link versions differ; flash both"),
    ("not_stored", WARN, 0, 0, lambda unit: unit.keeper.failed,
     "the flash is full or worn, so nothing is kept"),
    ("rail_too_high", FINISH_STEP, signals.FAULT, 30, lambda unit: unit.gate.is_overcharged(),
     "the stage's supply is too high; do not use this unit"),
)
# fmt: on


def remedy(name: str) -> str:
    for row in FAULTS:
        if row[NAME] == name:
            return words(row[REMEDY])
    return ""


class Watch:
    """Tests a unit for each fault.

    `ending` names one that calls for a stop after this step. `light` is the most pressing one's, or 0.
    `bits` has one for each that is active.
    """

    def __init__(self) -> None:
        self.ending = ""
        self.light = self.bits = 0
        self._clear_ticks = [0] * len(FAULTS)  # when each test last failed

    def look(self, unit: "Any") -> None:
        self.ending = ""
        self.light = self.bits = index = 0
        while index < len(FAULTS):  # a `for` would outgrow the call frame
            row = FAULTS[index]
            if not (row[TEST] and row[TEST](unit)):
                self._clear_ticks[index] = unit.ticks
            elif row[RESPONSE] == WARN or unit.armed:
                self._note(index, unit.ticks)
            index += 1

    def _note(self, index: int, ticks: int) -> None:
        row = FAULTS[index]
        if ticks - self._clear_ticks[index] >= row[AFTER_TICKS]:
            self.bits |= 1 << index
            self.light = self.light or row[LIGHT]
            if row[RESPONSE] == FINISH_STEP:
                self.ending = self.ending or row[NAME]

    def active(self) -> "list[str]":
        return [row[NAME] for index, row in enumerate(FAULTS) if self.bits >> index & 1]
