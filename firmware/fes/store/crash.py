"""Turns a traceback into source lines, which the record `crash` keeps."""

from fes.compat import const

LINES_FILE = "fes/lines.txt"  # "LINE PATH" for each module of a linked build: the line before its first

_MOST_FRAMES = const(5)
_MOST_CHARACTERS = const(120)


def locate(traceback: str, lines: bytes) -> "list[str]":
    """The error, then `path:line` of each call that led to it, innermost first."""
    places: "list[str]" = []
    error = ""
    for text in traceback.split("\n"):
        if text.startswith('  File "'):
            _, path, rest = text.split('"')
            number = int(rest.split(",")[1].split()[1])
            before = 0
            for module in lines.decode().split("\n") if path == "fes/boot.py" else ():
                if module and int(module.split()[0]) < number:
                    before, path = int(module.split()[0]), module.split()[1]
            places.insert(0, "%s:%d" % (path, number - before))
        elif text and not (error or text.startswith("Traceback")):
            error = text[:_MOST_CHARACTERS]
    return [error] + places[:_MOST_FRAMES]
