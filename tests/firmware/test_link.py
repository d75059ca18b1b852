"""Both ends of the radio protocol, with the air in the test's hands."""

import struct
from collections import deque
from types import SimpleNamespace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fes.gait.pitch import CARRIED
from fes.link.foot_end import ShankLink
from fes.link.shank_end import RadioFoot


class Radio:
    crowded = False

    def __init__(self):
        self.inbox, self.sent = deque(), []

    def drain(self, accept):
        while self.inbox:
            accept(self.inbox.popleft())

    def send(self, frame):
        self.sent.append(bytes(frame))
        return True


class Pair:
    def __init__(self, ticks=0):
        self.ticks = ticks
        self.want_raw, self.rate_dps16 = False, 0
        self.shank_radio, self.foot_radio = Radio(), Radio()
        self.requests = []
        self.sensor = SimpleNamespace(
            pitch_cdeg=-1234,
            flags=5,
            sample=[1, -2, 3, 40000, -40000, 6],
            calibrate=self.requests.append,
            calibrating=lambda: self.requests[-1:] == [True],
        )
        self.shank = RadioFoot(self.shank_radio, 0x3FFFFE)
        self.foot = ShankLink(self.foot_radio, self.sensor)
        self.run(3)

    def run(self, ticks, deliver=True):
        """Returns the foot's frames."""
        frames = []
        for _ in range(ticks):
            self.foot.listen(1)
            self.foot.send(3900)
            frames += self.foot_radio.sent
            if deliver:
                self.shank_radio.inbox += self.foot_radio.sent
            self.ticks += 1
            self.shank.poll(self.ticks, self.rate_dps16)
            self.shank.slack(self.ticks, self.want_raw)
            self.foot_radio.inbox += self.shank_radio.sent
            self.shank_radio.sent, self.foot_radio.sent = [], []
        return frames

    def takes(self, frame):
        self.shank.battery_mv = None
        self.shank_radio.inbox.append(frame)
        self.shank.poll(self.ticks, 0)
        return self.shank.battery_mv is not None


def test_pitch_flags_and_battery_arrive():
    shank = Pair().shank
    assert (shank.present, shank.pitch_cdeg, shank.flags, shank.battery_mv) == (True, -1234, 5, 3900)


def test_raw_samples_come_on_request_and_clip_rather_than_wrap():
    pair = Pair()
    assert pair.shank.sample == [0] * 6
    pair.want_raw = True
    pair.run(3)
    assert pair.shank.sample == [1, -2, 3, 32767, -32768, 6]


def test_clock_and_sequence_wrap_without_a_gap():
    pair = Pair(ticks=65500)
    for _ in range(66000):
        pair.run(1)
        assert pair.shank.flags


@pytest.mark.parametrize(("late_ticks", "taken"), [(0, True), (8, True), (9, False), (40, False)])
def test_staleness_cut_off(late_ticks, taken):
    pair = Pair()
    assert pair.takes(pair.run(1 + late_ticks, deliver=False)[0]) == taken


def test_repeated_and_overtaken_frames_are_dropped():
    pair = Pair()
    first, second = pair.run(2, deliver=False)
    assert [pair.takes(frame) for frame in (second, second, first)] == [True, False, False]


def test_a_frame_for_another_session_is_dropped():
    pair = Pair()
    (frame,) = pair.run(1, deliver=False)
    assert not pair.takes(frame[:1] + b"\1\2\3" + frame[4:])
    assert pair.takes(frame)


def test_a_short_gap_is_bridged_with_the_shanks_turn_and_a_long_one_shows():
    pair = Pair()
    pair.rate_dps16 = 1600  # 1 degree a tick
    seen = []
    for _ in range(8):
        pair.run(1, deliver=False)
        seen.append((pair.shank.flags, pair.shank.pitch_cdeg))
    assert seen[0] == (5, -1234)
    assert seen[1:7] == [(1 | CARRIED, -1234 + 100 * ticks) for ticks in range(2, 8)]
    assert seen[7][0] == 0


@pytest.mark.parametrize("gap", range(1, 8))
def test_the_highest_pitch_of_a_gap_comes_with_the_next_frame(gap):
    for peak_at in range(gap):
        pair = Pair(ticks=peak_at)
        for tick in range(gap):
            pair.sensor.pitch_cdeg = 2100 if tick == peak_at else 1500
            pair.run(1, deliver=False)
        pair.sensor.pitch_cdeg = 900
        pair.run(1)
        assert (pair.shank.late, pair.shank.late_cdeg, pair.shank.pitch_cdeg) == (True, 2100, 900)
        pair.run(1)
        assert not pair.shank.late


def test_a_version_1_foot_unit_is_used_and_named():
    """Its end is written out here as that release had it: it reads 22 bits of the nonce."""
    radio = Radio()
    shank = RadioFoot(radio, 77)
    for ticks in range(1, 5):
        shank.poll(ticks, 0)
        shank.slack(ticks, False)
        kind, clock = struct.unpack_from("<IH", radio.sent[0])
        assert (kind & 0xFF, len(radio.sent[0])) == (0xB1, 8)
        head = struct.pack("<IHH", 0xF1 | kind & 0x3FFFFF00, clock + ticks - 1, ticks)
        radio.inbox.append(head + struct.pack("<hBxH", 1700, 1, 3900))
    assert (shank.differs, shank.condition(), shank.pitch_cdeg) == (True, "ok", 1700)


def test_a_version_1_shank_unit_gets_its_own_frames():
    pair = Pair()
    assert not pair.foot.differs and not pair.shank.differs
    for raw, size in ((0, 14), (1, 26)):
        pair.foot_radio.inbox.append(struct.pack("<IHBB", 0xB1 | 5 + raw << 8, 900, 0, raw))
        pair.foot.listen(1)
        pair.foot.send(3900)
        frame = pair.foot_radio.sent[-1]
        assert struct.unpack_from("<IH2xhBxH", frame) == (0xF1 | 5 + raw << 8, 900, -1234, 5, 3900)
        assert len(frame) == size and pair.foot.differs
    assert struct.unpack_from("<3h", frame, 14) == (1, -2, 3)


def test_a_later_version_is_named_at_both_ends():
    radio = Radio()
    shank, foot = RadioFoot(radio, 77), ShankLink(radio, None)
    radio.inbox.append(b"\xf3\x4d" + bytes(30))
    shank.poll(1, 0)
    radio.inbox.append(b"\xb3" + bytes(9))
    foot.listen(1)
    assert shank.condition() == "other_version" and foot.differs


def test_recovers_from_a_foot_that_rebooted():
    pair = Pair()
    pair.run(500)
    pair.foot = ShankLink(pair.foot_radio, pair.sensor)
    pair.run(20)
    assert not pair.shank.flags
    pair.run(40)
    assert pair.shank.flags


def test_one_request_is_one_calibration():
    pair = Pair()
    pair.shank.calibrate(True)
    pair.run(300)
    assert (pair.requests, pair.shank.calibrating()) == ([True], True)
    pair.sensor.calibrating = lambda: False
    pair.run(1)
    assert not pair.shank.calibrating()


KINDS = st.sampled_from(
    [b"", b"\xf1", b"\xb1", b"\xf2\xfe\xff\x3f", b"\xf1\xfe\xff\x3f", b"\xb1\xfe\xff\x3f"]
)
SIZES = st.sampled_from([0, 4, 7, 10, 13, 22, 25, 26, 38, 246])
JUNK = st.builds(bytes.__add__, KINDS, SIZES.flatmap(lambda size: st.binary(min_size=size, max_size=size)))


@given(st.lists(JUNK, max_size=20), st.lists(JUNK, max_size=20))
def test_junk_never_raises_and_the_link_comes_back(to_shank, to_foot):
    pair = Pair()
    pair.shank_radio.inbox += to_shank
    pair.foot_radio.inbox += to_foot
    pair.run(120)
    assert (pair.shank.pitch_cdeg, pair.shank.flags) == (-1234, 5)
