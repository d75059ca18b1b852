"""Builds the page from its sources and the firmware's tables."""

from importlib.resources import files
from typing import Any

import jinja2

from fes.store import parameters
from fes.store.settings import FITTING, to_text
from fes.unit.battery import FLAT_MV, LOW_MV, NO_CELL_MV
from toeup.client import profile
from toeup.measures import BAND_DEG
from toeup.phone.words import WORDS

_ACCESS = {parameters.WEARER: "wearer", parameters.LIMIT: "limit", parameters.CLINICIAN: "clinician"}
# A typical lithium-polymer cell, as mV and per cent. It is empty where the unit will not start.
_BATTERY = ((FLAT_MV, 0), (LOW_MV, 5), (3650, 15), (3750, 35), (3820, 50), (3950, 70), (4180, 100))


def _parameter(row: tuple) -> dict[str, Any]:
    name, unit, decimals, low, high, default, access, meaning = row
    entry = {"name": name, "default": to_text(row, default), "access": _ACCESS[access], "help": meaning}
    if isinstance(unit, tuple):
        return entry | {"choices": unit}
    return entry | {"unit": unit.replace("us", "µs"), "low": low / 10**decimals, "high": high / 10**decimals}


def build(hosted: bool) -> bytes:
    """A page that is not `hosted` is one file, and makes no requests."""
    tables = {
        "parameters": [_parameter(row) for row in parameters.TABLE],
        "fitting": FITTING,
        "words": WORDS,
        "battery": _BATTERY,
        "noCellMv": NO_CELL_MV,
        "bandDeg": BAND_DEG,
        "profile": {"format": profile.FORMAT, "version": profile.VERSION},
        "hosted": hosted,
    }
    # Not the usual {# for comments, which CSS has.
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("toeup", "phone"), comment_start_string="{##"
    )
    return environment.get_template("index.html").render(tables=tables, hosted=hosted).encode()


def site() -> dict[str, bytes]:
    """The files for a web host, by name."""
    return {"index.html": build(hosted=True), "worker.js": (files("toeup.phone") / "worker.js").read_bytes()}
