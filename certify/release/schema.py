"""The JSON Schema of a release, with the names and the options of the registered kinds."""

import json
from fractions import Fraction
from importlib import resources
from typing import Any

from certify import registry
from certify.release.layout import OPTIONS_OF_VERSION_5, VERSION
from certify.spec.kind import Option

_BY_TYPE: dict[type, dict[str, Any]] = {
    int: {"$ref": "#/$defs/count"},
    bool: {"type": "boolean"},
    str: {"type": "string"},
    Fraction: {"type": "string"},
    dict: {"type": "object", "additionalProperties": {"type": "string"}},
}


def schema_text(version: int = VERSION) -> str:
    """The schema of one format version. Versions before 5 share one, which must not change."""
    options = [option for kind in registry.kinds().values() for option in kind.options]
    if version < 5:
        return _filled([option for option in options if option.key not in OPTIONS_OF_VERSION_5])
    schema = json.loads(_filled(options))
    schema["title"] = f"certify release, format version {version}"
    parts = schema["$defs"]
    parts |= json.loads(_packaged("schema_of_claims.json"))
    index, notes = parts["index"]["properties"], {"notes": {"$ref": "#/$defs/texts"}}
    index["version"]["enum"].append(version)
    index["sets"]["items"]["properties"] |= notes | {"global": {"$ref": "#/$defs/claims"}}
    parts["certificate"]["properties"] |= notes | {"global_minimum": {"$ref": "#/$defs/claim"}}
    return json.dumps(schema, indent=2) + "\n"


def _packaged(name: str) -> str:
    return (resources.files("certify.release") / name).read_text(encoding="utf-8")


def _filled(options: list[Option]) -> str:
    options.sort(key=lambda option: (bool(option.listed_as), list(_BY_TYPE).index(option.type)))
    lines = dict.fromkeys(f'        "{o.json_key}": {json.dumps(_schema(o))}' for o in options)
    template = _packaged("schema.template")
    kinds = json.dumps(list(registry.kinds()))
    return template.replace("KINDS", kinds).replace("OPTIONS", ",\n".join(lines))


def _schema(option: Option) -> dict[str, Any]:
    one = _BY_TYPE[option.type]
    if option.of_ranges:
        ends = {
            "type": "array",
            "items": {"type": ["string", "null"]},
            "minItems": 2,
            "maxItems": 2,
        }
        return {"type": "object", "additionalProperties": ends}
    if option.type is int and option.least != 1:
        one = {"type": "integer", "minimum": option.least}
    several = {"type": "array", "items": one}
    if option.listed_as:
        return several
    if option.is_optional or option.may_be_several:
        return {"oneOf": [one, several if option.may_be_several else {"type": "null"}]}
    return one
