"""Which columns of a table hold which sensor's signals."""

import re
from dataclasses import dataclass, replace

from toeup.errors import ToeupError
from toeup.files.clocks import is_time, is_xsens
from toeup.files.names import DEG_PER_RAD, given_unit, plain, split_unit, split_words
from toeup.files.notes import listing, note
from toeup.files.options import SENSORS, ReadOptions
from toeup.files.table import Table, spread

QUANTITIES = {"acc": "acc|accel|acceleration|accelerometer|a", "gyr": "gyr|gyro|gyroscope|as|g"}
SIGNALS = tuple((quantity, axis) for quantity in QUANTITIES for axis in "xyz")
_OUR_UNITS = {"acc": "m_s2", "gyr": "dps"}
_SIDES = {"left": "left", "l": "left", "right": "right", "r": "right"}
_PLACES = {"shank": "shank|shin|tibia|lower_?leg|ankle|calf", "foot": "foot|feet|toe|shoe|instep"}
# Words that make a column some other signal, or some other limb's.
_OTHER = re.compile(
    r"(?<![a-z])(free|linear|lin|user|ref|gravity|bias|offset|inc|delta|angular|angle|euler|mag[a-z]*|uncal"
    r"|thigh|knee|hip|lumbar|sacrum|pelvis|waist|trunk|chest|sternum|head|arm|wrist|hand)(?![a-z])"
)

Part = tuple[str, str]  # a sensor and a quantity


@dataclass(frozen=True)
class Channel:
    sensor: str | None
    side: str | None
    quantity: str
    axis: str
    unit: float | None  # in m/s2 or deg/s; None if nothing states it
    column: int = -1
    rank: int = 0  # 2 if mapped by the user, 1 if it bears our own name, less than 0 for each unknown word


def our_name(sensor: str, quantity: str, axis: str) -> str:
    return f"{sensor}_{quantity}_{axis}_{_OUR_UNITS[quantity]}"


def sensor_in(text: str) -> str | None:
    """The one sensor that this text names."""
    text = re.sub(r"foot_?drop|drop_?foot|toe_?up", "", split_words(text))
    found = [sensor for sensor, words in _PLACES.items() if re.search(rf"({words})(?![a-z])", text)]
    return found[0] if len(found) == 1 else None


def _side_in(text: str) -> str | None:
    return next((_SIDES[word] for word in split_words(text).split("_") if word in _SIDES), None)


def parse_channel(name: str) -> Channel | None:
    """A name needs an axis, and a word or a unit that tells the quantity."""
    found = []
    for quantity, known in QUANTITIES.items():
        stem, unit = split_unit(split_words(name), quantity)
        stem = re.sub(r"(angular|rotation)_(velocity|rate|speed)", "gyr", stem)
        words = re.sub(rf"(?<![^_])({known})([xyz])(?![^_])", r"\1_\2", stem).split("_")
        axes, named = [word for word in words if word in set("xyz")], set(words) & set(known.split("|"))
        unknown = set(words) - {*axes, *named, *SENSORS, *_SIDES, "sensor", "imu", "axis"}
        named = {word for word in named if len(word) > 2 or not unknown and re.search(f"{word}_?[xyz]", stem)}
        # Degrees alone could be an angle's.
        if (
            len(axes) == 1
            and (named or unit and not plain(name).endswith(("deg", "rad")))
            and not _OTHER.search(stem)
        ):
            sensor = sensor_in(stem)
            ours = sensor is not None and plain(name) == our_name(sensor, quantity, axes[0])
            rank = ours - len(unknown) - 10 * (not named)
            found.append(Channel(sensor, _side_in(stem), quantity, axes[0], unit, rank=rank))
    return max(found, key=lambda channel: channel.rank, default=None)


def _named(table: Table) -> list[Channel]:
    channels = []
    over = spread(table.above[-1] if table.above else [], len(table.header))
    for column, above in enumerate(over):
        label = table.label(column)
        # A bare axis may have its quantity above it, or in the file's name.
        hints = (above, *re.findall("accel|gyro", table.path.stem.lower())) * (
            plain(label)[:2] in ("x", "y", "z", "x_", "y_", "z_")
        )
        if channel := next(
            filter(None, (parse_channel(f"{hint} {label}".strip()) for hint in ("", *hints))), None
        ):
            channels.append(replace(channel, column=column))
    sure = {channel.quantity for channel in channels if channel.rank >= 0}
    return _placed(table, [c for c in channels if c.rank >= 0 or c.quantity not in sure])


def _placed(table: Table, channels: list[Channel]) -> list[Channel]:
    """Where the signals repeat, the rows above the names say whose each set is."""
    runs: list[list[Channel]] = []
    for channel in channels:
        if not runs or any(replace(other, column=channel.column) == channel for other in runs[-1]):
            runs.append([])
        runs[-1].append(channel)
    if len(runs) < 2:
        return channels

    def text_over(group: list[Channel]) -> str:
        start = max(
            (c.column + 1 for c in channels if c.column < group[0].column), default=min(group[0].column, 1)
        )
        return " ".join(cell for row in table.above[-3:] for cell in row[start : group[-1].column + 1])

    placed = []
    for run in runs:
        for channel in run:
            three = [other for other in run if other.quantity == channel.quantity]
            texts = [text_over(group) for group in ([channel], three, run)]
            text = next((text for text in texts if sensor_in(text) or _side_in(text)), texts[-1])
            if sensor_in(text) or not _OTHER.search(text.lower()):
                sensor, side = channel.sensor or sensor_in(text), channel.side or _side_in(text)
                placed.append(replace(channel, sensor=sensor, side=side))
    return placed


def _mapped(table: Table, options: ReadOptions, joining: bool) -> list[Channel]:
    channels: list[Channel] = []
    for ours, theirs in options.columns.items():
        if is_time(ours):
            continue
        pairs = [(ours, theirs)]
        if parse_channel(f"{ours}_x") and theirs.count(",") == 2:
            pairs = [(f"{ours}_{axis}", name) for axis, name in zip("xyz", theirs.split(","), strict=True)]
        for key, name in pairs:
            channel = parse_channel(key)
            if channel is None or channel.rank < 0:
                raise ToeupError(
                    f"--column {ours} is not understood; write time=NAME, shank_acc_x=NAME or foot_gyr=X,Y,Z"
                )
            if joining and table.find(name.strip()) is None:
                continue  # it is another file's
            column = table.require(name.strip())
            if any(other.column == column for other in channels):
                raise ToeupError(f"--column gives {name} to two signals; name each column once")
            unit = channel.unit or split_unit(table.label(column), channel.quantity)[1]
            channels.append(replace(channel, side=None, unit=unit, column=column, rank=2))
    return channels


def _one_side(table: Table, channels: list[Channel], side: str | None) -> list[Channel]:
    sides = sorted({channel.side for channel in channels if channel.side})
    if any(channel.rank > 0 for channel in channels) and not side:
        return [channel for channel in channels if not channel.side]
    if side is None and len(sides) > 1:
        raise ToeupError(f"{table.path} holds both legs; add --side left or --side right")
    if side and sides and side not in sides:
        raise ToeupError(f"{table.path} holds the {sides[0]} leg only; leave out --side {side}")
    return [channel for channel in channels if channel.side in (None, side or channel.side)]


def _is_gaitmap(table: Table) -> bool:
    return ("sensor", "axis") in zip(
        map(plain, (table.above or [[]])[-1]), map(plain, table.header), strict=False
    )


def _guess_sensor(table: Table, first_column: int) -> str:
    above = " ".join(cell for row in table.above[-3:] for cell in row[max(first_column, 1) :])
    for sensor, reason in (
        (sensor_in(table.path.stem), "its name says"),
        (sensor_in(above), "its header says"),
        (_is_gaitmap(table) and "foot", "gaitmap's sensors are"),
        (
            re.search("accel|gyro", table.path.stem.lower()) and sensor_in(table.path.parent.name),
            "its folder says",
        ),
    ):
        if sensor:
            note(f"{table.path} was taken as the {sensor} sensor, as {reason} (--sensor overrides)")
            return sensor
    raise ToeupError(f"{table.path} does not say where its sensor was worn; add --sensor shank or foot")


def _three(table: Table, part: Part, channels: list[Channel], options: ReadOptions) -> list[Channel]:
    sensor, quantity = part
    given = given_unit(options.acc_unit if quantity == "acc" else options.gyro_unit, quantity)
    fixed = (
        (DEG_PER_RAD if quantity == "gyr" else 1) if is_xsens(table) else 1 if _is_gaitmap(table) else None
    )
    three = []
    for axis in "xyz":
        found = [channel for channel in channels if (channel.quantity, channel.axis) == (quantity, axis)]
        if not found:
            raise ToeupError(
                f"{table.path} has no column {our_name(*part, axis)}, only {listing(table.header)}; "
                f"name it with --column {sensor}_{quantity}_{axis}=NAME, or add the file that has it"
            )
        best = max(found, key=lambda channel: channel.rank)
        table.only([c.column for c in found if c.rank == best.rank], our_name(*part, axis))
        three.append(replace(best, unit=given or best.unit or fixed))
    return three


def find_parts(table: Table, options: ReadOptions, joining: bool) -> dict[Part, list[Channel]]:
    """The three channels of each. A file that is joined with others may hold half a sensor."""
    mapped = _mapped(table, options, joining)
    unmapped = [c for c in _named(table) if all(c.column != other.column for other in mapped)]
    channels = _one_side(table, mapped + unmapped, options.side)
    if not channels:
        raise ToeupError(
            f"{table.path} has no IMU columns such as shank_gyr_x_dps, only {listing(table.header)}; "
            "name them with --column shank_acc=X,Y,Z --column shank_gyr=X,Y,Z (or foot_...)"
        )
    groups = {sensor: [c for c in channels if c.sensor == sensor] for sensor in SENSORS}
    # A few columns that merely resemble a sensor's are other columns, and must not count.
    groups = {
        sensor: group for sensor, group in groups.items() if len(group) >= 6 or any(c.rank > 0 for c in group)
    } or {sensor: group for sensor, group in groups.items() if group}
    if not groups:
        if len(options.sensors) > 1:
            raise ToeupError(f"{table.path} holds one sensor; give --sensor once, or add the other's file")
        groups = {
            options.sensors[0] if options.sensors else _guess_sensor(table, channels[0].column): channels
        }
    for sensor in set(options.sensors) - groups.keys():
        raise ToeupError(
            f"{table.path}'s columns are named for the {min(groups)}, not the {sensor}; correct --sensor"
        )
    return {
        (sensor, quantity): _three(table, (sensor, quantity), groups[sensor], options)
        for sensor in options.sensors or groups
        for quantity in QUANTITIES
        if not joining or any(channel.quantity == quantity for channel in groups[sensor])
    }
