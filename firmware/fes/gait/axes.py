"""Follows how a sensor sits on the leg, stride by stride. docs/sensing.md explains the rules."""

from fes.compat import const
from fes.gait.mounting import Mounting

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

LOOK_TICKS = const(4)

_STANCE_LOOKS = const(3)  # a shorter calm is a lull within a stride
_EXPIRY_LOOKS = const(75)
_NET_TURN = const(500)  # 40 deg over three axes
_LEAST_STRIDE = const(800)  # 0.2 m over three axes
_MOST_LEAD_PCT = const(70)  # pedalling's is about 90
_LEAD_SPREAD_PCT = const(16)
# Cosines, of 4096.
_ALIKE = const(3712)  # 25 deg
_ASKEW = const(2896)  # 45 deg
_UPRIGHT = const(3956)  # 15 deg


def dot(a: list, b: list) -> int:
    return (a[0] * b[0] + a[1] * b[1] + a[2] * b[2]) >> 12


def _normalise(vector: list) -> None:
    while abs(vector[0]) + abs(vector[1]) + abs(vector[2]) > 16384:
        for i in range(3):
            vector[i] >>= 2
    square = vector[0] * vector[0] + vector[1] * vector[1] + vector[2] * vector[2] + 1
    length = 16384
    while length * length > square:
        length = (length + square // length) >> 1
    for i in range(3):
        vector[i] = vector[i] * 4096 // length


def _cross(result: list, a: list, b: list) -> None:
    for i in range(3):
        result[i] = a[i - 2] * b[i - 1] - a[i - 1] * b[i - 2]
    _normalise(result)


class Axes:
    """`right`, `forward` and `up` begin as the mounting's, which is never changed.

    `moved` is true from a stride that did not fit them until they are found again. `lead_pct` is how much
    this leg usually travels before it swings: a side step has no such lead, and a backward one trails.
    """

    def __init__(self, mounting: Mounting, foot: bool) -> None:
        self.right = mounting.right[:]
        self.forward = mounting.forward[:]
        self.up = mounting.up[:]
        self.moved = False
        self.lead_pct = 0
        self._mounting = mounting
        self._foot = foot
        self._axis = [0] * 3  # of the stride just ended
        self._usual = [0] * 3  # of the strides running that were alike

    def follow(self, sensor: "Any") -> "Iterator[None]":
        """Resume it every `LOOK_TICKS`. `sensor` has `sample`, `up` (8192 long), `calm` and `lift`."""
        bx, by, bz = self._mounting.bias
        sweep_cdeg, ticks, _ = self._mounting.swing
        least = usual = (sweep_cdeg * 5 // (16 * ticks)) ** 2  # 5/8 of the calibrated swing's mean rate
        lever = 0 if self._foot else 2  # 0.35 m, from the sensor down to the foot
        axis = self._axis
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
                x, y, z = sensor.up
                gx = (gx - bx + 16) >> 5
                gy = (gy - by + 16) >> 5
                gz = (gz - bz + 16) >> 5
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
                vx += px
                vy += py
                vz += pz
                calm = calm + 1 if sensor.calm else 0
                if calm and not looks:
                    # The leg is at rest, but may be moving off before it seems to.
                    vx -= vx >> 3
                    vy -= vy >> 3
                    vz -= vz >> 3
                    calm = 0
                    continue
                looks += 1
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
                weight = (gx * vx + gy * vy + gz * vz + lever * power) >> 5
                if -8192 < weight < 8192:
                    rx += gx * weight
                    ry += gy * weight
                    rz += gz * weight
            if peak > least and 4 * peak > usual:
                idle = 0
                if served > 0 or self._foot:
                    usual += (peak - usual) >> 2
                axis[0] = rx
                axis[1] = ry
                axis[2] = rz
                # A stride goes from one stance to another further on, and leaves the leg as it found it.
                if (
                    calm
                    and abs(nx) + abs(ny) + abs(nz) < _NET_TURN
                    and abs(sx) + abs(sy) + abs(sz) > _LEAST_STRIDE
                ):
                    self._judge(lead // (effort // 100 + 1), served > 0, sensor.up)

    def _forget(self) -> None:
        self.moved = False
        for i in range(3):
            self._usual[i] = 0

    def _judge(self, lead_pct: int, served: bool, up: list) -> None:
        _normalise(self._axis)
        fit = dot(self._axis, self.right)
        if fit > _ALIKE and lead_pct < _MOST_LEAD_PCT:
            self.lead_pct += (lead_pct - self.lead_pct) >> 2
        if not self.lead_pct - _LEAD_SPREAD_PCT < lead_pct < _MOST_LEAD_PCT or (served and fit < 0):
            self._forget()
        elif self._is_confirmed():
            self.moved = False
            if (
                dot(up, self.up) < 2 * (_ASKEW if served or self._foot else _UPRIGHT)
                or dot(up, self._mounting.up) > 2 * _UPRIGHT
            ):
                self._adopt(self.up, up, self._mounting.up, _UPRIGHT)
            self._adopt(self.right, self._usual, self._mounting.right, _ASKEW if self._foot else _ALIKE)
            _cross(self.forward, self.up, self.right)
            _cross(self.right, self.forward, self.up)
        else:
            self.moved = fit < _ASKEW and not served

    def _is_confirmed(self) -> bool:
        """Whether this stride is like those just before it. It is added to them, or takes their place."""
        alike = dot(self._axis, self._usual) > _ALIKE
        for i in range(3):
            self._usual[i] = 3 * alike * self._usual[i] + self._axis[i]
        _normalise(self._usual)
        return alike

    def _adopt(self, direction: list, seen: list, calibrated: list, near: int) -> None:
        """A calibration has seen more strides, so it stands wherever it is near enough."""
        for i in range(3):
            direction[i] = seen[i]
        _normalise(direction)
        if dot(direction, calibrated) > near:
            for i in range(3):
                direction[i] = calibrated[i]
