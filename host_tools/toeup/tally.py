"""A trace's one-line summary, in bounded memory."""

from collections.abc import Iterable, Iterator

from toeup.trace import Row


class Tally:
    def __init__(self) -> None:
        self.ticks = self.strides = self.pulses = self._peaks = 0
        self._peaks_deg = 0.0
        self._highest_deg: float | None = None
        self._swinging = False

    def add(self, row: Row) -> None:
        self.ticks += 1
        self.pulses += row.pulse_us > 0
        if row.event == "mid_swing":
            self._swinging, self._highest_deg = True, None
        if self._swinging and row.pitch_deg is not None:
            self._highest_deg = max(
                row.pitch_deg, row.pitch_deg if self._highest_deg is None else self._highest_deg
            )
        if self._swinging and row.event == "heel_strike":
            self._swinging = False
            self.strides += 1
            self._peaks += self._highest_deg is not None
            self._peaks_deg += self._highest_deg or 0

    def counted(self, rows: Iterable[Row]) -> Iterator[Row]:
        for row in rows:
            self.add(row)
            yield row

    def __str__(self) -> str:
        text = f"{self.ticks / 100:.1f} s, {self.strides:,} strides, {self.pulses:,} pulses"
        return text + (
            f", mean peak toe pitch {self._peaks_deg / self._peaks:z.1f} deg" if self._peaks else ""
        )
