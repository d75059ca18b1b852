"""The parameters' current values, as attributes, and the rules for changing them."""

from fes.compat import const, paged
from fes.errors import Damaged, Refused
from fes.store.parameters import ACCESS, CLINICIAN, DECIMALS, DEFAULT, HIGH, LIMIT, LOW, NAME, TABLE, UNIT

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

# No default is right for these: the unit is unfitted until a clinician has set each.
FITTING = ("current_ma", "threshold_us", "tolerance_us")
# In each pair the first may not exceed the second.
_ORDERED = (("threshold_us", "tolerance_us"), ("intensity_min_pct", "intensity_pct"))
_NO_VALUE = const(-9999)
_CDEG_PER_PCT = const(15)  # about what a typical ankle loses with 1% of its effort


def find(name: str) -> "tuple[Any, ...]":
    for row in TABLE:
        if row[NAME] == name:
            return row
    raise Refused("no such parameter; 'get' lists them")


def to_text(row: "tuple[Any, ...]", value: int) -> str:
    if isinstance(row[UNIT], tuple):
        return row[UNIT][value]
    if value < 0:
        return "-" + to_text(row, -value)
    whole, part = divmod(value, 10 ** row[DECIMALS])
    if not part:
        return str(whole)
    return "%d.%s" % (whole, str(10 ** row[DECIMALS] + part)[1:].rstrip("0"))


def from_text(row: "tuple[Any, ...]", text: str) -> int:
    """The value that `text` spells, or one below every range."""
    if isinstance(row[UNIT], tuple):
        return row[UNIT].index(text) if text in row[UNIT] else _NO_VALUE
    sign = text[:1] if row[LOW] < 0 and text[:1] in "+-" else ""
    whole, _, part = text[len(sign) :].replace(",", ".").partition(".")
    digits = whole + part
    if not 0 < len(digits) < 9 or any(c not in "0123456789" for c in digits):
        return _NO_VALUE
    # "1,000" may be one or a thousand.
    if len(part) == 3 and whole.strip("0") and row[DECIMALS] < 3:
        return _NO_VALUE
    part = part.rstrip("0")
    if len(part) > row[DECIMALS]:
        return _NO_VALUE
    return int(sign + "0" + whole + part) * 10 ** (row[DECIMALS] - len(part))


class Settings:
    """One integer attribute for each row of the table, such as `tolerance_us`."""

    def __init__(self) -> None:
        self.unset: "list[str]" = list(FITTING)
        for row in TABLE:
            setattr(self, row[NAME], row[DEFAULT])

    if TYPE_CHECKING:

        def __getattr__(self, name: str) -> int: ...

        def __setattr__(self, name: str, value: Any) -> None: ...

    def ceiling_us(self) -> int:
        """The widest pulse in use: tolerance, less what the wearer has turned down."""
        return self.threshold_us + (self.tolerance_us - self.threshold_us) * self.intensity_pct // 100

    def aims_at_ankle(self) -> bool:
        """Mode `paper` follows toe pitch, whatever `aim` says."""
        return self.aim == 1 and self.text("mode") != "paper"

    def aim_cdeg(self) -> int:
        """The angle to steer for. It falls with the intensity, or the closed loop would undo a turn down."""
        target = self.target_ankle_deg if self.aims_at_ankle() else self.target_pitch_deg
        return target * 10 - (100 - self.intensity_pct) * _CDEG_PER_PCT

    def but(self, values: "dict[str, int]") -> "Settings":
        """A copy, with these values in place of its own."""
        copy = Settings()
        copy.unset = self.unset[:]
        for row in TABLE:
            setattr(copy, row[NAME], values.get(row[NAME], getattr(self, row[NAME])))
        return copy

    def text(self, name: str) -> str:
        return to_text(find(name), getattr(self, name))

    def limits(self, row: "tuple[Any, ...]") -> "tuple[int, int]":
        """The row's range, narrowed by the parameters that it must agree with."""
        low, high = row[LOW], row[HIGH]
        for lesser, greater in _ORDERED:
            if row[NAME] == lesser:
                high = getattr(self, greater)
            elif row[NAME] == greater:
                low = getattr(self, lesser)
        return low, high

    def change(
        self, name: str, text: str, clinician: bool = True, paused: bool = True, most: int = 0
    ) -> None:
        """Anyone may raise a limit as far as `most`."""
        row = find(name)
        value = from_text(row, text)
        low, high = self.limits(row)
        if not low <= value <= high:
            raise Refused(name + " must be " + _allowed(row, low, high))
        most = max(most, getattr(self, name))
        if row[ACCESS] == CLINICIAN or (row[ACCESS] == LIMIT and value > most):
            action = "raising %s above %d" % (name, most) if row[ACCESS] == LIMIT else "changing " + name
            if not clinician:
                raise Refused(action + " needs the clinician's role; use USB or the PIN")
            if not paused:
                raise Refused(action + " needs a paused unit; 'stop' first")
        setattr(self, name, value)
        if clinician and name in self.unset:
            self.unset.remove(name)

    @paged
    def to_dict(self) -> "dict[str, str]":
        """Values as a user writes them, so that a stored one outlives a change of scale."""
        return {row[NAME]: self.text(row[NAME]) for row in TABLE if row[NAME] not in self.unset}

    @staticmethod
    @paged
    def from_dict(values: "dict[str, str]") -> "Settings":
        settings = Settings()
        for row in TABLE:
            name = row[NAME]
            if name in values:
                value = from_text(row, str(values[name]))
                if not row[LOW] <= value <= row[HIGH]:
                    raise Damaged(name + " must be " + _allowed(row, row[LOW], row[HIGH]))
                setattr(settings, name, value)
        settings.unset = [name for name in FITTING if name not in values]
        for lesser, greater in _ORDERED:
            if getattr(settings, lesser) > getattr(settings, greater):
                raise Damaged(lesser + " must not exceed " + greater)
        return settings


def _allowed(row: "tuple[Any, ...]", low: int, high: int) -> str:
    if isinstance(row[UNIT], tuple):
        return "one of " + ", ".join(row[UNIT])
    text = ("%s..%s %s" % (to_text(row, low), to_text(row, high), row[UNIT])).rstrip()
    text += " in steps of " + to_text(row, 1)
    for lesser, greater in _ORDERED:
        if row[NAME] in (lesser, greater):
            text += ", as %s may not exceed %s" % (lesser, greater)
    return text
