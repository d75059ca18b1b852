"""`make faults`: the stage at its corners, then with each single fault, against the real gate."""

import argparse
import functools
import shutil
from collections import Counter
from collections.abc import Iterable
from concurrent.futures import ProcessPoolExecutor

from board.design import shank
from board.design.model import Circuit
from board.sim import boost, corners, faults, stress
from board.sim.bench import Bench
from board.sim.netlist import Corner


def _row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def _head(*cells: str) -> None:
    print()
    _row(*cells)
    print("|---" * len(cells) + "|")


def _show_corners(results: Iterable[corners.Result]) -> int:
    trials = [f"{each.current_ma} mA, {each.width_us} us, {load}" for each, load in corners.TRIALS]
    _head("Corner", "Rail, V", "Rise, ms", "Sag, V", "Recovery, ms", "Coil, A", *trials, "Verdict")
    failed = 0
    for result in results:
        rail = result.boost
        figures = [f"{each:.1f}" for each in (rail.rail_v, rail.rise_ms, rail.sag_v, rail.recovery_ms)]
        charges = [f"{walk.least_charge:.0%} to {walk.charge:.0%}" for walk in result.walks]
        causes = [result.failed_check, *(walk.stop for walk in (*result.walks, result.slightest))]
        verdict = "sound" if result.passed else " ".join(["FAILED", *filter(None, causes)])
        _row(result.name, *figures, f"{rail.coil_a:.2f}", *charges, verdict)
        failed += not result.passed
    return failed


def _show_faults(circuit: Circuit, rows: Iterable[faults.Row]) -> int:
    _head(
        "Part",
        "Fault",
        "Most charge",
        *(f"Gate, {load}" for load in faults.WEARERS),
        "Next arming",
        "Verdict",
    )
    seen: dict[str, list[faults.Row]] = {verdict: [] for verdict in faults.VERDICTS}
    for row in rows:
        part = circuit.parts[row.fault.part]
        gates = [f"{walk.stop} after {walk.wrong_pulses}" if walk.stop else "goes on" for walk in row.walks]
        test = f"fails {row.failed_check}" if row.failed_check else "passes"
        _row(f"{part.reference} {part.name}", row.fault.what, f"{row.charge:.0%}", *gates, test, row.verdict)
        seen[row.verdict].append(row)
    _head("Verdict", "Faults", "Most charge", "Of those, with wrong pulses until the next arming")
    for verdict, each in seen.items():
        lasting = Counter(any(walk.wrong_pulses and not walk.stop for walk in row.walks) for row in each)[
            True
        ]
        _row(verdict, len(each), f"{max((row.charge for row in each), default=0):.0%}", lasting)
    return len(seen[faults.MISSED])


def main() -> None:
    parser = argparse.ArgumentParser(prog="make faults ARGS=...", description=__doc__)
    only = parser.add_mutually_exclusive_group()
    only.add_argument("--corners", action="store_true", help="the corners alone")
    only.add_argument(
        "--parts", nargs="+", metavar="PART", help="these parts' faults alone, by name or reference"
    )
    options = parser.parse_args()
    if not shutil.which("ngspice"):
        raise SystemExit(
            "make faults: ngspice was not found; install it, as with `sudo apt-get install ngspice`"
        )
    circuit = shank.describe()
    chosen = list(faults.every_fault(circuit))
    if options.parts:
        names = {
            key: fault.part for fault in chosen for key in (fault.part, circuit.parts[fault.part].reference)
        }
        if unknown := [each for each in options.parts if each not in names]:
            parser.error(f"the stage has no part {unknown[0]}; its parts are named in board/design/stage.py")
        chosen = [fault for fault in chosen if fault.part in map(names.get, options.parts)]
    failed = 0
    with ProcessPoolExecutor() as pool:
        if not options.parts:
            results = list(
                pool.map(functools.partial(corners.try_corner, circuit), corners.every_corner(circuit))
            )
            failed += _show_corners(results)
        sound = Bench(circuit, boost.simulate(circuit, Corner()) if options.parts else results[0].boost)
        for problem in stress.problems(sound):
            print(f"FAILED: {problem}")
            failed += 1
        if not options.corners:
            attempt = functools.partial(faults.try_fault, sound, faults.try_self_test(sound)[0].zeros_uv)
            failed += _show_faults(circuit, pool.map(attempt, chosen))
    print("\nSimulated, with generic models. Charge is a phase's, as a share of what was set.")
    if failed:
        raise SystemExit(f"make faults: {failed} failed")


if __name__ == "__main__":
    main()
