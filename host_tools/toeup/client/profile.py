"""A wearer's parameters as a file."""

import json
from difflib import get_close_matches
from pathlib import Path

from fes.errors import Damaged
from fes.store.parameters import NAME, SWITCH, TABLE
from fes.store.settings import FITTING, Settings
from toeup.errors import ToeupError
from toeup.files.document import read_document
from toeup.files.notes import quote

_FORMAT = "toeup-profile"
_VERSION = 1
_NAMES = [row[NAME] for row in TABLE]


def profile_text(values: dict[str, str], as_json: bool) -> str:
    literals = {name: json.dumps(text) if text[0].isalpha() else text for name, text in values.items()}
    if as_json:
        settings = {name: json.loads(literal) for name, literal in literals.items()}
        return json.dumps({"format": _FORMAT, "version": _VERSION, "settings": settings}, indent=2) + "\n"
    lines = [f'format = "{_FORMAT}"', f"version = {_VERSION}", "", "[settings]"]
    return "\n".join(lines + [f"{name} = {literal}" for name, literal in literals.items()]) + "\n"


def read_profile(path: Path) -> dict[str, str]:
    """Every parameter, checked. One left out takes its default, never the last wearer's value."""
    document = read_document(path)
    written = document.get("settings")
    if _text(document.get("format")) != _FORMAT or not isinstance(written, dict):
        raise ToeupError(f"{path} is not a profile; `toeup profile export` writes one")
    if _text(document.get("version")) not in (f"{_VERSION}", f"{_VERSION}.0"):
        raise ToeupError(f"{path} is not a profile of version {_VERSION}; use the release that wrote it")
    for name in document:
        if name in _NAMES:
            raise ToeupError(f"{path}: {name} is outside 'settings'; move it there")
    for name in written:
        if name not in _NAMES:
            near = get_close_matches(name, _NAMES, 1)
            remedy = f"did you mean {near[0]}?" if near else "remove it"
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
