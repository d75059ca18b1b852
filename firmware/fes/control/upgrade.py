"""Turns version 1 of what `adaptive` learned into version 2. Its numbers are the formats'."""

PAGED = True

_NETWORK = 400  # its usual output in a swing
_TONE = 200


def upgrade(stored: dict) -> dict:
    """The memory that gives the same commands; {} if `stored` cannot be read."""
    try:
        strides, level, landing_cdeg, bias_cdeg, _, span_cdeg, _, feedback, *shape = map(
            int, stored["values"]
        )
        fitting = stored["fitting"] + [0]  # it aimed at toe pitch
    except (KeyError, TypeError, ValueError):
        return {}
    if len(shape) != 8:
        return {}
    # Version 1 added these up, and leant on its feedback from the sixth phase on.
    commands = [
        _NETWORK * 3 // 8 + level + part + feedback * (phase >= 5) for phase, part in enumerate(shape)
    ]
    efforts = [max(0, min(command, 1024)) + _TONE for command in commands]
    planned = [1024 + _NETWORK * 30 * (7 - phase) // 256 for phase in range(8)]
    effort = (efforts[5] + efforts[6]) * 1024 // (planned[5] + planned[6])
    shape = [each * 1024 // effort - plan for each, plan in zip(efforts[:7], planned)] + [0]
    values = [strides, effort, landing_cdeg, bias_cdeg, span_cdeg] + shape
    return {"version": 2, "fitting": fitting, "values": values}
