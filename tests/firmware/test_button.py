import pytest

from fes.panel.button import HOLD, HOLD_REACHED, LONG_HOLD, MUDDLE, PRESS, Button


def gestures(button, *spans_ticks):
    """Down for the first span, up for the second, and so on; then left alone."""
    levels = [i % 2 == 0 for i, ticks in enumerate(spans_ticks) for _ in range(ticks)] + [False] * 200
    return [gesture for down in levels if (down or button.busy) and (gesture := button.update(down))]


@pytest.fixture
def button():
    button = Button()
    gestures(button)
    return button


@pytest.mark.parametrize("count", [1, 2, 3, 4])
def test_clicks(button, count):
    assert gestures(button, *[10, 20] * count) == [PRESS] * count + [count]


def test_bounce_is_one_click(button):
    assert gestures(button, 1, 1, 8, 2, 1) == [PRESS, 1]


def test_a_glitch_can_stop_but_never_start(button):
    assert gestures(button, 1) == [PRESS]


def test_holds(button):
    assert gestures(button, 250) == [PRESS, HOLD_REACHED, HOLD]
    assert gestures(button, 600) == [PRESS, HOLD_REACHED, HOLD_REACHED, LONG_HOLD]


def test_clicks_that_run_into_a_hold_are_neither(button):
    assert gestures(button, 10, 20, 250) == [PRESS, PRESS, HOLD_REACHED, MUDDLE]


def test_a_button_leant_on_does_nothing(button):
    assert gestures(button, 3000) == [PRESS, HOLD_REACHED, HOLD_REACHED]


def test_presses_in_a_panic_make_no_gesture(button):
    button.swallow()
    assert set(gestures(button, 10, 100, 10, 20, 300, 100, 10)) == {PRESS}
    assert gestures(button, 10) == [PRESS, 1]


def test_the_press_that_wakes_the_unit_does_not_start_it():
    assert gestures(Button(), 30) == [PRESS]
