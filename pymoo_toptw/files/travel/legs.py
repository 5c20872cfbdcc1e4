"""Read a list of legs: a table with a row per leg that gives its origin, its destination and its travel."""

import difflib
import math
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cache
from itertools import chain, islice
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...model import check_size
from ...model.checks import Floats
from ...model.errors import Message
from ..contents import Contents
from ..messages import prefix_errors, row_place, short_list
from ..sources.grid import HEAD, Row, is_filled
from ..tables.headings import key, unit
from ..values.cells import Cell, is_missing, quoted, shown
from .cells import CellReader, find_decimal_mark, is_text, is_units_row, length_unit, stated_unit
from .labels import StopLabels, exact_key, loose_key
from .request import Matrix, Request

# These match headings in lower case, without accents, spaces or punctuation.
_PLACE = "(id|name|stop|node|place|location|loc|point|index|idx|no|nr|customer|address|ort)*"
FROM = re.compile(
    f"{_PLACE}(from|origin|orig|source|src|start|input|i|von|de|depuis|depart|origine|desde|origen){_PLACE}"
)
TO = re.compile(
    f"{_PLACE}(to|destination|dest|dst|target|end|j|nach|ziel|a|vers|arrivee|hasta|destino){_PLACE}"
)
TIME = re.compile("time|duration|zeit|dauer|temps|duree|tiempo|duracion|minut|second|sekund|segund|hours")
DISTANCE = re.compile("dist|length|entfernung|strecke|longueur")
MOST_TYPOS = 20  # At most this many unknown places are compared with the stops' names.


class Legs(NamedTuple):
    """A list's header, the columns of its origins and destinations, and the rows below the header."""

    header: Row
    origin: int
    target: int
    rows: Iterator[Row]


def find_legs(rows: Iterable[Row], names: Sequence[str]) -> Legs | None:
    """Return the list if one of the first rows has headings such as "from" and "to", and otherwise None."""
    filled = filter(is_filled, rows)
    for row in islice(filled, HEAD):
        if len(row.cells) > HEAD:
            break
        keys = [key(cell) for cell in row.cells]
        origins, targets = ([k for k, text in enumerate(keys) if end.fullmatch(text)] for end in (FROM, TO))
        if origins and targets:
            # The header of a matrix looks the same if its stops are called "Start" and "End", or "from" is
            # its corner and a stop is called "A".
            stops = set(map(exact_key, names))
            is_matrix = exact_key(row.cells[targets[0]]) in stops and (
                exact_key(row.cells[origins[0]]) in stops or stops <= set(map(exact_key, row.cells))
            )
            if not is_matrix or any(is_time(cell) or is_distance(cell) for cell in row.cells):
                return Legs(row, origins[0], targets[0], filled)
    return None


class Column(NamedTuple):
    """A column of times or distances. `scale` converts its bare numbers to `unit`, if it has one."""

    position: int
    scale: float
    unit: str | None


class Entries(NamedTuple):
    """The places that a list names, and per leg its row, its two places and its cells by column."""

    labels: list[str]
    row_numbers: list[int]
    ends: NDArray[np.intp]
    cells: dict[int, list[Cell]]


def read_legs(legs: Legs, default_mark: str | None, contents: Contents, request: Request) -> Matrix:
    """Return the matrix of the list's travel, with the distances beside its times if they are asked for."""
    stops, header = StopLabels(contents), legs.header
    legs, headings = _merge_units_row(legs)
    column = _travel_column(headings, request)
    beside = [] if request.prefers_distances or not request.keep_distances else _distance_columns(headings)
    entries = _entries(legs, [column.position, *beside], stops)

    def read(column: Column, expects: str, messages: Contents) -> Matrix:
        cells = entries.cells[column.position]
        mark = request.options.decimal or find_decimal_mark(cells, default_mark)
        reader = CellReader(mark, column.scale, expects)
        amounts = _amounts(cells, entries.row_numbers, reader)
        values = _matrix(entries.ends, amounts, entries.row_numbers, len(entries.labels))
        messages.notes.append(f"The legs are those of the column {quoted(header.cells[column.position])}.")
        values = _add_return_legs(_between_stops(values, entries.labels, stops, messages), messages)
        return Matrix(values, column.unit or reader.unit, "the list of legs")

    def read_distances() -> Matrix:
        position = _only_one(beside, headings, "the distance", "km, metres or miles")
        quiet = replace(contents, notes=[], warnings=[])  # The times have led to the same messages.
        return read(_distance_column(position, headings, request), "only distance", quiet)

    if request.only_distances:
        return read(column, "only distance", contents)
    if request.prefers_distances:
        return read(column, "time" if column.unit == "minutes" else "distance", contents)
    times = read(column, "time", contents)
    return times._replace(distances=request.beside_times(read_distances, contents.notes) if beside else None)


def _entries(legs: Legs, positions: list[int], stops: StopLabels) -> Entries:
    labels: dict[str, int] = {}
    index = cache(lambda cell: labels.setdefault(exact_key(cell), len(labels)))
    header, numbers, ends = legs.header, [], []
    cells: dict[int, list[Cell]] = {position: [] for position in positions}
    for row in legs.rows:
        origin, target = row.cell(legs.origin), row.cell(legs.target)
        if row.cells == header.cells:
            continue
        if origin == "" or target == "":
            if _is_total_or_comment(row, stops):
                continue
            raise ValueError(row_place(row.number).saying("a leg needs both its ends", "invalid_row"))
        if any(row.cells[len(header.cells) :]):
            text = f"{row.place} has more cells than the header: put quotes around a cell with a comma"
            raise ValueError(Message(text, "invalid_row", row=row.number))
        numbers.append(row.number)
        ends.append((index(origin), index(target)))
        for position, column in cells.items():
            column.append(row.cell(position))
    check_size(len(labels))
    return Entries(list(labels), numbers, np.array(ends, dtype=np.intp).reshape(-1, 2), cells)


def _merge_units_row(legs: Legs) -> tuple[Legs, list[Cell]]:
    """Skip a row of units below the header, and return the headings with those units appended."""
    headings, first = list(legs.header.cells), next(legs.rows, None)
    if first is None:
        return legs, headings
    ends = [first.cells[k] for k in (legs.origin, legs.target) if k < len(first.cells)]
    if not is_units_row(first.cells) or any(stated_unit([end]) for end in ends):
        return legs._replace(rows=chain([first], legs.rows)), headings
    for k, cell in enumerate(first.cells[: len(headings)]):
        if not is_missing(cell) and (word := stated_unit([cell])):
            headings[k] = f"{shown(headings[k])} ({word})"
    return legs, headings


def _is_total_or_comment(row: Row, stops: StopLabels) -> bool:
    filled = [cell for cell in row.cells if cell != ""]
    return any(map(stops.is_total, filled)) or (
        len(filled) == 1 and is_text(filled[0]) and filled[0] not in stops
    )


def is_time(heading: Cell) -> bool:
    return unit(heading) is not None or bool(TIME.search(key(heading)))


def is_distance(heading: Cell) -> bool:
    return not is_time(heading) and (length_unit(heading) is not None or bool(DISTANCE.search(key(heading))))


def _value_columns(headings: list[Cell]) -> list[int]:
    """List the columns that have a heading, other than those of the legs' ends."""
    return [
        k
        for k, cell in enumerate(headings)
        if cell != "" and not (FROM.fullmatch(key(cell)) or TO.fullmatch(key(cell)))
    ]


def _distance_columns(headings: list[Cell]) -> list[int]:
    return [k for k in _value_columns(headings) if is_distance(headings[k])]


def _travel_column(headings: list[Cell], request: Request) -> Column:
    """Return the column of the travel. With a speed, a column of distances is preferred to one of times."""
    others, distances = _value_columns(headings), _distance_columns(headings)
    times = [k for k in others if is_time(headings[k])]
    if request.only_distances:
        chosen = distances or [k for k in others if k not in times]
        position = _only_one(chosen, headings, "the distance", "km, metres or miles")
        return _distance_column(position, headings, request)
    chosen = (distances if request.prefers_distances else []) or times or distances or others
    if len(chosen) > 1 and len(with_unit := [k for k in chosen if unit(headings[k])]) == 1:
        chosen = with_unit
    position = _only_one(chosen, headings, "the travel", "minutes, seconds or hours")
    if request.prefers_distances and position not in times:
        return _distance_column(position, headings, request)
    if position in distances:
        raise ValueError(f"the column {quoted(headings[position])} holds distances: give a speed")
    scale = unit(headings[position])
    return Column(position, scale or 1, "minutes" if scale else None)


def _distance_column(position: int, headings: list[Cell], request: Request) -> Column:
    scale = length_unit(headings[position]) or request.km_per_unit
    return Column(position, scale or 1, "km" if scale else None)


def _only_one(positions: list[int], headings: list[Cell], quantity: str, units: str) -> int:
    if len(positions) != 1:
        both = " and ".join(quoted(headings[k]) for k in positions[:2])
        absent = "the legs have no times" if quantity == "the travel" else "the legs have no distances"
        cause = f"the columns {both} could each be {quantity}" if positions else absent
        raise ValueError(f"{cause}: give it one column, headed {units}")
    return positions[0]


def _amounts(cells: Sequence[Cell], row_numbers: Sequence[int], reader: CellReader) -> Floats:
    values: dict[Cell, float] = {}
    for number, cell in zip(row_numbers, cells, strict=True):
        if cell not in values:
            with prefix_errors(row_place(number), "invalid_cell"):
                values[cell] = reader.read(cell)
    return np.array([values[cell] for cell in cells])


def _matrix(ends: NDArray[np.intp], amounts: Floats, row_numbers: Sequence[int], size: int) -> Floats:
    """Return the matrix between all places that the legs name, with NaN where there is no leg."""
    values = np.full((size, size), math.nan)
    values[ends[:, 0], ends[:, 1]] = amounts
    if (overwritten := values[ends[:, 0], ends[:, 1]] != amounts).any():
        first = overwritten.argmax()
        other = np.flatnonzero((ends == ends[first]).all(axis=1) & (amounts != amounts[first]))[0]
        raise ValueError(
            f"rows {row_numbers[first]} and {row_numbers[other]} give the same leg, and disagree"
        )
    return values


def _between_stops(values: Floats, labels: list[str], stops: StopLabels, contents: Contents) -> Floats:
    """Cut the matrix down to the stops, in their order. A stop's other spellings supply the legs it lacks."""
    keys = list(map(loose_key, labels))
    # Of the spellings with one loose key, the main one is a stop's exact name, or else the first.
    names = set(map(exact_key, [*contents.names, *(contents.ids or [])]))
    main = {keys[k]: k for k in sorted(range(len(labels)), key=lambda k: (labels[k] in names, -k))}
    places = [k for k, label in enumerate(labels) if label in names or main[keys[k]] == k]
    for alias in sorted(set(range(len(labels))) - set(places)):
        for side in (values, values.T):
            row = side[main[keys[alias]]]
            np.copyto(row, side[alias], where=np.isnan(row))
    nodes = [places[k] for k in stops.positions([labels[k] for k in places], in_legs=True)]
    if others := sorted(set(places) - set(nodes)):
        listed = short_list([quoted(labels[k]) for k in others])
        contents.notes.append(f"Legs to other places are ignored: {listed}.")
        _warn_of_typos(~np.isnan(values), labels, nodes, others, contents)
    return values[np.ix_(nodes, nodes)]


def _warn_of_typos(
    given: NDArray[np.bool_], labels: list[str], nodes: list[int], others: list[int], contents: Contents
) -> None:
    """Warn of an unknown place whose name is nearly a stop's, if it has only legs that the stop lacks."""
    leg_counts, typos = given.sum(axis=0) + given.sum(axis=1), []
    for other in sorted(others, key=lambda k: leg_counts[k])[:MOST_TYPOS]:
        digits = re.findall(r"\d+", labels[other])  # "Stop 11" is no typo for "Stop 1".
        similar = {labels[k]: k for k in nodes if re.findall(r"\d+", labels[k]) == digits}
        for name in difflib.get_close_matches(labels[other], similar, n=1, cutoff=0.75):
            if not any((side[other] & side[similar[name]]).any() for side in (given, given.T)):
                typos.append(f"{quoted(labels[other])} for {contents.names[nodes.index(similar[name])]}")
    if typos:
        contents.warnings.append(f"Legs are ignored whose ends may be misspelled: {short_list(typos)}.")


def _add_return_legs(values: Floats, contents: Contents) -> Floats:
    """If the list gives no leg in both directions, take each leg to hold both ways."""
    np.fill_diagonal(values, math.nan)
    given = ~np.isnan(values)
    if given.any() and not (given & given.T).any():
        contents.warnings.append(
            "No leg is listed in both directions, so each is taken to hold both ways. "
            "For a one-way leg, list the way back as inf."
        )
        values = np.fmin(values, values.T)
    elif (one_way := np.argwhere(np.isfinite(values) & ~given.T)).size:
        origin, target = (contents.names[node] for node in one_way[0])
        contents.warnings.append(
            f"Legs that are listed in one direction only cannot be taken back: {len(one_way):,}, "
            f"such as that from {origin} to {target}."
        )
    np.fill_diagonal(values, 0)
    return values
