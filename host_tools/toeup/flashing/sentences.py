"""Moves a program's sentences from the heap to a file, from which the unit reads each as it needs it."""

import ast
import re
from collections.abc import Collection

SENTENCES_FILE = "fes/sentences.txt"

_SHORTEST = 12  # a shorter one takes no more heap than the call that would fetch it
_PROSE = re.compile("[a-z][;:,]? [a-z'][a-z]")
_UNHURRIED = ("Refused", "Damaged")
_READER = f"""
def _fetch_sentence(place):
    if isinstance(place, str):
        return place
    with open({SENTENCES_FILE!r}, 'rb') as file:
        file.seek(place >> 8)
        return file.read(place & 255).decode()
words = _fetch_sentence
"""


def _is_long(node: ast.AST) -> bool:
    text = node.value if isinstance(node, ast.Constant) else None
    return isinstance(text, str) and _SHORTEST <= len(text) < 256 and text.isascii()


def _is_sentence(node: ast.AST) -> bool:
    return _is_long(node) and bool(_PROSE.search(ast.literal_eval(node)))


class _Mover(ast.NodeTransformer):
    def __init__(self, tree: ast.Module, unhurried: Collection[ast.AST]) -> None:
        self.text = ""
        self._unhurried = {part for node in unhurried for part in ast.walk(node)}
        constants = (node for node in ast.walk(tree) if isinstance(node, ast.Constant))
        self._kept = {node.value for node in constants if node not in self._unhurried}
        self._depth = 0

    def _place(self, node: ast.AST) -> ast.Constant:
        sentence = ast.literal_eval(node)
        if sentence not in self.text:
            self.text += sentence + "\n"
        return ast.Constant(self.text.index(sentence) << 8 | len(sentence))

    def _would_linger(self, node: ast.AST) -> bool:
        text = node.value if isinstance(node, ast.Constant) else None
        if node in self._unhurried and isinstance(text, str) and text.isascii():
            return 0 < len(text) < 256 and text not in self._kept
        return False

    def visit(self, node: ast.AST) -> ast.AST:
        if isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant):
            return node  # a docstring, which the compiler drops
        if self._depth and (_is_sentence(node) or self._would_linger(node)):
            return ast.Call(ast.Name("_fetch_sentence", ast.Load()), [self._place(node)], [])
        if not self._depth and isinstance(node, ast.Tuple) and node.elts and _is_sentence(node.elts[-1]):
            node.elts[-1] = self._place(node.elts[-1])  # it ends a table's row
        self._depth += isinstance(node, ast.FunctionDef)
        self.generic_visit(node)
        self._depth -= isinstance(node, ast.FunctionDef)
        return node


def move_sentences(tree: ast.Module, freed: Collection[ast.AST]) -> str:
    """Gives the program the function `words`, and returns the file that it reads.

    Any text goes if reading flash costs nothing where it stands: in an error, and in the `freed` functions,
    whose texts would outlive them.
    """
    calls = [node for node in ast.walk(tree) if isinstance(node, ast.Call)]
    mover = _Mover(tree, [*freed, *(call for call in calls if ast.unparse(call.func) in _UNHURRIED)])
    mover.visit(tree)
    tree.body += ast.parse(_READER).body
    return mover.text
