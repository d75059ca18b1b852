"""The command of `adaptive` within one swing: network, memory and feedback. See docs/control.md."""

from fes.compat import const
from fes.control.learning import PHASES, TONE, Learning, Swing, clip
from fes.gait.events import HEEL_STRIKE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

    from fes.control.inputs import Inputs

_RESTED_TICKS = const(250)
_NETWORK_TICKS = const(5)  # 20 Hz, as in the paper, and in step with a burst's pulses
_NETWORK_SHARE = const(30)  # of 256, for each phase that is left
_RISE_TICKS = const(25)  # until then the ankle is still coming up from push-off
_LANDING_TICKS = const(24)  # pulses this near the end set the landing
_LATE_TICKS = const(5)  # the foot's peak may reach us this long after heel strike
_MISSED_TICKS = const(2)  # two units' clocks slip; more is a gap
_LANDED_DPS16 = const(15 * 16)  # the heel is down some ticks before the detector is sure
_HALFWAY = const(4)
_SWINGING_DPS16 = const(320)
_LEAST_AHEAD = const(12)  # the forecast holds while this many 256ths of the sweep are left
_MOST_AHEAD = const(187)
_TRUST = const(200)  # of 256: the share of a forecast that comes true
# Gains, in 256ths of the effort that would remove the error if held for a whole swing.
_KP = const(143)
_KI = const(11)  # for each tick
_KD = const(455)  # on the change over two ticks
_KF = const(80)  # on the forecast, which has only a pulse or two left to act
_MOST_FEEDBACK = const(712)  # of 1024
_LEAST_FEEDBACK = const(-800)
_FLOOR = const(160)  # for each phase that is left: whatever the foot sensor says, the toe must first clear


def steer(unit: "Inputs", learning: Learning) -> "Generator[int, int | None, None]":
    """Is sent the toe pitch on each tick, or None, and yields the command from 0 to 1024."""
    # A generator, because MicroPython reads locals several times faster than attributes.
    steps = unit.steps
    motion = steps.motion
    shape = learning.shape
    swing = Swing()
    errors = swing.errors_cdeg
    learner = learning.study(swing, unit.at_ankle)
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
        phase_ticks = (swing_ticks + PHASES - 1) // PHASES  # at which this phase ends
        landing, effort = learning.landing_cdeg, learning.effort
        age = unit.foot_age_ticks
        forecasting = learning.strides and not unit.at_ankle
        rear = front = motion.tilt >> 4
        pulses = ticks = phase = missed = level = planned = feedback = integral = last_error = mean_error = 0
        slow_rate = foreseen = forecasts = forecast_sum = late_pulses = given = meant = least = 0
        while steps.lift:
            if ticks >= phase_ticks and phase < PHASES - 1:
                phase += 1
                phase_ticks = (swing_ticks * (phase + 1) + PHASES - 1) // PHASES
                least = min(0, _LEAST_FEEDBACK + _FLOOR * (PHASES - 1 - phase))
            if unit.event or not ticks:
                # Either aim is an angle between foot and shank.
                aim = unit.aim_cdeg - (unit.upright_cdeg if unit.at_ankle else landing)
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
            elif rate >= _LANDED_DPS16 or phase < _HALFWAY:
                error = aim - (pitch - tilt + (age * rate >> 4))
                mean_error += error - mean_error >> 2
                if ticks > _RISE_TICKS and rate > 0:  # until the shank swings, the floor sets the ankle
                    if forecasting and slow_rate > _SWINGING_DPS16:
                        # How hard the shank slows, for its rate, tells what share of its sweep is left.
                        ahead = 80 + 21 * forward_ticks * (rate - slow_rate) // (2 * slow_rate)
                        if _LEAST_AHEAD < ahead < _MOST_AHEAD:
                            foreseen = tilt + ((landing - rear) * ahead >> 8) - learning.bias_cdeg - landing
                            foreseen = 1500 if foreseen > 1500 else foreseen if foreseen > -1500 else -1500
                            forecasts += 1
                            forecast_sum += foreseen
                            foreseen = foreseen * _TRUST >> 8
                    error -= foreseen
                    integral += error - (integral >> 6)  # leaks, so that a slow swing does not wind it up
                    feedback = _KP * error + _KI * integral + _KD * (error - last_error) - _KF * foreseen
                    feedback = 4 * feedback // learning.span_cdeg
                    if not least < feedback < _MOST_FEEDBACK:
                        feedback = clip(feedback, least, _MOST_FEEDBACK)
                    # The ankle ripples in step with the pulses, so count only what a pulse carried.
                    if unit.pulses != pulses and ticks > swing_ticks - _LANDING_TICKS:
                        late_pulses += 1
                        given += level
                        meant += planned
                last_error += error - last_error >> 1
            pulses = unit.pulses
            errors[phase] = mean_error
            if ticks % _NETWORK_TICKS == 1:
                emg = unit.network.level() * _NETWORK_SHARE
            planned = 1024 + (emg * (PHASES - 1 - phase) >> 8) + shape[phase]
            level = (effort * (planned + feedback) >> 10) - TONE
            level = 1024 if level > 1024 else level if level > 0 else 0
            pitch = yield level

        if unit.event != HEEL_STRIKE:
            continue
        served = (pulses + 1) * 100 > ticks * unit.settings.frequency_hz
        for _ in range(_LATE_TICKS):
            if pitch is None:
                missed += 1
            pitch = yield level
        # A step from rest is unlike the others, but better than knowing nothing.
        usual = phase > _HALFWAY and not steps.irregular and (idle < _RESTED_TICKS or not learning.strides)
        idle = 0
        if usual and served and unit.running and missed <= _MISSED_TICKS:
            swing.ticks = swing_ticks
            swing.phases = phase + 1
            swing.rear_cdeg = rear
            swing.front_cdeg = front
            swing.forecast_cdeg = forecast_sum // (forecasts or 1)
            swing.error_cdeg = mean_error if unit.at_ankle else aim - unit.peak_cdeg + front
            swing.command = given // late_pulses if late_pulses else level
            swing.feedback = late_pulses and (swing.command + TONE << 10) // effort - meant // late_pulses
            if next(learner):
                yield level
                next(learner)
