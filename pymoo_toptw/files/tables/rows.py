"""What each row of a table is: the depot, a stop, or a place or vehicle that its status rules out."""

import re
from functools import partial
from typing import Literal

from ...model import Vehicle
from ..contents import Contents
from ..messages import short_list
from ..values.cells import YES, Cell, flag, plain
from ..values.status import Outcome, names_the_depot, outcome_named, parse_status
from ..values.words import word_set
from .cell_tests import is_flag
from .headings import phrase
from .table import Table

DEPOT_WORDS = word_set(
    "depot hotel hostel home base start warehouse office yard garage hq hub headquarters origin airbnb "
    "workshop lager zentrale buro entrepot almacen deposito casa"
)


def inactive_rows(table: Table, depots: set[int]) -> dict[int, Outcome]:
    """Find the rows that a column `status` or `skip` rules out, and why, unless it rules out all."""
    inactive: dict[int, Outcome] = {}
    for field in table.fields("status|skip"):
        skips, named = field.startswith("skip"), outcome_named(phrase(table.heading(field)))
        marks = table.read(field, partial(_rules_out, yes_skips=skips, outcome=named))
        rows = {k for k, mark in enumerate(marks) if mark} - depots
        if not skips and None in marks and set(map(plain, table.cells(field))) <= {"", "x", "✓", "✔"}:
            rows = {k for k, mark in enumerate(marks) if mark is None} - depots  # Only the ticked rows count.
        if rows and len(rows) + len(depots) == len(table) and field in table.by_cells:
            del table.columns[field]
        elif rows:
            inactive |= {k: marks[k] or "cancelled" for k in rows if inactive.get(k) != "failed"}
            places = short_list([table.place(k) for k in sorted(rows)])
            table.notes.append(f"Left out because of the column {table.heading(field)}: {places}.")
    return inactive


def _rules_out(cell: Cell, yes_skips: bool, outcome: Outcome) -> Outcome | Literal[False]:
    return (flag(cell) == yes_skips and outcome) if is_flag(cell) else parse_status(cell) or False


def read_depot_mark(table: Table, contents: Contents) -> None:
    """Start the routes at the row that a column such as `is_depot` or `type` marks."""
    marked = [k for k, cell in enumerate(table.cells("depot")) if plain(cell) in YES or names_the_depot(cell)]
    if len(marked) == 1:
        contents.vehicles = [Vehicle(start=marked[0], end=marked[0])]
    else:
        table.columns.pop("depot", None)


def check_default_depot(table: Table, contents: Contents) -> None:
    """Warn if the first row, which is the depot for want of an option or a mark, looks like a stop."""
    spelled = (re.findall("[a-z]+", plain(name[:200])) for name in contents.names)
    named = [k for k, own in enumerate(spelled) if DEPOT_WORDS.intersection(own)]
    labels = (enumerate(table.column(position)[:1000]) for position in table.unused())
    typed = [k for column in labels for k, cell in column if plain(cell) == "depot"]
    prized = "prize" in table
    has_prize = prized and contents.prize[0] > 0
    if 0 in typed or len(table) < 2 or (0 in named and not typed and not (has_prize and 0 in contents.prize)):
        return
    served = contents.service[0] > 0 or bool(contents.demand and contents.demand[0])
    visited = not prized and (served or table.grid.free_keys)
    free = [k for k in range(1, len(table)) if prized and not contents.prize[k] and k not in table.faults]
    others = typed or [k for k in named if k and (not prized or k in free)]
    if not others and len(free) == 1:
        others = free
    if has_prize or visited or typed or (others and not prized):
        better = f" Is it {contents.names[others[0]]}?" if others else ""
        text = (
            f"The first row, {contents.names[0]}, is taken as the depot and is no stop, but it does not "
            f"look like one.{better} Name the depot with --depot."
        )
        table.warn(text, "doubtful_depot", rows=[0])


def drop_visits_at_starts(table: Table, contents: Contents, starts: set[int]) -> None:
    """The service time at a start delays the departure. That suits loading, but not the visit of a sight."""
    service = contents.service = list(contents.service)
    for node in sorted(node for node in starts if service[node]):
        name = contents.names[node]
        if contents.prize[node] > 0:
            table.warn(
                f"Routes start at {name}, so its prize and its visit are not counted.",
                "doubtful_depot",
                rows=[node],
            )
            service[node] = 0.0
        else:
            is_depot = node == 0 or "prize" in table or DEPOT_WORDS.intersection(plain(name).split())
            text = f"Routes leave {name} only after its service time of {service[node]:g}."
            if is_depot:
                table.notes.append(text)
            else:
                table.warn(text, "doubtful_depot", table.heading("service"), rows=[node])
