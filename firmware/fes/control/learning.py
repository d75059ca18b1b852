"""What `adaptive` carries from stride to stride, and how each stride corrects it. See docs/control.md."""

from fes.compat import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator
    from typing import Any

PHASES = const(8)
SPAN_CDEG = const(1400)  # the muscle's gain until it is known

_VERSION = const(1)
_KEPT = ("strides", "level", "landing_cdeg", "bias_cdeg", "trust", "span_cdeg", "effort", "feedback")
_SANE = const(9000)  # no kept value comes near this

_LEAST = const(-256)  # takes away all that the network adds
_MOST = const(1280)
_SPENT = const(985)  # an effort with no more to give
_TONE = const(100)  # the threshold width already does about this much
_RINGING_CDEG = const(300)
_LEAST_SPAN_CDEG = const(900)
_MOST_SPAN_CDEG = const(4000)
_LARGE_CDEG = const(220)  # more than the ankle's scatter
_SURPRISE_CDEG = const(350)  # more than the landing's scatter
_STRANGE_CDEG = const(1000)
# An error is divided by its pace: 1, 2, 3... up to these, and 1 again after two large errors alike.
_PACE = const(3)
_LANDING_PACE = const(6)
_LAG_TICKS = const(11)  # from a pulse to its effect on the ankle
_CLEARING_PHASE = const(3)  # the toe passes closest to the floor
_CLEARING_CDEG = const(300)  # the ankle is then wanted this far above its landing angle
_DROOP_CDEG = const(150)  # and afterwards may hang this far below it
_SHORT_CDEG = const(200)
_MOST_SHORT = const(10)


def clip(value: int, low: int, high: int) -> int:
    return low if value < low else high if value > high else value


def is_raised(fitting: "list | tuple", stored: dict) -> bool:
    """Whether any part of `fitting` exceeds the one that `stored` was learned under."""
    try:
        return any([now > then for now, then in zip(fitting, stored["fitting"])])
    except (KeyError, TypeError):
        return True


def _alike(one: int, other: int, large: int) -> bool:
    """Both are large, and of one sign."""
    return one > large < other or one < -large > other


class Learning:
    """The memory is `level` plus `shape[phase]`, in 1/1024 of the range from threshold to ceiling.

    `landing_cdeg` is the shank's usual tilt at heel strike; `bias_cdeg` and `trust` (of 256) calibrate the
    forecast of it. `effort` is the muscle's usual drive in a swing, and `feedback` the PID's usual part.
    `span_cdeg` is the muscle's gain: the pitch won by each e-fold of effort. `strides` counts up to 2.
    `short` rises while the target is out of reach.
    """

    def __init__(self, fitting: list, sweep_cdeg: int, stored: dict) -> None:
        self._fitting = fitting
        self._settled = False
        self.shape = [650, 520, 300, 60, 0, 0, 0, 0]
        self.level = 210
        self.landing_cdeg = sweep_cdeg * 7 >> 4  # the shank's tilt is zero near the middle of its sweep
        self.bias_cdeg = self.feedback = self.strides = self.short = 0
        self.trust = 128
        self.span_cdeg = SPAN_CDEG
        self.effort = 560 + _TONE
        try:
            values = [clip(int(value), -_SANE, _SANE) for value in stored["values"]]
            sound = stored["version"] == _VERSION and len(values) == len(_KEPT) + PHASES
        except (KeyError, TypeError, ValueError):
            return
        # Levels are shares of the fitted range, so a fitting that is only gentler rescales them.
        if sound and values[0] and not is_raised(fitting, stored):
            for name, value in zip(_KEPT, values):
                setattr(self, name, value)
            self.shape = values[-PHASES:]
            self.span_cdeg = clip(self.span_cdeg, _LEAST_SPAN_CDEG, _MOST_SPAN_CDEG)
            self._settled = fitting == stored["fitting"]

    def to_dict(self) -> dict:
        values = [getattr(self, name) for name in _KEPT] + self.shape
        return {"version": _VERSION, "fitting": self._fitting, "values": values}

    def study(self, errors: list) -> "Generator[bool, Any, None]":
        """Is sent each swing worth learning from, while `errors` holds the pitch it lacked at each phase.

        It yields True if it has work left for another tick.
        """
        # A generator, because MicroPython would take so large a call frame from the heap.
        shape = self.shape
        pace = _PACE if self._settled else 0
        landing_pace = _LANDING_PACE if self.strides > 1 else 1
        last_error = last_surprise = 0
        while True:
            error, surprise, forecast, effort, feedback, ticks = yield False
            if self.strides > 1 and abs(surprise) > _STRANGE_CDEG >= abs(last_surprise):
                last_surprise = surprise  # a first stair, which the detector cannot yet tell from a step
                continue
            first = not self.strides
            self.strides = 1 if first else 2

            # Where the shank lands is the wearer's doing, and scatters: it is averaged apart from the ankle.
            if first:
                surprise >>= 1  # the guess from the calibrated sweep is as good as one step
            else:
                moved = _alike(surprise, last_surprise, _SURPRISE_CDEG)
                landing_pace = 1 if moved else min(landing_pace + 1, _LANDING_PACE)
                last_surprise = surprise
                if forecast:
                    self.bias_cdeg += (forecast - surprise) // landing_pace
                if landing_pace > 1:
                    surprise = clip(surprise, -_SURPRISE_CDEG, _SURPRISE_CDEG)
                    if landing_pace > 2:
                        # Least mean squares: trust settles at the share of a forecast that comes true.
                        miss = forecast * (surprise - (forecast * self.trust >> 8))
                        self.trust = clip(self.trust + clip(miss // 3000, -32, 32), 0, 256)
                    surprise //= landing_pace
            self.landing_cdeg += surprise
            # What the ankle did on purpose, about half of what the forecast asked, is no error of the memory.
            error -= surprise + (forecast * self.trust >> 9)

            self.feedback += (feedback - self.feedback) // _PACE
            spent = error > 0 and (effort > _SPENT or self.level == _MOST)
            self.short = clip(self.short + (1 if spent and error > _SHORT_CDEG else -1), 0, _MOST_SHORT)
            if spent:
                pace = last_error = 0  # the next error that can be corrected is corrected in full
                continue

            # The muscle's gain.
            effort += _TONE
            span = self.span_cdeg
            if pace == 1 and abs(last_error) > _LARGE_CDEG:
                # What is left of an error that was corrected in full shows how wrong the gain was.
                span -= span * clip(error * 100 // last_error, -100, 75) >> 8
            for phase in range(_CLEARING_PHASE + 1, PHASES - 1):
                here = errors[phase]
                if _alike(here - errors[phase - 1], here - errors[phase + 1], _RINGING_CDEG):
                    span += span >> 3  # the feedback rang, so the muscle is stronger than supposed
            span = self.span_cdeg = clip(span - (span - SPAN_CDEG >> 6), _LEAST_SPAN_CDEG, _MOST_SPAN_CDEG)

            # The level, from the error at the peak.
            if not first:
                pace = 1 if _alike(error, last_error, _LARGE_CDEG) else min(pace + 1, _PACE)
                last_error = error
            self.effort += (effort - self.effort) // (pace or 1)
            if pace > 1:
                # Doubled, because the feedback will undo about half. Coming down is less urgent.
                step = clip(2 * error, -_LARGE_CDEG, 2 * _LARGE_CDEG) // pace
            else:
                step = clip(error, -span, span)
                step += step * step // (2 * span)  # the next term of an exponential
            self.level = clip(self.level + step * effort // span, _LEAST, _MOST)

            # The shape moves only once the level is near, lest both correct the same error.
            bottomed = self.level == _LEAST  # then only the shape can lower the peak
            if pace > 1 or bottomed:
                yield True
                lag = (_LAG_TICKS * PHASES + (ticks >> 1)) // ticks
                before = shape[0]
                for phase in range(PHASES - 1):
                    here = shape[phase]
                    change = 3 * (before + shape[phase + 1]) - 7 * here >> 5  # smooths, and forgets 1/32
                    felt = max(_CLEARING_PHASE, phase + lag)
                    if felt < PHASES - 1:
                        step = errors[felt] - max(0, error)
                        if felt == _CLEARING_PHASE:
                            step += _CLEARING_CDEG
                        else:
                            step = error if bottomed else step - _DROOP_CDEG
                        change += clip(step, -600, 600) * effort // (6 * span)
                    shape[phase] = clip(here + change, _LEAST, 1024)
                    before = here
