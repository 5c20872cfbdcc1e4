"""Find the ids by which a user's own system knows the stops and the vehicles, so that they can come back."""

import re

from ..sources.records import Id, as_id
from ..values.cells import Cell, shown
from .headings import key
from .orders import Orders
from .table import Table

_NUMBER = "(?:id|no|nr|num|number|nummer|ref|reference)"
_OF_A_VEHICLE = re.compile(f"(?:vehicle|van|truck|driver|technician|employee)?{_NUMBER}")
_OF_A_STOP = re.compile(
    f"(?:job|order|workorder|task|ticket|visit|booking|shipment|external|auftrags?)?{_NUMBER}|uuid|guid|ticket|workorder"
)


def vehicle_ids(table: Table) -> list[Id | None]:
    """Read a column such as "id" or "Vehicle ID". It may be serving as the name too."""
    named = table.columns.get("name")
    free = [*table.unused(), *([] if named is None else [named])]
    found = next((k for k in free if _OF_A_VEHICLE.fullmatch(key(table.header[k]))), None)
    if found is not None and found != named:
        table.columns["id"] = found
    return list(map(as_id, table.column(found)))


def stop_ids(table: Table, orders: Orders | None) -> list[Id | None] | None:
    """Return the ids as they were given, if there are any. Both stops of an order have the order's."""
    cells = (
        table.column(_id_column(table)) if orders is None else [orders.ids[row.number] for row in table.rows]
    )
    ids = list(map(as_id, cells))
    return ids if any(each is not None for each in ids) else None


def _id_column(table: Table) -> int | None:
    """Take the field `id`, unless it repeats and a column such as "Job ID" does not, or there is none."""
    known = table.columns.get("id")
    if "id" in table.chosen or (known is not None and _are_distinct(table.column(known))):
        return known
    free = [*table.unused(), *(table.columns[field] for field in ("name", "order") if field in table)]
    others = [k for k in free if _OF_A_STOP.fullmatch(key(table.header[k]))]
    found = next(
        (k for k in others if _are_distinct(table.column(k))),
        next(iter(others), None) if known is None else known,
    )
    if found is not None and found != known and found in table.unused():
        table.unlisted.add(found)
        table.notes.append(f"The ids in the outputs are those of {shown(table.header[found])}.")
    return found


def _are_distinct(cells: list[Cell]) -> bool:
    filled = [cell for cell in cells if cell != ""]
    return len(set(filled)) == len(filled) > 0
