"""Each public function's help names all its arguments, and each solver's all its quantities."""

import doctest
import inspect
import re
from importlib import import_module

import pytest

import certify
import certify.testing

FUNCTIONS = {
    name: getattr(module, name)
    for module in (certify, certify.testing)
    for name in module.__all__
    if inspect.isfunction(getattr(module, name))
}
SOLVERS = [
    name for name, each in FUNCTIONS.items() if each.__module__.endswith((".solvers", ".series"))
]


@pytest.mark.parametrize("name", FUNCTIONS)
def test_help_names_each_argument_and_any_example_runs(name):
    text = inspect.getdoc(FUNCTIONS[name])
    documented = re.findall(r"^(?:\*\*|(?=\w+ : ))(\w+)", text, re.M)
    assert set(documented) == set(inspect.signature(FUNCTIONS[name]).parameters)
    example = doctest.DocTestParser().get_doctest(text, {}, name, None, 0)
    assert not doctest.DocTestRunner().run(example).failed


@pytest.mark.parametrize("name", SOLVERS)
def test_a_solver_explains_each_quantity_and_has_an_example(name):
    text = inspect.getdoc(FUNCTIONS[name])
    kind = "distribution" if name == "dist" else name
    for quantity in import_module(f"certify.kinds.{kind}.spec").KIND.quantities:
        assert quantity.meaning in text
    assert f"certify.{name}(" in text
