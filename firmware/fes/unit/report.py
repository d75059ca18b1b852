"""What a shank unit's `status` says."""

from fes.unit import faults

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any


def status(unit: "Any") -> "Iterator[tuple[str, object]]":
    """A pair at a time, since all at once would be too much for one tick's slack."""
    prescription, foot = unit.prescription, unit.foot
    yield "mode", unit.settings.text("mode")
    yield "fitted", "yes" if prescription.is_fitted() else "no"
    yield "calibrated", "yes" if unit.controller else "no"
    yield "saved", "no" if prescription.unsaved or unit.keeper.owes_adjustment() else "yes"
    yield "lowered", ",".join(prescription.lowered()) or "none"
    yield "foot", unit.foot_state()
    yield "foot_battery_mv", foot.battery_mv if foot else 0
    yield "foot_loss_pct", foot.loss_pct if foot else 0
    yield "steps", unit.usage.steps
    yield "fault", unit.fault or "none"
    warnings = unit.watch.active()
    yield "warnings", ",".join(warnings) or "none"
    # No local holds the controller: a calibration may need its memory before this reply ends.
    yield "peak_pitch_deg", "%.1f" % (unit.controller.peak_pitch_cdeg / 100 if unit.controller else 0)
    yield (
        "landing_ankle_deg",
        "%.1f" % ((unit.controller.landing_ankle_cdeg + 5) // 10 / 10 if unit.controller else 0),
    )
    yield "target", "out_of_reach" if unit.controller and unit.controller.unreachable else "ok"
    yield "width_limit_us", unit.headroom.widest_us
    notes = [faults.remedy(name) for name in [unit.fault] + warnings if name]
    notes += [unit.message] + list(unit.memory.damage.values())
    yield "message", "; ".join([note for note in notes if note])
