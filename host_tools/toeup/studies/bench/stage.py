"""Fills a folder with compiled firmware, the units' flash, and the sensor readings of a simulated walk."""

import json
import shutil
import struct
from pathlib import Path

from fes.store import record
from toeup.body import to_sample
from toeup.bundled import WEIGHTS
from toeup.flashing.compiler import compile_package
from toeup.flashing.sentences import SENTENCES_FILE
from toeup.shim import provision
from toeup.sim import direct
from toeup.sim.body import TICK_S
from toeup.sim.patient import Patient
from toeup.sim.resting import stand
from toeup.sim.walking import change, stop, walk
from toeup.sim.wearer import Wearer
from toeup.studies.bench.interpreters import unix_mpy

SETUPS = {
    "two_units": [("foot", ["foot"]), ("shank", ["shank"])],
    "one_board": [("one_board", ["shank", "foot"])],
}
_STRIDES = 15
_LOAD_OHM = 1000
_BATTERY_MV = 3900
_BIAS_UV = 300_000
_LOG_ROW = ["walking", 3600, 2000, 40000, 150000, "", 14_000_000, 2000, 1900, -5000]
_BOOT_SAMPLES = 2  # read before the first timed tick


class _Recorded(Wearer):
    """Keeps what each sensor felt, as an MPU-6050's data registers."""

    def __init__(self, patient: Patient) -> None:
        script = [stand(1), walk(_STRIDES), change(strength_nm=0.7), walk(_STRIDES), stop()]
        super().__init__(patient, script=script)
        self.registers = {"shank": bytearray(), "foot": bytearray()}

    def step(self) -> tuple[list[float], list[float]]:
        motions = super().step()
        for registers, motion in zip(self.registers.values(), motions, strict=True):
            sample = to_sample(motion)
            registers += struct.pack(
                ">3h2x3h", *sample[:3], *(round(rate * 16.4 / 16) for rate in sample[3:])
            )
        return motions


def build_firmware(folder: Path, unused: tuple[str, ...] = ()) -> None:
    """As `toeup flash` builds it."""
    for name, data in compile_package(unix_mpy(), unused).items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(data)
    for unit in ("foot", "shank", "one_board"):  # each reads them from its own flash
        (folder / unit / "fes").mkdir(parents=True, exist_ok=True)
        shutil.copy(folder / SENTENCES_FILE, folder / unit / SENTENCES_FILE)


def stage(folder: Path, patient: Patient) -> set[int]:
    """Returns the ticks of the walk, as `measure` counts them, in which the foot is in the air."""
    build_firmware(folder)
    for script in ("hardware.py", "measure.py"):
        shutil.copy(Path(__file__).with_name(script), folder)

    # Recorded in closed loop, so that the controller meets errors and corrections as it would in use.
    settings, wearer = provision.fitting({}), _Recorded(patient)
    shank, foot = direct.calibrate(Wearer(patient))
    assert foot
    unit = direct.Direct(wearer, settings, (shank, foot))
    while not wearer.finished:
        unit.tick()
    for site, registers in wearer.registers.items():
        (folder / f"{site}.imu").write_bytes(registers)

    profile, mountings = provision.profile("enable"), {"shank": shank.to_dict(), "foot": foot.to_dict()}
    for name, sites in (unit for units in SETUPS.values() for unit in units):
        records = {
            "identity": provision.identity(sites[0], bytes(6), None if len(sites) > 1 else b"peer.."),
            "settings": settings.to_dict(),
            "calibration": {site: mountings[site] for site in sites},
            # As full as they get: the log, and three phones.
            "usage": [[n, *_LOG_ROW] for n in range(1, 101)],
            "bonds": [["10:69726b", "5a" * 16]] + [[f"{n % 2 + 1}:{n:014d}", f"{n}a" * 88] for n in range(6)],
        }
        (folder / name / "data").mkdir(parents=True)
        for kind, value in records.items():
            (folder / name / "data" / kind).write_bytes(record.encode(kind, value))
        (folder / name / "board.json").write_text(json.dumps(profile))
        shutil.copy(WEIGHTS, folder / name / "network.bin")

    pins = profile["pins"]
    plan = {
        "setups": SETUPS,
        "ticks": len(wearer.registers["shank"]) // 14 - 3,
        "steps": 2 * _STRIDES - 2,
        "idle_uv": [(pins[name], _BIAS_UV) for name in ("sense_current", "sense_voltage")],
        "readings_uv": [
            (pins["sense_current"], _BIAS_UV + settings.current_ma * profile["sense_mv_per_ma"] * 1000),
            (pins["sense_voltage"], _BIAS_UV + settings.current_ma * _LOAD_OHM * profile["sense_mv_per_v"]),
            (pins["battery"], _BATTERY_MV * 1000 // profile["battery_divider"]),
        ],
    }
    (folder / "plan.json").write_text(json.dumps(plan))
    return {
        tick - _BOOT_SAMPLES
        for stride in wearer.strides
        for tick in range(round(stride.toe_off_s / TICK_S), round(stride.heel_strike_s / TICK_S) + 1)
    }
