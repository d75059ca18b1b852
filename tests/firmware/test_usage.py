import datetime

import pytest

from fes.errors import Refused
from fes.store import calendar, log
from fes.store.memory import Memory
from fes.store.usage import Usage

MONDAY = calendar.from_text("2026-12-21 09:30")


class Store(dict):
    load, save = dict.get, dict.__setitem__


class Clock:
    def __init__(self, now=0):
        self.now = now

    def minute(self):
        return self.now

    def set_minute(self, minute):
        self.now = minute


def spell(usage, activity="walking", fault="", misses_cdeg=()):
    usage.begin(activity, 1000)
    usage.steps = 7
    for _ in range(3):
        usage.count_pulse(30 * 150)
    for miss_cdeg in misses_cdeg:
        usage.count_landing(miss_cdeg)
    usage.end(7000, fault)
    usage.write(7000)


def column(usage, name):
    return [line.split(",")[log.COLUMNS.index(name)] for line in log.lines(usage, -1, 200)]


def test_a_row_has_the_spell_its_date_and_how_the_target_was_met():
    usage = Usage(Memory(Store()), Clock(MONDAY))
    spell(usage, fault="electrode_open", misses_cdeg=[200, -200, None, -210, -990])
    assert log.lines(usage, -1, 5) == ["1,walking,60,7,3,13,electrode_open,2026-12-21 09:30,4,50,-3.0"]


def test_the_log_is_bounded_and_keeps_its_totals():
    usage = Usage(Memory(Store()), Clock())
    for _ in range(250):
        spell(usage)
    rows = usage.sessions
    assert [row[0] for row in rows] == [0, *range(152, 251)]
    assert [sum(row[i] for row in rows) for i in range(2, 6)] == [250 * 60, 250 * 7, 250 * 3, 250 * 13]


def test_a_full_log_sums_old_days_before_it_drops_any():
    usage = Usage(Memory(Store()), Clock())
    for day in range(60):
        for hour in range(6):
            usage.clock.now = MONDAY + 1440 * day + 60 * hour
            spell(usage, misses_cdeg=[0])
    days = [text[:10] for text in column(usage, "date")]
    assert len(days) == 100 and len(set(days)) == 60 and days[0] == "2026-12-21"
    assert column(usage, "activity")[-30:] == ["walking"] * 30
    assert log.lines(usage, -1, 1) == ["6,day,360,42,18,78,,2026-12-21 09:30,6,100,0.0"]


def test_a_fittings_bursts_share_a_row_but_a_fault_or_another_day_has_its_own():
    usage = Usage(Memory(Store()), Clock(MONDAY))
    spell(usage)
    for _ in range(150):
        spell(usage, "testing")
    spell(usage, "testing", "electrode_open")
    spell(usage, "testing")
    usage.clock.now += 1440
    spell(usage, "testing")
    assert column(usage, "pulses") == ["3", "453", "3", "3"]
    assert column(usage, "fault") == ["", "electrode_open", "", ""]


def test_the_date_reaches_back_through_sleep_but_not_past_a_loss_of_power():
    memory = Memory(Store())
    spell(Usage(memory, Clock()))
    clock = Clock()  # the power came back
    spell(Usage(memory, clock))
    clock.now += 1440  # asleep overnight, and waking is a boot
    usage = Usage(memory, clock)
    spell(usage)
    clock.now += 30
    log.set_clock(usage, MONDAY)
    assert column(Usage(memory, clock), "date") == ["", "2026-12-20 09:00", "2026-12-21 09:00"]
    log.set_clock(usage, MONDAY + 5000)
    assert column(usage, "date")[-1] == "2026-12-21 09:00" and clock.now == MONDAY + 5000


def test_rows_that_cannot_be_written_take_bounded_memory_and_keep_their_totals():
    usage = Usage(Memory(Store()), Clock())
    for _ in range(50):
        usage.begin("walking", 0)
        usage.end(100, "")
    assert len(usage.unwritten) == 10 and sum(row[2] for row in usage.sessions) == 50


def test_the_calendar_is_the_real_one():
    start = datetime.datetime(2000, 1, 1)
    for minute in range(calendar.SET_MINUTE, 36525 * 1440, 1439):
        text = f"{start + datetime.timedelta(minutes=minute):%Y-%m-%d %H:%M}"
        assert calendar.to_text(minute) == text and calendar.from_text(text) == minute


@pytest.mark.parametrize(
    "text",
    [
        "2027-02-29 10:00",
        "2026-13-01 10:00",
        "2026-12-21 24:00",
        "2019-12-31 10:00",
        "21-12-2026 10:00",
        "2026",
    ],
)
def test_a_date_that_is_none_is_refused(text):
    with pytest.raises(Refused, match="as in"):
        calendar.from_text(text)
