"""Gathers a few steps, and standing if there is any, from which to find a sensor's mounting."""

from array import array

from fes.compat import const
from fes.errors import Refused
from fes.gait.mounting import Mounting
from fes.gait.solver import solve

PAGED = True

# Samples are averaged in blocks, which drops the ringing of impacts and keeps 13 s of movement in 1.5 kB.
_BLOCK_TICKS = const(10)
_KEPT_BLOCKS = const(128)
_REST_BLOCKS = const(5)  # the shortest rest that gives the bias
_STOOD_BLOCKS = const(20)
_READY_BLOCKS = const(80)  # of brisk movement: about ten steps
_REST_SPREAD = const(64)  # 4 deg/s, or 1/64 g
_BRISK_CHANGE = const(288)  # 18 deg/s from one block to the next


class Calibrator:
    """Give it every sample. `stood` and `ready` turn true after enough standing and enough steps."""

    def __init__(self, foot: bool) -> None:
        self.stood = self.ready = False
        self._foot = foot
        self._ticks = self._count = self._brisk = self._fastest = self._run = self._longest = 0
        self._sum = [0] * 6
        self._last = [0] * 6
        self._run_sum = [0] * 6  # over the blocks that have stayed alike until now
        self._rest = [0] * 6  # the mean of the longest such run
        self._blocks = array("h", bytes(12 * _KEPT_BLOCKS))

    def add(self, sample: list) -> None:
        total = self._sum
        for i in range(6):
            total[i] += sample[i]
        self._ticks = (self._ticks + 1) % _BLOCK_TICKS
        if self._ticks:
            return
        last, run_sum, run = self._last, self._run_sum, self._run
        change = speed = 0
        for i in range(6):
            mean = total[i] // _BLOCK_TICKS
            if run and abs(mean - run_sum[i] // run) > _REST_SPREAD:
                run = 0
            if i > 2:
                change += abs(mean - last[i])
                speed += abs(mean)
            last[i] = self._blocks[i * _KEPT_BLOCKS + self._count % _KEPT_BLOCKS] = mean
            total[i] = 0
        self._run = run = run % _KEPT_BLOCKS + 1
        for i in range(6):
            run_sum[i] = last[i] + (run_sum[i] if run > 1 else 0)
            if run > self._longest:
                self._rest[i] = run_sum[i] // run
        self._longest = max(run, self._longest)
        if run < _REST_BLOCKS:
            self._count += 1
        if run == _STOOD_BLOCKS and not self.stood:
            self.stood = True
            self._brisk = self._fastest = 0  # getting up from a chair was not the walk
        if speed > self._fastest + (self._fastest >> 3):
            # The steps are still growing, so they are not yet the usual ones.
            self._fastest = speed
            self._brisk = min(self._brisk, _READY_BLOCKS // 4)
        self._brisk += change > _BRISK_CHANGE
        self.ready = self.ready or self._brisk >= _READY_BLOCKS

    def result(self) -> Mounting:
        """Raises Refused if no walk was seen."""
        count = self._count
        oldest = count % _KEPT_BLOCKS if count > _KEPT_BLOCKS else 0
        walk = []
        for start in range(0, 6 * _KEPT_BLOCKS, _KEPT_BLOCKS):
            column = self._blocks[start : start + _KEPT_BLOCKS]
            walk.append(column[oldest:count] + column[:oldest])
        if count > 2 * _REST_BLOCKS:
            rest = self._rest if self._longest >= _REST_BLOCKS else None
            parts = solve(walk, rest, self._foot, _BLOCK_TICKS)
            if parts:
                return Mounting(*parts)
        raise Refused("no walk to calibrate from; stand still, then walk ten steps")
