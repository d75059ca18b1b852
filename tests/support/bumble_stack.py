"""MicroPython's `bluetooth` calls carried out by Bumble's host, over its virtual controller."""

import asyncio
import errno
import json

from bumble import gatt, hci
from bumble.controller import Controller
from bumble.core import UUID
from bumble.device import Device
from bumble.keys import KeyStore, PairingKeys
from bumble.pairing import PairingConfig, PairingDelegate

from toeup.shim import bluetooth


async def new_device(link, address):
    controller = Controller(address, link=link)
    device = Device.with_hci(address, hci.Address(address), controller, controller)
    await device.power_on()
    return device


class _FirmwareKeys(KeyStore):
    """As on the board, the firmware is the only place where keys are kept."""

    def __init__(self, stack):
        self._fire = stack.fire

    async def update(self, name, keys):
        self._fire(
            bluetooth.SET_SECRET,
            bluetooth.OUR_KEY,
            bytes(hci.Address(name)),
            json.dumps(keys.to_dict()).encode(),
        )

    async def get(self, name):
        value = self._fire(bluetooth.GET_SECRET, bluetooth.OUR_KEY, 0, bytes(hci.Address(name)))
        return value and PairingKeys.from_dict(json.loads(value))


class _FirmwareDisplay(PairingDelegate):
    def __init__(self, stack, connection):
        super().__init__(PairingDelegate.IoCapability(stack.options["io"]))
        self._stack, self._connection = stack, connection

    async def generate_passkey(self):
        self._stack.passkey = asyncio.get_running_loop().create_future()
        self._stack.fire(bluetooth.PASSKEY, self._connection.handle, bluetooth.DISPLAY_PASSKEY, 0)
        return await self._stack.passkey


class BumbleStack(bluetooth.Bluetooth):
    def __init__(self, device):
        super().__init__()
        self._device = device
        self._characteristics = {}
        self._tasks = []
        device.keystore = _FirmwareKeys(self)
        device.pairing_config_factory = lambda connection: PairingConfig(
            self.options["le_secure"],
            self.options["mitm"],
            self.options["bond"],
            _FirmwareDisplay(self, connection),
            PairingConfig.AddressType.RANDOM,
        )
        device.on("connection", self._connected)

    def _later(self, coroutine):
        self._tasks.append(asyncio.ensure_future(coroutine))

    def _connected(self, connection):
        handle = connection.handle
        pairing = []

        def report(keys):
            # Bumble calls any encrypted link authenticated; the key knows how it was made.
            authenticated = bool(keys and keys.ltk and keys.ltk.authenticated)
            self.fire(bluetooth.ENCRYPTION, handle, connection.is_encrypted, authenticated, bool(keys), 16)

        async def restored():
            report(await self._device.keystore.get(str(connection.peer_address)))

        connection.on("pairing_start", lambda: pairing.append(True))
        connection.on("pairing", report)
        connection.on("pairing_failure", lambda _: report(None))
        connection.on("connection_encryption_change", lambda: pairing or self._later(restored()))
        connection.on("disconnection", lambda _: self.fire(bluetooth.DISCONNECT, handle, 0, b""))
        connection.on(
            "connection_att_mtu_update",
            lambda: self.fire(bluetooth.MTU_EXCHANGED, handle, connection.att_mtu),
        )
        self.fire(bluetooth.CONNECT, handle, 0, bytes(connection.peer_address)[::-1])

    def gatts_register_services(self, services):
        all_handles = super().gatts_register_services(services)
        for (service, members), handles in zip(services, all_handles, strict=True):
            made = [self._make(*member, handle) for member, handle in zip(members, handles, strict=True)]
            self._device.add_service(gatt.Service(UUID.from_bytes(service), made))
        return all_handles

    def _make(self, uuid, flags, handle):
        permissions = gatt.Characteristic.WRITEABLE
        if flags & bluetooth.FLAG_WRITE_ENCRYPTED:
            permissions |= gatt.Characteristic.WRITE_REQUIRES_ENCRYPTION
        if flags & bluetooth.FLAG_WRITE_AUTHENTICATED:
            permissions |= gatt.Characteristic.WRITE_REQUIRES_AUTHENTICATION
        value = gatt.CharacteristicValue(
            read=lambda _: b"", write=lambda connection, data: self.written(connection.handle, handle, data)
        )
        properties = gatt.Characteristic.Properties(flags & 0xFF)
        self._characteristics[handle] = gatt.Characteristic(
            UUID.from_bytes(uuid), properties, permissions, value
        )
        return self._characteristics[handle]

    def gap_advertise(self, interval_us, adv_data, *, resp_data=b""):
        super().gap_advertise(interval_us, adv_data, resp_data=resp_data)
        self._later(
            self._device.start_advertising(
                advertising_data=adv_data,
                scan_response_data=resp_data,
                advertising_interval_min=1,
                advertising_interval_max=1,
            )
        )

    def is_advertising(self):
        return self._device.is_advertising

    def _connection(self, handle):
        if not (connection := self._device.lookup_connection(handle)):
            raise OSError(errno.ENOTCONN)
        return connection

    def gatts_notify(self, connection, handle, data):
        characteristic = self._characteristics[handle]
        self._later(self._device.notify_subscriber(self._connection(connection), characteristic, data, True))

    def gap_pair(self, connection):
        self._connection(connection).request_pairing()

    def gap_passkey(self, connection, action, passkey):
        self.passkey.set_result(passkey)

    def gap_disconnect(self, connection):
        self._later(self._connection(connection).disconnect())
