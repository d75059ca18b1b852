"""Both ends of the radio protocol, with the air in the test's hands."""

from collections import deque
from types import SimpleNamespace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fes.link.ends import RadioFoot, ShankLink


class Radio:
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
            self.shank.poll(self.ticks)
            self.shank.slack(self.ticks)
            self.foot_radio.inbox += self.shank_radio.sent
            self.shank_radio.sent, self.foot_radio.sent = [], []
        return frames

    def takes(self, frame):
        self.shank.pitch_cdeg = None
        self.shank_radio.inbox.append(frame)
        self.shank.poll(self.ticks)
        return self.shank.pitch_cdeg is not None


def test_pitch_flags_and_battery_arrive():
    shank = Pair().shank
    assert (shank.present, shank.pitch_cdeg, shank.flags, shank.battery_mv) == (True, -1234, 5, 3900)


def test_raw_samples_come_on_request_and_clip_rather_than_wrap():
    pair = Pair()
    assert pair.shank.sample == [0] * 6
    pair.shank.want_raw = True
    pair.run(3)
    assert pair.shank.sample == [1, -2, 3, 32767, -32768, 6]


def test_clock_and_sequence_wrap_without_a_gap():
    pair = Pair(ticks=65500)
    for _ in range(66000):
        pair.run(1)
        assert pair.shank.flags


@pytest.mark.parametrize(("late_ticks", "taken"), [(0, True), (4, True), (5, False), (40, False)])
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


def test_a_gap_shows_from_its_second_tick():
    pair = Pair()
    pair.run(1, deliver=False)
    assert pair.shank.flags == 5
    pair.run(1, deliver=False)
    assert pair.shank.flags == 0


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


KINDS = st.sampled_from([b"", b"\xf1", b"\xb1", b"\xf1\xfe\xff\x3f", b"\xb1\xfe\xff\x3f"])
SIZES = st.sampled_from([0, 4, 7, 10, 13, 22, 25, 246])
JUNK = st.builds(bytes.__add__, KINDS, SIZES.flatmap(lambda size: st.binary(min_size=size, max_size=size)))


@given(st.lists(JUNK, max_size=20), st.lists(JUNK, max_size=20))
def test_junk_never_raises_and_the_link_comes_back(to_shank, to_foot):
    pair = Pair()
    pair.shank_radio.inbox += to_shank
    pair.foot_radio.inbox += to_foot
    pair.run(120)
    assert (pair.shank.pitch_cdeg, pair.shank.flags) == (-1234, 5)
