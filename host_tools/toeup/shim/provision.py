"""What flashing, fitting and calibrating leave on a unit, for a run that starts after them."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from fes.errors import Damaged, Refused
from fes.gait.calibration import Calibrator
from fes.settings import Settings
from fes.store.parameters import NAME, TABLE
from toeup.board_profile import shipped
from toeup.body import to_sample

PAPER_FITTING = {"current_ma": "30", "frequency_hz": "20", "threshold_us": "80", "tolerance_us": "200"}
_SITES = ("shank", "foot")

Sample = Sequence[float] | None


def fitting(settings: Mapping[str, object]) -> Settings:
    """The paper's fitting with `settings` laid over it, in whatever order they come."""
    names = [row[NAME] for row in TABLE]
    for name in settings:
        if name not in names:
            raise Refused(f"{name[:40]!r} is not a parameter; use one of {', '.join(names)}")
    texts = {name: str(value) for name, value in settings.items()}
    try:
        return Settings.from_dict(PAPER_FITTING | texts)
    except Damaged as error:
        raise Refused(str(error)) from None


def profile(wiring: str, role: str = "shank") -> dict[str, Any]:
    """The circuit board's partner is the ready-made foot unit."""
    if wiring == "pcb":
        return shipped("esp32s3", "foot" if role == "foot" else wiring)
    return shipped("esp32", wiring)


def identity(role: str, mac: bytes, peer: bytes | None) -> dict[str, Any]:
    key = min(mac, peer or mac).hex() + "5a" * 9
    return {
        "role": role,
        "name": f"toeup-{mac[-1]:02x}",
        "passkey": 123456,
        "pin": "2468",
        "peer": peer.hex() if peer else None,
        "pmk": key + "01",
        "lmk": key + "02",
        "channel": 1,
    }


def mounting(samples: Iterable[Sequence[float]], site: str) -> dict[str, Any]:
    """The firmware's calibration of one sensor, from all of `samples`. Raises Refused."""
    calibrator = Calibrator(site == "foot")
    for sample in samples:
        calibrator.add(to_sample(sample))
    return calibrator.result().to_dict()


def calibrate(steps: Iterable[tuple[Sample, Sample]]) -> dict[str, Any]:
    """The calibration record for a body's (shank, foot) steps."""
    sensors = dict(zip(_SITES, zip(*steps)))
    return {site: mounting(samples, site) for site, samples in sensors.items() if samples[0] is not None}
