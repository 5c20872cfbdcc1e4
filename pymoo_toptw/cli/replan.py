"""The options of `toptw solve` for planning again, and the list of changes for a person."""

from pathlib import Path
from typing import Annotated, Any

import typer

from ..export.changes import change_lines, changes_heading
from ..export.plan_view import PlanView
from .terminal import console


def _option(text: str, metavar: str) -> Any:
    return typer.Option(help=text, metavar=metavar, rich_help_panel="Plan again")


Replan = Annotated[
    Path | None, _option("Plan again from this saved plan, under today's tables. It needs --now.", "PLAN")
]
Now = Annotated[
    str | None,
    _option("Such as 11:00, '2026-05-04 11:00' or 'day 2 11:00'. What began before stays as it was.", "TIME"),
]
Promise = Annotated[
    str | None, _option("Each visit of the old plan starts within so long of its old time: 30min.", "TIME")
]
ChangeCost = Annotated[
    float | None,
    _option("What it costs to move a visit to another vehicle or day, in the prizes' unit.", "N"),
]


def print_changes(view: PlanView) -> None:
    """Print how a plan differs from the one before it, if it was planned again."""
    if view.plan.now is not None:
        out = console()
        out.print()
        out.print(changes_heading(view), style="bold")
        for line in change_lines(view):
            out.print(f"  {line}", soft_wrap=not out.is_terminal)
