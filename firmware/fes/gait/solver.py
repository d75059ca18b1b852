"""Finds a sensor's axes, bias and usual swing from a calibration's blocks."""

from math import atan2, cos, sin

PAGED = True

_LEAST_SWEEP = 800  # 5 deg, in 1/16 deg/s times blocks
_EVEN_PCT = 20  # a weaker sense is none; the recorded walks have 38 or more
_PEDALLING_PCT = 225  # the recorded walks reach 203


def solve(walk: list, rest: "list | None", foot: bool, block_ticks: int) -> "list | None":
    """The parts of a Mounting, or None if this was no walk. `walk` has six columns of blocks."""
    flat = _flat(walk) if foot else []
    mean = _mean(walk, min(flat), max(flat) + 1) if flat else _mean(walk, 0, len(walk[0]))
    if not flat:
        # A part of a stride would pass for bias, so take the means again over whole ones.
        rates = _along(walk[3:], _swing_axis(walk[3:], _unit(mean[:3]), mean[3:]), mean[3:])
        ends = [
            end for _, _, end in _swings(rates if sum([x**3 for x in rates]) > 0 else [-x for x in rates])
        ]
        if len(ends) > 2:
            mean = _mean(walk, ends[0], ends[-1])
    stance = [sorted([column[i] for i in flat])[len(flat) // 2] for column in walk] if flat else mean
    up = _unit(stance[:3])
    # Only a foot rests as it stands: the wearer may have been seated, with the shank at any slant.
    if rest and flat and _dot(up, _unit(rest[:3])) > 0.98:
        up = _unit(rest[:3])
    right = _swing_axis(walk[3:], up, stance[3:])
    # Even a flat foot rolls forward a little, so about the swing's axis the mean is the better.
    rolling = _dot(stance[3:], right) - _dot(mean[3:], right)
    bias = rest[3:] if rest else [round(stance[3 + i] - rolling * right[i]) for i in range(3)]
    rates = _along(walk[3:], right, bias)
    sense = _foot_sense(rates, flat) if flat else _shank_sense(rates, _along(walk[:3], up, mean))
    if sense < 0:
        right, rates = [-x for x in right], [-x for x in rates]
    swing = _usual_swing(_swings(rates), block_ticks)
    if not (swing and sense):
        return None
    forward = _cross(up, right)
    standing_cdeg = round(5729.6 * atan2(_dot(rest, forward), _dot(rest, up))) if rest and not foot else None
    return [[round(4096 * x) for x in axis] for axis in (right, forward, up)] + [bias, swing, standing_cdeg]


def _mean(walk: list, first: int, last: int) -> list:
    """A leg returns to where it was, so over whole strides the means are gravity and the bias."""
    return [sum(column[first:last]) / (last - first) for column in walk]


def _dot(a: "list | tuple", b: list) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


def _unit(a: list) -> list:
    length = _dot(a, a) ** 0.5 or 1
    return [x / length for x in a]


def _cross(a: list, b: list) -> list:
    return [a[i - 2] * b[i - 1] - a[i - 1] * b[i - 2] for i in range(3)]


def _along(columns: list, axis: list, zero: list) -> list:
    return [round(_dot(block, axis) - _dot(zero, axis)) for block in zip(*columns)]


def _flat(walk: list) -> list:
    """The blocks in which a foot lies flat: those whose readings change least."""
    count = len(walk[0])
    change = [sum([abs(column[i] - column[i - 1]) for column in walk]) for i in range(count)]
    return sorted(range(count - 1), key=lambda i: change[i] + change[i + 1])[: count // 8]


def _swing_axis(rates: list, up: list, bias: list) -> list:
    """The level axis about which the sensor turns most."""
    first = _unit(_cross(up, [1, 0, 0] if abs(up[0]) < 0.7 else [0, 1, 0]))
    second = _cross(up, first)
    spread = mixed = 0.0
    for x, y in zip(_along(rates, first, bias), _along(rates, second, bias)):
        spread += x * x - y * y
        mixed += 2 * x * y
    angle = atan2(mixed, spread) / 2
    return [a * cos(angle) + b * sin(angle) for a, b in zip(first, second)]


def _shank_sense(rates: list, lifts: list) -> float:
    """Positive if forward swing is: a shank swings faster than it rolls over the foot, and weighs less.

    Zero if this was no walk. A leg swung from a chair is alike both ways. A pedalling one is about as fast
    both ways, yet its weight keeps closer time with its rate than a walker's.
    """
    skew = cubes = falling = rate_squares = lift_squares = 1e-9
    for rate, lift in zip(rates, lifts):
        square = float(rate * rate)
        skew += square * rate
        cubes += square * abs(rate)
        falling += rate * lift
        rate_squares += square
        lift_squares += lift * lift
    skew *= 100 / cubes
    falling *= 100 / (rate_squares * lift_squares) ** 0.5
    sense = skew - 2 * falling
    return 0 if abs(sense) < _EVEN_PCT or abs(skew + 3 * falling) > _PEDALLING_PCT else sense


def _foot_sense(rates: list, flat: list) -> int:
    """Positive if toe-up is: the first thing that a flat foot does is to raise its heel."""
    brisk = max(rates + [-min(rates)]) / 4
    starts = set()
    for i in flat:
        while i < len(rates) - 1 and abs(rates[i]) < brisk:
            i += 1
        starts.add(i)
    return -sum([sum(rates[i : i + 2]) for i in starts])


def _swings(rates: list) -> list:
    """The sweep, the length and the end of each."""
    swings = []
    sweep = blocks = 0
    for i, rate in enumerate(rates):
        if rate > 0:
            sweep += rate
            blocks += 1
            continue
        if sweep > _LEAST_SWEEP:
            swings.append((sweep, blocks, i))
        sweep = blocks = 0
    # The lesser lobes are wobbles of the stance.
    return [swing for swing in swings if 3 * swing[0] > max(swings)[0]]


def _usual_swing(swings: list, block_ticks: int) -> "list | None":
    """Sweep, ticks and stride ticks of the longer swings: a walk starts with short steps."""
    if len(swings) < 3:
        return None
    sweep, blocks, _ = sorted(swings)[len(swings) * 7 // 8]
    strides = sorted([b[2] - a[2] for a, b in zip(swings, swings[1:])])
    return [sweep * block_ticks // 16, blocks * block_ticks, strides[len(strides) // 2] * block_ticks]
