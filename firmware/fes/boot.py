"""Builds the unit that the flash describes, runs it, and leaves it safe however the run ends."""

import json

from fes.compat import const, discard, shed
from fes.console import Console
from fes.drivers import imu, storage, system
from fes.drivers.bridge import Bridge
from fes.drivers.monitored import MonitoredBridge
from fes.drivers.panel import Panel
from fes.drivers.radio import Radio
from fes.errors import Damaged, Refused
from fes.gait.pitch import PitchFilter
from fes.gait.sole import Sole
from fes.link.shank_end import RadioFoot
from fes.loop import Loop
from fes.safety import Gate
from fes.store import crash
from fes.store.memory import Memory
from fes.unit.foot import Foot
from fes.unit.foot_sensor import FootSensor
from fes.unit.shank import Shank

_WATCHDOG_MS = const(3000)  # for recovery only: the stage's enable lapses long before
_FLASHING_WATCHDOG_MS = const(3600000)
_PROFILE_FORMAT = const(2)  # the newest

unit: "Shank | Foot | None" = None


def _build_foot(profile: dict, identity: dict, memory: Memory) -> Foot:
    sensor = imu.Imu(imu.open_buses(profile)[:1], imu.SHANK_ADDRESSES + imu.FOOT_ADDRESSES)
    radio = Radio(identity) if identity.get("peer") else None
    return Foot(Panel(profile, radio), memory, sensor, radio)


def _build_shank(profile: dict, identity: dict, memory: Memory) -> Shank:
    # First: it turns the output off.
    gate = Gate(MonitoredBridge(profile) if profile["wiring"] == "pcb" else Bridge(profile))
    buses = imu.open_buses(profile)
    foot: "FootSensor | RadioFoot | None" = None
    radio = None
    wired = imu.Imu(buses, imu.FOOT_ADDRESSES)
    # A wired sensor that was calibrated and now is silent has been lost, which the wearer must hear of.
    if wired.identity or (memory.mounting("foot") and not identity.get("peer")):
        foot = FootSensor(wired, memory)
    elif identity.get("peer"):
        radio = Radio(identity)
        foot = RadioFoot(radio, system.random_nonce())
    sensor = imu.Imu(buses[:1], imu.SHANK_ADDRESSES)
    shank = Shank(Panel(profile, radio), memory, sensor, foot, gate, storage.read("network.bin") or b"")
    if system.cut_short():
        shank.fail("crash")
    return shank


def _build_unit(memory: Memory, identity: dict) -> "Shank | Foot":
    profile = json.loads(storage.read("board.json") or b"{}")
    if not identity or profile.get("format") not in range(1, _PROFILE_FORMAT + 1):
        raise Damaged("no identity or board profile")
    if profile["wiring"] != "foot":  # that one has time to spare, and its cell has not
        system.set_clock()
    built = (_build_foot if identity["role"] == "foot" else _build_shank)(profile, identity, memory)
    if system.cut_short() == system.RUNNING:
        _keep_crash(memory, ["it hung, and the watchdog restarted it"])
    system.note(system.RUNNING)
    return built


def _build_loop(built: "Shank | Foot", identity: dict) -> Loop:
    return Loop(built, Console(built, built.memory.store, identity), system.watchdog(_WATCHDOG_MS))


def build() -> Loop:
    global unit
    memory = Memory(storage.Store())
    identity = memory.store.load("identity")
    unit = _build_unit(memory, identity)
    shed(_build_unit)
    if not hasattr(unit.foot, "imu"):
        discard(FootSensor, PitchFilter, Sole)
    loop = _build_loop(unit, identity)
    shed(_build_loop)
    return loop


def _keep_crash(memory: Memory, lines: "list[str]") -> None:
    print("toeup crashed: " + " < ".join(lines))
    try:
        memory.save("crash", lines)
    except Refused:
        pass


def _flush() -> None:
    assert unit
    try:
        unit.flush()
    except Refused:
        pass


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
        system.note(system.IDLE)
        unit.panel.show(0, 0)
        _flush()
        raise
    except Exception as error:
        try:
            unit.stop()
            unit.panel.show(1, 1)  # the alarm cannot wait for the restart
            system.note(system.CRASHED)
            try:
                _keep_crash(unit.memory, crash.locate(system.traceback(error), storage.read))
            finally:
                _flush()
        finally:
            system.restart()
