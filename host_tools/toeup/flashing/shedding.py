"""Gives `shed` and `discard` of `fes.compat` their effect: to free code that will not run again."""

import ast
from collections.abc import Collection


def discard(tree: ast.Module) -> None:
    """As with `shed`, the function that calls it must have one `global` statement."""
    for function in [top for top in tree.body if isinstance(top, ast.FunctionDef)]:
        for block in [node.body for node in ast.walk(function) if isinstance(node, ast.FunctionDef | ast.If)]:
            for index, node in enumerate(block[:]):
                match node:
                    case ast.Expr(value=ast.Call(func=ast.Name(id="discard"), args=classes)):
                        names = [ast.unparse(each) for each in classes]
                        block[index] = ast.copy_location(
                            ast.parse(" = ".join([*names, "None"])).body[0], node
                        )
                        (declared,) = [part for part in function.body if isinstance(part, ast.Global)]
                        declared.names += names


def drop_unused(tree: ast.Module, entries: set[str]) -> None:
    """Takes out the functions and imports that nothing names, as when a class was left out."""
    while True:
        named = {node.id for node in ast.walk(tree) if isinstance(node, ast.Name)} | entries
        before = len(tree.body)
        for node in tree.body:
            if isinstance(node, ast.Import | ast.ImportFrom):
                node.names = [alias for alias in node.names if (alias.asname or alias.name) in named]
        tree.body = [
            node
            for node in tree.body
            if getattr(node, "names", True)
            and not (isinstance(node, ast.FunctionDef) and node.name not in named)
        ]
        if len(tree.body) == before:
            return


def _is_shed(node: ast.AST) -> bool:
    return isinstance(node, ast.Expr) and ast.unparse(node).startswith("shed(")


def _users(tree: ast.Module) -> dict[str, set[str]]:
    """For each name, the functions that mention it. A class stands for its `__init__`, "" for the rest."""
    users: dict[str, set[str]] = {}
    for top in tree.body:
        parts: list[tuple[str, ast.AST]] = [(top.name if isinstance(top, ast.FunctionDef) else "", top)]
        if isinstance(top, ast.ClassDef):
            parts = [(top.name if getattr(part, "name", "") == "__init__" else "", part) for part in top.body]
            parts += [(top.name, base) for base in top.bases]
        for user, part in parts:
            for node in ast.walk(part):
                if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Load):
                    users.setdefault(node.id, set()).add(user)
    return users


def shed(tree: ast.Module, paged: Collection[ast.stmt]) -> list[ast.FunctionDef]:
    """Returns the functions freed. Their names are added to the caller's one `global` statement."""
    users = _users(tree)
    tops = {top.name: top for top in tree.body if isinstance(top, ast.FunctionDef | ast.ClassDef)}
    tops = {name: top for name, top in tops.items() if top not in paged}
    gone: set[str] = set()
    for function in [top for top in tops.values() if isinstance(top, ast.FunctionDef)]:
        for call in [node for node in function.body if _is_shed(node)]:
            (declared,) = [node for node in function.body if isinstance(node, ast.Global)]
            fresh = {ast.unparse(call).removeprefix("shed(").removesuffix(")")}
            while more := {
                name for name in tops.keys() - gone - fresh if users.get(name, {""}) <= gone | fresh
            }:
                fresh |= more
            gone |= fresh
            functions = sorted(name for name in fresh if isinstance(tops[name], ast.FunctionDef))
            constructors = [
                f"{name}.__init__"
                for name in sorted(fresh)
                if any(getattr(part, "name", "") == "__init__" for part in tops[name].body)
            ]
            declared.names += functions
            # Not `del`: MicroPython leaves a deleted attribute's value in the table, where it stays alive.
            freeing = ast.parse(" = ".join([*functions, *constructors, "None"]))
            function.body[function.body.index(call)] = freeing.body[0]
    parts = [part for name in gone for part in (tops[name], *tops[name].body)]
    return [part for part in parts if isinstance(part, ast.FunctionDef) and part.name in {*gone, "__init__"}]
