import pytest

from fes.errors import Damaged
from fes.store import record

DATA = record.encode("settings", {"current_ma": "30"})


def test_version_1_is_this():
    assert DATA == b'toeup settings 1 d060405d\n{"current_ma": "30"}'
    assert record.decode("settings", DATA) == {"current_ma": "30"}


def test_every_cut_and_every_flipped_bit_is_refused():
    damaged = [DATA[:length] for length in range(len(DATA))]
    damaged += [
        DATA[:i] + bytes([DATA[i] ^ 1 << bit]) + DATA[i + 1 :] for i in range(len(DATA)) for bit in range(8)
    ]
    for data in damaged:
        with pytest.raises(Damaged):
            record.decode("settings", data)


def test_another_kind_is_refused():
    with pytest.raises(Damaged, match="learning record is damaged"):
        record.decode("learning", DATA)


def test_a_later_version_is_named_as_such():
    with pytest.raises(Damaged, match="later release"):
        record.decode("settings", DATA.replace(b" 1 ", b" 2 "))
