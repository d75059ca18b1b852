"""The clinician prescribes, and the wearer adjusts within that.

`settings` are the values in force. A clinician's changes are a trial until they save them. The wearer's are
an adjustment: a record of its own, which can never raise a limit.
"""

from fes.compat import const, paged
from fes.errors import Refused
from fes.store.parameters import ACCESS, CLINICIAN, LIMIT, NAME, TABLE, WEARER
from fes.store.settings import Settings, find, from_text

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fes.store.memory import Memory

_INTENSITY_STEP_PCT = const(10)


class Prescription:
    def __init__(self, memory: "Memory") -> None:
        self._memory = memory
        self.revert()

    @paged
    def revert(self) -> None:
        """Back to the saved prescription, as the wearer has adjusted it."""
        self._adjustment: "dict[str, str]" = self._memory.load("adjustment", dict) or {}
        self._take(self._memory.settings())
        self._saved = dict(self._limits)
        self.unsaved = False
        for row in TABLE:
            name = row[NAME]
            value = from_text(row, str(self._adjustment.get(name))) if row[ACCESS] != CLINICIAN else -1
            if value >= 0:
                low, high = self.settings.limits(row)
                setattr(self.settings, name, max(low, min(value, self._limits.get(name, high))))

    @paged
    def defaults(self) -> None:
        self._take(Settings())
        self.unsaved = True

    @paged
    def _take(self, settings: Settings) -> None:
        self.settings = settings
        # How far up the wearer may go, and what a clinician's `save` would make of that.
        self._limits = {row[NAME]: getattr(settings, row[NAME]) for row in TABLE if row[ACCESS] == LIMIT}
        self._to_save = dict(self._limits)

    def change(self, name: str, text: str, clinician: bool, paused: bool) -> bool:
        """True if the adjustment has changed. While stimulating, a clinician too only adjusts a limit."""
        self.settings.change(name, text, clinician, paused, self._limits.get(name, 0))
        access = find(name)[ACCESS]
        if clinician and access != WEARER:
            self.unsaved = True
            if access == LIMIT:
                self._to_save[name] = getattr(self.settings, name)
                if paused:
                    self._limits[name] = self._to_save[name]
            if paused:
                return False
        return self._keep(name)

    def _keep(self, name: str) -> bool:
        value = getattr(self.settings, name)
        # Above the saved limit it is part of a clinician's trial, which must not outlive a power cycle.
        if value > self._saved.get(name, value) or name in self.settings.unset:
            return False
        before, self._adjustment[name] = self._adjustment.get(name), self.settings.text(name)
        return before != self._adjustment[name]

    @paged
    def keep_lowered(self) -> bool:
        """Take a limit that a clinician has lowered, but not saved, for an adjustment."""
        lowered = [name for name in self._saved if getattr(self.settings, name) < self._saved[name]]
        return any([self._keep(name) for name in lowered])

    def is_fitted(self) -> bool:
        return not self.settings.unset and self._limits["current_ma"] > 0

    def lowered(self) -> "list[str]":
        return sorted([name for name in self._limits if getattr(self.settings, name) < self._limits[name]])

    def next_intensity_pct(self, direction: int) -> int:
        now_pct = self.settings.intensity_pct
        low_pct, high_pct = self.settings.limits(find("intensity_pct"))
        next_pct = max(low_pct, min(high_pct, now_pct + direction * _INTENSITY_STEP_PCT))
        if next_pct == now_pct:
            raise Refused("the intensity is at its %s" % ("highest" if direction > 0 else "lowest"))
        return next_pct

    def prescribed(self) -> Settings:
        """The values in force, but with the clinician's limits."""
        return self.settings.but(self._limits)

    @paged
    def save(self) -> None:
        """A limit that only the wearer has lowered stays as it was prescribed, and lowered."""
        to_save = {name: max(value, getattr(self.settings, name)) for name, value in self._to_save.items()}
        self._memory.save("settings", self.settings.but(to_save).to_dict())
        self._saved, self._limits, self._to_save = to_save, dict(to_save), dict(to_save)
        self._adjustment = {name: self.settings.text(name) for name in self.lowered()}
        self.unsaved = False

    def write_adjustment(self) -> None:
        self._memory.save("adjustment", self._adjustment)
