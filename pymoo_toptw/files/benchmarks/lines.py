"""Lines of words, which the layouts of the literature are made of."""

import re
from collections.abc import Iterator, Sequence
from itertools import islice, pairwise
from typing import NamedTuple

from ...model import check_size
from ...model.checks import Floats, Window
from ...model.errors import InputError, Message
from ..messages import prefix_errors, row_place
from ..values.clock import Time, span
from ..values.numbers import Numbers, is_number, ungrouped


class Line(NamedTuple):
    number: int
    words: list[str]

    @property
    def place(self) -> Message:
        return row_place(self.number, "line")

    def values(self, count: int | None = None, signed: Sequence[int] = ()) -> list[float]:
        """Read the line's `count` numbers. Those at the positions `signed` may be negative."""
        with prefix_errors(self.place):
            if count not in (None, len(self.words)):
                raise ValueError(f"expected {count} numbers, found {len(self.words)}. Is the file cut off?")
            return [
                ungrouped(word).signed(word) if k in signed else ungrouped(word).amount(word)
                for k, word in enumerate(self.words)
            ]

    def whole(self, position: int) -> int:
        with prefix_errors(self.place):
            return Numbers().whole(self.words[position])

    def window(self, opens: float, closes: float) -> list[Window]:
        with prefix_errors(self.place):
            return [span(Time(opens), Time(closes), clock=False)]


def split_lines(text: str) -> Iterator[Line]:
    """Yield lines lazily, so that an oversized file is refused early. Skip empty lines and # comments."""
    number, position = 1, 0
    for match in re.finditer(r"\S[^\n]*", text):
        number, position = number + text.count("\n", position, match.start()), match.start()
        if not match[0].startswith("#"):
            yield Line(number, match[0].split())


def begins_with_numbers(head: list[Line], *counts: int) -> bool:
    """Tell whether the first lines hold only numbers, and so many each."""
    first = head[: len(counts)]
    shape = tuple(len(line.words) for line in first)
    return shape == counts and all(is_number(word) for line in first for word in line.words)


def in_order(ids: Sequence[int], places: Sequence[str]) -> list[int]:
    """Return the positions of the rows by rising node id. An id may occur only once."""
    order = sorted(range(len(ids)), key=ids.__getitem__)
    for first, second in pairwise(order):
        if ids[first] == ids[second]:
            raise InputError(Message(places[second]).saying(f"node {ids[second]} is also on {places[first]}"))
    return order


def counted_rows(lines: Iterator[Line], nodes: int) -> list[Line]:
    check_size(nodes)
    rows = list(islice(lines, nodes + 1))
    if len(rows) < nodes:
        raise ValueError(f"the file is cut off: its header promises {nodes} rows, and it has {len(rows)}")
    if len(rows) > nodes:
        raise InputError(rows[-1].place.saying(f"the header promises only {nodes} rows"))
    return rows


def literature_rounding(coords: Floats) -> int:
    """Published results truncate to one decimal on whole coordinates (Solomon), else to two (Cordeau)."""
    return 2 if (coords % 1).any() else 1
