"""The line protocol, served over USB and, on a shank unit, over BLE."""

from fes.compat import const
from fes.console.session import Session
from fes.drivers.ble import Ble
from fes.drivers.usb import Usb
from fes.errors import Refused

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_POLLS_PER_S = const(100)
_LONGEST_PIN_WAIT_S = const(3600)


class Console:
    """What the clients share: the unit, the time in each slack, and the guard on the PIN."""

    def __init__(self, unit: "Any", store: "Any", identity: "dict[str, Any]") -> None:
        self.unit = unit
        self._usb = Usb(unit)
        self.sessions = [Session(self, self._usb)]
        self.ble = None
        # Without a passkey of its own a unit offers no BLE at all.
        if unit.role == "shank" and identity.get("passkey") is not None:
            try:
                self.ble = Ble(unit, store, identity)
                self.sessions.append(Session(self, self.ble))
            except (ImportError, OSError):
                pass  # Walking and USB do not depend on it; `status` says that BLE is off.
        self._pin = identity.get("pin")
        self._armed = self._idle = False
        self._pin_wait = 0
        self._pin_penalty_s = 1

    def poll(self) -> bool:
        """Do one small piece of work. True if there was any, and so garbage to collect."""
        if self._idle and self._armed is self.unit.armed and (not self.ble or self.ble.quiet):
            if not self._usb.has_input():
                return False
        return self._serve()

    def _serve(self) -> bool:
        if self._pin_wait:
            self._pin_wait -= 1
        if self._armed and not self.unit.armed:  # stopped by the button or a fault
            self._outdate()
        busy = False
        for session in self.sessions:
            busy = session.poll(not busy) or busy
        if busy:
            # Taking turns to go first keeps one client from starving the other.
            self.sessions.reverse()
        self._idle = not (busy or self._pin_wait) and self._armed is self.unit.armed
        self._armed = self.unit.armed
        return busy

    def trace(self) -> None:
        """In place of a poll that there is no time for, since a trace must see every tick."""
        for session in self.sessions:
            session.trace()

    def stop(self) -> None:
        """Stop now, ahead of every queue, and see that nothing already queued starts again."""
        self._outdate()
        self.unit.stop()

    def _outdate(self) -> None:
        for session in self.sessions:
            session.outdate()

    def check_pin(self, pin: str) -> None:
        if self._pin_wait:
            raise Refused("wait %d s before the next PIN" % (self._pin_wait // _POLLS_PER_S + 1))
        if pin != self._pin:
            self._pin_penalty_s = min(2 * self._pin_penalty_s, _LONGEST_PIN_WAIT_S)
            self._pin_wait = self._pin_penalty_s * _POLLS_PER_S
            raise Refused("wrong PIN; try again in %d s" % self._pin_penalty_s)
        self._pin_penalty_s = 1
