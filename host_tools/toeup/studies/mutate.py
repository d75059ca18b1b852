"""`make mutate`: changes the gate in one small way at a time, and checks that its tests notice.

The mutants exist only in memory, so an interrupted run cannot leave one in the firmware.
"""

import ast
import copy
import multiprocessing
import os
import sys
from collections.abc import Iterator
from pathlib import Path

import pytest
import typer
from rich.progress import track

import fes.safety
from toeup.cli import run_script
from toeup.errors import ToeupError

GATE = Path(fes.safety.__file__)
TESTS = Path("tests/firmware/test_safety.py")

# Mutants that no test can tell from the gate, with the reason.
EQUIVALENT = {
    "WALK = const(0) -> WALK = const(-1)": "the purposes only need to differ",
    "SEATED = const(2) -> SEATED = const(3)": "the purposes only need to differ",
    "if missed_ticks: -> if True:": "ageing by no ticks changes nothing",
    "width_us = 0 -> width_us = 1": "any width under the minimum gives no pulse",
    "width_us = 0 -> width_us = -1": "any width under the minimum gives no pulse",
}

_SWAPS: dict[type, tuple[type, ...]] = {
    ast.Lt: (ast.LtE, ast.GtE),
    ast.LtE: (ast.Lt, ast.Gt),
    ast.Gt: (ast.GtE, ast.LtE),
    ast.GtE: (ast.Gt, ast.Lt),
    ast.Eq: (ast.NotEq,),
    ast.NotEq: (ast.Eq,),
    ast.Add: (ast.Sub,),
    ast.Sub: (ast.Add,),
    ast.Mult: (ast.FloorDiv,),
    ast.FloorDiv: (ast.Mult,),
    ast.Mod: (ast.FloorDiv,),
    ast.And: (ast.Or,),
    ast.Or: (ast.And,),
}


def _changed(node: ast.AST, **fields: object) -> ast.AST:
    twin = copy.copy(node)
    vars(twin).update(fields)
    return twin


def _variants(node: ast.AST) -> Iterator[ast.AST]:
    match node:
        case ast.Constant(value=bool(value)):
            yield ast.Constant(not value)
        case ast.Constant(value=int(value)):
            yield from (ast.Constant(value + 1), ast.Constant(value - 1))
        case ast.Compare(ops=ops):
            for i, op in enumerate(ops):
                for swap in _SWAPS[type(op)]:
                    yield _changed(node, ops=[*ops[:i], swap(), *ops[i + 1 :]])
        case ast.UnaryOp(operand=operand):
            yield operand
        case ast.Name(id="min" | "max" as name):
            yield _changed(node, id="max" if name == "min" else "min")
        case ast.If() | ast.IfExp():
            yield from (_changed(node, test=ast.Constant(value)) for value in (True, False))
    if isinstance(node, ast.BinOp | ast.AugAssign | ast.BoolOp):
        yield from (_changed(node, op=swap()) for swap in _SWAPS[type(node.op)])
    if isinstance(node, ast.BoolOp):
        yield from node.values
    is_call = isinstance(node, ast.Expr) and isinstance(node.value, ast.Call)
    if is_call or isinstance(node, ast.Assign | ast.AugAssign | ast.Return | ast.Raise):
        yield ast.Pass()


class _Replace(ast.NodeTransformer):
    def __init__(self, old: ast.AST, new: ast.AST) -> None:
        self._old, self._new = old, new

    def visit(self, node: ast.AST) -> ast.AST:
        return self._new if node is self._old else self.generic_visit(node)


def mutants(source: str) -> Iterator[tuple[str, str]]:
    """Each mutant's first changed line, as `before -> after`, and its source."""
    tree = ast.parse(source)
    lines = ast.unparse(tree).splitlines()
    for node in ast.walk(tree):
        for variant in _variants(node):
            twin, old, new = copy.deepcopy((tree, node, variant))
            mutant = ast.unparse(_Replace(old, new).visit(twin))
            before, after = next((a, b) for a, b in zip(lines, mutant.splitlines(), strict=False) if a != b)
            if "TYPE_CHECKING" not in before:
                yield f"{before.strip()} -> {after.strip()}", mutant


def _passes(source: str) -> bool:
    sys.stdout = sys.stderr = open(os.devnull, "w")
    module = vars(fes.safety)
    for name in [name for name in module if not name.startswith("__")]:
        del module[name]
    try:
        exec(source, module)
    except Exception:
        return False
    return pytest.main(["-x", "--noconftest", "-p", "no:cacheprovider", "-o", "addopts=", str(TESTS)]) == 0


def main() -> None:
    """Mutation-test the gate."""
    os.environ["PYTEST_DISABLE_PLUGIN_AUTOLOAD"] = "1"
    source = GATE.read_text()
    changes, sources = zip(*mutants(source), strict=True)
    # A process to each mutant, so that none inherits another's modules.
    with multiprocessing.get_context("fork").Pool(maxtasksperchild=1) as pool:
        if not pool.apply(_passes, (source,)):
            raise ToeupError(f"{TESTS} fails on the gate as it is; mend that first, from the project's root")
        passed = list(track(pool.imap(_passes, sources), "Mutants", len(sources), transient=True))
    survivors = [change for change, survived in zip(changes, passed, strict=True) if survived]
    for change in survivors:
        print(f"{change}\n    {EQUIVALENT.get(change, 'UNEXPLAINED')}")
    unexplained = sum(change not in EQUIVALENT for change in survivors)
    print(f"{len(changes)} mutants, {len(survivors)} survivors, {unexplained} unexplained")
    raise typer.Exit(1 if unexplained else 0)


if __name__ == "__main__":
    run_script(main, "make mutate")
