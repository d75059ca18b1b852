"""Both ways of installing give a `toeup` that works away from the checkout."""

import csv
import os
import shutil
import site
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import matplotlib
import pytest

from support.flashing import isolate
from toeup.files.recording import COLUMNS
from toeup.sim.wearer import Wearer

ROOT = Path(__file__).resolve().parents[2]
SOURCES = (
    "pyproject.toml",
    "README.md",
    "LICENSE",
    ".gitignore",
    "firmware",
    "host_tools",
    "weights",
    "board",
)


def call(*command, cwd):
    done = subprocess.run(command, cwd=cwd, capture_output=True, text=True, timeout=200)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def as_wheel(tree):
    call(sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", tree.parent, cwd=tree)
    return next(tree.parent.glob("*.whl"))


def as_repository(tree):
    git = ("git", "-c", "user.name=Test", "-c", "user.email=test@example.invalid")
    for step in (("init",), ("add", "."), ("commit", "-m", "Everything")):
        call(*git, *step, cwd=tree)
    return f"git+{tree.as_uri()}"


def new_environment(folder):
    """It borrows this one's libraries as a plain folder, whose link to the checkout is then not followed."""
    venv.create(folder, symlinks=True)
    packages = Path(sysconfig.get_path("purelib", "venv", {"base": folder}))
    (packages / "borrowed.pth").write_text("\n".join(site.getsitepackages()))
    return packages


def write_recording(path):
    wearer = Wearer()
    with open(path, "w", newline="") as file:
        steps = ((tick / 100, *wearer.step()) for tick in range(1500))
        csv.writer(file).writerows([COLUMNS, *([time_s, *shank, *foot] for time_s, shank, foot in steps)])


@pytest.mark.parametrize("package", [as_wheel, as_repository])
@pytest.mark.slow
def test_an_installed_toeup_works_without_the_checkout(package, tmp_path, monkeypatch):
    # Matplotlib would take seconds to list the fonts for a new home.
    monkeypatch.setenv("MPLCONFIGDIR", matplotlib.get_cachedir())
    isolate(monkeypatch, tmp_path / "home")
    for name in [name for name in os.environ if name == "PYTHONPATH" or name.startswith("GIT_")]:
        monkeypatch.delenv(name)
    tree, folder, work = tmp_path / "tree", tmp_path / "an environment", tmp_path / "work"
    tree.mkdir()
    work.mkdir()
    for name in SOURCES:
        (shutil.copytree if (ROOT / name).is_dir() else shutil.copy)(ROOT / name, tree / name)
    packages = new_environment(folder)
    python, toeup = folder / "bin/python", folder / "bin/toeup"
    options = ("--no-deps", "--no-build-isolation", "--no-index", "--no-compile", "--ignore-installed")
    call(python, "-m", "pip", "install", *options, package(tree), cwd=work)
    shutil.rmtree(tree)

    places = "import toeup.bundled as b; print(b.__file__, b.FIRMWARE_MAIN, b.WEIGHTS, b.BOARDS, sep='\\n')"
    for place in call(python, "-c", places, cwd=work).splitlines():
        assert Path(place).is_relative_to(packages.resolve()) and Path(place).exists()
    assert len(list(packages.rglob("board/esp32*.json"))) == 4

    call(toeup, "phone", "--out", "phone.html", cwd=work)
    assert "navigator.bluetooth" in (work / "phone.html").read_text()

    call(toeup, "simulate", "--strides", "3", "--out", "run", cwd=work)
    assert len((work / "run/strides.csv").read_text().splitlines()) == 1 + 3

    write_recording(work / "walk.csv")
    call(toeup, "replay", "walk.csv", "--out", "trace.csv", cwd=work)
    with open(work / "trace.csv") as file:
        assert sum(int(row["pulse_us"]) > 0 for row in csv.DictReader(file)) > 30

    assert "Self-test: passed" in call(toeup, "flash", "--port", "virtual:unit", cwd=work)
