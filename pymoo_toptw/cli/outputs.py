"""The output options that `solve` and `check` share, and the printing of a plan."""

import sys
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Annotated, Any

import typer

from ..export import formats
from ..export.plan_view import PlanView
from ..model import Plan
from ..solving.outputs import Outputs, collect_error
from .report import print_plan
from .terminal import tell


def _output_option(text: str, *names: str, metavar: str | None = None) -> Any:
    return typer.Option(*names, help=text, metavar=metavar, rich_help_panel="Output")


AsJson = Annotated[bool, _output_option("Print one JSON object and nothing else.", "--json")]
Out = Annotated[
    list[Path] | None,
    _output_option(
        "Save the plan as .html (a map), .gpx, .ics, .json, .csv, .geojson or .sol. May be repeated. "
        "A name such as 'plan-{vehicle}.html' gives a file per person, and {day} one per day.",
        "--out",
        "-o",
        metavar="FILE",
    ),
]
Plot = Annotated[Path | None, _output_option("Draw the plan as .png, .svg, .pdf or .jpg.", metavar="FILE")]
Tiles = Annotated[
    str | None,
    _output_option(
        "The map's background: an address with {z}/{x}/{y}, a MapLibre style, or none.", metavar="URL"
    ),
]
TilesCredit = Annotated[str | None, _output_option("Whom the map credits for --tiles.", metavar="TEXT")]


def write_errors(outputs: Outputs) -> dict[str, Any]:
    """Return the key of the printed JSON object that lists the files that could not be written, if any."""
    return {"errors": [error.to_dict() for error in outputs.errors]} if outputs.errors else {}


def show_plan(
    outputs: Outputs, view: PlanView, extra: dict[str, Any], as_json: bool, summary: Sequence[str]
) -> None:
    if as_json:
        print(formats.as_json(view, extra | write_errors(outputs)), end="")
    else:
        print_plan(view)
        print(*summary, sep="\n")


def print_result(outputs: Outputs, plan: Plan, show: Callable[[], None]) -> None:
    """Print a saved plan with `show`, then raise an OSError with a line for each output that failed."""
    earlier = len(outputs.errors)
    try:
        with collect_error("standard output", outputs.errors):
            show()
            sys.stdout.flush()
        if len(outputs.errors) > earlier:
            # Closing drops the text that is still buffered. Otherwise Python would exit with status 120.
            with suppress(OSError):
                sys.stdout.close()
    finally:  # If the reader of a pipe has gone, the command is about to exit without a message.
        tell("warning", *plan.warnings)
        outputs.raise_errors()
