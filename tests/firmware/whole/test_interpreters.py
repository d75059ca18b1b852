"""The whole firmware gives the same bits on both real MicroPython interpreters as on CPython."""

import functools
import json
import os
import subprocess
import sys
from pathlib import Path

import mpy_cross
import pytest

from fes.store import record
from fes.store.parameters import MODES
from toeup.bundled import FIRMWARE_MAIN
from toeup.flashing.compiler import unused_by
from toeup.shim.board import BOOT_US
from toeup.shim.rig import Rig
from toeup.studies.bench.interpreters import WASM
from toeup.studies.bench.stage import build_firmware
from toeup.trials.trial import LoopedWalk

ROOT = Path(__file__).parents[3]
BIN = Path(sys.executable).parent
SOURCES = [ROOT / "firmware", ROOT / "host_tools"]
SCRIPT = ROOT / "tests/support/board_on_micropython.py"
KERNELS = {"unix": "viper", "wasm": "ulab"}
CLOCK_US = (1000 << 30) - 6_000_000  # both tick counters wrap in mid-walk


class ExactWalk(LoopedWalk):
    def __init__(self):
        super().__init__()
        self.steps = []

    def step(self):
        self.steps.append([[round(value * 1024) for value in sample] for sample in super().step()])
        return [[value / 1024 for value in sample] for sample in self.steps[-1]]


class Recorder(Rig):
    """Notes what goes into each board, as a job for the script, and what comes out, as its result."""

    def __init__(self, body, typed, ticks, *arguments, **options):
        self.common = {"steps": body.steps, "typed": typed, "ticks": ticks, "imu": options["imu"]}
        self.jobs, self.results = {}, {}
        super().__init__(body, *arguments, **options)

    def _boot(self):
        for role, board in self.boards.items():
            self.tap(role, board)
        carry = self.room.air.carry

        def carry_and_note(sender, to, data, key):
            self.results["shank" if sender is self.shank else "foot"]["frames"].append(data.hex())
            carry(sender, to, data, key)

        self.room.air.carry = carry_and_note
        on_idle = self.shank.on_idle
        super()._boot()
        self.shank.on_idle = on_idle

    def tap(self, role, board):
        job = self.jobs[role] = {**self.common, "frames": [], "boot_clock_us": CLOCK_US, "rmt": board.rmt}
        job |= {"profile": board.profile, "mac": board.mac.hex(), "sites": list(board.imus)}
        job["files"] = {path: data.hex() for path, data in board.flash.files.items()}
        job["typed"] = job["typed"] if role == "shank" else {}
        result = self.results[role] = {"ticks": [], "edges": [], "frames": []}
        receive, power_on = board.radio.receive, board.power_on

        def receive_and_note(arrival_us, sender, data, key):
            if board.radio.active:
                job["frames"].append([arrival_us, sender.hex(), data.hex()])
            receive(arrival_us, sender, data, key)

        def power_on_and_note():
            job["boot_us"] = board.now_us + BOOT_US
            power_on()

        def on_idle():
            unit, ticks = board.unit, result["ticks"]
            if unit and not (ticks and ticks[-1][0] == unit.ticks):
                ticks.append(
                    [unit.ticks, unit.state, unit.event, unit.pitch_cdeg, unit.activation(), unit.pulse_us]
                )
                board.usb.send(job["typed"].get(str(unit.ticks), "").encode())
                if unit.ticks >= job["ticks"]:
                    board.power_off()

        board.radio.receive, board.power_on, board.on_idle = receive_and_note, power_on_and_note, on_idle
        board.boot_clock_us = CLOCK_US
        board.watchers.append(
            lambda *edge: edge[1].startswith("bridge") and result["edges"].append(list(edge))
        )


@functools.cache
def on_cpython(mode, setup, imu, wiring, rmt, calibrated=True):
    body = ExactWalk()
    typed = {"10": "start\n", "1100": "stop\n"} if calibrated else {"10": "calibrate\n", "2000": "start\n"}
    ticks = 1200 if calibrated else 2400
    options = {
        "imu": imu,
        "wiring": wiring,
        "rmt": rmt,
        "calibration": body.calibration if calibrated else None,
    }
    with Recorder(body, typed, ticks, setup, {"mode": mode}, **options) as rig:
        rig.run(ticks / 100 + 1)
        for role, board in rig.boards.items():
            rig.jobs[role]["origin_us"] = rig.to_us(0)
            rig.results[role]["usb"] = board.usb.take().decode()
            rig.results[role]["files"] = {path: data.hex() for path, data in board.flash.files.items()}
        return rig.jobs, rig.results


def on_micropython(interpreter, job, folder, sources):
    (folder / "job.json").write_text(json.dumps(job))
    if interpreter == "unix":
        command = [BIN / "micropython", "-X", "heapsize=32M", SCRIPT]
    else:
        command = [BIN / "node", SCRIPT.with_name("board_on_wasm.mjs"), WASM, SCRIPT, *sources, folder]
    environment = {**os.environ, "MICROPYPATH": os.pathsep.join(map(str, sources))}
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True, timeout=200)
    assert done.returncode == 0, done.stdout[-2000:] + done.stderr[-2000:]
    return json.loads(done.stdout.splitlines()[-1])


def records(files):
    return {
        path: record.decode(path.removeprefix("data/"), bytes.fromhex(data))
        for path, data in files.items()
        if path.startswith("data/")
    }


def texts(built):
    """The files that a linked build reads from its flash."""
    return {path.relative_to(built).as_posix(): path.read_bytes().hex() for path in built.glob("fes/*.txt")}


def assert_same(interpreter, case, folder, sources=SOURCES):
    jobs, results = on_cpython(*case)
    assert len(results["shank"]["edges"]) > 40
    for role, expected in results.items():
        actual = on_micropython(
            interpreter, jobs[role] | {"files": jobs[role]["files"] | texts(sources[0])}, folder, sources
        )
        assert actual["kernel"] == (KERNELS[interpreter] if role == "shank" else None)
        for key in ("ticks", "edges", "frames", "usb"):
            assert actual[key] == expected[key], key
        assert records(actual["files"]) == records(expected["files"])


@pytest.mark.parametrize("interpreter", KERNELS)
@pytest.mark.parametrize("mode", MODES)
def test_each_mode(interpreter, mode, tmp_path):
    assert_same(interpreter, (mode, "one_board", "mpu6050", "enable", "new"), tmp_path)


@pytest.mark.parametrize("interpreter", KERNELS)
def test_two_units_calibrate_and_walk_on_the_other_hardware(interpreter, tmp_path):
    assert_same(interpreter, ("adaptive", "two_units", "lsm6dsox", "direct", "old", False), tmp_path)


@pytest.mark.parametrize(
    ("interpreter", "case"),
    [
        ("unix", ("adaptive", "two_units", "lsm6dsox", "direct", "old", False)),
        ("wasm", ("paper", "one_board", "mpu6050", "enable", "new")),
    ],
)
def test_as_joined_and_compiled_for_flashing(interpreter, case, tmp_path):
    built = tmp_path / "built"
    build_firmware(built, unused_by({"role": "shank", "peer": None}) if case[1] == "one_board" else ())
    (built / "main.py").write_bytes(FIRMWARE_MAIN.read_bytes())
    (tmp_path / "job").mkdir()
    assert_same(interpreter, case, tmp_path / "job", [built, ROOT / "host_tools"])


def test_every_firmware_file_compiles_for_the_esp32(tmp_path):
    sources = sorted((ROOT / "firmware").rglob("*.py"))
    assert len(sources) > 20
    for number, source in enumerate(sources):
        output = tmp_path / f"{number}.mpy"
        assert mpy_cross.run("-march=xtensawin", "-o", str(output), str(source)).wait() == 0, source
        assert output.read_bytes()[:1] == b"M"


def test_the_compiled_build_traces_a_crash_to_its_source_line(tmp_path):
    built = tmp_path / "built"
    build_firmware(built)
    (built / "main.py").write_bytes(FIRMWARE_MAIN.read_bytes())
    jobs, _ = on_cpython("adaptive", "one_board", "mpu6050", "enable", "new")
    files = jobs["shank"]["files"] | texts(built)
    job = jobs["shank"] | {"files": files, "break_pulses": True}
    result = on_micropython("unix", job, tmp_path, [built, ROOT / "host_tools"])
    error, *places = records(result["files"])["data/crash"]
    path, line = next(place for place in places if place.startswith("fes/")).split(":")
    assert error.startswith("ZeroDivisionError")
    assert "write_pulses(" in (ROOT / "firmware" / path).read_text().splitlines()[int(line) - 1]
