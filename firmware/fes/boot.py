"""Builds the unit that the flash describes, runs it, and leaves it safe however the run ends."""

import json

from fes.compat import const
from fes.console import Console
from fes.drivers import imu, storage, system
from fes.drivers.bridge import Bridge
from fes.drivers.panel import Panel
from fes.drivers.radio import Radio
from fes.errors import Damaged
from fes.link.ends import RadioFoot
from fes.loop import Loop
from fes.safety import Gate
from fes.store import record
from fes.store.memory import Memory
from fes.unit import faults
from fes.unit.foot import Foot
from fes.unit.foot_sensor import FootSensor
from fes.unit.shank import Shank

_WATCHDOG_MS = const(3000)  # for recovery only: the stage's enable lapses long before
_FLASHING_WATCHDOG_MS = const(3600000)

unit: "Shank | Foot | None" = None


def _build_foot(profile: dict, identity: dict, memory: Memory) -> Foot:
    sensor = imu.Imu(imu.open_bus(profile), imu.SHANK_ADDRESSES + imu.FOOT_ADDRESSES)
    return Foot(Panel(profile), memory, sensor, Radio(identity) if identity.get("peer") else None)


def _build_shank(profile: dict, identity: dict, memory: Memory) -> Shank:
    gate = Gate(Bridge(profile))  # first: it turns the output off
    bus = imu.open_bus(profile)
    foot: "FootSensor | RadioFoot | None" = None
    wired = imu.Imu(bus, imu.FOOT_ADDRESSES)
    # A wired sensor that was calibrated and now is silent has been lost, which the wearer must hear of.
    if wired.identity or (memory.mounting("foot") and not identity.get("peer")):
        foot = FootSensor(wired, memory)
    elif identity.get("peer"):
        foot = RadioFoot(Radio(identity), system.random_nonce())
    sensor = imu.Imu(bus, imu.SHANK_ADDRESSES)
    shank = Shank(Panel(profile), memory, sensor, foot, gate, storage.read("network.bin") or b"")
    if system.watchdog_fired():
        shank.fail(faults.CRASH)
    return shank


def build() -> Loop:
    global unit
    memory = Memory(storage.Store())
    identity = memory.store.load("identity")
    profile = json.loads(storage.read("board.json") or b"{}")
    if not identity or profile.get("format") != record.VERSION:
        raise Damaged("no identity or board profile")
    unit = (_build_foot if identity["role"] == "foot" else _build_shank)(profile, identity, memory)
    console = Console(unit, memory.store, identity)
    return Loop(unit, console, system.watchdog(_WATCHDOG_MS))


def run() -> None:
    loop = build()
    assert unit
    try:
        while True:
            loop.step()
    except KeyboardInterrupt:
        # mpremote is taking over: the watchdog must not reboot it, and swallowing this would lock it out.
        try:
            unit.stop()
        finally:
            system.watchdog(_FLASHING_WATCHDOG_MS)
        unit.panel.show(0, 0)
        unit.flush()
        raise
    except Exception as error:
        try:
            unit.stop()
            unit.flush()
            system.print_error(error)
        finally:
            system.restart()
