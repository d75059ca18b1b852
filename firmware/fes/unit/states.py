"""Every state of a shank unit, declared once. The names are public: `status`, the trace and the log."""

from fes import safety
from fes.compat import const
from fes.panel import signals

# Columns of a row.
PURPOSE = const(0)  # what the gate is armed for; None where it is disarmed
LIGHT = const(1)
SHOWS_WARNINGS = const(2)  # whether a warning's light takes the place of this one
BUSY = const(3)  # a busy state is left only for paused or fault

# fmt: off
STATES: "dict[str, tuple]" = {
    "paused":      (None,          signals.PAUSED,      True,  False),
    "fault":       (None,          signals.FAULT,       False, False),
    "calibrating": (None,          signals.CALIBRATING, False, True),
    "walking":     (safety.WALK,   signals.WALKING,     True,  True),
    "testing":     (safety.SEATED, signals.SEATED,      True,  True),
    "exercising":  (safety.SEATED, signals.SEATED,      True,  True),
}
# fmt: on
