"""Toe pitch from the foot's sensor alone.

A complementary filter in three dimensions: the gyro carries the upward direction through the swing,
and the accelerometer corrects it, and the gyro's bias, only while the foot lies still.
"""

from array import array
from math import asin

from fes.compat import const
from fes.gait.mounting import Mounting
from fes.gait.strap import watch_strap

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

VALID = const(1)
MOVED = const(2)  # the strap has turned
STILL = const(4)  # the foot is on the ground
UNUSUAL = const(8)  # since it was last still, the foot has turned, changed level or gone long uncorrected
CARRIED = const(16)  # not measured: the radio link has carried the pitch across a gap

_RADIAN = const(1464)  # from eight times 1/16 deg/s to 2 ** -30 rad per tick
_STILL_RATE = const(640)  # 56 deg/s over three axes, in 2 ** -16 rad per tick
_CALM_MARGIN = const(60)  # 5 deg/s
_STILL_ERROR = const(2048)  # 0.25 g over three axes
_MOST_DOUBT = const(12000)
_SURE_TICKS = const(8)  # a swinging foot can pass for still, but not for long
_RECOVERY_TICKS = const(16)
_LOST_TICKS = const(300)
_LOOK_TICKS = const(5)  # between looks at the strap
_TURN = const(40000)  # 35 deg in 2 ** -16 rad
_STAIR = const(585000)  # 0.14 m in 1/4096 g times ticks squared
_TIPPED = const(3500)  # the sine of 25 deg, of 8192

_ARCSINE_CDEG = array("h", [round(5729.6 * asin(min(i / 64, 1))) for i in range(66)])


class PitchFilter:
    def __init__(self, mounting: Mounting) -> None:
        self.flags = VALID
        self.sample: list = []
        self._ticks = self._track(mounting)
        next(self._ticks)  # its set-up allocates, which no tick may

    def update(self, sample: list) -> int:
        """Take one sample and return the pitch in 1/100 deg: toe up positive, zero when standing."""
        self.sample = sample
        return next(self._ticks)

    def _track(self, mounting: Mounting) -> "Iterator[int]":
        # A generator, because MicroPython reads locals several times faster than attributes.
        strap = watch_strap(mounting, self)
        next(strap)
        fx, fy, fz = mounting.forward
        bx, by, bz = [8 * _RADIAN * x for x in mounting.bias]
        # Up, in the sensor's axes: x, y, z are 2 ** 13 long, and ux, uy, uz keep 16 more bits.
        x, y, z = [2 * x for x in mounting.up]
        ux, uy, uz = x << 16, y << 16, z << 16
        last_x, last_y, last_z = mounting.bias
        gravity = 4096
        aloft, doubt = _LOST_TICKS, _MOST_DOUBT
        unsettled = _RECOVERY_TICKS
        calmest = _STILL_RATE
        quiet = heading = climb = height = stance_sine = moved = look = 0
        yield 0
        while True:
            ax, ay, az, gx, gy, gz = self.sample
            # The trapezoid rule, leaning to the newer sample to offset some of the sensor's own lag.
            wx = ((5 * gx + 3 * last_x) * _RADIAN - bx) >> 14
            wy = ((5 * gy + 3 * last_y) * _RADIAN - by) >> 14
            wz = ((5 * gz + 3 * last_z) * _RADIAN - bz) >> 14
            last_x = gx
            last_y = gy
            last_z = gz
            # Turn by the midpoint rule, and restore the length.
            mx = x + ((y * wz - z * wy) >> 17)
            my = y + ((z * wx - x * wz) >> 17)
            mz = z + ((x * wy - y * wx) >> 17)
            short = (0x4000000 - x * x - y * y - z * z) >> 11
            ux += my * wz - mz * wy + x * short
            uy += mz * wx - mx * wz + y * short
            uz += mx * wy - my * wx + z * short
            x = ux >> 16
            y = uy >> 16
            z = uz >> 16
            sine = (x * fx + y * fy + z * fz) >> 12
            upward = (x * ax + y * ay + z * az) >> 13

            # What the accelerometer says, less what the gyro says, where 1 g is 2 ** 13.
            ax = 2 * ax - x
            ay = 2 * ay - y
            az = 2 * az - z
            turning = abs(wx) + abs(wy) + abs(wz)
            error = abs(ax) + abs(ay) + abs(az)
            if turning > _STILL_RATE or error > _STILL_ERROR + doubt:
                quiet = 0
            elif quiet < _SURE_TICKS:
                quiet += 1
            # The least turning of late, doubled, and slowly forgotten. A foot that turns much more is hanging
            # in late swing or raising its heel, and its acceleration would read as tilt.
            calmest = 2 * turning if 2 * turning < calmest else calmest + 1
            # The more the accelerometer disagrees, the longer it must insist.
            if turning < calmest + _CALM_MARGIN and (quiet > 2 + (error >> 9) or quiet == _SURE_TICKS):
                flags = VALID | STILL
                # Correct by 1/16 a tick; by 1/4 after a loss, which is no fault of the bias.
                shift = 12
                if unsettled:
                    shift = 14
                    unsettled -= 1
                else:
                    bx -= (ay * z - az * y) >> 9
                    by -= (az * x - ax * z) >> 9
                    bz -= (ax * y - ay * x) >> 9
                    gravity += (upward - gravity + 8) >> 4
                ux += ax << shift
                uy += ay << shift
                uz += az << shift
                doubt = min(doubt, error)
                aloft = heading = climb = height = 0
                stance_sine = sine
            elif aloft < _LOST_TICKS:
                aloft += 1
                # The longer the gyro runs alone, the more the two may differ.
                doubt = min(doubt + (aloft >> 2), _MOST_DOUBT)
                heading += (x * wx + y * wy + z * wz) >> 13
                climb += upward - gravity
                height = max(-4 * _STAIR, min(height + climb, 4 * _STAIR))
                flags = VALID if -_TURN < heading < _TURN and -_STAIR < height < _STAIR else VALID | UNUSUAL
            else:
                # With no stance to go by, the mean of the acceleration still keeps the drift bounded.
                ux += ax << 8
                uy += ay << 8
                uz += az << 8
                unsettled = _RECOVERY_TICKS
                flags = VALID | UNUSUAL

            if look:
                look -= 1
            else:
                look = _LOOK_TICKS - 1
                # A walking foot stands level and then tips far down; a seated one may do anything.
                sense = -1 if abs(stance_sine) > _TIPPED or sine > _TIPPED else 1 if sine < 0 else 0
                if aloft < _LOST_TICKS:
                    moved = MOVED if strap.send(sense) else 0
            self.flags = flags | moved

            size = sine if sine > 0 else -sine
            if size > 8192:
                size = 8192
            pitch = _ARCSINE_CDEG[size >> 7]
            pitch += (_ARCSINE_CDEG[(size >> 7) + 1] - pitch) * (size & 127) >> 7
            yield pitch if sine > 0 else -pitch
