"""Three names that the linker replaces. As they are here, the logic modules load on CPython too."""

try:
    from micropython import const
except ImportError:

    def const(value: int) -> int:  # type: ignore[misc, no-redef, unused-ignore]
        return value


def words(sentence: str) -> str:
    """Read a table's sentence through this. A linked build keeps it in flash, and a number in its row."""
    return sentence


def shed(function: object) -> None:
    """`function` has run for the last time. A linked build frees it, and the code that only it used."""


__all__ = ("const", "shed", "words")
