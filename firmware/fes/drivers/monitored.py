"""The circuit board's output stage: both phases measured in the lead, a latch, relays and a rail monitor."""

from time import ticks_diff, ticks_us

from machine import ADC, PWM, Pin

from fes.compat import const
from fes.drivers.bridge import Bridge
from fes.drivers.stage_test import EMPTY_UV, OVERCHARGED_MV, StageTest

_CLOCK_HZ = const(60000)
_CLOCK_DUTY = const(36000)  # 9.2 us in the coil
_SUPPLY_UV = const(3300000)
# The latch trips at 115% of the current plus 2 mA.
_LIMIT_UA_PER_MA = const(1150)
_LIMIT_SPARE_UA = const(2000)
_TRIPPED_UA = const(1000000)
_SAGGING_MV = const(75000)


class MonitoredBridge(Bridge):
    """`zeros_uv` are those of the forward, reverse and voltage holds, as the last test found them."""

    def __init__(self, profile: dict) -> None:
        pins = profile["pins"]
        self._connect = Pin(pins["connect"], Pin.OUT, value=0)
        self.dummy = Pin(pins["dummy"], Pin.OUT, value=0)
        self._clock = PWM(Pin(pins["boost_clock"]), freq=_CLOCK_HZ, duty_u16=0)
        self._high = PWM(Pin(pins["limit_high"]), freq=20000, duty_u16=0)
        self._low = PWM(Pin(pins["limit_low"]), freq=20000, duty_u16=0)
        self._uv_per_ua = profile["sense_mv_per_ma"]
        self._uv_per_mv = profile["sense_mv_per_v"]
        self._rail_divider = profile["rail_divider"]
        self.limit(0, 0)  # now, since a limit that is still settling would trip the latch
        super().__init__(profile)
        self._forward, self._reverse, self._voltage, self._rail = [
            ADC(Pin(pins["sense_" + name]), atten=ADC.ATTN_11DB)
            for name in ("current", "reverse", "voltage", "rail")
        ]
        self.zeros_uv = [0, 0, 0]

    def test(self) -> str:
        """Names the first check that the stage fails, or gives nothing."""
        test = StageTest(self)
        try:
            return test.first_failure()
        finally:
            self.disable()
            self.dummy.value(0)

    def limit(self, forward_ma: int, reverse_ma: int) -> None:
        self._high.duty_u16(32768 + self._margin(forward_ma))
        self._low.duty_u16(32768 - self._margin(reverse_ma))

    def _margin(self, current_ma: int) -> int:
        limit_uv = (current_ma * _LIMIT_UA_PER_MA + _LIMIT_SPARE_UA) * self._uv_per_ua
        return min(32767, limit_uv * 64 // (_SUPPLY_UV // 1024))

    def energise(self, current_ma: int) -> None:
        """As `enable`, but the leads stay as they are."""
        Bridge.enable(self, current_ma)
        self.limit(current_ma, current_ma)
        self._clock.duty_u16(_CLOCK_DUTY)

    def enable(self, current_ma: int) -> None:
        self.energise(current_ma)
        self._connect.value(1)

    def disable(self) -> None:
        """This resets the latch too."""
        Bridge.disable(self)
        self._connect.value(0)
        self._clock.duty_u16(0)

    def train(self, phases: int, width_us: int) -> None:
        """For the test alone: any number of phases, 100 us apart."""
        self._clear_peaks()
        self._first.write_pulses([100, width_us] * phases + [10], [False, True] * phases + [False])

    def idle_ms(self) -> int:
        """Since the enable was last kept alive. It wraps after some minutes."""
        return ticks_diff(ticks_us(), self._alive_us) // 1000

    def holds_uv(self) -> "list[int]":
        return [self._forward.read_uv(), self._reverse.read_uv(), self._voltage.read_uv()]

    def rail_mv(self) -> int:
        return self._rail.read_uv() // 1000 * self._rail_divider

    def is_overcharged(self) -> bool:
        return self.rail_mv() > OVERCHARGED_MV

    def current_ua(self, set_ma: int) -> int:
        """That of the phase which ended further from `set_ma`. A pulse that the latch cut is far too high."""
        forward_ua = (self._forward.read_uv() - self.zeros_uv[0]) // self._uv_per_ua
        reverse_ua = self._reverse.read_uv()
        if reverse_ua < EMPTY_UV:
            return _TRIPPED_UA
        reverse_ua = (self.zeros_uv[1] - reverse_ua) // self._uv_per_ua
        set_ma *= 1000
        # A first phase that sags on charged skin calls for a narrower pulse, not for a stop.
        if 0 <= forward_ua < set_ma and self.voltage_mv(0) >= _SAGGING_MV:
            return reverse_ua
        return reverse_ua if abs(reverse_ua - set_ma) > abs(forward_ua - set_ma) else forward_ua

    def voltage_mv(self, set_ma: int) -> int:
        return max(0, self._voltage.read_uv() - self.zeros_uv[2]) // self._uv_per_mv
