"""What `adaptive` carries from stride to stride, and how each stride corrects it. See docs/control.md."""

from fes.compat import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

PHASES = const(8)
TONE = const(200)  # the threshold width already makes about this effort

_VERSION = const(2)
_KEPT = ("strides", "effort", "landing_cdeg", "bias_cdeg", "span_cdeg")
_SANE = const(9000)  # no kept value comes near this

_FIRST_EFFORT = const(630)
_LEAST_EFFORT = const(50)
_MOST_EFFORT = const(1224)
_FEEDBACK_SHARE = const(98)  # of 256: the rest of it answered that swing's own scatter
_SPENT = const(900)  # a command with little more to give
_SPAN_CDEG = const(1400)  # the muscle's gain, unless its feedback rings
_MOST_SPAN_CDEG = const(6000)
_RINGING_CDEG = const(150)
_LARGE_CDEG = const(200)  # more than the ankle's scatter
_SURPRISE_CDEG = const(350)  # more than the landing's scatter
_STRANGE_CDEG = const(1000)
# An error is divided by its pace: 1, 2, 3... up to these, and 1 again after two large errors alike.
_PACE = const(4)
_LANDING_PACE = const(6)
_LAG_TICKS = const(17)  # from a pulse to the most of its effect on the ankle
_SHAPE_GAIN = const(512)  # of 1024
_LEAST_SHAPE = const(-820)
_MOST_SHAPE = const(1536)
_CLEARING_PHASE = const(3)  # the toe passes closest to the floor
_CLEARING_CDEG = const(100)  # the ankle is then wanted this far above its landing angle
_DROOP_CDEG = const(120)  # and afterwards may hang this far below it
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


class Swing:
    """What the law saw of one swing, which lasted `phases` of the `ticks` that were expected.

    The ankle lacked `errors_cdeg` in each phase, and `error_cdeg` as it landed. The shank swung from
    `rear_cdeg` to `front_cdeg`; `forecast_cdeg` is how far past the usual landing that was foreseen to be.
    The last pulses had a mean `command`. `feedback` is what they added to the plan, in 1/1024 of the effort.
    """

    def __init__(self) -> None:
        self.errors_cdeg = [0] * PHASES
        self.ticks = self.phases = self.error_cdeg = self.command = self.feedback = 0
        self.rear_cdeg = self.front_cdeg = self.forecast_cdeg = 0


class Learning:
    """`effort` holds the ankle at its aim. It is the command plus TONE, and `shape` adds 1/1024ths of it.

    `span_cdeg` is the muscle's gain: the angle won by each e-fold of effort. `landing_cdeg` is the shank's
    usual tilt at heel strike, and `bias_cdeg` the error of its forecast. `strides` counts up to 2. `short`
    rises while the target is out of reach.
    """

    def __init__(self, fitting: list, sweep_cdeg: int, stored: dict) -> None:
        self._fitting = fitting
        self._sweep_cdeg = sweep_cdeg
        self._settled = False
        self.shape = [0] * PHASES
        self.effort = _FIRST_EFFORT
        self.landing_cdeg = sweep_cdeg * 7 >> 4  # the shank's tilt is zero near the middle of its sweep
        self.bias_cdeg = self.strides = self.short = 0
        self.span_cdeg = _SPAN_CDEG
        try:
            values = [clip(int(value), -_SANE, _SANE) for value in stored["values"]]
            sound = stored["version"] == _VERSION and len(values) == len(_KEPT) + PHASES
        except (KeyError, TypeError, ValueError):
            return
        # Efforts are shares of the fitted range, so a fitting that is only gentler rescales them.
        if sound and values[0] and not is_raised(fitting, stored):
            for name, value in zip(_KEPT, values):
                setattr(self, name, value)
            self.shape = values[-PHASES:]
            self.effort = clip(self.effort, _LEAST_EFFORT, _MOST_EFFORT)
            self.span_cdeg = clip(self.span_cdeg, _SPAN_CDEG, _MOST_SPAN_CDEG)
            self._settled = fitting == stored["fitting"]

    def to_dict(self) -> dict:
        values = [getattr(self, name) for name in _KEPT] + self.shape
        return {"version": _VERSION, "fitting": self._fitting, "values": values}

    def study(self, swing: Swing, at_ankle: bool) -> "Iterator[bool]":
        """Resume it when `swing` is worth learning from. It yields True if it needs another tick."""
        # A generator, because MicroPython would take so large a call frame from the heap.
        shape, errors = self.shape, swing.errors_cdeg
        pace = _PACE if self._settled else 0
        landing_pace = _LANDING_PACE if self.strides > 1 else 1
        last_lack = last_surprise = 0
        while True:
            yield False
            surprise = swing.front_cdeg - self.landing_cdeg
            if self.strides > 1 and abs(surprise) > _STRANGE_CDEG >= abs(last_surprise):
                last_surprise = surprise  # a first stair, which the detector cannot yet tell from a step
                continue
            first = not self.strides
            self.strides = 1 if first else 2

            # Where the shank lands is the wearer's doing, and scatters: it is averaged apart from the ankle.
            if first:
                # A first step is short, and a quarter of what it lacks is lacking at the front.
                surprise = (surprise + (self._sweep_cdeg - swing.front_cdeg + swing.rear_cdeg >> 2)) // 3
            else:
                moved = _alike(surprise, last_surprise, _SURPRISE_CDEG)
                landing_pace = 1 if moved else min(landing_pace + 1, _LANDING_PACE)
                last_surprise = surprise
                if swing.forecast_cdeg:
                    self.bias_cdeg += (swing.forecast_cdeg - surprise) // landing_pace
                if landing_pace > 1:
                    surprise = clip(surprise, -_SURPRISE_CDEG, _SURPRISE_CDEG) // landing_pace
            self.landing_cdeg += surprise
            for phase in range(swing.phases, PHASES):
                errors[phase] = swing.error_cdeg
            error = swing.error_cdeg - (0 if at_ankle else surprise)
            spent = swing.command > _SPENT and error > _SHORT_CDEG
            self.short = clip(self.short + (1 if spent else -1), 0, _MOST_SHORT)

            # What the memory lacked: the error that was left, and what the feedback had to make up.
            span = self.span_cdeg
            lack = error + (swing.feedback * span >> 10) * _FEEDBACK_SHARE // 256
            for phase in range(_CLEARING_PHASE + 1, PHASES - 1):
                here = errors[phase]
                if _alike(here - errors[phase - 1], here - errors[phase + 1], _RINGING_CDEG):
                    span += span // 10  # the feedback rang, so the muscle is stronger than supposed
            span = self.span_cdeg = min(span - (span - _SPAN_CDEG >> 6), _MOST_SPAN_CDEG)
            if not first:
                pace = 1 if _alike(lack, last_lack, _LARGE_CDEG) else min(pace + 1, _PACE)
                last_lack = lack
                lack //= pace
            if spent:
                pace = 0  # the next error that can be corrected is corrected in full
            self.effort += self.effort * clip(lack, -span >> 1, span) // span
            self.effort = clip(self.effort, _LEAST_EFFORT, _MOST_EFFORT)

            # The shape moves only once the effort is near, lest both correct the same error.
            if pace > 1:
                yield True
                lag = (_LAG_TICKS * PHASES + (swing.ticks >> 1)) // swing.ticks
                before = shape[0]
                for phase in range(PHASES - 1):
                    here = shape[phase]
                    change = 3 * (before + shape[phase + 1]) - 8 * here + 16 >> 5  # smooths, and forgets 1/16
                    felt = max(_CLEARING_PHASE, phase + lag)
                    if felt < PHASES - 1:
                        lack = _CLEARING_CDEG if felt == _CLEARING_PHASE else -_DROOP_CDEG
                        change += clip(lack + errors[felt] - error, -600, 600) * _SHAPE_GAIN // span
                    shape[phase] = clip(here + change, _LEAST_SHAPE, _MOST_SHAPE)
                    before = here
