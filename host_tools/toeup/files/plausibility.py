"""Whether a sensor's numbers can be what they claim to be, judged in one pass."""

from collections.abc import Sequence

import numpy as np

from toeup.errors import ToeupError
from toeup.files.names import DEG_PER_RAD, GRAVITY_M_S2, UNIT_OPTIONS
from toeup.files.notes import note, quote
from toeup.files.options import ReadOptions
from toeup.files.table import Table

MAX_RATE_DPS = 4600  # past the widest range of body-worn gyros
_MAX_ACC_M_S2 = 2000
_GRAVITY_RANGE_G = (0.6, 2.5)
_MAX_RATE_RAD_S = 35  # 2000 deg/s
_LOWEST_FULL_SCALE_DPS = 100
_TILT_WINDOW_S = 0.2
_LEAST_SWEEP = 0.08  # real walks give 0.3 to 1.2, and 57 times less if rad/s are taken for deg/s
_CLEAR_TILT_DEG = 20  # more than a vehicle's jolts turn the apparent vertical


class Extreme:
    """The highest value of a signal, and how often the signal lies flat at it."""

    def __init__(self, period_s: float) -> None:
        # A smooth peak may repeat its value too, but not for this long.
        self._flat_samples = max(3, round(0.025 / period_s))
        self.value = -np.inf
        self.line = self.plateaus = 0

    def add(self, values: np.ndarray, lines: np.ndarray) -> None:
        if values.max() > self.value:
            self.value, self.line, self.plateaus = values.max(), lines[values.argmax()], 0
        edges = np.flatnonzero(np.diff(values == self.value, prepend=False, append=False))
        self.plateaus += int((edges[1::2] - edges[::2] >= self._flat_samples).sum())


class RateWatch:
    """One axis of a gyro."""

    def __init__(self, table: Table, column: int, period_s: float) -> None:
        self._table, self._column = table, column
        self._ends = (Extreme(period_s), Extreme(period_s))

    def add(self, values: np.ndarray, lines: np.ndarray) -> None:
        self._ends[0].add(values, lines)
        self._ends[1].add(-values, lines)

    @property
    def peak(self) -> float:
        return max(end.value for end in self._ends)

    def check(self, unit_dps: float, options: ReadOptions) -> None:
        for end in self._ends:
            place, rate_dps = self._table.place(end.line, self._column), end.value * unit_dps
            if rate_dps > MAX_RATE_DPS:
                raise ToeupError(
                    f"{place}: {rate_dps:.5g} deg/s is beyond any leg; correct the value, or if the unit is "
                    f"wrong add {UNIT_OPTIONS['gyr']}"
                )
            if end.plateaus >= 3 and rate_dps >= _LOWEST_FULL_SCALE_DPS:
                problem = f"{place}: the gyro is clipped at {rate_dps:.0f} deg/s, {end.plateaus} times"
                if "clipping" not in options.accept:
                    raise ToeupError(f"{problem}; record with a wider range, or add --accept clipping")
                note(f"{problem}; angles will come out too small")


def _window_means(values: np.ndarray, size: int) -> np.ndarray:
    return values[: len(values) // size * size].reshape(-1, size, values.shape[1]).mean(axis=1)


class SensorWatch:
    """Takes a sensor's columns as they stand in the file, and in the end gives their units."""

    def __init__(
        self, table: Table, period_s: float, acc: Sequence[int] = (), gyr: Sequence[int] = ()
    ) -> None:
        self._table, self._period_s, self._acc, self._gyr = table, period_s, acc, gyr
        self._rates = [RateWatch(table, column, period_s) for column in gyr]
        self._hardest = (0.0, 0, 0)  # the acceleration, its line and its column
        self._gravity: list[float] = []  # one a block
        self._weakest, self._strongest = (np.inf, 0), (0.0, 0)  # a second's mean acceleration and its line
        self._tilts = 0
        self._tilted_deg = self._turned = 0.0

    def add(self, acc: np.ndarray | None, gyr: np.ndarray | None, lines: np.ndarray) -> None:
        # Clipped, so that squares cannot overflow.
        values = np.hstack([part for part in (acc, gyr) if part is not None]).clip(-1e30, 1e30)
        for axis, rate in enumerate(self._rates):
            rate.add(values[:, axis - 3], lines)
        if acc is None:
            return
        row, axis = divmod(int(np.abs(values[:, :3]).argmax()), 3)
        self._hardest = max(self._hardest, (abs(values[row, axis]), lines[row], self._acc[axis]))
        # Over a second a limb's own accelerations largely cancel, and gravity remains.
        size = min(round(1 / self._period_s), len(values))
        if size * self._period_s > 0.5 or not self._gravity:
            gravity = np.linalg.norm(_window_means(values[:, :3], size), axis=1)
            self._gravity.append(float(np.median(gravity)))
            self._weakest = min(self._weakest, (gravity.min(), lines[gravity.argmin() * size]))
            self._strongest = max(self._strongest, (gravity.max(), lines[gravity.argmax() * size]))
        if gyr is not None:
            self._compare_tilt_with_rate(values)

    def _compare_tilt_with_rate(self, values: np.ndarray) -> None:
        size = round(_TILT_WINDOW_S / self._period_s)
        means = _window_means(np.column_stack([values[:, :3], np.linalg.norm(values[:, 3:], axis=1)]), size)
        before, after = means[:-1, :3], means[1:, :3]
        tilt_deg = np.degrees(
            np.arctan2(np.linalg.norm(np.cross(before, after), axis=1), (before * after).sum(1))
        )
        clear = tilt_deg > _CLEAR_TILT_DEG
        self._tilts += int(clear.sum())
        self._tilted_deg += tilt_deg[clear].sum()
        self._turned += ((means[:-1, 3] + means[1:, 3])[clear] / 2 * _TILT_WINDOW_S).sum()

    def _place(self, columns: Sequence[int]) -> str:
        names = (quote(self._table.header[column]) for column in columns[::2])
        return f"{self._table.path} columns {' to '.join(names)}"

    def acc_unit(self, stated: float | None) -> float:
        gravity = float(np.median(self._gravity))
        low, high = (GRAVITY_M_S2 * g for g in _GRAVITY_RANGE_G)
        fitting = [(w, u) for w, u in (("m/s2", 1), ("g", GRAVITY_M_S2)) if low <= gravity * u <= high]
        if stated is None and fitting:
            word, stated = fitting[0]
            note(f"{self._place(self._acc)} state no unit; gravity shows {word}")
        if stated is None or not low <= gravity * stated <= high:
            remedy = (
                f"if they are in {fitting[0][0]}, add --acc-unit {fitting[0][0]}"
                if fitting
                else "export m/s2 or g with gravity left in, or pick the other sensor by --sensor"
            )
            raise ToeupError(
                f"{self._place(self._acc)}: gravity reads {gravity * (stated or 1):.3g}, "
                f"not 9.8 m/s2; {remedy}"
            )
        if self._hardest[0] * stated > _MAX_ACC_M_S2:
            raise ToeupError(
                f"{self._table.place(*self._hardest[1:])}: {self._hardest[0] * stated:.5g} m/s2 "
                "is beyond any leg; correct the value or delete the row"
            )
        for value, line in (self._weakest, self._strongest):
            if not low / 3 <= value * stated <= high * 3:
                note(
                    f"{self._place(self._acc)}: gravity reads {value * stated:.3g} m/s2 near line {line}; "
                    "check whether the sensor dropped out or the unit changes, and cut that stretch"
                )
        return stated

    def gyro_unit(self, stated: float | None, options: ReadOptions) -> float:
        peak = max(rate.peak for rate in self._rates)
        # While a leg moves, its gyro sweeps about the angle by which gravity is seen to tilt.
        moved = self._tilts >= 5
        swept = self._turned / self._tilted_deg if moved else np.nan
        if stated is None:
            if peak > _MAX_RATE_RAD_S:
                word, stated = "deg/s", 1
            elif swept < _LEAST_SWEEP:
                word, stated = "rad/s", DEG_PER_RAD
            else:
                raise ToeupError(
                    f"{self._place(self._gyr)} state no unit, and show none; add {UNIT_OPTIONS['gyr']}"
                )
            note(f"{self._place(self._gyr)} state no unit; the movement shows {word}")
        if swept * stated < _LEAST_SWEEP and peak * stated <= _MAX_RATE_RAD_S and not options.gyro_unit:
            raise ToeupError(
                f"{self._place(self._gyr)} never pass {peak * stated:.3g} deg/s though the sensor clearly "
                "turns; if they are in rad/s add --gyro-unit rad/s, else check the gyro"
            )
        for rate in self._rates:
            rate.check(stated, options)
        return stated
