"""The console's BLE link: the Nordic UART Service, for one authenticated, bonded client at a time."""

from fes.compat import const
from fes.errors import Damaged, Refused

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_CONNECT = const(1)
_DISCONNECT = const(2)
_WRITE = const(3)
_MTU_EXCHANGED = const(21)
_ENCRYPTION = const(28)
_GET_SECRET = const(29)
_SET_SECRET = const(30)
_PASSKEY = const(31)

_NOTIFY = const(0x0010)
_AUTHENTICATED_WRITE = const(0x300C)  # with or without response; encrypted and authenticated
_DISPLAY_ONLY = const(0)
_DISPLAY_PASSKEY = const(3)
_KEY_BYTES = const(16)

_BUFFER_BYTES = const(128)
_QUEUED_WRITES = const(16)
_NOTIFICATIONS_PER_POLL = const(4)
_SECRETS = const(7)  # the unit's own identity key, and two for each of three phones
_ADVERTISING_US = const(250000)
_ARMED_ADVERTISING_US = const(1285000)  # each advert takes the radio from the foot's frames
_STACK_BYTES = const(36000)  # NimBLE takes about 32 kB of the system's heap
_POLLS_TO_ENCRYPT = const(1000)
_POLLS_TO_PAIR = const(6000)
NUS_UUID = "6E40000%d-B5A3-F393-E0A9-E50E24DCCA9E"


class Ble:
    trusted = False
    patience = 200  # polls

    def __init__(self, unit: "Any", store: "Any", identity: "dict[str, Any]") -> None:
        import bluetooth  # Some images have none.
        import esp32  # Here too, so that the host can read this module's constants.

        # Before 1.28, a start without the memory panics the chip, at every boot.
        if sum([region[1] for region in esp32.idf_heap_info(esp32.HEAP_DATA)]) < _STACK_BYTES:
            raise OSError("no memory")
        self._unit, self._store, self._passkey = unit, store, identity["passkey"]
        try:
            self._secrets = [(name, bytes.fromhex(value)) for name, value in store.load("bonds") or ()]
        except (Damaged, TypeError, ValueError):
            self._secrets = []  # Phones must pair again.
        self._handle: "int | None" = None
        self._inbox: "list[bytes]" = []
        self._secure = self._asked = False
        self._new = b""  # the address of a client that has just connected
        self._polls_left = self._advertising_us = 0
        self.quiet = False  # it advertises to nobody, and needs no poll until the unit is armed or disarmed
        self._payload = 20
        radio: "Any" = bluetooth.BLE()  # Its stubs have the wrong signatures.
        self._radio = radio
        radio.irq(self._irq)
        radio.active(True)
        # The list is replaced, never changed, so that these two can tell it from what it was.
        self._earlier_secrets = self._saved_secrets = self._secrets
        name = identity["name"].encode()[:29]
        radio.config(
            gap_name=name, mtu=_BUFFER_BYTES + 2, bond=True, mitm=True, le_secure=True, io=_DISPLAY_ONLY
        )
        service, rx, tx = [bluetooth.UUID(NUS_UUID % n) for n in (1, 2, 3)]
        ((self._rx, self._tx),) = radio.gatts_register_services(
            ((service, ((rx, _AUTHENTICATED_WRITE), (tx, _NOTIFY))),)
        )
        radio.gatts_set_buffer(self._rx, _BUFFER_BYTES, True)
        # The service leaves no room for a name, which goes in the scan response.
        self._advert = b"\x02\x01\x06\x11\x07" + bytes(service)  # type: ignore[call-overload, unused-ignore]
        self._response = bytes((len(name) + 1, 9)) + name

    def _irq(self, event: int, data: "Any") -> "Any":
        """Runs on the stack's own task, so it only takes notes. One exception would unregister it."""
        self.quiet = False
        try:
            if event == _GET_SECRET:
                kind, index, key = data
                wanted = "%d:%s" % (kind, bytes(key or b"").hex())
                return [s[1] for s in self._secrets if s[0].startswith(wanted)][index]
            if event == _SET_SECRET:
                return self._set_secret("%d:%s" % (data[0], bytes(data[1]).hex()), data[2])
            if event == _CONNECT:
                self._handle, self._new = data[0], bytes(data[2])
                self._payload, self._polls_left = 20, _POLLS_TO_ENCRYPT
                self._earlier_secrets = self._secrets
            elif event == _DISCONNECT:
                if not self._secure:
                    # The stack drops a bond as soon as anyone claiming its address asks to pair.
                    self._secrets = self._earlier_secrets
                self._drop()
                self._handle = None
                self._advertising_us, self._asked, self._new = 0, False, b""
            elif event == _WRITE:
                self._take(self._radio.gatts_read(self._rx))
            elif event == _MTU_EXCHANGED:
                self._payload = data[1] - 3
            elif event == _PASSKEY:
                self._asked = True
            elif event == _ENCRYPTION:
                if data[1] and data[2] and data[3] and data[4] == _KEY_BYTES:
                    self._secure = True
                else:
                    self._drop()
        except Exception:
            # No such secret, or no memory. A write lost that way would leave a gap, so the link ends.
            if event == _WRITE:
                self._drop()
        return None

    def _drop(self) -> None:
        """Trust the client no longer. The next polls end its session and its connection."""
        if self._secure:
            # Of its last words only a stop still counts. Ctrl-X ends the session.
            self._inbox = [b"stop\x18" if b"stop" in b"".join(self._inbox).lower() else b"\x18"]
        self._secure, self._polls_left = False, 0

    def _set_secret(self, name: str, value: "Any") -> bool:
        secrets = [secret for secret in self._secrets if secret[0] != name]
        changed = bool(value) or len(secrets) < len(self._secrets)
        if value:
            secrets.append((name, bytes(value)))
        if len(secrets) > _SECRETS:
            del secrets[1]  # The oldest phone makes room.
        self._secrets = secrets
        return changed

    def _take(self, data: bytes) -> None:
        if not self._secure:
            return
        inbox = self._inbox
        if len(data) == _BUFFER_BYTES:  # The stack cuts a longer write without a word.
            data += b"\xff"
        if len(inbox) < _QUEUED_WRITES:
            inbox.append(data)
        else:
            # Of a flood only the fact of it is kept, and any stop within it.
            data = (inbox[-1] + data).lower()
            inbox[-1] = b"\xffstop\xff" if b"stop" in data else b"\xff" + data[-3:]

    def read(self) -> bytes:
        try:
            self._tend(self._radio, self._handle, self._unit)
        except (OSError, Refused):
            # The client has just gone or the stack is busy, and the next poll tries again;
            # or the flash is full, and the new bond lasts until power-off.
            pass
        return self._inbox.pop(0) if self._inbox else b""

    def _tend(self, radio: "Any", handle: "int | None", unit: "Any") -> None:
        interval_us = _ARMED_ADVERTISING_US if unit.armed else _ADVERTISING_US
        if handle is None and self._advertising_us != interval_us:
            self.quiet = False
            radio.gap_advertise(interval_us, self._advert, resp_data=self._response)
            self._advertising_us = interval_us
        elif self._asked:
            self._asked = False
            if unit.pairing_ticks:
                # One try for each press: every failed try gives away a little of a fixed passkey.
                unit.pairing_ticks = 0
                self._polls_left = _POLLS_TO_PAIR
                radio.gap_passkey(handle, _DISPLAY_PASSKEY, self._passkey)
            else:
                self._drop()
        elif handle is None or self._secure:
            self.quiet = True  # first, since the handler may run between any two lines
            if self._handle is not None or not self._advertising_us:
                self.quiet = False
            if self._secrets is not self._saved_secrets and not unit.armed:
                self._save()
        elif self._new:
            self._greet(handle)
        elif self._polls_left:
            self._polls_left -= not unit.pairing_ticks  # A person may be reading the phone's prompt.
        else:
            radio.gap_disconnect(handle)

    def _greet(self, handle: int) -> None:
        address, self._new = bytes(reversed(self._new)).hex(), b""  # as the stack keys a bond
        if self._unit.pairing_ticks or any([secret[0].endswith(address) for secret in self._secrets]):
            self._radio.gap_pair(handle)  # A bonded phone encrypts; a new one offers to pair.
        else:
            # At once: the stack would stall the unit to make keys for it, before asking for a passkey.
            self._polls_left = 0
            self._radio.gap_disconnect(handle)

    def write(self, data: bytes) -> int:
        if not self._secure:
            return len(data)  # Meant for a client that has gone.
        sent = 0
        try:
            for _ in range(_NOTIFICATIONS_PER_POLL):
                if sent < len(data):
                    part = data if len(data) <= self._payload else data[sent : sent + self._payload]
                    self._radio.gatts_notify(self._handle, self._tx, part)
                    sent += self._payload
        except (OSError, TypeError):
            pass  # Out of buffers, so the rest goes later; or the handler has just taken the handle away.
        return sent

    def forget(self, disconnect: bool) -> None:
        if disconnect:
            self._drop()
        self._secrets = self._earlier_secrets = self._secrets[:1]
        self._save()

    def _save(self) -> None:
        self._saved_secrets = self._secrets
        self._store.save("bonds", [[name, value.hex()] for name, value in self._saved_secrets])
