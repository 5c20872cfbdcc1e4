"""What every layout's reader hands to `load`: the whole file, before the options shape it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal

from ..model import Vehicle
from ..model.checks import Floats, Window

# A number is the decimals that distances are truncated to. The words are TSPLIB's two rules.
Rounding = int | Literal["nearest", "up"] | None


@dataclass
class Draft:
    """One entry per node, as in `Instance`."""

    names: list[str]
    prize: Sequence[float]
    service: Sequence[float]
    windows: Sequence[list[Window] | None]
    coords: Floats | None = None
    travel: Floats | None = None
    required: Sequence[bool] | None = None
    demand: Sequence[float] | None = None
    ids: list[str] | None = None  # a second set of labels that a matrix may use
    vehicle: Vehicle = field(default_factory=Vehicle)
    routes: int = 1
    rounding: Rounding = None
    clock: bool = False  # windows are on the trip's clock, and may begin on its eve
    geographic: bool = False
    notes: list[str] = field(default_factory=list)


def literature_rounding(coords: Floats) -> int:
    """Published results truncate to one decimal on whole coordinates (Solomon), else to two (Cordeau)."""
    return 2 if (coords % 1).any() else 1


def few(items: Sequence[str], most: int = 5) -> str:
    """A list for a note or a message, kept short."""
    return ", ".join(items[:most]) + (f" and {len(items) - most:,} more" if len(items) > most else "")
