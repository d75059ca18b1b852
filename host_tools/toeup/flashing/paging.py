"""Keeps `PAGED` modules and `@paged` methods in flash. Each use loads a page, which soon is garbage.

A page is linked with the rest, so it shares their short names and their constants.
"""

import ast
from collections.abc import Iterator

_LONGEST_INTERNED = 10
# By a bare name, since MicroPython keeps every name and path that it has imported.
LOADER = """
def _load_page(number):
    sys = __import__('sys')
    name = '_%d' % number
    sys.path.insert(0, __file__.rpartition('/')[0])
    try:
        return __import__(name)
    finally:
        del sys.path[0]
        sys.modules.pop(name, None)
"""

Page = list[ast.stmt]


def page_path(number: int) -> str:
    return f"fes/_{number}.py"


def is_const(node: ast.AST) -> bool:
    match node:
        case ast.Assign(value=ast.Call(func=ast.Name(id="const"))):
            return True
    return False


def take_mark(tree: ast.Module) -> bool:
    """Whether the module is paged. Its mark is removed."""
    for node in tree.body:
        match node:
            case ast.Assign(targets=[ast.Name(id="PAGED")], value=ast.Constant(value=True)):
                tree.body.remove(node)
                return True
    return False


def lift_methods(tree: ast.Module, number: int) -> Page:
    """Moves a module's `@paged` methods to page `number`, and leaves in each one's place a call to it."""
    page: Page = []
    for body in [node.body for node in tree.body if isinstance(node, ast.ClassDef)]:
        for at, method in enumerate(body):
            if isinstance(method, ast.FunctionDef) and "paged" in map(ast.unparse, method.decorator_list):
                # Names that the unit has anyway.
                call = f"def {method.name}(*_0): return _load_page({number})._1[{len(page) // 2}](*_0)"
                body[at] = stub = ast.increment_lineno(ast.parse(call).body[0], method.lineno - 1)
                assert isinstance(stub, ast.FunctionDef)
                stub.decorator_list = [each for each in method.decorator_list if ast.unparse(each) != "paged"]
                method.name, method.decorator_list = "_0", []
                page += [method, *ast.parse("_1.append(_0)").body]
    return page and ast.parse("_1 = []").body + page


def defined(body: Page) -> set[str]:
    names = set()
    for node in body:
        match node:
            case ast.FunctionDef(name=name) | ast.ClassDef(name=name):
                names.add(name)
            case ast.Import() | ast.ImportFrom():
                names |= {alias.asname or alias.name for alias in node.names}
            case ast.Assign():
                parts = (part for target in node.targets for part in ast.walk(target))
                names |= {part.id for part in parts if isinstance(part, ast.Name)}
    return names


def _named(body: Page) -> set[str]:
    return {part.id for node in body for part in ast.walk(node) if isinstance(part, ast.Name)}


class _Loading(ast.NodeTransformer):
    """Has each use of a name from one of `pages` load that page."""

    def __init__(self, pages: dict[str, int]) -> None:
        self._pages = pages

    def visit_Name(self, node: ast.Name) -> ast.AST:
        if node.id not in self._pages:
            return node
        load = ast.Call(ast.Name("_load_page", ast.Load()), [ast.Constant(self._pages[node.id])], [])
        return ast.Attribute(load, node.id, node.ctx)


class _Fleeting(ast.NodeTransformer):
    """MicroPython would keep a page's short texts for good. It does not keep bytes."""

    def __init__(self, kept: set[object]) -> None:
        self._kept = kept

    def visit_Expr(self, node: ast.Expr) -> ast.AST:
        return node if isinstance(node.value, ast.Constant) else self.generic_visit(node)

    def visit_Constant(self, node: ast.Constant) -> ast.AST:
        if not isinstance(node.value, str) or len(node.value) > _LONGEST_INTERNED or node.value in self._kept:
            return node
        return ast.Call(ast.Attribute(ast.Constant(node.value.encode()), "decode", ast.Load()), [], [])


def _constants_for(body: Page, constants: Page) -> Page:
    wanted, found = _named(body), []
    for node in reversed(constants):
        if defined([node]) & wanted:
            wanted |= _named([node])
            found.append(node)
    return found[::-1]


def split(joined: ast.Module, pages: list[Page]) -> Iterator[ast.Module]:
    """Takes the pages' statements out of `joined`, and gives each page as a module."""
    pages = [[node for node in page if not is_const(node)] for page in pages]
    paged = {node for page in pages for node in page}
    joined.body = [node for node in joined.body if node not in paged]
    constants = [node for node in joined.body if is_const(node)]
    resident = defined(joined.body) - defined(constants)
    imports = (ast.Import, ast.ImportFrom)
    places = {
        name: number
        for number, page in enumerate(pages)
        for name in defined([node for node in page if not isinstance(node, imports)]) - {"_0", "_1"}
    }
    _Loading(places).visit(joined)
    texts: set[object] = {node.value for node in ast.walk(joined) if isinstance(node, ast.Constant)}
    for number, page in enumerate(pages):
        module = ast.Module(page, [])
        _Loading({name: at for name, at in places.items() if at != number}).visit(module)
        _Fleeting(texts).visit(module)
        borrowed = [ast.alias(name) for name in sorted(_named(page) & resident - defined(page))]
        opening: Page = [ast.ImportFrom("fes.boot", borrowed, 0)] if borrowed else []
        yield ast.Module(opening + _constants_for(page, constants) + page, [])
