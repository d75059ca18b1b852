"""Who may import what."""

import ast
import graphlib
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
FIRMWARE = sorted((ROOT / "firmware").rglob("*.py"))

PURE = {"array", "binascii", "json", "math", "micropython", "struct", "ulab"}
HARDWARE = {
    "bluetooth",
    "errno",
    "esp32",
    "espnow",
    "gc",
    "io",
    "machine",
    "network",
    "os",
    "select",
    "sys",
    "time",
}
# These build the units from the drivers, or keep time.
WIRING = {"main.py", "fes/boot.py", "fes/loop.py", "fes/console/__init__.py"}


def name(path):
    return path.relative_to(ROOT / "firmware").as_posix()


def imports(node):
    """Everything imported at run time, as dotted names."""
    if isinstance(node, Path):
        node = ast.parse(node.read_text("utf-8"))
    if isinstance(node, ast.Import):
        return {alias.name for alias in node.names}
    if isinstance(node, ast.ImportFrom):
        return {f"{node.module}.{alias.name}" for alias in node.names}
    if isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING":
        return set()
    return set().union(*map(imports, ast.iter_child_nodes(node)))


def test_imports_are_found_wherever_they_run():
    source = "import a.b\nif TYPE_CHECKING:\n import c\ndef f():\n from d import e"
    assert imports(ast.parse(source)) == {"a.b", "d.e"}


@pytest.mark.parametrize("path", FIRMWARE, ids=name)
def test_only_drivers_import_hardware_and_no_firmware_imports_the_host(path):
    driver = name(path).startswith("fes/drivers/")
    allowed = PURE | {"fes"} | (HARDWARE if driver else {"os", "time"} if name(path) == "main.py" else set())
    assert {module.split(".")[0] for module in imports(path)} <= allowed
    if not driver and name(path) not in WIRING:
        assert not [module for module in imports(path) if module.startswith("fes.drivers")]


def test_only_the_gate_is_given_the_bridge():
    drivers = ("drivers.bridge", "drivers.monitored")
    users = {name(path) for path in FIRMWARE for module in imports(path) if any(d in module for d in drivers)}
    assert users - {"fes/drivers/stage_test.py"} == {"fes/boot.py", "fes/drivers/monitored.py"}
    boot = (ROOT / "firmware/fes/boot.py").read_text()
    (made,) = [line.strip() for line in boot.splitlines() if "Bridge(" in line]
    assert made.startswith("gate = Gate(") and made.count("Gate(") == 1
    assert {name(path) for path in FIRMWARE if "._bridge" in path.read_text("utf-8")} == {"fes/safety.py"}
    assert {name(path) for path in FIRMWARE if "RMT(" in path.read_text("utf-8")} == {"fes/drivers/bridge.py"}


def import_graph(package):
    """Which of the package's parts, folders or loose modules, import which. Type-only imports count too."""
    parts = {path.stem for path in package.iterdir()}
    graph = {}
    for path in package.rglob("*.py"):
        part = path.relative_to(package).parts[0].removesuffix(".py")
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            for module in imports(node) if isinstance(node, ast.Import | ast.ImportFrom) else ():
                top, other = [*module.split("."), ""][:2]
                if top == package.name and other in parts - {part}:
                    graph.setdefault(part, set()).add(other)
    return graph


@pytest.mark.parametrize("package", ["host_tools/toeup", "firmware/fes"])
def test_imports_run_one_way(package):
    graph = import_graph(ROOT / package)
    assert len(graph) > 5
    graphlib.TopologicalSorter(graph).prepare()
