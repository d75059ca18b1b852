"""The three kernels against each other, and the choice among them, on the real interpreters."""

import random
import shutil
import sys
from array import array

import mpy_cross
import numpy as np
import pytest

from fes.control import kernel_python
from fes.control.network import Network
from fes.errors import Damaged
from support.network import HIDDEN, OUTPUT, SHIPPED, TANH, on_micropython, walk, words_of
from toeup.bundled import FIRMWARE_PACKAGE
from toeup.shim import ulab
from toeup.training.inputs import to_dps16

RATES = to_dps16(walk().shank_dps) + to_dps16(walk(peak_dps=60).shank_dps) + [56000] * 60 + [-56000] * 60


def cases():
    """The shipped weights, and random ones on the exactness bound, each with inputs that reach it."""
    rng = np.random.default_rng(0)
    for shift in (None, 0, 7, 11):
        words = words_of()
        if shift is not None:
            words[0] = shift
            for at, count in [(at, 7) for at in range(HIDDEN, OUTPUT, 7)] + [(OUTPUT, TANH - OUTPUT)]:
                sizes = rng.multinomial(8192, rng.dirichlet(np.ones(count)))
                words[at : at + count] = (sizes * rng.choice((-1, 1), count)).tolist()
        corners = 2047 * np.sign(words[HIDDEN:OUTPUT]).reshape(20, 7)
        spread = rng.integers(-2048, 2049, (100, 7)) >> rng.integers(0, 11, (100, 1))
        yield words, np.vstack([corners, -corners, spread]).tolist()


def sums(kernel):
    return [
        [kernel.forward(kernel.prepare(array("h", words)), array("h", inputs)) for inputs in vectors]
        for words, vectors in cases()
    ]


@pytest.fixture
def shimmed_ulab(monkeypatch):
    monkeypatch.setitem(sys.modules, "ulab", ulab)
    yield ulab.numpy
    sys.modules.pop("fes.control.kernel_ulab", None)


@pytest.mark.parametrize(
    ("interpreter", "kernel"), [("unix", "viper"), ("unix", "python"), ("wasm", "ulab"), ("wasm", "python")]
)
def test_each_kernel_gives_the_same_bits(interpreter, kernel, tmp_path):
    source = f"""
import json
from array import array
from fes.control import kernel_{kernel} as kernel
from fes.control.network import Network
network = Network({SHIPPED!r}, {kernel!r})
sums = []
for words, vectors in json.loads("{[list(case) for case in cases()]}"):
    model = kernel.prepare(array("h", words))
    sums.append([kernel.forward(model, array("h", inputs)) for inputs in vectors])
print(json.dumps([sums, [network.update(rate) for rate in {RATES}]]))
"""
    network = Network(SHIPPED)
    expected = [sums(kernel_python), [network.update(rate) for rate in RATES]]
    assert on_micropython(interpreter, source, tmp_path) == expected


def test_ulab_gives_the_same_bits_in_single_precision(shimmed_ulab):
    """The wasm interpreter has doubles, which would hide an inexact sum."""
    import fes.control.kernel_ulab as kernel_ulab

    assert sums(kernel_ulab) == sums(kernel_python)


CHOICE = f"""
import json, sys
from fes.control.network import Network
network = Network({SHIPPED!r})
loaded = [name for name in sys.modules if "kernel" in name]
print(json.dumps([network.kernel, network.allocates, loaded]))
"""


@pytest.mark.parametrize(("interpreter", "kernel"), [("unix", "viper"), ("wasm", "ulab")])
def test_only_the_best_kernel_is_loaded(interpreter, kernel, tmp_path):
    expected = [kernel, kernel == "ulab", [f"fes.control.kernel_{kernel}"]]
    assert on_micropython(interpreter, CHOICE, tmp_path) == expected


def test_viper_built_for_another_processor_falls_back(tmp_path):
    shutil.copytree(FIRMWARE_PACKAGE, tmp_path / "fes", ignore=shutil.ignore_patterns("__pycache__"))
    source = tmp_path / "fes/control/kernel_viper.py"
    assert mpy_cross.run("-march=xtensawin", str(source)).wait() == 0
    source.unlink()
    assert on_micropython("unix", CHOICE, tmp_path, tmp_path) == [
        "python",
        False,
        ["fes.control.kernel_python"],
    ]


def test_an_image_with_no_ulab_and_no_emitter_falls_back(tmp_path):
    source = 'import sys\nsys.modules["ulab"] = sys\n' + CHOICE
    assert on_micropython("wasm", source, tmp_path) == ["python", False, ["fes.control.kernel_python"]]


@pytest.mark.parametrize("fault", ["half precision", "wraps", "lacks dot"])
def test_a_faulty_ulab_fails_the_golden_vectors(shimmed_ulab, monkeypatch, fault):
    """ulab 6.0.7 divided negative numbers wrongly: github.com/v923z/micropython-ulab/issues/610."""
    assert Network(SHIPPED).kernel == "ulab"
    dot = shimmed_ulab.dot
    if fault == "lacks dot":
        monkeypatch.delattr(shimmed_ulab, "dot")
    else:
        wrong = (lambda x: int(x) % 65536) if fault == "wraps" else (lambda x: int(x) >> 12 << 12)
        monkeypatch.setattr(shimmed_ulab, "dot", lambda *arrays: map(wrong, dot(*arrays)))
    assert Network(SHIPPED).kernel == "python"
    with pytest.raises(Damaged, match="self-test"):
        Network(SHIPPED, "ulab")


@pytest.mark.parametrize(("interpreter", "kernel"), [("unix", "viper"), ("wasm", "python")])
def test_an_update_allocates_nothing(interpreter, kernel, tmp_path):
    rates = RATES + random.Random(0).choices(range(-56000, 56000), k=200)
    source = f"""
import micropython
from fes.control.network import Network
def run(network, rates):
    total = 0
    micropython.heap_lock()
    for rate in rates:
        total += network.update(rate)
    micropython.heap_unlock()
    return total
print(run(Network({SHIPPED!r}, {kernel!r}), {rates}))
"""
    assert on_micropython(interpreter, source, tmp_path) == sum(map(Network(SHIPPED).update, rates))
