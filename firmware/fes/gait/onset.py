"""The signs that a leg which has stood is about to swing. docs/sensing.md explains each."""

from fes.compat import const
from fes.gait.stance import WOBBLE
from fes.gait.units import CM_S, DEG, DPS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fes.gait.habits import Habits
    from fes.gait.motion import Motion
    from fes.gait.stance import Stance

# The signs.
HEEL_OFF = const(1)
MOVING_OFF = const(2)
TRAILING = const(3)
KNEE_LEADS = const(4)
STIFF_LEG = const(5)
SLOWED = const(6)

_LEAD_TICKS = const(15)  # how long before the swing to lift, at the present rate; the muscle needs it
_SLOWED_TICKS = const(40)  # the same for an overdue step, whose rate has only begun to climb
_PUSHING_OFF = -30 * DPS
_REVERSING = 2 * DPS  # in a tick
_GENTLE = DPS * 3 // 4
_REVERSED = 5 * DPS
_JOLT = 35 * DPS  # in a tick: no muscle does that to a resting leg
_JOLT_TICKS = const(10)
_JUST_STOOD_LOOKS = const(10)
_AHEAD = 5 * DEG
_BEHIND = -10 * DEG
_SLANTED = -16 * DEG  # a leg on a pedal rests further back than this; a standing one seldom does
_SWEEP_A_SPEED = const(65)  # a first step travels at 1 cm/s for each 8.5 deg of the usual sweep
_SOME_SPEED = 5 * CM_S
_STEP_SPEED = 12 * CM_S
_SURE_SPEED = 70 * CM_S


def _is_reversing(motion: "Motion") -> bool:
    """The rate climbs steeply out of its trough; a slow leg's climbs gently, and is believed past zero."""
    return motion.rising > (_REVERSING if motion.rate < _REVERSED else _GENTLE)


class Onset:
    """Each method takes one tick, and returns the sign that it shows, or 0."""

    def __init__(self, motion: "Motion", stance: "Stance", habits: "Habits") -> None:
        self._motion = motion
        self._stance = stance
        self._habits = habits
        self.trough = self.lead = self._jolted_ticks = 0  # the lowest rate of late, and the speed at it

    def in_a_walk(self, stance_ticks: int) -> int:
        """The leg has stood and a step is expected, so one sign is enough."""
        motion, habits = self._motion, self._habits
        if motion.tilt > _AHEAD:
            return 0
        if motion.rate < _PUSHING_OFF and motion.tilt + _LEAD_TICKS * motion.rate < habits.rearmost:
            return HEEL_OFF
        # Before it is due, a shorter step looks like the end of the landing.
        due_ticks = habits.stride_ticks - habits.swing_ticks
        if stance_ticks * 8 <= due_ticks * 7:
            return 0
        # A wearer who has slowed neither reaches the usual tilt nor reverses as steeply.
        if due_ticks * 9 < stance_ticks * 8 < due_ticks * 16 and motion.tilt * 8 < habits.rearmost * 3:
            if -_SLOWED_TICKS * motion.rising < motion.rate < -_REVERSED:
                return SLOWED
        if _is_reversing(motion):
            if motion.travel() > _SOME_SPEED and motion.rate + _LEAD_TICKS * motion.rising > 0:
                return MOVING_OFF
            if motion.tilt * 8 < habits.rearmost * 5:
                return TRAILING
        return 0

    def from_rest(self) -> int:
        """A step must prove itself: the whole shank travels, as in no knee bend or seated swing."""
        motion, stance = self._motion, self._stance
        self._follow_trough(motion, stance)
        if not stance.stood or motion.tilt > _AHEAD:
            return 0
        if _is_reversing(motion) and (stance.upright > _SLANTED or motion.travel() > _SURE_SPEED):
            if self.lead > _SOME_SPEED and motion.travel() > self._habits.sweep // _SWEEP_A_SPEED:
                return KNEE_LEADS
            if motion.rate > 0 and motion.travel() > _STEP_SPEED and motion.tilt < _BEHIND:
                if stance.looks < _JUST_STOOD_LOOKS:
                    return STIFF_LEG
        return 0

    def _follow_trough(self, motion: "Motion", stance: "Stance") -> None:
        if motion.rate < self.trough:
            self.trough = motion.rate
            self.lead = motion.speed
        elif stance.support or stance.swept > WOBBLE:
            self.trough = self.lead = 0
        if stance.support and not -_JOLT < motion.rising < _JOLT:
            self._jolted_ticks = _JOLT_TICKS
        if self._jolted_ticks:
            self._jolted_ticks -= 1
            stance.stood = False
