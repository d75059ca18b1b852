"""The published loop: modes `open` and `paper`. docs/control.md lists each choice we made."""

from fes.compat import const
from fes.gait.events import HEEL_STRIKE, MID_SWING
from fes.gait.paper import PaperDetector

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

    from fes.control.inputs import Inputs

_FULL = const(1024)
_MEMORY_TICKS = const(100)
_FIRST_RISE_TICKS = const(50)  # mid-swing to contact in the paper's patient
_LATE_TICKS = const(16)  # the detector's delay at heel strike, on real walks
_LEAST_RANGE = const(128)  # a flatter envelope is noise, and is not stretched to full scale
_MOST_ERROR_CDEG = const(4000)  # keeps every product within 31 bits at the largest gains


def follow(unit: "Inputs", closed: bool) -> "Generator[int, int | None, None]":
    """The network's envelope, blended from mid-swing to heel strike with PID-type learning if `closed`.

    Is sent the toe pitch on each tick, or None; yields the command from 0 to 1024, and sets `unit.event`.
    """
    settings = unit.settings
    detector = PaperDetector()
    memory = bytearray(_MEMORY_TICKS)  # the last stride's blended command, in steps of 4
    ticks = _MEMORY_TICKS  # since mid-swing
    rise_ticks = _FIRST_RISE_TICKS
    span = lowest = _FULL
    floor = highest = level = integral = last_error = 0
    tracking = recording = remembered = False
    while True:
        pitch = yield level
        unit.event = event = detector.update(unit.rate_dps16)
        emg = unit.network.level()
        if emg < lowest:
            lowest = emg
        if emg > highest:
            highest = emg
        if not unit.running:
            recording = False
        if event == MID_SWING:
            # A stride's extremes are known only after it, so they scale the next one.
            if highest - lowest >= _LEAST_RANGE:
                floor = lowest
                span = highest - lowest
            lowest = highest = emg
            ticks = integral = 0
            tracking = closed
            remembered = recording
            recording = True
        elif event == HEEL_STRIKE and tracking:
            tracking = False
            rise_ticks = max(1, ticks - _LATE_TICKS)

        level = max(0, min(_FULL, (emg - floor) * _FULL // span))
        if ticks < _MEMORY_TICKS:
            if tracking and pitch is not None:
                # The trajectory is a parabola from level at mid-swing to its crest at heel strike.
                left = max(0, rise_ticks - ticks)
                crest = unit.aim_cdeg
                error = crest - crest * left * left // (rise_ticks * rise_ticks) - pitch
                error = max(-_MOST_ERROR_CDEG, min(_MOST_ERROR_CDEG, error))
                change = error - last_error if ticks else 0
                last_error = error
                integral += error
                # Gains are held in thousandths (kd in ten-thousandths), and a tick is 0.01 s.
                pid = settings.kp * error + settings.ki * (integral // 100) + settings.kd * change * 10
                feedback = pid // 1000 * _FULL // 100 + (memory[ticks] * 4 if remembered else 0)
                level = max(0, min(_FULL, level + (feedback - level) * settings.alpha // 100))
            memory[ticks] = min(255, level + 2 >> 2)
            ticks += 1
