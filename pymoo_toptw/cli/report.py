"""Print a plan's timetables, or the delays of routes that break a rule, on standard output."""

from itertools import groupby
from operator import attrgetter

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
ROOM_PER_MEASURE = 8  # Each column that only some plans have needs this much more.
MIN_NAME = 14  # The room that a timetable keeps for the names.
MISSED = {"due": "due time", "window": "latest start", "shift": "end of shift"}


def print_plan(view: PlanView) -> None:
    """Print each route's timetable, the stops that are left out, and then the totals."""
    out = console()
    out.width = max(out.width, MIN_WIDTH + ROOM_PER_MEASURE * max(0, len(view.measures) - 1))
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
                *(times.delay(delay.late), money(delay.cost) if delay.cost else ""),
            ][: len(header)]
            for delay in own
        ]
        out.print()
        out.print(Text(printable(labels[number - 1]), "bold"))
        out.print(_table(header, rows, [Style()] * len(rows), out.options))
    if delays:
        out.print()
    for missed, words in MISSED.items():
        if late := [delay.late for delay in delays if delay.missed == missed]:
            count = counted(len(late), "route" if missed == "shift" else "visit")
            out.print(f"After the {words}: {count}, {summaries.lateness(times, late)}", style="bold")


def _timetable(view: PlanView, k: int, options: ConsoleOptions) -> Segments | Table:
    cells = [wording.cells(view, k, row) | wording.measure_cells(view, row) for row in view.routes[k]]
    columns = _fitting_columns(cells, options.max_width)
    rows = [
        [wording.label(view, row), *(own[column] for column in columns)]
        for row, own in zip(view.routes[k], cells, strict=True)
    ]
    styles = [Style(italic=row.kind in ("break", "reload")) for row in view.routes[k]]
    return _table(["stop", *columns], rows, styles, options)


def _fitting_columns(cells: list[dict[str, str]], width: int) -> list[str]:
    """Return the columns to show. If further ones leave no room for the names, wait and arrive give way."""
    needs = {column: 3 + max(len(column), *(len(own[column]) for own in cells)) for column in cells[0]}
    for column in ("wait", "arrive") if len(needs) > len(wording.COLUMNS) else ():
        if sum(needs.values()) + MIN_NAME > width:
            del needs[column]
    return list(needs)


def _table(
    header: list[str], rows: list[list[str]], styles: list[Style], options: ConsoleOptions
) -> Segments | Table:
    """Lay out names and numbers. Rich's tables take 2 ms a row, so they only wrap names or write ASCII."""
    widths = [max(map(cell_len, column)) for column in zip(header, *rows, strict=True)]
    width = sum(widths) + 3 * len(widths) - 1
    if width > options.max_width or options.ascii_only:
        return _wrapped_table(header, rows, styles)

    def line(cells: list[str], name_style: Style, style: Style) -> list[Segment]:
        name, *numbers = cells
        rest = "".join(f"   {cell:>{room}}" for cell, room in zip(numbers, widths[1:], strict=True))
        padded = f"  {name}{' ' * (widths[0] - cell_len(name))}"
        return [Segment(padded, name_style), Segment(rest, style), Segment.line()]

    segments = [*line(header, Style(dim=True), Style(dim=True)), Segment("─" * width), Segment.line()]
    for cells, style in zip(rows, styles, strict=True):
        segments += line(cells, style, Style())
    return Segments(segments)


def _wrapped_table(header: list[str], rows: list[list[str]], styles: list[Style]) -> Table:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, padding=(0, 0, 0, 2), header_style="dim")
    table.add_column("stop", overflow="fold")
    for column in header[1:]:
        table.add_column(column, justify="right", no_wrap=True)
    for (name, *numbers), style in zip(rows, styles, strict=True):
        table.add_row(Text(name, style), *numbers)
    return table
