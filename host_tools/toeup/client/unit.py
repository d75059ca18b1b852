"""A conversation with a unit's console, over either link."""

import re
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress

from toeup.client.link import Link, LinkLost
from toeup.errors import ToeupError

_RESET = b"\x18"
_BOOT_S = 30
_REPLY_S = 20
_NUDGE_S = 20
_ROW = re.compile(r"@\d+(,-?\d+)+")


class CommandRefused(ToeupError):
    """The unit answered `error:`. `lines` are those that came before it."""

    def __init__(self, message: str, lines: list[str]) -> None:
        super().__init__(message)
        self.lines = lines


class Unit:
    """`on_row` gets the numbers of each row of `stream` or `record`, and `on_line` the lines of `trace`."""

    def __init__(self, link: Link) -> None:
        self._link = link
        self._received = b""
        self._nudged_at = time.monotonic()
        self.on_row: Callable[[list[int]], None] = lambda row: None
        self.on_line: Callable[[str], None] = lambda line: None
        self._greet()

    def _greet(self) -> None:
        """Clear whatever an earlier client left, asking again for as long as a unit takes to boot."""
        problem = ""
        for attempt in range(_BOOT_S):
            self._link.send(_RESET + b"\r")
            deadline = time.monotonic() + 1
            while time.monotonic() < deadline:
                line = self._line() or ""
                if line == "# ready":
                    return
                if line.startswith("toeup: "):
                    problem = line.removeprefix("toeup: ")
                # An early prompt may be left from before a reset.
                elif line.startswith(">>>") and attempt > 2:
                    problem = "the firmware is not running; reset the unit, or install with `toeup flash`"
            if problem:
                break
        raise LinkLost(problem or "the unit does not answer; wake or reset it, or install with `toeup flash`")

    def _line(self) -> str | None:
        """The next line that is not a row, if one has come."""
        if b"\n" not in self._received:
            self._received += self._link.receive()
        while b"\n" in self._received:
            raw, self._received = self._received.split(b"\n", 1)
            line = "".join(filter(str.isprintable, raw.decode(errors="replace")))
            if _ROW.fullmatch(line):
                self.on_row([int(number) for number in line[1:].split(",")])
            elif line.startswith("@"):
                self.on_line(line)
            elif line:
                return line
        return None

    def listen(self) -> None:
        """Take in rows for a moment. An empty line now and then keeps a paused unit awake."""
        if time.monotonic() - self._nudged_at > _NUDGE_S:
            self._nudged_at = time.monotonic()
            self._link.send(b"\n")
        self._line()

    def ask(self, command: str) -> list[str]:
        """Run one command and return its reply, less the final `ok`."""
        if not command.strip() or not command.isprintable() or ";" in command:
            raise CommandRefused("a command is one line of plain text; 'help' lists them", [])
        self._link.send(command.encode() + b"\n")
        lines: list[str] = []
        deadline = time.monotonic() + _REPLY_S
        while time.monotonic() < deadline:
            line = self._line()
            if line == "ok":
                return lines
            if line and line.startswith("error: "):
                raise CommandRefused(line.removeprefix("error: "), lines)
            if line and not line.startswith("#"):
                lines.append(line)
                deadline = time.monotonic() + _REPLY_S
        raise LinkLost("the unit stopped answering; check its power and the link, and try again")

    def values(self, command: str) -> dict[str, str]:
        return dict(line.partition("=")[::2] for line in self.ask(command))

    def give_date(self) -> None:
        """For its log. A unit that is busy, a foot's, or one with older firmware does without."""
        with suppress(CommandRefused):
            self.ask(time.strftime("date %Y-%m-%d %H:%M"))

    def placement(self) -> str:
        """What the unit says of its last test burst; nothing if it is busy, or its firmware is older."""
        try:
            return self.values("placement")["summary"]
        except CommandRefused:
            return ""

    def apply(self, values: dict[str, str]) -> None:
        """Change and save all of these parameters, or none, wherever the link may break."""
        for name, value in values.items():
            self.ask(f"stage {name} {value}")
        self.ask(f"apply {len(values)}")

    def stop(self) -> None:
        """Stop stimulation, even in the middle of another command's reply."""
        self._link.send(b"stop")
        self._greet()

    def leave(self) -> None:
        """End rows and any test burst, as a disconnection would."""
        with suppress(LinkLost):
            self._link.send(_RESET)


@contextmanager
def connect(port: str | None = None, ble: str | None = None) -> Iterator[Unit]:
    """The unit of that BLE name, or on that port, or on the only port there is."""
    if port and ble:
        raise ToeupError("--port and --ble name two links; give one")
    with ExitStack() as stack:
        link: Link
        # Each link's libraries are slow to load, so only the one in use is.
        if ble:
            from toeup.client.ble import open_ble

            link = stack.enter_context(open_ble(ble))
        else:
            from toeup.client.ports import find_port
            from toeup.client.usb import open_usb
            from toeup.virtual import open_port

            link = stack.enter_context(open_usb(stack.enter_context(open_port(port or find_port()))))
        unit = Unit(link)
        stack.callback(unit.leave)
        unit.give_date()
        yield unit
