"""Joins the firmware's modules into one, which takes far less of a unit's heap.

MicroPython keeps tables for each module, a global for each constant that modules share, and every distinct
name. So the modules that `fes.boot` imports are laid end to end in `fes/boot.py`, their constants become
private ones that the compiler folds, names are shortened, and sentences and seldom-used code move to flash.
Every function does what it did, and a table in flash lets the unit trace a crash to the source.
"""

import ast
import builtins
from collections.abc import Collection, Iterator, Mapping

from fes.store.crash import LINES_FILE
from toeup.errors import ToeupError
from toeup.flashing.lines import mark_lines, unparse
from toeup.flashing.paging import LOADER, is_const, lift_methods, page_path, split, take_mark
from toeup.flashing.sentences import SENTENCES_FILE, move_sentences
from toeup.flashing.shedding import discard, drop_unused, shed
from toeup.flashing.short_names import (
    not_on_self,
    shorten_arguments,
    shorten_attributes,
    shorten_globals,
)

_ENTRY = "fes.boot"
_COMPAT = "fes.compat"
_ENTRIES = {"build", "run"}
_HARDWARE = ("fes.drivers.", "fes.loop")
# What the shim, the virtual unit and the benchmark look at, so that they can run this very build.
_OBSERVED = set(
    """
    Network activation aims_at_ankle ankle_cdeg armed change controller event flags foot forward imu kernel
    level model network ok overruns pitch_cdeg present pulse_us role settings state status step ticks traced
    unit want_raw
    """.split()
)
_FOLDED = (ast.Constant, ast.BinOp, ast.UnaryOp, ast.Tuple)
_SCOPES = (
    ast.FunctionDef,
    ast.Lambda,
    ast.ClassDef,
    ast.ListComp,
    ast.DictComp,
    ast.SetComp,
    ast.GeneratorExp,
)

Symbol = tuple[str, str]  # a module and a name in it; no name stands for the module itself


def _is_ours(node: ast.AST) -> bool:
    return isinstance(node, ast.ImportFrom) and (node.module or "").split(".")[0] == "fes"


def _is_error(node: ast.ClassDef) -> bool:
    """Its name is shown to users."""
    return any(ast.unparse(base) == "Exception" for base in node.bases)


def _in_scope(node: ast.AST) -> Iterator[ast.AST]:
    for child in ast.iter_child_nodes(node):
        yield child
        if not isinstance(child, _SCOPES):
            yield from _in_scope(child)


def _bound(scope: ast.AST) -> set[str]:
    """The names that belong to `scope`, but for what it imports."""
    names, shared = set(), set()
    for node in _in_scope(scope):
        match node:
            case ast.Name(id=name, ctx=ast.Store()) | ast.arg(arg=name) | ast.ExceptHandler(name=str(name)):
                names.add(name)
            case ast.FunctionDef(name=name) | ast.ClassDef(name=name):
                names.add(name)
            case ast.Global() | ast.Nonlocal():
                shared.update(node.names)
    return names - shared


class _Untyped(ast.NodeTransformer):
    def visit_arg(self, node: ast.arg) -> ast.AST:
        node.annotation = None
        return node

    def visit_FunctionDef(self, node: ast.FunctionDef) -> ast.AST:
        node.returns = None
        return self.generic_visit(node)

    def visit_AnnAssign(self, node: ast.AnnAssign) -> ast.AST:
        return ast.copy_location(ast.Assign([node.target], node.value) if node.value else ast.Pass(), node)

    def visit_If(self, node: ast.If) -> ast.AST:
        return ast.Pass() if ast.unparse(node.test) == "TYPE_CHECKING" else self.generic_visit(node)

    def visit_Assign(self, node: ast.Assign) -> ast.AST:
        return ast.Pass() if ast.unparse(node.targets[0]) == "TYPE_CHECKING" else node


class _Program:
    """The modules that the entry reaches, each after those it imports, and a unique name for each global."""

    def __init__(self, trees: dict[str, ast.Module]) -> None:
        self._trees = trees
        self.order: list[str] = []
        self.symbols: dict[str, dict[str, Symbol]] = {}  # what each module means by a global name
        self._add(_ENTRY)
        self.names: dict[Symbol, str] = {}

    def _add(self, module: str) -> None:
        tree = self._trees[module]
        symbols = self.symbols[module] = {name: (module, name) for name in _bound(tree)}
        for node in ast.walk(tree):
            if isinstance(node, ast.ImportFrom) and _is_ours(node) and node.module != _COMPAT:
                for alias in node.names:
                    submodule = f"{node.module}.{alias.name}"
                    symbol = (submodule, "") if submodule in self._trees else (node.module or "", alias.name)
                    symbols[alias.asname or alias.name] = symbol
                    if symbol[0] not in self.symbols:
                        self._add(symbol[0])
        self.order.append(module)

    def name_globals(self) -> None:
        nodes = [node for module in self.order for node in ast.walk(self._trees[module])]
        imports = [
            node for node in nodes if isinstance(node, ast.Import | ast.ImportFrom) and not _is_ours(node)
        ]
        taken = {alias.asname or alias.name for node in imports for alias in node.names} | set(dir(builtins))
        # A name that is also a local's somewhere would be hidden there.
        taken |= {name for node in nodes if isinstance(node, _SCOPES) for name in _bound(node)}
        for module in reversed(self.order):
            tree = self._trees[module]
            constants = {name for node in tree.body if is_const(node) for name in _bound(node)}
            for name in sorted(_bound(tree)):
                qualified = f"{module.removeprefix('fes.').replace('.', '_')}_{name}"
                if name in constants:
                    self.names[module, name] = "_" + qualified
                else:
                    self.names[module, name] = name if module == _ENTRY or name not in taken else qualified
                    taken.add(name)

    def resolve(self, module: str, name: str) -> Symbol:
        symbol = self.symbols[module][name]
        return symbol if symbol[0] == module or not symbol[1] else self.resolve(*symbol)


class _Globals(ast.NodeTransformer):
    """Gives one module's globals their names in the program, and drops its imports of the others."""

    def __init__(self, program: _Program, module: str) -> None:
        self._program, self._module = program, module
        self._scopes: list[tuple[ast.AST, set[str]]] = []

    def _symbol(self, name: str) -> Symbol | None:
        # A class's names are seen in its body only, not in its methods.
        around = [names for scope, names in self._scopes[:-1] if not isinstance(scope, ast.ClassDef)]
        around += [names for _, names in self._scopes[-1:]]
        if name not in self._program.symbols[self._module] or any(name in names for names in around):
            return None
        return self._program.resolve(self._module, name)

    def _rename(self, name: str) -> str:
        symbol = self._symbol(name)
        return self._program.names[symbol] if symbol else name

    def visit(self, node: ast.AST) -> ast.AST:
        match node:
            case ast.ImportFrom() if _is_ours(node):
                return ast.Pass()
            case ast.Attribute(value=ast.Name(id=name)) if (symbol := self._symbol(name)) and not symbol[1]:
                return ast.Name(self._program.names[self._program.resolve(symbol[0], node.attr)], node.ctx)
            case ast.Name():
                return ast.Name(self._rename(node.id), node.ctx)
            case ast.Global():
                return ast.Global([self._rename(name) for name in node.names])
        if not isinstance(node, _SCOPES):
            return self.generic_visit(node)
        self._scopes.append((node, _bound(node)))
        self.generic_visit(node)
        self._scopes.pop()
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            node.name = self._rename(node.name)
        return node


def _is_foldable(node: ast.expr, constants: Collection[str]) -> bool:
    parts = [part for part in ast.walk(node) if isinstance(part, ast.expr)]
    return all(
        part.id in constants if isinstance(part, ast.Name) else isinstance(part, _FOLDED) for part in parts
    )


def _fold_derived(trees: Mapping[str, ast.Module], program: _Program) -> None:
    """Texts, tuples and arithmetic on other constants are constants too, once the modules are one."""
    constants: set[Symbol] = set()
    for module in (each for each in program.order if each != "fes"):  # that one also stays apart
        shared = {
            name for node in ast.walk(trees[module]) if isinstance(node, ast.Global) for name in node.names
        }
        for node in trees[module].body:
            match node:
                case ast.Assign(targets=[ast.Name(id=name)]) if name not in shared:
                    known = [
                        each for each in program.symbols[module] if program.resolve(module, each) in constants
                    ]
                    if _is_foldable(node.value, known):
                        node.value = ast.Call(ast.Name("const", ast.Load()), [node.value], [])
                    if is_const(node):
                        constants.add((module, name))


def _parse(path: str, source: str) -> ast.Module:
    try:
        return _Untyped().visit(ast.parse(source))
    except SyntaxError as error:
        raise ToeupError(f"{path}, line {error.lineno}: {error.msg}; correct that file") from None


def link(sources: dict[str, str], unused: Collection[str] = ()) -> dict[str, str]:
    """Takes and returns sources by their paths on a unit. What no import statement reaches stays as it is.

    The classes and functions named in `unused` are left out.
    """
    modules = {path: path.removesuffix(".py").removesuffix("/__init__").replace("/", ".") for path in sources}
    trees = {modules[path]: _parse(path, source) for path, source in sources.items()}
    paged = [module for module, tree in trees.items() if take_mark(tree)]
    program = _Program(trees)
    _fold_derived(trees, program)
    program.name_globals()
    # Only these modules handle MicroPython's own objects, whose names must stay.
    foreign = {
        name for module in trees if module.startswith(_HARDWARE) for name in not_on_self(trees[module])
    }
    joined = ast.parse(LOADER)
    for index, module in enumerate(program.order):
        mark_lines(trees[module], index)
        _Globals(program, module).visit(trees[module])
        joined.body += [node for node in trees[module].body if getattr(node, "name", "") not in unused]
    drop_unused(joined, _ENTRIES | {"_load_page"})
    discard(joined)
    pages = [
        [n for n in trees[module].body if n in joined.body] for module in program.order if module in paged
    ]
    sentences = move_sentences(joined, shed(joined, {node for page in pages for node in page}))
    shorten_attributes(joined, foreign | _OBSERVED)
    # A constant keeps its leading underscore, by which the compiler knows to fold it.
    constants = {name for node in joined.body if is_const(node) for name in _bound(node)}
    errors = {node.name for node in joined.body if isinstance(node, ast.ClassDef) and _is_error(node)}
    shorten_globals(joined, set(program.names.values()) - constants - errors - _ENTRIES - _OBSERVED)
    shorten_arguments(joined)

    for module in program.order:
        pages += filter(None, [lift_methods(trees[module], len(pages))])

    absorbed = set(program.order) - {"fes"}
    apart = {path: source for path, source in sources.items() if modules[path] not in absorbed}
    paths = {module: path for path, module in modules.items()}
    (text, *texts), table = unparse(
        joined, list(split(joined, pages)), [paths[each] for each in program.order]
    )
    linked = {page_path(number): page for number, page in enumerate(texts)}
    return apart | linked | {"fes/boot.py": text, LINES_FILE: table, SENTENCES_FILE: sentences}
