"""The usage log: a row for each spell of stimulation, counted in RAM and written once disarmed."""

from fes.compat import const
from fes.errors import Refused
from fes.unit import faults

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fes.store.memory import Memory

COLUMNS = ("session", "activity", "duration_s", "steps", "pulses", "charge_uc", "fault")

_MAX_ROWS = const(100)


class Usage:
    def __init__(self, memory: "Memory") -> None:
        self._memory = memory
        self.begin("paused", 0)

    def begin(self, activity: str, ticks: int) -> None:
        self._activity = activity
        self._start_ticks = ticks
        self.steps = self._pulses = self._charge_uc = self._charge_nc = 0

    def count_pulse(self, charge_nc: int) -> None:
        """`charge_nc` is that of one phase."""
        self._pulses += 1
        charge_nc += self._charge_nc
        self._charge_uc += charge_nc // 1000
        self._charge_nc = charge_nc % 1000

    def end(self, ticks: int, fault: int) -> None:
        """Write the row. The first row of a full log sums all that no longer fit, as session 0."""
        rows = self.sessions
        row = [
            rows[-1][0] + 1 if rows else 1,
            self._activity,
            (ticks - self._start_ticks) // 100,
            self.steps,
            self._pulses,
            self._charge_uc,
            faults.NAMES[fault],
        ]
        rows.append(row)
        if len(rows) > _MAX_ROWS:
            rows[:2] = [[0, "earlier"] + [rows[0][i] + rows[1][i] for i in range(2, 6)] + [""]]
        self._memory.save("usage", rows)

    @property
    def sessions(self) -> "list[list]":
        if self._memory.store.locked:
            raise Refused("the log is read while paused; 'stop' first")
        return self._memory.load("usage", list) or []
