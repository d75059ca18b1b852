"""The burst, and what every mode has in common."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fes.gait.pitch import CARRIED, MOVED, VALID
from fes.store.parameters import MODES
from support.control import STEADY, Bench, unit_on

BURSTING = ("trapezoid", "adaptive")


def widths(bench, *lifts):
    return [bench.tick(lift) for lift in lifts]


def test_trapezoid_starts_on_the_step_ramps_holds_and_fades():
    bench = Bench(mode="trapezoid", trapezoid_pct="50", ramp_ms="40", extension_ms="30")
    assert widths(bench, 0, *[1] * 7, *[0] * 5) == [0, 80, 95, 110, 125, 140, 140, 140, 140, 119, 99, 0, 0]


def test_no_ramp_and_no_extension_give_a_rectangle():
    bench = Bench(mode="trapezoid", trapezoid_pct="100", ramp_ms="0", extension_ms="0")
    assert widths(bench, 0, 1, 1, 0, 1, 0) == [0, 200, 200, 0, 200, 0]


def test_a_step_shorter_than_the_ramp_does_not_jump_at_its_end():
    burst = widths(Bench(mode="trapezoid", ramp_ms="500"), *[1] * 10, *[0] * 20)
    assert max(burst) == burst[9] < 100


@pytest.mark.parametrize("mode", BURSTING)
def test_the_train_is_unbroken_from_lift_to_the_end_of_the_extension(mode):
    burst = widths(Bench(gain_deg=200, mode=mode), *[1] * 60, *[0] * 5, *[1] * 20, *[0] * 20)
    assert all(burst[:100]) and not any(burst[100:])


@pytest.mark.parametrize("mode", BURSTING)
def test_no_burst_outlasts_the_maximum_and_the_next_step_is_served(mode):
    bench = Bench(mode=mode, max_burst_ms="500")
    burst = widths(bench, *[1] * 45, *[0] * 10, *[1] * 45, *[0] * 30)
    assert all(burst[:50]) and not any(burst[50:])
    assert bench.tick(True) == 80


@pytest.mark.parametrize(("text", "tail"), [("0", [0, 0, 0]), ("20", [200, 140, 0])])
def test_the_extension_may_be_shortened_in_mid_step(text, tail):
    bench = Bench(mode="trapezoid", trapezoid_pct="100", ramp_ms="0")
    bench.tick(True)
    bench.settings.change("extension_ms", text)
    bench.controller.configure()
    assert widths(bench, 0, 0, 0) == tail


def test_intensity_scales_the_next_pulse():
    bench = Bench(mode="trapezoid", trapezoid_pct="100", ramp_ms="0")
    assert bench.tick(True) == 200
    bench.settings.change("intensity_pct", "75")
    bench.controller.configure()
    assert bench.tick(True) == 170


@settings(max_examples=40)
@given(
    st.sampled_from(MODES),
    st.integers(20, 200),
    st.integers(60, 100),
    st.lists(
        st.tuples(
            st.integers(1, 70), st.integers(-90, 90), st.integers(-8000, 8000), st.integers(-32768, 32767)
        ),
        max_size=14,
    ),
)
def test_widths_stay_between_threshold_and_ceiling_whatever_the_sensors_say(
    mode, threshold, intensity, spells
):
    bench = Bench(mode=mode, threshold_us=str(threshold), intensity_pct=str(intensity), kp="1", kd="0.1")
    for number, (ticks, pitch_deg, bench.steps.tilt_cdeg, bench.steps.rate_dps16) in enumerate(spells):
        for _ in range(ticks):
            width_us = bench.tick(number % 2 == 0, pitch_deg=pitch_deg)
            assert width_us == 0 or threshold <= width_us <= bench.settings.ceiling_us()


@pytest.mark.parametrize(("flags", "sensor"), [(VALID | MOVED, "on"), (VALID, "off")])
def test_a_moved_or_unwanted_foot_sensor_counts_as_none(flags, sensor):
    bench, footless = Bench(foot_sensor=sensor), Bench()
    for _ in range(3):
        bench.stride(lambda tick: flags)
        footless.stride(lambda tick: 0)
    assert bench.widths_us == footless.widths_us
    assert bench.controller.learned() == Bench().controller.learned()
    assert bench.controller.peak_pitch_cdeg == 0


@pytest.mark.parametrize("mode", MODES)
def test_each_mode_lifts_the_toe_and_reports_its_peak(mode):
    unit = unit_on(STEADY, mode=mode)
    stride = unit.walk(5)[-1]
    assert stride.peak_pitch_deg > 12 and not stride.scuffed
    assert unit.controller.peak_pitch_cdeg / 100 == pytest.approx(stride.peak_pitch_deg, abs=1)
    assert unit.controller.continuous == (mode in ("open", "paper"))


def test_a_pitch_that_the_link_only_carried_on_is_no_peak():
    bench = Bench()
    for flags, pitch_deg in ((VALID, 15), (VALID | CARRIED, 25)):
        bench.tick(True, flags, pitch_deg)
    bench.tick(False, VALID, 0)
    assert bench.controller.peak_pitch_cdeg == 1500


def test_after_a_long_gap_in_the_shanks_data_the_detector_begins_afresh():
    for ticks, afresh in ((20, False), (21, True)):
        bench = Bench()
        bench.steps.sample = [0] * 6
        bench.tick(False)
        for _ in range(ticks):
            bench.controller.coast()
        bench.tick(False)
        assert bench.steps.resume.called == afresh
