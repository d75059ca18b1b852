"""Encrypted ESP-NOW unicast with the one paired unit. No failure of the radio leaves this module."""

import time
from binascii import unhexlify

import espnow
import network

from fes.compat import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Callable

_BLOCKED_MS = const(1000)
_MAX_FRAMES_A_TICK = const(12)  # what the driver's ring holds; a flood cannot hold up the tick
_MAX_SENDERS = const(32)


class Radio:
    """`crowded` says that it is off until the next boot, having heard too many strangers."""

    def __init__(self, identity: dict) -> None:
        self._identity = identity
        self._peer = unhexlify(identity["peer"])
        self._slot: list = [None, bytearray(espnow.MAX_DATA_LEN)]
        self._espnow = espnow.ESPNow()
        self._station: "network.WLAN | None" = None
        self._on = self.crowded = False
        self.start()

    def start(self) -> None:
        """Starting Wi-Fi stalls for about 0.05 s, and so does `close`."""
        if self.crowded:
            return
        try:
            self._station = station = network.WLAN(network.STA_IF)
            station.active(True)
            # Assigned when flashing, so that either unit of a pair can be flashed first.
            if "mac" in self._identity:
                station.config(mac=unhexlify(self._identity["mac"]))
            station.config(channel=self._identity["channel"])
        except (OSError, RuntimeError):
            return  # the link is lost, and its end will ask again
        self._reopen()

    def _reopen(self) -> None:
        """ESP-NOW alone, which is quick, and gives it a new ring."""
        self._on = False
        try:
            self._espnow.active(False)
            self._espnow.active(True)
            self._espnow.set_pmk(unhexlify(self._identity["pmk"]))
            self._espnow.add_peer(self._peer, unhexlify(self._identity["lmk"]))
            self._on = True
        except OSError:
            pass

    def close(self) -> None:
        self._on = False
        try:
            if self._station:
                self._espnow.active(False)
                self._station.active(False)
        except OSError:
            pass

    def drain(self, accept: "Callable[[bytearray], None]") -> None:
        """Hand each waiting frame from the peer to `accept`, which must not keep it."""
        frames_left = _MAX_FRAMES_A_TICK
        while frames_left and self._on and self._receive():
            frames_left -= 1
            if self._slot[0] == self._peer:
                accept(self._slot[1])
            elif len(self._espnow.peers_table) > _MAX_SENDERS:
                # The driver keeps a row for every sender that is read, and nothing can remove one.
                self._on = False
                self.crowded = True

    def _receive(self) -> int:
        try:
            return self._espnow.recvinto(self._slot, 0)
        except (ValueError, OSError):  # a half-written frame, after which the ring stays out of step
            self._reopen()
            return 0

    def send(self, frame: "bytearray | memoryview") -> bool:
        """False if the driver blocked, as it does for 2 s when its buffers are full."""
        self._sent_ms = time.ticks_ms()
        try:
            if self._on:
                self._espnow.send(self._peer, frame, False)  # type: ignore[call-overload]
        except OSError:
            pass  # the same as a frame lost in the air
        return time.ticks_diff(time.ticks_ms(), self._sent_ms) < _BLOCKED_MS
