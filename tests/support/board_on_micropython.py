"""Runs on MicroPython: boots main.py on the shim's device models, as job.json says, and prints the result."""

import builtins
import json
import sys
from binascii import hexlify, unhexlify

from toeup.shim import imu, runtime
from toeup.shim.board import Board, Halt
from toeup.shim.motion import Motion
from toeup.shim.radio import Air

with open("job.json") as file:
    job = json.load(file)
result = {"ticks": [], "edges": [], "frames": []}


class Body:
    def __init__(self):
        self.steps = iter(job["steps"])

    def step(self):
        # Whole numbers, since the interpreters need not parse a decimal to the same last bit.
        return [[value / 1024 for value in sample] for sample in next(self.steps)]

    def pulse(self, start_s, width_us, current_ma):
        pass


def on_idle():
    unit = sys.modules["fes.boot"].unit
    if unit is None or (result["ticks"] and result["ticks"][-1][0] == unit.ticks):
        return
    if not result["ticks"]:
        if job.get("break_pulses"):
            board.on_train = lambda: 1 // 0
        for arrival_us, sender, data in job["frames"]:
            board.radio.receive(arrival_us, unhexlify(sender), unhexlify(data))
    if not started and board.now_us + 10_000 > job["origin_us"]:
        started.append(True)
        motion.start(job["origin_us"], board)
    result["ticks"].append(
        [unit.ticks, unit.state, unit.event, unit.pitch_cdeg, unit.activation(), unit.pulse_us]
    )
    board.usb.send(job["typed"].get(str(unit.ticks), "").encode())
    if unit.ticks >= job["ticks"]:
        result["kernel"] = unit.network.kernel if unit.role == "shank" else None
        board.power_off()


def on_edge(time_us, name, level):
    if name.startswith("bridge"):
        result["edges"].append([time_us, name, level])


started = []
air = Air()
air.carry = lambda sender, to, data, key: result["frames"].append(hexlify(data).decode())
board = Board(job["profile"], unhexlify(job["mac"]), air, job["rmt"])
board.flash.files = {path: unhexlify(data) for path, data in job["files"].items()}
board.watchers.append(on_edge)
board.on_idle = on_idle
board.now_us = job["boot_us"]
board.boot_clock_us = job["boot_clock_us"]
board.boot()
motion = Motion(Body())
imu.attach(board, motion, job["imu"], job["sites"])

for name, module in runtime.modules(board).items():
    if name != "micropython":
        sys.modules[name] = module
builtins.open = board.flash.open
try:
    __import__("main")
except Halt:
    result["usb"] = board.usb.take().decode()
    result["files"] = {path: hexlify(data).decode() for path, data in board.flash.files.items()}
    print(json.dumps(result))
