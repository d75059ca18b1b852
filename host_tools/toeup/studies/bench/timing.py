"""Times whole loop steps against the yardstick, and estimates what they take on a chip."""

import statistics
from dataclasses import dataclass
from pathlib import Path

from toeup.errors import ToeupError
from toeup.studies.bench.interpreters import on_unix, on_wasm

_RUNS = 7
# The yardstick took 24 us on the desktop whose benchmarks an ESP32 at 160 MHz ran 89 to 127 times slower.
_YARDSTICK_MS = tuple(0.024 * slower * 160 / 240 for slower in (89, 127))
_IMU_MS = (0.7, 1.0)
_OTHER_HARDWARE_MS = 1.0  # ADC, RMT and radio


@dataclass(frozen=True)
class Steps:
    """One unit's loop steps, each as a multiple of the yardstick."""

    ratios: list[float]
    collecting: set[int]  # the steps that collected garbage

    @property
    def mean(self) -> float:
        return statistics.fmean(self.ratios)

    @property
    def peak(self) -> float:
        return _top_thousandth(self.ratios)

    @property
    def peak_between_collections(self) -> float:
        return _top_thousandth([ratio for n, ratio in enumerate(self.ratios) if n not in self.collecting])


@dataclass(frozen=True)
class Walk:
    units: dict[str, Steps]
    yardstick_us: float
    garbage_bytes: int  # the most that was ever waiting to be collected


def _top_thousandth(values: list[float]) -> float:
    return statistics.quantiles(values, n=1000, method="inclusive")[-1]


def chip_ms(ratio: float, imus: int) -> tuple[float, ...]:
    """The least and the most, at 240 MHz."""
    pairs = zip(_YARDSTICK_MS, _IMU_MS, strict=True)
    return tuple(ratio * yardstick_ms + imus * imu_ms + _OTHER_HARDWARE_MS for yardstick_ms, imu_ms in pairs)


def time_walk(folder: Path, setup: str, kernel: str, phone: bool, runs: int = _RUNS) -> Walk:
    """Each step's median over identical runs drops the system's interruptions, and keeps the unit's peaks."""
    results = [
        on_unix(folder, f"step_times({setup!r}, {phone})")
        if kernel == "viper"
        else on_wasm(folder, f"begin_walk({setup!r}, {phone})", "time the walk")
        for _ in range(runs)
    ]
    report = results[0][0]
    if report["kernel"] != kernel:
        raise ToeupError(f"the firmware chose the {report['kernel']} kernel rather than {kernel}")
    names = report["names"]
    times_us = [statistics.median(each) for each in zip(*(times for _, times in results), strict=True)]
    series = {name: times_us[at :: len(names)] for at, name in enumerate(names)}
    # What a call costs by itself: next to nothing on the unix port, but not from JavaScript.
    call_us = statistics.fmean(series.pop("nothing")) if kernel == "ulab" else 0
    yardstick_us = statistics.fmean(series["reference"]) - call_us
    units = {
        name: Steps(
            [(time_us - call_us) / yardstick_us for time_us in series[name]],
            {piece // len(names) for piece in report["collections"] if piece % len(names) == at},
        )
        for at, name in enumerate(names[:-2])
    }
    return Walk(units, yardstick_us, report["garbage_bytes"])
