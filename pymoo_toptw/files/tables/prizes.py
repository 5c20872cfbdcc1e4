"""Read the prizes, and which stops are required."""

from collections.abc import Collection, Mapping

from ..contents import Contents
from ..values.amounts import currency_in
from ..values.cells import flag, is_missing
from ..values.status import rank_of
from .cell_tests import share_accepted
from .table import Table


def read_prizes(
    table: Table, contents: Contents, depots: set[int], partners: Mapping[int, int], merged: Collection[int]
) -> None:
    contents.required = [bool(value) for value in table.read("required", flag)]
    cells = table.cells("prize")
    excused = {*depots, *merged, *(k for k, must in enumerate(contents.required) if must)}
    excused |= {k for k, other in partners.items() if other in excused or not is_missing(cells[other])}
    contents.prize = _prizes(table, contents, [k in excused for k in range(len(table))], depots)


def _prizes(table: Table, contents: Contents, needs_none: list[bool], depots: set[int]) -> list[float]:
    """Read the prizes. A row may lack one only if it needs none, so that no stop is dropped unnoticed."""
    cells = table.cells("prize")
    gaps = [node for node, cell in enumerate(cells) if is_missing(cell) and not needs_none[node]]
    # A column that is mostly empty is no prize. "stars" may be filled for hotels only.
    if "prize" in table.guessed and 2 * len(gaps) > len(table):
        del table.columns["prize"]
    if "prize" not in table:
        table.notes.append("There is no prize column, so every stop is worth 1.")
        return [float(node not in depots) for node in range(len(table))]
    for node in gaps:
        with table.at(node, "prize"):
            raise ValueError(
                "it has no value, so the stop is worth 0"
                if "prize" in table.lenient
                else "the cell has no value"
            )
    if share_accepted(cells, rank_of) < 0.5:
        values, unit = table.amounts("prize")
        if currency := currency_in(f"{unit} {table.heading('prize')}"):
            contents.units["currency"] = currency
        return [value or 0.0 for value in values]
    table.notes.append(f"Under {table.heading('prize')}, low is worth 1, medium 2, high 3 and urgent 4.")
    return [value or 0.0 for value in table.read("prize", rank_of)]
