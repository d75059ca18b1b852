"""The link over BLE, through bleak."""

import asyncio
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import bleak
from bleak.exc import BleakError

from fes.drivers.ble import NUS_UUID
from toeup.client.link import LinkLost
from toeup.errors import ToeupError

_RX, _TX = NUS_UUID % 2, NUS_UUID % 3
_WRITE_BYTES = 20
_SCAN_S = 10
_FAILURES = (BleakError, OSError, EOFError)
_WINDOWS_REMEDY = "and pair it in Windows' Bluetooth settings first, since toeup cannot enter a passkey there"
_LOST = (
    "the BLE link was lost; move closer, and if this computer is not paired, "
    "open the unit's pairing window and pair it in the system's Bluetooth settings"
)


class BleLink:
    """Runs bleak's event loop only while it is asked for something, so there is no thread."""

    def __init__(self, runner: asyncio.Runner, client: bleak.BleakClient) -> None:
        self._runner, self._client = runner, client
        self._received = bytearray()
        runner.run(client.start_notify(_TX, lambda _, data: self._received.extend(data)))

    def send(self, data: bytes) -> None:
        try:
            for at in range(0, len(data), _WRITE_BYTES):
                self._runner.run(self._client.write_gatt_char(_RX, data[at : at + _WRITE_BYTES], True))
        except _FAILURES:
            raise LinkLost(_LOST) from None

    def receive(self) -> bytes:
        if not self._received:
            self._runner.run(asyncio.sleep(0.02))
        if not self._received and not self._client.is_connected:
            raise LinkLost(_LOST)
        data = bytes(self._received)
        self._received.clear()
        return data


async def _find(name: str) -> bleak.BleakClient:
    try:
        device = await bleak.BleakScanner.find_device_by_filter(
            lambda found, advert: name.lower() in ((advert.local_name or "").lower(), found.address.lower()),
            timeout=_SCAN_S,
        )
    except _FAILURES as error:
        raise ToeupError(f"Bluetooth is not available ({error}); switch it on, or use --port") from None
    if device is None:
        raise ToeupError(f"no unit named {name} is in range; wake it, and disconnect any phone from it")
    return bleak.BleakClient(device, pair=True, timeout=60)


@contextmanager
def open_ble(name: str) -> Iterator[BleLink]:
    with asyncio.Runner() as runner:
        client = runner.run(_find(name))
        try:
            try:
                runner.run(client.connect())
                link = BleLink(runner, client)
            except _FAILURES as error:
                remedy = _WINDOWS_REMEDY if sys.platform == "win32" else "and enter its passkey"
                raise ToeupError(
                    f"cannot connect to {name} ({error}); open its pairing window {remedy}"
                ) from None
            yield link
        finally:
            with suppress(*_FAILURES):
                runner.run(client.disconnect())
