"""Reads the weights file: a tag, a version, signed 16-bit words and a CRC-32 (see weights/README.md)."""

from array import array
from binascii import crc32
from struct import unpack_from

from fes.compat import const
from fes.errors import Damaged

_VERSION = const(1)
_WORDS = const(351)

# Where each part starts, in words. Modules repeat the ones they use, since a private const costs no heap.
_HIDDEN_SHIFT = const(0)
_HIDDEN = const(1)
_OUTPUT = const(141)
_TANH = const(161)
_OUTPUT_BIAS = const(290)
_OUTPUT_SHIFT = const(291)
_PREPARATION = const(292)
_GAINS = const(297)
_GOLDEN = const(303)

_LIMIT = const(2048)  # no input and no hidden activation is larger
_EXACT = const(1 << 24)  # single-precision floats hold every integer up to here


def parse(data: bytes) -> "array[int]":
    """The file's words, once it is known to be whole and its arithmetic exact."""
    fault = "damaged"
    end = len(data) - 4
    if data[:7] == b"toeupNN" and end > 7 and crc32(data[:end]) == unpack_from("<I", data, end)[0]:
        if data[7] != _VERSION:
            fault = "from another release"
        elif end == 8 + 2 * _WORDS:
            words = array("h", unpack_from("<%dh" % _WORDS, data, 8))
            if _sound(words):
                return words
    raise Damaged("the weights are %s; train or flash them again" % fault)


def _sound(words: "array[int]") -> bool:
    # No partial sum, in any order, exceeds the sum of the weights' magnitudes times the largest operand.
    for at in range(_HIDDEN, _OUTPUT + 1, 7):
        if sum(map(abs, words[at : at + 7 if at < _OUTPUT else _TANH])) > _EXACT // _LIMIT:
            return False
    # Lists, since constant tuples would stay on the heap after a boot has freed this code.
    for start, stop, low, high in [
        [_HIDDEN_SHIFT, _HIDDEN, 0, 15],
        [_TANH, _OUTPUT_BIAS, -_LIMIT, _LIMIT],
        [_OUTPUT_SHIFT, _PREPARATION, 0, 15],
        [_PREPARATION, _GAINS, 1, 8192],
        [_PREPARATION + 3, _PREPARATION + 4, 1, 15],  # the fade is a shift
        [_GAINS, _GOLDEN, 1, 256],
    ]:
        if min(words[start:stop]) < low or max(words[start:stop]) > high:
            return False
    return True
