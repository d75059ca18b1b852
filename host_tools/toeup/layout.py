"""Where things are on a unit's flash."""

MAIN = "main.py"
PACKAGE = "fes"
PROFILE = "board.json"
WEIGHTS = "network.bin"
DATA = "data"
MARKER = "incomplete"  # main.py starts nothing while this exists
DRAFT = "flashing.new"  # a file on its way to replacing another

TOP_LEVEL = (MAIN, PACKAGE, PROFILE, WEIGHTS, DATA, MARKER, DRAFT)


def record_path(kind: str) -> str:
    return f"{DATA}/{kind}"
