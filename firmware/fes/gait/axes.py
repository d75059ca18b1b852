"""Follows how a sensor sits on the leg, stride by stride. docs/sensing.md explains the rules."""

from fes.compat import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

    from fes.gait.mounting import Mounting

LOOK_TICKS = const(4)

_STANCE_LOOKS = const(3)  # a shorter calm is a lull within a stride
_EXPIRY_LOOKS = const(75)
_NET_TURN = const(500)  # 40 deg over three axes
_LEAST_STRIDE = const(800)  # 0.2 m over three axes
_SOME_LEAD_PCT = const(10)
_MOST_LEAD_PCT = const(70)  # pedalling's is about 90
_LEAD_SPREAD_PCT = const(16)
# Cosines, of 4096.
_UPRIGHT = const(3956)  # 15 deg
_ALIKE = const(3712)  # 25 deg
_ROLLING = const(3228)  # 38 deg
_ASKEW = const(2896)  # 45 deg
_ACROSS = const(2048)  # 60 deg


def _dot(a: list, b: list) -> int:
    return (a[0] * b[0] + a[1] * b[1] + a[2] * b[2]) >> 12


def _aim(vector: list, x: int, y: int, z: int) -> None:
    """Give `vector` this direction and a length of 4096, which Newton's method finds."""
    length = (abs(x) + abs(y) + abs(z) >> 13) + 1
    x //= length
    y //= length
    z //= length
    length = abs(x) + abs(y) + abs(z) + 1
    while length * length > x * x + y * y + z * z + 1:
        length = (length + (x * x + y * y + z * z + 1) // length) >> 1
    vector[0] = (x << 12) // length
    vector[1] = (y << 12) // length
    vector[2] = (z << 12) // length


def _blend(vector: list, kept: int, other: list) -> None:
    _aim(vector, kept * vector[0] + other[0], kept * vector[1] + other[1], kept * vector[2] + other[2])


def _cross(result: list, a: list, b: list) -> None:
    _aim(result, a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0])


def _adopt(direction: list, seen: list, calibrated: list, near: int) -> bool:
    """A calibration has seen more strides, so it stands wherever it is near enough. False if it does."""
    _blend(direction, 0, seen)
    if _dot(direction, calibrated) < near:
        return True
    _blend(direction, 0, calibrated)
    return False


class Axes:
    """`right`, `forward` and `up` begin as the mounting's, which is never changed.

    They are `doubted` from a stride that did not fit them until the next. `moved` is for the wearer: it waits
    until that is sure, and lasts a stride longer. `lead_pct` is how much this leg usually travels before it
    swings: a side step has no such lead, and a backward one trails.
    """

    def __init__(self, mounting: "Mounting", foot: bool) -> None:
        self.right = mounting.right[:]
        self.forward = mounting.forward[:]
        self.up = mounting.up[:]
        self.moved = self.doubted = self._sure = self._known = self._turned = self._tipped = False
        self.lead_pct = 0
        self._mounting = mounting
        self._foot = foot
        self._axis = [0] * 3  # of the stride just ended
        self._usual = [0] * 3  # of the strides running that were alike

    def follow(self, sensor: "Any") -> "Iterator[None]":
        """Resume it every `LOOK_TICKS`. `sensor` has `sample`, `up` (8192 long), `calm` and `lift`."""
        bx, by, bz = self._mounting.bias
        bx, by, bz = bx - 16, by - 16, bz - 16  # which rounds the shifts below
        sweep_cdeg, ticks, _ = self._mounting.swing
        least = usual = (sweep_cdeg * 5 // (16 * ticks)) ** 2  # 5/8 of the calibrated swing's mean rate
        lever = 0 if self._foot else 2  # 0.35 m, from the sensor down to the foot
        up = sensor.up
        idle = 0
        while True:
            # Rates are in 2 deg/s, accelerations in 1/64 g, and speeds in 6 mm/s.
            looks = calm = peak = effort = lead = served = 0
            rx = ry = rz = vx = vy = vz = nx = ny = nz = sx = sy = sz = 0
            while calm < _STANCE_LOOKS and looks < _EXPIRY_LOOKS // 2:
                yield
                idle += 1
                if idle > _EXPIRY_LOOKS:
                    self._forget()
                    idle = nx = ny = nz = 0
                ax, ay, az, gx, gy, gz = sensor.sample
                x, y, z = up
                gx = (gx - bx) >> 5
                gy = (gy - by) >> 5
                gz = (gz - bz) >> 5
                yaw = (gx * x + gy * y + gz * z) >> 13
                gx -= yaw * x >> 13
                gy -= yaw * y >> 13
                gz -= yaw * z >> 13
                nx += gx
                ny += gy
                nz += gz
                # Crossed with up, travel points along the axis of the swing that carries it.
                px = (ay * z - az * y + 0x40000) >> 19
                py = (az * x - ax * z + 0x40000) >> 19
                pz = (ax * y - ay * x + 0x40000) >> 19
                calm = calm + 1 if sensor.calm else 0
                if calm and not looks:
                    # The leg is at rest, but may be moving off before it seems to.
                    vx += px - (vx >> 3)
                    vy += py - (vy >> 3)
                    vz += pz - (vz >> 3)
                    calm = 0
                    continue
                looks += 1
                vx += px
                vy += py
                vz += pz
                sx += vx
                sy += vy
                sz += vz
                power = gx * gx + gy * gy + gz * gz
                if power > peak:
                    peak = power
                served += 2 * power if sensor.lift else -power
                effort += (power >> 2) + px * px + py * py + pz * pz
                lead -= gx * px + gy * py + gz * pz
                # The leg turns forward most while its foot travels fastest.
                power = (gx * vx + gy * vy + gz * vz + lever * power) >> 5
                if -8192 < power < 8192:
                    rx += gx * power
                    ry += gy * power
                    rz += gz * power
            if peak > least and 4 * peak > usual:
                idle = 0
                if served > 0 or self._foot:
                    usual += (peak - usual) >> 2
                # A stride goes from one stance to another further on, and leaves the leg as it found it.
                further = abs(sx) + abs(sy) + abs(sz) - _LEAST_STRIDE
                if calm and further > 0 and abs(nx) + abs(ny) + abs(nz) < _NET_TURN:
                    _aim(self._axis, rx, ry, rz)
                    # Speed that is left at the end is drift, which could account for the distance.
                    self._sure = further > (abs(vx) + abs(vy) + abs(vz)) * looks
                    yield  # the rest is too much for one tick
                    self._judge(lead // (effort // 100 + 1), served > 0, up)

    def _forget(self) -> None:
        self.moved = self.doubted = False
        self._usual[0] = self._usual[1] = self._usual[2] = 0

    def _judge(self, lead_pct: int, served: bool, up: list) -> None:
        fit = _dot(self._axis, self.right)
        if fit > _ALIKE and lead_pct < _MOST_LEAD_PCT:
            self.lead_pct += (lead_pct - self.lead_pct) >> 2
            self._known = self._known or served
        if not self.lead_pct - _LEAD_SPREAD_PCT < lead_pct < _MOST_LEAD_PCT or (served and fit < 0):
            self._forget()
        elif lead_pct < _SOME_LEAD_PCT and not (self._sure or self._known):
            pass  # a knee that rocks can show as much, and this leg is not known to be stiff
        elif self._foot and fit < 0 and not self._sure:
            pass  # the end of a slow swing reads backward, after a pause in mid-air or too long a stride
        elif _dot(self._axis, self._usual) > _ALIKE:
            _blend(self._usual, 3, self._axis)
            self.moved = self.doubted
            self.doubted = False
            # A stair slants the leg too, so an upright that serves is left alone unless it is far off.
            self._settle(up, _dot(up, self.up) < 2 * (_ASKEW if served or self._foot else _UPRIGHT))
        else:
            _blend(self._usual, 0, self._axis)
            self.doubted = fit < _ACROSS and not served
            self.moved = self.doubted and self._sure

    def _settle(self, up: list, slanted: bool) -> None:
        home = self._mounting
        near = _ROLLING if self._foot else _ALIKE  # some feet roll nearly as much as they pitch
        if self._turned or self._tipped or slanted or _dot(self._usual, home.right) < near:
            self._turned = _adopt(self.right, self._usual, home.right, near)
            if slanted or _dot(up, home.up) > 2 * _UPRIGHT:
                self._tipped = _adopt(self.up, up, home.up, _UPRIGHT)
            _cross(self.forward, self.up, self.right)
            _cross(self.right, self.forward, self.up)
