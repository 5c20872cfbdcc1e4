"""Find a table's header, and the fields that each heading may name."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import islice
from typing import NamedTuple

from ..sources.grid import HEAD, Row, is_filled
from ..values.amounts import CODES, SIZES, currency_in, unit_name
from ..values.cells import Cell, normal, plain, shown
from ..values.durations import MINUTES_PER
from ..values.numbers import is_number
from ..values.words import ANY_WEEKDAY, word_set

FILLERS = word_set(
    "the of in at on for de d du des la le l del el en a der um im am properties tags attributes fields"
)
UNITS = {*MINUTES_PER, "kg", "km", "m", "deg", "eur", "usd"}
# These words tell which of several windows a column belongs to.
ORDINALS = dict.fromkeys(["first", "am", "morning", "vormittag", "vormittags", "matin", "manana"], 1)
ORDINALS |= dict.fromkeys(["pm", "afternoon", "nachmittag", "nachmittags", "apresmidi", "tarde"], 2)
ORDINALS |= {"second": 2, "third": 3, "evening": 3, "abend": 3, "soir": 3}
_WEEKDAYS = {word for word in ANY_WEEKDAY if len(word) > 2}
_SCALE = re.compile(r" ?(?:/|out of|sur|[01] ?-) ?(?:5|10|20|100)$")  # Score /10, Rating 1-5


@dataclass(frozen=True)
class Field:
    """A kind of column and its known headings, as words in lower case without accents.

    Attributes:
        exact: Whole headings, without their spaces. Of two columns of labels, the first listed here wins.
        keywords: Words that name the field, provided that most of the column's cells pass `fit`.
        qualifiers: Words that may stand beside a keyword, as "delivery" does in "delivery window".
        fit: Raises a ValueError for a cell that the field cannot hold. Without it the field is a label.
        repeats: The field may have several columns, as in opens 1 and opens 2.
        pattern: Matches the headings that name the field, as `phrase` spells them. It outranks all words.
    """

    name: str
    exact: str = ""
    keywords: str = ""
    qualifiers: str = ""
    fit: Callable[[Cell], object] | None = None
    repeats: bool = False
    pattern: str = ""


class Match(NamedTuple):
    exact: bool
    rank: int  # Of two columns for one field, the lower rank wins.
    field: Field
    ordinal: int | None = None


Vocabulary = tuple[Field, ...]


def words(heading: Cell) -> list[str]:
    spaced = re.sub(
        r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", normal(shown(heading)[:200], "NFKC")
    )
    return re.findall(r"[^\W\d_]+|\d+", plain(spaced))


def key(heading: Cell) -> str:
    return "".join(words(heading))


def phrase(heading: Cell) -> str:
    """Join a heading's words by spaces. A slash is "per" and a currency "cost", so €/km is "per km cost"."""
    text = shown(heading)[:200]
    is_money = currency_in(re.sub(r"\b[A-Za-z]{2}\b", "", text))  # Fr is more likely Friday than francs.
    return " ".join([*words(text.replace("/", " per "))[:16], *["cost"] * bool(is_money)])


def unit(heading: Cell) -> float | None:
    """Return the size in minutes of the unit that ends a heading such as "Visit (h)"."""
    return MINUTES_PER.get("".join(words(heading)[-1:]))


def unit_anywhere(heading: Cell) -> float | None:
    """As `unit`, but also for "Hours needed". A leading "min" is more likely a minimum."""
    spelled = words(heading)
    units = (
        MINUTES_PER.get(word) for k, word in enumerate(spelled) if len(word) > 1 and (k or word != "min")
    )
    return unit(heading) or next(filter(None, units), None)


def amount_unit(heading: Cell) -> str:
    """Return the unit of weight or volume that ends a heading such as "Load (kg)"."""
    name = unit_name("".join(re.findall(r"[a-z]+3?", plain(shown(heading)[:200]))[-1:]))
    return name if name in SIZES else ""


def find_header(rows: Iterable[Row], vocabulary: Vocabulary, chosen: Mapping[str, str]) -> tuple[int, int]:
    """Find the header among the first rows. Return how many fields it names, and its position."""
    own = {key(heading): field for field, heading in chosen.items() if heading}

    def field(cell: Cell) -> str | None:
        return own.get(key(cell)) or next(
            (match.field.name for match in fields_named(cell, vocabulary)), None
        )

    def score(row: Row) -> tuple[int, int]:
        """A row of data may hold a heading by chance, as a stop called "A" does, but it has numbers too."""
        count, numbers = len(set(map(field, row.cells)) - {None}), sum(map(is_number, row.cells))
        if numbers > 1 and count <= 1:
            return 0, 0
        count += len(_WEEKDAYS.intersection(map(plain, row.cells))) > 1  # A roster has a column per weekday.
        return count, 0 if count else sum(cell != "" for cell in row.cells)

    scores = [score(row) for row in islice(filter(is_filled, rows), HEAD)] or [(0, 0)]
    return max(scores)[0], scores.index(max(scores))


def columns_headed(header: Sequence[Cell], heading: str) -> list[int]:
    """Find the columns with a heading: exactly, or else in another spelling or without their unit."""
    for spelling in (shown, key, _without_unit):
        wanted = spelling(heading)
        if positions := [k for k, cell in enumerate(header) if spelling(cell) == wanted != ""]:
            return positions
    return []


@lru_cache(maxsize=4096)
def fields_named(heading: Cell, vocabulary: Vocabulary) -> list[Match]:
    """List the fields that a heading may name, the best match first."""
    if not isinstance(heading, str) or not (spelled := words(heading)):
        return []
    if _WEEKDAYS.intersection(spelled):  # "Hours (Mon)" is for one day only.
        return []
    for field in vocabulary:
        if field.pattern and re.match(field.pattern, phrase(heading)):
            return [Match(False, -1, field)]
    exact, keywords = _lookup(vocabulary)
    heading = _SCALE.sub("", heading[:200])
    for spelling in ("".join(spelled), key(re.sub(r"[(\[].*", "", heading)), _without_unit(heading)):
        if spelling in exact:
            return [exact[spelling]]
    plainest = words(re.sub(r"[(\[].*", "", heading))
    ordinal, rest = _ordinal(plainest)
    if re.match(r"\d\d?[.):] ", heading):  # A questionnaire numbers its columns, as in "1. Name".
        plainest = rest
    found = [
        Match(False, rank, field, ordinal if field.repeats else None)
        for field, heads, allowed in keywords
        if (rank := _rank(rest if field.repeats else plainest, heads, allowed)) is not None
    ]
    return sorted(found, key=lambda match: match.rank)


@lru_cache
def _lookup(vocabulary: Vocabulary) -> tuple[dict[str, Match], list[tuple[Field, set[str], set[str]]]]:
    exact = {
        word: Match(True, k, field) for field in vocabulary for k, word in enumerate(field.exact.split())
    }
    others = FILLERS | UNITS | set(SIZES) | set(CODES.split())
    return exact, [
        (f, set(f.keywords.split()), {*f.keywords.split(), *f.qualifiers.split(), *others})
        for f in vocabulary
    ]


def _without_unit(heading: Cell) -> str:
    spelled = words(re.sub(r"[(\[].*", "", shown(heading)[:200]))
    return (
        "".join(spelled[:-1]).removesuffix("in") if spelled[1:] and spelled[-1] in UNITS else "".join(spelled)
    )


def _ordinal(spelled: list[str]) -> tuple[int | None, list[str]]:
    spelled = " ".join(spelled).replace("apres midi", "apresmidi").split()
    for k, word in enumerate(spelled):
        if (word.isdecimal() and len(word) < 3) or word in ORDINALS:
            suffix = spelled[k + 1 : k + 2] in (["st"], ["nd"], ["rd"], ["th"])
            return ORDINALS.get(word) or int(word), spelled[:k] + spelled[k + 1 + suffix :]
    return None, spelled


def _rank(spelled: list[str], heads: set[str], allowed: set[str]) -> int | None:
    """Count the qualifiers beside a keyword. Return None without a keyword, or with an unknown word."""
    if "".join(spelled) in heads:
        return 0
    parts: list[str] = []
    for word in spelled[:12]:
        if not (pieces := [word] if word in allowed else _compound(word, allowed)):
            return None
        parts += pieces
    return sum(part not in FILLERS for part in parts) - 1 if (heads - FILLERS).intersection(parts) else None


def _compound(word: str, allowed: set[str]) -> list[str]:
    """Split a compound such as "timewindowfrom" or "lieferzeit" into known words, or return []."""
    splits: dict[int, list[str]] = {0: []}
    for start in range(len(word) if len(word) <= 30 else 0):
        for end in range(start + 2, len(word) + 1) if start in splits else ():
            piece = word[start:end]
            if piece in allowed and (len(piece) > 2 or piece in ("to", "tw", "id")):
                splits.setdefault(end, [*splits[start], piece])
    return splits.get(len(word), [])
