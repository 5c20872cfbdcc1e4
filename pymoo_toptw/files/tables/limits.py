"""Read how much the stops use of each limited resource, and convert the limits to the same units."""

from collections.abc import Iterable, Sequence

from ...model import Group
from ...model.errors import Message
from ..contents import Contents
from ..messages import option_error, prefix_errors, shell_option, short_list
from ..values.amounts import SIZES, unit_name
from ..values.cells import Cell, flag, is_missing, listed, plain, quoted, shown, tidy
from ..values.durations import MINUTES_PER
from ..values.numbers import is_number
from ..values.rates import KM_PER
from ..values.terms import Limit, Scope
from .cell_tests import is_flag, share_accepted
from .headings import amount_unit, columns_headed, key
from .table import Table

# These count the visits, unless a column has that heading.
VISITS = {"stops", "visits", "jobs", "tasks", "customers"}
MAX_CATEGORIES = 50


def read_uses(table: Table, contents: Contents, limits: Iterable[Limit]) -> None:
    """Fill in `contents.uses`, and `contents.resources` with the resources that each limit covers."""
    for limit in {limit.resource: limit for limit in limits}.values():
        if limit.replaces and not _is_spare_column(table, limit.resource):
            continue
        with prefix_errors(code="invalid_option", option=limit.option):
            uses = _uses(table, contents, limit.resource)
        where = {"column": limit.heading, "option": limit.option}
        if limit.replaces:
            text = (
                f"The fleet's column {limit.heading} limits the sum of the stops' column {limit.resource}, "
                f"and not the route itself. For that, give {shell_option('--ignore-column', limit.resource)}."
            )
            contents.warnings.append(Message(text, "doubtful_column", **where))
        if uses is None and limit.heading:
            text = f"The fleet's column {limit.heading} is ignored: the stops have no such column."
            contents.warnings.append(Message(text, "unread_column", **where))
        elif uses is None and key(limit.resource) not in {*VISITS, "demand"}:
            headings = short_list([shown(cell) for cell in table.header], 20)
            raise option_error(
                limit.option,
                f"limit: no column is headed {quoted(limit.resource)}, among {headings}{_hint(limit)}",
            )
        if uses is not None or limit.heading:
            contents.resources[limit.resource] = list(uses or {})
            merged = {**(contents.uses or {}), **(uses or {})}
            contents.demand = merged.pop("demand", contents.demand)  # The model keeps the demand apart.
            contents.uses = merged


def _is_spare_column(table: Table, name: str) -> bool:
    """Tell whether the stops have a column of this name that is neither ignored nor read as a field."""
    spare = {*table.unused(), *(k for field, k in table.columns.items() if field.startswith("limit:"))}
    return not spare.isdisjoint(columns_headed(table.header, name))


def _hint(limit: Limit) -> str:
    is_distance = key(limit.resource) in {*KM_PER, "distance"}
    return ". For the length of a route, give --max-distance" * is_distance


def _uses(table: Table, contents: Contents, resource: str) -> dict[str, Sequence[float]] | None:
    heading, colon, value = (part.strip() for part in resource.partition(":"))
    if value != "*" and (position := _column(table, resource)) is not None:
        return _of_column(table, contents, position)
    if colon and (position := _column(table, heading)) is not None:
        return _counts(table, position, value)
    spare = [*table.unused(), *(table.columns[field] for field in table.fields("group"))]
    holders = [k for k in spare if any(_is_in(resource, cell) for cell in set(table.column(k)))]
    return _counts(table, holders[0], resource) if len(holders) == 1 and key(resource) not in VISITS else None


def _column(table: Table, name: str) -> int | None:
    """Find a resource's column by its heading, its field, or the unit in its heading."""
    by_unit = [
        k for k, heading in enumerate(table.header) if amount_unit(heading) == unit_name(plain(name)) != ""
    ]
    found = (
        columns_headed(table.header, name) or [table.columns[f] for f in [key(name)] if f in table] or by_unit
    )
    if len(found) > 1:
        raise ValueError(
            f"limit: {short_list([quoted(table.header[k]) for k in found])} could each be {quoted(name)}"
        )
    return found[0] if found else None


def _of_column(table: Table, contents: Contents, position: int) -> dict[str, Sequence[float]]:
    name, cells = tidy(table.header[position]), table.column(position)
    if position == table.columns.get("service"):
        contents.units[name] = "min"
        return {name: contents.service}
    if position == table.columns.get("demand") and any(pair.load for pair in contents.pairs):
        return _with_pairs(contents, name)
    if position == table.columns.get("demand"):
        return {"demand": contents.demand or []} if key(name) == "demand" else _beside_demand(contents, name)
    table.columns[field := f"limit:{position}"] = position
    if share_accepted(cells, lambda cell: is_flag(cell) and not is_number(cell)) >= 0.5:
        return {name: [float(bool(value)) for value in table.read(field, flag)]}
    if (
        not any(any(map(str.isdigit, shown(cell))) for cell in cells)
        and share_accepted(cells, lambda c: plain(c) != "free") > 0.5
    ):
        raise ValueError(
            f"limit: {name} holds no amounts. To count the stops of a kind, write {name}:VALUE=2"
        )
    values, contents.units[name] = table.amounts(field)
    if gaps := [table.place(k) for k, cell in enumerate(cells) if k and is_missing(cell)]:
        table.notes.append(f"In {short_list(gaps, 3)}, the empty {name} counts as 0.")
    return {name: [value or 0.0 for value in values]}


def _beside_demand(contents: Contents, name: str) -> dict[str, Sequence[float]]:
    contents.units[name] = contents.units.get("demand", "")
    return {name: contents.demand or []}


def _with_pairs(contents: Contents, heading: str) -> dict[str, Sequence[float]]:
    """Count the load of each pair once, beside the demand of the other stops."""
    name, amounts = f"total {heading}", list(contents.demand or ())
    for pair in contents.pairs:
        amounts[pair.pickup] = pair.load
    contents.units[name] = contents.units.get("demand", "")
    contents.warnings.append(
        Message(
            f"The limit on {heading} holds for the sum of all loads. For what is aboard, give a capacity.",
            "doubtful_column",
            column=heading,
        )
    )
    return {name: amounts}


def _counts(table: Table, position: int, value: str) -> dict[str, Sequence[float]]:
    """Count 1 for each stop of a category. A stop may have several, and * makes a resource of each."""
    table.columns[f"limit:{position}"] = position
    heading, rows = tidy(table.header[position]), [listed(cell) for cell in table.column(position)]
    categories = {plain(name): name for names in reversed(rows) for name in reversed(names)}
    wanted = sorted(categories.values()) if value == "*" else listed(value)[:1] and [value]
    if len(wanted) > MAX_CATEGORIES:
        raise ValueError(
            f"limit: {heading} has {len(wanted):,} categories, and * takes at most {MAX_CATEGORIES}"
        )
    for name in [part for entry in wanted or [value] for part in listed(entry) or [entry]]:
        if plain(name) not in categories:
            raise ValueError(
                f"limit: no stop has {quoted(name)} under {heading}, only "
                f"{short_list(sorted(categories.values()), 20)}"
            )
    return {
        categories.get(plain(entry), entry): [
            float(not set(map(plain, listed(entry))).isdisjoint(map(plain, names))) for names in rows
        ]
        for entry in wanted
    }


def _is_in(name: str, cell: Cell) -> bool:
    return len(shown(cell)) < 100 and plain(name) in map(plain, listed(cell))


def amounts_of(limits: Iterable[Limit], scope: Scope, contents: Contents) -> dict[str, float]:
    """Return the limits of one scope by resource. A later limit replaces an earlier one."""
    amounts = {}
    for limit in limits:
        for resource in (
            _resources(limit, contents) if limit.scope == scope and limit.bound == "at most" else ()
        ):
            amounts[resource] = _in_unit(limit, contents.units.get(resource, ""), contents)
    return amounts


def groups_of(limits: Iterable[Limit], contents: Contents, depots: set[int]) -> list[Group]:
    """Turn each limit with "at least" or "exactly" into a group of the stops that it counts."""
    groups = []
    for limit in (limit for limit in limits if limit.bound != "at most"):
        for resource in _resources(limit, contents):
            uses = (contents.uses or {}).get(resource)
            if uses is None or not set(uses) <= {0, 1}:
                raise option_error(
                    limit.option,
                    f"limit: {quoted(limit.resource)} can have only a maximum. '{limit.bound}' counts stops, "
                    "as in category:museum>=2",
                )
            stops = [node for node, amount in enumerate(uses) if amount and node not in depots]
            if stops or not limit.resource.endswith("*"):  # A depot may have a category of its own.
                groups.append(Group(stops, *count_of(limit), limit.scope, resource))
    return groups


def count_of(limit: Limit) -> tuple[int, int | None]:
    """Return the least and the most visits that a limit allows."""
    count, unit = limit.amount
    if unit not in ("", *(word.removesuffix("s") for word in VISITS)) or not count.is_integer():
        raise option_error(
            limit.option, f"the limit on {quoted(limit.resource)} must be a whole number of stops"
        )
    return int(count) * (limit.bound != "at most"), None if limit.bound == "at least" else int(count)


def _resources(limit: Limit, contents: Contents) -> list[str]:
    """Find the resources of a limit. A benchmark file has no headings, but names its own resources."""
    if limit.replaces:
        return contents.resources.get(limit.resource, [])
    if limit.resource not in contents.resources:
        known = {
            key(name): name for name in [*(contents.uses or {}), *["demand"] * any(contents.demand or [])]
        }
        if key(limit.resource) in VISITS - known.keys():
            contents.uses = {**(contents.uses or {}), limit.resource: [1.0] * len(contents.names)}
        elif key(limit.resource) not in known:
            raise option_error(
                limit.option,
                f"limit: the stops use no {quoted(limit.resource)}, only "
                f"{short_list([*known.values(), 'stops'], 20)}",
            )
        contents.resources[limit.resource] = [known.get(key(limit.resource), limit.resource)]
    return contents.resources[limit.resource]


def _in_unit(limit: Limit, unit: str, contents: Contents) -> float:
    amount = limit.amount
    if unit == "min" and amount.unit in MINUTES_PER:
        return amount.value * MINUTES_PER[amount.unit]
    if (
        not unit
        and (amount.unit in SIZES or amount.unit in MINUTES_PER)
        and amount.unit != unit_name(limit.resource)
    ):
        contents.warnings.append(
            Message(
                f"The column {limit.resource} names no unit, and is read as {amount.unit}, like its limit.",
                "doubtful_units",
                column=limit.resource,
            )
        )
    try:
        return amount.converted(unit)
    except ValueError:
        raise option_error(
            limit.option, f"limit: {limit.resource} is counted in {unit}, not in {amount.unit}"
        ) from None
