"""Writing a unit's profile without losing another wearer's."""

import itertools
import shutil
import sys
from pathlib import Path

from fes.store.settings import FITTING
from toeup.client.asking import read_line
from toeup.client.profile import profile_text, read_label, read_profile
from toeup.client.unit import Unit
from toeup.errors import ToeupError
from toeup.files.notes import note, printable, quote
from toeup.files.output import whole
from toeup.label import Label, today


def prescription(unit: Unit) -> dict[str, str]:
    status = unit.values("status")
    if status.get("fitted") != "yes":
        raise ToeupError("this unit holds no fitting to export; run `toeup fit` on the shank unit")
    # An earlier release has no adjustments, and so no such command.
    return unit.values("prescribed" if "lowered" in status else "get")


def _doubt(earlier: Label, values_before: dict[str, str], label: Label, values: dict[str, str]) -> str:
    """Why the earlier file may be someone else's."""
    whose = f"the profile of {quote(earlier.wearer)}" if earlier.wearer else "a profile"
    if earlier.leg and label.leg and earlier.leg != label.leg:
        return f"holds {whose} for the {earlier.leg} leg, not the {label.leg}"
    if earlier.wearer and label.wearer:
        return "" if earlier.wearer.casefold() == label.wearer.casefold() else f"holds {whose}"
    if all(values_before[name] == values[name] for name in FITTING):
        return ""
    current_ma, threshold_us, tolerance_us = (values_before[name] for name in FITTING)
    return f"holds {whose} with another fitting ({current_ma} mA, {threshold_us} to {tolerance_us} us)"


def _clear_the_way(path: Path, doubt: str, is_named: bool) -> None:
    if sys.stdin.isatty():
        if read_line(printable(f"{path} {doubt}. Replace it? [y/N] ")) not in ("y", "yes"):
            raise ToeupError(f"{path} is unchanged; export under another name")
    elif is_named:
        remedy = "export under another name, give the same --wearer if it is the same one, or add --force"
        raise ToeupError(f"{path} {doubt}; {remedy}")
    else:
        # Scripts have always been able to export over a file that names nobody.
        names = (path.with_stem(f"{path.stem}.earlier{number or ''}") for number in itertools.count())
        kept = shutil.copy2(path, next(name for name in names if not name.exists()))
        note(f"{path} {doubt}, perhaps another wearer's; it is kept as {kept}")


def export(path: Path, values: dict[str, str], label: Label, force: bool) -> Label:
    """Returns the label written."""
    label = label.over(Label.of(values)).over(today())
    if path.is_file() and path.stat().st_size and not force:
        try:
            earlier = read_label(path)
            doubt = _doubt(earlier, read_profile(path), label, values)
        except ToeupError:
            earlier, doubt = Label(), "is not a profile that can be read"
        if doubt:
            _clear_the_way(path, doubt, bool(earlier.wearer))
        else:
            label = label.over(earlier)
    with whole(path) as file:
        file.write(profile_text(values, label, path.suffix.lower() == ".json"))
    return label
