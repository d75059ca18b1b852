import gc
import os
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import settings

# The tests already use every core.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

# Every boot of the shim makes classes, and CPython's default would collect them far too often.
gc.set_threshold(50_000)

settings.register_profile("toeup", derandomize=True, deadline=None, max_examples=50, database=None)
settings.load_profile("toeup")

ROOT = Path(__file__).resolve().parent.parent


@pytest.fixture(scope="session")
def recordings():
    """The folder of real recordings, which is not part of the project."""
    folder = ROOT.parent / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the real recordings (../shared/data) are absent")
    return folder


@pytest.fixture(scope="session")
def toeup():
    """Runs the installed command and returns the finished process."""

    def run(*arguments, **options):
        command = [str(Path(sys.executable).with_name("toeup")), *map(str, arguments)]
        return subprocess.run(command, capture_output=True, text=True, timeout=200, **options)

    return run
