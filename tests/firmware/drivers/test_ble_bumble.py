"""The BLE link against an independent stack: Bumble's controller, security manager and GATT client."""

import asyncio
from contextlib import suppress

import pytest
from bumble.core import UUID, AdvertisingData, ProtocolError
from bumble.device import Peer
from bumble.keys import MemoryKeyStore
from bumble.link import LocalLink
from bumble.pairing import PairingConfig, PairingDelegate

from support.bumble_stack import BumbleStack, new_device
from support.console import NAME, PASSKEY, Bench, endings

SERVICE, RX, TX = (UUID(f"6E40000{n}-B5A3-F393-E0A9-E50E24DCCA9E") for n in (1, 2, 3))


class Keypad(PairingDelegate):
    """With no passkey it has no keys either, and so pairs by Just Works."""

    def __init__(self, passkey):
        super().__init__(self.NO_OUTPUT_NO_INPUT if passkey is None else self.KEYBOARD_INPUT_ONLY)
        self._passkey = passkey

    async def get_number(self):
        return self._passkey


class Client:
    def __init__(self, bench, device, unit_address):
        self.bench, self.device, self._unit_address = bench, device, unit_address
        self.notifications = []

    async def until(self, done):
        """The firmware ticks only here, so its timeouts do not depend on this machine's speed."""
        for _ in range(500):
            if done():
                return
            self.bench.run(0.01)
            for _ in range(20):
                await asyncio.sleep(0)
        raise AssertionError("it never happened")

    async def connect(self):
        await self.until(self.bench.radio.is_advertising)
        self.connection = await self.device.connect(self._unit_address)
        self.peer = Peer(self.connection)
        (service,) = await self.peer.discover_service(SERVICE)
        await service.discover_characteristics()
        (self.rx,), (self.tx,) = (service.get_characteristics_by_uuid(uuid) for uuid in (RX, TX))
        await self.tx.subscribe(self.notifications.append)

    async def pair(self, passkey):
        self.device.pairing_config_factory = lambda _: PairingConfig(
            mitm=passkey is not None,
            delegate=Keypad(passkey),
            identity_address_type=PairingConfig.AddressType.RANDOM,
        )
        pairing = asyncio.ensure_future(self.connection.pair())
        await self.until(pairing.done)
        with suppress(ProtocolError, asyncio.CancelledError):
            await pairing

    async def ask(self, command):
        self.notifications.clear()
        data = command.encode() + b"\n"
        for at in range(0, len(data), 20):
            await self.rx.write_value(data[at : at + 20], with_response=True)
        await self.until(lambda: endings(self._lines()))
        return self._lines()

    def _lines(self):
        return b"".join(self.notifications).decode().split("\n")[:-1]

    async def is_thrown_out(self):
        await self.until(lambda: not self.device.connections)
        return not self.notifications and not self.bench.stored("bonds")


def on_bumble(test):
    async def run():
        link = LocalLink()
        peripheral = await new_device(link, "F0:00:00:00:00:01")
        central = await new_device(link, "F0:00:00:00:00:02")
        central.keystore = MemoryKeyStore()
        with Bench(radio=lambda board: BumbleStack(peripheral)) as bench:
            await test(Client(bench, central, peripheral.random_address))

    return lambda: asyncio.run(run())


@on_bumble
async def test_the_advert_gives_the_service_and_the_name(client):
    adverts = []
    client.device.on("advertisement", adverts.append)
    await client.device.start_scanning()
    while not adverts:
        await asyncio.sleep(0.001)
    assert adverts[0].data.get(AdvertisingData.COMPLETE_LIST_OF_128_BIT_SERVICE_CLASS_UUIDS) == [SERVICE]
    response = AdvertisingData.from_bytes(client.bench.radio.advert[1])
    assert response.get(AdvertisingData.COMPLETE_LOCAL_NAME) == NAME


@on_bumble
async def test_pair_talk_at_both_mtus_and_come_back_with_the_bond(client):
    client.bench.open_pairing_window()
    await client.connect()
    await client.pair(PASSKEY)
    expected = client.bench.command("range")
    assert await client.ask("range") == expected and max(map(len, client.notifications)) == 20
    await client.peer.request_mtu(100)
    assert await client.ask("range") == expected and max(map(len, client.notifications)) > 20
    assert await client.ask("Set  Tolerance_us  150") == ["tolerance_us=150", "ok"]
    assert client.bench.stored("bonds")

    await client.connection.disconnect()
    await client.connect()
    await client.connection.encrypt()
    assert not client.bench.unit.pairing_ticks
    assert await client.ask("get tolerance_us") == ["tolerance_us=150", "ok"]


@on_bumble
async def test_without_pairing_a_write_is_refused_and_nothing_can_be_read(client):
    client.bench.open_pairing_window()
    await client.connect()
    with pytest.raises(ProtocolError, match="INSUFFICIENT"):
        await client.ask("status")
    assert not (client.rx.properties | client.tx.properties) & client.rx.properties.READ
    client.bench.unit.pairing_ticks = 0
    client.bench.run(10.1)
    assert await client.is_thrown_out()


@on_bumble
async def test_the_right_passkey_outside_the_window_is_refused(client):
    await client.connect()
    await client.pair(PASSKEY)
    assert await client.is_thrown_out()


@on_bumble
async def test_a_wrong_passkey_is_refused(client):
    client.bench.open_pairing_window()
    await client.connect()
    await client.pair(PASSKEY + 1)
    assert await client.is_thrown_out()


@on_bumble
async def test_just_works_pairing_is_refused_even_in_the_window(client):
    client.bench.open_pairing_window()
    await client.connect()
    await client.pair(None)
    assert await client.is_thrown_out()
