from fes.unit.headroom import Headroom


def test_the_warning_lasts_for_as_long_as_pulses_are_narrowed():
    """On a load that the narrowing brings to just under the limit, and keeps there."""
    headroom, load_mv = Headroom(400), 0
    for ticks in range(0, 5000, 5):
        width_us = min(400 if ticks else 80, headroom.widest_us)
        headroom.judge(load_mv, ticks)
        headroom.pulsed(width_us, 30)
        load_mv = 20_000 + 180 * width_us
    assert 280 < headroom.widest_us < 300 and headroom.tight_until_ticks > 5000
