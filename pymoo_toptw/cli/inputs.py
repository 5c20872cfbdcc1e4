"""The options that say what to read, which `solve` and `check` share."""

import functools
import inspect
from collections.abc import Callable
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Annotated, Any

import typer

from ..files.messages import option_error
from ..files.travel import split_profiles
from ..model.errors import Message
from ..samples import SAMPLES
from ..solving.inputs import Inputs
from .progress import Terminal

ROUTES = "Routes (repeat an option such as --depot, --shift or --capacity for one per route)"
COSTS = "Costs, in the unit of the prizes (repeat a vehicle's for one per route)"
PER_PROFILE = ("matrix", "osrm", "distances", "speed")  # These may be repeated as PROFILE=VALUE.


def _reading(text: str, *names: str, metavar: str | None = None) -> Any:
    return typer.Option(*names, help=text, metavar=metavar, rich_help_panel="Reading", show_default=False)


def _fleet(text: str, *names: str, metavar: str | None = None) -> Any:
    return typer.Option(*names, help=text, metavar=metavar, rich_help_panel=ROUTES, show_default=False)


def _cost(text: str, *names: str, metavar: str = "COST") -> Any:
    return typer.Option(*names, help=text, metavar=metavar, rich_help_panel=COSTS, show_default=False)


LeaveLate = Annotated[
    bool,
    _fleet("Leave as late as possible without being back later, to avoid waiting.", "--leave-late"),
]


@dataclass(frozen=True)
class InputFlags:
    """The options of reading. Each is a keyword of `solve` under its own name."""

    m: Annotated[int | None, _fleet("The number of vehicles.", "-m", "--vehicles", metavar="N")] = None
    fleet: Annotated[
        Path | None, _fleet("A table of vehicles: name, shift, skills, break, ...", metavar="FILE")
    ] = None
    days: Annotated[
        int | None, _fleet("The days of a trip. Every vehicle has a route on each.", metavar="N")
    ] = None
    date: Annotated[str | None, _fleet("The first day, for hours that vary.", metavar="YYYY-MM-DD")] = None
    depot: Annotated[
        list[str] | None, _fleet("Where routes start, if not at the first row.", metavar="NAME")
    ] = None
    end: Annotated[list[str] | None, _fleet("Where routes end, if not where they start.", metavar="NAME")] = (
        None
    )
    open_routes: Annotated[bool, _fleet("End each route at its last stop.", "--open-routes")] = False
    shift: Annotated[
        list[str] | None,
        _fleet("A route's hours, such as 9:00-17:00, if not the depot's.", metavar="FROM-TO"),
    ] = None
    capacity: Annotated[list[str] | None, _fleet("The most demand on a route.", metavar="LOAD")] = None
    speed: Annotated[
        list[str] | None,
        _fleet("In km/h, or with a unit: '20 mph'. A profile's is bike=15.", metavar="SPEED"),
    ] = None
    max_duration: Annotated[
        list[str] | None, _fleet("The longest time from leaving to being back, such as 8h.", metavar="TIME")
    ] = None
    max_distance: Annotated[
        list[str] | None,
        _fleet(
            "The longest route, in km or with a unit: '40 miles'.", "--max-distance", "--max-km", metavar="KM"
        ),
    ] = None
    max_travel: Annotated[
        list[str] | None,
        _fleet("The longest time on the road, such as 4h.", "--max-travel", "--max-driving", metavar="TIME"),
    ] = None
    profile: Annotated[
        list[str] | None, _fleet("Travel as --matrix NAME=FILE or --osrm NAME=URL gives it.", metavar="NAME")
    ] = None
    reloads: Annotated[
        list[str] | None,
        _fleet(
            "Let routes reload: yes, a number of times, or '2 times, 15 min at Hub'.",
            "--reloads",
            "--reload",
            metavar="RULE",
        ),
    ] = None
    breaks: Annotated[
        list[str] | None,
        _fleet(
            "A break on every route, and when it may start: '45 min 11:00-12:30'. May be repeated.",
            "--break",
            metavar="BREAK",
        ),
    ] = None
    limits: Annotated[
        list[str] | None,
        _fleet(
            "The most of a column: fee=30, kg=40/route, type:museum=2/day. At least and exactly: "
            "'type:park>=1', type:lunch==1/day. May be repeated.",
            "--limit",
            metavar="LIMIT",
        ),
    ] = None
    fixed_cost: Annotated[list[str] | None, _cost("What a route costs if it is driven.")] = None
    cost_per_km: Annotated[
        list[str] | None, _cost("Such as 0.40 or 0.65/mile.", "--cost-per-km", "--cost-per-distance")
    ] = None
    cost_per_hour: Annotated[list[str] | None, _cost("From leaving to being back: 30 or 0.50/min.")] = None
    cost_per_driving_hour: Annotated[list[str] | None, _cost("For the time on the road alone.")] = None
    overtime: Annotated[
        list[str] | None,
        _cost("An extra cost on every route: '15/h after 8h'. May be repeated.", metavar="RULE"),
    ] = None
    late: Annotated[
        str | None, _cost("Let every visit be late: 'up to 30 min at 2/min'.", metavar="RULE")
    ] = None
    objective: Annotated[
        str | None,
        _cost(
            "profit; prize, without the vehicles' costs; or literature, for VRPLIB's prize less distance.",
            metavar="NAME",
        ),
    ] = None
    sample: Annotated[
        str | None, _reading(f"In place of FILE, one of: {', '.join(SAMPLES)}.", metavar="NAME")
    ] = None
    matrix: Annotated[
        list[str] | None,
        _reading(
            "Travel times: a matrix, a list of legs or a saved OSRM table. A profile's is bike=FILE.",
            metavar="FILE",
        ),
    ] = None
    osrm: Annotated[
        list[str] | None,
        _reading("Road times from this OSRM server. A profile's is bike=URL.", metavar="URL"),
    ] = None
    distances: Annotated[
        list[str] | None, _reading("Distances, in any form that --matrix takes.", metavar="FILE")
    ] = None
    distance_unit: Annotated[
        str | None, _reading("What distances count if their file does not say: km, m or mi.", metavar="UNIT")
    ] = None
    traffic: Annotated[Path | None, _reading("A table of times of day and speeds.", metavar="FILE")] = None
    save_matrix: Annotated[
        Path | None, _reading("Save the travel times as .json or .csv, for --matrix.", metavar="FILE")
    ] = None
    finish_by_close: Annotated[
        bool | None,
        _reading(
            "Whether a visit must end by closing time, as it must with clock hours, or only start.",
            "--finish-by-close/--start-by-close",
        ),
    ] = None
    customers: Annotated[int | None, _reading("Keep only the first N customers.", metavar="N")] = None
    rounding: Annotated[
        str, _reading("Decimals to cut distances to, none, or auto: as the literature does.", metavar="RULE")
    ] = "auto"
    encoding: Annotated[str | None, _reading("The text's encoding, such as cp1250.", metavar="NAME")] = None
    decimal: Annotated[str | None, _reading("The decimal mark of 1,234 or 1.234: . or ,", metavar="MARK")] = (
        None
    )
    sheet: Annotated[str | None, _reading("The sheet of a workbook.", metavar="NAME")] = None
    columns: Annotated[
        list[str] | None,
        _reading("Name a column, as in prize=Stars; date= ignores one.", "--column", metavar="FIELD=HEADING"),
    ] = None
    ignore_columns: Annotated[
        list[str] | None,
        _reading(
            "Leave a column unread, without a warning. May be repeated.", "--ignore-column", metavar="HEADING"
        ),
    ] = None
    keep_columns: Annotated[
        list[str] | None,
        _reading(
            "Copy a column into the outputs; * for all unread ones. May be repeated.",
            "--keep-column",
            metavar="HEADING",
        ),
    ] = None
    time_unit: Annotated[
        str | None, _reading("What bare times count: s, min, h, or clock for 930 and 9.30.", metavar="UNIT")
    ] = None
    twelve_hour: Annotated[bool, _reading("Read 9-5 as 9:00-17:00.", "--twelve-hour")] = False
    month_first: Annotated[bool | None, _reading("How to read 04/05/2026.", "--month-first/--day-first")] = (
        None
    )
    holidays: Annotated[
        list[str] | None,
        _reading("Public holidays: a region such as GB-ENG, or a date. May be repeated.", metavar="WHICH"),
    ] = None
    skip_faulty_rows: Annotated[
        bool, _reading("Plan without the rows that cannot be read, and list them.", "--skip-faulty-rows")
    ] = False
    strict: Annotated[bool, _reading("Make every warning about the input an error.", "--strict")] = False

    def inputs(self, file: Path | None) -> Inputs:
        """Turn the flags into the keywords that `solve` takes."""
        if (file is None) == (self.sample is None):
            raise ValueError(
                Message(f"give either a FILE or --sample with one of: {', '.join(SAMPLES)}", "usage")
            )
        options = vars(self) | split_profiles({name: getattr(self, name) for name in PER_PROFILE})
        return Inputs(file, options | {"columns": _headings(self.columns or []) or None}, Terminal())


def _headings(pairs: list[str]) -> dict[str, str]:
    headings: dict[str, str] = {}
    for pair in pairs:
        field, equals, heading = pair.partition("=")
        if not equals or field in headings:
            raise option_error(
                "columns", f"--column takes FIELD=HEADING once per field, as in prize=Stars, not {pair!r}"
            )
        headings[field] = heading
    return headings


def with_inputs(command: Callable[..., None]) -> Callable[..., None]:
    """Show Typer the fields of `InputFlags` in place of a command's first parameter, which receives them."""

    @functools.wraps(command)
    def run(**options: Any) -> None:
        flags = InputFlags(**{field.name: options.pop(field.name) for field in fields(InputFlags)})
        command(flags, **options)

    parameters = [*inspect.signature(command).parameters.values()][1:]
    parameters += inspect.signature(InputFlags).parameters.values()
    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return run
