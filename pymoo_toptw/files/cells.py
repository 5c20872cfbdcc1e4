"""Numbers, flags and names as people write them."""

import math
import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from ..model.checks import LARGEST, Floats

# A float is a number that a workbook or a DataFrame has typed already. An empty cell is "".
Cell = str | float

MISSING = {"", "-", "--", "na", "n/a", "#n/a", "null", "none", "\\n"}
YES = {
    "1",
    "1.0",
    "y",
    "yes",
    "t",
    "true",
    "x",
    "✓",
    "✔",
    "required",
    "must",
    "ja",
    "wahr",
    "oui",
    "vrai",
    "si",
}
NO = {"0", "0.0", "n", "no", "f", "false", "optional", "nein", "falsch", "non", "faux", *MISSING}

_DASHES = dict.fromkeys([*range(0x2010, 0x2016), 0x2212], "-")
_INVISIBLE = dict.fromkeys([0x200B, 0x200E, 0x200F, 0x2060])
_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)(e[+-]?\d+)?")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([ '\u2019.,])\d{3}(?:\1\d{3})*(?!\1)(?:([.,])\d+)?")
_EITHER_WAY = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")
_ANGLE = re.compile(
    r"([nsew]?) ?(-?)([\d.,]+)(?: ?[°o](?: ?([\d.,]+) ?['\u2032](?: ?([\d.,]+) ?[\"'\u2032]+)?)?)? ?([nsew]?)"
)


def shown(cell: Cell) -> str:
    """A cell's text, with 7.0 as 7."""
    return cell if isinstance(cell, str) else f"{cell:.15g}"


def quoted(cell: Cell) -> str:
    text = shown(cell)
    return repr(text if len(text) <= 60 else text[:57] + "...")


def tidy(cell: Cell) -> str:
    """A cell's text with plain dashes, digits and single spaces."""
    text = shown(cell)
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).translate(_DASHES | _INVISIBLE)
    return " ".join(text.split())


def fold(name: Cell) -> str:
    """The form in which names are compared."""
    return tidy(name).casefold()


def is_missing(cell: Cell) -> bool:
    return isinstance(cell, str) and tidy(cell).lower() in MISSING


def is_number(cell: Cell) -> bool:
    text = _bare(cell)
    return bool(_NUMBER.fullmatch(text) or _GROUPED.fullmatch(text))


def flag(cell: Cell) -> bool:
    text = tidy(cell).lower()
    if text not in YES and text not in NO:
        raise ValueError(f"{quoted(cell)} is neither yes nor no")
    return text in YES


def degrees(cell: Cell, limit: float, sides: str) -> float:
    """An angle such as -12.5 or 12°30'W. `sides` is "ns" or "ew"."""
    match = None if is_number(cell) else _ANGLE.fullmatch(tidy(cell).lower())
    if match:
        before, minus, *parts, after = match.groups()
        side = before + after
        if len(side + minus) > 1 or side not in sides:
            raise ValueError(f"{quoted(cell)} does not lie {' or '.join(sides.upper())}")
        value = sum(ungrouped(part).amount(part) / 60**k for k, part in enumerate(parts) if part)
        value = -value if minus or side == sides[1] else value
    else:
        value = ungrouped(cell).signed(cell)
    if abs(value) > limit:
        raise ValueError(f"{quoted(cell)} is not within ±{limit:g} degrees: use x and y for a plane")
    return value


def decimal_mark(cells: Iterable[Cell]) -> str | None:
    """The decimal mark that the cells prove, if they prove just one. 1,234 proves none."""
    marks = set()
    for text in {_bare(cell) for cell in cells if isinstance(cell, str)}:
        if _EITHER_WAY.fullmatch(text):
            continue
        if grouped := _GROUPED.fullmatch(text):
            marks.add(grouped[2] or {".": ",", ",": "."}.get(grouped[1]))
        elif _NUMBER.fullmatch(text):
            marks.update(mark for mark in ".," if mark in text)
    marks.discard(None)
    return marks.pop() if len(marks) == 1 else None


@dataclass(frozen=True)
class Numbers:
    """Reads numbers. The decimal `mark` settles 1,234 and 1.234; with none they are refused."""

    mark: str | None = "."

    def signed(self, cell: Cell) -> float:
        value = cell if isinstance(cell, float) else self._parse(cell)
        if math.isnan(value) or abs(value) > LARGEST:
            raise ValueError(f"{quoted(cell)} is not a usable number")
        return value

    def amount(self, cell: Cell) -> float:
        if (value := self.signed(cell)) < 0:
            raise ValueError(f"{quoted(cell)} is negative")
        return value

    def whole(self, cell: Cell) -> int:
        if not (value := self.amount(cell)).is_integer():
            raise ValueError(f"{quoted(cell)} is not a whole number")
        return int(value)

    def _parse(self, cell: str) -> float:
        text = _bare(cell)
        doubt = _EITHER_WAY.fullmatch(text)
        if doubt and self.mark is None:
            readings = f"{text.replace(doubt[1], '')} or {text.replace(doubt[1], '.')}0"
            raise ValueError(f"{quoted(cell)} is {readings}: write it so, or give the decimal mark")
        if not (doubt and doubt[1] == self.mark) and (grouped := _GROUPED.fullmatch(text)):
            text = text.replace(grouped[1], "")
        if not _NUMBER.fullmatch(text):
            raise ValueError(f"{quoted(cell)} is not a number" if text else "the cell is empty")
        return float(text.replace(",", "."))


def ungrouped(cell: Cell) -> Numbers:
    """The reader for a number that never groups thousands, so that any mark in it is the decimal one."""
    return Numbers("," if "," in shown(cell) else ".")


def quick_row(cells: Sequence[Cell]) -> Floats | None:
    """A matrix row of plain numbers, none negative, at numpy's speed. None if it needs a closer look."""
    try:
        values = np.array(cells, dtype=np.float64)
    except ValueError:
        return None
    return values if ((values >= 0) & (values <= LARGEST)).all() else None


def _bare(cell: Cell) -> str:
    """Without a currency sign, or the marks that keep a number as text in a spreadsheet."""
    text = tidy(cell).lower()
    if text.startswith('="') and text.endswith('"'):
        text = text[2:-1]
    return text.lstrip("'").strip("$€£¥ ")
