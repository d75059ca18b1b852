"""The fitting's last question: what to aim at."""

import math
import sys

from fes.errors import Refused
from fes.store.parameters import AIMS
from fes.store.settings import Settings
from toeup.client.asking import read_line, until_accepted, without_unit

_EXPLANATION = """
Target. `ankle 0` holds the ankle as in standing, at any speed; give -15 to 15 degrees, toe up positive.
`pitch 20` aims at the toe's angle to the floor at heel strike, as the paper does; give 0 to 35."""


def ask_target(earlier: dict[str, str], is_new: bool, reach_deg: float | None) -> dict[str, str]:
    """`aim` and its target. `reach_deg` is the ankle's angle in the pre-test's widest burst."""
    print(_EXPLANATION)
    if reach_deg is not None and math.isfinite(reach_deg):
        print(f"At tolerance, the pre-test lifted the ankle to about {reach_deg:z.0f} degrees.")
    offered = "ankle" if is_new else earlier["aim"]
    question = f"Target [{offered} {earlier[f'target_{offered}_deg']}]: "
    aim, text = until_accepted(lambda: _parse(read_line(question), offered, earlier))
    if aim == "ankle" and reach_deg is None:
        print("With no foot data, the pre-test could not tell whether the foot lifts that far.")
    elif aim == "ankle" and reach_deg is not None and reach_deg < float(text) - 0.5:
        remedy = "fit again with more current or the pads moved, or lower target_ankle_deg"
        how = "could not lift the foot that far" if math.isfinite(reach_deg) else "hardly lifted the foot"
        print(f"The pre-test {how}; {remedy}.")
    return {"aim": aim, f"target_{aim}_deg": text}


def _parse(answer: str, offered: str, earlier: dict[str, str]) -> tuple[str, str]:
    aim = next((word for word in AIMS if answer.startswith(word)), "" if answer else offered)
    if not aim:
        # A script's bare number has always been a pitch. As an ankle's angle, it would drop the foot.
        if (offered == "ankle" and sys.stdin.isatty()) or answer[0].isalpha():
            raise Refused("name the aim, as in `ankle 0` or `pitch 20`")
        aim = "pitch"
    name, settings = f"target_{aim}_deg", Settings()
    settings.change(
        name, without_unit(answer.removeprefix(aim).strip(" ="), "°", "deg", "degrees") or earlier[name]
    )
    return aim, settings.text(name)
