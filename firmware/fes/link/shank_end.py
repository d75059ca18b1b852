"""The shank's end of the radio link: the foot unit, seen as a FootSensor."""

import struct

from fes.compat import const
from fes.gait.pitch import CARRIED, MOVED, STILL, VALID
from fes.link import frames

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fes.drivers.radio import Radio

_USUAL_AGE_TICKS = const(2)
_MAX_LAG_TICKS = const(7)  # as far back as a frame's recent pitches reach
_SILENT_TICKS = const(50)
_SEARCH_BEACON_TICKS = const(10)
_LINKED_BEACON_TICKS = const(100)  # rare, since a send can block
_MUTE_TICKS = const(6000)  # after a send has blocked: steps matter more than feedback
_COUNTED_TICKS = const(200)
_PATCHY_TICKS = const(10)  # of those, with no pitch at all
_WAKING_TICKS = const(500)  # for a dozing foot unit to answer
_CHECK_IN_TICKS = const(30000)  # a foot unit that hears nothing for 20 minutes goes to sleep


def _pitch_cdeg(frame: bytearray, at: int) -> int:
    return ((frame[at + 1] ^ 128) << 8 | frame[at]) - 32768


class RadioFoot:
    """Through a short gap the ankle is taken to hold its angle, and `flags` has CARRIED.

    When the missed pitches then come, `late` is true for that tick, and `late_cdeg` is the highest.
    While it has no slack work it is dozing, with the radio off.
    """

    def __init__(self, radio: "Radio", nonce: int) -> None:
        self._radio = radio
        self._nonce = nonce & frames.NONCE_MASK
        self._sequence = -1
        self._beacon = bytearray(frames.BEACON_BYTES)
        self._beacon_in_ticks = self._quiet_ticks = self._request = self._answer = self._requests = 0
        self._mute_ticks = self._ticks = self._lag_ticks = self._sent_cdeg = self._sent_flags = 0
        self._frames = self._blind_ticks = self._count_ticks = 0
        self._revive_ticks = frames.REVIVE_TICKS
        self._rates = [0] * (_MAX_LAG_TICKS + 1)  # the shank's, each at its tick
        self._on_frame = self._accept  # bound once, since binding allocates
        self.sample = [0] * 6
        self._axes: tuple = ()
        self.pitch_cdeg = self.late_cdeg = self.flags = self.battery_mv = self.loss_pct = 0
        self.age_ticks = 1  # a frame waits for the shank's next tick
        self.has_slack_work = self.wireless = True
        self.present = self.late = self.differs = self._patchy = self._expected = False
        self._until_ticks = 0  # when a doze ends, or the wait for an answer after it

    def poll(self, ticks: int, rate_dps16: int) -> None:
        """Drain the radio. `ticks` is the shank's clock, and `rate_dps16` its latest rate."""
        self._quiet_ticks += 1
        self._lag_ticks += ticks - self._ticks
        self._ticks = ticks
        self._rates[ticks & _MAX_LAG_TICKS] = rate_dps16
        self.late = False
        self._radio.drain(self._on_frame)
        self.pitch_cdeg = self._sent_cdeg
        self.flags = self._sent_flags
        # One empty tick is only the two loops sliding past each other.
        if self._lag_ticks > 1:
            self._carry_on(self._lag_ticks)

    def _carry_on(self, lag_ticks: int) -> None:
        if lag_ticks <= _MAX_LAG_TICKS and self.flags:
            self.flags = self.flags & ~STILL | CARRIED
            while lag_ticks:
                lag_ticks -= 1
                self.pitch_cdeg += self._rates[self._ticks - lag_ticks & _MAX_LAG_TICKS] >> 4
            return
        self.flags = 0
        self._blind_ticks += 1
        if self._quiet_ticks > _SILENT_TICKS:
            # The foot may have rebooted: a new nonce lets its sequence start again.
            self._nonce = (self._nonce + 1) & frames.NONCE_MASK
            self._sequence = -1
            self._quiet_ticks = 1
            self._beacon_in_ticks = self._sent_flags = 0
            self.present = False

    def _accept(self, frame: bytearray) -> None:
        if len(frame) < frames.HEAD_BYTES or frame[1] | frame[2] << 8 | frame[3] << 16 != self._nonce:
            return
        raw_bytes = len(frame) - frames.HEAD_BYTES - (2 * frames.RECENT if frame[0] == frames.FRAME_2 else 0)
        if frames.FRAME_1 <= frame[0] <= frames.FRAME_2 and raw_bytes in (
            0,
            frames.RAW_BYTES,
            2 * frames.RAW_BYTES,
        ):
            if self._is_next(frame):
                self._take(frame)
                if raw_bytes:
                    self._take_raw(
                        struct.unpack_from("<%dh" % (raw_bytes // 2), frame, len(frame) - raw_bytes)
                    )
        elif frame[0] >> 4 == frames.FRAME_2 >> 4 and not self.present:
            self.differs = True

    def _take_raw(self, values: tuple) -> None:
        self.sample[:] = values[-6:]
        self._axes = values[:-6]

    def axes(self) -> tuple:
        """As the last raw sample brought them."""
        return self._axes

    def hurry(self) -> None:
        """What the last beacon asked for has not come."""
        self._beacon_in_ticks = 0

    def _is_next(self, frame: bytearray) -> bool:
        lag_ticks = (self._ticks + frames.MAX_EARLY_TICKS - frame[4] - (frame[5] << 8)) & 0xFFFF
        lag_ticks -= frames.MAX_EARLY_TICKS + _USUAL_AGE_TICKS
        missed = ((frame[6] | frame[7] << 8) - self._sequence - 1) & 0xFFFF if self._sequence >= 0 else 0
        if lag_ticks > _MAX_LAG_TICKS or missed & 0x8000:
            return False
        self._lag_ticks = lag_ticks if lag_ticks > 0 else 0
        if missed or lag_ticks > 1 or not self._quiet_ticks:
            self._recover(frame, missed)
        return True

    def _recover(self, frame: bytearray, missed: int) -> None:
        """Note every true pitch that `pitch_cdeg` will not show."""
        if not self._quiet_ticks:
            self._note_late(self._sent_cdeg)
        self._note_late(_pitch_cdeg(frame, 8))
        missed = min(missed, frames.RECENT - 1) if frame[0] == frames.FRAME_2 else 0
        while missed:
            self._note_late(_pitch_cdeg(frame, frames.HEAD_BYTES + (frame[6] - missed) % frames.RECENT * 2))
            missed -= 1

    def _note_late(self, pitch_cdeg: int) -> None:
        if not self.late or pitch_cdeg > self.late_cdeg:
            self.late = True
            self.late_cdeg = pitch_cdeg

    def _take(self, frame: bytearray) -> None:
        self._sequence = frame[6] | frame[7] << 8
        self._quiet_ticks = 0
        self._frames += 1
        self.present = True
        self.differs = frame[0] != frames.FRAME_2
        self._sent_cdeg = ((frame[9] ^ 128) << 8 | frame[8]) - 32768
        self._sent_flags = frame[10]
        self._answer = frame[11]
        self.battery_mv = frame[12] | frame[13] << 8

    def slack(self, ticks: int, want_raw: int) -> None:
        self._count_ticks += 1
        if self._count_ticks == _COUNTED_TICKS:
            self.loss_pct = max(0, 100 - self._frames * 100 // _COUNTED_TICKS)
            self._patchy = self._blind_ticks > _PATCHY_TICKS
            if self.present:
                self._revive_ticks = ticks + frames.REVIVE_TICKS
            self._frames = self._blind_ticks = self._count_ticks = 0
        if self._mute_ticks:
            self._mute_ticks -= 1
            return
        self._beacon_in_ticks -= 1
        if self._beacon_in_ticks < 0 or want_raw != self._beacon[7]:
            self._beacon[7] = want_raw
            self._send_beacon(self._beacon)

    def _send_beacon(self, beacon: bytearray) -> None:
        urgent = self.calibrating() or not self.present
        self._beacon_in_ticks = _SEARCH_BEACON_TICKS if urgent else _LINKED_BEACON_TICKS
        struct.pack_into("<IH", beacon, 0, frames.BEACON | self._nonce << 8, self._ticks & 0xFFFF)
        beacon[3] |= frames.SPEAKS_2 | frames.HEARS_YOU if self.present else frames.SPEAKS_2
        beacon[6] = self._request
        if not self._radio.send(beacon):
            self._mute_ticks = _MUTE_TICKS
        if not self.present:
            self._frames = self._blind_ticks = self._count_ticks = 0
            self._patchy = False
            self.loss_pct = 100

    def revive(self, may_doze: bool) -> bool:
        """Doze, check in, or restart a radio that may have gone deaf or mute. Each stalls: ask in a rest."""
        if self._ticks < self._until_ticks:
            return False
        if not self.has_slack_work:
            self.wake()
        elif may_doze:
            self._expected = self.present
            self.has_slack_work = False
            self._until_ticks = self._ticks + _CHECK_IN_TICKS
            self._radio.close()
        elif self.present or self._ticks < self._revive_ticks:
            return False
        else:
            self._revive_ticks = self._ticks + frames.REVIVE_AGAIN_TICKS
            self._mute_ticks = 0
            self._radio.close()
            self._radio.start()
        return True

    def is_overdue(self) -> bool:
        """The leg has not kept still for a check-in, as in cycling."""
        return self._ticks > self._until_ticks + _CHECK_IN_TICKS

    def wake(self) -> None:
        self.has_slack_work = True
        self._until_ticks = self._ticks + _WAKING_TICKS
        self._mute_ticks = 0
        self._radio.start()

    def condition(self) -> str:
        if not self.present:
            if self._expected and (not self.has_slack_work or self._ticks < self._until_ticks):
                return "resting"
            return "crowded" if self._radio.crowded else "other_version" if self.differs else "lost"
        if not self._sent_flags & VALID:
            return "uncalibrated"
        return "turned" if self._sent_flags & MOVED else "patchy" if self._patchy else "ok"

    def calibrate(self, wanted: bool) -> None:
        # Each request has its own number, so that a repeated beacon starts nothing twice.
        self._requests = self._requests % 255 + 1
        self._request = self._requests if wanted else 0
        self._beacon_in_ticks = 0

    def calibrating(self) -> bool:
        return self.present and self._request != 0 and self._answer != self._request
