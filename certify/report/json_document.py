"""Print a `certify/1` document. This is kept out of `json_output`, which is slow to import."""

import json

from certify.records import SCHEMA


def print_json(**fields: object) -> None:
    print(json.dumps({"schema": SCHEMA, **fields}, indent=2, allow_nan=False))
