"""Where a table's times come from: a column of times or dates, a counter, or a given or stated rate."""

import re
from dataclasses import replace

import numpy as np

from toeup.errors import ToeupError
from toeup.files.names import UNIT_OPTIONS, UNITS, given_unit, plain, split_unit, split_words
from toeup.files.notes import note, quote
from toeup.files.options import MAX_RATE_HZ, MIN_RATE_HZ, ReadOptions
from toeup.files.table import Block, Table
from toeup.files.timing import DAY_S, TimeAxis, typical_step

COUNTER_WRAP = 1 << 16
_TIME_NAMES = ("time", "t", "timestamp", "time_stamp", "elapsed", "elapsed_time", "zeit", "时间")
_CLOCK_WORDS = {*_TIME_NAMES, "epoch", "date", "datetime", "clock", "uhrzeit", "millis", "micros"} - {"t"}
_UNITS_S = {"seconds": 1, "milliseconds": 1e-3, "microseconds": 1e-6, "nanoseconds": 1e-9, "days": DAY_S}
# Narrower than a factor of 1000, so that at most one unit fits.
_LIKELY_RATES_HZ = (20, 10_000)
_SINCE_1970_S = 1e8
_SAMPLING = r"(?:sampl\w*|acquisition|update|output|data|record\w*|frame|capture|measurement|abtast)[ _]?"
_FIGURE = r"\W{0,3}(?:(k?hz|[mu]?s)\W{1,3})?\s*(\d+(?:[.,]\d+)?)\W{0,2}(k?hz|[mu]?s\b)?"
_RATE = re.compile(
    rf"(?:{_SAMPLING}(?:rate|freq\w*)|^\W*(?:rate|frequency|fs|odr)|sampled at|recorded at){_FIGURE}"
)
_INTERVAL = re.compile(rf"(?:{_SAMPLING}(?:interval|period)|(?<![a-z])([mu]?s) ?/ ?sample){_FIGURE}")


def is_time(name: str) -> bool:
    return split_unit(name, "time")[0] in _TIME_NAMES


def is_clock(name: str) -> bool:
    return is_time(name) or bool(_CLOCK_WORDS & set(split_words(name).split("_")))


def is_xsens(table: Table) -> bool:
    # The comment lines tell MT Manager from Xsens DOT, which has the same names in other units.
    return "acc_x" in map(plain, table.header) and any(cells[0].startswith("//") for cells in table.above)


def stated_rate_hz(rows: list[list[str]]) -> float | None:
    """The one sample rate that these title rows state."""
    rates, bare = set(), set()
    for cells in rows:
        # A comma between cells may have been a decimal one.
        text = re.sub(r"(\d) (\d+ ?k?hz)", r"\1.\2", " ".join(cells).casefold().replace("μ", "u").strip())
        for before, figure, after in _RATE.findall(text):
            rates.add(float(figure.replace(",", ".")) * (1000 if "khz" in (before, after) else 1))
        for per, before, figure, after in _INTERVAL.findall(text):
            if interval_s := UNITS["time"].get(per or before or after, 0) * float(figure.replace(",", ".")):
                rates.add(1 / interval_s)
        if not re.search("filter|pass|cut|band|notch|stim|puls|mains", text):
            bare |= set(
                map(float, re.findall(r"(?<![\d.,-])(\d+(?:\.\d+)?) ?hz", text) or re.findall(r"^\d+$", text))
            )
    return min(found) if len(found := rates or bare) == 1 else None


def _clock(table: Table, first: Block, column: int, unit_s: float | None, told: list[str]) -> TimeAxis:
    place = f"{table.path} column {quote(table.header[column])}"
    if re.search(r"\d:\d", first.text(column)[0]):
        axis = TimeAxis(column, 1, 0.01, DAY_S, is_text=True, keeps_origin=False)
    elif plain(table.header[column]) == "sampletimefine":
        fast = typical_step(first.numbers([column])[:, 0]) < 500
        axis = TimeAxis(column, 1e-4 if fast else 1e-6, 0.01, 1 << 32, keeps_origin=False)
    else:
        axis = TimeAxis(column, unit_s or split_unit(table.label(column), "time")[1] or 0, 0.01)
    try:
        step = typical_step(axis.read(first, 0))
    except ToeupError as error:
        raise ToeupError(f"{error}, or give --rate HZ in place of the times") from None
    if np.isnan(step):
        # A lone sample needs no rate, and times that never rise are reported with their line later.
        return replace(axis, unit_s=axis.unit_s or 1)
    unit_s = axis.unit_s
    for word, size_s in () if unit_s else _UNITS_S.items():
        # A step of 1 may be a millisecond or a mere row number.
        if (
            0.99 * _LIKELY_RATES_HZ[0] <= 1 / (step * size_s) <= _LIKELY_RATES_HZ[1]
            and step != 1
            and not unit_s
        ):
            unit_s = size_s
            told.append(f"{place} states no unit; read as {word}, which makes {1 / (step * size_s):.5g} Hz")
    if not unit_s:
        raise ToeupError(
            f"{place} advances {step:g} a row in no stated unit; add {UNIT_OPTIONS['time']}, or --rate HZ"
        )
    if not 0.99 * MIN_RATE_HZ <= 1 / (step * unit_s) <= 1.01 * MAX_RATE_HZ:
        raise ToeupError(
            f"{place} advances {step * unit_s:g} s a row, outside {MIN_RATE_HZ} to {MAX_RATE_HZ} Hz; "
            f"if its unit is wrong add {UNIT_OPTIONS['time']}, or give --rate HZ"
        )
    return replace(axis, unit_s=unit_s, period_s=step * unit_s)


def _best_clock(
    table: Table, first: Block, options: ReadOptions, joining: bool, told: list[str]
) -> TimeAxis | None:
    """Of several, files are joined on one that runs from a common origin."""
    given = given_unit(options.time_unit, "time")
    for ours, theirs in options.columns.items():
        if is_time(ours):
            return _clock(table, first, table.require(theirs), given or split_unit(ours, "time")[1], told)
    if (column := table.find("time_s")) is not None and not joining:
        return _clock(table, first, column, given, told)
    found, errors = [], []
    for column, name in enumerate(table.header):
        if is_time(name) or (is_clock(name) and not is_xsens(table) and len(set(first.text(column))) > 1):
            table.find(name)  # refuses two of one name
            try:
                axis = _clock(table, first, column, given, notes := list[str]())
            except ToeupError as error:
                errors.append((not is_time(name), column, error))
                continue
            shared = bool(axis.wrap) or axis.read(first, 0)[0] * axis.unit_s > _SINCE_1970_S
            rank = (
                joining and shared,
                plain(name) == "time_s",
                is_time(name),
                -round(axis.period_s, 3),
                -column,
            )
            found.append((rank, replace(axis, keeps_origin=is_time(name) and not axis.wrap), notes))
    if not found:
        if errors:
            raise min(errors)[2]
        return None
    (_, own, _, _, place), axis, notes = max(found, key=lambda each: each[0])
    told += notes
    if len(found) + len(errors) > 1 and not own:
        told.append(
            f"{table.path} was timed by {quote(table.header[-place])}; --column time=NAME picks another"
        )
    return axis


def _xsens_rate_hz(table: Table, first: Block) -> float | None:
    fine = table.find("SampleTimeFine")
    steps = np.diff(first.numbers([fine], allow_missing=True)[:, 0]) if fine is not None else np.zeros(0)
    if (steps > 0).any():
        # The clock counts in 0.1 ms, so at 60 or 120 Hz its steps alternate and only their mean is right.
        return round(1e4 / steps[np.abs(steps - np.median(steps[steps > 0])) <= 1].mean())
    if table.find("VelInc_X") is None:
        return None
    columns = [table.require(f"{quantity}_{axis}") for quantity in ("Acc", "VelInc") for axis in "XYZ"]
    # A velocity increment is the acceleration times the sample period.
    values = first.numbers(columns, allow_missing=True)
    with np.errstate(all="ignore"):
        rates = np.linalg.norm(values[:, :3], axis=1) / np.linalg.norm(values[:, 3:], axis=1)
    rate_hz = round(np.median(rates)) if len(rates := rates[np.isfinite(rates)]) else 0
    if not rate_hz or np.mean(np.abs(rates / rate_hz - 1) < 0.002) < 0.8:
        return None
    note(f"{table.path} states no sample rate; Acc over VelInc shows {rate_hz} Hz (--rate overrides)")
    return rate_hz


def find_axis(table: Table, first: Block, options: ReadOptions, joining: bool = False) -> TimeAxis:
    """`joining` says that other files are to be aligned with this one."""
    told: list[str] = []
    rate_hz = options.rate_hz or stated_rate_hz(table.above)
    index = table.find("axis")  # gaitmap's: seconds, or a count
    try:
        clock = _best_clock(table, first, options, joining, told)
    except ToeupError:
        if not rate_hz:
            raise
        clock = None
    if not clock and index is not None and typical_step(first.numbers([index])[:, 0]) < 1:
        clock = _clock(table, first, index, None, told)
    if clock and not options.rate_hz:
        for message in told:
            note(message)
        return clock
    if rate_hz and not options.rate_hz:
        note(f"{table.path} states {rate_hz:.5g} Hz above its table (--rate overrides)")
    rate_hz = rate_hz or _xsens_rate_hz(table, first)
    if not rate_hz or not MIN_RATE_HZ <= rate_hz <= MAX_RATE_HZ:
        raise ToeupError(
            f"{table.path} has no column time_s and states no rate; add --rate HZ or --column time=NAME"
        )
    counter = None if table.find("time_s") is not None else table.find("PacketCounter")
    if counter is None and index is not None and typical_step(first.numbers([index])[:, 0]) == 1:
        return TimeAxis(index, 1 / rate_hz, 1 / rate_hz)
    # Times too coarse to tell one row from the next are no use beside a rate.
    clock = clock if clock and abs(clock.period_s * rate_hz - 1) < 0.3 else None
    return TimeAxis(
        counter, 1 / rate_hz, 1 / rate_hz, 0 if counter is None else COUNTER_WRAP, False, False, clock
    )
