"""A route as a file lists it, before its stops and its vehicle are looked up."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from ...model.errors import Message
from ...model.plan import FORMAT
from ..values.cells import Cell, shown
from ..values.numbers import bare


class Stop(NamedTuple):
    """How a file refers to a node: by number, by name or id, or by both."""

    node: int | None
    name: str | None = None
    id: str | None = None
    or_number: bool = False  # The name may also be a node number.
    or_name: bool = False  # The node number may also be a name.
    prefers_name: bool = False  # If it is both, the name wins, because a person has typed the line.


# An entry that is only marked as a depot. Between two stops it is a reload, if the vehicle may reload.
DEPOT = Stop(-1, id="depot")


class ListedRoute(NamedTuple):
    """Stops in order, with whatever the file says about the route that they belong to."""

    stops: Sequence[Stop]
    number: int | None = None
    vehicle: str = ""
    day: str = ""
    label: str = ""  # This gives any of the three in one text, as in "Anna, day 2".


def whole(cell: Cell, where: str) -> int:
    if not re.fullmatch(r"\d{1,9}(?:[.,]0*)?", digits := bare(cell)):
        raise ValueError(Message(where).saying(f"expected a whole number, not {shown(cell)[:40]!r}"))
    return int(re.split("[.,]", digits)[0])


def check_format(version: Any) -> None:
    if str(version).replace(",", ".") not in (str(FORMAT), f"{FORMAT:.1f}", f"{FORMAT:.2f}"):
        raise ValueError(f"its format is {version!r}, and this release reads {FORMAT}")
