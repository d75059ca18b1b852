"""The foot's end of the radio link."""

import struct

from fes.compat import const
from fes.link import frames

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from fes.drivers.radio import Radio

_UNHEARD_TICKS = const(1000)  # then it stops sending, to spare the battery
# Unheard and still, it switches its radio off, and listens for two of a searching shank's beacons at a time.
_DOZE_TICKS = const(200)
_LISTEN_TICKS = const(25)


class ShankLink:
    """`sensor` is a FootSensor."""

    def __init__(self, radio: "Radio", sensor: "Any") -> None:
        self._radio = radio
        self._sensor = sensor
        self._buffer = memoryview(bytearray(frames.HEAD_BYTES + 2 * frames.RECENT + 2 * frames.RAW_BYTES))
        # For version 1 and 2, without and with a raw sample: a slice would be allocated.
        sizes = (frames.HEAD_BYTES, frames.HEAD_BYTES + 2 * frames.RECENT)
        self._frames = [self._buffer[: size + raw] for size in sizes for raw in (0, frames.RAW_BYTES)]
        self._frame = self._frames[0]
        self._on_beacon = self._accept
        self._heard = self.raw = self.differs = False
        self._nonce = -1
        self._kind = self._clock = self._sequence = self._request = self.linked_ticks = 0
        self._revive_in_ticks = frames.REVIVE_TICKS
        self._awake_ticks = _UNHEARD_TICKS
        self._doze_ticks = 0

    def listen(self, elapsed_ticks: int) -> bool:
        """Follow the shank's clock and requests. True if it was heard."""
        self._clock = (self._clock + elapsed_ticks) & 0xFFFF
        self._heard = False
        self._radio.drain(self._on_beacon)
        return self._heard

    def _accept(self, beacon: bytearray) -> None:
        if len(beacon) != frames.BEACON_BYTES or beacon[0] != frames.BEACON:
            if len(beacon) >= frames.BEACON_BYTES and beacon[0] >> 4 == frames.BEACON >> 4:
                self.differs = self.differs or not self.linked_ticks
            return
        nonce = (beacon[1] | beacon[2] << 8 | beacon[3] << 16) & frames.NONCE_MASK
        clock = beacon[4] | beacon[5] << 8
        if nonce == self._nonce and (clock - self._clock + frames.MAX_EARLY_TICKS - 1) & 0x8000:
            return  # late or repeated
        self._nonce = nonce
        self._clock = clock
        self._obey(beacon)

    def _obey(self, beacon: bytearray) -> None:
        self._heard = True
        self.linked_ticks = _UNHEARD_TICKS
        self.differs = not beacon[3] & frames.SPEAKS_2
        if self.differs or beacon[3] & frames.HEARS_YOU:
            self._revive_in_ticks = frames.REVIVE_TICKS
        self._kind = frames.FRAME_1 if self.differs else frames.FRAME_2
        self.raw = beacon[7] != 0
        self._frame = self._frames[self.raw + (0 if self.differs else 2)]
        if beacon[7] & frames.WANTS_AXES and not self.differs and self._sensor.axes():
            self._frame = self._buffer
        if beacon[6] != self._request:
            self._request = beacon[6]
            self._sensor.calibrate(self._request != 0)

    def send(self, battery_mv: int) -> None:
        if not self.linked_ticks:
            return
        self.linked_ticks -= 1
        frame = self._buffer
        self._sequence = (self._sequence + 1) & 0xFFFF
        struct.pack_into("<IHH", frame, 0, self._kind | self._nonce << 8, self._clock, self._sequence)
        struct.pack_into("<hBxH", frame, 8, self._sensor.pitch_cdeg, self._sensor.flags, battery_mv)
        frame[11] = 0 if self._sensor.calibrating() else self._request
        struct.pack_into(
            "<h", frame, frames.HEAD_BYTES + frame[6] % frames.RECENT * 2, self._sensor.pitch_cdeg
        )
        if self.raw:
            self._add_raw_sample()
        self._radio.send(self._frame)

    def _add_raw_sample(self) -> None:
        clipped = [max(-32768, min(32767, value)) for value in self._sensor.sample]
        struct.pack_into("<6h", self._buffer, len(self._frame) - frames.RAW_BYTES, *clipped)
        if self._frame is self._buffer:
            axes = self._sensor.axes() or [0] * 6  # a calibration may have begun since
            struct.pack_into("<6h", self._buffer, len(self._frame) - 2 * frames.RAW_BYTES, *axes)

    def revive(self, moving: bool) -> bool:
        """Call once a tick. Dozes, wakes, or restarts a radio that may have gone deaf or mute."""
        if self._doze_ticks:
            self._doze_ticks = 0 if moving else self._doze_ticks - 1
            if self._doze_ticks:
                return False
            self._awake_ticks = _LISTEN_TICKS
            self._revive_in_ticks = frames.REVIVE_TICKS
            self._radio.start()
            return True
        self._awake_ticks = _UNHEARD_TICKS if moving else self._awake_ticks - 1
        self._revive_in_ticks -= 1
        if self._awake_ticks <= 0 and not self.linked_ticks:
            self._doze_ticks = _DOZE_TICKS
            self._radio.close()
        elif self._revive_in_ticks <= 0:
            self._revive_in_ticks = frames.REVIVE_AGAIN_TICKS
            self._radio.close()
            self._radio.start()
        else:
            return False
        return True
