"""The gate: the only holder of the bridge. It trusts nothing that asks it for a pulse."""

from fes.compat import const
from fes.errors import Refused

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fes.drivers.bridge import Bridge
    from fes.store.settings import Settings

# What the gate is armed for.
WALK = const(0)  # one burst to a step
CONTINUOUS = const(1)  # pulses through stance too, for as long as steps keep coming
SEATED = const(2)  # test burst and exercise: needs no movement

# Kept apart from the parameter table, so that a slip there cannot widen them.
_MAX_CURRENT_MA = const(50)
_MIN_WIDTH_US = const(20)
_MAX_WIDTH_US = const(400)
_MIN_RATE_HZ = const(10)
_MAX_RATE_HZ = const(50)
_MAX_STEP_TICKS = const(300)
_MAX_SEATED_TICKS = const(1100)

_WARM_UP_TICKS = const(10)  # the boost settles, and the longest period passes since any earlier pulse
_STALE_TICKS = const(3)
_REVIVE_TICKS = const(3)  # the stage's enable comes back after lapsing
_SETTLE_TICKS = const(3)  # the current's set point is filtered
_REST_TICKS = const(10)  # a shorter pause does not end a burst
_STILL_DPS16 = const(128)  # 8 deg/s: above the sway of standing
_STILL_TICKS = const(50)
_MAX_LEAD_US = const(9000)  # a pulse due later than this waits for the next tick
_PULSE_OVER_US = const(1000)  # both phases and the gap, at the widest
_SHORT_OHM = const(100)
_OPEN_MV = const(75000)  # near the rail: current that is missing here is the load's doing


class Gate:
    """`fault` names why it disarmed itself. `load_mv` is the last pulse's voltage, or 0 after a bad one."""

    def __init__(self, bridge: "Bridge") -> None:
        self._bridge = bridge
        self.armed = False
        self.fault = ""
        self.is_overcharged = bridge.is_overcharged

    def arm(self, settings: "Settings", purpose: int, resuming: bool = False) -> None:
        """Take the limits from `settings`. They are copied: nothing exceeds them until the next arming.

        The stage is tested first, unless it is `resuming` after a write to flash: a step may be on its way.
        """
        if self.armed:
            raise Refused("already stimulating; 'stop' first")
        if settings.unset or not (
            0 < settings.current_ma <= _MAX_CURRENT_MA
            and _MIN_WIDTH_US <= settings.tolerance_us <= _MAX_WIDTH_US
            and _MIN_RATE_HZ <= settings.frequency_hz <= _MAX_RATE_HZ
        ):
            raise Refused("not fitted; a clinician must set current_ma, threshold_us and tolerance_us")
        failed = "" if resuming else self._bridge.test()
        if failed:
            raise Refused("the output stage failed its %s check; do not use this unit" % failed)
        self._purpose = purpose
        self._max_width_us = self._armed_width_us = settings.tolerance_us
        self._armed_ma = settings.current_ma
        self._period_us = -(-1000000 // settings.frequency_hz)
        self._max_burst_ticks = _MAX_SEATED_TICKS if purpose == SEATED else _MAX_STEP_TICKS
        if purpose == WALK:
            self._max_burst_ticks = min(_MAX_STEP_TICKS, settings.max_burst_ms // 10)
        self._hold_ticks = _WARM_UP_TICKS
        self._moving_ticks = self._burst_ticks = self._rest_ticks = self._bad_pulses = self.load_mv = 0
        self.fault = ""
        self._in_period = self._unchecked = False
        self._set_current(settings.current_ma)
        self.armed = True

    def disarm(self) -> None:
        self._bridge.disable()
        self.armed = False

    def follow(self, settings: "Settings") -> None:
        """Take the wearer's tolerance and current, as far as they lie within the limits."""
        if not self.armed:
            return
        self._max_width_us = min(self._armed_width_us, settings.tolerance_us)
        current_ma = min(self._armed_ma, settings.current_ma)
        if current_ma <= 0:
            self.disarm()
        elif current_ma != self.current_ma:
            self._set_current(current_ma)
            self._hold_ticks = max(self._hold_ticks, _SETTLE_TICKS)

    def tick(self, width_us: int, rate_dps16: int, event: int) -> int:
        """Call once a tick with the width wanted, or 0. Returns the width of the pulse begun, or 0."""
        if not self.armed:
            return 0
        bridge = self._bridge
        missed_ticks = bridge.keep_alive()
        if missed_ticks:
            self._age(missed_ticks)

        # Timed only within a period of the last pulse, so the clock's wrap cannot mislead it.
        lead_us = 0
        if self._in_period:
            lead_us = self._period_us - bridge.since_pulse_us()
            if self._unchecked and self._period_us - lead_us >= _PULSE_OVER_US:
                self._check_read_back()
                if self.fault:
                    self.disarm()
                    return 0
            if lead_us <= 0:
                lead_us = 0
                self._in_period = False

        if not -_STILL_DPS16 < rate_dps16 < _STILL_DPS16:
            self._moving_ticks = _STILL_TICKS
        elif self._moving_ticks:
            self._moving_ticks -= 1
        elif self._purpose != SEATED:
            width_us = 0

        if self._hold_ticks:
            self._hold_ticks -= 1
            lead_us = self._period_us

        if width_us < _MIN_WIDTH_US:
            if self._burst_ticks:
                self._burst_ticks += 1
                self._rest_ticks += 1
                if self._rest_ticks >= _REST_TICKS:
                    self._burst_ticks = 0
            return 0
        self._rest_ticks = 0
        if event and self._purpose == CONTINUOUS:
            self._burst_ticks = 0
        self._burst_ticks += 1
        if self._burst_ticks > self._max_burst_ticks or lead_us > _MAX_LEAD_US:
            return 0

        width_us = min(width_us, self._max_width_us)
        self._in_period = self._unchecked = True
        self._pulse_ma = self.current_ma
        bridge.pulse(width_us, lead_us)
        return width_us

    def _age(self, missed_ticks: int) -> None:
        """After a stall the burst is older, the request may be stale, and the enable may have lapsed."""
        if self._burst_ticks:
            self._burst_ticks += missed_ticks
        if missed_ticks >= _STALE_TICKS:
            self._moving_ticks = 0
            self._hold_ticks = max(self._hold_ticks, _REVIVE_TICKS)

    def _set_current(self, current_ma: int) -> None:
        self.current_ma = current_ma
        self._bridge.enable(current_ma)

    def _check_read_back(self) -> None:
        self._unchecked = False
        self.load_mv = 0
        set_ma = self._pulse_ma
        current_ua = self._bridge.current_ua(set_ma)
        voltage_mv = self._bridge.voltage_mv(set_ma)
        if current_ua > set_ma * 1250 + 2000:
            self.fault = "wrong_current"
            return
        if current_ua < set_ma * 750 and voltage_mv >= _OPEN_MV:
            fault = "electrode_open"
        elif current_ua < max(set_ma * 750 - 2000, set_ma * 250):
            fault = "wrong_current"
        elif voltage_mv * 1000 < current_ua * _SHORT_OHM:
            fault = "electrode_short"
        else:
            self._bad_pulses = 0
            self.load_mv = voltage_mv
            return
        # One bad pulse is forgiven: a false stop in mid-swing is a hazard too.
        self._bad_pulses += 1
        if self._bad_pulses > 1:
            self.fault = fault
