"""The forward pass on ulab, which has no 32-bit integers: floats carry whole numbers below 2^24 instead.

ulab does the hidden layer's 140 products. The table is read in bytecode, since every array operation leaves
garbage, and a whole swing's must fit in the heap.
"""

from ulab import numpy as np

const = int  # for CPython. Importing fes.compat would keep that module in the heap.

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_HIDDEN = const(1)
_OUTPUT = const(141)
_TANH = const(161)


def prepare(words: "Any") -> "Any":
    hidden = np.frombuffer(words, dtype=np.int16)[_HIDDEN:_OUTPUT].reshape((20, 7))  # no copy
    return [words, hidden, None, None]


def forward(model: "Any", inputs: "Any") -> int:
    if inputs is not model[2]:  # a view of the same array serves every pass
        model[2], model[3] = inputs, np.frombuffer(inputs, dtype=np.int16)
    words, hidden, _, view = model
    total, at = 0, _OUTPUT
    for z in np.dot(hidden, view):
        z = (int(z) >> words[0]) + 16384
        z = 0 if z < 0 else 32767 if z > 32767 else z
        low = words[_TANH + (z >> 8)]
        total += words[at] * (low + (((words[_TANH + 1 + (z >> 8)] - low) * (z & 255) + 128) >> 8))
        at += 1
    return total
