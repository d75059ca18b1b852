"""Turns each `shed(function)` into statements that free that function, and all that only it used."""

import ast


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
                if isinstance(node, ast.Name):
                    users.setdefault(node.id, set()).add(user)
    return users


def shed(tree: ast.Module) -> None:
    """The function that calls `shed` must have one `global` statement, to which the freed names are added."""
    users = _users(tree)
    tops = {top.name: top for top in tree.body if isinstance(top, ast.FunctionDef | ast.ClassDef)}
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
