"""The published law, against its equations worked in floats."""

import math
from types import SimpleNamespace

import pytest

from fes.control.paper import follow
from fes.gait.events import HEEL_STRIKE, MID_SWING
from fes.settings import Settings
from support.control import FITTING

ALPHA = 0.3


class Walker:
    """Strides of one second, whose envelope runs from 100 to 612."""

    def __init__(self, closed=True, **gains):
        gains = {"kp": "0", "ki": "0", "kd": "0", "target_pitch_deg": "0", **gains}
        self.unit = SimpleNamespace(settings=Settings.from_dict({**FITTING, **gains}), running=True)
        self.unit.aim_cdeg = self.unit.settings.aim_cdeg()
        self.unit.network = SimpleNamespace(level=lambda: self.unit.emg)
        self._law = follow(self.unit, closed)
        next(self._law)

    def stride(self, pitch_cdeg=lambda tick: 0):
        """The commands, from 0 to 1, and the ticks of feedback."""
        commands, events = [], []
        for tick in range(100):
            self.unit.rate_dps16 = round(16 * 200 * math.sin(math.tau * tick / 100))
            self.unit.emg = 612 if tick == 0 else 100 if tick == 1 else 356
            commands.append(self._law.send(pitch_cdeg(tick)) / 1024)
            events.append(self.unit.event)
        return commands, range(events.index(MID_SWING), events.index(HEEL_STRIKE))

    def settle(self):
        """Lets the envelope be scaled, and then makes the next stride a first one."""
        self.unit.running = False
        self.stride()
        self.stride()
        self.unit.running = True
        return self


def test_open_maps_the_envelopes_extremes_to_threshold_and_tolerance():
    commands, _ = Walker(closed=False, kp="1").settle().stride(lambda tick: -900)
    assert commands == [1, 0] + [0.5] * 98


def test_the_first_stride_is_pid_blended_with_the_network_from_mid_swing_to_heel_strike():
    commands, window = Walker(kp="0.05", ki="0.4", kd="0.01").settle().stride(lambda tick: -10 * tick)
    for tick in range(2, 100):
        integral = sum(0.1 * earlier * 0.01 for earlier in range(window.start, tick + 1))
        pid = 0.05 * 0.1 * tick + 0.4 * integral + 0.01 * (10 if tick > window.start else 0)
        expected = ALPHA * pid + (1 - ALPHA) * 0.5 if tick in window else 0.5
        assert commands[tick] == pytest.approx(expected, abs=0.01)


def test_later_strides_add_to_the_last_blended_command_and_so_leak():
    walker = Walker(kp="0.1").settle()
    expected = 0
    for _ in range(8):
        commands, window = walker.stride(lambda tick: -500)
        expected = ALPHA * (expected + 0.1 * 5) + (1 - ALPHA) * 0.5
        assert commands[window.start + 5] == pytest.approx(expected, abs=0.01)
    assert expected == pytest.approx(0.5 + ALPHA / (1 - ALPHA) * 0.1 * 5, abs=0.001)


def test_the_trajectory_rises_from_level_to_the_target():
    walker = Walker(kp="0.05", alpha="1", target_pitch_deg="10").settle()
    walker.stride()
    commands, window = walker.settle().stride()
    rise = [commands[tick] / 0.05 for tick in window]
    assert rise == sorted(rise) and rise[0] == 0 and rise[-1] == pytest.approx(10, abs=0.1)


def test_without_foot_data_paper_is_open():
    assert Walker(kp="1").settle().stride(lambda tick: None) == Walker(closed=False).settle().stride()
