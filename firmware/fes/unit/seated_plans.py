"""What a test burst or an exercise is to be, from the settings and the request."""

from fes.errors import Refused
from fes.store.parameters import LOW
from fes.store.settings import Settings, find
from fes.unit.seated import TEST_TICKS, Seated

PAGED = True


def trial_fitting(settings: Settings, width_us: "int | None", current_ma: int) -> Settings:
    """The limits of the clinician's pre-test, which hold for one burst alone."""
    trial = Settings()
    trial.threshold_us = find("threshold_us")[LOW]
    trial.frequency_hz = settings.frequency_hz
    for name, value in (("current_ma", current_ma), ("tolerance_us", width_us), ("threshold_us", width_us)):
        trial.change(name, str(value))
    return trial


def burst(settings: Settings, width_us: "int | None", tolerance_us: int) -> Seated:
    if width_us is None:
        width_us = (settings.threshold_us + settings.ceiling_us()) // 2
    least_us = find("threshold_us")[LOW]
    if not least_us <= width_us <= tolerance_us:
        raise Refused("the width must be %d..%d us" % (least_us, tolerance_us))
    return Seated(min(width_us, settings.threshold_us), width_us, TEST_TICKS, 0, TEST_TICKS, None)


def exercise(settings: Settings, bias: list) -> Seated:
    if not settings.exercise_min:
        raise Refused("exercise is turned off; a clinician sets exercise_min")
    on_ticks, off_ticks = settings.exercise_on_s * 100, settings.exercise_off_s * 100
    total_ticks = settings.exercise_min * 6000
    return Seated(settings.threshold_us, settings.ceiling_us(), on_ticks, off_ticks, total_ticks, bias)
