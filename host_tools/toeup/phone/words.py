"""Each state and fault as a wearer is told it: what is so, and what to do."""

_PADS = "Stand still. Check the pads and the lead, then start again."
_SERVICE = "Stand still. Take the unit off, and have it checked."

WORDS = {
    "offline": ("Not connected", "Switch the unit on, and tap Connect. It also works without this page."),
    "connecting": ("Connecting", "If the phone asks for a passkey, enter the unit's."),
    "unfitted": ("Not fitted yet", "A clinician must fit this unit before it can stimulate."),
    "uncalibrated": ("Not calibrated", "Open More, and tap Calibrate."),
    "now_walk": ("Now walk", "About ten steps, with support. There is no stimulation."),
    # States.
    "paused": ("Paused", "There is no stimulation. Tap Start walking before you set off."),
    "walking": ("Ready to walk", "It lifts your foot at each step. You can stand or sit without pausing."),
    "calibrating": ("Stand still", "Walk when the unit beeps. There is no stimulation."),
    "testing": ("Test burst", "Stay seated, and let the foot hang."),
    "exercising": ("Exercising", "Stay seated. It ends by itself, or when you move your leg."),
    # Faults and warnings.
    "electrode_open": ("a pad is loose", _PADS),
    "electrode_short": ("the pads are touching", _PADS),
    "wrong_current": ("the current is wrong", _SERVICE),
    "crash": ("the unit restarted", "Stand still, then start again. Tell your clinician."),
    "shank_imu": ("the leg sensor is silent", _SERVICE),
    "battery_flat": ("the battery is flat", "Stand still. Take the unit off, and charge it."),
    "strap_turned": ("the strap has turned", "Take the next steps with care, then check the pads."),
    "battery_low": ("the leg battery is low", "Charge it soon."),
    "low_headroom": ("the pads are dry or loose", "Press them on, or renew them."),
    "no_feedback": ("the foot sensor is lost", "Steps are still helped. Wake it, or put it on."),
    "foot_battery_low": ("the foot battery is low", "Charge it soon."),
    "out_of_reach": ("the foot is not lifting enough", "Rest, or check the pads."),
    "link_version": ("the two units do not match", "Ask for both to be updated."),
    "not_stored": ("the unit cannot save", "Ask for it to be checked."),
    "rail_too_high": ("the unit has a fault", _SERVICE),
}
