"""The JSON Schema of what the command prints and saves."""

import json
from pathlib import Path
from typing import Any

KINDS = ("plan", "infeasible", "error")


def json_schema(kind: str | None = None) -> dict[str, Any]:
    """Return a JSON Schema, in draft 2020-12.

    Args:
        kind: "plan", "infeasible" for what `toptw check` says of routes that break a rule, or "error". By
            default the schema accepts all three, and so whatever `--json` prints.
    """
    if kind is not None and kind not in KINDS:
        raise ValueError(f"there is no schema {kind!r}: choose from {', '.join(KINDS)}")
    schema = json.loads(Path(__file__).with_name("schema.json").read_text(encoding="utf-8"))
    if kind is not None:
        del schema["anyOf"]
        schema |= schema["$defs"][kind]
        schema["$defs"] = {name: part for name, part in schema["$defs"].items() if name not in KINDS}
    return schema
