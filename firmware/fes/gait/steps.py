"""Finds steps in the shank's motion, early enough to lift the foot. docs/sensing.md explains the rules.

The rate alone cannot tell a step from a seated swing or a knee bend. What marks a step is that the whole
shank travels forward as its rotation reverses, so the accelerometer is integrated as well.
"""

from fes.compat import const
from fes.gait.events import HEEL_STRIKE, MID_SWING, SWING_START
from fes.gait.mounting import Mounting
from fes.gait.pitch import STILL, UNUSUAL
from fes.gait.strap import watch_strap

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

# Units. Angles are rates summed over ticks, and speeds are accelerations summed over ticks.
_DPS = const(16)
_DEG = const(1600)
_CM_S = const(418)
_G = const(4096)
_RADIAN_256TH = const(358)
_LEVER = const(14)  # from a rate to the speed of a point 0.3 m along the shank

_LOOK_TICKS = const(5)  # between looks at the strap
_PAUSE_TICKS = const(10)
_REST_TICKS = const(30)
_JERK_TICKS = const(7)  # a step takes longer than this from a pause to its lowest rate,
_TAP_TICKS = const(11)  # and longer than this from a forward movement; a tap or a bump does not
_START_TICKS = const(300)  # in which tilt is found quickly, if the unit starts in mid-step
_LANDING_TICKS = const(15)
_LEAD_TICKS = const(13)  # how long before the swing to lift, at the present rate; the muscle needs it
_HEEL_RISE_TICKS = const(30)  # how long before the swing the ankle may start to move
_WAIT_TICKS = const(35)  # for a lifted or caught leg to swing
_HOVER_TICKS = const(18)  # for a leg that has stopped swinging to land
_OVERDUE_TICKS = const(60)  # past a whole stride on the ground, the walk is over
_LONGEST_TICKS = const(170)
_NOT_WALKING = const(1000)  # in place of the ticks since heel strike

# Rates.
_FORWARD = const(5 * _DPS)
_QUIET = const(8 * _DPS)
_PLUNGING = const(-18 * _DPS)  # more than a leg draws back in the air
_ROLLING = const(-20 * _DPS)
_PUSHING_OFF = const(-30 * _DPS)
_GENTLE = const(50 * _DPS)

# Angles swept, then tilts.
_LEAST_SWEEP = const(3 * _DEG)
_TOO_LATE = const(5 * _DEG)  # into a swing, to start lifting
_LEAST_ROLL = const(6 * _DEG)
_WOBBLE = const(8 * _DEG)  # a forward lobe up to this is part of a stance
_MOST_SWEEP = const(90 * _DEG)
_MOST_TILT = const(80 * _DEG)
_LYING = const(45 * _DEG)
_AHEAD = const(3 * _DEG)
_UPRIGHT = const(-6 * _DEG)
_TRAILING = const(-10 * _DEG)
_SLANTED = const(-15 * _DEG)  # a trailing leg, or the most upright that a pedalling one gets
_DEEP_BEND = const(-38 * _DEG)
_KNEELING = const(-70 * _DEG)
_HEEL_OFF_CDEG = const(-600)

_SOME_SPEED = const(4 * _CM_S)
_FIRST_STEP_SPEED = const(6 * _CM_S)
_STEP_SPEED = const(12 * _CM_S)
_SURE_SPEED = const(25 * _CM_S)
_IMPACT = const(3 * _G // 8)  # from one tick to the next
_TIPPED = const(3 * _G // 4)  # the mean along a shank that leans 41 degrees
_SHAKEN = const(_G * _G // 3)  # a quarter of the square of 1.15 g

# Values of `stood`, which is 0 until there is a sign of a stance.
_PERHAPS = const(1)  # an impact, a large wobble in mid-walk, or a stance with the shank slanted
_SURELY = const(2)
_MOST_CREDIT = const(3)


class StepDetector:
    """`lift` is true while the foot must be lifted, from heel-off until heel strike or a false start.

    `rate_dps16` and `tilt_cdeg` are the shank's, positive as it swings forward; tilt is zero at a stride's
    mean, and up to date only during `lift`. `irregular` says, from each heel strike, that the step is no
    guide to the next. `moved` says that the strap has turned. `swing_ticks` is how long `lift` usually lasts.
    """

    def __init__(self, mounting: Mounting) -> None:
        self.rate_dps16 = self.tilt_cdeg = 0
        self.lift = self.moved = self.irregular = False
        _, self.swing_ticks, self.stride_ticks = mounting.swing
        self.sample = [0] * 6
        self.pitch_cdeg = self.flags = 0
        self._mounting = mounting
        self.resume()

    def resume(self) -> None:
        """Begin afresh, as after a gap in the samples."""
        self.lift = False
        self._ticks = self._track(self._mounting)
        next(self._ticks)  # its set-up allocates, which no tick may

    def update(self, sample: list, pitch_cdeg: int, flags: int) -> int:
        """Take the shank's sample and the foot's pitch and flags (0 if none); return the event decided."""
        self.sample = sample
        self.pitch_cdeg = pitch_cdeg
        self.flags = flags
        return next(self._ticks)

    def _track(self, mounting: Mounting) -> "Iterator[int]":
        # One generator, because MicroPython reads a local several times faster than an attribute.
        # Each tick runs part 1, then 2 in the air or 3 to 5 on the ground, then 6.
        strap = watch_strap(mounting, self)
        next(strap)
        rx, ry, rz = mounting.right
        fx, fy, fz = mounting.forward
        ux, uy, uz = mounting.up
        gx, gy, gz = mounting.bias
        bias = gx * rx + gy * ry + gz * rz

        # The leg's habits.
        usual_sweep = last_sweep = mounting.swing[0] * 16
        rearmost = deepest = -usual_sweep * 5 >> 3  # the tilt as a swing begins: usually, and this time
        # Its motion.
        smooth = slow = rising = 0  # the rate smoothed once and twice, and their difference
        tilt = speed = surge = 0  # the sensor's forward speed, and its recent gain of speed
        weight = last_up = _G  # acceleration along the shank: its mean, and a tick ago
        # The backward lobe of the rate, in which the shank rolls over the foot.
        rolled = trough = 0  # its angle and lowest rate
        knee_lead = 0  # the surge at that trough
        # The forward lobe.
        sweep = sweep_ticks = 0
        lift_ticks = waiting = 0  # since the lift, and since the swing stalled
        lift = peaked = caught = False
        # Signs of a stance, which pedalling and a swung leg lack.
        owed = _REST_TICKS  # ticks until the backward lobe has lasted long enough to be one
        stood = credit = 0  # credit: recent steps that followed a stance
        # Clocks.
        stance_ticks = _NOT_WALKING
        starting = _START_TICKS
        quiet_ticks = _REST_TICKS - 5
        stirring = look = 0
        yield 0
        while True:
            # 1. Integrate the rate to tilt, and the level part of the acceleration to speed.
            ax, ay, az, gx, gy, gz = self.sample
            self.rate_dps16 = rate = (gx * rx + gy * ry + gz * rz - bias) >> 12
            smooth += (rate - smooth) >> 1
            tilt += rate
            if not -_MOST_TILT < tilt < _MOST_TILT:
                tilt = _MOST_TILT if tilt > 0 else -_MOST_TILT
            radians = tilt // _RADIAN_256TH  # of 256, as are the cosine and sine
            cosine = 256 - (radians * radians >> 9)
            sine = radians * (512 + cosine) // 768
            up = (ax * ux + ay * uy + az * uz) >> 12
            push = (((ax * fx + ay * fy + az * fz) >> 12) * cosine - up * sine) >> 8
            speed += push
            ankle_speed = speed + (_LEVER * rate * cosine >> 8)
            if (peaked if lift else stance_ticks < _LANDING_TICKS) and not -_IMPACT < up - last_up < _IMPACT:
                stood = stood or _PERHAPS
            last_up = up
            event = 0

            if lift:
                # 2. In the air: follow the swing to its peak and its landing.
                self.tilt_cdeg = tilt >> 4
                lift_ticks += 1
                if smooth > (usual_sweep // 400 if peaked else _FORWARD):
                    # Swinging. After a pause in the air, only the second part is timed.
                    sweep += smooth
                    sweep_ticks = 0 if waiting and peaked else sweep_ticks + 1
                    waiting = 0
                    if not peaked:
                        if (rate - smooth) * 64 < smooth:
                            # A peak counts if it is on course for over half the usual sweep: no shuffle's.
                            peaked = sweep + (smooth * self.swing_ticks >> 2) > usual_sweep * 5 >> 3
                            event = MID_SWING if peaked else 0
                    elif tilt < 0 and ankle_speed < _SOME_SPEED:
                        if smooth < min(rate - 2 * _DPS, usual_sweep >> 7):
                            waiting = _WAIT_TICKS  # on a stair: the knee straightens over a planted foot
                elif sweep < _LEAST_SWEEP:
                    # Lifted, but yet to swing.
                    rolled -= smooth
                    deepest = tilt
                    waiting = 0 if smooth < _ROLLING and lift_ticks < _WAIT_TICKS else waiting + 1
                else:
                    # The swing has stopped: landed, unless it was cut short or the ankle travels on.
                    waiting += 1
                    if tilt < _TRAILING and sweep * 5 < rolled * 2:
                        caught = True  # a stumble: the foot needs lifting all the more
                    elif waiting >= _HOVER_TICKS or ankle_speed < _SURE_SPEED or smooth < _PLUNGING:
                        waiting = _WAIT_TICKS
                if waiting >= _WAIT_TICKS or lift_ticks > _LONGEST_TICKS:
                    self.lift = lift = False
                    event = 0
                    if sweep >= _LEAST_SWEEP:
                        # It was a step: learn the leg's habits, a larger one sooner than a smaller.
                        event = HEEL_STRIKE
                        self.irregular = (
                            caught or self.flags & UNUSUAL > 0 or abs(sweep - usual_sweep) > usual_sweep // 3
                        )
                        if peaked:
                            self.swing_ticks += (lift_ticks - self.swing_ticks) >> 1
                            if stance_ticks < _NOT_WALKING:
                                self.stride_ticks += (stance_ticks + lift_ticks - self.stride_ticks) >> 1
                        last_sweep = sweep = min(sweep, _MOST_SWEEP)
                        sweep -= usual_sweep
                        usual_sweep += sweep >> (2 if sweep > 0 else 3 if peaked else 5)
                        rearmost += (deepest - rearmost) >> (0 if deepest < rearmost else 2)
                        credit = min(credit + 1, _MOST_CREDIT) if owed < _LEAD_TICKS else credit - 1
                        owed = sweep_ticks * 5 >> 2
                        stance_ticks = starting = rolled = 0
                    slow = smooth
                    sweep = sweep_ticks = trough = rising = knee_lead = surge = 0
            else:
                # 3. On the ground. A pause forgets the movement before it; a rest also gives the tilt.
                surge += push - (surge >> 4)
                slow += (smooth - slow) >> 2
                if not -_QUIET < smooth < _QUIET:
                    quiet_ticks = 0
                    if stirring:
                        stirring -= 1
                elif quiet_ticks < _REST_TICKS:
                    quiet_ticks += 1
                    if quiet_ticks > _PAUSE_TICKS:
                        owed = knee_lead = trough = 0
                        stirring = _JERK_TICKS
                else:
                    tilt += push
                    speed -= speed >> 4
                    rolled -= rolled >> 5
                    starting = owed = stood = 0
                    if stance_ticks == _NOT_WALKING:
                        bias += rate  # follows the gyro's drift, over about 40 s of rest
                if starting:
                    starting -= 1
                    if abs(smooth) < _GENTLE and abs(rising) < _QUIET:
                        tilt += 3 * push
                        speed -= ankle_speed >> 2

                # 4. Look for a stance. It outlasts the swing before it, or slows or wobbles in its middle.
                if smooth < _FORWARD:
                    if sweep:
                        if sweep > _WOBBLE:
                            # A swing, but no step. One that began at a standstill was only half a lobe.
                            owed = sweep_ticks * 5 >> (1 if stood else 2)
                            stood = _PERHAPS if credit and sweep < 2 * _WOBBLE else 0
                        elif trough < -_QUIET:
                            owed = 0
                        sweep = sweep_ticks = trough = 0
                        stirring = _TAP_TICKS
                    if smooth < trough:
                        trough = smooth
                        knee_lead = 0 if stirring else surge
                    if owed:
                        owed = 0 if rising > 0 >= smooth - slow and smooth > trough >> 1 else owed - 1
                    elif stood < _SURELY and tilt > _SLANTED:
                        stood = _SURELY if tilt > _UPRIGHT else _PERHAPS
                elif sweep_ticks < _LONGEST_TICKS:
                    sweep += smooth
                    sweep_ticks += 1
                rising = smooth - slow
                if rolled < 2 * _MOST_SWEEP or smooth > 0:
                    rolled = rolled - smooth if rolled > smooth else 0

                # 5. Decide whether a step begins.
                # The speed of the slower end of the shank: nil or less while it turns about either.
                travel = ankle_speed if smooth < 0 else speed - _LEVER * smooth
                if stance_ticks < _LANDING_TICKS:
                    stance_ticks += 1
                    speed -= ankle_speed >> 2
                elif stance_ticks < _NOT_WALKING:
                    # Walking, so a step is expected.
                    stride = self.stride_ticks
                    stance_ticks += 1
                    if not credit or stance_ticks > stride + _OVERDUE_TICKS:
                        stance_ticks = _NOT_WALKING
                    late = rolled * 8 > last_sweep * 5
                    # A planted ankle is at rest, which corrects speed and tilt until the heel rises.
                    if not (
                        late
                        and ankle_speed > 0
                        and smooth < _ROLLING
                        and tilt + _HEEL_RISE_TICKS * smooth < rearmost
                    ):
                        speed -= ankle_speed >> 5
                        tilt += ankle_speed >> 7
                    if smooth < _PUSHING_OFF and tilt + _LEAD_TICKS * smooth < rearmost:
                        # On course for the usual step: lift at heel-off.
                        heel_off = self.flags > 0 and self.pitch_cdeg < _HEEL_OFF_CDEG
                        leaving = heel_off or travel > _SOME_SPEED or surge > 2 * _SOME_SPEED
                        lift = leaving and stance_ticks < stride and rolled * 2 > last_sweep
                    if not lift and travel > _STEP_SPEED and rising > _DPS:
                        if late and tilt * 2 < rearmost:
                            lift = smooth + 16 * (rate - smooth) > 0  # the rate is about to reverse
                        elif stance_ticks * 4 > (stride - self.swing_ticks) * 3:
                            # A short step looks like mid-stance until the rate reverses.
                            lift = smooth + rising > 0 and (knee_lead > 0 or surge > 0)
                else:
                    # Not walking, so a step must prove itself. Nothing is surely planted, but no speed lasts.
                    drift = (speed + ankle_speed) >> 1 if knee_lead > 0 > smooth else speed
                    speed -= drift >> 6
                    tilt += drift >> 8
                    credit = 0
                    if tilt > _LYING:
                        tilt += push >> 2  # with the speed held at nil, nothing else would undo a wrong tilt
                        speed = stood = 0
                        owed = _START_TICKS
                    # The knee leads a step; in a seated swing it stays put.
                    if travel > _FIRST_STEP_SPEED and knee_lead > _SOME_SPEED and not self.flags & STILL:
                        lift = (rising > _DPS and smooth + 16 * (rate - smooth) > 0) or (
                            travel > _SURE_SPEED and knee_lead > _SURE_SPEED and tilt < _TRAILING
                        )
                        # From a slanted start, a faint or a very deep bend is the first turn of a pedal.
                        if stood < _SURELY and not (
                            stood and knee_lead > 4 * _SOME_SPEED and tilt > _DEEP_BEND
                        ):
                            lift = False

                # Any step follows a stance, in which the shank has rolled forward over the foot.
                if lift:
                    lift = (
                        (stood > 0 or not owed)
                        and rolled > min(usual_sweep // 6, _LEAST_ROLL)
                        and sweep < _TOO_LATE
                        and _KNEELING < tilt < _AHEAD
                    )
                    if lift:
                        event = SWING_START
                        self.lift = True
                        self.tilt_cdeg = tilt >> 4
                        deepest = tilt
                        lift_ticks = waiting = stood = 0
                        peaked = caught = False

            # 6. Now and then, tell the strap's watcher how the sensor seems to sit.
            if look:
                look -= 1
            else:
                look = _LOOK_TICKS - 1
                weight += (up - weight) >> 5
                if weight > _TIPPED:
                    # A shank that faces forward is lighter than at rest only as it swings forward.
                    sense = 0 if up > _G else 1 if rate > 0 else -1
                else:
                    # A leg may lie level, but is then neither shaken as in a walk nor upside down.
                    shaken = (ax >> 2) * ax + (ay >> 2) * ay + (az >> 2) * az > _SHAKEN
                    sense = -1 if shaken or weight < -_TIPPED else 0
                self.moved = strap.send(sense)
            yield event
