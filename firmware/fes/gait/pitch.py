"""Toe pitch from the foot's sensor alone.

A complementary filter in three dimensions: the gyro carries the upward direction through the swing,
and the accelerometer corrects it, and the gyro's bias, only while the foot lies still.
"""

from array import array
from math import asin

from fes.compat import const
from fes.gait.axes import LOOK_TICKS, Axes
from fes.gait.mounting import Mounting
from fes.gait.sole import Sole

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

VALID = const(1)
MOVED = const(2)  # the sensor has turned; sent only by older foot units, which do not find their axes again
STILL = const(4)  # the foot is on the ground
UNUSUAL = const(8)  # since it was last still, the foot has turned, changed level or gone long uncorrected
CARRIED = const(16)  # not measured: the radio link has carried the pitch across a gap
TIPPED = const(32)  # the sensor seems to sit otherwise, and its zero or its axes have yet to follow

_RADIAN = const(1464)  # from eight times 1/16 deg/s to 2 ** -30 rad per tick
_STILL_RATE = const(640)  # 56 deg/s over three axes, in 2 ** -16 rad per tick
_CALM_MARGIN = const(60)  # 5 deg/s
_STILL_ERROR = const(2048)  # 0.25 g over three axes
_MOST_DOUBT = const(30000)
_SURE_TICKS = const(8)  # a swinging foot can pass for still, but not for long
_RECOVERY_TICKS = const(16)
_STRIDE_TICKS = const(25)  # the least that a foot spends in the air
_LOST_TICKS = const(300)
_TURN = const(40000)  # 35 deg in 2 ** -16 rad
_MM = const(4177)  # in 1/4096 g times ticks squared
_STAIR = const(220 * _MM)
_KNOCKED = const(700)  # 5 deg
_HEIGHT_STEP = const(15 * _MM)

_ARCSINE_CDEG = array("h", [round(5729.6 * asin(min(i / 64, 1))) for i in range(66)])


def _arcsine_cdeg(sine: int) -> int:
    size = sine if sine > 0 else -sine
    if size > 8192:
        size = 8192
    cdeg = _ARCSINE_CDEG[size >> 7]
    cdeg += (_ARCSINE_CDEG[(size >> 7) + 1] - cdeg) * (size & 127) >> 7
    return cdeg if sine > 0 else -cdeg


class PitchFilter:
    """`update(sample)` returns the pitch in 1/100 deg: toe up positive, zero with the foot flat."""

    lift = False  # for the axes: no step machine vouches for a stride of the foot

    def __init__(self, mounting: Mounting) -> None:
        self.flags = VALID
        self.axes = Axes(mounting, True)
        self.sole = Sole()
        self.sample = [0] * 6
        self.up = [0] * 3
        self.calm = False
        ticks = self._track(mounting)
        next(ticks)  # its set-up allocates, which no tick may
        self.update = ticks.send

    def _track(self, mounting: Mounting) -> "Generator[int, list, None]":
        # A generator, because MicroPython reads locals several times faster than attributes.
        axes, sole, up = self.axes, self.sole, self.up
        follower = axes.follow(self)
        next(follower)
        fx, fy, fz = axes.forward
        last_x, last_y, last_z = mounting.bias
        bx, by, bz = 8 * _RADIAN * last_x, 8 * _RADIAN * last_y, 8 * _RADIAN * last_z
        # Up, in the sensor's axes: x, y, z are 2 ** 13 long, and ux, uy, uz keep 16 more bits.
        x, y, z = 2 * axes.up[0], 2 * axes.up[1], 2 * axes.up[2]
        ux, uy, uz = x << 16, y << 16, z << 16
        gravity = 4096
        aloft, doubt = _LOST_TICKS, _MOST_DOUBT
        unsettled = _RECOVERY_TICKS
        calmest = _STILL_RATE
        quiet = briskest = heading = climb = height = usual_height = rise = flat = felt = stood = look = (
            zero
        ) = 0
        standing = VALID
        sample = yield 0
        while True:
            ax, ay, az, gx, gy, gz = sample
            # The trapezoid rule, leaning to the newer sample to offset some of the sensor's own lag.
            wx = ((5 * gx + 3 * last_x) * _RADIAN - bx) >> 14
            wy = ((5 * gy + 3 * last_y) * _RADIAN - by) >> 14
            wz = ((5 * gz + 3 * last_z) * _RADIAN - bz) >> 14
            last_x = gx
            last_y = gy
            last_z = gz
            # Turn by the midpoint rule.
            mx = x + ((y * wz - z * wy) >> 17)
            my = y + ((z * wx - x * wz) >> 17)
            mz = z + ((x * wy - y * wx) >> 17)
            ux += my * wz - mz * wy
            uy += mz * wx - mx * wz
            uz += mx * wy - my * wx
            x = ux >> 16
            y = uy >> 16
            z = uz >> 16
            upward = (x * ax + y * ay + z * az) >> 13

            turning = (wx if wx > 0 else -wx) + (wy if wy > 0 else -wy) + (wz if wz > 0 else -wz)
            # A fast walker's foot never stops rolling, so stillness is judged against the stride's vigour.
            briskest = turning if turning > briskest else briskest - (briskest >> 7)
            if turning > _STILL_RATE and turning > briskest >> 3:
                quiet = 0
            else:
                # What the accelerometer says, less what the gyro says, where 1 g is 2 ** 13.
                dx = 2 * ax - x
                dy = 2 * ay - y
                dz = 2 * az - z
                error = abs(dx) + abs(dy) + abs(dz)
                quiet = 0 if error > _STILL_ERROR + doubt + (briskest >> 1) else quiet + (quiet < _SURE_TICKS)
            # The least turning of late, doubled, and slowly forgotten. A foot that turns much more is hanging
            # in late swing or raising its heel, and its acceleration would read as tilt.
            calmest = 2 * turning if 2 * turning < calmest else calmest + 1
            # The more the accelerometer disagrees, the longer it must insist.
            if (
                quiet
                and turning < calmest + _CALM_MARGIN
                and (quiet > 2 + (error >> 9) or quiet == _SURE_TICKS)
            ):
                flags = STILL
                # Correct by 1/16 a tick; by 1/4 after a loss, which is no fault of the bias.
                shift = 12
                if unsettled:
                    shift = 14
                    unsettled -= 1
                elif error < _STILL_ERROR:
                    bx -= (dy * z - dz * y) >> 9
                    by -= (dz * x - dx * z) >> 9
                    bz -= (dx * y - dy * x) >> 9
                    gravity += (upward - gravity + 8) >> 4
                ux += dx << shift
                uy += dy << shift
                uz += dz << shift
                if error < doubt:
                    doubt = error
                if aloft > _STRIDE_TICKS:
                    # The foot is at rest, so what is left of its climb was drift.
                    rise = (height - (climb >> 1) * aloft) // _MM
                    usual_height += _HEIGHT_STEP if height > usual_height else -_HEIGHT_STEP
                    stood = 0
                stood += stood < _RECOVERY_TICKS
                flat += (((x * fx + y * fy + z * fz) >> 12) - flat) // stood
                felt += ((ax * fx + ay * fy + az * fz) >> 11) - felt >> 3
                aloft = heading = climb = height = 0
            elif aloft < _LOST_TICKS:
                aloft += 1
                if aloft == _STRIDE_TICKS // 2 and stood > _SURE_TICKS // 2:
                    # A clip that was knocked askew in this very stance shows first in the accelerometer.
                    sole.stood(_arcsine_cdeg(felt if abs(felt - flat) > _KNOCKED else flat), rise)
                    unsettled = _RECOVERY_TICKS if sole.tipped else unsettled
                    stood = 0
                # The longer the gyro runs alone, the more the two may differ.
                doubt += aloft >> 2
                heading += (x * wx + y * wy + z * wz) >> 13
                climb += upward - gravity
                height += climb if -8 * _STAIR < height < 8 * _STAIR else 0
                level = -_STAIR < height - usual_height < _STAIR
                flags = 0 if level and -_TURN < heading < _TURN else UNUSUAL
            else:
                # With no stance to go by, the mean of the acceleration still keeps the drift bounded.
                ux += (2 * ax - x) << 8
                uy += (2 * ay - y) << 8
                uz += (2 * az - z) << 8
                unsettled = _RECOVERY_TICKS
                doubt = _MOST_DOUBT
                climb = height = 0
                flags = UNUSUAL

            look -= 1
            if look < 0:
                look = LOOK_TICKS - 1
                # Restore the length.
                short = (0x4000000 - x * x - y * y - z * z) >> 11
                ux += x * short
                uy += y * short
                uz += z * short
                self.sample = sample
                up[0] = x
                up[1] = y
                up[2] = z
                self.calm = aloft < _RECOVERY_TICKS // 2
                next(follower)
                fx, fy, fz = axes.forward
                zero = sole.zero_cdeg
                standing = VALID | (TIPPED | UNUSUAL if sole.tipped or axes.moved else UNUSUAL * sole.sloped)
            self.flags = flags | standing
            sample = yield _arcsine_cdeg((x * fx + y * fy + z * fz) >> 12) - zero
