"""The public surface may grow, and must keep all that surface.toml lists.

After a release, add to that file what is new in `python -m tests.released.test_surface`.
"""

import ast
import contextlib
import copy
import inspect
import io
import json
import os
import re
import shlex
import shutil
import sys
import tempfile
import textwrap
import tomllib
from collections.abc import Mapping
from itertools import zip_longest
from pathlib import Path
from unittest import mock

import pytest

import certify
import certify.testing
import kernels
import strd
from certify.cli import main

HERE = Path(__file__).parent
MODULES = (certify, certify.testing, kernels, strd)
BASES = (Exception, ValueError, Mapping, str, tuple)

# Between them, the lines for a document bring out each of its optional fields.
DOCUMENTS = {
    "strd": [
        "strd univariate Wampler5 Misra1a",
        "strd mcmc01",
        "strd DanWood --data-dir unprovable",
    ],
    "solve univariate": ["solve univariate trial.csv --column gain --weights w --with-k"],
    "solve correlation": ["solve correlation trial.csv --columns dose,gain --with-k"],
    "solve anova": ["solve anova trial.csv --response gain --group site --with-k"],
    "solve linear": ["solve linear trial.csv --response gain --weights w --with-k"],
    "solve nonlinear": [
        "solve nonlinear trial.csv --model square=dose^(3*b) --start b=0.6 --weights w --with-k"
    ],
    "solve pca": ["solve pca trial.csv --columns dose,gain --with-k"],
    "solve posterior": ["solve posterior trial.csv --column gain --with-k"],
    "dist": ["dist chi2 sf 26.5 df=10 --with-k", "dist uniform cdf 1 scale=3"],
    "compare": ["compare trial.csv --column gain", "compare NumAcc4"],
    "profile": ["profile sd-mean --set levels=1,1e12 --replicates 1 --software textbook"],
    "profile, listing": ["profile", "profile sd-mean --settings"],
    "generate": [
        "generate sd-mean --set levels=1 --replicates 1 --out generated",
        "generate univariate --like trial.csv --column gain --out mimic",
    ],
    "generate, listing": ["generate", "generate sd-mean --settings"],
    "release": ["release manifest.toml NumAcc1 wilkinson --digits 5 --out released"],
    "verify": ["verify every-kind.zip --cross-check"],
    "verify, a .dat file": ["verify released/sets/NumAcc1.dat"],
    "audit": [
        "audit textbook --suite trial.csv --column gain --suite sd-mean --set levels=1,1e12"
        " --replicates 1 --max-p 1",
        "audit --results binary32.csv --suite every-kind.zip",
    ],
    "audit, listing": ["audit"],
}
# Objects whose keys are names from the data or the run, and not fields.
KEYED_BY_NAME = re.compile(
    r"(quantities|settings|numbers|summaries|profiles|profiles\.\*|problem\.starts(\.\*|\[\])?)$"
)
# Choices that --help does not list in braces.
KINDS = ["univariate", "correlation", "anova", "linear", "nonlinear", "pca", "posterior"]
DELIMITERS = ["tab", "space", "aligned", "none"]
UNLISTED = {"--kind": KINDS, "--decimal": [".", ","], "--delimiter": DELIMITERS}
LAWS = [
    *("norm", "t df=3", "chi2 df=3", "f dfn=3 dfd=4", "gamma a=2", "beta a=2 b=3", "expon"),
    *("weibull_min c=2", "lognorm s=1", "uniform", "binom n=5 p=0.3", "poisson mu=2"),
]
FUNCTIONS = ["pdf", "pmf", "cdf", "sf", "logcdf", "logsf", "ppf", "isf"]


def run(*words):
    out = io.StringIO()
    with (
        mock.patch.dict(os.environ, COLUMNS="500", NO_COLOR="1"),
        contextlib.redirect_stdout(out),
        contextlib.redirect_stderr(io.StringIO()),
    ):
        try:
            code = main(list(words))
        except SystemExit as stop:
            code = stop.code
    return code, out.getvalue()


def exported():
    return {f"{m.__name__}.{name}": getattr(m, name) for m in MODULES for name in m.__all__}


def classes():
    return {name: found for name, found in exported().items() if inspect.isclass(found)}


def members(cls):
    """The public ones, less those that come from Python's own classes."""
    ours = [b for b in cls.__mro__ if b.__module__.split(".")[0] not in sys.stdlib_module_names]
    names = {name for base in ours for name in (*vars(base), *inspect.get_annotations(base))}
    if cls is certify.Quantity:
        names |= set(dir(certify.univariate([1, 2])["mean"]))
    if cls is certify.Case:
        names |= set(dir(certify.cases("NumAcc1")[0]))
    names |= set(getattr(cls, "__members__", ()))
    return {
        name: getattr(cls, name, None)
        for name in sorted(names)
        if not name.startswith("_") or name in ("__float__", "_repr_html_")
    }


def is_method(member):
    return inspect.isfunction(member) or inspect.ismethod(member)


def signature(function):
    found = inspect.signature(function).parameters.values()
    bare = [each.replace(annotation=each.empty) for each in found if each.name != "self"]
    return str(inspect.Signature(bare))


def names():
    return {module.__name__: sorted(module.__all__) for module in MODULES}


def signatures():
    found = {name: f for name, f in exported().items() if callable(f) and not inspect.isclass(f)}
    for name, cls in classes().items():
        found |= {f"{name}.{key}": m for key, m in members(cls).items() if is_method(m)}
        if issubclass(cls, tuple):  # it can be unpacked, so its order matters
            found[name] = cls
    return {name: signature(function) for name, function in found.items()}


def attributes():
    return {
        name: [f"subclass of {base.__name__}" for base in BASES if issubclass(cls, base)]
        + [key + "()" * is_method(member) for key, member in members(cls).items()]
        for name, cls in classes().items()
    }


def helps(*command):
    """The usage and the entries in the help of a command, and of all those under it."""
    code, text = run(*command, "--help")
    assert code == 0
    usage, _, body = re.sub(r"\x1b\[[\d;]*m", "", text).partition("\n\n")
    usage = " ".join(usage.split()[2 + len(command) :])
    yield " ".join(("certify", *command)), usage, body
    if group := re.search(r"^  (?:COMMAND|KIND) *\n((?:    .*\n)+)", body, re.M):
        for word in re.findall(r"^    (\S+)", group[1], re.M):
            yield from helps(*command, word)


def flags():
    """A flag is followed by `=` if it takes a value, and by an entry for each choice."""
    found = {}
    for command, usage, body in helps():
        facts = found[command] = []
        for spellings, about in re.findall(r"^  (-\S+(?: \S+)*)(.*(?:\n {4,}.*)*)", body, re.M):
            for flag, value in re.findall(r"(?:^|, )(-[\w-]+)(?: (\S*[^\s,]))?", spellings):
                facts.append(flag + "=" * bool(value))
                choices = value[1:-1].split(",") if value.startswith("{") else []
                for choice in [] if choices else UNLISTED.get(flag, []):
                    if run(*command.split()[1:], flag, choice, "--help")[0] == 0:
                        choices.append(choice)
                facts += [f"{flag}={choice}" for choice in choices]
                facts += [
                    f"{flag} is {d} by default" for d in re.findall(r"default: (\w+)\)", about)
                ]
        assert not re.search(r"(^| )-", re.sub(r"\[.*?\]", "", usage)), f"{command} needs a flag"
    return found


def positionals():
    return {
        command: re.findall(r"\[.*?\]|\S+(?: \.\.\.)?", re.sub(r"\[-.*?\]", "", usage))
        for command, usage, _ in helps()
    }


def choices():
    """Of positionals and settings, which only running a command shows."""
    found = {
        "audit": [each["name"] for each in json.loads(run("audit", "--json")[1])["software"]],
        "strd": list(strd.names()),
    }
    for law, *parameters in map(str.split, LAWS):
        found[" ".join(["dist", law, *parameters])] = [
            f for f in FUNCTIONS if run("dist", law, f, "0.5", *parameters, "--json")[0] == 0
        ]
    for family in json.loads(run("generate", "--json")[1])["families"]:
        found[f"family {family['name']}"] = [
            f"--replicates={family['replicates']}",
            *(f"{name}={value}" for name, value in family["settings"].items()),
        ]
    return found


def leaves(value, path=""):
    if isinstance(value, dict):
        for key, each in value.items():
            yield from leaves(each, f"{path}.{'*' if KEYED_BY_NAME.search(path) else key}")
    elif isinstance(value, list):
        for each in value:
            yield from leaves(each, f"{path}[]")
    yield path[1:], {str: "text", bool: "boolean", int: "number", float: "number"}.get(type(value))


def fields():
    """Each field's path, and its type if it is a scalar."""
    found = {}
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        shutil.copytree(HERE / "stored/manifest-1", ".", dirs_exist_ok=True)
        shutil.copy(HERE / "stored/every-kind.zip", ".")
        shutil.copy(HERE / "stored/results-1/binary32.csv", ".")
        run("release", "DanWood", "--out", "unprovable")
        redundant = Path("unprovable/sets/DanWood.dat")
        redundant.write_text(re.sub(r"y = .*", "y = b1*b2*x + e", redundant.read_text()))
        with mock.patch.dict(os.environ, CERTIFY_CACHE_DIR=str(Path(folder, "cache"))):
            for name, lines in DOCUMENTS.items():
                documents = [json.loads(run(*shlex.split(line), "--json")[1]) for line in lines]
                seen = {leaf for document in documents for leaf in leaves(document)}
                facts = {path for path, _ in seen} | {f"{p}: {kind}" for p, kind in seen if kind}
                found[name] = sorted(facts - {""})
    return found


SECTIONS = {
    f.__name__: f for f in (names, signatures, attributes, flags, positionals, choices, fields)
}


def parameters(text):
    """Those that go by position, in order, and the rest; each as name: (kind, default)."""
    found = ast.parse(f"def f{text}: ...").body[0].args
    ordered = [(a.arg, "positional") for a in found.posonlyargs]
    ordered += [(a.arg, "either") for a in found.args]
    defaults = [None] * (len(ordered) - len(found.defaults)) + found.defaults
    listed = [*zip(ordered, defaults, strict=True)]
    listed += zip([(a.arg, "keyword") for a in found.kwonlyargs], found.kw_defaults, strict=True)
    every = {name: (kind, default and ast.unparse(default)) for (name, kind), default in listed}
    every |= {star: ("any", "") for star, a in [("*", found.vararg), ("**", found.kwarg)] if a}
    return [name for name, _ in ordered], every


def accepts_every_call(old, new):
    (old_order, before), (new_order, now) = parameters(old), parameters(new)

    def keeps(was, kind, default):  # an argument that was required may gain a default
        return kind in (was[0], "either") and was[1] in (default, None)

    return (
        new_order[: len(old_order)] == old_order
        and all(name in now and keeps(was, *now[name]) for name, was in before.items())
        and all(now[name][1] is not None for name in now.keys() - before.keys())
    )


def accepts_every_line(old, new):
    """A positional may come to take more sorts of word, and an optional one may follow."""

    def keeps(before, now):
        if not before:
            return now.startswith("[")
        words = [set(re.findall(r"[\w=]+", each)) for each in (before, now)]
        shapes = [re.sub(r"[\w=|]+", "X", each) for each in (before, now)]
        return words[0] <= words[1] and shapes[0] == shapes[1]

    return all(keeps(*pair) for pair in zip_longest(old, new, fillvalue=""))


def losses(section, released, now):
    keeps = {"signatures": accepts_every_call, "positionals": accepts_every_line}.get(section)
    found = []
    for name, old in released.items():
        if name not in now:
            found.append(f"{name} is gone")
        elif not keeps:
            found += [f"{name} has lost {fact}" for fact in old if fact not in now[name]]
        elif not keeps(old, now[name]):
            found.append(f"{name} was {old}, and is {now[name]}")
    return found


@pytest.fixture(scope="module")
def released():
    return tomllib.loads((HERE / "surface.toml").read_text())


@pytest.mark.parametrize("section", SECTIONS)
def test_nothing_released_is_lost(released, section):
    assert released[section]
    assert losses(section, released[section], SECTIONS[section]()) == []


@pytest.mark.parametrize("section", ["names", "attributes", "flags", "choices", "fields"])
def test_an_addition_passes_and_a_removal_or_a_new_name_fails(released, section):
    old = released[section]
    name, now = next(iter(old)), copy.deepcopy(old) | {"new": ["new"]}
    now[name].append("new")
    assert losses(section, old, now) == []
    now[name][0] += "2"
    assert losses(section, old, now) == [f"{name} has lost {old[name][0]}"]
    del now[name]
    assert losses(section, old, now) == [f"{name} is gone"]


@pytest.mark.parametrize(
    ("new", "passes"),
    [
        ("(x, y=1, z=2, *, a='u', **more)", True),
        ("(x, y=1, *, b=None, a='u', **rest)", True),
        ("(x, y=1, *, a='u', b, **more)", False),
        ("(x, z=2, y=1, *, a='u', **more)", False),
        ("(data, y=1, *, a='u', **more)", False),
        ("(x, /, y=1, *, a='u', **more)", False),
        ("(x, *, y=1, a='u', **more)", False),
        ("(x, y=1, *, a='v', **more)", False),
        ("(x, y, *, a='u', **more)", False),
        ("(x, y=1, **more)", False),
        ("(x, y=1, *, a='u')", False),
    ],
)
def test_which_changes_of_arguments_pass(new, passes):
    assert accepts_every_call("(x, y=1, *, a='u', **more)", new) == passes


@pytest.mark.parametrize(
    ("new", "passes"),
    [
        (["FILE|URL", "[NAME ...]", "[MORE]"], True),
        (["FILE", "[NAME ...]", "MORE"], False),
        (["FILE", "[NAME]"], False),
        (["PATH", "[NAME ...]"], False),
        (["FILE"], False),
    ],
)
def test_which_changes_of_positionals_pass(new, passes):
    assert accepts_every_line(["FILE", "[NAME ...]"], new) == passes


def test_a_real_loss_is_noticed(released, monkeypatch):
    monkeypatch.setattr(strd, "__all__", [name for name in strd.__all__ if name != "load"])
    monkeypatch.setitem(certify.linear.__kwdefaults__, "intercept", False)
    assert losses("names", released["names"], names()) == ["strd has lost load"]
    found = losses("signatures", released["signatures"], signatures())
    assert [loss.split()[0] for loss in found] == ["certify.linear", "strd.load"]


def as_toml(value):
    if isinstance(value, str):
        return json.dumps(value)
    value = [fact for fact in value if not any(other.startswith(f"{fact}: ") for other in value)]
    items = " ".join(json.dumps(fact).replace(" ", "\0") + "," for fact in value)
    lines = textwrap.wrap(items, 96, break_long_words=False, break_on_hyphens=False)
    text = json.dumps(value) if len(items) < 70 else "\n    ".join(["[", *lines]) + "\n]"
    return text.replace("\0", " ")


if __name__ == "__main__":
    print("# What has been released, as test_surface.py sees it. Add to this, and remove nothing.")
    for title, section in SECTIONS.items():
        print(f"\n[{title}]")
        for key, entry in section().items():
            print(f"{json.dumps(key)} = {as_toml(entry)}")
