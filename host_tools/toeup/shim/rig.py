"""A wearer's units, running the real firmware against a body in virtual time."""

import json
from collections.abc import Callable, Mapping
from typing import Any, Self

from fes.gait.events import NAMES
from fes.gait.pitch import CARRIED, MOVED, VALID
from fes.store import record
from fes.store.parameters import AIMS, MODES
from toeup.body import Body
from toeup.bundled import WEIGHTS
from toeup.errors import ToeupError
from toeup.shim import imu as imus
from toeup.shim import provision
from toeup.shim.motion import STEP_US, Motion
from toeup.shim.room import FirmwareCrash, LiveBoard, ModuleFactories, Room
from toeup.trace import Row

# The sensors on each of a set-up's boards.
SETUPS: dict[str, dict[str, tuple[str, ...]]] = {
    "one_board": {"shank": ("shank", "foot")},
    "two_units": {"shank": ("shank",), "foot": ("foot",)},
    "shank_only": {"shank": ("shank",)},
    "foot_only": {"foot": ("foot",)},
}
_BOOT_LIMIT_US = 3_000_000
_FOOT_EARLIER_US = 3000  # the two units' ticks are not in step


def _fault(unit: Any) -> str:
    """What has stopped the unit; failing that, the sensor that it is doing without."""
    if unit.state == "fault":
        return unit.fault
    if unit.role == "shank" and not unit.imu.ok:
        return "shank_imu"
    if not unit.foot:
        return ""
    if not unit.foot.present:
        return "foot_lost"
    return "foot_turned" if unit.foot.flags & MOVED else ""


class Rig:
    """On return the units have booted, disarmed; `time_s` is 0, and the next tick reads the first step."""

    shank: LiveBoard
    foot: LiveBoard

    def __init__(
        self,
        body: Body,
        setup: str = "one_board",
        settings: Mapping[str, object] | None = None,
        *,
        fitted: bool = True,
        calibration: Mapping[str, Any] | None = None,
        weights: bytes | None = None,
        files: Mapping[str, bytes | None] | None = None,
        imu: str = "mpu6050",
        wiring: str = "enable",
        rmt: str = "new",
        modules: ModuleFactories | None = None,
        probed: bool = False,
        sources: Mapping[str, str] | None = None,
        shared_bus: bool = False,
        beside: "Rig | None" = None,
    ) -> None:
        self.room: Room = beside.room if beside else Room()
        self.rows: list[Row] = []
        self._motion = Motion(body)
        self._motion.keep_pulses = True
        self.pulses = self._motion.pulses
        self._ticks = -1
        self._unit: Any = None
        self._first_row = self._next_row = 0
        self.boards = {
            role: LiveBoard(self.room, provision.profile(wiring, role), rmt, modules or {}, probed)
            for role in SETUPS[setup]
        }
        for role, board in self.boards.items():
            setattr(self, role, board)
            board.sources = sources or {}
            imus.attach(board, self._motion, imu, SETUPS[setup][role])
            # A unit is wired as the profile on it says.
            if shared_bus or b"foot_scl" not in ((files or {}).get("board.json") or b"foot_scl"):
                for sensor in board.imus.values():
                    sensor.bus = ""
            peers = [other.mac for other in self.boards.values() if other is not board]
            records = {"identity": provision.identity(role, board.mac, peers[0] if peers else None)}
            if fitted and role == "shank":
                records["settings"] = provision.fitting(settings or {}).to_dict()
            if calibration and calibration.keys() & board.imus.keys():
                records["calibration"] = {
                    site: calibration[site] for site in board.imus if site in calibration
                }
            board.flash.files = {
                f"data/{kind}": record.encode(kind, value) for kind, value in records.items()
            }
            board.flash.files |= {
                path: text.encode() for path, text in board.sources.items() if not path.endswith(".py")
            }
            board.flash.files["board.json"] = json.dumps(board.profile).encode()
            board.flash.files["network.bin"] = WEIGHTS.read_bytes() if weights is None else weights
        self._main = next(iter(self.boards.values()))
        overlaid = {**self._main.flash.files, **(files or {})}
        self._main.flash.files = {path: data for path, data in overlaid.items() if data is not None}
        self._boot()
        if not (files or self._ticking()):
            raise FirmwareCrash(f"the firmware did not boot: {self._main.usb.take()[:300]!r}")

    def _ticking(self) -> bool:
        return bool(self._main.unit and self._main.unit.ticks)

    def _boot(self) -> None:
        for board in reversed(self.boards.values()):
            board.power_on()
            self.room.run_to(self.room.now_us + _FOOT_EARLIER_US)
        sensor = next(iter(self._main.imus.values()))
        limit_us = self.room.now_us + _BOOT_LIMIT_US
        while self.room.now_us < limit_us and not self._ticking():
            self.room.run_to(self.room.now_us + STEP_US // 2)
        # The body's steps fall just before the unit's ticks, so that a tick reads a fresh sample.
        origin_us = self.room.now_us + (sensor.read_us - 200 - self.room.now_us) % STEP_US
        self.room.run_to(origin_us)
        self._motion.start(origin_us, self._main)
        self._main.on_idle = self._note_tick

    def _note_tick(self) -> None:
        unit = self._main.unit
        if unit and unit.ticks not in (0, self._ticks):
            self._ticks = unit.ticks
            self._record(unit)

    def _record(self, unit: Any) -> None:
        if unit is not self._unit:  # it has booted again, and counts its ticks afresh
            self._unit = unit
            self._first_row = (self._main.now_us - self._motion.origin_us) // STEP_US - unit.ticks
        foot, settings = unit.foot, unit.settings
        flags = foot.flags if foot else 0
        context = (
            unit.state,
            _fault(unit),
            MODES[settings.mode],
            settings.current_ma,
            settings.target_pitch_deg / 10,
            AIMS[settings.aims_at_ankle()],
            settings.target_ankle_deg / 10,
        )
        while self._next_row < self._first_row + unit.ticks:  # ticks lost to a stall or a reset
            self.rows.append(Row(self._next_row / 100, "", None, 0.0, 0, *context, None))
            self._next_row += 1
        pitch_deg = unit.pitch_cdeg / 100 if flags & (VALID | CARRIED) == VALID else None
        # The unit runs its network only when it needs the output, and the trace has that of every tick.
        controller = getattr(unit, "controller", None)
        emg = unit.network.level() / 1024 if controller else 0.0
        ankle_deg = (
            controller.ankle_cdeg(unit.pitch_cdeg) / 100 if controller and pitch_deg is not None else None
        )
        self.rows.append(
            Row(self._next_row / 100, NAMES[unit.event], pitch_deg, emg, unit.pulse_us, *context, ankle_deg)
        )
        self._next_row += 1

    @property
    def time_s(self) -> float:
        return (self.room.now_us - self._motion.origin_us) / 1e6

    def to_us(self, time_s: float) -> int:
        """A time on the body's clock, on the boards' clock."""
        return self._motion.origin_us + round(time_s * 1e6)

    def at(self, time_s: float, action: Callable[[], object]) -> None:
        self.room.at(self.to_us(time_s), action)

    def run(self, seconds: float) -> None:
        self.room.run_to(self.room.now_us + round(seconds * 1e6))
        self._motion.advance(self.room.now_us - 1)

    def run_until(self, done: Callable[[], object], timeout_s: float) -> bool:
        for _ in range(round(timeout_s * 100)):
            if done():
                break
            self.run(0.01)
        return bool(done())

    def press(self, seconds: float = 0.1, board: LiveBoard | None = None) -> None:
        (board or self._main).set_button(True)
        self.run(seconds)
        (board or self._main).set_button(False)

    def command(self, line: str, board: LiveBoard | None = None) -> list[str]:
        """Type `line` on the USB console, and return the reply up to its `ok` or `error:`."""
        usb = (board or self._main).usb
        usb.take()
        usb.send(line.encode() + b"\n")
        reply = b""
        for _ in range(500):
            self.run(0.01)
            reply += usb.take()
            lines = reply.decode().splitlines()
            if reply.endswith(b"\n") and any(text == "ok" or text.startswith("error:") for text in lines):
                return lines
        raise TimeoutError(f"no reply to {line!r}, only {reply!r}")

    def calibrate(self, timeout_s: float = 60) -> None:
        """Calibrate on the unit, as the body stands and then walks."""
        unit = self._main.unit
        unit.calibrate()
        if not self.run_until(lambda: unit.state != "calibrating", timeout_s):
            raise ToeupError("the unit did not finish calibrating; let the wearer stand, then walk")

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        for board in self.boards.values():
            self.room.remove(board)
