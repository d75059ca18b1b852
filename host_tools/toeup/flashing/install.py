"""The steps of `toeup flash`, in order."""

import json
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import fes
from toeup import board_profile, layout
from toeup.bundled import FIRMWARE_MAIN
from toeup.client import CommandRefused, connect
from toeup.errors import ToeupError
from toeup.flashing import pairing
from toeup.flashing.choices import recall
from toeup.flashing.compiler import compile_package, unused_by
from toeup.flashing.copying import Update
from toeup.flashing.identity import find_identity
from toeup.flashing.image import NEWEST, OLDEST, VERSIONS, Image, back_up, restore, write_image
from toeup.flashing.remote import Remote, Silent, take_over
from toeup.flashing.shelf import Shelf, shelf_for
from toeup.virtual import open_port, virtual_folder

_WITH_IMAGE = "with --image FILE.bin (make: IMAGE=)"


@dataclass(frozen=True)
class Request:
    """Whatever is None stays as the unit has it."""

    role: str | None = None
    pair: str | None = None
    board: str | dict[str, Any] | None = None  # a shipped wiring, or a whole profile
    weights: bytes | None = None
    weights_only: bool = False
    image: Image | None = None
    debug: bool = False


def flash(port: str, request: Request) -> None:
    virtual = virtual_folder(port)
    with open_port(port, flashing=True, wiring=request.board) as url:
        if request.image and virtual:
            _erase_virtual(url, virtual)
        elif request.image:
            url = _replace_micropython(url, request.image)
        with take_over(url) as remote:
            _check(remote)
            if request.weights_only:
                _install_weights(remote, request)
            else:
                _install(remote, request, shelf_for(remote.facts.serial_number, virtual))
        _self_test(url, wired=request.pair == "wired")


def _erase_virtual(port: str, virtual: Path) -> None:
    from toeup.virtual.folder import erase

    with take_over(port) as remote:
        back_up(remote, shelf_for(remote.facts.serial_number, virtual))
        erase(virtual)
    print("A virtual unit keeps its desktop MicroPython, so it was only erased")


def _replace_micropython(port: str, image: Image) -> str:
    """Returns the board's port, whose name may have changed."""
    try:
        with take_over(port) as remote:
            if remote.facts.chip != image.chip:
                raise ToeupError(
                    f"the image is for an {image.chip}, and this is an {remote.facts.chip}; get its own image"
                )
            back_up(remote, shelf_for(remote.facts.serial_number, None))
    except Silent:
        # It may hold records that could not be saved, so it is erased only if no file system is found.
        port = write_image(image, port, erase=False)
        with take_over(port) as remote:
            if remote.space()[1]:
                return port
    return write_image(image, port, erase=True)


def _check(remote: Remote) -> None:
    facts = remote.facts
    version = ".".join(map(str, facts.version))
    if facts.chip not in board_profile.CHIPS:
        raise ToeupError(f"this board's chip is {facts.chip}; use an ESP32 or an ESP32-S3")
    if not OLDEST <= facts.version[:2] <= NEWEST:
        raise ToeupError(f"the board has MicroPython {version}; install one from {VERSIONS} {_WITH_IMAGE}")
    if not remote.space()[1]:
        raise ToeupError(f"the board has no working file system; install MicroPython afresh {_WITH_IMAGE}")
    print(f"Board: {facts.chip} with MicroPython {version}", flush=True)


def _install(remote: Remote, request: Request, shelf: Shelf) -> None:
    restore(remote, shelf)
    choices = recall(remote, request.board, request.weights)
    pins = choices.profile(remote.facts.chip)
    identity = pairing.choose(find_identity(remote, request.role), request.pair, shelf)
    board_profile.check_role(pins, identity["role"])
    files = compile_package(remote.facts.mpy, unused_by(identity, pins["wiring"]), request.debug) | {
        layout.MAIN: FIRMWARE_MAIN.read_bytes(),
        layout.PROFILE: json.dumps(pins).encode(),
        layout.WEIGHTS: choices.network(),
    }
    update = Update(remote, files)
    with update.applied():
        choices.keep(remote)
        remote.save("identity", identity)
        pairing.finish(identity, shelf)

    print(f"Profile: {'shipped' if isinstance(choices.board, str) else 'your own'}, {pins['wiring']} wiring")
    print(f"Weights: {'your own' if choices.weights else 'shipped'}")
    print(
        f"Firmware: {fes.VERSION}; {len(update.changed)} files copied, {len(update.stale)} removed, "
        f"all {len(files)} hashes verified"
    )
    print(f"Unit: {identity['role']} unit {identity['name']}")
    if identity["role"] == "shank":
        print("Bluetooth: name {name}, passkey {passkey}, clinician's PIN {pin}".format_map(identity))
    print(f"Pairing: {pairing.describe(identity, shelf)}", flush=True)


def _install_weights(remote: Remote, request: Request) -> None:
    identity = remote.load("identity")
    if not identity or list(remote.survey(layout.MAIN, layout.MARKER)) != [layout.MAIN]:
        raise ToeupError("the unit's firmware is missing or incomplete; flash without --weights-only")
    if identity["role"] != "shank":
        raise ToeupError("a foot unit runs no network; flash the weights to its shank unit")
    choices = recall(remote, None, request.weights)
    network = choices.network()
    choices.keep(remote)
    remote.replace(layout.WEIGHTS, network)
    print(f"Weights: {'your own' if choices.weights else 'shipped'}; hash verified", flush=True)


def _self_test(port: str, wired: bool) -> None:
    with connect(port) as unit:
        try:
            lines = unit.ask("selftest")
        except CommandRefused as refusal:
            lines = refusal.lines or [f"selftest=FAIL {refusal}"]
        if wired and unit.values("status")["foot"] in ("none", "lost"):
            lines.append("foot_imu=FAIL no data; check its wires and that its address is 0x69 or 0x6B")
    results = [re.split("[= ]", line + " ", maxsplit=2) for line in lines]
    for name, verdict, detail in results:
        if (name, verdict) == ("network", "pass"):
            print(f"Network kernel: {detail.strip()}")
    if failed := [f"{name}: {detail.strip()}" for name, verdict, detail in results if verdict != "pass"]:
        raise ToeupError(f"installed, but the self-test failed ({'; '.join(failed)}); mend that before use")
    print(f"Self-test: passed ({', '.join(name for name, _, _ in results)})")
