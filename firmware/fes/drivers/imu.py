"""MPU-6050/6500, LSM6DS and QMI8658 sensors over I2C, at +-8 g and +-2000 deg/s, with a watch on them."""

import time

from machine import Pin, SoftI2C

from fes.compat import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Iterator

SHANK_ADDRESSES = (0x68, 0x6A)
FOOT_ADDRESSES = (0x69, 0x6B)

# A family's row: its lower address, its identity's register, its identities, then (register, value) pairs.
# The first pair resets it, the rest set it up, and the last of them holds the gyro's range.
# fmt: off
_FAMILIES = (
    # MPU-6050, 6500, relatives and clones: wake; 42 Hz filters; 100 Hz; both ranges.
    (0x68, 0x75, b"\x68\x70\x71\x72\x73\x98", b"\x6b\x80\x6b\x01\x1a\x03\x1d\x03\x19\x09\x1c\x10\x1b\x18"),
    # LSM6DS: block update and auto-increment; 104 Hz and each range.
    (0x6A, 0x0F, b"\x6a\x6c", b"\x12\x01\x12\x44\x10\x4c\x11\x4c"),
    # QMI8658, from memory: auto-increment; 112 Hz and +-8 g; both on; 112 Hz and +-2048 deg/s.
    (0x6A, 0x00, b"\x05", b"\x60\xb0\x02\x40\x03\x26\x08\x03\x04\x76"),
)
# fmt: on
_LAST_MPU_ADDRESS = const(0x69)
_QMI_IDENTITY = const(5)
_MPU_DPS16_Q12 = const(3996)  # 16.4 LSB per deg/s
_LSM_DPS16_Q12 = const(4588)  # 70 mdps per LSB
_QMI_DPS16_Q12 = const(4096)

_STALE_TICKS = const(6)  # a live sensor's noise never repeats this often
_TRUSTED_TICKS = const(8)  # between looks at the gyro's range
_SEARCH_TICKS = const(25)  # between tries to set up a silent sensor
_HELD_US = const(200)  # neither family stretches the clock
_START_UP_TICKS = const(10)  # the gyro's


def open_buses(profile: dict) -> "list[SoftI2C]":
    """The main bus, and the wired foot's own if the profile has one.

    They are driven in software, whose time-out holds. The hardware's driver waits 1.6 s on a dead bus.
    """

    def line(name: str) -> Pin:
        return Pin(profile["pins"][name], Pin.IN, Pin.PULL_UP)  # a bus with nothing on it must not float

    return [
        SoftI2C(scl=line(bus + "scl"), sda=line(bus + "sda"), freq=400000, timeout=_HELD_US)
        for bus in ("", "foot_")
        if bus + "scl" in profile["pins"]
    ]


class Imu:
    """`read()` refreshes `sample`. It is False while the sensor is absent, frozen, zero or blocking.

    `sample` is [ax, ay, az] in 1/4096 g, then [gx, gy, gz] in 1/16 deg/s, in the sensor's own axes.
    """

    def __init__(self, buses: "list[SoftI2C]", addresses: "tuple[int, ...]") -> None:
        self._places = [(bus, address) for bus in buses for address in addresses]
        self.sample = [0] * 6
        self.identity = 0  # WHO_AM_I; 0 until a sensor has answered
        self.ok = False
        self._range = 0  # the gyro's: its register, times 256, and its value
        self.read = self._readings().__next__
        self.read()

    def _readings(self) -> "Iterator[bool]":
        sample, setting = self.sample, bytearray(1)
        place = self._start(True)
        time.sleep_ms(_START_UP_TICKS * 10 if place else 0)
        previous = 0
        while True:
            bus, address = place or self._places[0]
            mpu, qmi = address <= _LAST_MPU_ADDRESS, self.identity == _QMI_IDENTITY
            register = 0x3B if mpu else 0x35 if qmi else 0x22
            scale = _MPU_DPS16_Q12 if mpu else _QMI_DPS16_Q12 if qmi else _LSM_DPS16_Q12
            buffer = bytearray(14 if mpu else 12)
            range_register, gyro_range = divmod(self._range, 256)
            stale_ticks = trusted_ticks = 0
            # A failed read is tried again on every tick, so that the first good one is used.
            while place and stale_ticks < _SEARCH_TICKS:
                if stale_ticks:
                    self.ok = self.ok and stale_ticks < _STALE_TICKS
                    yield self.ok
                stale_ticks += 1
                try:
                    # After a dip in its supply an MPU-6500 carries on at eight times the scale.
                    if trusted_ticks <= 0:
                        bus.readfrom_mem_into(address, range_register, setting)
                        if setting[0] != gyro_range:
                            break
                        trusted_ticks = _TRUSTED_TICKS
                    trusted_ticks -= 1
                    bus.readfrom_mem_into(address, register, buffer)
                except OSError:
                    trusted_ticks = 0
                    continue
                if mpu:
                    axh, axl, ayh, ayl, azh, azl, _, _, gxh, gxl, gyh, gyl, gzh, gzl = buffer
                elif qmi:
                    axl, axh, ayl, ayh, azl, azh, gxl, gxh, gyl, gyh, gzl, gzh = buffer
                else:
                    gxl, gxh, gyl, gyh, gzl, gzh, axl, axh, ayl, ayh, azl, azh = buffer
                ax = ((axh ^ 128) << 8 | axl) - 32768
                ay = ((ayh ^ 128) << 8 | ayl) - 32768
                az = ((azh ^ 128) << 8 | azl) - 32768
                signature = (ax * 31 + ay) * 31 + az + (gxl << 21 ^ gyl << 18 ^ gzl << 15)
                if signature and signature != previous:
                    previous = signature
                    stale_ticks = 0
                    sample[0] = ax
                    sample[1] = ay
                    sample[2] = az
                    sample[3] = ((((gxh ^ 128) << 8 | gxl) - 32768) * scale + 2048) >> 12
                    sample[4] = ((((gyh ^ 128) << 8 | gyl) - 32768) * scale + 2048) >> 12
                    sample[5] = ((((gzh ^ 128) << 8 | gzl) - 32768) * scale + 2048) >> 12
                    self.ok = True
                    yield True
            self.ok = False
            yield False
            found = self._start(False)
            place = found or place
            for _ in range(_START_UP_TICKS if found else 0 if place else _SEARCH_TICKS):
                yield False

    def _start(self, reset: bool) -> "tuple[SoftI2C, int] | None":
        """Find the sensor and set it up. Without `reset` it never sleeps."""
        for bus, address in self._places:
            for first_address, register, identities, set_up in _FAMILIES:
                if address & ~1 != first_address:
                    continue
                try:
                    identity = bus.readfrom_mem(address, register, 1)
                    if identity not in identities:
                        continue
                    for i in range(0 if reset else 2, len(set_up), 2):
                        # 0x1D is the 6500's accelerometer filter; the 6050 has none.
                        if set_up[i] != 0x1D or identity != b"\x68":
                            bus.writeto_mem(address, set_up[i], set_up[i + 1 : i + 2])
                        if not i:
                            time.sleep_ms(100)
                except OSError:
                    break
                self.identity = identity[0]
                self._range = set_up[-2] << 8 | set_up[-1]
                self._places = [(bus, address)]
                return bus, address
        return None
