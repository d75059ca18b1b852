"""The ulab shim against real ulab, on the wasm interpreter."""

import itertools
import json

import pytest

from support.network import on_micropython
from toeup.shim import ulab
from toeup.shim.rig import Rig
from toeup.trials.trial import LoopedWalk

PROGRAM = """
import json
from array import array

def a(dtype, values=(7, 100, 127)):
    return np.array(values, dtype=getattr(np, dtype))

def stored(target, value):
    target[0] = value
    return target

def shares_memory():
    buffer = array("h", (1, 2, 3, 4))
    view = np.frombuffer(buffer, dtype=np.int16)[1:]
    buffer[1] = -9
    return view

def outcome(expression):
    try:
        value = eval(expression)
    except Exception as error:
        return type(error).__name__
    if not hasattr(value, "tolist"):
        return value
    return [name for name in DTYPES if value.dtype == getattr(np, name)] + value.tolist()

results = json.dumps([outcome(expression) for expression in EXPRESSIONS])
"""
DTYPES = ["uint8", "int8", "uint16", "int16", "float"]
SCALARS = [1, 127, 128, 255, 256, 32767, 40000, 70000, -1, -127, -128, -129, -40000, 0.5]
EXPRESSIONS = [
    *(
        f"a('{left}') {operator} a('{right}', (127, 101, 2))"
        for left, operator, right in itertools.product(DTYPES, "+-*", DTYPES)
    ),
    *(f"a('{left}') {sign} {right}" for left, sign, right in itertools.product(DTYPES, "+*", SCALARS)),
    *(f"a('{dtype}') / 256.0" for dtype in DTYPES),
    *(f"np.array(a('float', (0.25, 0.5, 1.5, 2.5, 99.75)), dtype=np.{dtype})" for dtype in DTYPES),
    "np.array(a('float', (-0.4, -0.5, -2.5, -2.7)), dtype=np.int16)",
    "a('int16', (1.5, 2))",
    "a('int16', (40000, -40000))",
    "a('int16') / a('int16', (2, 8, 4))",
    "a('int16', (-7, 7)) % 3",
    "a('int16', (-7, 7)) // 3",
    "stored(a('int16'), 2.7)",
    "np.array([1, 2])",
    "np.around(a('float', (2.5, -2.5, 0.4)))",
    "np.around(2.5)",
    "np.floor(a('float', (-0.5, 0.5, -3, 2.75)))",
    "np.floor(a('int16'))",
    "np.clip(a('float', (-5, 0.5, 9)), -1.0, 2.0)",
    "np.clip(a('int16'), 10.0, 110.0)",
    "np.clip(a('int16'), 10, 110)",
    "np.dot(a('int16', (300, -300)), a('int16', (300, 7)))",
    "np.dot(a('int16', range(6)).reshape((2, 3)), a('int16', (30000, 30000, -1)))",
    "np.dot(a('int8', range(6)).reshape((2, 3)), a('float', range(6)).reshape((3, 2)))",
    "np.dot(a('int16'), a('int16', (1, 2)))",
    "np.take(a('int16'), a('uint8', (2, 0, 0, 1)))",
    "np.take(a('int16'), a('int8', (-1,)))",
    "np.take(a('int16'), a('uint8', (3,)))",
    "np.take(a('int16'), a('float', (1,)))",
    "shares_memory()",
    "a('int16')[1]",
    "a('int16')[3]",
    "a('int16')[[0, 1]]",
    "a('int16')[a('uint8', (0, 1))]",
    "a('int16', range(8)).reshape((2, 2, 2))",
    "a('int16') @ a('int16')",
    "a('int16') >> 1",
    "a('int16').astype",
    "np.abs",
    "np.int32",
    "np.float32",
]


def test_every_expression_has_the_same_outcome_on_real_ulab(tmp_path):
    program = f"DTYPES = {DTYPES}\nEXPRESSIONS = {EXPRESSIONS}\n{PROGRAM}"
    real = on_micropython("wasm", f"from ulab import numpy as np\n{program}\nprint(results)", tmp_path)
    scope = {"np": ulab.numpy}
    exec(program, scope)
    shimmed = json.loads(scope["results"])
    outcomes = zip(EXPRESSIONS, shimmed, real, strict=True)
    differences = [f"{text}: {ours} != {theirs}" for text, ours, theirs in outcomes if ours != theirs]
    assert not differences, "\n".join(differences)


@pytest.mark.parametrize(("second", "total"), [(0, 2**24), (1, 2**24), (2, 2**24 + 2)])
def test_sums_are_single_precision_as_on_the_board(second, total):
    np = ulab.numpy
    assert np.dot(np.array([4096, second], dtype=np.int16), np.array([4096, 1], dtype=np.int16)) == total


def test_a_unit_with_ulab_uses_it_and_pulses_as_one_without():
    def run(modules):
        body, rows = LoopedWalk(), []
        with Rig(body, settings={"mode": "open"}, calibration=body.calibration, modules=modules) as rig:
            rig.shank.usb.send(b"start\n")
            for _ in range(600):
                rig.run(0.01)
                rows.append((rig.shank.unit.activation(), rig.shank.unit.pulse_us))
            return rig.shank.unit.network.kernel, rows

    kernel, rows = run({"ulab": lambda board: ulab})
    assert kernel == "ulab"
    assert len({width for _, width in rows}) > 5
    assert run({}) == ("python", rows)
