"""Runs a netlist in ngspice."""

import subprocess
import tempfile
from collections.abc import Sequence
from pathlib import Path

import numpy as np

# A fault can make the circuit hard to solve. Each of these is tried in turn; the first is the quickest.
_OPTIONS = (
    "method=gear reltol=5m",
    "method=gear reltol=2m",
    "method=gear maxord=1 reltol=2m",
    "method=gear maxord=1 reltol=5m abstol=100n cshunt=1p rshunt=10G",
    "method=trap reltol=1m abstol=10n cshunt=0.3p",
)
_DECK = """toeup
{netlist}
.options itl4=60 abstol=1n vntol=10u chgtol=1e-13 {options}
.control
set num_threads=1
set xtrtol={slack}
save {probes}
tran 1u {end_s} 0 {step_s} uic
set wr_singlescale
set numdgt=12
wrdata result.txt {probes}
quit
.endc
.end
"""


def transient(
    netlist: str, probes: Sequence[str], end_s: float, step_s: float, fine: bool = False
) -> dict[str, np.ndarray]:
    """The time, then each probe's values. It starts with every capacitor empty."""
    problem, limit_s = "", 30 + end_s / step_s / 200
    for options in _OPTIONS[fine:]:
        with tempfile.TemporaryDirectory() as name:
            deck = Path(name) / "deck.cir"
            names = {"probes": " ".join(probes), "slack": 1 if fine else 10, "options": options}
            deck.write_text(_DECK.format(netlist=netlist, end_s=end_s, step_s=step_s, **names))
            try:
                done = subprocess.run(
                    ["ngspice", "-b", deck.name], cwd=name, capture_output=True, text=True, timeout=limit_s
                )
            except subprocess.TimeoutExpired:
                problem = f"it took over {limit_s:.0f} s"
                continue
            result = Path(name) / "result.txt"
            rows = np.loadtxt(result, ndmin=2) if result.exists() else np.empty((0, 1))
        # When it fails to converge, ngspice exits with 0 and leaves the part it managed.
        if len(rows) and rows[-1, 0] > end_s - 1e-6:
            return dict(zip(("time", *probes), rows.T, strict=True))
        problem = done.stderr[-400:]
    raise RuntimeError(f"ngspice did not finish: {problem}")
