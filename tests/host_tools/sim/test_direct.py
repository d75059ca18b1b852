import os
import subprocess
import sys

import numpy as np
import pytest

from fes.settings import Settings
from toeup.bundled import FIRMWARE_PACKAGE
from toeup.errors import ToeupError
from toeup.sim import direct
from toeup.sim.direct import Direct, calibrate, to_sample
from toeup.sim.fitting import pretest
from toeup.sim.patient import TYPICAL
from toeup.sim.simulation import Outcome, simulate
from toeup.sim.walking import turn_strap, walk
from toeup.sim.wearer import Wearer


@pytest.fixture(scope="module")
def mountings():
    return calibrate(Wearer())


def unit(mountings, mode, script=None, **options):
    return Direct(
        Wearer(script=script), Settings.from_dict(pretest(TYPICAL) | {"mode": mode}), mountings, **options
    )


# Under the shim each period runs some 50 us long, so an unbroken train soon slips against the stride.
@pytest.mark.parametrize(("mode", "count"), [("adaptive", 10), ("trapezoid", 10), ("open", 3), ("paper", 3)])
def test_it_agrees_with_the_whole_firmware_under_the_shim(mountings, mode, count):
    outcome = Outcome()
    list(simulate(Wearer, pretest(TYPICAL) | {"mode": mode}, count, outcome))
    strides = unit(mountings, mode).walk(count)
    # The sensors' registers round differently, which can move a burst by a tick.
    for name, limit in [("peak_pitch_deg", 0.4), ("min_clearance_mm", 1.5), ("charge_uc", 2)]:
        errors = [getattr(a, name) - getattr(b, name) for a, b in zip(strides, outcome.strides, strict=True)]
        assert np.mean(np.abs(errors)) < limit


def test_open_loop_on_the_typical_wearer_is_near_the_papers(mountings):
    strides = unit(mountings, "open").walk(100)[1:]
    assert np.mean([s.peak_pitch_deg for s in strides if not s.weak]) == pytest.approx(17, abs=1)
    assert np.mean([s.peak_pitch_deg for s in strides if s.weak]) == pytest.approx(12, abs=2)


def test_a_paused_unit_gives_no_pulses(mountings):
    paused = unit(mountings, "trapezoid")
    paused.pause()
    assert [stride.charge_uc for stride in paused.walk(2)] == [0, 0]
    paused.start()
    assert paused.walk(2)[1].charge_uc > 20


def test_it_stops_where_the_unit_stops(mountings):
    turned = unit(mountings, "trapezoid", [walk(3), turn_strap(shank_deg=90), walk()])
    assert turned.walk(5)[-1].charge_uc == 0 and "strap_turned" in turned.unit.watch.active()


def test_foot_data_can_be_delayed_and_withheld(mountings, monkeypatch):
    def frames(delay_ticks, lost=False):
        seen, wired = [], unit(mountings, "open", foot_delay_ticks=delay_ticks)
        wired.foot_lost = lost
        monkeypatch.setattr(wired.controller, "tick", lambda sample, *frame: seen.append(frame) or 0)
        wired.run(4)
        return seen

    assert frames(2)[2:] == frames(0)[:-2]
    assert len(set(frames(0))) > 50
    assert set(frames(0, lost=True)) == {(0, 0)}


def test_a_script_with_too_few_strides_is_an_error_not_a_hang(mountings, monkeypatch):
    monkeypatch.setattr(direct, "STALLED_S", 3)
    with pytest.raises(ToeupError, match="no stride"):
        unit(mountings, "open", [walk(1)]).walk(2)


def test_samples_are_in_the_firmwares_units_and_clip():
    assert to_sample([9.80665, 0, -100, 1, -2.5, 3000]) == [4096, 0, -32768, 16, -40, 32767]


def test_the_model_needs_only_the_standard_library():
    paths = [os.path.dirname(os.path.dirname(os.path.dirname(direct.__file__))), str(FIRMWARE_PACKAGE.parent)]
    imports = "import toeup.sim.direct, toeup.sim.wearer, toeup.sim.recorded, toeup.sim.fitting"
    subprocess.run(
        [sys.executable, "-S", "-c", imports], env={"PYTHONPATH": os.pathsep.join(paths)}, check=True
    )
