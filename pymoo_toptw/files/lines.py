"""Lines of words, which the layouts of the literature are made of."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ..model.checks import Window
from .cells import Numbers, ungrouped
from .clock import Time, span
from .text import naming


class Line(NamedTuple):
    number: int
    words: list[str]

    @property
    def place(self) -> str:
        return f"line {self.number}"

    def values(self, count: int | None = None, signed: Sequence[int] = ()) -> list[float]:
        """The line's `count` numbers. Those at the positions `signed` may be negative."""
        with naming(self.place):
            if count not in (None, len(self.words)):
                raise ValueError(f"expected {count} numbers, found {len(self.words)}. Is the file cut off?")
            return [
                ungrouped(word).signed(word) if k in signed else ungrouped(word).amount(word)
                for k, word in enumerate(self.words)
            ]

    def whole(self, position: int) -> int:
        with naming(self.place):
            return Numbers().whole(self.words[position])

    def window(self, opens: float, closes: float) -> list[Window]:
        with naming(self.place):
            return [span(Time(opens), Time(closes), clock=False)]


def split_lines(text: str) -> Iterator[Line]:
    """Lazily, so that an oversized file is refused early. Empty lines and # comments are skipped."""
    number, position = 1, 0
    for match in re.finditer(r"\S[^\n]*", text):
        number, position = number + text.count("\n", position, match.start()), match.start()
        if not match[0].startswith("#"):
            yield Line(number, match[0].split())
