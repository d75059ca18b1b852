"""Why stimulation was stopped. The names are stored in the usage log."""

from fes.compat import const

SHANK_IMU = const(1)
ELECTRODE_OPEN = const(2)
ELECTRODE_SHORT = const(3)
WRONG_CURRENT = const(4)
BATTERY_FLAT = const(5)
STRAP_TURNED = const(6)
CRASH = const(7)

NAMES = (
    "",
    "shank_imu",
    "electrode_open",
    "electrode_short",
    "wrong_current",
    "battery_flat",
    "strap_turned",
    "crash",
)
REMEDIES = (
    "",
    "the shank sensor gives no data; check its wires",
    "an electrode is loose; check pads and lead",
    "the electrodes are shorted; check pads and lead",
    "the current is wrong; test the unit on a dummy load",
    "the battery is flat; charge it",
    "the shank strap has turned; calibrate again",
    "the firmware restarted; if it recurs, read the error over USB",
)
