"""MicroPython's `bluetooth` module as a peripheral, with the ESP32's quirks, and a phone to connect to it."""

import errno

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any, Callable

CONNECT, DISCONNECT, WRITE, MTU_EXCHANGED = 1, 2, 3, 21
ENCRYPTION, GET_SECRET, SET_SECRET, PASSKEY = 28, 29, 30, 31
OUR_KEY, PEER_KEY, IDENTITY_KEY = 1, 2, 10
FLAG_WRITE_ENCRYPTED, FLAG_WRITE_AUTHENTICATED = 0x1000, 0x2000
DISPLAY_PASSKEY = 3
_DEFAULT_BYTES = 20
_ADVERT_BYTES = 31
_STACK_BYTES = 32_000
KEYS_US = 300_000  # making P-256 keys, at a higher priority than MicroPython; an assumed figure


class Bluetooth:
    """One board's module, which is also its one BLE object. Make a new one at each boot."""

    def __init__(self, board: "Any" = None) -> None:
        self.board = board
        self.advertising_us = 0
        self.handler: Callable[[int, Any], Any] | None = None
        self.options: dict[str, Any] = {}
        self.services: Any = ()
        self.flags: dict[int, int] = {}
        self.advert: tuple[bytes, bytes] | None = None
        self.phones: dict[int, Phone] = {}
        self.next_handle = 0
        self._active = False
        self._values: dict[int, bytes] = {}
        self._buffers: dict[int, tuple[int, bool]] = {}

    def BLE(self) -> "Bluetooth":
        return self

    @staticmethod
    def UUID(text: str) -> bytes:
        return bytes(reversed(bytes.fromhex(text.replace("-", ""))))

    def irq(self, handler: "Callable[[int, Any], Any]") -> None:
        self.handler = handler

    def fire(self, event: int, *data: "Any") -> "Any":
        """Call the handler. It is lent buffers that are wiped afterwards, and is dropped if it raises."""
        lent = [bytearray(item) if isinstance(item, bytes) else item for item in data]
        try:
            views = tuple(memoryview(item) if isinstance(item, bytearray) else item for item in lent)
            return self.handler(event, views) if self.handler else None
        except Exception:
            self.handler = None
            return None
        finally:
            for item in lent:
                if isinstance(item, bytearray):
                    item[:] = bytes(len(item))

    def active(self, on: bool) -> None:
        if on and self.board and self.board.system_heap_bytes < _STACK_BYTES:
            self.board.reset()  # a panic, as before 1.28
            self.board.require_running()
        self._active = on
        if on and not self.fire(GET_SECRET, IDENTITY_KEY, 0, b"irk"):
            self.fire(SET_SECRET, IDENTITY_KEY, b"irk", bytes(range(16)))

    def config(self, **options: "Any") -> None:
        if not self._active:
            raise OSError(errno.ENODEV)
        self.options.update(options)

    def gatts_register_services(self, services: "Any") -> tuple[tuple[int, ...], ...]:
        self.services = services
        return tuple(tuple(self._register(flags) for _, flags in members) for _, members in services)

    def _register(self, flags: int) -> int:
        handle = 16 + 3 * len(self.flags)
        self.flags[handle], self._values[handle] = flags, b""
        self._buffers[handle] = (_DEFAULT_BYTES, False)
        return handle

    def gatts_set_buffer(self, handle: int, size: int, append: bool = False) -> None:
        self._buffers[handle] = (size, append)

    def gatts_read(self, handle: int) -> bytes:
        value = self._values[handle]
        if self._buffers[handle][1]:
            self._values[handle] = b""
        return value

    def written(self, connection: int, handle: int, data: bytes) -> None:
        """A client's write: cut silently to the buffer, whatever the MTU."""
        size, append = self._buffers[handle]
        self._values[handle] = ((self._values[handle] if append else b"") + data)[:size]
        self.fire(WRITE, connection, handle)

    def gap_advertise(self, interval_us: int, adv_data: bytes, *, resp_data: bytes = b"") -> None:
        if max(len(adv_data), len(resp_data)) > _ADVERT_BYTES:
            raise OSError(errno.EINVAL)
        self.advert, self.advertising_us = (adv_data, resp_data), interval_us

    def gatts_notify(self, connection: int, handle: int, data: bytes) -> None:
        if self.board:
            self.board.sent(len(data))
        self._phone(connection).notified(bytes(data))

    def gap_pair(self, connection: int) -> None:
        self._phone(connection).asked_to_pair()

    def gap_passkey(self, connection: int, action: int, passkey: int) -> None:
        self._phone(connection).compare(passkey)

    def gap_disconnect(self, connection: int) -> None:
        self._phone(connection).disconnect()

    def _phone(self, connection: int) -> "Phone":
        if int(connection) not in self.phones:  # a TypeError for None, as on a board
            raise OSError(errno.ENOTCONN)
        return self.phones[connection]


class Phone:
    """A client. With a `passkey` it pairs when asked to, and keeps its bond for the next connection."""

    def __init__(self, passkey: int | None = None, address: bytes = b"phone1") -> None:
        self.passkey, self.address = passkey, address
        self.bond: bytes | None = None
        self.handle: int | None = None
        self.received = b""
        # How many more notifications the stack has buffers for; None for no limit.
        self.buffers: int | None = None
        self._encrypted = self._authenticated = False

    def connect(self, radio: Bluetooth, mtu: int = 23) -> None:
        if not radio.advert:
            raise ConnectionError("the unit is not advertising")
        self._radio, radio.advert = radio, None
        radio.next_handle = (radio.next_handle + 37) % 3840
        self.handle = radio.next_handle
        radio.phones[self.handle] = self
        self._encrypted = self._authenticated = False
        self._mtu = min(mtu, radio.options.get("mtu", 23))
        radio.fire(CONNECT, self.handle, 0, bytes(reversed(self.address)))  # backwards, unlike a secret's key
        if self._mtu > 23:
            radio.fire(MTU_EXCHANGED, self.handle, self._mtu)

    def disconnect(self) -> None:
        if self.handle is not None:
            handle, self.handle = self.handle, None
            del self._radio.phones[handle]
            self._radio.fire(DISCONNECT, handle, 0, bytes(reversed(self.address)))

    def write(self, data: bytes) -> None:
        """One write to the first characteristic."""
        handle, flags = min(self._radio.flags.items())
        if self.handle is None:
            raise ConnectionError("not connected")
        if (flags & FLAG_WRITE_ENCRYPTED and not self._encrypted) or (
            flags & FLAG_WRITE_AUTHENTICATED and not self._authenticated
        ):
            raise PermissionError("insufficient authentication")
        self._radio.written(self.handle, handle, data)

    def notified(self, data: bytes) -> None:
        """The stack sends to anyone, subscribed and encrypted or not, and cuts to the MTU."""
        if self.buffers is not None:
            if not self.buffers:
                raise OSError(errno.ENOMEM)
            self.buffers -= 1
        self.received += data[: self._mtu - 3]

    def asked_to_pair(self) -> None:
        if self.bond:
            known = self._radio.fire(GET_SECRET, OUR_KEY, 0, self.address) == self.bond
            self.set_security(known, known, known)
        elif self.passkey is not None:
            # The stack forgets the bond of whoever has this address before anything is proved.
            for kind in (OUR_KEY, PEER_KEY):
                self._radio.fire(SET_SECRET, kind, self.address, None)
            if self._radio.board:
                self._radio.board.stall(KEYS_US)
            self._radio.fire(PASSKEY, self.handle, DISPLAY_PASSKEY, 0)

    def compare(self, passkey: int) -> None:
        right = passkey == self.passkey
        self.set_security(right, right, right)
        if right:
            self.bond = self.address + b"%074d" % (self.handle or 0)
            for kind in (OUR_KEY, PEER_KEY):
                self._radio.fire(SET_SECRET, kind, self.address, self.bond)

    def set_security(self, encrypted: bool, authenticated: bool, bonded: bool, key_bytes: int = 16) -> None:
        self._encrypted, self._authenticated = encrypted, authenticated
        self._radio.fire(ENCRYPTION, self.handle, encrypted, authenticated, bonded, key_bytes)
