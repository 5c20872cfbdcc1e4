"""The grid of cells that every source is read into."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import islice
from typing import Any, NamedTuple

from ...model import MAX_NODES
from ..values.cells import Cell

MAX_CELLS = 20_000_000
HEAD = 50  # So many rows are searched for a header.


class Row(NamedTuple):
    number: int  # Rows are numbered as an editor or a spreadsheet shows them.
    cells: list[Cell]

    def cell(self, position: int | None) -> Cell:
        return self.cells[position] if position is not None and position < len(self.cells) else ""

    @property
    def place(self) -> str:
        return f"row {self.number}"


@dataclass(frozen=True)
class Grid:
    """The rows of a source that are not empty, and what else the source tells."""

    rows: list[Row]
    delimiter: str | None = None
    ends_midline: bool = False
    sheet: str | None = None
    free_keys: bool = False  # The columns are whatever keys some record has, so a heading is weaker evidence.
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    request: Any = None  # The JSON of a request to VROOM, which is no table and so has no rows.
    settings: "Grid | None" = None  # One row with the keys that stand beside the list of records in JSON.

    @classmethod
    def of(cls, rows: Iterable[Row], delimiter: str | None = None, ends_midline: bool = False) -> "Grid":
        kept = list(islice(filter(is_filled, rows), MAX_NODES + HEAD + 1))
        if len(kept) > MAX_NODES + HEAD:
            raise ValueError(f"there are more rows than the limit of {MAX_NODES:,} nodes")
        return cls(kept, delimiter, ends_midline)

    @property
    def usual_mark(self) -> str | None:
        """Return the likely decimal mark. Files with semicolons often use the comma, so they have none."""
        return None if self.delimiter == ";" else "."


def is_filled(row: Row) -> bool:
    return any(cell != "" for cell in row.cells)
