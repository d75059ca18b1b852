"""Renames what only the program itself names: MicroPython keeps each distinct name on the heap.

A name that the interpreter already has in its own flash costs nothing, so those are borrowed.
"""

import ast
import functools
import itertools
from collections import Counter
from collections.abc import Collection, Iterator
from types import GeneratorType

# Names in the core modules of the unix and WebAssembly ports. One that a board lacks only costs its bytes.
_FREE = """
ArithmeticError AssertionError AttributeError BaseException BytesIO EACCES EADDRINUSE EAGAIN EALREADY EBADF
ECONNABORTED ECONNREFUSED ECONNRESET EEXIST EHOSTUNREACH EINPROGRESS EINVAL EIO EISDIR ENOBUFS ENODEV ENOENT
ENOMEM ENOTCONN EOFError EOPNOTSUPP EPERM ETIMEDOUT Ellipsis Exception GeneratorExit IOBase ImportError
IndentationError IndexError KeyError KeyboardInterrupt LookupError MemoryError NameError NotImplemented
NotImplementedError OSError OrderedDict OverflowError POLLERR POLLHUP POLLIN POLLOUT RingIO RuntimeError
StopAsyncIteration StopIteration StringIO SyntaxError SystemExit TypeError UnicodeError ValueError VfsPosix
ZeroDivisionError a2b_base64 abs acos acosh add all any append appendleft argv asin asinh atan atan2 atanh
b2a_base64 bin bool bytearray byteorder bytes calcsize callable ceil center chdir choice chr classmethod
clear close collect compile complex const copy copysign cos cosh count crc32 decode degrees delattr deque
dict difference difference_update dir disable discard divmod dump dumps e enable encode endswith enumerate
erf erfc errorcode eval exec execfile exit exp expm1 extend fabs factorial filter find float floor flush
fmod format frexp from_bytes fromhex fromkeys frozenset gamma get getattr getcwd getrandbits getvalue
globals gmtime hasattr hash heap_lock heap_unlock heapify heappop heappush help hex hexlify id ilistdir
implementation index inf input insert int intersection intersection_update isalpha isclose isdigit
isdisjoint isenabled isfinite isinf isinstance islower isnan isspace issubclass issubset issuperset isupper
items iter join kbd_intr keys ldexp len lgamma list listdir load loads locals localtime log log10 log2 lower
lstrip map match max maxsize mem_alloc mem_free mem_info memoryview min mkdir mktime modf modules mount
namedtuple nan next object oct open opt_level ord pack pack_into partition path phase pi platform polar poll
pop popitem popleft pow print print_exception property ps1 ps2 qstr_info radians randint random randrange
range read readinto readline rect remove rename replace repr reverse reversed rfind rindex rmdir round
rpartition rsplit rstrip schedule search seed seek sep set setattr setdefault sha256 sin sinh sleep sleep_ms
sleep_us slice sort sorted split splitlines sqrt stack_use startswith stat staticmethod statvfs stderr stdin
stdout str strip sub sum super symmetric_difference symmetric_difference_update tan tanh tau tell threshold
ticks_add ticks_cpu ticks_diff ticks_ms ticks_us time time_ns to_bytes trunc tuple type umount unhexlify
uniform union unlink unpack unpack_from update upper values version version_info write zip
""".split()
_ONE_BYTE_NAMES = 126
_BUILT_IN = {name for kind in (str, bytes, list, dict, set, int, GeneratorType) for name in dir(kind)}


@functools.lru_cache(maxsize=1024)
def _nodes(tree: ast.AST) -> list[ast.AST]:
    """Walked once, since that is most of the linker's time and renaming changes no tree's shape."""
    return [node for node in ast.walk(tree) if not isinstance(node, ast.expr_context)]


def _spare(taken: Collection[str]) -> Iterator[str]:
    numbered = (f"_n{number}" for number in itertools.count())
    return (name for name in itertools.chain(_FREE, numbered) if name not in taken)


def _strings(tree: ast.AST) -> set[str]:
    """Any of these may be given to `getattr`."""
    constants = (node.value for node in _nodes(tree) if isinstance(node, ast.Constant))
    return {value for value in constants if isinstance(value, str)}


def _methods(each: ast.ClassDef) -> list[ast.FunctionDef]:
    return [node for node in each.body if isinstance(node, ast.FunctionDef)]


def _on_self(node: ast.Attribute) -> bool:
    return isinstance(node.value, ast.Name) and node.value.id == "self"


def _attributes(node: ast.AST) -> list[ast.Attribute]:
    return [part for part in _nodes(node) if isinstance(part, ast.Attribute)]


def _uses(tree: ast.AST) -> Counter[str]:
    nodes = _nodes(tree)
    local = {node.arg for node in nodes if isinstance(node, ast.arg)}
    functions = [node for node in nodes if isinstance(node, ast.FunctionDef)]
    inner = (node for function in functions for node in _nodes(function) if isinstance(node, ast.Name))
    local |= {node.id for node in inner if isinstance(node.ctx, ast.Store)}
    constants = {node.id for node in nodes if isinstance(node, ast.Name) and node.id[0] == "_"}
    unnamed = local | constants  # the compiler gives these a slot, or folds them
    names = [node.id for node in nodes if isinstance(node, ast.Name) and node.id not in unnamed]
    return Counter(names + [node.attr for node in _attributes(tree)])


def _commonest_first(tree: ast.AST, names: Collection[str]) -> list[str]:
    uses = _uses(tree)
    return sorted(names, key=lambda name: (-uses[name], name))


def _most_own(classes: list[ast.ClassDef], names: set[str]) -> int:
    """Enough for any family of classes."""
    counts: Counter[str] = Counter()
    for each in classes:
        used = {node.attr for node in _attributes(each)} | {method.name for method in _methods(each)}
        counts[ast.unparse(each.bases[0]) if each.bases else each.name] += len(used & names)
    return max(counts.values(), default=0)


def numbering_line(tree: ast.Module) -> str:
    """A line that does nothing but mention the commonest names first.

    The compiler numbers names as it meets them, and the first 128 take a byte less at every use.
    """
    return f"len or ({''.join(f'len.{name}, ' for name, _ in _uses(tree).most_common(_ONE_BYTE_NAMES))})"


def not_on_self(tree: ast.AST) -> set[str]:
    return {node.attr for node in _attributes(tree) if not _on_self(node)}


def shorten_attributes(tree: ast.Module, kept: Collection[str]) -> None:
    """Renames the attributes and methods that the program's classes define, but for those `kept`."""
    classes = [node for node in _nodes(tree) if isinstance(node, ast.ClassDef)]
    stored = [node for node in _attributes(tree) if isinstance(node.ctx, ast.Store)]
    ours = {node.attr for node in stored if _on_self(node)}
    ours |= {method.name for each in classes for method in _methods(each)}
    # In a class's body an attribute is a bare name.
    bodies: list[ast.AST] = [node for each in classes for node in each.body if node not in _methods(each)]
    for method in (method for each in classes for method in _methods(each)):
        bodies += [*method.decorator_list, *method.args.defaults]
    bare = {node.id for each in bodies for node in ast.walk(each) if isinstance(node, ast.Name)}
    ours -= {*kept, *bare, *_BUILT_IN, *_strings(tree)}
    ours = {name for name in ours if not name.endswith("__")}
    spare = _spare(({node.attr for node in _attributes(tree)} - ours) | {*kept, *bare, *_strings(tree)})

    # A name reached through anything but `self` might belong to any class, so it is the same in all of them.
    # The others need only differ within a family of classes.
    shared_names = _commonest_first(tree, ours & not_on_self(tree))
    own_names = list(itertools.islice(spare, _most_own(classes, ours - set(shared_names))))
    shared = dict(zip(shared_names, spare, strict=False))
    families: dict[str, dict[str, str]] = {}
    renamed: list[tuple[ast.Attribute | ast.FunctionDef, str]] = []
    for each in classes:
        own = families[each.name] = families.get(ast.unparse(each.bases[0]) if each.bases else "", {})
        named: list[ast.Attribute | ast.FunctionDef] = [*_attributes(each), *_methods(each)]
        for node in named:
            name = node.attr if isinstance(node, ast.Attribute) else node.name
            if name in ours and name not in shared:
                if name not in own:
                    own[name] = own_names[len(own)]
                renamed.append((node, own[name]))
        renamed += [(method, shared[method.name]) for method in _methods(each) if method.name in shared]
    renamed += [(node, shared[node.attr]) for node in _attributes(tree) if node.attr in shared]
    for node, name in renamed:
        setattr(node, "attr" if isinstance(node, ast.Attribute) else "name", name)


def shorten_globals(tree: ast.Module, names: Collection[str]) -> None:
    """Renames these globals, none of which may be a local's name too."""
    nodes = _nodes(tree)
    taken = {node.id for node in nodes if isinstance(node, ast.Name)}
    taken |= {node.arg for node in nodes if isinstance(node, ast.arg)}
    taken |= {node.asname or node.name for node in nodes if isinstance(node, ast.alias)}
    short = dict(zip(_commonest_first(tree, names), _spare(taken), strict=False))
    for node in nodes:
        if isinstance(node, ast.Name):
            node.id = short.get(node.id, node.id)
        elif isinstance(node, ast.Global):
            node.names = [short.get(name, name) for name in node.names]
    for node in tree.body:
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            node.name = short.get(node.name, node.name)


def shorten_arguments(tree: ast.Module) -> None:
    """Arguments become _0, _1 and so on, unless some call gives an argument of that name by keyword."""
    kept = {node.arg for node in _nodes(tree) if isinstance(node, ast.keyword)} | {"self"}
    outer = [
        *tree.body,
        *(node for each in tree.body if isinstance(each, ast.ClassDef) for node in each.body),
    ]
    for function in (node for node in outer if isinstance(node, ast.FunctionDef)):
        short = {arg.arg: f"_{i}" for i, arg in enumerate(function.args.args) if arg.arg not in kept}
        for node in (node for part in (*function.args.args, *function.body) for node in ast.walk(part)):
            if isinstance(node, ast.Name):
                node.id = short.get(node.id, node.id)
            elif isinstance(node, ast.arg):
                node.arg = short.get(node.arg, node.arg)
