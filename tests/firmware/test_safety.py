"""The gate against a stand-in bridge. `make mutate` checks that these tests bite."""

import pytest

from fes.errors import Refused
from fes.safety import CONTINUOUS, SEATED, WALK, Gate
from fes.settings import Settings

MOVING = 1000
WARM_UP_TICKS = 10


class Bridge:
    def __init__(self):
        self.now_us = 0
        self.current_ma = None
        self.kept_alive = self.missed_ticks = 0
        self.pulses = []
        self.reading = None
        self.failure, self.tests, self.overcharged = "", 0, False

    def test(self):
        assert self.current_ma is None
        self.tests += 1
        return self.failure

    def is_overcharged(self):
        return self.overcharged

    def enable(self, current_ma):
        self.current_ma = current_ma

    def disable(self):
        self.current_ma = None

    def keep_alive(self):
        self.kept_alive += 1
        missed_ticks, self.missed_ticks = self.missed_ticks, 0
        return missed_ticks

    def since_pulse_us(self):
        # Wraps as the board's clock does.
        return (self.now_us - self.pulses[-1][0] + 2**29) % 2**30 - 2**29

    def pulse(self, width_us, lead_us):
        assert 0 <= lead_us <= 9000 and self.current_ma
        self.pulses.append((self.now_us + lead_us, width_us))

    def current_ua(self, set_ma):
        assert self.since_pulse_us() >= 1000, "read back before the pulse had ended"
        return self.reading[0] if self.reading else set_ma * 1000

    def voltage_mv(self, set_ma):
        return self.reading[1] if self.reading else set_ma * 500


def fitting(**changes):
    settings = Settings.from_dict({"current_ma": "30", "threshold_us": "80", "tolerance_us": "200"})
    for name, value in changes.items():
        setattr(settings, name, value)
    return settings


class Bench:
    def __init__(self, purpose=WALK, warm=True, **changes):
        self.bridge = Bridge()
        self.gate = Gate(self.bridge)
        self.settings = fitting(**changes)
        self.gate.arm(self.settings, purpose)
        if warm:
            self.run(WARM_UP_TICKS, 0, rate=0)

    def tick(self, width_us=150, rate=MOVING, event=0, after_us=10000):
        self.bridge.now_us += after_us
        before = len(self.bridge.pulses)
        answer = self.gate.tick(width_us, rate, event)
        assert [width for _, width in self.bridge.pulses[before:]] == ([answer] if answer != 0 else [])
        return answer

    def run(self, ticks, width_us=150, **options):
        """The ticks on which a pulse began."""
        return [tick for tick in range(ticks) if self.tick(width_us, **options)]


def test_starts_disarmed_and_silent():
    bridge = Bridge()
    gate = Gate(bridge)
    assert (gate.armed, gate.fault) == (False, "")
    assert [gate.tick(width, MOVING, 1) for width in range(600)] == [0] * 600
    assert (bridge.pulses, bridge.kept_alive, bridge.current_ma) == ([], 0, None)


def test_disarming_turns_the_stage_off():
    bench = Bench()
    assert (bench.gate.armed, bench.bridge.current_ma, bench.bridge.kept_alive) == (True, 30, WARM_UP_TICKS)
    bench.gate.disarm()
    assert bench.run(20) == []
    assert (bench.gate.armed, bench.bridge.current_ma, bench.bridge.kept_alive) == (
        False,
        None,
        WARM_UP_TICKS,
    )


@pytest.mark.parametrize(
    ("name", "low", "high"), [("current_ma", 1, 50), ("tolerance_us", 20, 400), ("frequency_hz", 10, 50)]
)
def test_arms_only_within_its_own_limits(name, low, high):
    for value in range(-5, high * 3 // 2):
        bridge = Bridge()
        gate = Gate(bridge)
        if low <= value <= high:
            gate.arm(fitting(**{name: value}), WALK)
        else:
            with pytest.raises(Refused, match="not fitted"):
                gate.arm(fitting(**{name: value}), WALK)
        assert gate.armed == (bridge.current_ma is not None) == (low <= value <= high)


def test_a_default_tolerance_is_not_a_fitting():
    with pytest.raises(Refused, match="not fitted"):
        Gate(Bridge()).arm(Settings.from_dict({"current_ma": "30", "threshold_us": "80"}), SEATED)


def test_cannot_be_armed_twice():
    bench = Bench()
    with pytest.raises(Refused, match="stop"):
        bench.gate.arm(fitting(current_ma=50), SEATED)
    assert bench.bridge.current_ma == 30


def test_waits_for_the_boost():
    assert Bench(warm=False, frequency_hz=50).run(13) == [10, 12]


def test_width_is_capped_at_tolerance():
    for asked in [-(2**20), -1, *range(320), 32768, 2**29]:
        assert Bench().tick(asked) == (0 if asked < 20 else min(asked, 200))


def test_nothing_exceeds_the_limits_of_the_arming():
    bench = Bench()
    bench.settings.tolerance_us, bench.settings.current_ma = 400, 31
    bench.gate.follow(bench.settings)
    assert (bench.tick(400), bench.bridge.current_ma) == (200, 30)
    bench.gate.follow(fitting(tolerance_us=120, current_ma=1))
    assert [bench.tick(400, after_us=50000) for _ in range(4)] == [0, 0, 0, 120]
    assert bench.bridge.current_ma == 1
    bench.gate.follow(fitting(tolerance_us=400, current_ma=50))
    assert [bench.tick(400, after_us=50000) for _ in range(4)] == [0, 0, 0, 200]
    assert (bench.bridge.current_ma, bench.gate.fault) == (30, "")
    bench.gate.follow(fitting(current_ma=0))
    assert (bench.gate.armed, bench.bridge.current_ma) == (False, None)


def test_a_stage_that_ignores_a_lowered_current_is_a_fault():
    bench = Bench()
    bench.tick()
    bench.bridge.reading = (30000, 15000)
    bench.gate.follow(fitting(current_ma=10))
    assert (bench.run(20), bench.gate.fault) == ([4], "wrong_current")


def test_lowering_does_not_shorten_the_warm_up_and_only_a_new_current_delays_a_pulse():
    bench = Bench(warm=False)
    bench.gate.follow(fitting(current_ma=20))
    assert bench.run(14) == [10]
    bench.gate.follow(fitting(current_ma=20))
    assert bench.run(2) == [1]


def test_lowering_does_not_wake_a_disarmed_stage():
    bench = Bench()
    bench.gate.disarm()
    bench.gate.follow(fitting(current_ma=10))
    assert bench.bridge.current_ma is None


@pytest.mark.parametrize("rate_hz", range(10, 51))
def test_rate_never_exceeds_the_setting_and_stays_near_it(rate_hz):
    bench = Bench(SEATED, frequency_hz=rate_hz)
    for tick in range(300):
        bench.tick(after_us=10000 + (137 if tick % 3 else -274))
    starts = [start for start, _ in bench.bridge.pulses]
    periods = [later - earlier for earlier, later in zip(starts, starts[1:], strict=False)]
    assert 1e6 / rate_hz <= min(periods) < 1e6 / rate_hz + 1300
    assert max(periods) < 1e6 / rate_hz + 1300


@pytest.mark.parametrize(
    ("after_us", "start_us"), [(40999, None), (41000, 50000), (49999, 50000), (50000, 50000), (50001, 50001)]
)
def test_a_pulse_due_within_the_tick_is_timed_to_the_microsecond(after_us, start_us):
    bench = Bench()
    bench.tick()
    bench.tick(after_us=after_us)
    first, *rest = [start for start, _ in bench.bridge.pulses]
    assert [start - first for start in rest] == ([start_us] if start_us else [])


def test_asking_on_and_off_cannot_raise_the_rate():
    bench = Bench()
    assert [tick for tick in range(14) if bench.tick(0 if tick % 2 else 150)] == [0, 6, 12]


def test_first_pulse_is_prompt_after_a_rest_as_long_as_the_clock_wraps():
    bench = Bench()
    bench.tick()
    bench.run(5, 0)
    assert bench.tick(after_us=2**29 + 10000) == 150


def test_no_catching_up_after_a_stall():
    bench = Bench()
    bench.tick()
    assert bench.tick(after_us=400000) == 150
    assert bench.run(5) == [4]


@pytest.mark.parametrize("purpose", [WALK, CONTINUOUS])
@pytest.mark.parametrize(("rate", "moving"), [(0, 0), (127, 0), (-127, 0), (128, 1), (-128, 1)])
def test_no_pulses_while_standing_still(purpose, rate, moving):
    assert Bench(purpose).run(5, rate=rate) == [0] * moving


@pytest.mark.parametrize(("still_ticks", "width_us"), [(49, 150), (50, 0)])
def test_movement_counts_for_half_a_second(still_ticks, width_us):
    bench = Bench()
    bench.tick(0)
    bench.run(still_ticks, 0, rate=0)
    assert bench.tick(rate=0) == width_us


def test_seated_needs_no_movement():
    assert Bench(SEATED).run(11, rate=0) == [0, 5, 10]


@pytest.mark.parametrize(
    ("purpose", "max_burst_ms", "ticks"),
    [(WALK, 500, 50), (WALK, 2000, 200), (WALK, 9000, 300), (CONTINUOUS, 500, 300), (SEATED, 500, 1100)],
)
def test_no_burst_outlasts_its_maximum(purpose, max_burst_ms, ticks):
    bench = Bench(purpose, max_burst_ms=max_burst_ms)
    assert sum(bench.tick(after_us=50000) > 0 for _ in range(1300)) == ticks


@pytest.mark.parametrize(("purpose", "renewed"), [(WALK, False), (SEATED, False), (CONTINUOUS, True)])
def test_steps_renew_only_a_continuous_burst(purpose, renewed):
    bench = Bench(purpose)
    bench.run(1200)
    bench.tick(event=2, after_us=50000)
    assert sum(bench.tick(after_us=50000) > 0 for _ in range(400)) == (299 if renewed else 0)


@pytest.mark.parametrize(("rest_ticks", "pulses"), [(9, 50 - 20 - 9), (10, 50), (30, 50)])
def test_only_a_real_rest_ends_a_burst(rest_ticks, pulses):
    bench = Bench(max_burst_ms=500)
    bench.run(20)
    bench.run(rest_ticks, 0)
    assert sum(bench.tick(after_us=50000) > 0 for _ in range(80)) == pulses


def test_a_burst_is_counted_from_its_first_request():
    bench = Bench(warm=False, max_burst_ms=500)
    bench.run(9, 0)
    assert sum(bench.tick(after_us=50000) > 0 for _ in range(80)) == 49


def test_short_rests_do_not_add_up():
    bench = Bench(max_burst_ms=500)
    for _ in range(10):
        bench.run(5)
        bench.run(5, 0)
    assert bench.run(5) == []


@pytest.mark.parametrize(("missed_ticks", "first"), [(2, 0), (3, 3), (200, 3)])
def test_a_stall_waits_for_the_enable_to_return(missed_ticks, first):
    bench = Bench(max_burst_ms=500)
    bench.bridge.missed_ticks = missed_ticks
    assert bench.run(5) == [first]


def test_a_stall_does_not_shorten_the_warm_up():
    bench = Bench(warm=False)
    bench.bridge.missed_ticks = 3
    assert bench.run(12) == [10]


def test_movement_before_a_stall_no_longer_counts():
    bench = Bench()
    bench.tick(0)
    bench.bridge.missed_ticks = 3
    assert bench.run(10, rate=0) == []


def test_a_request_on_stale_movement_begins_no_burst():
    bench = Bench(max_burst_ms=500)
    bench.bridge.missed_ticks = 3
    bench.tick(rate=0)
    assert sum(bench.tick(after_us=50000) > 0 for _ in range(80)) == 48


def test_a_stall_counts_towards_the_burst():
    bench = Bench(max_burst_ms=500)
    bench.tick()
    bench.bridge.missed_ticks = 2
    assert sum(bench.tick(after_us=50000) > 0 for _ in range(80)) == 47


@pytest.mark.parametrize(
    ("current_ua", "voltage_mv", "fault", "pulses"),
    [
        (39500, 15000, "", 6),
        (39501, 15000, "wrong_current", 1),
        (20500, 15000, "", 6),
        (20499, 15000, "wrong_current", 2),
        (30000, 88000, "", 6),
        (22500, 75000, "", 6),
        (22499, 75000, "electrode_open", 2),
        (22499, 74999, "", 6),
        (600, 88000, "electrode_open", 2),
        (30000, 3000, "", 6),
        (30000, 2999, "electrode_short", 2),
    ],
)
def test_read_back(current_ua, voltage_mv, fault, pulses):
    bench = Bench()
    bench.bridge.reading = (current_ua, voltage_mv)
    assert len(bench.run(30)) == pulses
    assert (bench.gate.fault, bench.gate.armed) == (fault, not fault)
    assert bench.bridge.current_ma == (None if fault else 30)


@pytest.mark.parametrize(("current_ua", "fault"), [(499, "wrong_current"), (500, "")])
def test_a_dead_stage_is_noticed_at_a_low_current_too(current_ua, fault):
    bench = Bench(current_ma=2)
    bench.bridge.reading = (current_ua, 1000)
    bench.run(30)
    assert bench.gate.fault == fault


def test_the_load_voltage_is_that_of_the_last_pulse_if_it_was_sound():
    bench = Bench()
    seen = [bench.gate.load_mv]
    for reading in ((30000, 41000), (0, 88000), (30000, 42000), (60000, 43000)):
        bench.bridge.reading = reading
        bench.run(5)
        seen.append(bench.gate.load_mv)
    assert seen == [0, 41000, 0, 42000, 0]


def test_a_pulse_is_judged_by_the_current_that_it_was_given_at():
    bench = Bench()
    bench.tick()
    bench.gate.follow(fitting(current_ma=10))
    assert (bench.run(12), bench.gate.fault) == ([4, 9], "")


def test_a_fault_found_on_the_tick_of_the_next_pulse_stops_that_pulse():
    bench = Bench()
    bench.bridge.reading = (60000, 30000)
    assert [bench.tick(), bench.tick(after_us=50000)] == [150, 0]


@pytest.mark.parametrize(("after_us", "fault"), [(999, ""), (1000, "wrong_current")])
def test_read_back_waits_for_the_pulse_to_end(after_us, fault):
    bench = Bench()
    bench.bridge.reading = (60000, 30000)
    bench.tick()
    bench.tick(after_us=after_us)
    assert bench.gate.fault == fault


def test_too_much_current_is_named_whatever_else_is_wrong():
    bench = Bench()
    bench.bridge.reading = (0, 88000)
    bench.run(5)
    bench.bridge.reading = (60000, 88000)
    bench.run(5)
    assert bench.gate.fault == "wrong_current"


def test_single_bad_pulses_are_forgiven():
    bench = Bench()
    for pulse in range(8):
        bench.bridge.reading = None if pulse % 2 else (0, 88000)
        assert bench.run(5) == [0]
    bench.bridge.reading = (0, 88000)
    assert bench.run(30) == [0, 5]


def test_rearming_forgets_the_fault():
    bench = Bench()
    bench.bridge.reading = (0, 88000)
    bench.run(30)
    bench.gate.arm(bench.settings, WALK)
    assert bench.gate.fault == ""
    assert bench.run(30) == [10, 15]


def test_a_stage_that_fails_its_test_is_not_armed():
    bench = Bench()
    bench.gate.disarm()
    bench.bridge.failure = "rail"
    with pytest.raises(Refused, match="^the output stage failed its rail check; do not use this unit$"):
        bench.gate.arm(bench.settings, WALK)
    assert (bench.gate.armed, bench.bridge.current_ma, bench.bridge.tests) == (False, None, 2)


def test_resuming_after_a_write_skips_the_stages_test():
    bench = Bench()
    bench.gate.disarm()
    bench.gate.arm(bench.settings, WALK, True)
    assert (bench.gate.armed, bench.bridge.tests) == (True, 1)


def test_the_gate_passes_on_what_the_rail_monitor_says():
    bench = Bench()
    assert not bench.gate.is_overcharged()
    bench.bridge.overcharged = True
    assert bench.gate.is_overcharged()
