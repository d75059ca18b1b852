"""Turns a traceback into source lines, which the record `crash` keeps."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Callable

PAGED = True

# A linked build's source paths, each padded to PATH_BYTES. After room for MOST_PATHS comes, for each of its
# lines, five hexadecimal digits: two for the path, and three for the line there.
LINES_FILE = "fes/lines.txt"
PATH_BYTES = 32
MOST_PATHS = 80

_MOST_FRAMES = 5
_MOST_CHARACTERS = 120


def locate(traceback: str, read: "Callable[[str, int, int], bytes | None]") -> "list[str]":
    """The error, then `path:line` of each call that led to it, innermost first."""
    places: "list[str]" = []
    error = ""
    for text in traceback.split("\n"):
        if text.startswith('  File "'):
            _, path, rest = text.split('"')
            number = int(rest.split(",")[1].split()[1])
            row = path == "fes/boot.py" and read(LINES_FILE, MOST_PATHS * PATH_BYTES + 5 * (number - 1), 5)
            if row:
                index, number = divmod(int(row.decode(), 16), 0x1000)
                path = (read(LINES_FILE, index * PATH_BYTES, PATH_BYTES) or b"").decode().strip()
            places.insert(0, "%s:%d" % (path, number))
        elif text and not (error or text.startswith("Traceback")):
            error = text[:_MOST_CHARACTERS]
    return [error] + places[:_MOST_FRAMES]
