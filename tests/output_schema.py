"""Hold JSON to the shipped schema, with no key that it lacks and no code that the manual lacks."""

import re
from functools import cache
from pathlib import Path

from jsonschema import Draft202012Validator

from pymoo_toptw.export import json_schema

MANUAL = Path(__file__).resolve().parent.parent / "docs" / "programs.md"


def documented_codes():
    section = MANUAL.read_text(encoding="utf-8").partition("\n### Codes\n")[2].partition("\n## ")[0]
    return re.findall(r"^\| `(\w+)`", section, flags=re.MULTILINE)


def closed(schema):
    if not isinstance(schema, dict):
        return schema
    own = {key: closed(part) for key, part in schema.items()}
    return own | {"additionalProperties": False} if "properties" in schema else own


@cache
def validator(kind):
    schema = closed(json_schema(kind))
    schema["$defs"]["message"]["properties"]["code"]["enum"] = documented_codes()
    return Draft202012Validator(schema)


def assert_valid(data):
    validator("plan" if "timetables" in data else "infeasible" if "routes" in data else "error").validate(
        data
    )
