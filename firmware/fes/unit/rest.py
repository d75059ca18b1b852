"""Judges when a started wearer is at rest, so that a write to flash can cost no step."""

from fes.compat import const
from fes.store.keeper import ADJUSTMENT, LEARNING, LOG

_STILL_DPS16 = const(96)  # 6 deg/s: a first step passes this well before it needs a pulse
_STILL_TICKS = const(100)
_LONG_TICKS = const(500)
_REFRESH_TICKS = const(30000)  # the most that a power-off takes from a spell's duration


class Rest:
    def __init__(self) -> None:
        self._still_ticks = self.written_ticks = self._rest_ticks = 0

    def allows(self, rate_dps16: int, rest_ticks: int) -> int:
        """Which of the keeper's debts may be paid now. `rest_ticks` counts from the last step."""
        still = rest_ticks > self._rest_ticks and -_STILL_DPS16 < rate_dps16 < _STILL_DPS16
        self._still_ticks = self._still_ticks + 1 if still else 0
        self._rest_ticks = rest_ticks
        if self._still_ticks < _STILL_TICKS:
            return 0
        # An adjustment goes soonest, since losing it brings back a current that was too much.
        return ADJUSTMENT if rest_ticks < _LONG_TICKS else ADJUSTMENT | LOG | LEARNING

    def used(self) -> None:
        """After a stall, stillness must be seen again."""
        self._still_ticks = min(self._still_ticks, _STILL_TICKS // 2)

    def is_overdue(self, ticks: int) -> bool:
        return ticks - self.written_ticks > _REFRESH_TICKS
