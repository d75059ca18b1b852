"""Every parameter, declared once. Validation, storage, the console and its manual derive from this table."""

from fes.compat import const

# Who may change a parameter.
WEARER = const(0)  # any paired client, at any time
LIMIT = const(1)  # anyone, up to the prescribed value; beyond that as CLINICIAN
CLINICIAN = const(2)  # the clinician's role, on a paused unit

MODES = ("adaptive", "paper", "open", "trapezoid")
AIMS = ("pitch", "ankle")
SWITCH = ("off", "on")
LEGS = ("unset", "left", "right")

# Columns of a row. A number is held as an integer: its value times 10 ** decimals.
# A choice has its words in place of a unit, and is held as an index into them.
NAME = const(0)
UNIT = const(1)
DECIMALS = const(2)
LOW = const(3)
HIGH = const(4)
DEFAULT = const(5)
ACCESS = const(6)
HELP = const(7)

# fmt: off
TABLE: "tuple[tuple, ...]" = (
    ("mode", MODES, 0, 0, 3, 0, CLINICIAN, "Control method"),
    ("current_ma", "mA", 0, 0, 50, 0, LIMIT, "Pulse current; 0 until fitted"),
    ("frequency_hz", "Hz", 0, 10, 50, 20, CLINICIAN, "Pulse rate"),
    ("threshold_us", "us", 0, 20, 400, 80, CLINICIAN, "Width of the first contraction"),
    ("tolerance_us", "us", 0, 20, 400, 200, LIMIT, "Widest pulse the wearer accepts"),
    ("aim", AIMS, 0, 0, 1, 0, CLINICIAN, "Adaptive mode: which target it follows"),
    ("target_ankle_deg", "deg", 1, -150, 150, 0, CLINICIAN, "Ankle angle to hold in swing; 0 is standing"),
    ("target_pitch_deg", "deg", 1, 0, 350, 200, CLINICIAN, "Toe pitch to reach at heel strike"),
    ("intensity_pct", "%", 0, 10, 100, 100, WEARER, "Share of the range in use; lowers the aim"),
    ("intensity_min_pct", "%", 0, 10, 100, 60, CLINICIAN, "Lowest intensity the wearer may pick"),
    ("ramp_ms", "ms", 0, 0, 500, 100, CLINICIAN, "Rise time of a burst"),
    ("extension_ms", "ms", 0, 0, 250, 150, CLINICIAN, "Stimulation past heel strike"),
    ("max_burst_ms", "ms", 0, 500, 3000, 2000, CLINICIAN, "Longest burst in one step"),
    ("trapezoid_pct", "%", 0, 0, 100, 80, CLINICIAN, "Plateau of trapezoid mode"),
    ("alpha", "", 2, 0, 100, 30, CLINICIAN, "Paper mode: weight of the feedback"),
    ("kp", "1/deg", 3, 0, 1000, 300, CLINICIAN, "Paper mode: proportional gain"),
    ("ki", "1/deg/s", 3, 0, 5000, 2000, CLINICIAN, "Paper mode: integral gain"),
    ("kd", "s/deg", 4, 0, 1000, 200, CLINICIAN, "Paper mode: derivative gain"),
    ("foot_sensor", SWITCH, 0, 0, 1, 1, CLINICIAN, "Off walks on the shank sensor alone"),
    ("exercise_on_s", "s", 0, 1, 10, 4, CLINICIAN, "Exercise: contraction time"),
    ("exercise_off_s", "s", 0, 2, 60, 8, CLINICIAN, "Exercise: rest time"),
    ("exercise_min", "min", 0, 0, 30, 10, CLINICIAN, "Exercise: duration; 0 forbids it"),
    ("sleep_min", "min", 0, 1, 240, 20, WEARER, "Idle time before the unit sleeps"),
    ("leg", LEGS, 0, 0, 2, 0, CLINICIAN, "Which leg it is on; tells rolling in from out"),
)
# fmt: on
