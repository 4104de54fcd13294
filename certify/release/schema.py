"""The JSON Schema of a release, with the names and the options of the registered kinds."""

import json
from fractions import Fraction
from importlib import resources
from typing import Any

from certify import registry
from certify.spec.kind import Option

_BY_TYPE: dict[type, dict[str, Any]] = {
    int: {"$ref": "#/$defs/count"},
    bool: {"type": "boolean"},
    str: {"type": "string"},
    Fraction: {"type": "string"},
    dict: {"type": "object", "additionalProperties": {"type": "string"}},
}


def schema_text() -> str:
    options = [option for kind in registry.kinds().values() for option in kind.options]
    options.sort(key=lambda option: (bool(option.listed_as), list(_BY_TYPE).index(option.type)))
    lines = dict.fromkeys(f'        "{o.json_key}": {json.dumps(_schema(o))}' for o in options)
    template = (resources.files("certify.release") / "schema.template").read_text(encoding="utf-8")
    kinds = json.dumps(list(registry.kinds()))
    return template.replace("KINDS", kinds).replace("OPTIONS", ",\n".join(lines))


def _schema(option: Option) -> dict[str, Any]:
    one = _BY_TYPE[option.type]
    if option.type is int and option.least != 1:
        one = {"type": "integer", "minimum": option.least}
    several = {"type": "array", "items": one}
    if option.is_optional or option.may_be_several:
        return {"oneOf": [one, several if option.may_be_several else {"type": "null"}]}
    return several if option.listed_as else one
