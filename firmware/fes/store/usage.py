"""The usage log: a row for each spell of stimulation, counted in RAM.

The row under way is written to a small record of its own, since a rest has no time for the whole log.
"""

from fes.compat import const
from fes.errors import Refused

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fes.store.memory import Memory

COLUMNS = ("session", "activity", "duration_s", "steps", "pulses", "charge_uc", "fault")

_MAX_ROWS = const(100)
_MAX_UNWRITTEN = const(10)


def _checked(row: list) -> list:
    if len(row) != len(COLUMNS) or not all([isinstance(row[i], int) for i in (0, 2, 3, 4, 5)]):
        raise ValueError("a row is damaged")
    return row


def _shorten(rows: list, count: int) -> None:
    """The first row comes to sum all that no longer fit, as session 0."""
    while len(rows) > count:
        rows[:2] = [[0, "earlier"] + [rows[0][i] + rows[1][i] for i in range(2, 6)] + [""]]


class Usage:
    def __init__(self, memory: "Memory") -> None:
        self._memory = memory
        rows = self._stored()
        self._session = rows[-1][0] if rows else 0
        self.unwritten: "list[list]" = []
        # A spell that the log lacks was ended by a loss of power.
        cut = memory.load("spell", _checked)
        if cut and cut[0] > self._session:
            self._session = cut[0]
            self.unwritten.append(cut)
        self.begin("", 0)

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

    def _row(self, ticks: int, fault: str) -> list:
        duration_s = (ticks - self._start_ticks) // 100
        return [
            self._session + 1,
            self._activity,
            duration_s,
            self.steps,
            self._pulses,
            self._charge_uc,
            fault,
        ]

    def end(self, ticks: int, fault: str) -> None:
        self.unwritten.append(self._row(ticks, fault))
        _shorten(self.unwritten, _MAX_UNWRITTEN)
        self._session += 1
        self._activity = ""

    def write(self, ticks: int) -> None:
        if self._activity:
            self._memory.save("spell", self._row(ticks, ""))
        elif self.unwritten:
            self._memory.save("usage", self.sessions)
            self.unwritten = []

    def _stored(self) -> "list[list]":
        return self._memory.load("usage", lambda rows: list(map(_checked, rows))) or []

    @property
    def sessions(self) -> "list[list]":
        if self._memory.store.locked:
            raise Refused("the log is read while paused; 'stop' first")
        rows = self._stored() + self.unwritten
        _shorten(rows, _MAX_ROWS)
        return rows
