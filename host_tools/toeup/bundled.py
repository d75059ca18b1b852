"""Where the firmware, weights and board profiles are: in the checkout, or inside the installed wheel."""

from pathlib import Path

import fes

FIRMWARE_PACKAGE = Path(fes.__file__).resolve().parent
_PARENT = FIRMWARE_PACKAGE.parent
_ROOT = _PARENT / "toeup_data" if (_PARENT / "toeup_data").is_dir() else _PARENT.parent

FIRMWARE_MAIN = _ROOT / "firmware" / "main.py"
WEIGHTS = _ROOT / "weights" / "network.bin"
PAPER_WEIGHTS = _ROOT / "weights" / "paper.bin"
BOARDS = _ROOT / "board"
