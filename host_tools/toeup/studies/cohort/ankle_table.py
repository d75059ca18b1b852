"""From the walks of `aim ankle` to the rows of its table, and of the table of the law's parts."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from toeup.measures import BAND_DEG
from toeup.studies.cohort.parts import PARTS
from toeup.studies.cohort.pitch_table import OUT_OF_REACH_DEG, reaching, share_in_band

HEADER = ("Measure, simulated", "trapezoid, fitted", "aim pitch", "aim ankle", "Target for aim ankle")
PARTS_HEADER = (
    "Taken out",
    "Landing",
    "Mid-swing",
    "First 3 strides: landing, mid-swing",
    "First 3 at a new speed: landing, mid-swing",
    "No foot unit: mid-swing",
    "Steep muscle: landing",
    "Foot unit turned round: no scuff",
    "Aim pitch: peak",
)

_SAG_DEG = 4
_FIRST_BAND_DEG = 3
_COLUMNS = ("trapezoid", "pitch", "adaptive")
_SPEEDS = ("halves", "doubles")

Wearers = Sequence[dict[str, Any]]


def _pooled(wearers: Wearers, walks: Iterable[str], measure: str, strides: slice) -> np.ndarray:
    return np.array([v for walk in walks for w in wearers if walk in w for v in w[walk][measure][strides]])


def _share(good: np.ndarray) -> str:
    return f"{good.mean():.1%}" if len(good) else "-"


def _landed(wearers: Wearers, *walks: str, strides: slice = slice(2, None)) -> str:
    return _share(np.abs(_pooled(wearers, walks, "landing", strides)) <= BAND_DEG)


def _cleared(wearers: Wearers, *walks: str, strides: slice = slice(2, None)) -> str:
    return _share(_pooled(wearers, walks, "mid_swing", strides) >= -_SAG_DEG)


def _ankle_row(name: str, value: str, target: str = "") -> list[str]:
    return [name, "", "", value, target]


def _tracking(groups: Mapping[str, Wearers]) -> Iterator[list[str]]:
    for name, everyone in groups.items():
        if wearers := reaching(everyone):
            who = f"the {len(wearers)} of {len(everyone)} {name} wearers who can reach it"
            landed = (_landed(wearers, walk) if walk != "pitch" else "" for walk in _COLUMNS)
            yield [f"Landing within {BAND_DEG}°: {who}", *landed, ">= 90%"]
            cleared = (_cleared(wearers, walk) for walk in _COLUMNS)
            yield [f"Mid-swing at most {_SAG_DEG}° low: the same", *cleared, ">= 95%"]


def _endurance(walks: Wearers, minutes: float) -> Iterator[list[str]]:
    def total(mode: str, measure: str) -> float:
        return sum(walk[mode][measure] for walk in walks)

    if not walks:
        return
    name = f"Scuffs in {minutes:g} min: {len(walks)} who can reach it, {total('adaptive', 'strides')} strides"
    yield [name, str(total("trapezoid", "scuffs")), "", str(total("adaptive", "scuffs")), "<= half"]
    fitted, ours = (total(mode, "charge_uc") / total(mode, "strides") for mode in ("trapezoid", "adaptive"))
    yield ["Charge per stride, µC", f"{fitted:.1f}", "", f"{ours:.1f}, {ours / fitted - 1:+.1%}", "<= -25%"]


def _changes(wearers: Wearers) -> Iterator[list[str]]:
    for walk in _SPEEDS:
        third = np.abs(_pooled(wearers, [walk], "landing", slice(2, 3))) <= BAND_DEG
        scuffs = _pooled(wearers, [walk], "scuffed", slice(3))
        value = f"{third.sum():g} of {len(third)}; {scuffs.sum():g} in {len(scuffs)} strides"
        yield _ankle_row(
            f"Speed {walk}: within {BAND_DEG}° at stride 3; scuffs until then", value, "all; none"
        )
    for walk in ("ramp up", "ramp down", "stairs up", "stairs down"):
        shares = (measure(wearers, walk, strides=slice(None)) for measure in (_landed, _cleared))
        yield _ankle_row(f"{walk.capitalize()}, every stride: landing, mid-swing", ", ".join(shares))


def _first_strides(wearers: Wearers) -> Iterator[list[str]]:
    for name, walk, stride, target in (
        ("First stride, with learning stored", "stored", 0, "all"),
        ("First stride, with nothing learned", "adaptive", 0, ""),
        ("Second stride, with nothing learned", "adaptive", 1, ""),
    ):
        errors_deg = _pooled(wearers, [walk], "landing", slice(stride, stride + 1))
        near = np.sum(np.abs(errors_deg) <= _FIRST_BAND_DEG)
        value = f"{near} of {len(errors_deg)}; {errors_deg.mean():+.1f}°" if len(errors_deg) else "-"
        yield _ankle_row(f"{name}: within {_FIRST_BAND_DEG}°; mean", value, target)


def rows(groups: Mapping[str, Wearers], endurance: Wearers, minutes: float) -> list[list[str]]:
    everyone = [wearer for group in groups.values() for wearer in group]
    short = [wearer for wearer in everyone if wearer["reserve_deg"] < OUT_OF_REACH_DEG]
    told = (
        (f"Says out of reach, when over {-OUT_OF_REACH_DEG}° short at tolerance", short, "all"),
        ("Says so when within reach", reaching(everyone), "none"),
    )
    return [
        *_tracking(groups),
        *_endurance(endurance, minutes),
        *_changes(everyone),
        *_first_strides(reaching(everyone)),
        *(_ankle_row(name, f"{sum(w['warned'] for w in who)} of {len(who)}", aim) for name, who, aim in told),
    ]


def parts_rows(results: Wearers) -> Iterator[list[str]]:
    first = slice(3)
    for part in PARTS:
        wearers = [result[part] for result in results]
        peaks = [wearer["pitch"] for wearer in wearers if "pitch" in wearer]
        yield [
            part,
            _landed(wearers, "level"),
            _cleared(wearers, "level"),
            f"{_landed(wearers, 'level', strides=first)}, {_cleared(wearers, 'level', strides=first)}",
            f"{_landed(wearers, *_SPEEDS, strides=first)}, {_cleared(wearers, *_SPEEDS, strides=first)}",
            _cleared(wearers, "blind"),
            _landed(wearers, "steep"),
            _share(_pooled(wearers, ["misled"], "scuffed", first) == 0),
            f"{share_in_band(peaks):.1%}" if peaks else "-",
        ]
