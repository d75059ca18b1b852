"""Lives one day with the whole firmware, and scores it by what the wearer felt."""

import bisect
import functools
import itertools
import random
from dataclasses import dataclass, field
from typing import Any

from toeup.shim import provision
from toeup.shim.bluetooth import Bluetooth
from toeup.sim.body import Stride
from toeup.sim.fitting import pretest
from toeup.sim.patient import Patient
from toeup.sim.wearer import Wearer
from toeup.studies.day import plan
from toeup.studies.day.mishaps import FAULTS, MISTAKES
from toeup.trials.trial import Trial

_SLICE_S = 0.1
_CALIBRATION_TICKS = 3000
_FAULTS_IN_A_BOUT = 2
_MISTAKES_IN_A_BREAK = 3
_RESTART_S = 4  # for a wearer to silence an alarm and click
# A pulse belongs to a step from this long before toe-off until this long after heel strike.
_BEFORE_S, _AFTER_S = 0.6, 0.5


@dataclass
class Score:
    seconds: float = 0
    steps: int = 0
    unserved: int = 0  # with no pulse from toe-off to mid-swing
    scuffs: list[int] = field(default_factory=list)  # the strides' numbers
    unwanted_pulses: int = 0
    stops: list[str] = field(default_factory=list)  # that needed a person
    mishaps: list[tuple[float, str]] = field(default_factory=list)


def _unserved(stride: Stride, pulses_s: list[float]) -> bool:
    return bisect.bisect(pulses_s, stride.toe_off_s) == bisect.bisect(pulses_s, stride.mid_swing_s)


def _unwanted(strides: list[Stride], pulses_s: list[float]) -> int:
    wanted: set[int] = set()
    for stride in strides:
        first = bisect.bisect(pulses_s, stride.toe_off_s - _BEFORE_S)
        wanted.update(range(first, bisect.bisect(pulses_s, stride.heel_strike_s + _AFTER_S)))
    return len(pulses_s) - len(wanted)


class Day:
    def __init__(
        self, patient: Patient, seed: int, setup: str, bouts: int, disturbed: bool, aim: str = "pitch"
    ) -> None:
        self.score = Score()
        self._setup, self._disturbed = setup, disturbed
        self._dice = dice = random.Random(f"mishaps {seed}")
        self._faults = itertools.cycle(dice.sample(list(FAULTS[setup]), len(FAULTS[setup])))
        self._mistakes = itertools.cycle(dice.sample(list(MISTAKES), len(MISTAKES)))
        self._moments: list[str] = []
        self._meant_to_walk = False
        fitted = Wearer(patient, seed)
        calibration = provision.calibrate(fitted.step() for _ in range(_CALIBRATION_TICKS))
        self._wearer = Wearer(patient, seed, plan.script(seed, bouts, self._moments.append))
        modules = {"bluetooth": self._new_bluetooth}
        self._trial = Trial(
            setup,
            pretest(patient) | {"aim": aim},
            body=self._wearer,
            calibration=calibration,
            modules=modules,
        )

    def _new_bluetooth(self, board: Any) -> Bluetooth:
        self._bluetooth = Bluetooth(board)
        return self._bluetooth

    def live(self) -> Score:
        with self._trial as trial:
            while not self._wearer.finished:
                trial.run(_SLICE_S)
                trial.rows.clear()
                trial.shank.usb.take()
                while self._moments:
                    self._answer(self._moments.pop(0))
                if self._meant_to_walk and getattr(trial.shank.unit, "state", "") != "walking":
                    self._restart()
        pulses_s, strides = [start_s for start_s, _, _ in trial.pulses], self._wearer.strides
        score = self.score
        score.seconds, score.steps = trial.time_s, len(strides)
        score.unserved = sum(_unserved(stride, pulses_s) for stride in strides)
        score.scuffs = [stride.number for stride in strides if stride.scuffed]
        score.unwanted_pulses = _unwanted(strides, pulses_s)
        return score

    def _answer(self, moment: str) -> None:
        trial = self._trial
        if moment == plan.WALK:
            for _ in range(_FAULTS_IN_A_BOUT * self._disturbed):
                begin = functools.partial(self._begin_fault, next(self._faults))
                trial.at(trial.time_s + self._dice.uniform(0.2, 15), begin)
        elif moment == plan.START:
            ready_s = trial.time_s + plan.START_S - _RESTART_S
            for _ in range(_MISTAKES_IN_A_BREAK * self._disturbed):
                self._make_mistake(next(self._mistakes))
            trial.run(ready_s - trial.time_s)
            self._click_to_start()
        else:
            self._meant_to_walk = False
            if moment == plan.PAUSE:
                trial.press()
                return
            for board in trial.boards.values():
                board.power_off()
                board.power_on()

    def _begin_fault(self, name: str) -> None:
        trial = self._trial
        begin, lasts_s = FAULTS[self._setup][name]
        self.score.mishaps.append((trial.time_s, name))
        if cure := begin(trial, self._dice, self._bluetooth):
            trial.at(trial.time_s + lasts_s, cure)

    def _make_mistake(self, name: str) -> None:
        trial = self._trial
        self.score.mishaps.append((trial.time_s, name))
        for act in MISTAKES[name]:
            if isinstance(act, str):
                self._type_as_wearer(act)
            else:
                for press_s in act:
                    trial.press(press_s)
                    trial.run(0.2)
                trial.run(1)
        trial.run(4)  # an offer of a seated burst lapses

    def _type_as_wearer(self, line: str) -> None:
        self._trial.command("logout")
        if (reply := self._trial.command(line)[-1]) != "ok":
            self.score.stops.append(f"{line}: {reply}")

    def _click_to_start(self) -> None:
        self._trial.expect_start()
        self._trial.press()
        self._trial.run(0.7)
        self._meant_to_walk = True

    def _restart(self) -> None:
        trial, unit = self._trial, self._trial.shank.unit
        self.score.stops.append(
            f"{(unit.fault or unit.message) if unit else 'reset'} at {trial.time_s:.0f} s"
        )
        trial.run(_RESTART_S / 2)
        if trial.shank.unit and trial.shank.unit.state == "fault":
            trial.press()
        trial.run(_RESTART_S / 2)
        self._click_to_start()
