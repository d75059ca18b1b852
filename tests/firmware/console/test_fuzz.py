"""Seeded fuzzing of the parser, on the whole firmware."""

import re
from itertools import pairwise

from hypothesis import given
from hypothesis import strategies as st

from fes.console.commands import COMMANDS
from fes.settings import Settings
from fes.store.parameters import MODES, NAME, TABLE
from support.console import PIN, Bench, endings

VERBS = [row[0].split()[0] for row in COMMANDS]
NAMES = [row[NAME] for row in TABLE]
VALUES = st.one_of(
    st.integers(-5, 500).map(str),
    st.sampled_from([*MODES, "on", "off", "nan", "1e3", "0,5", "1,000", "9" * 30, "%s", "*", "-", ""]),
    st.text("0123456789.,", max_size=6),
)
LINES = st.one_of(
    st.tuples(st.sampled_from(["set", "stage"]), st.sampled_from(NAMES), VALUES).map(" ".join),
    st.tuples(st.sampled_from(VERBS), st.lists(VALUES, max_size=2).map(" ".join)).map(" ".join),
).map(str.encode)
NOISE = st.binary(max_size=70)


def _pieces(data, cuts):
    edges = sorted({len(data), *range(0, len(data), 100), *(cut % len(data) for cut in cuts)})
    return [data[start:end] for start, end in pairwise(edges)]


@given(st.lists(st.one_of(LINES, NOISE), min_size=1, max_size=8), st.lists(st.integers(0, 500), max_size=6))
def test_nothing_a_wearer_sends_crashes_the_unit_or_raises_its_limits(lines, cuts):
    with Bench() as bench:
        phone = bench.pair(mtu=200)
        before = bench.unit.settings.to_dict()
        for piece in _pieces(b"\n".join(lines) + b"\n", cuts):
            phone.write(piece)
        assert all(line.isascii() and line.isprintable() for line in bench.heard(phone, 1))
        after = bench.unit.settings.to_dict()
        changed = {name for name in before if before[name] != after[name]}
        assert changed <= {"current_ma", "tolerance_us", "intensity_pct", "sleep_min"}
        assert all(int(after[name]) <= int(before[name]) for name in ("current_ma", "tolerance_us"))
        phone.write(b"stop\x18mode\n")
        assert bench.heard(phone, 1)[-2:] == ["mode=adaptive", "ok"] and not bench.unit.armed


@given(st.lists(LINES, min_size=1, max_size=8))
def test_a_clinician_gets_one_ending_a_line_and_never_invalid_settings(lines):
    with Bench() as bench:
        for line in lines:
            before = bench.unit.settings.to_dict()
            (ending,) = endings(bench.command(line.decode()))
            after = bench.unit.settings.to_dict()
            assert ending == "ok" or after == before
            assert Settings.from_dict(after).to_dict() == after


@given(st.lists(st.integers(100, 240), min_size=1, max_size=40), st.integers(1, 200), st.integers(1, 40))
def test_however_writes_are_cut_and_crowded_only_whole_commands_run(values, size, writes_a_tick):
    """Writes too long for the buffer, or too many for the queue, lose bytes from the middle."""
    with Bench() as bench:
        phone = bench.pair(mtu=200)
        bench.ask(phone, f"pin {PIN}")
        data = b"".join(b"set extension_ms %d\n" % value for value in values)
        writes = [data[at : at + size] for at in range(0, len(data), size)]
        for count, write in enumerate(writes, 1):
            phone.write(write)
            if count % writes_a_tick == 0:
                bench.run(0.01)
        replies = bench.heard(phone, 1.2)
        # Any other error would mean that a spliced line had reached the parser.
        assert all(re.match("ok|error: cut off|error: too many", line) for line in endings(replies))
        done = [int(value) for value in re.findall(r"extension_ms=(\d+)", " ".join(replies))]
        remaining = iter(values)
        assert all(value in remaining for value in done)
        if size < 128 and len(writes) <= 16 and len(values) <= 16:
            assert done == values
