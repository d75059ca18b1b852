"""The output stage: pulses timed by RMT, the current's set point, the lapsing enable and the read-back."""

from time import sleep_ms, sleep_us, ticks_add, ticks_diff, ticks_us

import esp32
from machine import ADC, PWM, Pin

from fes.compat import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_TICK_US = const(10000)
_GAP_US = const(100)
_TAIL_US = const(10)
_CLEAR_US = const(20)
_MAX_DURATION_US = const(32767)  # RMT keeps 15 bits and checks nothing
# The stage lifts both sense inputs by 0.3 V, since a classic ESP32 reads all below about 0.14 V alike.
_LEAST_BIAS_UV = const(220000)
_MOST_BIAS_UV = const(450000)
_NOISE_UV = const(20000)
_SOUND_OHM = const(250)  # no skin is less


def _channel(number: int, pin: int) -> esp32.RMT:
    # The one spelling of 1 us ticks that both generations of the RMT class accept.
    return esp32.RMT(number, pin=Pin(pin, Pin.OUT, value=0), clock_div=80)


class _Sense:
    """One read-back input. Make it with the peak-hold empty, since it takes its zero."""

    def __init__(self, pin: int, uv_per_unit: int) -> None:
        self._adc = ADC(Pin(pin), atten=ADC.ATTN_11DB)
        self._uv_per_unit = uv_per_unit
        zero_uv = sorted([self._adc.read_uv() for _ in range(9)])[4]
        self._bias_uv = zero_uv if _LEAST_BIAS_UV <= zero_uv <= _MOST_BIAS_UV else 0
        # On a stage without the bias, the zero is the top of the ADC's blind zone.
        self._blind_uv = zero_uv + _NOISE_UV if _NOISE_UV < zero_uv < _LEAST_BIAS_UV else 0

    def read(self, sound: int) -> int:
        """A reading in the blind zone counts as `sound` if that could lie there too, and otherwise as nil."""
        reading_uv = self._adc.read_uv()
        if reading_uv >= self._blind_uv:
            return max(0, reading_uv - self._bias_uv) // self._uv_per_unit
        return sound if sound * self._uv_per_unit < self._blind_uv + _NOISE_UV else 0


class Bridge:
    # A hand-wired stage fails no check and has no rail monitor. These give "" and False, and take no heap.
    test: "Any" = str
    is_overcharged: "Any" = bool

    def __init__(self, profile: dict) -> None:
        pins = profile["pins"]
        # Off before RMT is touched: pins keep their level through a reset, and glitch during set-up.
        self._boost = Pin(pins["boost"], Pin.OUT, value=0)
        self._keepalive = Pin(pins["keepalive"], Pin.OUT, value=0)
        self._current_set = PWM(Pin(pins["current_set"]), freq=20000, duty_u16=0)
        self._clear = Pin(pins["clear"], Pin.OUT, value=0)
        self._full_scale_ma = profile["current_full_scale_ma"]
        self._level = 0
        self._start_us = self._alive_us = ticks_us()
        sleep_ms(100)  # an enable left by the run before the reset lapses
        self._clear_peaks()
        sleep_ms(1)
        if profile["wiring"] != "pcb":
            self._sense_current = _Sense(pins["sense_current"], profile["sense_mv_per_ma"])
            self._sense_voltage = _Sense(pins["sense_voltage"], profile["sense_mv_per_v"])

        self._second = None
        if profile["wiring"] == "direct":
            self._first = _channel(0, pins["bridge_a"])
            self._second = _channel(1, pins["bridge_b"])
            self._durations_us = [1, 1, _TAIL_US]
            self._levels: "tuple[bool, ...]" = (False, True, False)
        else:
            self._first = _channel(0, pins["bridge"])
            self._durations_us = [1, 1, _GAP_US, 1, _TAIL_US]
            self._levels = (False, True, False, True, False)
        # A channel allocates on its longest train: have that happen now, on a silent one.
        for channel in (self._first, self._second):
            if channel:
                channel.write_pulses(self._durations_us, [False] * len(self._levels))

    def _clear_peaks(self) -> None:
        self._clear.value(1)
        sleep_us(_CLEAR_US)
        self._clear.value(0)

    def _finish_pulse(self) -> None:
        """Wait, 10 ms at most: a pulse changed or cut midway would leave charge in the tissue."""
        last = self._second or self._first
        for _ in range(60):
            if last.wait_done():
                break
            sleep_us(200)

    def enable(self, current_ma: int) -> None:
        self._finish_pulse()
        self._current_set.duty_u16(min(65535, current_ma * 65535 // self._full_scale_ma))
        self._boost.value(1)
        self._alive_us = ticks_us()

    def disable(self) -> None:
        self._finish_pulse()
        self._boost.value(0)
        self._current_set.duty_u16(0)
        self._level = 0
        self._keepalive.value(0)

    def keep_alive(self) -> int:
        """Call every tick while enabled. Returns how many ticks have been missed."""
        self._level = level = self._level ^ 1
        self._keepalive.value(level)
        before_us = self._alive_us
        self._alive_us = now_us = ticks_us()
        gap_us = ticks_diff(now_us, before_us)
        return 0 if gap_us < 2 * _TICK_US else gap_us // _TICK_US - 1

    def since_pulse_us(self) -> int:
        return ticks_diff(ticks_us(), self._start_us)

    def pulse(self, width_us: int, lead_us: int) -> None:
        """Begin one biphasic pulse `lead_us` from now."""
        lead_us = lead_us or 1  # a zero would end the train
        if not (width_us > 0 and 0 < lead_us <= _MAX_DURATION_US - _GAP_US - width_us):
            raise ValueError("RMT duration")
        self._clear_peaks()
        durations_us = self._durations_us
        durations_us[0] = lead_us
        durations_us[1] = width_us
        second = self._second
        if second:
            # A before B, and B waits out all of A: a stall between the writes only lengthens the gap.
            self._first.write_pulses(durations_us, self._levels)
            durations_us[0] = lead_us + width_us + _GAP_US
            second.write_pulses(durations_us, self._levels)
        else:
            durations_us[3] = width_us
            self._first.write_pulses(durations_us, self._levels)
        # Read after the write, so that a stall can only delay the next pulse.
        self._start_us = ticks_add(ticks_us(), lead_us)

    def current_ua(self, set_ma: int) -> int:
        return self._sense_current.read(set_ma * 1000)

    def voltage_mv(self, set_ma: int) -> int:
        return self._sense_voltage.read(set_ma * _SOUND_OHM)
