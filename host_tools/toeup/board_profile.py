"""Board profiles: the shipped ones, and the check that a user's own must pass."""

import json
from collections.abc import Iterator
from typing import Any, NamedTuple

from fes.store.parameters import HIGH
from fes.store.settings import find
from toeup.bundled import BOARDS
from toeup.errors import ToeupError

# From ESP-IDF's GPIO tables, except the pins active at boot, which are second-hand.
CHIPS: dict[str, dict[str, Any]] = {
    "esp32": {
        "gpio": {*range(20), 21, 22, 23, 25, 26, 27, *range(32, 40)},
        "reserved": {
            "strapping": {0, 2, 5, 12, 15},
            "flash or PSRAM": {*range(6, 12), 16, 17},
            "serial console": {1, 3},
            "active at boot": {0, 1, 3, 5, 14, 15},
        },
        "input_only": set(range(34, 40)),
        "adc1": set(range(32, 40)),
        "wakes": {0, 2, 4, 12, 13, 14, 15, 25, 26, 27, *range(32, 40)},
    },
    "esp32s3": {
        "gpio": {*range(22), *range(26, 49)},
        "reserved": {
            "strapping": {0, 3, 45, 46},
            "flash or PSRAM": set(range(26, 38)),
            "USB": {19, 20},
            "serial console": {43, 44},
            "active at boot": {18, 19, 20},
        },
        "input_only": set(),
        "adc1": set(range(1, 11)),
        "wakes": set(range(22)),
    },
}
DESIGNED_FORMAT = 2  # adds the wirings "pcb" and "foot" to version 1, which the hand-wired ones keep
_ANALOG = {"sense_current", "sense_reverse", "sense_voltage", "sense_rail", "battery"}
_UNIT = {"sda", "scl", "battery", "button", "led"}
_STAGE = _UNIT | {"sense_current", "sense_voltage", "keepalive", "boost", "current_set", "clear", "buzzer"}
_MONITOR = {"sense_reverse", "sense_rail", "limit_high", "limit_low", "boost_clock", "connect", "dummy"}
_FOOT_BUS = {"foot_sda", "foot_scl"}  # both or neither
_ADC_TOP_MV = 2450  # where the ESP32's ADC stops being linear
_HIGHEST_MA = find("current_ma")[HIGH]
# Whole numbers, since the firmware divides by them on every tick.
_UNIT_SCALES = {"battery_divider": range(2, 11)}
_STAGE_SCALES = {
    "current_full_scale_ma": range(_HIGHEST_MA, 201),
    "sense_mv_per_ma": range(1, _ADC_TOP_MV // _HIGHEST_MA + 1),
    "sense_mv_per_v": range(1, 31),  # an open lead's 80 V must be within the ADC's range
} | _UNIT_SCALES
_MONITOR_SCALES = {
    "sense_mv_per_ma": range(1, 25),  # either side of half the supply
    "rail_divider": range(36, 101),
    "buzzer_hz": range(500, 8001),
}


class _Wiring(NamedTuple):
    format: int
    signals: set[str]
    scales: dict[str, range]


_WIRINGS = {
    "enable": _Wiring(1, _STAGE | {"bridge"}, _STAGE_SCALES),
    "direct": _Wiring(1, _STAGE | {"bridge_a", "bridge_b"}, _STAGE_SCALES),
    "pcb": _Wiring(DESIGNED_FORMAT, _STAGE | _MONITOR | {"bridge"}, _STAGE_SCALES | _MONITOR_SCALES),
    "foot": _Wiring(DESIGNED_FORMAT, _UNIT, _UNIT_SCALES),
}


def shipped(chip: str, wiring: str) -> dict[str, Any]:
    if _WIRINGS[wiring].format == DESIGNED_FORMAT:
        return json.loads((BOARDS / "units" / f"{wiring}.json").read_bytes())  # each has one chip
    name = chip if wiring == "enable" else f"{chip}-{wiring}"
    return json.loads((BOARDS / f"{name}.json").read_bytes())


def check(profile: Any, source: object) -> dict[str, Any]:
    if found := list(problems(profile)):
        raise ToeupError(f"{source} is not a usable board profile ({'; '.join(found[:4])}); correct it")
    return profile


def check_role(profile: dict[str, Any], role: str) -> None:
    if (profile["wiring"], role) == ("foot", "shank"):
        raise ToeupError("the foot wiring has no output stage; give --role foot, or another --wiring")


def problems(profile: Any) -> Iterator[str]:
    if not isinstance(profile, dict) or not isinstance(profile.get("pins"), dict):
        yield "pins: missing"
        return
    wiring = _WIRINGS.get(str(profile.get("wiring")), _WIRINGS["enable"])
    words: dict[str, list[Any]] = {"format": [wiring.format], "chip": list(CHIPS), "wiring": list(_WIRINGS)}
    yield from (f"{key[:40]}: unknown" for key in sorted(profile.keys() - {"pins", *words, *wiring.scales}))
    for key, allowed in wiring.scales.items():
        if type(profile.get(key)) is not int or profile[key] not in allowed:
            yield f"{key}: must be a whole number from {allowed[0]} to {allowed[-1]}"
    wrong = [key for key, choices in words.items() if profile.get(key) not in choices]
    yield from (f"{key}: must be {' or '.join(map(str, words[key]))}" for key in wrong)
    if not wrong:
        yield from _pin_problems(profile["pins"], CHIPS[profile["chip"]], wiring.signals)


def _pin_problems(pins: dict[str, Any], chip: dict[str, Any], needed: set[str]) -> Iterator[str]:
    signals = needed | (_FOOT_BUS if _FOOT_BUS & pins.keys() else set())
    yield from (f"{signal}: missing" for signal in sorted(signals - pins.keys()))
    for signal, pin in pins.items():
        if signal not in signals:
            yield f"{signal[:40]}: unknown"
        elif type(pin) is not int or pin not in chip["gpio"]:
            yield f"{signal}: no such pin"
        else:
            checks = {reason: pin in taken for reason, taken in chip["reserved"].items()} | {
                "shared": list(pins.values()).count(pin) > 1,
                # Input-only pins have no pull-up either, which rules out the button.
                "input only": signal not in _ANALOG and pin in chip["input_only"],
                # ADC2 cannot be read while the radio is on.
                "not on ADC1": signal in _ANALOG and pin not in chip["adc1"],
                "cannot wake": signal == "button" and pin not in chip["wakes"],
            }
            if signal in _FOOT_BUS:
                del checks["active at boot"]  # a sensor ignores stray edges
            if (signal, pin) == ("button", 0) and needed == _UNIT:
                continue  # a ready-made board's BOOT button, on a unit that has no pulse to stop
            yield from (f"{signal}: {reason}" for reason, failed in checks.items() if failed)
