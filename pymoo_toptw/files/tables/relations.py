"""Read the columns that tie stops together: the groups of a stop, and the stops that must come before it."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence

from ...model import Group
from ..contents import Contents
from ..messages import column_option, short_list
from ..values.cells import Cell, fold, is_missing, listed, plain, quoted, shown, tidy
from ..values.terms import Limit, parse_limit
from .cell_tests import is_clock_time, is_flag, share_accepted
from .column_tests import mostly
from .headings import columns_headed, key
from .inference import claim, only
from .limits import count_of
from .table import Table
from .vehicle_specs import Places

_AFTER = only(
    "after predecessor depends prerequisite vorganger vorgaenger apres despues",
    "on id ids no job jobs task stop stops visit must come comes only de",
)
_ALTERNATIVES = only("one_of alternativ exclusive choice", "group id to of")
_NO_TIMES = mostly(lambda cell: not share_accepted([cell], is_clock_time))
_GROUP = only("group groups gruppe groupe grupo", "id name no stop")


def after_heading(table: Table) -> str | None:
    """Find a column "after" that was taken for opening times, since its ids are numbers as times may be."""
    if "after" in table.chosen or "opens" in table.chosen or key(table.heading("closes")) == "before":
        return None
    headed = columns_headed(table.header, "after")
    opening = [k for k in headed if k in map(table.columns.get, table.fields("opens"))]
    return next((shown(table.header[k]) for k in opening if _NO_TIMES(table.column(k), table)), None)


def read_after(table: Table, contents: Contents, depots: set[int], merged: Mapping[int, int]) -> None:
    """Read the names or ids of the earlier stops. `merged` maps a place's further rows to its first."""
    if not claim(table, "after", _AFTER, _NO_TIMES):
        return
    called, deliveries = Places(contents).called, {pair.pickup: pair.delivery for pair in contents.pairs}

    def find(label: str) -> int:
        rows = {
            merged.get(k, k) for k in called.get(fold(label)) or called.get(f"{fold(label)} delivery", [])
        }
        rows -= {k for k in rows if deliveries.get(k) in rows}  # After an order means after its delivery.
        if len(rows) != 1:
            places = short_list([table.rows[k].place for k in sorted(rows)])
            raise ValueError(
                f"{quoted(label)} is in {places}: give an id"
                if rows
                else f"no stop is called {quoted(label)}"
            )
        return rows.pop()

    def parse(cell: Cell, remarks: list[str]) -> list[int]:
        rows = [find(label) for label in ([tidy(cell)] if fold(cell) in called else listed(cell))]
        if depots.intersection(rows):
            remarks.append("coming after a depot asks for nothing")
        return [k for k in rows if k not in depots]

    contents.after = {k: rows for k, rows in enumerate(table.read_with_remarks("after", parse)) if rows}
    table.notes.append(
        f"A stop is visited only after those under {table.heading('after')}, on the same route."
    )


def read_groups(table: Table, contents: Contents, limits: Sequence[Limit], stops: Sequence[int]) -> None:
    """Allow one visit to each group, unless a cell or a limit gives another count.

    A heading such as "group" may also hold categories, so it is warned of where it could be one.
    """
    is_label = mostly(lambda cell: not is_flag(cell) or plain(cell) in ("0", "1"))
    meant = claim(table, "group", _ALTERNATIVES, is_label)
    if not (meant or claim(table, "group", _GROUP, is_label)):
        return
    heading, (members, rules) = table.heading("group"), _members(table, stops)
    limited = {label: limit for limit in limits for label in _labels(limit, heading, members)}
    shared = {label: rows for label, rows in members.items() if len(rows) > 1 or label in rules}
    free = [label for label in shared if label not in limited]
    if not (meant or rules) and limited and all(limit.bound == "at most" for limit in limited.values()):
        del table.columns["group"]  # The limits count it as a column of categories.
        if free:
            table.warn(
                f"Under {heading}, there is no limit on {short_list(free)}. For at most one stop of each, "
                f"give {column_option('group', heading)}; --column group= confirms no limit.",
                "doubtful_column",
                heading,
            )
        return
    if not (shared or limited):
        del table.columns["group"]
    groups = [_group(table, contents, label, members[label], rules.get(label)) for label in free]
    contents.groups = [group for group in groups if group]
    if usual := short_list([label for label in free if label not in rules]):
        read = f"Stops with the same {heading} are alternatives, of which at most one is visited: {usual}."
        if meant or rules or len(set().union(*members.values())) < len(stops):
            table.notes.append(f"{read} --column group= turns this off.")
        else:
            table.warn(
                f"{read} Say so with {column_option('group', heading)}, or turn it off with --column group=.",
                "doubtful_column",
                heading,
            )


def _members(table: Table, stops: Sequence[int]) -> tuple[dict[str, list[int]], dict[str, Limit]]:
    """Return the rows of each group, and the counts that cells such as "lunch: exactly 1 a day" state."""
    members: dict[str, list[int]] = defaultdict(list)
    spelled: dict[str, str] = {}
    rules: dict[str, Limit] = {}
    position = table.columns["group"]
    for k in stops:
        if is_missing(cell := table.rows[k].cell(position)):
            continue
        labels = []
        with table.at(k, "group"):
            for entry in listed(cell):
                has_rule = re.search(r"[=≥≤]|\b(?:exactly|at least|at most) ?\d", plain(entry))
                rule = parse_limit(re.sub(r" ?\((.*)\)$", r" \1", entry[:300])) if has_rule else None
                name = rule.resource if rule else entry.rstrip(".") or entry
                label = spelled.setdefault(plain(name), name)
                if rule and rules.setdefault(label, rule)[1:] != rule[1:]:
                    raise ValueError(f"an earlier row gives {quoted(label)} another count")
                labels.append(label)
        for label in dict.fromkeys(labels):
            members[label].append(k)
        table.rows[k].cells[position] = "; ".join(labels)  # A limit on this column looks for the bare labels.
    return members, rules


def _labels(limit: Limit, heading: str, members: Mapping[str, list[int]]) -> list[str]:
    """List the groups that a limit such as "group:lunch=2" counts."""
    column, colon, value = limit.resource.partition(":")
    if colon and key(column) != "group" and not columns_headed([heading], column):
        return []
    wanted = set(map(plain, listed(value if colon else column)))
    return [label for label in members if "*" in wanted or plain(label) in wanted]


def _group(table: Table, contents: Contents, label: str, rows: list[int], rule: Limit | None) -> Group | None:
    required = contents.required = list(contents.required or [False] * len(table))
    if rule is None and all(required[k] for k in rows):
        table.notes.append(
            f"All the alternatives of {label} are marked as required, so exactly one of them is."
        )
        for k in rows:
            required[k] = False
        return Group(rows, 1, 1, name=label)
    if rule is None:
        return Group(rows, at_most=1, name=label)
    with table.at(rows[0], "group"):
        return Group(rows, *count_of(rule), rule.scope, label)
    return None
