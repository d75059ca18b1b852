"""What a shank unit's `status` says."""

from fes.unit import faults

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


def status(unit: "Any") -> "list[tuple[str, object]]":
    prescription, controller, foot = unit.prescription, unit.controller, unit.foot
    warnings = unit.watch.active()
    notes = [faults.remedy(name) for name in [unit.fault] + warnings if name]
    notes += [unit.message] + list(unit.memory.damage.values())
    return [
        ("mode", unit.settings.text("mode")),
        ("fitted", "yes" if prescription.is_fitted() else "no"),
        ("calibrated", "yes" if controller else "no"),
        ("saved", "no" if prescription.unsaved or unit.keeper.owes_adjustment() else "yes"),
        ("lowered", ",".join(prescription.lowered()) or "none"),
        ("foot", unit.foot_state()),
        ("foot_battery_mv", foot.battery_mv if foot else 0),
        ("foot_loss_pct", foot.loss_pct if foot else 0),
        ("steps", unit.usage.steps),
        ("fault", unit.fault or "none"),
        ("warnings", ",".join(warnings) or "none"),
        ("peak_pitch_deg", "%.1f" % (controller.peak_pitch_cdeg / 100 if controller else 0)),
        ("target", "out_of_reach" if controller and controller.unreachable else "ok"),
        ("message", "; ".join([note for note in notes if note])),
    ]
