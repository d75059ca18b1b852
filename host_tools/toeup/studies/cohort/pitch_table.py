"""From the walks' results to the rows of the table of toe pitch."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from toeup.measures import BAND_DEG
from toeup.studies.cohort.pitch_walks import AFTER, CHANGES, RELIEF
from toeup.studies.cohort.subject import BEFORE

MODES = ("trapezoid", "open", "paper", "adaptive")
HEADER = ("Measure, simulated", *MODES, "Target for adaptive")

_RECOVERY_STRIDES = 3
_HELPED = 0.02  # of strides scuffed
OUT_OF_REACH_DEG = -3  # nearer than this, the unit may say either


@dataclass
class Results:
    """What `track` gave for each group, `endure` for some, and the long walks' errors."""

    typical: list[dict[str, Any]] = field(default_factory=list)
    drawn: list[dict[str, Any]] = field(default_factory=list)
    recorded: list[dict[str, Any]] = field(default_factory=list)
    endurance: list[dict[str, Any]] = field(default_factory=list)
    long: list[list[float]] = field(default_factory=list)


def reaching(wearers: Iterable[dict[str, Any]]) -> list[dict[str, Any]]:
    return [wearer for wearer in wearers if wearer["reserve_deg"] >= 0]


def share_in_band(walks: Sequence[Sequence[float]]) -> float:
    """From the third stride on."""
    return float(np.mean([abs(error) <= BAND_DEG for errors in walks for error in errors[2:]]))


def strides_to_recover(errors_deg: Sequence[float]) -> int:
    """The number of the first of two strides running that are in the band; one stride might be luck."""
    good = [abs(error) <= BAND_DEG for error in errors_deg]
    return next((n for n in range(1, len(good)) if good[n - 1] and good[n]), len(good))


def _percent(walks: Sequence[Sequence[float]]) -> str:
    return f"{share_in_band(walks):.1%}" if walks else "-"


def _adaptive_row(name: str, value: str, target: str = "") -> list[str]:
    return [name, "", "", "", value, target]


def _tracking(results: Results) -> Iterable[list[str]]:
    drawn, recorded = reaching(results.drawn), reaching(results.recorded)
    for name, group, target in (
        (f"typical, {len(results.typical)} walks", results.typical, ">= 95%"),
        (f"the {len(drawn)} of {len(results.drawn)} drawn wearers who can reach it", drawn, ">= 90%"),
        (f"the {len(recorded)} of {len(results.recorded)} recorded wearers who can", recorded, ">= 90%"),
    ):
        if group:
            shares = (_percent([wearer["errors"][mode] for wearer in group]) for mode in MODES)
            yield [f"Peak within {BAND_DEG}°: {name}", *shares, target]
    literal = (
        _percent([wearer["literal"] for wearer in group if "literal" in wearer])
        for group in (results.typical, drawn, recorded)
    )
    yield ["Those three groups, with the paper's own weights", "", "", ", ".join(literal), "", ""]
    steady = _percent([wearer["steady"] for wearer in drawn])
    yield _adaptive_row(f"Peak within {BAND_DEG}°: those drawn wearers, with identical strides", steady)


def _changed(results: Results, event: str) -> list[list[float]]:
    return [w["changes"][event] for w in results.drawn + results.recorded if event in w["changes"]]


def _recovery(walks: Sequence[Sequence[float]], name: str, target: str = "") -> list[str]:
    if not walks:
        return _adaptive_row(name, "-", target)
    counts = np.array([strides_to_recover(errors[BEFORE : BEFORE + AFTER]) for errors in walks])
    soon, ever = np.sum(counts <= _RECOVERY_STRIDES), np.sum(counts < AFTER)
    value = f"median {np.median(counts):g}; of {len(walks)}, {soon} by stride 3 and {ever} by {AFTER - 1}"
    return _adaptive_row(name, value, target)


def _endurance(walks: list[dict[str, Any]], minutes: float) -> Iterable[list[str]]:
    def total(mode: str, measure: str) -> float:
        return sum(walk[mode][measure] for walk in walks)

    def charge_uc(mode: str) -> float:
        return total(mode, "charge_uc") / total(mode, "strides")

    name = f"Scuffs in {minutes:g} min: {len(walks)} wearers, {total('adaptive', 'strides')} strides"
    yield [name, *(str(total(mode, "scuffs")) for mode in MODES), "<= open / 10, and the fewest"]
    yield [
        "Scuffs of the median wearer",
        *(f"{np.median([w[m]['scuffs'] for w in walks]):g}" for m in MODES),
        "",
    ]
    helped = [w for w in walks if min(w[mode]["scuffs"] / w[mode]["strides"] for mode in MODES) <= _HELPED]
    yield [
        f"Scuffs of the {len(helped)} whom some mode keeps under {_HELPED:.0%}",
        *(str(sum(walk[mode]["scuffs"] for walk in helped)) for mode in MODES),
        "",
    ]
    yield ["Charge per stride, µC", *(f"{charge_uc(mode):.1f}" for mode in MODES), ""]
    yield [
        "Charge against each wearer's lowest trapezoid that scuffs as rarely",
        f"{charge_uc('matched'):.1f} µC, {total('matched', 'scuffs')} scuffs",
        "",
        "",
        f"{charge_uc('adaptive') / charge_uc('matched') - 1:+.1%}",
        "<= -25%",
    ]


def _long_walk(name: str, errors_deg: list[float]) -> list[str]:
    tenth = len(errors_deg) // 10
    early, late = errors_deg[tenth : 2 * tenth], errors_deg[-tenth:]
    value = " to ".join(f"{np.mean(part):+.2f}° ± {np.std(part):.2f}°" for part in (early, late))
    return _adaptive_row(
        f"{len(errors_deg)} strides, {name}: error, second tenth to last", value, "no growth"
    )


def _out_of_reach(results: Results) -> Iterable[list[str]]:
    everyone = results.drawn + results.recorded
    short = [wearer for wearer in everyone if wearer["reserve_deg"] < OUT_OF_REACH_DEG]
    for name, group, key, target in (
        ("Wearers given a pulse past tolerance", everyone, "past_tolerance", "none"),
        (f"Says out of reach, when over {-OUT_OF_REACH_DEG}° short at tolerance", short, "warned", "all"),
        ("Says so when within reach", reaching(everyone), "warned", "none"),
    ):
        yield _adaptive_row(name, f"{sum(wearer[key] for wearer in group)} of {len(group)}", target)
    yield _recovery(
        _changed(results, RELIEF), f"Strides to come down when, out of reach, {RELIEF}", "no wind-up"
    )


def rows(results: Results, minutes: float, long_names: Sequence[str]) -> list[list[str]]:
    unchanged = [wearer["errors"]["adaptive"] for wearer in reaching(results.drawn + results.recorded)]
    return [
        *_tracking(results),
        *(
            _recovery(_changed(results, e), f"Strides to recover: {e}", "<= 3")
            for e in CHANGES
            if e != RELIEF
        ),
        _recovery(unchanged, "The same count with no change, from scatter alone"),
        *(_endurance(results.endurance, minutes) if results.endurance else ()),
        *(_long_walk(name, errors) for name, errors in zip(long_names, results.long, strict=False)),
        *_out_of_reach(results),
    ]
