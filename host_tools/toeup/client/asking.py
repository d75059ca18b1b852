"""Answers from the clinician: single keys at a terminal, or one line each from a pipe."""

import getpass
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from typing import TypeVar

from prompt_toolkit.input import Input, create_input

from fes.errors import Refused
from toeup.client.unit import Unit
from toeup.errors import ToeupError

ENTER = ""

_Answer = TypeVar("_Answer")


def read_line(question: str, secret: bool = False) -> str:
    try:
        answer = getpass.getpass(question) if secret and sys.stdin.isatty() else input(question)
    except EOFError:
        raise ToeupError("the input ended early, and nothing was saved; answer every question") from None
    except UnicodeError:
        raise ToeupError("the input is not plain text, and nothing was saved; save it as UTF-8") from None
    if not sys.stdin.isatty():
        print("" if secret else answer)
    return answer.lstrip("\ufeff").strip().lower()


def without_unit(answer: str, *units: str) -> str:
    """As in `25 mA`. Any other unit stays, and is refused with the number."""
    unit = next((unit for unit in units if answer.endswith(unit)), "")
    return answer.removesuffix(unit).strip() or answer


def until_accepted(ask: Callable[[], _Answer]) -> _Answer:
    """At a terminal, shows each refusal and asks again."""
    while True:
        try:
            return ask()
        except Refused as refusal:
            # From a pipe, the next line answers some other question.
            if not sys.stdin.isatty():
                raise
            print(refusal)


def become_clinician(unit: Unit) -> None:
    """USB has the role already; BLE needs the PIN."""
    if unit.values("status")["access"] != "clinician":
        unit.ask("pin " + read_line("Clinician's PIN: ", secret=True))


class Keys:
    """Reads lines, and never interrupts, when there is no terminal."""

    def __init__(self, terminal: Input | None) -> None:
        self._terminal = terminal
        self.is_terminal = terminal is not None

    def lines(self) -> AbstractContextManager[object]:
        """For a question that is answered by a line."""
        return self._terminal.cooked_mode() if self._terminal else nullcontext()

    def watch(self, seconds: float, meanwhile: Callable[[], None] = lambda: None) -> str | None:
        """The first key but Enter within that time. Ignoring Enter keeps a held key from racing ahead."""
        deadline = time.monotonic() + seconds
        while self._terminal:
            for key in self._pressed():
                if key != ENTER:
                    return key
            if time.monotonic() >= deadline:
                break
            meanwhile()
        return None

    def wait(self, question: str) -> str:
        if not self._terminal:
            return read_line(question)
        print(question, end="", flush=True)
        while not (keys := self._pressed()):
            pass
        print()
        return max(keys)  # Of several, never Enter.

    def _pressed(self) -> list[str]:
        assert self._terminal
        time.sleep(0.01)
        if self._terminal.closed:
            return ["q"]
        presses = self._terminal.read_keys() + self._terminal.flush_keys()
        return [ENTER if press.data in ("\r", "\n") else press.data.lower() for press in presses]


@contextmanager
def keys() -> Iterator[Keys]:
    if sys.stdin.isatty():
        terminal = create_input()
        with terminal.raw_mode():
            yield Keys(terminal)
    else:
        yield Keys(None)
