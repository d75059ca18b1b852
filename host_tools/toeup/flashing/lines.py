"""Writes the linked program on few lines, since their numbers cost heap, and says where each came from."""

import ast

from fes.store.crash import MOST_PATHS, PATH_BYTES
from toeup.flashing.short_names import numbering_line

_LINES_A_PATH = 0x1000
_PLAIN = (ast.Assign, ast.AugAssign, ast.Return, ast.Continue, ast.Break)
_RISKY = (
    ast.Call,
    ast.Subscript,
    ast.Div,
    ast.FloorDiv,
    ast.Mod,
    ast.Yield,
    ast.Tuple,
    ast.List,
    ast.Dict,
    ast.ListComp,
)


def _statements(tree: ast.AST) -> list[ast.stmt | ast.ExceptHandler]:
    return [node for node in ast.walk(tree) if isinstance(node, ast.stmt | ast.ExceptHandler)]


def mark_lines(tree: ast.Module, path_index: int) -> None:
    ast.increment_lineno(tree, path_index * _LINES_A_PATH)


class _Bare(ast.NodeTransformer):
    """Drops docstrings, and what is left of imports and types."""

    def generic_visit(self, node: ast.AST) -> ast.AST:
        super().generic_visit(node)
        if isinstance(node, ast.Module | ast.ClassDef | ast.FunctionDef):
            node.body = [part for part in node.body if not _is_idle(part)] or [ast.Pass()]
        # MicroPython runs `a, b = c, d` without building a tuple, but not if it is put in brackets.
        if isinstance(node, ast.Assign) and isinstance(node.value, ast.Tuple) and len(node.value.elts) > 1:
            node.value = ast.Name(", ".join(map(ast.unparse, node.value.elts)))
        return node


def _is_idle(node: ast.stmt) -> bool:
    return isinstance(node, ast.Pass) or (isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant))


def _may_raise(node: ast.AST) -> bool:
    """Plain arithmetic on names and the object's own fields, and storing its result, are taken not to."""
    for part in ast.walk(node):
        if isinstance(part, ast.Attribute) and ast.unparse(part.value) != "self":
            return True
        if isinstance(part, ast.Call) and ast.unparse(part.func) in ("abs", "min", "max"):
            continue
        if isinstance(part, ast.Subscript) and isinstance(part.ctx, ast.Store):
            continue
        if isinstance(part, _RISKY) or (isinstance(part, ast.stmt) and not isinstance(part, _PLAIN)):
            return True
    return False


def _sharing(program: ast.Module) -> dict[int, bool]:
    """The lines that can join the one before, since at most one of them may raise; True for that one."""
    sharing = {}
    for node in ast.walk(program):
        for block in (getattr(node, field, None) for field in ("body", "orelse")):
            if not isinstance(block, list):
                continue
            runs, taken = 0, None  # whether the line so far may raise; None if nothing can join it
            for statement in block:
                # What runs as the program loads is never traced: the unit is not there yet to keep it.
                risky, compound = node is not program and _may_raise(statement), hasattr(statement, "body")
                if taken is None or compound or (taken and risky):
                    runs, taken = runs + 1, None if compound else risky
                else:
                    sharing[statement.lineno], taken = risky, taken or risky
            if isinstance(node, ast.If) and block is node.orelse and runs == 1 and taken is not None:
                sharing[block[0].lineno] = True
            if isinstance(node, ast.If) and block is node.body and runs == 1 and taken is not None:
                if not (taken and _may_raise(node.test)):
                    sharing[block[0].lineno] = _may_raise(block[0])
    return sharing


def _compact(tree: ast.Module) -> tuple[list[str], list[int]]:
    """The lines, and where each came from."""
    text = ast.unparse(_Bare().visit(tree))
    program = ast.parse(text)
    pairs = zip(_statements(program), _statements(tree), strict=True)
    origins = {written.lineno: getattr(node, "lineno", 0) for written, node in pairs}
    sharing = _sharing(program)
    lines: list[str] = []
    rows = [0]
    for number, line in enumerate(text.splitlines(), 1):
        if number in sharing:
            lines[-1] += (" " if lines[-1].endswith(":") else "; ") + line.strip()
            rows[-1] = origins[number] or rows[-1] if sharing[number] else rows[-1]
        elif line:
            lines.append(line)
            rows.append(origins.get(number) or rows[-1])
    return lines, rows[1:]


def unparse(tree: ast.Module, pages: list[ast.Module], paths: list[str]) -> tuple[list[str], str]:
    """The program and its pages, numbered as one, and the table that `fes.store.crash` reads."""
    assert len(paths) <= MOST_PATHS and max(map(len, paths)) < PATH_BYTES
    # It would search all the globals before each use of these. Any other is used too seldom to matter.
    opening = numbering_line(tree) + "; len, min, max, abs, next = len, min, max, abs, next\n"
    texts, rows = [], [0]
    for module in (tree, *pages):
        lines, origins = _compact(module)
        texts.append((opening if module is tree else "\n" * len(rows)) + "\n".join(lines))
        rows += origins
    table = "".join(path.ljust(PATH_BYTES) for path in paths).ljust(MOST_PATHS * PATH_BYTES)
    return texts, table + "".join(f"{row:05x}" for row in rows)
