"""What a unit keeps through a power cycle: settings, calibration and learning, each checked as it loads."""

from fes.errors import Damaged
from fes.gait.mounting import Mounting
from fes.store.settings import Settings

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any, Callable, Protocol

    class Store(Protocol):
        locked: bool

        def load(self, kind: str) -> Any: ...

        def save(self, kind: str, value: Any) -> None: ...


class Memory:
    def __init__(self, store: "Store") -> None:
        self.store = store
        self.damage: "dict[str, str]" = {}  # by record, until it is saved again

    def load(self, kind: str, parse: "Callable[[Any], Any]") -> "Any":
        """`parse` of the stored value; None if there is none, or if it cannot be trusted."""
        try:
            value = self.store.load(kind)
            return None if value is None else parse(value)
        except (Damaged, KeyError, TypeError, ValueError, IndexError) as error:
            self.damage[kind] = "%s: %s" % (kind, error)
            return None

    def save(self, kind: str, value: "Any") -> None:
        self.store.save(kind, value)
        self.damage.pop(kind, None)

    def settings(self) -> Settings:
        return self.load("settings", Settings.from_dict) or Settings()

    def mounting(self, segment: str) -> "Mounting | None":
        return self.load("calibration", lambda both: both.get(segment) and Mounting.from_dict(both[segment]))

    def calibration(self) -> dict:
        return self.load("calibration", dict) or {}

    def amend_calibration(self, entries: dict) -> None:
        calibration = self.calibration()
        calibration.update(entries)
        self.save("calibration", calibration)
