"""Split a table that has a row per order, with its pickup and its delivery, into one with a row per stop.

"Pickup lat" and "Delivery lat" become one column "lat", so that the rest of the reader sees the usual table.
"""

import re
from collections import defaultdict
from dataclasses import dataclass, replace
from typing import NamedTuple

from ..options import Options
from ..sources.grid import Grid, Row
from ..values.cells import Cell, is_missing, plain, shown
from ..values.status import SIDES, Side
from .cell_tests import is_clock_time, is_position, share_accepted
from .headings import (
    FILLERS,
    amount_unit,
    columns_headed,
    fields_named,
    find_header,
    key,
    phrase,
    unit,
    words,
)
from .inference import meaning_of
from .meanings import STOP_MEANINGS
from .pairs import ORDER_NUMBER
from .table import Table
from .vocabulary import STOPS

_SIDE_WORDS: dict[Side, str] = {
    "pickup": r"(?:pick ?up|pu|collect(?:ion)?|origin|sender|shipper|source|src|enlevement|recogida)\b"
    r"|abhol(?:ung)?",
    "delivery": r"(?:deliver[y]?|drop ?off|drop|destination|dest|dst|recipient|receiver|consignee|livraison"
    r"|entrega)\b|(?:liefer|zustell)(?:ung)?",
}
_PLACES: tuple[set[str], ...] = ({"lat", "lon"}, {"x", "y"}, {"position"}, {"latlon"}, {"lonlat"})
_LOCATING = set().union(*_PLACES)
# Under a heading that names neither side, these fields describe the delivery. Others hold for both stops.
_OF_THE_DELIVERY = re.compile(
    "prize|demand|returns|opens|closes|hours|windows|appointment|earliest|deadline|late_cost|max_late|due|group"
)
NAME, ID = "stop's name", "stop's id"  # These head the two columns that are added.


class Orders(NamedTuple):
    """A table with a row per stop. Both stops of an order keep the number of its row.

    Attributes:
        columns: The option `columns` for this grid.
        split: The numbers of the rows that have a pickup.
        labels: The positions of the columns that were added or went into them, which no note need list.
        ids: By the number of its row, each order's id, or else its label.
    """

    grid: Grid
    columns: dict[str, str]
    split: set[int]
    labels: set[int]
    ids: dict[int, Cell]


@dataclass(frozen=True)
class _Column:
    position: int
    heading: str  # The side's word is taken out of it.
    side: Side | None
    field: str


def split_orders(grid: Grid, options: Options) -> Orders | None:
    """Return None unless the table has columns for both places of an order."""
    stated = options.columns or {}
    _, position = find_header(grid.rows[: 1 if grid.free_keys else None], STOPS, stated)
    header = grid.rows[position].cells if grid.rows else []
    chosen = {k: field for field, heading in stated.items() for k in columns_headed(header, heading)}
    if stated.get("order") == "" or _LOCATING.intersection(chosen.values()):
        return None  # The user has made each row one visit.
    if not any(_side(heading)[0] == "pickup" for heading in header):
        return None
    known = {field: heading for field, heading in stated.items() if not heading or field in chosen.values()}
    table = Table(grid, STOPS, known, options.decimal, options.ignore_columns)
    columns = [_column(table, k, chosen.get(k)) for k, heading in enumerate(table.header) if heading != ""]
    if not _has_two_places([column for column in columns if column.position not in table.ignored], options):
        return None
    table.check()
    if table.faults and not options.skip_faulty_rows:
        table.refuse_faults("--skip-faulty-rows plans without them")
    return _Splitter(table, columns, options).orders()


def _has_two_places(columns: list[_Column], options: Options) -> bool:
    """A position that names no side is the delivery's. Beside a matrix, two addresses are enough."""
    pickup, delivery, neither = ({c.field for c in columns if c.side == side} for side in (*SIDES, None))
    if options.has_matrix and not _LOCATING & (pickup | delivery | neither):
        return "name" in pickup & delivery
    return any(fields <= pickup & (delivery | neither) for fields in _PLACES)


def _side(heading: Cell) -> tuple[Side | None, str]:
    """Return the side that a heading names, and the rest of the heading."""
    text = " ".join(words(heading))
    for side, pattern in _SIDE_WORDS.items():
        if (found := re.subn(rf"\b(?:{pattern})", " ", text, count=1))[1]:
            rest = " ".join(word for word in found[0].split() if word not in FILLERS)
            return side, re.sub(r"\bm 3\b", "m3", rest)
    # "From" and "to" name a side only beside a place: "time from" is the start of a window.
    if placed := re.fullmatch(r"(from|to) (.+)", text):
        named = {match.field.name for match in fields_named(placed[2], STOPS)}
        if named & {*_LOCATING, "name"}:
            return SIDES[placed[1] == "to"], placed[2]
    return None, shown(heading)


def _column(table: Table, position: int, chosen: str | None) -> _Column:
    side, heading = _side(original := table.header[position])
    cells = table.column(position)
    if chosen or position in table.ignored:
        return _Column(position, shown(original), side, chosen or "")
    if side and heading in ("", "location", "time", "at"):  # Only the cells show what such a column holds.
        tests = {"position": is_position, "from": is_clock_time, "window": lambda cell: ":" in shown(cell)}
        found = (name for name, test in tests.items() if share_accepted(cells, test) >= 0.5)
        heading = next(found, heading or "address")
        heading = "by" if (side, heading) == ("delivery", "from") else heading
    field = next((match.field.name for match in fields_named(heading, STOPS)), "")
    if not side and key(heading) == "after" and share_accepted(cells, is_clock_time) < 0.5:
        field = "after"
    if not (field or side) and (meaning := meaning_of(table, position, STOP_MEANINGS)):
        field = meaning.fields.partition(" ")[0] if meaning.action == "read" else ""
    return _Column(position, heading, side, field)


class _Splitter:
    """Joins the columns of the two sides, and writes each side of a row as a row of its own."""

    def __init__(self, table: Table, columns: list[_Column], options: Options) -> None:
        self.table, self.options = table, options
        self.label = self._label([c for c in columns if not c.side and c.position not in table.ignored])
        self.id = next((c.position for c in columns if (c.side, c.field) == (None, "id")), self.label)
        self.addresses = {
            side: next((c.position for c in columns if (c.side, c.field) == (side, "name")), None)
            for side in SIDES
        }
        alike: dict[object, list[_Column]] = defaultdict(list)
        for column in columns:
            own = alike[self._kind(column)]
            clashes = len(own) == 2 or any(other.side == column.side for other in own)
            (alike[column.position] if clashes else own).append(column)
        chosen = {heading for heading in (options.columns or {}).values() if heading}
        self.header = [
            max(own, key=lambda c: any(columns_headed([c.heading], h) for h in chosen)).heading
            for own in alike.values()
        ]
        self.sources = {side: [self._source(own, side) for own in alike.values()] for side in SIDES}
        own_place = [c for c in columns if c.field in _LOCATING or (c.side and c.field == "name")]
        self.places = {
            side: [c.position for c in own_place if (c.side or "delivery") == side] for side in SIDES
        }

    def orders(self) -> Orders:
        table, split = self.table, set()
        rows = [Row(table.rows[0].number - 1, [NAME, ID, *self.header])]
        for k, row in enumerate(table.rows):
            if k in table.faults:
                continue
            places = {side: [row.cell(position) for position in self.places[side]] for side in SIDES}
            stated = [side for side in SIDES if not all(map(is_missing, places[side]))]
            label = shown(row.cell(self.label)) or f"Order {k}"
            if "pickup" not in stated or (places["pickup"] == places["delivery"] and self._is_one_stop(row)):
                rows.append(self._stop(row, label, None))
            elif stated == ["pickup"]:  # Only a depot may be so, which is not known yet.
                split.add(row.number)
                rows.append(self._stop(row, label, None))
            else:
                split.add(row.number)
                rows += [self._stop(row, label, side) for side in stated]
        note = (
            f"Each row with two places is read as a pickup and its delivery, which makes {len(rows) - 1:,} "
            "stops. A row without a pickup is one stop."
        )
        grid = replace(
            table.grid,
            rows=rows,
            ends_midline=False,
            notes=(*table.notes, note),
            warnings=(*table.warnings, *table.skipped_faults()),
        )
        columns = {**(self.options.columns or {}), "name": NAME, "id": ID}
        if self.label is not None:
            columns["order"] = shown(table.header[self.label])
        sources = enumerate(zip(*self.sources.values(), strict=True), start=2)
        addresses = {k for k, own in sources if {*own} & {*self.addresses.values()} - {None}}
        ids = {row.number: row.cell(self.id) for row in table.rows}
        return Orders(grid, columns, split, {0, 1, *addresses}, ids)

    def _label(self, columns: list[_Column]) -> int | None:
        """Choose the column that names the orders: the user's, or else one in which no label repeats."""
        chosen = [(self.options.columns or {}).get(field) for field in ("order", "name", "id")]
        ranks = (
            lambda c: any(heading and columns_headed([c.heading], heading) for heading in chosen),
            lambda c: re.match(ORDER_NUMBER, phrase(c.heading)),
            lambda c: c.field == "name",
            lambda c: c.field == "id",
        )
        found = [column.position for rank in ranks for column in columns if rank(column)]
        distinct = (k for k in found if len(set(self.table.column(k))) == len(self.table))
        return next(distinct, next(iter(found), None))

    def _kind(self, column: _Column) -> object:
        """Return what the columns that are joined have in common."""
        if column.position == self.label or column.position in self.table.ignored:
            return column.position
        if column.field in ("", "name", "id") or "due" in words(column.heading):
            return key(column.heading)
        digits = re.sub(r"\D", "", column.heading).removeprefix("1")
        return column.field, digits, unit(column.heading), amount_unit(column.heading)

    def _source(self, columns: list[_Column], side: Side) -> int | None:
        """Return the position of the cells that one side has in a joined column."""
        if own := [column for column in columns if column.side == side]:
            return own[0].position
        if (shared := next((column for column in columns if not column.side), None)) is None:
            return None
        only: Side | None = None
        limits = [*self.options.limits, *(limit for row in self.options.fleet_rows for limit in row.limits)]
        limited = any(columns_headed([shared.heading], limit.resource.partition(":")[0]) for limit in limits)
        if re.match("after|ready|release", plain(shared.heading)) and len(columns) == 1:
            only = "pickup"
        elif len(columns) == 1 and (
            _OF_THE_DELIVERY.match(shared.field)
            or limited
            or amount_unit(shared.heading)
            or key(shared.heading) == "group"
        ):
            only = "delivery"
        return shared.position if only in (None, side) else None

    def _is_one_stop(self, row: Row) -> bool:
        """A depot's row may repeat its place on both sides. An order at one place has times of its own."""
        pairs = ((row.cell(a), row.cell(b)) for a, b in zip(*self.sources.values(), strict=True))
        return all(a == b or is_missing(a) or is_missing(b) for a, b in pairs)

    def _stop(self, row: Row, label: str, side: Side | None) -> Row:
        """Write one side of a row. Without a side, the row is one stop with the cells of both."""
        pickup, delivery = ([row.cell(position) for position in self.sources[each]] for each in SIDES)
        addresses = [shown(row.cell(self.addresses[each])) for each in ([side] if side else SIDES)]
        address = addresses[-1] or addresses[0]
        if side is None:
            cells = [a if b == "" else b for a, b in zip(pickup, delivery, strict=True)]
            name = label if row.cell(self.label) != "" else address or label
            return Row(row.number, [name, label, *cells])
        name = f"{label} {side}" + f" ({address})" * bool(address)
        return Row(row.number, [name, f"{label} {side}", *(pickup if side == "pickup" else delivery)])
