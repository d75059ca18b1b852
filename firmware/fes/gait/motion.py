"""The shank's motion in three dimensions: which way is up, and how fast it travels over the ground."""

from fes.compat import const
from fes.gait.units import DEG, DPS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

    from fes.gait.axes import Axes

# What the leg is known to be doing, which says how far the integrals may be corrected.
FREE = const(0)
PLANTED = const(1)  # its speed is nil
QUIET = const(2)  # beyond doubt
AT_REST = const(3)  # and so is its rate

LEVER = const(6)  # from a rate to the speed of a point 0.26 m along the shank
_LOST_SPEED = const(1500 * 1500)  # 4.6 m/s, squared
_UPSIDE_DOWN = const(-2048)
_LYING = 90 * DEG  # the tilt of a shank that is level or beyond, either way
_SLOW_TURN = const(100 * 100)  # 35 deg/s, squared
_LEVELLING = const(3)  # planted steps of the filter in which a lost tilt is found
# Of 256, in each step of the filter. Together they halve an error of tilt in about a second of stance.
_SPEED_GAIN = const(46)
_TILT_GAIN = const(420)
_QUIET_GAIN = const(1000)  # a wearer who halts may sit down within half a second
# This bounds the drift of a leg that never stands. In a step it would tilt the leg by 2 deg for each m/s.
_FREE_GAIN = const(2)


class Motion:
    """Forward swing and forward travel are positive, in the units of `units.py`.

    `rate` is smoothed, and `rising` is its gain in a tick. `tilt` is zero at the axes' `up`. `speed` is the
    sensor's.

    In the sensor's own axes, and so true however it is worn: `up`, 8192 long, and `turn`, in 1/3 deg/s.
    `weight` is the upward acceleration, of which 4096 is gravity. These change on every other tick.
    """

    def __init__(self, axes: "Axes", bias: list) -> None:
        self.rate_dps16 = self.rate = self.rising = self.tilt = 0
        self.speed = 0
        self.up = [0] * 3
        self.turn = [0] * 3
        self.weight = 4096
        self.support = FREE
        self.swinging = False
        self.lose()
        self.ticks = self._track(axes, bias)
        next(self.ticks)

    def lose(self) -> None:
        """Forget the speed, and take the tilt from the accelerometer until the leg is next planted."""
        self._lost = _LEVELLING

    def travel(self) -> int:
        """The speed of the shank's slower end: nil or less while it turns about the ankle or the knee."""
        return self.speed - LEVER * abs(self.rate)

    def is_square(self) -> bool:
        """Whether the shank turns within 45 degrees of the axis of its swing, or hardly at all."""
        turn = self.turn
        return (
            2 * (self.rate_dps16 // 6) ** 2 + _SLOW_TURN
            > turn[0] * turn[0] + turn[1] * turn[1] + turn[2] * turn[2]
        )

    def _track(self, axes: "Axes", bias: list) -> "Generator[bool, list, None]":
        """Is sent each sample. The three-dimensional part takes them in pairs, and then yields True."""
        up, turn, right, forward, upright = self.up, self.turn, axes.right, axes.forward, axes.up
        rx, ry, rz = right
        bx, by, bz = bias[0] << 10, bias[1] << 10, bias[2] << 10
        x, y, z = 2 * upright[0], 2 * upright[1], 2 * upright[2]
        ux, uy, uz = x << 15, y << 15, z << 15
        # The velocity crossed with up. That lies along the axis of a swing, so a swing does not turn it.
        vx = vy = vz = cx = cy = cz = 0
        ax = ay = az = gx = gy = gz = smooth = tilt = speed = push = 0
        offset = ((bx >> 10) * rx + (by >> 10) * ry + (bz >> 10) * rz) >> 12
        mean_weight = 4096
        fresh = True
        while True:
            a0, a1, a2, g0, g1, g2 = yield fresh
            fresh = not fresh
            self.rate_dps16 = rate = ((g0 * rx + g1 * ry + g2 * rz) >> 12) - offset
            smooth += (rate - smooth) >> 1
            if not fresh:
                ax = a0
                ay = a1
                az = a2
                gx = g0
                gy = g1
                gz = g2
                tilt += rate
                speed += push >> 1
            else:
                ax = (ax + a0) >> 1
                ay = (ay + a1) >> 1
                az = (az + a2) >> 1
                # The angle turned, in 2 ** -15 rad.
                gx = (gx + g0 - (bx >> 9)) * 183 >> 9
                gy = (gy + g1 - (by >> 9)) * 183 >> 9
                gz = (gz + g2 - (bz >> 9)) * 183 >> 9
                turn[0] = gx >> 2
                turn[1] = gy >> 2
                turn[2] = gz >> 2

                # Any speed of a planted leg is gravity, let in by a wrong tilt or a wrong bias.
                support = self.support
                gain = _SPEED_GAIN if support else 0 if self.swinging else _FREE_GAIN
                vx += ((cy * gz - cz * gy) >> 9) - (cx * gain >> 2)
                vy += ((cz * gx - cx * gz) >> 9) - (cy * gain >> 2)
                vz += ((cx * gy - cy * gx) >> 9) - (cz * gain >> 2)
                if support:
                    gain = 16 if support == AT_REST else 0
                    bx += gain * gx - 2 * cx
                    by += gain * gy - 2 * cy
                    bz += gain * gz - 2 * cz
                    gain = _TILT_GAIN if support == PLANTED else _QUIET_GAIN
                    gx += cx * gain >> 8
                    gy += cy * gain >> 8
                    gz += cz * gain >> 8
                    rx, ry, rz = right
                    offset = ((bx >> 10) * rx + (by >> 10) * ry + (bz >> 10) * rz) >> 12

                # Turn up by the midpoint rule, and restore its length.
                short = (0x4000000 - x * x - y * y - z * z) >> 12
                if short < -8192:  # only after a blow, or a turn faster than any leg's
                    x, y, z = x >> 1, y >> 1, z >> 1
                    short = -8192
                mx = x + ((y * gz - z * gy) >> 16)
                my = y + ((z * gx - x * gz) >> 16)
                mz = z + ((x * gy - y * gx) >> 16)
                ux += my * gz - mz * gy + x * short
                uy += mz * gx - mx * gz + y * short
                uz += mx * gy - my * gx + z * short

                gx = (ay * mz - az * my) >> 13
                gy = (az * mx - ax * mz) >> 13
                gz = (ax * my - ay * mx) >> 13
                push = (gx * rx + gy * ry + gz * rz) >> 12
                vx += gx
                vy += gy
                vz += gz
                cx = vx >> 6
                cy = vy >> 6
                cz = vz >> 6
                self.weight = weight = (ax * mx + ay * my + az * mz) >> 13
                mean_weight += (weight - mean_weight) >> 4

                # No walker is so fast, or hangs upside down: the sensor has been turned unseen.
                if mean_weight < 0 or cx * cx + cy * cy + cz * cz > _LOST_SPEED:
                    if mean_weight < 0 and weight < _UPSIDE_DOWN:
                        x, y, z = -x, -y, -z
                        ux, uy, uz = -ux, -uy, -uz
                    mean_weight = 4096
                    self.lose()
                if self._lost:
                    vx = vy = vz = cx = cy = cz = 0
                    if support:
                        self._lost -= 1
                    if abs(ax) + abs(ay) + abs(az) < 8192:
                        ux += (2 * ax - x) << 12
                        uy += (2 * ay - y) << 12
                        uz += (2 * az - z) << 12

                up[0] = x = ux >> 15
                up[1] = y = uy >> 15
                up[2] = z = uz >> 15
                speed = ((vx >> 4) * rx + (vy >> 4) * ry + (vz >> 4) * rz) >> 8
                # An angle is nearly 3 sin / (2 + cos).
                mx, my, mz = forward
                sine = (x * mx + y * my + z * mz) >> 12
                mx, my, mz = upright
                cosine = (x * mx + y * my + z * mz) >> 12
                tilt = sine * 17189 // (16384 + cosine) * DPS if cosine > 0 else _LYING
            self.rate = smooth
            self.rising = rate - smooth
            self.tilt = tilt
            self.speed = speed
