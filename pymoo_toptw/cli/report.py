"""Print a plan's timetables, or the delays of routes that break a rule, on standard output."""

import textwrap
from itertools import groupby
from operator import attrgetter
from typing import NamedTuple

from rich import box
from rich.cells import cell_len
from rich.console import ConsoleOptions
from rich.segment import Segment, Segments
from rich.style import Style
from rich.table import Table
from rich.text import Text

from ..export import summaries, wording
from ..export.labels import TimeFormat, counted, money, printable
from ..export.plan_view import PlanView
from ..files import Source
from ..model import Fleet
from ..model.vehicle import route_labels
from .delays import Delay
from .terminal import console

MIN_WIDTH = 56  # In fewer columns, Rich would leave out the names to make room for the times.
MIN_NAME = 20  # The further columns of a timetable must leave this much room for a long name.
MISSED = {"due": "due time", "window": "latest start", "shift": "end of shift"}
DIM = Style(dim=True)


class _TableRow(NamedTuple):
    """A name and its numbers. The note is printed below them."""

    cells: list[str]
    italic: bool = False
    note: str = ""


def print_plan(view: PlanView) -> None:
    """Print each route's timetable, the stops that are left out, and then the totals."""
    out = console()
    out.width = max(out.width, MIN_WIDTH)
    for k in view.routes:
        heading = Text.assemble((view.titles[k], "bold"), f": {summaries.route_summary(view, k)}")
        out.print(heading, _timetable(view, k, out.options), sep="\n")
        out.print()
    if idle := summaries.unused_routes(view):
        out.print(idle + "\n")
    if groups := wording.left_out(view):
        out.print("Left out", style="bold")
        comma = "; " if any("," in view.plan.names[node] for node in view.plan.unvisited) else ", "
        for reason, names in groups.items():
            line = Text.assemble((f"  {reason}: ", "dim"), comma.join(names.values()))
            out.print(line, soft_wrap=not out.is_terminal)
        out.print()
    for facts in summaries.plan_facts(view):
        out.print(facts)
    out.print(*summaries.totals(view), sep="\n", style="bold")


def print_delays(source: Source, fleet: Fleet, delays: list[Delay]) -> None:
    """Print a table of the late visits for each route that has some, and then their count."""
    out, times = console(), TimeFormat(source.clock, source.date)
    out.width = max(out.width, MIN_WIDTH)
    labels = route_labels([(vehicle.name, vehicle.day) for vehicle in fleet.vehicles])
    header = ["stop", "time", "misses", "at", "by"] + ["cost"] * any(delay.cost for delay in delays)
    for number, own in groupby(delays, attrgetter("route")):
        day = times.day(fleet.terms[number - 1].opens)
        rows = [
            [
                printable(source.instance.names[delay.node]),
                *(times.short(delay.time, day), MISSED[delay.missed], times.short(delay.limit, day)),
                *(times.delay(delay.late), money(delay.cost * source.cost_unit) if delay.cost else ""),
            ][: len(header)]
            for delay in own
        ]
        out.print()
        out.print(Text(printable(labels[number - 1]), "bold"))
        out.print(_table(header, [_TableRow(cells) for cells in rows], out.options))
    if delays:
        out.print()
    for missed, words in MISSED.items():
        if late := [delay.late for delay in delays if delay.missed == missed]:
            count = counted(len(late), "route" if missed == "shift" else "visit")
            out.print(f"After the {words}: {count}, {summaries.lateness(times, late)}", style="bold")


def _timetable(view: PlanView, k: int, options: ConsoleOptions) -> Segments | Table:
    """Lay out route k. If its further columns do not fit, they are given in words below each row."""
    route = view.routes[k]
    names = [wording.label(view, row) for row in route]
    cells = [wording.cells(view, k, row) | wording.measure_cells(view, row) for row in route]
    columns, notes = list(cells[0]), [""] * len(route)
    numbers = sum(3 + max(len(column), *(len(own[column]) for own in cells)) for column in columns)
    needed = 2 + min(MIN_NAME, max(map(cell_len, names))) + numbers
    if needed > options.max_width and len(columns) > len(wording.COLUMNS):
        columns = list(wording.COLUMNS)
        notes = [", ".join(wording.details(view, row).values()) for row in route]
    rows = [
        _TableRow([name, *(own[column] for column in columns)], row.kind in wording.PLACES, note)
        for row, name, own, note in zip(route, names, cells, notes, strict=True)
    ]
    return _table(["stop", *columns], rows, options)


def _table(header: list[str], rows: list[_TableRow], options: ConsoleOptions) -> Segments | Table:
    """Lay out names and numbers. Rich's tables take 2 ms a row, so they only wrap names or write ASCII."""
    widths = [max(map(cell_len, column)) for column in zip(header, *(row.cells for row in rows), strict=True)]
    width = sum(widths) + 3 * len(widths) - 1
    if width > options.max_width or options.ascii_only:
        return _wrapped_table(header, rows)

    def line(cells: list[str], name_style: Style, style: Style) -> list[Segment]:
        name, *numbers = cells
        rest = "".join(f"   {cell:>{room}}" for cell, room in zip(numbers, widths[1:], strict=True))
        padded = f"  {name}{' ' * (widths[0] - cell_len(name))}"
        return [Segment(padded, name_style), Segment(rest, style), Segment.line()]

    segments = [*line(header, DIM, DIM), Segment("─" * width), Segment.line()]
    for row in rows:
        segments += line(row.cells, Style(italic=row.italic), Style())
        for text in textwrap.wrap(row.note, options.max_width - 4):
            segments += [Segment(f"    {text}", DIM), Segment.line()]
    return Segments(segments)


def _wrapped_table(header: list[str], rows: list[_TableRow]) -> Table:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, padding=(0, 0, 0, 2), header_style="dim")
    table.add_column(header[0], overflow="fold")
    for column in header[1:]:
        table.add_column(column, justify="right", no_wrap=True)
    for (name, *numbers), italic, note in rows:
        table.add_row(Text.assemble((name, Style(italic=italic)), (note and f"\n{note}", DIM)), *numbers)
    return table
