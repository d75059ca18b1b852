"""The step machine: from the stages' evidence to the time in which the foot must be lifted."""

from fes.compat import const
from fes.gait.axes import Axes
from fes.gait.events import HEEL_STRIKE, MID_SWING, SWING_START
from fes.gait.habits import Habits
from fes.gait.motion import FREE, LEVER, PLANTED, Motion
from fes.gait.onset import Onset
from fes.gait.stance import FORWARD, Stance
from fes.gait.units import CM_S, DEG, DPS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

    from fes.gait.mounting import Mounting

# States. The foot is lifted from PUSH_OFF on.
RESTING = const(0)  # no step is expected
STANCE = const(1)  # between two steps of a walk
PUSH_OFF = const(2)  # lifted, but yet to swing
SWING = const(3)
HOVER = const(4)  # the swing has stopped, but the foot may not have landed

_OVERDUE_TICKS = const(60)  # past a whole stride on the ground, the walk is over
_HALTED_TICKS = const(25)
_PUSH_OFF_TICKS = const(53)
_HOVER_TICKS = const(18)
_STUMBLE_TICKS = const(35)
_LONGEST_TICKS = const(170)
_HALTED = 3 * DPS
_STALLED = 5 * DPS
_PLUNGING = -19 * DPS  # more than a leg draws back in the air
_LEAST_SWEEP = 8 * DEG
_CAUGHT = -13 * DEG  # a swing that stops behind this has tripped
_GROUNDED = -2 * CM_S  # at the ankle


class StepDetector:
    """`lift` is true from heel-off until heel strike or a false start; `sign` says why it began.

    `update(sample)` takes a tick, and returns the event decided. `irregular` says, from each heel strike,
    that the step is no guide to the next.
    """

    def __init__(self, mounting: "Mounting") -> None:
        self.axes = Axes(mounting, False)
        self.habits = Habits(mounting.swing, mounting.standing_cdeg or 0)
        self.motion = Motion(self.axes, mounting.bias)
        self.stance = Stance(self.motion)
        self._onset = Onset(self.motion, self.stance, self.habits)
        self.irregular = self.calm = self._peaked = False
        self.sign = self._ticks = self._stance_ticks = self._waited_ticks = self._sweep = self._rearmost = 0
        self.sample = [0] * 6
        self.up = self.motion.up
        self.resume()
        ticks = self._run()
        next(ticks)  # its set-up allocates, which no tick may
        self.update = ticks.send

    def resume(self) -> None:
        """Begin afresh, as after a gap in the samples."""
        self.motion.lose()
        self._enter(RESTING)

    def _run(self) -> "Generator[int, list, None]":
        """The stages take turns: the motion's heavy part on one tick, stance and axes on the next."""
        axes, motion, stance, onset = self.axes, self.motion, self.stance, self._onset
        move, watch, follower = motion.ticks.send, stance.watch.send, axes.follow(self)
        next(follower)
        event = halted = 0
        looking = False
        while True:
            self.sample = sample = yield event
            if not move(sample):
                watch(self.lift)
                # A slow walker's stance can be quiet too, but is no rest.
                support = stance.support if self.state < SWING else FREE
                motion.support = PLANTED if support and self.state != RESTING else support
                looking = not looking
                if looking:
                    self.calm = stance.calm
                    next(follower)
                    if axes.moved:
                        self.habits.standing = self.habits.stands = 0  # new axes are found in a stance
            if self.lift:
                event = self._follow(motion)
                continue
            if self.state == RESTING:
                sign = onset.from_rest()
            else:
                self._stance_ticks = ticks = self._stance_ticks + 1
                sign = stance.stood and onset.in_a_walk(ticks)
                # A walker's shank does not halt upright. One that has may be about to sit down.
                halted = halted + 1 if -_HALTED < motion.rate < _HALTED and motion.tilt > 0 else 0
                if halted > _HALTED_TICKS or ticks > self.habits.stride_ticks + _OVERDUE_TICKS:
                    self._enter(RESTING)
            # Through the wrong axes a stance can pass for a step.
            event = self._begin(sign, motion) if sign and (motion.is_square() or not axes.doubted) else 0

    def _enter(self, state: int) -> None:
        self.state = state
        self.lift = self.motion.swinging = state >= PUSH_OFF
        if state == RESTING:
            self._stance_ticks = 0

    def _begin(self, sign: int, motion: Motion) -> int:
        self._enter(PUSH_OFF)
        self.sign = sign
        self._rearmost = motion.tilt
        self._sweep = self.stance.swept
        self._ticks = self._waited_ticks = self._onset.trough = self._onset.lead = 0
        self.irregular = self._peaked = False
        return SWING_START

    def _follow(self, motion: Motion) -> int:
        self._ticks += 1
        if self._ticks > _LONGEST_TICKS:
            return self._end()
        if motion.rate > (_STALLED if self._peaked else FORWARD):
            self._sweep += motion.rate
            self._waited_ticks = 0
            return self._swing(motion) if self._sweep > _LEAST_SWEEP else 0
        if self.state > PUSH_OFF:
            return self._hover(motion)
        if motion.tilt < self._rearmost:
            self._rearmost = motion.tilt
        return self._end() if self._ticks > _PUSH_OFF_TICKS else 0

    def _swing(self, motion: Motion) -> int:
        self.state = SWING
        if self._peaked:
            # On a stair the shank goes on turning forward, as the knee straightens over the planted foot.
            return self._end() if motion.tilt < 0 and motion.speed + LEVER * motion.rate < _GROUNDED else 0
        if motion.rising * 64 < motion.rate:
            # A peak counts if it is on course for over half the usual sweep: no shuffle's.
            habits = self.habits
            self._peaked = self._sweep + (motion.rate * habits.swing_ticks >> 2) > habits.sweep * 5 >> 3
            # No wearer is out of a chair and in mid-swing so soon: that was standing.
            if self._peaked and not self._stance_ticks and self.stance.held_looks:
                habits.learn_standing(self.stance.held)
        return MID_SWING if self._peaked else 0

    def _hover(self, motion: Motion) -> int:
        self.state = HOVER
        self._waited_ticks += 1
        if motion.tilt < _CAUGHT and self._sweep * 8 < self.habits.sweep * 3:
            self.irregular = True  # a stumble: the foot needs lifting all the more
            return self._end() if self._waited_ticks >= _STUMBLE_TICKS else 0
        landed = motion.speed + LEVER * motion.rate < _GROUNDED or motion.rate < _PLUNGING
        return self._end() if landed or self._waited_ticks >= _HOVER_TICKS else 0

    def _end(self) -> int:
        if self.state == PUSH_OFF:
            self.stance.stood = True  # a false start, which must not cost the step that was slow to come
            if self._stance_ticks:
                self._stance_ticks += self._ticks
            self._enter(STANCE if self._stance_ticks else RESTING)
            return 0
        habits = self.habits
        self.irregular = self.irregular or abs(self._sweep - habits.sweep) > habits.sweep // 3
        if self._peaked:
            habits.learn_time(self._stance_ticks, self._ticks)
        habits.learn_size(self._sweep, self._rearmost)
        self._stance_ticks = 0
        self._enter(STANCE)
        return HEEL_STRIKE
