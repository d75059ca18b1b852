"""How the shank unit meets its wearer: what each gesture does, and what its light and status say."""

from fes.compat import const
from fes.errors import Refused
from fes.gait.pitch import MOVED, VALID
from fes.panel import signals
from fes.panel.button import HOLD, HOLD_REACHED, LONG_HOLD, PRESS
from fes.unit import faults
from fes.unit.base import BATTERY_LOW_MV

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fes.unit.shank import Shank

_PAIRING_TICKS = const(6000)
_FOOT_LOST_TICKS = const(100)
_INTENSITY_STEP_PCT = const(10)


def obey(unit: "Shank", gesture: int) -> None:
    try:
        if gesture == PRESS:
            if unit.state != "paused":
                unit.stop()
                unit.button.swallow()
        elif gesture == HOLD_REACHED:
            unit.signals.sound = signals.TICK
        elif gesture == HOLD:
            unit.calibrate()
        elif gesture == LONG_HOLD:
            unit.pairing_ticks = _PAIRING_TICKS
        elif gesture == 1:
            unit.start()
        elif gesture == 2:
            unit.test_burst()
        elif gesture == 3:
            _step_intensity(unit)
        elif gesture == 4:
            unit.exercise()
    except Refused as error:
        decline(unit, error)


def decline(unit: "Shank", error: Refused) -> None:
    unit.message = str(error)
    unit.signals.sound = signals.REFUSED


def _step_intensity(unit: "Shank") -> None:
    """One step up; from the top, round to the lowest that the clinician allows."""
    settings, was_saved = unit.settings, not unit.unsaved
    next_pct = min(100, settings.intensity_pct + _INTENSITY_STEP_PCT)
    if next_pct == settings.intensity_pct:
        next_pct = settings.intensity_min_pct
    unit.change("intensity_pct", str(next_pct), False)
    unit.signals.sound = signals.DONE if next_pct == 100 else signals.TICK
    # A clinician's unsaved trial must not be saved along with it.
    if was_saved:
        unit.save()


def _foot_state(unit: "Shank") -> str:
    foot = unit.foot
    if not (foot and unit.settings.foot_sensor):
        return "none"
    if not foot.present:
        return "none" if unit.alone else "lost"
    unit.alone = False
    return "turned" if foot.flags & MOVED else "ok" if foot.flags & VALID else "uncalibrated"


def light(unit: "Shank") -> int:
    """The pattern for the most pressing news. Call it every tenth of a second."""
    state, foot = unit.state, unit.foot
    if state == "fault":
        return signals.FAULT
    if state == "calibrating":
        return signals.CALIBRATING
    if unit.pairing_ticks > 0 and not unit.armed:
        return signals.PAIRING
    if unit.battery_low:
        return signals.BATTERY_LOW
    if state == "walking":
        unit.foot_lost_ticks = 0 if _foot_state(unit) in ("ok", "none") else unit.foot_lost_ticks + 10
        if unit.foot_lost_ticks > _FOOT_LOST_TICKS:
            return signals.FOOT_LOST
    if foot and foot.present and 0 < foot.battery_mv < BATTERY_LOW_MV:
        return signals.BATTERY_LOW
    if state != "walking":
        return signals.SEATED if unit.armed else signals.PAUSED
    return signals.OUT_OF_REACH if unit.controller and unit.controller.unreachable else signals.WALKING


def status(unit: "Shank") -> "list[tuple[str, object]]":
    settings, controller = unit.settings, unit.controller
    notes = [faults.REMEDIES[unit.fault], unit.message] + list(unit.memory.damage.values())
    return [
        ("mode", settings.text("mode")),
        ("fitted", "no" if settings.unset or not settings.current_ma else "yes"),
        ("calibrated", "yes" if controller else "no"),
        ("saved", "no" if unit.unsaved else "yes"),
        ("foot", _foot_state(unit)),
        ("foot_battery_mv", unit.foot.battery_mv if unit.foot else 0),
        ("steps", unit.usage.steps),
        ("fault", faults.NAMES[unit.fault] or "none"),
        ("peak_pitch_deg", "%.1f" % (controller.peak_pitch_cdeg / 100 if controller else 0)),
        ("target", "out_of_reach" if controller and controller.unreachable else "ok"),
        ("message", "; ".join([note for note in notes if note])),
    ]
