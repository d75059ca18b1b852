"""A wearer's parameters as a file."""

import json
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from fes.errors import Damaged
from fes.store.parameters import LEGS, NAME, SWITCH, TABLE
from fes.store.settings import FITTING, Settings
from toeup.errors import ToeupError
from toeup.files.document import read_document
from toeup.files.notes import quote
from toeup.label import Label

FORMAT = "toeup-profile"
VERSION = 1
_NAMES = [row[NAME] for row in TABLE]
_ABOUT = ("wearer", "date", "note")  # the leg is a parameter


def profile_text(values: dict[str, str], label: Label, as_json: bool) -> str:
    values = values | {"leg": label.leg or values.get("leg", LEGS[0])}
    settings = {name: text if text[0].isalpha() else json.loads(text) for name, text in values.items()}
    if settings["leg"] == LEGS[0]:
        del settings["leg"]
    top = {"format": FORMAT, "version": VERSION} | {n: getattr(label, n) for n in _ABOUT if getattr(label, n)}
    if as_json:
        return json.dumps(top | {"settings": settings}, indent=2, ensure_ascii=False) + "\n"
    # JSON's numbers and printable texts are TOML's too.
    parts = (
        [f"{name} = {json.dumps(value, ensure_ascii=False)}\n" for name, value in each.items()]
        for each in (top, settings)
    )
    return "\n[settings]\n".join(map("".join, parts))


def _document(path: Path) -> dict[str, Any]:
    document = read_document(path)
    if _text(document.get("format")) != FORMAT or not isinstance(document.get("settings"), dict):
        raise ToeupError(f"{path} is not a profile; `toeup profile export` writes one")
    if _text(document.get("version")) not in (f"{VERSION}", f"{VERSION}.0"):
        raise ToeupError(f"{path} is not a profile of version {VERSION}; use the release that wrote it")
    return document


def read_label(path: Path) -> Label:
    document = _document(path)
    return Label.of(document | {"leg": document["settings"].get("leg") or document.get("leg")}, f"{path}: ")


def read_profile(path: Path) -> dict[str, str]:
    """Every parameter, checked. One left out takes its default, never the last wearer's value."""
    document = _document(path)
    written = document["settings"]
    if "leg" in document:  # where people put it, beside the wearer's code
        written.setdefault("leg", document.pop("leg"))
    for name in document:
        if name in _NAMES:
            raise ToeupError(f"{path}: {name} is outside 'settings'; move it there")
    for name in written:
        if name not in _NAMES:
            near = get_close_matches(name, _NAMES, 1)
            remedy = f"did you mean {near[0]}?" if near else "remove it"
            remedy = "move it above 'settings'" if name in _ABOUT else remedy
            raise ToeupError(f"{path}: {quote(name)} is not a parameter; {remedy}")
    for name in FITTING:
        if name not in written:
            raise ToeupError(f"{path} lacks {name}, which has no safe default; add it")
    try:
        return Settings.from_dict({name: _text(value) for name, value in written.items()}).to_dict()
    except Damaged as error:
        raise ToeupError(f"{path}: {error}; correct it") from None


def _text(value: object) -> str:
    return SWITCH[value] if isinstance(value, bool) else str(value).strip().lower()
