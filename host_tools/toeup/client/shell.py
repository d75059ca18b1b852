"""`toeup console`: commands from a script or a prompt, and the host's own `wait`."""

import re
from collections.abc import Callable, Iterable
from pathlib import Path

import typer
from prompt_toolkit import PromptSession
from prompt_toolkit.completion import NestedCompleter
from prompt_toolkit.history import FileHistory, History, InMemoryHistory

from fes.console.commands import COMMANDS
from fes.store.parameters import MODES, NAME, TABLE, UNIT
from toeup.client.asking import keys
from toeup.client.unit import CommandRefused, Unit
from toeup.errors import ToeupError

_TICKS_PER_S = 100
_CONDITION_LIMIT_S = 120
# A PIN after its command, however mistyped, or by itself.
_SECRET = re.compile(r"(?<![a-z])pin|^\W*\d+\W*$|\d{5}", re.IGNORECASE)


def run_script(unit: Unit, lines: Iterable[str]) -> None:
    """Stops at the first refusal, since later commands may count on it."""
    unit.on_row, unit.on_line = _print_row, print
    ran = tested = False
    for line in lines:
        for command in _split(line):
            _run(unit, command)
            ran = True
            tested = tested or _is_burst(command)
    if not ran:
        raise ToeupError("no command was given; use -c COMMAND, pipe some in, or run this in a terminal")
    if tested:
        # Leaving would cut the burst short.
        _wait_for(unit, lambda status: status["state"] != "testing", _CONDITION_LIMIT_S)
        _show_placement(unit)


def run_prompt(unit: Unit) -> None:
    unit.on_row, unit.on_line = _print_row, print
    session: PromptSession[str] = PromptSession(
        "toeup> ", history=_history(), completer=_completer(), complete_while_typing=False
    )
    print("'help' lists the commands. Ctrl-C stops stimulation; Ctrl-D leaves.")
    while True:
        try:
            for command in _split(session.prompt()):
                if command.lower() in ("exit", "quit"):
                    return
                _run(unit, command)
                if re.fullmatch(r"(stream|record|trace)(\s+on)?", command, re.IGNORECASE):
                    _show_rows(unit)
                elif _is_burst(command):
                    _follow_burst(unit)
        except CommandRefused as refusal:
            print(f"error: {refusal}")
        except KeyboardInterrupt:
            unit.stop()
            print("stopped")
        except EOFError:
            return


def _split(line: str) -> list[str]:
    commands = (" ".join(part.split()) for part in re.split(r"[;\r\n]", line.lstrip("\ufeff")))
    return [command for command in commands if command]


def _run(unit: Unit, command: str) -> None:
    verb, _, rest = command.lower().partition(" ")
    try:
        lines = _wait(unit, rest) if verb == "wait" else unit.ask(command)
    except CommandRefused as refusal:
        if refusal.lines:
            print(*refusal.lines, sep="\n", flush=True)
        raise
    print(*lines, "ok", sep="\n", flush=True)


def _is_burst(command: str) -> bool:
    return "burst" in command.lower().split()


def _follow_burst(unit: Unit) -> None:
    """Any key stops it, since no `stop` can be typed meanwhile."""
    with keys() as keyboard:
        while unit.values("status")["state"] == "testing":
            if keyboard.watch(0) is not None:
                unit.ask("stop")
    _show_placement(unit)


def _show_placement(unit: Unit) -> None:
    if placement := unit.placement():
        print(f"# {placement}")


def _print_row(row: list[int]) -> None:
    print("@" + ",".join(map(str, row)), flush=True)


def _show_rows(unit: Unit) -> None:
    print("Space ends the rows.")
    with keys() as keyboard:
        while (key := keyboard.watch(0)) is None:
            unit.listen()
    if key == "\x03":
        raise KeyboardInterrupt
    unit.ask("stream off")


def _wait(unit: Unit, what: str) -> list[str]:
    if re.fullmatch(r"\d+([.,]\d+)?", what):
        _wait_for(unit, lambda status: False, float(what.replace(",", ".")))
        return []
    key, _, value = (part.strip() for part in what.partition("="))
    if not value or key not in unit.values("status"):
        raise CommandRefused("usage: wait SECONDS, or wait KEY=VALUE with a key of 'status'", [])
    if not _wait_for(unit, lambda status: status.get(key, "").lower() == value, _CONDITION_LIMIT_S):
        raise CommandRefused(f"{key} was not {value} within {_CONDITION_LIMIT_S} s; see 'status'", [])
    return []


def _wait_for(unit: Unit, done: Callable[[dict[str, str]], bool], limit_s: float) -> bool:
    """Counts on the unit's clock, since a virtual unit's may run fast or slow."""
    ticks, before = 0, None
    while not done(status := unit.values("status")):
        now = int(status["tick"])
        ticks += 0 if before is None else max(0, now - before)
        before = now
        if ticks >= limit_s * _TICKS_PER_S:
            return False
    return True


class _HistoryWithoutPins(FileHistory):
    def append_string(self, string: str) -> None:
        if not _SECRET.search(string):
            super().append_string(string)


def _history() -> History:
    path = Path(typer.get_app_dir("toeup")) / "history"
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.touch(mode=0o600)
    except OSError:
        return InMemoryHistory()
    return _HistoryWithoutPins(path)


def _completer() -> NestedCompleter:
    values = {row[NAME]: set(row[UNIT]) if isinstance(row[UNIT], tuple) else None for row in TABLE}
    after = {"NAME": values, "[NAME]": set(values), "[MODE]": set(MODES), "[on|off]": {"on", "off"}}
    forms = [[*row[0].split(), ""] for row in COMMANDS]
    tree = {verb: after.get(argument) for verb, argument, *_ in forms}
    return NestedCompleter.from_nested_dict(tree | {"wait": None, "exit": None})
