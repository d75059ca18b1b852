"""One client: turns its bytes into whole commands, and paces the replies to what its link takes."""

from fes.compat import const
from fes.console import commands
from fes.console.tracer import Tracer
from fes.errors import Damaged, Refused
from fes.link.frames import WANTS_AXES

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any, Iterator

_LINE_BYTES = const(64)
_QUEUED_LINES = const(16)
_OUTPUT_BYTES = const(240)
_TRACE_BYTES = const(720)
_STREAM_EVERY = const(5)
_ROLE_TICKS = const(30000)  # for which a PIN outlasts its last use

# Two bytes with a meaning of their own, from the client or from its link's driver.
# LOST stands where input went missing. No text holds it, so it spoils the line that it falls in.
LOST = b"\xff"
# Ctrl-X: a new client is here, so forget what the last one left unfinished.
RESET = b"\x18"


class Session:
    """`link` has read() -> bytes, write(bytes) -> count taken, `trusted` and `patience` (in polls)."""

    def __init__(self, console: "Any", link: "Any") -> None:
        self.console = console
        self.unit = console.unit
        self.link = link
        self.testing = False
        self.feed = ""
        self._tracer: "Tracer | None" = None
        self._reset()

    def _reset(self) -> None:
        if self.testing and self.unit.state == "testing":
            self.unit.stop()
        if self.feed:
            self.follow("")
        self.testing = False
        self._clinician = self.link.trusted
        self._role_ticks = self._role_walks = 0
        self.staged: "dict[str, str]" = {}
        self._partial = self._tail = self._output = b""
        self._lines: "list[bytes | None]" = []
        self._reply: "Iterator[str] | None" = None
        self._outdated = self._silent = self._blocked = self._widest_us = self._row_tick = 0

    def log_in(self, pin: str) -> None:
        if not self.is_clinician(False):
            self.console.check_pin(pin)
        self._clinician = True
        self._role_ticks, self._role_walks = self.unit.ticks, self.unit.walks

    def log_out(self) -> None:
        self._clinician = False
        self.staged = {}

    def is_clinician(self, using: bool) -> bool:
        """A PIN lapses when a walk starts, and when unused: a page that only polls does not keep it."""
        unit = self.unit
        lapsed = unit.ticks - self._role_ticks > _ROLE_TICKS or unit.walks != self._role_walks
        if lapsed and not self.link.trusted:
            self.log_out()
        if using:
            self._role_ticks = unit.ticks
        return self._clinician

    def require_clinician(self) -> None:
        if not self.is_clinician(True):
            raise Refused("this needs the clinician's role; use USB or the PIN")

    def outdate(self) -> None:
        """Bar every command received so far from starting stimulation."""
        self._outdated = len(self._lines)

    def follow(self, feed: str) -> None:
        """Send rows of "stream", "record" or "trace" between replies, or none."""
        self.feed = feed
        self._foot_sample: "list[int]" = []
        unit = self.unit
        self._tracer = Tracer(unit) if feed == "trace" else None
        feeds = [session.feed for session in self.console.sessions]
        unit.want_raw = unit.want_raw & WANTS_AXES | ("record" in feeds)
        unit.traced = "trace" in feeds

    def trace(self) -> None:
        # It has more room than replies, which can wait.
        line = self._tracer and self._tracer.note(len(self._output) < _TRACE_BYTES)
        if line:
            self._output += line

    def poll(self, may_answer: bool) -> bool:
        data = self.link.read()
        if data:
            self._receive(data)
        elif self._partial:
            self._silent += 1
            if self._silent == self.link.patience:
                self._give_up_line()
        elif not (self._lines or self._reply or self._output or self.feed):
            return False
        self.trace()
        if len(self._output) < _OUTPUT_BYTES:
            # A row may cost a pass of the network, which is enough for one slack.
            if not (self.feed == "stream" and self._add_stream_row()) and may_answer:
                self._answer()
            if self.feed == "record":
                self._add_record_row()
        if self._output:
            taken = self.link.write(self._output)
            self._output = self._output[taken:] if taken < len(self._output) else b""
            self._blocked = 0 if taken else self._blocked + 1
            if self._blocked > self.link.patience:
                self.outdate()  # A `start` must not fire whenever the client happens to read again.
        return True

    def _receive(self, data: bytes) -> None:
        data = data.lower()
        self._silent = self.unit.idle_ticks = 0
        # Looked for in the raw bytes, so that no full queue, spoilt line or missing line end hides it.
        recent = self._tail + data
        if b"stop" in recent:
            self.console.stop()
        if RESET in data:
            self._reset()
            self._output = b"\n# ready\n"
            data = data.split(RESET)[-1]
        self._tail = recent[-3:]
        lines = (self._partial + data).replace(b"\r", b"\n").replace(b";", b"\n").split(b"\n")
        for index, line in enumerate(lines):
            if b"stop" in line:
                self.outdate()
                line = b"stop"
            elif len(line) > _LINE_BYTES:
                line = LOST
            if index < len(lines) - 1:
                self._queue(line)
        self._partial = line

    def _queue(self, line: bytes) -> None:
        lines = self._lines
        # None stands for all the lines that came while the queue was full, until it has emptied.
        if line.strip() and not (lines and lines[-1] is None):
            lines.append(line if len(lines) < _QUEUED_LINES else None)

    def _give_up_line(self) -> None:
        """The rest may still come, or be lost for good: neither half may run."""
        if self._partial == b"stop":
            self._queue(b"stop")
            self._partial = b""
        elif self._partial.strip():
            self._partial = LOST
            if len(self._output) < _OUTPUT_BYTES:
                self._output += "# no line end; end commands with a newline or ;\n".encode()
        else:
            self._partial = b""

    def _answer(self) -> None:
        """Start the next command, or add one line to the reply under way."""
        try:
            if not self._reply:
                if not self._lines:
                    return
                line = self._lines.pop(0)
                outdated = self._outdated > 0
                self._outdated -= outdated
                if line is None:
                    raise Refused("too many commands; the rest were dropped")
                self._reply = commands.run(self, line, outdated)
            text = next(self._reply)
        except StopIteration:
            text, self._reply = "ok", None
        except (Refused, Damaged) as error:
            text, self._reply = "error: %s" % error, None
        self._output += text.encode() + b"\n"

    def _add_stream_row(self) -> bool:
        # Made with as little garbage as can be, since none is collected in a swing.
        unit = self.unit
        self._widest_us = max(self._widest_us, unit.pulse_us)
        if 0 <= unit.ticks - self._row_tick < _STREAM_EVERY:
            return False
        self._output += b"@%d,%d,%d,%d\n" % (unit.ticks, unit.pitch_cdeg, unit.activation(), self._widest_us)
        self._row_tick, self._widest_us = unit.ticks, 0
        return True

    def _add_record_row(self) -> None:
        unit = self.unit
        values = unit.sample
        foot = unit.foot
        # A sensor's noise makes every sample differ from the last, so an equal one is not new.
        if unit.role == "shank" and foot and foot.sample != self._foot_sample:
            if self._foot_sample:
                values = values + foot.sample
            self._foot_sample = foot.sample[:]
        self._output += (b"@%d" + b",%d" * len(values) + b"\n") % tuple([unit.ticks] + values)
