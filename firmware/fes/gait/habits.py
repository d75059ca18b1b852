"""How this leg has been stepping of late, which scales what is expected of its next step."""

from fes.compat import const
from fes.gait.units import DEG

_MOST_STANDS = const(4)
_MOST_SWEEP = 90 * DEG


class Habits:
    """`sweep` is a swing's angle and `rearmost` the tilt at its start. `swing_ticks` is the lift's.

    `standing` is the tilt in quiet standing.
    """

    def __init__(self, swing: list, standing_cdeg: int = 0) -> None:
        sweep_cdeg, self.swing_ticks, self.stride_ticks = swing
        self.sweep = sweep_cdeg * DEG // 100
        self.rearmost = -self.sweep * 5 >> 3
        self.standing = standing_cdeg * DEG // 100
        self.stands = 0

    def learn_standing(self, tilt: int) -> None:
        """The first is believed whole, as the strap may sit otherwise today. Later ones are averaged."""
        self.stands += self.stands < _MOST_STANDS
        self.standing += (tilt - self.standing) // self.stands

    def learn_size(self, sweep: int, rearmost: int) -> None:
        """A larger step is believed sooner than a smaller, after which a usual one would be lifted early."""
        sweep = min(sweep, _MOST_SWEEP) - self.sweep
        self.sweep += sweep >> (2 if sweep > 0 else 3 if 2 * sweep > -self.sweep else 4)
        self.rearmost += (rearmost - self.rearmost) >> (0 if rearmost < self.rearmost else 3)

    def learn_time(self, stance_ticks: int, swing_ticks: int) -> None:
        """`stance_ticks` is 0 for a first step."""
        self.swing_ticks += (swing_ticks - self.swing_ticks) >> 1
        if stance_ticks:
            self.stride_ticks += (stance_ticks + swing_ticks - self.stride_ticks) >> 2
