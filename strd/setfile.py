"""The collection's own file format: TOML, with every number as text."""

import json
import tomllib
from collections.abc import Mapping

from strd.problem import Problem, StrdError

FORMAT = 1

_CREDIT = """\
# From the Statistical Reference Datasets of the US National Institute of Standards and
# Technology (NIST)."""


def write_set(problem: Problem) -> str:
    fields: dict[str, object] = {
        "format": FORMAT,
        "name": problem.name,
        "kind": problem.kind,
        "difficulty": problem.difficulty,
        "origin": problem.origin,
        "formula": problem.formula,
    }
    if problem.kind == "linear":
        fields |= {"degree": problem.degree, "intercept": problem.intercept}
    rows = "\n".join(" ".join(row) for row in zip(*problem.columns.values(), strict=True))
    sections = [
        f"{_CREDIT}\n{_assignments(fields)}",
        *(f"[[starts]]\n{_assignments(start)}" for start in problem.starts),
        f"[published]\n{_assignments(problem.published)}",
        f"[data]\n{_assignments({'columns': list(problem.columns)})}\nrows = '''\n{rows}\n'''",
    ]
    return "\n\n".join(sections) + "\n"


def read_set(text: str, *, source: str) -> Problem:
    try:
        fields = tomllib.loads(text)
        version = fields.pop("format")
        if version == FORMAT:
            data = fields.pop("data")
            cells = zip(*map(str.split, data["rows"].splitlines()), strict=True)
            return Problem(
                columns=dict(zip(data["columns"], cells, strict=True)),
                starts=tuple(fields.pop("starts", ())),
                difficulty=fields.pop("difficulty", None),
                **fields,
            )
    except (AttributeError, KeyError, TypeError, ValueError) as error:
        raise StrdError(f"{source}: damaged ({error})") from None
    raise StrdError(f"{source}: written in format {version}; this release reads format {FORMAT}")


def _assignments(fields: Mapping[str, object]) -> str:
    # JSON's strings, integers, booleans and arrays are TOML's too.
    return "\n".join(
        f"{key} = {json.dumps(value)}" for key, value in fields.items() if value is not None
    )
