"""Read the demand, the returns and the capacity from a table of stops."""

from collections.abc import Sequence
from dataclasses import replace

from ..contents import Contents
from ..values.status import SIDES
from ..values.terms import VehicleSpec
from .cell_tests import is_amount, share_accepted
from .headings import amount_unit, key
from .table import Table


def arrange_loads(table: Table, specs: Sequence[VehicleSpec]) -> None:
    """Find the demand where no heading names it, and the returns beside it."""
    units = {spec.capacity.unit for spec in specs if spec.capacity}
    alike = [k for k in table.unused() if amount_unit(table.header[k]) in units - {""}]
    if "demand" not in table and len(alike) == 1:  # A column "kg" is the demand for a capacity in kg.
        table.columns["demand"] = alike[0]
    # PyVRP and VROOM call the demand "delivery", and the returns "pickup".
    both = [[k for k in table.unused() if key(table.header[k]) == side] for side in SIDES]
    is_free = {"demand", "returns"}.isdisjoint({*table.columns, *table.chosen})
    are_amounts = all(found and share_accepted(table.column(found[0]), is_amount) >= 0.5 for found in both)
    if is_free and are_amounts and (units or "capacity" in table):
        table.columns["returns"], table.columns["demand"] = both[0][0], both[1][0]


def read_loads(table: Table, contents: Contents, specs: Sequence[VehicleSpec], starts: list[int]) -> None:
    demand, unit = table.amounts("demand")
    contents.demand = [value or 0.0 for value in demand]
    if "returns" in table:
        returns, unit = table.amounts("returns", unit)
        contents.returns = [value or 0.0 for value in returns]
        table.notes.append(
            f"{table.heading('returns')} is read as goods that a stop sends back to the depot."
        )
    contents.units["demand"] = unit
    if not table.fields("demand|returns|load") or all(spec.capacity for spec in specs):
        table.columns.pop("capacity", None)  # Without a demand, it is the capacity of a venue.
    contents.vehicles = [replace(contents.vehicles[0], capacity=_capacity(table, starts, unit))]


def _capacity(table: Table, starts: list[int], unit: str) -> float | None:
    """Read the vehicle's capacity from the depot's row."""
    values = table.amounts("capacity", unit)[0]
    capacities = {values[start] for start in starts}
    if len(capacities) > 1:
        raise ValueError("the depots' rows differ in capacity: give one capacity per route as an option")
    if capacities == {None}:
        table.columns.pop("capacity", None)
    return capacities.pop()
