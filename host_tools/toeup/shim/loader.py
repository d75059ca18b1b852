"""Runs the firmware's source on CPython with modules of its own, so that boards share no state."""

import ast
import builtins
import functools
import importlib
from collections.abc import Callable, Mapping
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

from toeup.bundled import FIRMWARE_MAIN, FIRMWARE_PACKAGE

# What CPython can stand in for. Sharing fes.errors lets the host catch what the firmware raises.
_SHARED = {
    "array",
    "binascii",
    "collections",
    "errno",
    "hashlib",
    "io",
    "json",
    "math",
    "struct",
    "fes.errors",
}

Probe = Callable[[str, int], None]


class _Prober(ast.NodeTransformer):
    """Puts `if __probe__: __probe__[0](file, line)` before each statement in a function."""

    def __init__(self, name: str) -> None:
        self._name = name
        self._depth = 0

    def generic_visit(self, node: ast.AST) -> ast.AST:
        self._depth += isinstance(node, ast.FunctionDef)
        super().generic_visit(node)
        for field in ("body", "orelse", "finalbody"):
            block = getattr(node, field, None)
            if self._depth and isinstance(block, list):
                setattr(node, field, [part for statement in block for part in self._probed(statement)])
        self._depth -= isinstance(node, ast.FunctionDef)
        return node

    def _probed(self, statement: ast.stmt) -> list[ast.stmt]:
        if isinstance(statement, (ast.Global, ast.Nonlocal, ast.Try, ast.Pass)):
            return [statement]
        probe = ast.parse(f"if __probe__: __probe__[0]({self._name!r}, {statement.lineno})").body[0]
        return [ast.increment_lineno(probe, statement.lineno - 1), statement]


@functools.cache
def _compile(path: Path, probed: bool, text: str | None = None) -> CodeType:
    source = text or path.read_bytes()
    return compile(_Prober(path.name).visit(ast.parse(source)) if probed else source, str(path), "exec")


@functools.cache
def _source(name: str) -> Path:
    base = FIRMWARE_PACKAGE.parent.joinpath(*name.split("."))
    for path in (base / "__init__.py", base.with_suffix(".py")):
        if name.partition(".")[0] == "fes" and path.is_file():
            return path
    raise ImportError(f"no module named {name!r}")


class Loader:
    """`providers` make the modules that are not firmware. The first of `probes` runs before every line."""

    def __init__(
        self,
        providers: Mapping[str, Callable[[], Any]],
        names: Mapping[str, Any],
        probes: list[Probe] | None = None,
        sources: Mapping[str, str] | None = None,
    ) -> None:
        self._sources = sources or {}
        self.modules: dict[str, Any] = {}
        self._providers = providers
        self._probed = probes is not None
        self._builtins = {**vars(builtins), **names, "__import__": self._import, "__probe__": probes}
        if sources:  # a linked build leaves `const` to MicroPython's compiler
            self._builtins["const"] = lambda value: value

    def run_main(self) -> None:
        exec(_compile(FIRMWARE_MAIN, self._probed), {"__name__": "__main__", "__builtins__": self._builtins})

    def load(self, name: str) -> Any:
        if name in self.modules:
            return self.modules[name]
        parent, _, child = name.rpartition(".")
        if name in self._providers:
            module = self._providers[name]()
        elif name in _SHARED:
            module = importlib.import_module(name)
        elif parent in self._providers:
            module = getattr(self.load(parent), child)
        else:
            module = self._execute(name, parent)
        if parent:
            setattr(self.load(parent), child, module)
        self.modules[name] = module
        return module

    def _execute(self, name: str, parent: str) -> ModuleType:
        # A linked build's pages have no file of their own, and are named for the program in a traceback.
        page = self._sources.get(f"fes/{name}.py") if name.startswith("_") else None
        path = _source("fes.boot" if page else name)
        if parent:
            self.load(parent)
        if name in self.modules:  # its package imported it
            return self.modules[name]
        module = self.modules[name] = ModuleType(name)
        vars(module).update(__builtins__=self._builtins, __file__=str(path))
        try:
            text = page or self._sources.get(path.relative_to(FIRMWARE_PACKAGE.parent).as_posix())
            exec(_compile(path, self._probed, text), vars(module))
        except BaseException:
            del self.modules[name]
            raise
        return module

    def _import(
        self, name: str, globals: Any = None, locals: Any = None, fromlist: Any = (), level: int = 0
    ) -> Any:
        module = self.load(name)
        for item in fromlist or ():
            if name.startswith("fes") and not hasattr(module, item):
                self.load(f"{name}.{item}")
        return module if fromlist else self.load(name.partition(".")[0])
