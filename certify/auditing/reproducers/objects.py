"""Write Python that defines a user's function in a script: an import, or else its source."""

import ast
import dis
import inspect
import math
import sys
from collections.abc import Iterator
from functools import partial, reduce
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

NAME = "under_test"
_LONGEST_CONSTANT = 100_000
_BLANK = f"""{NAME} = None  # its source could not be found
if {NAME} is None:
    print("Put the function here, as {NAME}.")
    sys.exit(2)"""


class _NoSource(Exception):
    pass


def definition_of(function: object) -> str:
    """Statements that bind `NAME` to the function, or else to a blank for its user to fill in."""
    writer = _Writer()
    try:
        expression = writer.expression(function)
    # A ValueError comes from a closure's variable that is not yet set.
    except (_NoSource, RecursionError, ValueError):
        return _BLANK
    if not writer.statements:
        return "\n".join([*writer.imports, f"{NAME} = {expression}"])
    # Its names get a scope of their own, so that none of them is taken for one of the script's.
    maker: Any = ast.parse("def made(): pass").body[0]
    maker.body = [*writer.statements, *ast.parse(f"return {expression}").body]
    return "\n".join(
        [*writer.imports, "", "", ast.unparse(maker), "", "", f"{NAME} = made()"]
    ).strip()


class _Writer:
    """Collects the imports and statements that are needed to rebuild some Python objects."""

    def __init__(self) -> None:
        self.imports: dict[str, None] = {}
        self.statements: list[ast.stmt] = []
        self._bound: dict[str, object] = {}

    def expression(self, value: Any) -> str:
        if isinstance(value, ModuleType):
            return self._imported(value.__name__)
        if place := _place_of(value):
            return f"{self._imported(place[0])}.{place[1]}"
        if isinstance(value, partial):
            given = list(map(self.expression, (value.func, *value.args)))
            given += [f"{name}={self.expression(each)}" for name, each in value.keywords.items()]
            return f"{self._imported('functools')}.partial({', '.join(given)})"
        if isinstance(value, FunctionType):
            return self._written_out(value)
        if len(text := self._constant(value)) > _LONGEST_CONSTANT:
            raise _NoSource
        return text

    def _constant(self, value: Any) -> str:
        if isinstance(value, np.ndarray | np.generic):
            items = self.expression(value.tolist())
            return f"{self._imported('numpy')}.array({items}, {value.dtype.str!r})[()]"
        if type(value) is dict:
            pairs = (map(self.expression, pair) for pair in value.items())
            return "{" + ", ".join(f"{key}: {each}" for key, each in pairs) + "}"
        if type(value) in (list, tuple):
            items = "".join(f"{self.expression(each)}, " for each in value)
            return f"[{items}]" if type(value) is list else f"({items})"
        if type(value) is float and not math.isfinite(value):
            return f"float('{value}')"
        if value is None or type(value) in (bool, int, float, str, bytes):
            return repr(value)
        raise _NoSource

    def _imported(self, module: str) -> str:
        if (folder := _folder_of(module)) is None:
            raise _NoSource
        if folder:
            self.imports[f"sys.path.append({folder!r})"] = None
        self.imports[f"import {module}"] = None
        return module

    def _written_out(self, function: FunctionType) -> str:
        node = _node_of(function.__code__)
        for each in ast.walk(node):
            if isinstance(each, ast.Global):
                raise _NoSource
            if isinstance(each, ast.arg):
                each.annotation = None
        # Defaults were worked out where the function was made, and only their values are left.
        by_keyword = function.__kwdefaults__ or {}
        node.args.defaults = list(map(self._tree, function.__defaults__ or ()))
        node.args.kw_defaults = [
            self._tree(by_keyword[each.arg]) if each.arg in by_keyword else None
            for each in node.args.kwonlyargs
        ]
        if isinstance(node, ast.FunctionDef):
            if not self._claim(node.name, function):
                return node.name
            node.decorator_list, node.returns = [], None
        outer = _outer_values(function)
        for name, value in outer.items():
            self._bind(name, value)
        for module in _submodules(node, outer):
            self._imported(module)
        if isinstance(node, ast.Lambda):
            return ast.unparse(node)
        self.statements.append(node)
        return node.name

    def _tree(self, value: Any) -> ast.expr:
        return ast.parse(self.expression(value), mode="eval").body

    def _bind(self, name: str, value: Any) -> None:
        if name not in self._bound and (expression := self.expression(value)) != name:
            self.statements += ast.parse(f"{name} = {expression}").body
        self._claim(name, value)

    def _claim(self, name: str, value: object) -> bool:
        """Reserve a name for a value, and return whether it is new. A clash raises `_NoSource`."""
        is_new = name not in self._bound
        if self._bound.setdefault(name, value) is not value:
            raise _NoSource
        return is_new


def _place_of(value: Any) -> tuple[str, str] | None:
    """The most public module from which this object can be imported, and its name there."""
    module, path = getattr(value, "__module__", None), getattr(value, "__qualname__", None)
    if isinstance(module, str) and isinstance(path, str) and _folder_of(module) is not None:
        parts = module.split(".")
        for outer in (".".join(parts[:count]) for count in range(1, len(parts) + 1)):
            start = sys.modules.get(outer)
            if reduce(lambda o, name: getattr(o, name, None), path.split("."), start) is value:
                return outer, path
    return None


def _folder_of(module: str) -> str | None:
    """What a script must add to its path to import it: "" for nothing, and None if it cannot."""
    parts = module.split(".")
    if module == "__main__" or module not in sys.modules or not all(map(str.isidentifier, parts)):
        return None
    file = getattr(sys.modules[module], "__file__", None)
    if not file or any(Path(file).is_relative_to(each) for each in (sys.prefix, sys.base_prefix)):
        return ""
    path = Path(file).with_name(Path(file).name.partition(".")[0])
    path = path.parent if path.name == "__init__" else path
    if list(path.parts[-len(parts) :]) != parts:
        return None
    folder = path.parents[len(parts) - 1]
    return "." if folder == Path.cwd() else str(folder)


def _node_of(code: CodeType) -> ast.FunctionDef | ast.Lambda:
    """The syntax tree of a function. Of several on one line, the innermost that spans its code."""
    try:
        tree = ast.parse("".join(inspect.findsource(code)[0]))
    except (OSError, SyntaxError, TypeError):
        raise _NoSource from None
    ends = [(line, column) for _, line, _, column in code.co_positions() if line and column]
    found = [
        node
        for node in ast.walk(tree)
        if isinstance(node, ast.FunctionDef | ast.Lambda)
        and getattr(node, "name", "<lambda>") == code.co_name
        and min(each.lineno for each in (node, *getattr(node, "decorator_list", ())))
        == code.co_firstlineno
        and all(
            (node.lineno, node.col_offset) < end <= (node.end_lineno, node.end_col_offset)
            for end in ends
        )
    ]
    if not found:
        raise _NoSource
    return found[-1]


def _outer_values(function: FunctionType) -> dict[str, Any]:
    """The globals and enclosing variables that it uses, in its comprehensions too."""
    known = function.__globals__
    found = {name: known[name] for name in _global_names(function.__code__) if name in known}
    cells = zip(function.__code__.co_freevars, function.__closure__ or (), strict=True)
    return found | {name: cell.cell_contents for name, cell in cells}


def _submodules(node: ast.AST, outer: dict[str, Any]) -> Iterator[str]:
    """The submodules that the code uses as attributes, such as `scipy.stats`, to be imported."""
    for each in ast.walk(node):
        if isinstance(each, ast.Attribute):
            root, _, rest = ast.unparse(each).partition(".")
            if isinstance(package := outer.get(root), ModuleType):
                yield from {f"{package.__name__}.{rest}"} & sys.modules.keys()


def _global_names(code: CodeType) -> Iterator[str]:
    yield from (each.argval for each in dis.get_instructions(code) if each.opname == "LOAD_GLOBAL")
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            yield from _global_names(inner)
