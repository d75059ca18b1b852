"""The output stage: turns the levels of its pins into current through a load, and reads that back."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any, Callable

SKIN_OHM = 1000.0
OPEN_OHM = 1e9
SHORT_OHM = 1.0
_LAPSE_US = 55_000  # the enable outlives the keep-alive's last rising edge by this long
_BOOST_RISE_US = 30_000
_RAIL_V = 88.0
_STAGE_OHM = 130.0  # switches, diode and shunt, fitted to the circuit's simulation
_BLOCKING_NF = 1100.0
_STEP_US = 5
_CLEAR_US = 20  # a shorter clear does not empty the peak-holds


class Stage:
    def __init__(self, profile: "dict[str, Any]") -> None:
        self.load_ohm = SKIN_OHM
        self.skin: "tuple[float, float] | None" = None  # ohm and nF, side by side, in series with that
        self.bias_mv = 300  # of both read-backs; a stage built before it was added has 0
        self._blocking_v = self._skin_v = 0.0
        self.gain = 1.0  # current delivered over current set
        self.on_pulse: "Callable[[int, int, float], None] | None" = None  # start_us, width_us, current_ma
        self.net_charge_nc = 0.0
        self.peak_ma = 0.0
        self.peak_v = 0.0
        self.end_ma = 0.0  # as the last phase ended
        self.rail_v = _RAIL_V
        self._profile = profile
        self._set_ma = 0.0
        self._boost_us: "int | None" = None
        self._lapse_us = 0
        self._clear_us: "int | None" = None
        self._flipped = False
        self._forward = self._reverse = False
        self._since_us = 0

    def edge(self, time_us: int, name: str, level: float) -> None:
        if name == "keepalive":
            if level:
                if time_us > self._lapse_us:
                    self._conduct(time_us)
                self._lapse_us = time_us + _LAPSE_US
            return
        if name in ("led", "buzzer"):
            return
        self._conduct(time_us)
        if name == "bridge":
            self._forward = bool(level) and not self._flipped
            self._reverse = bool(level) and self._flipped
            if not level and self._clear_us is None:
                self._flipped = not self._flipped
        elif name == "bridge_a":
            self._forward = bool(level)
        elif name == "bridge_b":
            self._reverse = bool(level)
        elif name == "clear":
            if self._clear_us is not None and time_us - self._clear_us >= _CLEAR_US:
                self.peak_ma = self.peak_v = self._blocking_v = self._skin_v = 0.0
            self._clear_us = time_us if level else None
            self._flipped = False
        elif name == "boost":
            self._boost_us = time_us if level else None
        elif name == "current_set":
            self._set_ma = level * self._profile["current_full_scale_ma"]

    def reading_mv(self, name: str) -> float:
        if name == "sense_current":
            return self.bias_mv + self.peak_ma * self._profile["sense_mv_per_ma"]
        return self.bias_mv + self.peak_v * self._profile["sense_mv_per_v"]

    def _conduct(self, time_us: int) -> None:
        """Account for the current that has flowed since the last edge."""
        start_us, self._since_us = self._since_us, time_us
        # The driver is interlocked: both diagonals at once conduct nothing. `clear` blocks it too.
        if self._forward == self._reverse or self._boost_us is None or self._clear_us is not None:
            return
        width_us = min(time_us, self._lapse_us) - start_us
        if width_us <= 0:
            return
        self._flow(start_us, width_us, self._supply_v(start_us - self._boost_us), 1 if self._forward else -1)

    def _supply_v(self, boosted_us: int) -> float:
        return self.rail_v * min(1.0, boosted_us / _BOOST_RISE_US)

    def _flow(self, start_us: int, width_us: int, supply_v: float, sign: int) -> None:
        self._deliver(self._set_ma * self.gain, start_us, width_us, supply_v, sign)

    def _deliver(self, current_ma: float, start_us: int, width_us: int, supply_v: float, sign: int) -> None:
        self.end_ma = current_ma
        needed_v = current_ma * ((self.load_ohm + _STAGE_OHM) / 1000 + width_us / _BLOCKING_NF)
        if self.skin or needed_v > supply_v:
            current_ma = self._sag(current_ma, width_us, supply_v, sign)
        else:
            self.peak_ma = max(self.peak_ma, current_ma)
            self.peak_v = max(self.peak_v, current_ma * self.load_ohm / 1000)
        self.net_charge_nc += sign * current_ma * width_us
        if self._forward and self.on_pulse:
            self.on_pulse(start_us, width_us, current_ma)

    def _sag(self, set_ma: float, width_us: int, supply_v: float, sign: int) -> float:
        """The mean current of a phase in which the capacitors may take the voltage that the sink needs."""
        charge_nc = 0.0
        for at_us in range(0, width_us, _STEP_US):
            step_us = min(_STEP_US, width_us - at_us)
            left_v = supply_v - sign * (self._blocking_v + self._skin_v)
            current_ma = max(0.0, min(set_ma, 1000 * left_v / (self.load_ohm + _STAGE_OHM)))
            self.end_ma = current_ma
            charge_nc += current_ma * step_us
            self._blocking_v += sign * current_ma * step_us / _BLOCKING_NF
            if self.skin:
                leak_ma = 1000 * self._skin_v / self.skin[0]
                self._skin_v += (sign * current_ma - leak_ma) * step_us / self.skin[1]
            self.peak_ma = max(self.peak_ma, current_ma)
            if sign > 0:
                self.peak_v = max(self.peak_v, current_ma * self.load_ohm / 1000 + self._skin_v)
        return charge_nc / width_us
