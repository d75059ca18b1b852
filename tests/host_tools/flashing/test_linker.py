import ast
import builtins
import re
import symtable

import pytest

from fes.store.crash import LINES_FILE, MOST_PATHS, PATH_BYTES, locate
from toeup.bundled import FIRMWARE_PACKAGE
from toeup.errors import ToeupError
from toeup.flashing.compiler import compile_package
from toeup.flashing.linker import link
from toeup.flashing.sentences import SENTENCES_FILE

CLASHING = {
    "fes/__init__.py": "",
    "fes/a.py": """
from fes.compat import const
LIMIT = const(3)
_STEP = const(10)
NAMES = "a"
def status(): return NAMES
def len(x): return "own len"
class Base:
    LIMIT = 4
    twice = 2 * LIMIT
    def __init__(self, start): self._count = start
    def limit(self): return LIMIT + _STEP
""",
    "fes/b.py": """
from fes import a
from fes.a import Base, LIMIT as TOP
from fes.compat import const
_STEP = const(200)
NAMES = "b"
class Child(Base):
    def __init__(self, start, extra=0):
        self._extra = extra
        super().__init__(start)
    def total(self): return self._count + self._extra + _STEP + TOP
def report(status): return status, a.status(), NAMES, [NAMES for NAMES in "z"], len("xy"), a.len("xy")
""",
    "fes/boot.py": """
unit = None
def run():
    global unit
    from fes import b
    unit = b.Child(1, extra=5000)
    return unit.total(), unit.limit(), unit.twice, b.report("local")
""",
    "fes/kernel.py": "untouched = 1",
}


SPARE = {
    "fes/__init__.py": "",
    "fes/boot.py": """
import json
from fes.compat import shed
unit = None
SIZES = (1, "two")
class Spare:
    def show(self): return _only_for_spare()
def _only_for_spare(): return json.dumps(SIZES)
def _set_up(): return "a_name_used_once"
def run():
    global unit
    unit = _set_up()
    shed(_set_up)
    return "a_name_used_often", SIZES
""",
}


def test_what_a_unit_cannot_use_stays_off_its_heap():
    linked = link(SPARE, ["Spare"])
    program = linked["fes/boot.py"]
    assert "json" not in program and "const((1, 'two'))" in program
    assert "a_name_used_often" in program and "a_name_used_once" not in program
    assert linked[SENTENCES_FILE] == "a_name_used_once\n"
    assert "json" in link(SPARE)["fes/boot.py"]


@pytest.fixture(scope="module")
def firmware():
    paths = FIRMWARE_PACKAGE.rglob("*.py")
    return link({path.relative_to(FIRMWARE_PACKAGE.parent).as_posix(): path.read_text() for path in paths})


def programs(linked):
    return [source for path, source in linked.items() if re.fullmatch(r"fes/(boot|_\d+)\.py", path)]


def test_paged_code_is_not_in_the_program_and_its_short_texts_are_bytes(firmware):
    *pages, program = programs(firmware)
    assert len(pages) > 5 and "from math import atan2" not in program and "earlier" not in program
    assert "b'earlier'.decode()" in "".join(pages)


def test_no_method_takes_the_name_of_a_decorator_below_it():
    methods = "".join(f"    def m{n}(self): return self.m{n + 1}()\n" for n in range(400))
    source = f"class A:\n{methods}    @property\n    def m400(self): return int\ndef run(): return A().m0()"
    module = {}
    exec(link({"fes/boot.py": source})["fes/boot.py"], module)
    assert module["run"]() == 0


def test_clashing_names_keep_their_meanings():
    linked = link(CLASHING)
    assert linked.keys() == {"fes/__init__.py", "fes/boot.py", "fes/kernel.py", LINES_FILE, SENTENCES_FILE}
    assert linked["fes/kernel.py"] == CLASHING["fes/kernel.py"]
    module = {"const": lambda value: value}
    exec(linked["fes/boot.py"], module)
    assert module["run"]() == (5204, 13, 8, ("local", "a", "b", ["z"], 2, "own len"))
    assert module["unit"].twice == 8


def test_every_global_that_the_firmware_uses_is_defined(firmware):
    def used(table):
        names = {symbol.get_name() for symbol in table.get_symbols() if symbol.is_global()}
        return names.union(*map(used, table.get_children()))

    for source in programs(firmware):
        table = symtable.symtable(source, "boot.py", "exec")
        defined = {symbol.get_name() for symbol in table.get_symbols() if symbol.is_local()}
        assert used(table) - defined - set(dir(builtins)) <= {"const", "__file__"}


def test_no_constant_is_used_above_its_definition(firmware):
    """CPython would not mind. MicroPython folds constants as it reads, and would raise NameError."""
    for source in (source for path, source in firmware.items() if path.endswith(".py")):
        tree = ast.parse(source)
        lines = {
            node.targets[0].id: node.lineno
            for node in tree.body
            if isinstance(node, ast.Assign) and ast.unparse(node.value).startswith("const(")
        }
        names = [node for node in ast.walk(tree) if isinstance(node, ast.Name)]
        assert [node.id for node in names if node.lineno < lines.get(node.id, 0)] == []


def test_parallel_assignment_stays_free_of_a_tuple():
    assert " = 1, 2\n" in link({"fes/boot.py": "a, b = 1, 2"})["fes/boot.py"]


def test_unused_classes_are_left_out():
    assert [link(CLASHING, unused)["fes/boot.py"].count("\nclass ") for unused in ((), ["Child"])] == [2, 1]


def test_a_syntax_error_names_its_file_and_line():
    with pytest.raises(ToeupError, match="fes/a.py, line 2"):
        link(CLASHING | {"fes/a.py": "\ndef"})


def test_a_debug_build_keeps_each_module():
    assert b"fes/safety.py" in compile_package(0, debug=True)["fes/safety.mpy"]


SHEDDING = """
unit = None
def _twice(x): return 2 * x
def _once(): return 3
class Part:
    def __init__(self): self.size = _once() + _twice(1)
    def grow(self): return _twice(self.size)
class Again:
    def __init__(self): self.size = 7
def _make(): return Part(), Again()
def build():
    global unit
    unit = _make()[0]
    shed(_make)
def run():
    return unit.grow(), Again().size
"""


def test_only_code_that_cannot_run_again_is_shed():
    module = {}
    exec(link({"fes/boot.py": SHEDDING})["fes/boot.py"], module)
    module["build"]()
    assert module["run"]() == (10, 7)
    assert type(module["unit"]).__init__ is None
    assert list(module.values()).count(None) == 2


def test_each_raise_of_the_firmware_is_traced_to_its_line(firmware):
    def raises(source):
        return [
            node.lineno for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Raise | ast.Assert)
        ]

    table = firmware[LINES_FILE].encode()
    lines = [line for source in programs(firmware) for line in raises(source)]
    frames = [f'  File "fes/boot.py", line {line}, in f\nError' for line in lines]
    traced = {locate(frame, lambda _, at, count: table[at : at + count])[1] for frame in frames}
    paths = table[: MOST_PATHS * PATH_BYTES].decode().split()
    sources = {path: (FIRMWARE_PACKAGE.parent / path).read_text() for path in paths}
    assert traced == {f"{path}:{line}" for path in paths for line in raises(sources[path])}
    assert len(traced) > 30


def test_arithmetic_on_another_modules_constant_is_folded():
    sources = {"fes/a.py": "STEP = const(4)", "fes/boot.py": "from fes.a import STEP\n_TWO = 2 * STEP"}
    assert "= const(2 * _a_STEP)" in link(sources)["fes/boot.py"]


def test_a_discarded_class_is_freed():
    source = (
        "class Spare: pass\nunit = 1\ndef build():\n    global unit\n    if unit:\n        discard(Spare)"
    )
    module = {}
    exec(link({"fes/boot.py": source})["fes/boot.py"], module)
    assert any(isinstance(value, type) for value in module.values())
    module["build"]()
    assert not any(isinstance(value, type) for value in module.values())
