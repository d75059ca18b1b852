"""The command of `adaptive` within one swing: network, memory and feedback. See docs/control.md."""

from fes.compat import const
from fes.control.learning import PHASES, SPAN_CDEG, Learning, clip
from fes.gait.events import HEEL_STRIKE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

    from fes.control.inputs import Inputs

_RESTED_TICKS = const(250)
_NETWORK_TICKS = const(5)  # 20 Hz, as in the paper, and in step with a burst's pulses
_RISE_TICKS = const(28)  # until then the ankle is still coming up from push-off
_FEEDBACK_PHASE = const(3)
_PEAK_PHASE = const(5)  # pulses from here on set the peak
_LATE_TICKS = const(5)  # the foot's peak may reach us this long after heel strike
_MISSED_TICKS = const(2)  # two units' clocks slip; more is a gap
_SHORT_STRIDES = const(5)
_SWINGING_DPS16 = const(320)
_LEAST_AHEAD = const(18)  # the forecast holds while this many 256ths of the sweep are left
_MOST_AHEAD = const(128)
_FORESEEN_CDEG = const(500)
# Gains, in sixteenths of the command that would remove the error if held for a whole swing.
_KP = const(5)
_KI = const(12)  # for each 16 ticks, which is about how long the ankle takes to answer
_KD = const(16)
_KF = const(14)  # on the forecast, which has only a pulse or two left to act


def steer(unit: "Inputs", learning: Learning, sweep_cdeg: int) -> "Generator[int, int | None, None]":
    """Is sent the toe pitch on each tick, or None, and yields the command from 0 to 1024."""
    # A generator, because MicroPython reads locals several times faster than attributes.
    settings = unit.settings
    steps = unit.steps
    motion = steps.motion
    shape = learning.shape
    errors = [0] * PHASES
    report = [0] * 6  # filled in place, because a tuple would be allocated
    learner = learning.study(errors)
    next(learner)
    idle = _RESTED_TICKS
    emg = 0
    while True:
        pitch = yield 0
        if not steps.lift:
            if idle < _RESTED_TICKS:
                idle += 1
            continue

        swing_ticks = forward_ticks = steps.habits.swing_ticks
        known = learning.strides
        landing = learning.landing_cdeg
        aim = unit.aim_cdeg - landing  # the ankle angle that lands the toe on target
        span = max(learning.span_cdeg, SPAN_CDEG)
        gain = (learning.effort << 6) // span
        most = span * 3 >> 2  # unbounded, feedback could undo whatever the memory learned
        base = learning.level
        rear = front = motion.tilt >> 4
        unit.pulses = pulses = ticks = phase = missed = effort = efforts = feedback = integral = 0
        slow_error = slow_rate = foreseen = forecasts = forecast_sum = feedback_sum = feedbacks = 0
        while steps.lift:
            if ticks * PHASES >= swing_ticks * (phase + 1) and phase < PHASES - 1:
                phase += 1
            ticks += 1
            tilt = motion.tilt >> 4
            if tilt > front:
                front = tilt
            elif tilt < rear:
                rear = tilt
                forward_ticks = swing_ticks - ticks
            rate = motion.rate_dps16
            slow_rate += rate - slow_rate >> 2
            if pitch is None:
                missed += 1
                if missed > _MISSED_TICKS and ticks > _RISE_TICKS and phase >= _PEAK_PHASE:
                    feedback = learning.feedback  # the memory was learned with it, so stand in for it
            else:
                errors[phase] = error = aim - (pitch - tilt)
                if ticks > _RISE_TICKS and phase >= _FEEDBACK_PHASE:
                    if unit.pulses != pulses:
                        # The ankle ripples in step with the pulses, so count only what a pulse carried.
                        pulses = unit.pulses
                        if _PEAK_PHASE <= phase < PHASES - 1:
                            feedback_sum += feedback
                            feedbacks += 1
                    # How hard the shank slows, for its rate, tells what share of its sweep is left.
                    ahead = 0
                    if known and slow_rate > _SWINGING_DPS16:
                        ahead = 82 + 10 * forward_ticks * (rate - slow_rate) // slow_rate
                    if _LEAST_AHEAD < ahead < _MOST_AHEAD:
                        forecast = tilt + ((landing - rear) * ahead >> 8)
                        forecast = clip(forecast - learning.bias_cdeg - landing, -1500, 1500)
                        forecasts += 1
                        forecast_sum += forecast
                        foreseen = clip(forecast, -_FORESEEN_CDEG, _FORESEEN_CDEG) * learning.trust >> 8
                    error -= foreseen
                    integral += error - (integral >> 5)  # leaks, so that a slow swing does not wind it up
                    feedback = _KP * error + (_KI * integral >> 4) + _KD * (error - slow_error)
                    feedback = clip(feedback - _KF * foreseen >> 4, -most >> 1, most) * gain >> 6
                slow_error += (error - slow_error) // 3
            if ticks % _NETWORK_TICKS == 1:
                emg = unit.network.level()
            level = (emg * 3 >> 3) + base + shape[phase] + feedback
            # Whatever the foot sensor says, the toe must first clear the floor.
            least = emg * (PHASES - 1 - phase) >> 4
            level = 1024 if level > 1024 else level if level > least else least
            if 1 < phase < PHASES - 1:
                effort += level
                efforts += 1
            pitch = yield level

        if unit.event != HEEL_STRIKE:
            continue
        served = (unit.pulses + 1) * 100 > ticks * settings.frequency_hz
        for _ in range(_LATE_TICKS):
            if pitch is None:
                missed += 1
            pitch = yield level
        # A step from rest is unlike the others, but better than knowing nothing.
        usual = phase >= _PEAK_PHASE and not steps.irregular and (idle < _RESTED_TICKS or not known)
        if usual and served and unit.running and missed <= _MISSED_TICKS:
            report[0] = error = aim - (unit.peak_cdeg - front)
            # A first step is short, and a quarter of what it lacks is lacking at the front.
            report[1] = front - landing + (0 if known else (sweep_cdeg - front + rear) // 4)
            report[2] = forecast_sum // (forecasts or 1)
            report[3] = effort // efforts
            report[4] = feedback_sum // (feedbacks or 1)
            report[5] = swing_ticks
            for unreached in range(phase + 1, PHASES):
                errors[unreached] = error
            if learner.send(report):
                yield level
                next(learner)
            unit.unreachable = learning.short >= _SHORT_STRIDES
        idle = 0
