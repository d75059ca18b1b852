"""Tests the circuit board's stage, with both leads' relays open. It takes 0.3 to 0.4 s.

What it finds can end it early, but changes no step: `make faults` relies on that.
"""

from time import sleep_ms

from fes.compat import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fes.drivers.monitored import MonitoredBridge

PAGED = True

OVERCHARGED_MV = const(101000)
_LEAST_RAIL_MV = const(86000)
_LAPSED_MS = const(120)
EMPTY_UV = const(200000)  # a hold that no phase has charged
_TEST_MA = const(20)
_DUMMY_OHM = const(1025)  # with its relay


class StageTest:
    def __init__(self, bridge: "MonitoredBridge") -> None:
        self._stage = bridge
        self._failure = ""

    def first_failure(self) -> str:
        """The name of the first check that failed, or nothing."""
        bridge = self._stage
        bridge.dummy.value(1)
        idle_ms = bridge.idle_ms()
        sleep_ms(_LAPSED_MS - idle_ms if 0 <= idle_ms < _LAPSED_MS else 0)
        bridge.energise(0)
        self._expect("enable", self._is_blocked())
        self._wait(10)
        self._expect("rail", _LEAST_RAIL_MV <= bridge.rail_mv() <= OVERCHARGED_MV)

        bridge.zeros_uv = forward_uv, reverse_uv, voltage_uv = self._fire(2, 200)
        self._expect("zero", 1570000 < forward_uv < 1730000 and 1570000 < reverse_uv < 1730000)
        self._expect("zero", 230000 < voltage_uv < 370000)
        self._expect_trip("timer", 1, 700)
        self._expect_trip("steering", 3, 50)

        # Too little to feel, in case both leads' relays are closed after all.
        bridge.dummy.value(0)
        bridge.energise(2)
        self._wait(2)
        self._fire(2, 100)
        self._expect("relays", bridge.voltage_mv(0) > 60000)
        if self._failure:
            return self._failure

        bridge.dummy.value(1)
        for forward_ma in (_TEST_MA // 2, _TEST_MA):
            bridge.energise(_TEST_MA)
            bridge.limit(forward_ma, _TEST_MA * 3 // 2 - forward_ma)
            self._wait(2)
            self._expect_trip("limit", 2, 40)
        # Last, since it also shows that the latch can be reset.
        bridge.energise(_TEST_MA)
        self._wait(2)
        self._fire(2, 200)
        self._expect("current", abs(bridge.current_ua(_TEST_MA) - _TEST_MA * 1000) < _TEST_MA * 100)
        self._expect("voltage", abs(bridge.voltage_mv(0) - _TEST_MA * _DUMMY_OHM) < _TEST_MA * 130)
        return self._failure

    def _expect(self, check: str, passed: bool) -> None:
        if not passed:
            self._failure = self._failure or check

    def _wait(self, ticks: int) -> None:
        for _ in range(ticks):
            self._stage.keep_alive()
            sleep_ms(10)

    def _fire(self, phases: int, width_us: int) -> "list[int]":
        self._stage.train(phases, width_us)
        self._wait(1)
        return self._stage.holds_uv()

    def _is_blocked(self) -> bool:
        self._stage.train(2, 40)
        sleep_ms(1)
        return max(self._stage.holds_uv()) < EMPTY_UV

    def _expect_trip(self, check: str, phases: int, width_us: int) -> None:
        self._fire(phases, width_us)
        self._expect(check, self._is_blocked())
        self._stage.disable()
        self._stage.energise(0)
        self._wait(1)
