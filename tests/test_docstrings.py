"""Every public name has help in NumPy's style that is complete, and whose examples run."""

import dataclasses
import doctest
import inspect
import re
from functools import cached_property

import pytest

import certify
import certify.testing
from certify import registry
from certify.api.docstrings import documented, documented_solver
from certify.auditing.conventions import conventions

EXPORTED = {
    name: getattr(module, name)
    for module in (certify, certify.testing)
    for name in module.__all__
    if name != "__version__"
}
CLASSES = {name: each for name, each in EXPORTED.items() if inspect.isclass(each)}
METHODS = {
    f"{owner}.{name}": getattr(cls, name)
    for owner, cls in CLASSES.items()
    for name, member in vars(cls).items()
    if not name.startswith("_") and (inspect.isfunction(member) or isinstance(member, classmethod))
}
FUNCTIONS = {name: each for name, each in EXPORTED.items() if name not in CLASSES} | METHODS
EVERYTHING = {"certify": certify} | CLASSES | FUNCTIONS
SOLVERS = [
    name for name, each in FUNCTIONS.items() if each.__module__.endswith((".solvers", ".series"))
]


def section(public, title):
    """The text under a heading. A docstring that is only inherited does not count."""
    _, *parts = re.split(r"^(\w+)\n-{3,}\n", inspect.cleandoc(public.__doc__), flags=re.M)
    return dict(zip(parts[::2], parts[1::2], strict=True)).get(title, "")


def described(text):
    """The heading of each entry that has a description, by its name or names."""
    entries = re.findall(r"^(?:\*\*)?(\w+(?:, \w+)*)( : .*)?\n {4}\S", text, re.M)
    return {name: heading for names, heading in entries for name in names.split(", ")}


@pytest.mark.parametrize("name", EVERYTHING)
def test_an_example_runs_and_shows_its_output(name):
    text = section(EVERYTHING[name], "Examples")
    test = doctest.DocTestParser().get_doctest(text, {}, name, None, 0)
    assert any(re.search(r"\w", example.want) for example in test.examples)
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    assert not runner.run(test).failed


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_describes_its_arguments_in_order_with_their_defaults_and_its_result(name):
    function = FUNCTIONS[name]
    signature, entries = inspect.signature(function), described(section(function, "Parameters"))
    assert list(entries) == [each for each in signature.parameters if each != "self"]
    for key, heading in entries.items():
        default = signature.parameters[key].default
        if default is None:
            assert heading.endswith(", optional")
        elif default is not inspect.Parameter.empty:
            stated = heading.partition(", default ")[2]
            assert stated == (f'"{default}"' if isinstance(default, str) else str(default))
    has_result = signature.return_annotation is not None
    assert bool(re.match(r".+\n {4}\S", section(function, "Returns"))) == has_result
    assert "$" not in function.__doc__


@pytest.mark.parametrize("name", CLASSES)
def test_a_class_describes_its_attributes(name):
    cls = CLASSES[name]
    properties = {k: v for k, v in vars(cls).items() if isinstance(v, property | cached_property)}
    fields = (
        [each.name for each in dataclasses.fields(cls)] if dataclasses.is_dataclass(cls) else []
    )
    public = {each for each in (*properties, *fields) if not each.startswith("_")}
    assert public <= described(section(cls, "Attributes")).keys()
    assert all(properties[each].__doc__ for each in public & properties.keys())


@pytest.mark.parametrize("name", SOLVERS)
def test_a_solver_explains_each_quantity_that_its_certificate_has(name):
    text = section(FUNCTIONS[name], "Returns")
    for quantity in registry.kinds()["distribution" if name == "dist" else name].quantities:
        assert (quantity.meaning in " ".join(text.split())) != quantity.per_row
    assert f"certify.{name}(" in section(FUNCTIONS[name], "Examples")


@pytest.mark.parametrize("kind", registry.kinds())
def test_audit_says_how_a_function_of_each_kind_is_called(kind):
    row = rf"^{kind} +{re.escape(conventions(kind).signature)}  "
    assert re.search(row, section(certify.audit, "Notes"), re.M)


@pytest.mark.parametrize("decorator", [documented, documented_solver("anova")])
def test_a_docstring_that_python_has_stripped_is_left_out(decorator):
    """As under `python -OO`."""
    assert decorator(lambda reading: None).__doc__ is None
