"""What import-linter cannot see: who names a kind or a format, and names with two meanings."""

import ast
import re
from collections import defaultdict
from functools import cache
from pathlib import Path

import pytest

from certify import registry

ROOT = Path(__file__).parent.parent
SOURCES = {
    path.relative_to(ROOT).as_posix(): ast.parse(path.read_text(encoding="utf-8"))
    for package in ("certify", "kernels", "strd")
    for path in (ROOT / package).rglob("*.py")
}


@cache
def words(tree):
    """The words of a module's strings and imports, without its docstrings."""
    prose = {node.value for node in ast.walk(tree) if isinstance(node, ast.Expr)}
    found = set()
    for node in ast.walk(tree):
        if isinstance(node, ast.Constant) and isinstance(node.value, str) and node not in prose:
            found.update(re.findall(r"\w+", node.value))
        elif isinstance(node, ast.ImportFrom):
            found.update(node.module.split("."), (alias.name for alias in node.names))
    return found


def exact_words(tree):
    """For a name that is also an everyday word: strings that are just it, and imports of kinds."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Constant):
            yield node.value
        elif isinstance(node, ast.ImportFrom) and node.module.startswith("certify.kinds."):
            yield node.module.split(".")[2]


@pytest.mark.parametrize("kind", registry.kinds())
def test_few_files_outside_its_folder_and_the_adapters_name_a_kind(kind):
    own = (f"certify/kinds/{kind}/", "certify/auditing/adapters/", "kernels/", "strd/")
    if kind == "linear":  # so are a method of numpy.quantile, and some parameters of a model
        own += ("certify/kinds/quantiles/", "certify/api/series.py", "certify/kinds/nonlinear/")
    said = exact_words if kind in ("axis", "formula", "grouped") else words
    naming = [p for p, tree in SOURCES.items() if not p.startswith(own) and kind in said(tree)]
    assert "certify/kinds/__init__.py" in naming
    assert len(naming) <= 5, naming


def test_a_narrow_format_is_singled_out_only_where_other_programs_do():
    naming = {
        path
        for path, tree in SOURCES.items()
        for node in ast.walk(tree)
        if isinstance(node, ast.Attribute)
        and node.attr in ("BINARY32", "BINARY16", "BFLOAT16", "float32", "float16")
        and path.startswith("certify/")
        and "/adapters/" not in path
    }
    assert naming == {
        "certify/values/formats.py",
        "certify/auditing/drivers/echo.py",
        "certify/tables/screening/sketch.py",  # netCDF's codes for missing values are singles
    }


def test_no_two_classes_share_a_name():
    homes = defaultdict(list)
    for path, tree in SOURCES.items():
        for node in tree.body:
            if isinstance(node, ast.ClassDef) and not node.name.startswith("_"):
                homes[node.name].append(path)
    assert {name: paths for name, paths in homes.items() if len(paths) > 1} == {}


def test_no_loop_that_numba_caches_uses_a_name_from_another_of_our_files():
    """Its cache would miss a change there, and run the old code after an upgrade."""
    loops = 0
    for path, tree in SOURCES.items():
        imports = [node for node in ast.walk(tree) if isinstance(node, ast.ImportFrom)]
        ours = {
            alias.asname or alias.name: node.module
            for node in imports
            if node.module.startswith("certify")
            for alias in node.names
        }
        for node in ast.walk(tree):
            marks = map(ast.unparse, getattr(node, "decorator_list", ()))
            if "certify.jit" in map(ours.get, marks):
                loops += 1
                used = {getattr(each, "id", None) for line in node.body for each in ast.walk(line)}
                assert not used & ours.keys(), (path, node.name)
    assert loops
