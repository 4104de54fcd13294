"""What every registered kind must do, on the examples in its folder."""

import csv
import inspect
import json
import math
import tomllib
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from importlib import resources

import jsonschema
import numpy as np
import pytest
from flint import arb

import certify
from certify import registry
from certify.api.posing import Handling, certified
from certify.api.truths import Proved
from certify.auditing.conventions import conventions
from certify.datasets.described import dataset_described
from certify.generate.plan import NamedSet
from certify.proofs.sensitivity import Sensitivity
from certify.release.layout import About
from certify.release.manifest import read_manifest
from certify.release.writer import write_release
from certify.solving import solve
from certify.spec.kind import GROUP, Option, Role
from certify.spec.quantities import ANY
from certify.tables.arrays import Series
from certify.values.formats import BINARY, Reading
from tests.samples import STEP, k_by_differences, k_of, nudged


def written_for(kind):
    return tomllib.loads((resources.files(f"certify.kinds.{kind}") / "examples.toml").read_text())


def as_toml(value):
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key} = {as_toml(each)}" for key, each in value.items()) + "}"
    return json.dumps(value)


def numbers_of(certificate):
    """Each single number by its name, and each entry of an array as in `mean[0]`."""
    found = {}
    for name, own in certificate.items():
        is_array = isinstance(own, certify.QuantityArray)
        found |= {f"{name}[{i}]": entry for i, entry in enumerate(own)} if is_array else {name: own}
    return found


@dataclass
class Example:
    kind: object
    fields: dict
    folder: object

    def __post_init__(self):
        text = written_for(self.kind.name)["table"]
        self.table = {name: cells for name, *cells in zip(*csv.reader(text.split()), strict=True)}
        self.file, self.manifest = self.folder / "example.csv", self.folder / "manifest.toml"
        self.file.write_text(text)
        keys = {"file": "example.csv", "kind": self.kind.name, **self.fields.get("given", {})}
        self.manifest.write_text(f'title = "An example"\nsets = [{as_toml(keys)}]')
        if "problem" in self.fields:
            table = list(self.table.items())
            self.dataset = dataset_described(
                "example", self.kind.name, self.fields["problem"], table
            )
        else:
            self.dataset = read_manifest(self.manifest)[1][0].make().dataset
        self.solution = solve(self.dataset)
        self.certificate = certify.Certificate(Proved(self.solution))
        self.numbers = numbers_of(self.certificate)

    @property
    def given(self):
        return {self.kind.settings[key]: value for key, value in self.fields["given"].items()}

    def unless_excused(self, check):
        if reason := written_for(self.kind.name).get("exceptions", {}).get(check):
            pytest.skip(f"{self.kind.name}: {reason}")

    def release(self, out):
        write_release(out, About("An example"), [NamedSet.of(self.dataset)], digits=25, force=False)
        return out


@pytest.fixture(
    params=[
        pytest.param((kind, fields), id=f"{name}-{number}")
        for name, kind in registry.kinds().items()
        for number, fields in enumerate(written_for(name)["examples"], 1)
    ]
)
def example(request, tmp_path):
    return Example(*request.param, tmp_path)


def flags(given):
    for setting, value in given.items():
        if isinstance(setting, Option) and value == setting.default:
            continue
        yield setting.flag
        if isinstance(value, dict):
            yield ",".join(f"{name}={number}" for name, number in value.items())
        elif not isinstance(value, bool):
            yield ",".join(map(str, value)) if isinstance(value, list) else value


def from_arrays(example, table, reading=None):
    given = {}
    for setting, value in example.given.items():
        if isinstance(setting, Option):
            given[setting.key] = value
        elif setting.most == 1:
            given[setting.key] = Series(value, table[value])
        else:
            given[setting.key] = [Series(name, table[name]) for name in value]
    has_roles = any(isinstance(setting, Role) for setting in example.given)
    by_name = [] if has_roles else [Series(name, cells) for name, cells in table.items()]
    return certified(example.kind.name, given, Handling(reading, False, None, None), table=by_name)


def from_python(example):
    """By the kind's own function, if it has one. `python` says which columns it is handed."""
    if "python" not in example.fields:
        return from_arrays(example, example.table)
    table, handed = example.table, example.fields["python"]
    keywords = {s.key: value for s, value in example.given.items() if isinstance(s, Option)}
    if weights := example.fields["given"].get("weights"):
        keywords["weights"] = table[weights]
    function = getattr(certify, example.kind.name)
    if isinstance(handed, list):
        return function(*map(table.get, handed), **keywords)
    frames = {key: {name: table[name] for name in names} for key, names in handed.items()}
    return function(**frames, **keywords)


def test_an_answer_from_outside_is_reproduced(example):
    assert example.fields["answers"]
    for name, text in example.fields["answers"].items():
        digits = len(Decimal(text).as_tuple().digits)
        assert Decimal(example.numbers[name].digits(digits)) == Decimal(text), name


def test_the_solver_gives_the_declared_quantities_within_their_ranges(example):
    declared = example.dataset.quantities
    assert list(declared) == [*example.solution.names, *example.solution.vectors]
    assert all(declared[name].has_entries for name in example.solution.arrays)
    for name, quantity in example.numbers.items():
        possible = declared[name.partition("[")[0]].range
        assert quantity.status == "undefined" or float(quantity) in possible, name
    assert all(spec.meaning.endswith(".") for spec in example.kind.quantities)


def test_command_api_and_manifest_agree(example, cli):
    example.unless_excused("interfaces")
    run = cli("solve", example.kind.name, example.file, *flags(example.given), "--json")
    assert run.code == 0, run.err
    assert run.json["datasets"][0]["problem"] == example.dataset.description()
    assert certify.Certificate.from_json(run.out) == example.certificate == from_python(example)
    shown = cli("solve", example.kind.name, example.file, *flags(example.given)).out
    assert all(name in shown for name in example.certificate)


@pytest.mark.parametrize("name", [name for name in registry.table_kinds() if name in dir(certify)])
def test_a_named_function_takes_what_the_spec_declares(name):
    kind, taken = registry.kinds()[name], inspect.signature(getattr(certify, name)).parameters
    for option in kind.options:
        default = inspect.Parameter.empty if option.default is None else option.default
        assert taken[option.key].default in (default, None if option.is_optional else default)
    assert ("weights" in taken, "executor" in taken) == (bool(kind.weights), kind.in_bulk)
    if kind.weights:
        assert taken["weight_kind"].default == kind.weights


def test_json_goes_round(example):
    text = example.certificate.to_json()
    loaded = certify.Certificate.from_json(text)
    assert (loaded, loaded.to_json()) == (example.certificate, text)


@pytest.mark.slow
def test_a_release_verifies_cross_checks_and_meets_its_schema(example, cli, tmp_path):
    out = example.release(tmp_path / "release")
    run = cli("verify", out, "--cross-check", "--json")
    assert (run.code, run.json["failures"]) == (0, [])
    assert run.json["cross_checked"] >= 2 * len(example.fields["answers"])
    schema = json.loads((out / "release.schema.json").read_text())
    for file in "release.json", "sets/example.json":
        jsonschema.validate(json.loads((out / file).read_text()), schema)
    (case,) = certify.cases(out)
    assert case.certificate == example.certificate


def test_k_matches_finite_differences(example):
    """K takes the norm of a whole column, unless it is of an entry that has data of its own."""
    for name, expected in k_by_differences(example.dataset).items():
        if not example.dataset.quantities[name].has_entries:
            plain = k_of(example.solution, name, version=1)
            assert plain == pytest.approx(expected, rel=1e-6), name
            assert k_of(example.solution, name) >= expected * (1 - 1e-6), name


def test_an_entrys_k_lies_between_moving_each_value_and_moving_whole_columns(example):
    dataset, numbers = example.dataset, example.numbers
    names = [n for n in numbers if dataset.quantities[n.partition("[")[0]].has_entries]
    base = {n: Fraction(numbers[n].digits(60)) for n in names if numbers[n].status != "undefined"}
    least, most = ({n: abs(float(x)) for n, x in base.items()} for _ in range(2))
    for label, column in dataset.columns.items() if base else ():
        moved = [numbers_of(certify.Certificate(Proved(own))) for own in nudged(dataset, label)]
        x = np.array(column, float)
        for name in base:
            slopes = [float((Fraction(own[name].digits(60)) - base[name]) / STEP) for own in moved]
            least[name] += abs(x * slopes).sum()
            most[name] += math.hypot(*x) * math.hypot(*slopes)
    for name, value in base.items():
        k = certify.score(float(value), numbers[name]).k
        has_a_slope = most[name] > 2 * abs(value) or name.startswith(("mean", "sum", "value"))
        assert least[name] * (1 - 1e-6) <= k <= (10 * most[name] if has_a_slope else math.inf), name


@pytest.mark.slow
@pytest.mark.parametrize("stored", BINARY)
def test_the_compiled_path_equals_the_small_one_in_every_format(example, in_bulk, stored):
    example.unless_excused("bulk")
    random = np.random.default_rng(5)
    table = {name: random.uniform(0.5, 9, 60).astype(stored.binary.dtype) for name in example.table}
    for column in table.values():
        column[0] = 3.3e-6  # where binary16 has fewer bits than bfloat16
    for name in (name for name, cells in example.table.items() if "NA" in cells):
        table[name][[2, 30, 31]] = np.nan
    if GROUP in example.given:
        name = example.given[GROUP]
        table[name] = random.integers(len(set(example.table[name])), size=60)
    found = set()
    for reading in Reading:
        small = from_arrays(example, table, reading)
        with in_bulk(rows=23):
            assert from_arrays(example, table, reading) == small, reading
        found.add(str(small[next(iter(example.fields["answers"])).partition("[")[0]].digits()))
    # So rounding was really at work. A quantile passes over the one value that it then changes.
    assert len(found) > 1 or (example.kind.name, stored) == ("quantiles", Reading.BFLOAT16)


@pytest.mark.parametrize("reading", BINARY)
def test_the_correctly_rounded_truth_is_stable(example, reading):
    truths = numbers_of(certify.Certificate(Proved(solve(example.dataset.read_as(reading)))))
    answers = np.array(list(map(float, truths.values()))).astype(reading.binary.dtype)
    found = certify.score(answers, list(example.certificate.values()))
    assert [part.verdict for part in found.parts] == ["stable"] * len(truths)


def test_a_value_outside_the_range_fails_however_large_k_is(example):
    hopeless = replace(example.solution, sensitivity=lambda _: Sensitivity(arb("1e100")))
    for array in hopeless.arrays.values():
        array.sensitivity = hopeless.sensitivity
    bounded = 0
    for name, truth in numbers_of(certify.Certificate(Proved(hopeless))).items():
        possible = example.dataset.quantities[name.partition("[")[0]].range
        unscaled = possible.may_cancel and possible.high == math.inf
        for end, step in [] if unscaled else [(possible.low, -0.5), (possible.high, 0.5)]:
            if math.isfinite(end) and truth.status != "undefined":
                assert certify.score(float(end), truth).verdict == "stable", name
                assert certify.score(end + step, truth).verdict == "failed", name
                bounded += 1
    assert bounded or all(spec.range is ANY for spec in example.kind.quantities)


def test_an_audit_passes_the_truth_and_catches_an_error(example, tmp_path):
    if example.dataset.weights:
        pytest.skip("programs are not handed weights")
    out, own = example.release(tmp_path / "release"), conventions(example.kind.name)
    truths = {name: np.array(truth, float) for name, truth in example.certificate.items()}
    headline = own.usual.headline(example.dataset)
    for factor, verdict in (1, "stable"), (1 - 1e-6, "unstable"):

        def program(*arguments, factor=factor, **_):
            count = len(example.dataset.columns) if "*" in own.signature else None
            assert len(arguments) == (count or len(own.signature.split(",")))
            return {name: truths[name] * factor for name in headline}

        scores = certify.audit(program, out)
        assert [(s["quantity"], s["verdict"]) for s in scores] == [(n, verdict) for n in headline]


def test_kinds_that_share_a_flag_mean_the_same_by_it():
    seen = {}
    for kind in registry.kinds().values():
        for key, setting in kind.settings.items():
            shape = isinstance(setting, Role), setting.type, key
            assert seen.setdefault(setting.flag, shape) == shape, key
