"""Judge the columns that no known heading claims by their cells, with the heading as further evidence.

A list of `Meaning`s is a decision table: the first whose cells and heading both match a column decides
whether the column is read, warned of or left alone. `meanings.py` has the tables for stops and vehicles.
"""

import re
from collections import defaultdict
from collections.abc import Sequence
from typing import Literal, NamedTuple

from ..messages import column_option, shell_option, short_list
from ..values.cells import tidy
from .cell_tests import filled
from .column_tests import ColumnTest, differ
from .headings import phrase, words
from .table import Table


class Meaning(NamedTuple):
    """What a column may mean, and what follows from that.

    Attributes:
        action: "suggest" warns only while none of the fields has a column.
        fields: The fields that could hold the column, parted by spaces. The first that is free takes it.
        looks_like: What the warning calls the column's content. Without it, there is never a warning.
        heading: A pattern from `has` or `only`. Without one, the cells alone decide.
        advice: Follows the warning's first sentence. In it, {field} is the first free field, {use} is the
            option that reads the column as that field, and {use_second} reads it as the second field.
    """

    action: Literal["read", "warn", "suggest", "ignore"]
    fields: str
    looks_like: str
    cells: ColumnTest
    heading: str = ""
    advice: str = ""


def has(*groups: str, but: str = "") -> str:
    """Make a pattern for headings that have a stem of each group, and none of the stems in `but`."""
    wanted = "".join(f"(?=.*{_any_stem(group)})" for group in groups)
    return f"{wanted}(?!.*{_any_stem(but)})" if but else wanted


def only(stems: str, qualifiers: str = "") -> str:
    """Make a pattern for headings that have one of the stems, and no other words than the qualifiers."""
    return has(stems) + rf"(?:\w*{_any_stem(f'{stems} {qualifiers}')}\w*(?: |$))+$"


def _any_stem(stems: str) -> str:
    """Make a pattern for any of the stems, in which an underscore stands for a space.

    A stem of up to three letters must be a whole word, and one of four must begin or end a word. A longer
    one may stand anywhere, as "dauer" does in "Besuchsdauer".
    """
    forms = {1: r"\b{0}\b", 2: r"\b{0}\b", 3: r"\b{0}\b", 4: r"\b{0}|{0}\b"}
    return f"(?:{'|'.join(forms.get(len(s), '{0}').format(s.replace('_', ' ')) for s in stems.split())})"


def meaning_of(table: Table, position: int, meanings: Sequence[Meaning]) -> Meaning | None:
    heading, cells = tidy(table.header[position])[:200], table.column(position)
    if not filled(cells) or (table.grid.free_keys and re.search(r"\w:\w", heading)):  # OSM's name:en
        return None
    spelled = " ".join(words(heading)[:16])
    return next((m for m in meanings if re.match(m.heading, spelled) and m.cells(cells, table)), None)


def infer_columns(table: Table, meanings: Sequence[Meaning], *, unused: bool = True) -> None:
    """Give a free field to each column whose cells and heading agree on it, unless two columns compete.

    A column with a field's own heading is judged too if its cells do not fit that field. So "Open" above
    "9-17" holds opening hours, and "Hours" above "1.5" holds the length of a visit. With `unused`
    false, only such columns are judged.
    """
    claims: dict[Meaning, list[int]] = defaultdict(list)
    with_heading = [meaning for meaning in meanings if meaning.heading]
    for position in _distinct(table, [*table.misfits, *table.unused() * unused]):
        if (meaning := meaning_of(table, position, with_heading)) and meaning.action == "read":
            claims[meaning].append(position)
    for meaning, positions in sorted(claims.items(), key=lambda claim: meanings.index(claim[0])):
        free = [f for f in _free(table, meaning) if f not in table.ambiguous]
        repeats = meaning.fields.endswith("3")
        if meaning.fields.split()[0] not in table.chosen and (len(positions) == 1 or repeats):
            for field, position in zip(free, positions, strict=False):
                table.infer(field, position)


def claim(table: Table, field: str, heading: str, cells: ColumnTest) -> bool:
    """Read the first unused column with such a heading and cells as a field. Tell whether it has one."""
    for position in () if field in table or field in table.chosen else table.unused():
        if re.match(heading, phrase(table.header[position])) and cells(table.column(position), table):
            table.columns[field] = position
            break
    return field in table


def warn_of_unused(table: Table, meanings: Sequence[Meaning], advice: str) -> None:
    """Warn of each unused column that has a meaning. `advice` serves the meanings that have none."""
    found: dict[Meaning, list[str]] = defaultdict(list)
    ambiguous = {k: field for field, positions in table.ambiguous.items() for k in positions}
    for position in _distinct(table, table.unused()):
        meaning, heading = meaning_of(table, position, meanings), tidy(table.header[position])[:200]
        if field := ambiguous.get(position):
            meaning = Meaning("warn", field, f"they could each be the {field}", differ)
        if meaning and meaning.looks_like and not _is_settled(table, meaning, heading):
            found[meaning].append(heading)
    for meaning, headings in found.items():
        fields = meaning.fields.split() or [""]
        field, second = [*_free(table, meaning), *fields][0], fields[:2][-1]
        use, use_second = (column_option(each, headings[0]) for each in (field, second))
        one, ignore = len(headings) == 1, " ".join(shell_option("--ignore-column", h) for h in headings[:20])
        subject = f"column {headings[0]} looks" if one else f"columns {short_list(headings)} look"
        text = (
            f"The {subject} like {meaning.looks_like}, but {'is' if one else 'are'} ignored. "
            f"{(meaning.advice or advice).format(field=field, use=use, use_second=use_second)} "
            f"To go without, give {ignore}."
        )
        table.warn(text, "unread_column", *headings)


def _free(table: Table, meaning: Meaning) -> list[str]:
    return [field for field in meaning.fields.split() if field not in table and field not in table.chosen]


def _is_settled(table: Table, meaning: Meaning, heading: str) -> bool:
    """Tell whether the user has decided on the meaning's fields, or another column says the same."""
    chosen = [table.chosen.get(field) for field in meaning.fields.split()]
    if "" in chosen or (chosen and None not in chosen):
        return True
    # Google gives opening_hours.periods beside opening_hours.weekday_text.
    parent = heading[: heading.rfind(".") + 1]
    used = [table.heading(field) for field in meaning.fields.split() if field in table]
    return any(meaning.action == "suggest" or (parent and other.startswith(parent)) for other in used)


def _distinct(table: Table, positions: list[int]) -> list[int]:
    """Leave out the columns that only repeat one that is in use."""
    used = {tuple(table.column(k)) for k in table.columns.values() if positions and k not in positions}
    return [k for k in positions if (cells := tuple(table.column(k))) not in used or len(set(cells)) < 3]
