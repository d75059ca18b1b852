import pytest

from fes.errors import Refused
from fes.store.memory import Memory
from fes.store.usage import COLUMNS, Usage


class Store(dict):
    locked = False
    load, save = dict.get, dict.__setitem__


def walk(usage, fault=""):
    usage.begin("walking", 1000)
    usage.steps = 7
    for _ in range(3):
        usage.count_pulse(30 * 150)
    usage.end(7000, fault)
    usage.write(7000)


def test_a_row_has_the_spell():
    usage = Usage(Memory(Store()))
    walk(usage, "electrode_open")
    assert [dict(zip(COLUMNS, row, strict=True)) for row in usage.sessions] == [
        dict(
            session=1,
            activity="walking",
            duration_s=60,
            steps=7,
            pulses=3,
            charge_uc=13,
            fault="electrode_open",
        )
    ]


def test_the_log_is_bounded_and_keeps_its_totals():
    usage = Usage(Memory(Store()))
    for _ in range(250):
        walk(usage)
    rows = usage.sessions
    assert [row[0] for row in rows] == [0, *range(152, 251)]
    assert [sum(row[i] for row in rows) for i in range(2, 6)] == [250 * 60, 250 * 7, 250 * 3, 250 * 13]


def test_flash_is_left_alone_while_armed():
    store = Store()
    store.locked = True
    with pytest.raises(Refused, match="stop"):
        len(Usage(Memory(store)).sessions)


def test_rows_that_cannot_be_written_take_bounded_memory_and_keep_their_totals():
    usage = Usage(Memory(Store()))
    for _ in range(50):
        usage.begin("walking", 0)
        usage.end(100, "")
    assert len(usage.unwritten) == 10 and sum(row[2] for row in usage.sessions) == 50
