"""One cell of a matrix or a list of legs, and the unit that the cell or a heading states."""

import math
import re
from collections.abc import Iterable
from functools import lru_cache

from ..tables.headings import words
from ..values.cells import MISSING, Cell, fold, plain, quoted, shown
from ..values.durations import MINUTES_PER, parse_duration
from ..values.numbers import Numbers, decimal_mark, is_number

NO_ROUTE = {"nan", "inf", "infinity", "∞", "x", *MISSING}  # The spellings of an unusable arc.
KILOMETRES_PER = {"k(m|ilomet.*)": 1.0, "m|met(er|re|ro)[ns]?": 0.001, "mi|miles?": 1.609344}

# A unit of one letter needs a space before it here, since "3s" or "1d" may be the name of a stop.
_TIME_WORDS = "|".join(word for word in MINUTES_PER if len(word) > 1)
_WITH_UNIT = re.compile(
    rf"(0 days )?\d+:\d\d(:\d\d([.,]\d+)?)?|([\d.,]+ ?({_TIME_WORDS}|km|miles?)\b ?|[\d.,]+ ([shm]|mi)\b ?)+"
)
_NUMBER_AND_WORD = re.compile(r"(\d[\d., ]{0,30}?) ?([a-z]+)")
# The unit that ends a title must be set apart, as in "Time (h)" or "Times in s". "Rush hour" states none.
_UNIT_OF_TITLE = re.compile(r"(?:^|[(\[_]|\b(?:in|en|of) )([a-z]+)[)\].:]*$")


def length_unit(heading: Cell) -> float | None:
    """Return the kilometres per unit of a heading that ends in a unit of length, such as "Distance (m)"."""
    last = "".join(words(heading)[-1:])
    return next((scale for names, scale in KILOMETRES_PER.items() if re.fullmatch(names, last)), None)


def stated_unit(captions: Iterable[Cell]) -> str:
    """Return the first unit of time or length that a matrix's title or corner states, or ""."""
    found = (_UNIT_OF_TITLE.search(plain(shown(caption)[-100:])) for caption in captions)
    return next((word[1] for word in found if word and (word[1] in MINUTES_PER or length_unit(word[1]))), "")


@lru_cache(1 << 12)
def is_text(cell: Cell) -> bool:
    """Whether a cell is a label or a remark, and not a number, a value with a unit, or an unusable arc."""
    if not isinstance(cell, str) or is_number(cell) or fold(cell) in NO_ROUTE:
        return False
    return len(cell) >= 40 or _WITH_UNIT.fullmatch(plain(cell)) is None


def is_units_row(cells: Iterable[Cell]) -> bool:
    """Whether a row below a header holds only units, placeholders or the dashes of a Markdown table."""
    return all(
        isinstance(cell, str) and (fold(cell) in MISSING or not cell.strip("-=:") or stated_unit([cell]))
        for cell in cells
    )


def find_decimal_mark(cells: Iterable[Cell], default: str | None) -> str | None:
    """Return the decimal mark that the cells prove. If none of them has a comma, `default` holds."""
    texts = {cell for cell in cells if isinstance(cell, str)}
    if default and not any("," in text for text in texts):
        return default
    return decimal_mark(found[1] if (found := _NUMBER_AND_WORD.fullmatch(text)) else text for text in texts)


class CellReader:
    """Converts cells to times or distances, and records the unit that they state.

    Args:
        mark: The decimal mark, if it is known.
        scale: The factor for a number without a unit.
        expects: "distance" if a speed is given, "only distance" if a time is an error, "time" under a
            heading for times, and otherwise None. It decides whether "5 m" is in metres or in minutes.

    Attributes:
        unit: "minutes" or "km", once a cell with a unit has been converted to that.
    """

    def __init__(self, mark: str | None, scale: float, expects: str | None) -> None:
        self._numbers, self._scale, self._expects = Numbers(mark), scale, expects
        self.unit: str | None = None
        self.read = lru_cache(1 << 18)(self._read)  # Most matrices repeat their values.

    def _read(self, cell: Cell) -> float:
        if is_number(cell):
            return self._numbers.amount(cell) * self._scale
        if fold(cell) in NO_ROUTE:
            return math.inf
        parts = _NUMBER_AND_WORD.fullmatch(plain(cell))
        if parts and (km := length_unit(parts[2])) and (parts[2], self._expects) != ("m", "time"):
            if self._expects not in ("distance", "only distance"):
                raise ValueError(f"{quoted(cell)} is a distance: give a speed, or write minutes as min")
            self.unit = self.unit or "km"
            return self._numbers.amount(parts[1]) * km
        try:
            duration = parse_duration(cell, self._numbers)
        except ValueError:
            if self._expects == "time":
                raise
            raise ValueError(f"{quoted(cell)} is not a number") from None
        if not duration.clock:
            return duration.value * self._scale
        if self._expects == "only distance":
            raise ValueError(f"{quoted(cell)} is a time, and not a distance")
        self.unit = "minutes"
        return duration.value
