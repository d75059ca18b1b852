"""The calibration within a fitting."""

import sys

from toeup.client.asking import ENTER, Keys
from toeup.client.guided import ended, is_leaving, sound_status
from toeup.client.reach import Rows, gathering
from toeup.client.unit import Unit

_STAGES = {"stand still": "Stand still", "now walk": "Now walk, about ten steps"}
_PIPED_EVERY_S = 5


def calibrate(unit: Unit, keyboard: Keys) -> Rows:
    """Returns the sensors' rows while the wearer stood."""
    print("\nCalibration, with no stimulation: the wearer stands still, and walks after the beep.")
    while True:
        key = keyboard.wait("Enter when the wearer is standing: ")
        if key == ENTER:
            with gathering(unit) as standing:
                unit.ask("calibrate")
                status, stray = _follow(unit, keyboard, "now walk")
            stood = status["state"] == "calibrating"
            if stood and stray is None:
                status, stray = _follow(unit, keyboard)
            # The key `calibrated` would also be true of an earlier calibration.
            if "calibrated" in status["message"].split("; "):
                print("Calibrated.")
                if (foot := sound_status(unit)["foot"]) not in ("ok", "none"):
                    print(
                        f"The foot sensor is {foot}, so there is no feedback; check it, and calibrate again."
                    )
                return standing if stood else []
            if stray is None:
                print(f"Calibration failed: {status['message']}")
                continue
            unit.ask("stop")
            key = stray
        if is_leaving(keyboard, key):
            raise ended()
        print("Nothing is lost: calibrate, or press q to leave.")


def _follow(unit: Unit, keyboard: Keys, until: str | None = None) -> tuple[dict[str, str], str | None]:
    """The status at its end, and the key that ended it, if one did."""
    live, key = sys.stdout.isatty(), None
    first_tick, shown_s = None, -_PIPED_EVERY_S
    while key is None:
        status = sound_status(unit)
        notes = status["message"].split("; ")
        if status["state"] != "calibrating" or until in notes:
            break
        first_tick = int(status["tick"]) if first_tick is None else first_tick
        elapsed_s = (int(status["tick"]) - first_tick) // 100
        stage = next((text for note, text in _STAGES.items() if note in notes), None)
        if stage and elapsed_s - shown_s >= (1 if live else _PIPED_EVERY_S):
            shown_s = elapsed_s
            print(f"{stage}: {elapsed_s} s", end="\r" if live else "\n", flush=True)
        key = keyboard.watch(0.1, unit.listen)
    if live and shown_s >= 0:
        print()
    return status, key
