"""Print a `certify/1` document. It is apart from the fields, which import most of the package."""

import json

from certify.records import SCHEMA


def print_json(**fields: object) -> None:
    print(json.dumps({"schema": SCHEMA, **fields}, indent=2, allow_nan=False))
