"""Column names and units, however they are spelled."""

import math
import re
import unicodedata
from functools import lru_cache

from toeup.errors import ToeupError

GRAVITY_M_S2 = 9.80665
DEG_PER_RAD = math.degrees(1)

# For each quantity, every spelling of a unit (as `plain` leaves it) and its size in s, m/s2 or deg/s.
_SPELLINGS = {
    "time": {
        "s sec secs second seconds": 1.0,
        "ms msec millis millisecond milliseconds": 1e-3,
        "us usec micros microseconds": 1e-6,
        "ns nanoseconds": 1e-9,
    },
    "acc": {"m_s2 m_s_2 m_sec2 ms2 ms_2 mps2 m_s_s mss": 1.0, "g": GRAVITY_M_S2, "mg": GRAVITY_M_S2 / 1000},
    "gyr": {
        "dps deg_s degs deg_sec degrees_s deg_per_s deg": 1.0,
        "rad_s rads rad_sec radps rad_per_s rad": DEG_PER_RAD,
        "mdps": 1e-3,
    },
}
UNITS = {
    quantity: {word: size for words, size in sizes.items() for word in words.split()}
    for quantity, sizes in _SPELLINGS.items()
}
UNIT_OPTIONS = {
    "time": "--time-unit s or ms",
    "acc": "--acc-unit m/s2 or g",
    "gyr": "--gyro-unit deg/s or rad/s",
}


@lru_cache(maxsize=4096)
def plain(name: str) -> str:
    """'Gyr X (°/s)' becomes 'gyr_x_deg_s'."""
    text = unicodedata.normalize("NFKC", name.replace("º", "°")).replace("°", "deg").replace("μ", "u")
    return "_".join(re.findall(r"[^\W_]+", text.casefold()))


def split_words(name: str) -> str:
    """As `plain`, but 'AccX (mG)' becomes 'acc_x_mg'."""
    return plain(re.sub(r"^[^(\[]*", lambda part: re.sub(r"(?<=[a-z])(?=[A-Z])", "_", part[0]), name))


def split_unit(name: str, quantity: str) -> tuple[str, float | None]:
    """A name without the unit at its end, and that unit's size if it has one."""
    words = plain(name).split("_")
    for start in range(1, len(words)):
        if size := UNITS[quantity].get("_".join(words[start:])):
            return "_".join(words[:start]), size
    return "_".join(words), None


def given_unit(text: str | None, quantity: str) -> float | None:
    """The size of a unit named on the command line."""
    if text is not None and plain(text) not in UNITS[quantity]:
        raise ToeupError(f"the unit {text} is unknown; use {UNIT_OPTIONS[quantity]}")
    return None if text is None else UNITS[quantity][plain(text)]
