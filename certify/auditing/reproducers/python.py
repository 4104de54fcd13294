"""A script in Python, made from the very source that the audit ran."""

import ast
import math
import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from certify.auditing.conventions import Inputs, inputs_of
from certify.auditing.faults import Expectation, Fault, Place, Reproducer
from certify.auditing.reproducers.layout import opening, uses, wrapped

_IMPORTS = "import sys\nfrom importlib.metadata import version\n\nimport numpy as np"
_CHECK = """def pick(name, key, place, length=0):
    try:
        values = np.array(found.get(key, found.get(name)), dtype=complex).ravel()
        values = np.where(values.imag, np.nan, values.real)
        if key not in found:
            return values.item()
        fits = length in (0, len(values)) or len(values) <= -length
        return values[place] if fits else np.nan
    except (IndexError, TypeError, ValueError):
        return np.nan


def is_wrong(name, answer, truth, shown, tolerance, low, high):
    answer, truth = np.array(answer), np.array(truth)
    with np.errstate(all="ignore"):
        is_inverted = np.isinf(truth) & np.isfinite(answer)
        errors = np.where(is_inverted, 1 / answer, answer - truth) / tolerance
        is_right = np.sqrt(np.mean(errors**2)) <= 1 or np.all(answer == truth)
    if np.isnan(truth).any():  # no value exists
        is_right = np.isnan(answer).any() or np.isinf(answer).all()
    wrong = not is_right or np.any((answer < low) | (answer > high))
    print(f"{name}: {answer.tolist()!r:.80}, where the true value is {shown}:", end=" ")
    print("WRONG" if wrong else "ok")
    return wrong"""
_TIME_LIMIT = "import faulthandler\n\nfaulthandler.dump_traceback_later({:g}, exit=True)"
_CALL = """try:
    found = answers()
except (Exception, SystemExit) as error:
    found = {}
    print("The call fails:", repr(error))"""


class _Plainer(ast.NodeTransformer):
    """Turns `p.y` into `y`, and drops the answers that are not in question."""

    def __init__(self, keys: set[str]) -> None:
        self._keys = keys
        self.needed: dict[str, None] = {}

    def visit_Attribute(self, node: ast.Attribute) -> Any:
        if isinstance(node.value, ast.Name) and node.value.id == "p":
            self.needed[node.attr] = None
            return ast.Name(node.attr)
        return self.generic_visit(node)

    def visit_Call(self, node: ast.Call) -> Any:
        node.args = [each for each in node.args if ast.unparse(each) != "p"]
        return self.generic_visit(node)

    def visit_FunctionDef(self, node: ast.FunctionDef) -> Any:
        node.args.args = [ast.arg(each.arg) for each in node.args.args if each.arg != "p"]
        node.returns = None
        node.body = [each for each in node.body if ast.unparse(each) != "import numpy as np"]
        return self.generic_visit(node)

    def visit_Return(self, node: ast.Return) -> Any:
        if isinstance(node.value, ast.Dict):
            items = zip(node.value.keys, node.value.values, strict=True)
            kept = [(k, v) for k, v in items if getattr(k, "value", None) in self._keys]
            if kept:
                node.value = ast.Dict([k for k, _ in kept], [v for _, v in kept])
        return self.generic_visit(node)


def python_script(
    fault: Fault,
    body: str,
    *,
    helpers: Sequence[str] = (),
    packages: Sequence[str] = (),
    values: dict[str, Any] | None = None,
    prelude: str = "",
) -> Reproducer:
    """A script that runs `body` on the fault's data and checks its answers.

    `body` is the source of a function that returns the answers. It reads its inputs as `p.name`,
    which the script defines from `values`, or else from the job's `Inputs`. `helpers` has the
    source of functions that it calls, `packages` those whose versions to print, and `prelude` code
    that is copied in unchanged.
    """
    plainer = _Plainer({check.place.key for check in fault.checks})
    indented = "".join(f"    {line}\n" for line in body.splitlines())
    sources = [f"def answers():\n{indented}", *helpers]
    functions = [ast.unparse(plainer.visit(_unshadowed(source))) for source in sources]
    inputs = inputs_of(fault.job)
    definitions = _definitions(inputs, list(plainer.needed), values or {})
    versions = list(dict.fromkeys([*packages, "numpy"]))
    core = [*filter(None, [prelude]), *functions, "\n".join(definitions)]
    waited = fault.trial.outcome.waited
    parts = [
        f"{opening(fault)}\n{_IMPORTS}",
        *core,
        *([_TIME_LIMIT.format(waited)] if waited else []),
        _CHECK,
        f'print("Python", sys.version.split()[0], *(f"{{p}} {{version(p)}}" for p in {versions}))\n'
        f"{_CALL}\nwrong = [\n" + "".join(map(_check, fault.checks)) + "]\n"
        "sys.exit(int(any(wrong)))",
    ]
    imports = ["import sys"] if uses("\n".join(core), "sys") else []
    gist = ["\n".join([*imports, "import numpy as np"]), *core]
    return Reproducer(".py", "\n\n\n".join(parts) + "\n", "\n\n".join(gist) + "\nprint(answers())")


def _unshadowed(source: str) -> ast.Module:
    """Parse the source, renaming any local `y` that would hide the global that `p.y` becomes."""
    tree = ast.parse(source)
    names = [node for node in ast.walk(tree) if isinstance(node, ast.Name)]
    assigned = {node.id for node in names if isinstance(node.ctx, ast.Store)}
    for node in names:
        if node.id in assigned and re.search(rf"\bp\.{node.id}\b", source):
            node.id = f"own_{node.id}"
    return tree


def _definitions(inputs: Inputs, names: list[str], values: dict[str, Any]) -> list[str]:
    """Each name's definition, after those that it uses."""
    found: dict[str, str] = {}
    attributes = [name for name in dir(inputs) if not name.startswith("_")]

    def define(name: str) -> None:
        if name in found:
            return
        if name not in values and (source := inputs.source_of(name)):
            for other in (each for each in attributes if each != name and uses(source, each)):
                define(other)
        else:
            source = (
                f"{name} = {_literal(values[name] if name in values else getattr(inputs, name))}"
            )
        found[name] = source

    for name in names:
        define(name)
    return list(found.values())


def _literal(value: Any) -> str:
    if isinstance(value, list):
        return f"[{', '.join(map(_literal, value))}]"
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key!r}: {_literal(each)}" for key, each in value.items()) + "}"
    if isinstance(value, np.generic):
        is_whole = value.dtype.kind in "iub"
        return (
            repr(value.item()) if is_whole else f"{_type_of(value)}({_number(float(value.item()))})"
        )
    if not isinstance(value, np.ndarray):
        return repr(value)
    is_float = value.dtype.kind not in "iu"
    items = (value.astype(float) if is_float else value).tolist()
    text = (
        wrapped(map(_number if is_float else repr, items))
        if value.ndim == 1
        else "\n" + "".join(f"    [{', '.join(map(_number, row))}],\n" for row in items)
    )
    dtype = _type_of(value)
    return f"np.array([{text}]{f', dtype={dtype}' if is_float and value.itemsize < 8 else ''})"


def _type_of(value: Any) -> str:
    return (
        f"np.{value.dtype}" if value.dtype.kind == "f" else f"__import__('ml_dtypes').{value.dtype}"
    )


def _number(number: float) -> str:
    return repr(number) if math.isfinite(number) else f"float('{number}')"


def _check(check: Expectation) -> str:
    def pick(place: Place) -> str:
        at = "..." if place.at is None else place.at
        return f"pick({check.quantity!r}, {place.key!r}, {at}, {place.length})"

    answer, truth = pick(check.place), wrapped(map(_number, check.truth))
    if check.pivot:
        answer += f" * {check.pivot[1]} * np.sign({pick(check.pivot[0])})"
    bounds = ", ".join(map(_number, (check.tolerance, *check.limits)))
    rest = f"[{truth}], {check.truth_text!r}, {bounds}"
    return f"    is_wrong({check.quantity!r}, {answer}, {rest}),\n"
