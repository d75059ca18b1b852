"""Five names that the linker replaces. As they are here, the logic modules load on CPython too."""

try:
    from micropython import const
except ImportError:

    def const(value: int) -> int:  # type: ignore[misc, no-redef, unused-ignore]
        return value


TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import TypeVar

    Method = TypeVar("Method")


def words(sentence: str) -> str:
    """Read a table's sentence through this. A linked build keeps it in flash, and a number in its row."""
    return sentence


def shed(function: object) -> None:
    """`function` has run for the last time. A linked build frees it, and the code that only it used."""


def discard(*classes: type) -> None:
    """This boot will never make one of these. A linked build frees them."""


def paged(method: "Method") -> "Method":
    """A linked build loads this from flash at each call. `PAGED = True` does so for a module's every name.

    Loading stalls the unit, so paged code never runs while the stage is enabled. It can keep no globals.
    """
    return method


__all__ = ("const", "discard", "paged", "shed", "words")
