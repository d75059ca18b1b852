"""The radio protocol between the units. docs/architecture.md gives the frames.

The shank's beacon carries a nonce and its clock. The foot echoes both in each frame, so the shank can tell
a frame's age, and a frame from before either unit's last boot is never taken.
"""

import struct

from fes.compat import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fes.drivers.radio import Radio
    from fes.unit.foot_sensor import FootSensor

# The low nibble is the protocol's version.
_BEACON = const(0xB1)
_FRAME = const(0xF1)
_BEACON_BYTES = const(8)
_FRAME_BYTES = const(14)
_RAW_FRAME_BYTES = const(26)

_NONCE_MASK = const(0x3FFFFF)  # with the kind's byte it is still a small integer
_MAX_AGE_TICKS = const(5)
_MAX_EARLY_TICKS = const(3)  # the two clocks drift apart between beacons
_SILENT_TICKS = const(50)
_SEARCH_BEACON_TICKS = const(10)
_LINKED_BEACON_TICKS = const(100)  # rare, since a send can block
_MUTE_TICKS = const(6000)  # after a send has blocked: steps matter more than feedback


class RadioFoot:
    """The shank's end: the foot unit, seen as a FootSensor."""

    def __init__(self, radio: "Radio", nonce: int) -> None:
        self._radio = radio
        self._nonce = nonce & _NONCE_MASK
        self._sequence = -1
        self._beacon = bytearray(_BEACON_BYTES)
        self._beacon_in_ticks = self._quiet_ticks = self._request = self._answer = self._requests = 0
        self._mute_ticks = self._ticks = 0
        self._on_frame = self._accept  # bound once, since binding allocates
        self.sample = [0] * 6
        self.pitch_cdeg = self.flags = self.battery_mv = 0
        self.present = self.want_raw = False

    def poll(self, ticks: int) -> None:
        """Drain the radio. `ticks` is the shank's clock."""
        self._quiet_ticks += 1
        self._ticks = ticks
        self._radio.drain(self._on_frame)
        # One empty tick is only the two loops sliding past each other.
        if self._quiet_ticks <= 1:
            return
        self.flags = 0
        if self._quiet_ticks > _SILENT_TICKS:
            # The foot may have rebooted: a new nonce lets its sequence start again.
            self._nonce = (self._nonce + 1) & _NONCE_MASK
            self._sequence = -1
            self._quiet_ticks = 1
            self._beacon_in_ticks = 0
            self.present = False

    def _accept(self, frame: bytearray) -> None:
        size = len(frame)
        if (
            (size != _FRAME_BYTES and size != _RAW_FRAME_BYTES)
            or frame[0] != _FRAME
            or frame[1] | frame[2] << 8 | frame[3] << 16 != self._nonce
            or (self._ticks + _MAX_EARLY_TICKS - frame[4] - (frame[5] << 8)) & 0xFFFF
            > _MAX_AGE_TICKS + _MAX_EARLY_TICKS
        ):
            return
        sequence = frame[6] | frame[7] << 8
        if self._sequence >= 0 and (sequence - self._sequence - 1) & 0x8000:
            return
        self._sequence = sequence
        self._quiet_ticks = 0
        self.present = True
        self.pitch_cdeg = ((frame[9] ^ 128) << 8 | frame[8]) - 32768
        self.flags = frame[10]
        self._answer = frame[11]
        self.battery_mv = frame[12] | frame[13] << 8
        if size == _RAW_FRAME_BYTES:
            self.sample[:] = struct.unpack_from("<6h", frame, _FRAME_BYTES)

    def slack(self, ticks: int) -> None:
        if self._mute_ticks:
            self._mute_ticks -= 1
            return
        self._beacon_in_ticks -= 1
        if self._beacon_in_ticks < 0 or self.want_raw != self._beacon[7]:
            urgent = self.calibrating() or not self.present
            self._beacon_in_ticks = _SEARCH_BEACON_TICKS if urgent else _LINKED_BEACON_TICKS
            struct.pack_into("<IH", self._beacon, 0, _BEACON | self._nonce << 8, ticks & 0xFFFF)
            self._beacon[6] = self._request
            self._beacon[7] = self.want_raw
            if not self._radio.send(self._beacon):
                self._mute_ticks = _MUTE_TICKS

    def calibrate(self, wanted: bool) -> None:
        # Each request has its own number, so that a repeated beacon starts nothing twice.
        self._requests = self._requests % 255 + 1
        self._request = self._requests if wanted else 0
        self._beacon_in_ticks = 0

    def calibrating(self) -> bool:
        return self.present and self._request != 0 and self._answer != self._request


class ShankLink:
    """The foot's end."""

    def __init__(self, radio: "Radio", sensor: "FootSensor") -> None:
        self._radio = radio
        self._sensor = sensor
        self._short = bytearray(_FRAME_BYTES)
        self._long = bytearray(_RAW_FRAME_BYTES)
        self._frame = self._short
        self._on_beacon = self._accept
        self._heard = False
        self._nonce = -1
        self._clock = self._sequence = self._request = 0

    def listen(self, elapsed_ticks: int) -> bool:
        """Follow the shank's clock and requests. True if it was heard."""
        self._clock = (self._clock + elapsed_ticks) & 0xFFFF
        self._heard = False
        self._radio.drain(self._on_beacon)
        return self._heard

    def _accept(self, beacon: bytearray) -> None:
        if len(beacon) != _BEACON_BYTES or beacon[0] != _BEACON:
            return
        nonce = (beacon[1] | beacon[2] << 8 | beacon[3] << 16) & _NONCE_MASK
        clock = beacon[4] | beacon[5] << 8
        if nonce == self._nonce and (clock - self._clock + _MAX_EARLY_TICKS - 1) & 0x8000:
            return  # late or repeated
        self._heard = True
        self._nonce = nonce
        self._clock = clock
        self._frame = self._long if beacon[7] else self._short
        if beacon[6] != self._request:
            self._request = beacon[6]
            self._sensor.calibrate(self._request != 0)

    def send(self, battery_mv: int) -> None:
        if self._nonce < 0:
            return
        frame = self._frame
        self._sequence = (self._sequence + 1) & 0xFFFF
        struct.pack_into("<IHH", frame, 0, _FRAME | self._nonce << 8, self._clock, self._sequence)
        struct.pack_into("<hBxH", frame, 8, self._sensor.pitch_cdeg, self._sensor.flags, battery_mv)
        frame[11] = 0 if self._sensor.calibrating() else self._request
        if frame is self._long:
            self._add_raw_sample()
        self._radio.send(frame)

    def _add_raw_sample(self) -> None:
        clipped = [max(-32768, min(32767, value)) for value in self._sensor.sample]
        struct.pack_into("<6h", self._long, _FRAME_BYTES, *clipped)
