"""Match the columns of a table to fields by their known headings."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence

from ..messages import option_error, short_list
from ..sources.grid import Row
from ..values.cells import Cell, quoted, shown
from .cell_tests import filled, share_accepted
from .headings import Field, Match, Vocabulary, columns_headed, fields_named, key

_RESOURCE_PATH = re.compile(r"[a-z]+/[\w-]+")  # Google's key "name" holds "places/ChIJ...".
_ALSO_TAGS = ("service", "capacity")  # OpenStreetMap has other meanings for these, so their cells must fit.


class Columns:
    """The position of each field that a table has.

    Attributes:
        guessed: The fields that were found by a keyword, and not by an exact heading.
        ambiguous: The fields for which several columns match equally well, so that none is used.
        misfits: The columns that have a field's exact heading, but mostly cells of another kind.
    """

    def __init__(
        self,
        header: Sequence[Cell],
        rows: Sequence[Row],
        vocabulary: Vocabulary,
        chosen: Mapping[str, str],
        free_keys: bool,
        ignored: set[int],
    ) -> None:
        self.header, self.rows, self.free_keys = header, rows, free_keys
        self.positions = {field: self._chosen(h) for field, h in chosen.items() if h}
        self.guessed: set[str] = set()
        self.ambiguous: dict[str, list[int]] = {}
        free = set(range(len(header))) - set(self.positions.values()) - ignored
        matches = {k: match for k in sorted(free) if (match := self._best(k, vocabulary))}
        contenders: dict[str, list[int]] = {}
        for position, name in _numbered(header, matches).items():
            if name not in chosen:
                contenders.setdefault(name, []).append(position)
        for name, positions in contenders.items():
            self._assign(
                name, sorted(positions, key=lambda k: (not matches[k].exact, matches[k].rank)), matches
            )
        self.misfits = [
            k
            for k in self.positions.values()
            if k in matches and filled(self._cells(k)) and not self._fits(k, matches[k].field)
        ]

    def _chosen(self, heading: str) -> int:
        positions = columns_headed(self.header, heading)
        if len(positions) != 1:
            headings = short_list([shown(cell) for cell in self.header], 20)
            raise option_error(
                "columns", f"columns: {len(positions)} columns are headed {heading!r}, among {headings}"
            )
        return positions[0]

    def _best(self, position: int, vocabulary: Vocabulary) -> Match | None:
        for match in fields_named(self.header[position], vocabulary):
            if match.field.name == "name" and self.free_keys and self._holds_paths(position):
                match = match._replace(exact=False, rank=100)
            elif match.exact and self.free_keys and (match.rank or match.field.name in _ALSO_TAGS):
                match = match._replace(exact=False, rank=match.rank - 100)
            if match.exact or self._fits(position, match.field):
                return match
        return None

    def _fits(self, position: int, field: Field) -> bool:
        return share_accepted(self._cells(position), field.fit or str) >= 0.5

    def _holds_paths(self, position: int) -> bool:
        return all(_RESOURCE_PATH.fullmatch(shown(cell)) for cell in filled(self._cells(position)))

    def _cells(self, position: int) -> Iterable[Cell]:
        return (row.cell(position) for row in self.rows)

    def _assign(self, name: str, ranked: list[int], matches: Mapping[int, Match]) -> None:
        best, second = matches[ranked[0]], matches[ranked[:2][-1]]
        tied, same_rank = len(ranked) > 1 and best.exact == second.exact, best.rank == second.rank
        both_can_hold = name in ("opens", "closes")  # The other may become the field earliest or deadline.
        if tied and best.exact and (same_rank or (best.rank and best.field.fit and not both_can_hold)):
            both = " and ".join(quoted(self.header[k]) for k in ranked[:2])
            raise ValueError(
                f"the columns {both} could each be the {name}: call just one of them {name}, "
                f"or choose with --column {name}=HEADING"
            )
        if tied and same_rank and best.field.fit:
            self.ambiguous[name] = ranked
        else:
            self.positions[name] = ranked[0]
            self.guessed |= set() if best.exact else {name}


def check_fields(names: Iterable[str], vocabulary: Vocabulary) -> None:
    known = list(dict.fromkeys(field.name for field in vocabulary))
    repeating = {field.name for field in vocabulary if field.repeats}
    for name in names:
        if name not in known and name.rstrip("0123456789") not in repeating:
            raise option_error("columns", f"columns: there is no field {name!r}, only {', '.join(known)}")


def _numbered(header: Sequence[Cell], matches: Mapping[int, Match]) -> dict[int, str]:
    """Name the field of each column. Those of a second window are opens2 and closes2, and so on."""
    seen: Counter[tuple[str, int | None]] = Counter()
    turns: dict[
        str, dict[int, tuple[int, int]]
    ] = {}  # Per field and column: its ordinal, and its repetition.
    for position, (_, _, field, ordinal) in matches.items():
        heading = key(header[position]), ordinal
        turns.setdefault(field.name, {})[position] = -1 if ordinal is None else ordinal, seen[heading]
        seen[heading] += field.repeats
    names: dict[int, str] = {}
    for name, own in turns.items():
        first = 2 if min(own.values())[0] == 2 else 1  # A table may have an "opens 2", but no "opens 1".
        number = {turn: k for k, turn in enumerate(sorted(set(own.values())), first)}
        names |= {position: name + str(number[turn]) * (number[turn] > 1) for position, turn in own.items()}
    return dict(sorted(names.items()))
