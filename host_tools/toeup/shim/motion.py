"""Keeps a body in step with virtual time: its motion goes to the sensors, the stage's pulses to it."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Sequence

    from toeup.body import Body
    from toeup.shim.board import Board

STEP_US = 10_000


class Motion:
    """Holds the body's first step until `start`, so that booting uses up none of a walk."""

    def __init__(self, body: "Body") -> None:
        self._first = body.step()
        self.samples: "Sequence[Sequence[float] | None]" = self._first
        self.step = 0
        self.origin_us = self._held_us = 0
        self.pulses: "list[tuple[float, int, float]]" = []  # start_s, width_us, current_ma
        self.keep_pulses = False
        self._body = body
        self._board: "Board | None" = None

    def start(self, origin_us: int, stimulator: "Board") -> None:
        self.origin_us = origin_us
        self.samples = self._first
        self._board = stimulator
        stimulator.stage.on_pulse = self._pulse

    def advance(self, time_us: int) -> None:
        if self._board is None:
            self._held_us = self._held_us or time_us
            self.samples = tuple(
                [_tremble(sample, time_us - self._held_us + STEP_US // 2) for sample in self._first]
            )
            return
        step = (time_us - self.origin_us) // STEP_US
        while self.step < step:
            self.step += 1
            self._board.settle(self.origin_us + self.step * STEP_US)
            self.samples = self._body.step()

    def _pulse(self, start_us: int, width_us: int, current_ma: float) -> None:
        start_s = (start_us - self.origin_us) / 1e6
        self._body.pulse(start_s, width_us, current_ma)
        if self.keep_pulses:
            self.pulses.append((start_s, width_us, current_ma))


def _tremble(sample: "Sequence[float] | None", time_us: int) -> "list[float] | None":
    """A held sample with a trace of noise, without which the sensor would be taken for frozen."""
    if sample is None:
        return None
    return [sample[0] + 0.003 * (1 + time_us // STEP_US % 2)] + list(sample[1:])
