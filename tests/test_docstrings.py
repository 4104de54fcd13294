"""Each solver's help names all its arguments and quantities, and has an example that runs."""

import doctest
import inspect
import re
from importlib import import_module

import pytest

import certify

SOLVERS = [
    name
    for name in certify.__all__
    if getattr(getattr(certify, name), "__module__", "").endswith((".solvers", ".series"))
]


@pytest.mark.parametrize("name", SOLVERS)
def test_help_is_complete_and_its_example_runs(name):
    solver = getattr(certify, name)
    text = inspect.getdoc(solver)
    assert set(re.findall(r"^\**(\w+) : ", text, re.M)) == set(inspect.signature(solver).parameters)
    kind = "distribution" if name == "dist" else name
    for quantity in import_module(f"certify.kinds.{kind}.spec").KIND.quantities:
        assert quantity.meaning in text
    example = doctest.DocTestParser().get_doctest(text, {}, name, None, 0)
    failed, attempted = doctest.DocTestRunner().run(example)
    assert attempted
    assert not failed
