"""Boards that run the real main.py side by side, each in a greenlet, on one virtual clock."""

import functools
import heapq
import itertools
from collections.abc import Callable, Mapping
from types import ModuleType
from typing import Any

from greenlet import getcurrent, greenlet

from toeup.shim import runtime
from toeup.shim.board import NEVER, Board, Halt
from toeup.shim.loader import Loader, Probe
from toeup.shim.radio import Air

ModuleFactories = Mapping[str, Callable[[Board], Any]]


class FirmwareCrash(AssertionError):
    """The firmware raised an exception that nobody injected."""


def _behind(halt: Halt) -> BaseException | None:
    """The error that the firmware's last resort was handling. One that a driver handles is no crash."""
    error = halt.__context__
    if error is None or isinstance(error, Halt):
        return error
    frame = error.__traceback__.tb_frame if error.__traceback__ else None
    return (
        error
        if frame and (frame.f_globals["__name__"], frame.f_code.co_name) == ("fes.boot", "run")
        else None
    )


class LiveBoard(Board):
    """A board with the firmware on it. With `probed`, the first of `probes` is called before every line."""

    def __init__(
        self, room: "Room", profile: dict[str, Any], rmt: str, modules: ModuleFactories, probed: bool
    ) -> None:
        super().__init__(profile, bytes([0x24, 0x6F, 0x28, 0, 0, len(room.boards) + 1]), room.air, rmt)
        self.now_us = room.now_us
        self.halted = True
        self.pause = self._yield
        self.probes: list[Probe] = []
        self.injected: list[BaseException] = []
        self.thread: greenlet | None = None
        self.sources: Mapping[str, str] = {}  # by path, in place of the firmware's own files
        self._probed = probed
        self._factories = modules
        self._loaded: dict[str, Any] = {}
        self.printed: BaseException | None = None
        room.boards.append(self)

    @property
    def unit(self) -> Any:
        """The firmware's Shank or Foot; None until it has booted, and once it has stopped."""
        return None if self.halted else getattr(self._loaded.get("fes.boot"), "unit", None)

    def firmware(self) -> list[ModuleType]:
        """This boot's instances of the firmware's modules."""
        return [module for name, module in self._loaded.items() if name.startswith("fes.")]

    def interrupt(self, exception: BaseException) -> None:
        self.injected.append(exception)
        super().interrupt(exception)

    def loader(self) -> Loader:
        """Fresh module instances over this board's hardware."""
        modules = runtime.modules(self)
        system: Any = modules["sys"]
        print_exception = system.print_exception

        def note_and_print(error: BaseException, file: Any) -> None:
            self.printed = error
            print_exception(error, file)

        system.print_exception = note_and_print
        providers: dict[str, Callable[[], Any]] = {
            name: functools.partial(modules.get, name) for name in modules
        }
        providers |= {name: functools.partial(factory, self) for name, factory in self._factories.items()}
        names = {"open": self.flash.open, "print": functools.partial(print, file=system.stdout)}
        return Loader(providers, names, self.probes if self._probed else None, self.sources)

    def resume(self) -> None:
        if not self.thread:
            self.thread = greenlet(self._live)
        self.thread.parent = getcurrent()
        self.thread.switch()

    def _yield(self) -> None:
        thread = self.thread
        if thread is getcurrent() and thread.parent is not None:
            thread.parent.switch()
        else:  # the host is calling the firmware directly
            self.now_us = self.due_us

    def _live(self) -> None:
        self.boot()
        self.printed = None
        loader = self.loader()
        self._loaded = loader.modules
        try:
            loader.run_main()
        except BaseException as error:
            self._excuse(self.printed)
            self._excuse(error)
        while not self.halted:  # at the REPL, with the watchdog still running
            try:
                self._wait(NEVER, True)
            except BaseException as error:
                self._excuse(error)

    def _excuse(self, error: BaseException | None) -> None:
        """Raise whatever lies behind `error`, unless the shim itself caused it."""
        while error is not None:
            if not isinstance(error, Halt) and error not in self.injected:
                if not isinstance(error, Exception):
                    raise error
                raise FirmwareCrash(f"the firmware raised {error!r}") from error
            error = _behind(error) if isinstance(error, Halt) else None


class Room:
    def __init__(self) -> None:
        self.air = Air()
        self.boards: list[LiveBoard] = []
        self.now_us = 0
        self._actions: list[tuple[int, int, Callable[[], object]]] = []
        self._order = itertools.count()

    def at(self, time_us: int, action: Callable[[], object]) -> None:
        heapq.heappush(self._actions, (time_us, next(self._order), action))

    def run_to(self, end_us: int) -> None:
        while self._actions and self._actions[0][0] < end_us:
            time_us, _, action = heapq.heappop(self._actions)
            self._run_boards(time_us)
            action()
        self._run_boards(end_us)

    def _run_boards(self, end_us: int) -> None:
        while True:
            first, first_us, second_us = None, end_us, end_us
            for board in self.boards:
                time_us = board.due_us if board.thread else board.wake_us
                if time_us < first_us:
                    first, first_us, second_us = board, time_us, first_us
                elif time_us < second_us:
                    second_us = time_us
            if first is None:
                break
            first.now_us = max(first.now_us, first_us)
            first.horizon_us = second_us
            first.resume()
        self.now_us = max(self.now_us, end_us)
        for board in self.boards:
            board.now_us = max(board.now_us, self.now_us)
            board.settle(self.now_us)

    def remove(self, board: LiveBoard) -> None:
        board.power_off()
        if board.thread:
            board.resume()
        self.boards.remove(board)
        self.air.radios.remove(board.radio)
