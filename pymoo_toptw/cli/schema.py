"""`toptw schema`: print the JSON Schema of the outputs."""

import json
from typing import Annotated

import typer

from ..export.schema import KINDS, json_schema


def schema(
    kind: Annotated[
        str | None, typer.Argument(help=f"Only one of: {', '.join(KINDS)}.", metavar="KIND")
    ] = None,
) -> None:
    """Print the JSON Schema of what --json prints."""
    print(json.dumps(json_schema(kind), indent=2))
