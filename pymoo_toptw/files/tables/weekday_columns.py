"""Opening hours in a column per weekday, or in two: Mon, Tue-Fri, Saturday opens, Saturday closes."""

from contextlib import suppress
from dataclasses import replace

from ..values.cells import NO, YES, Cell, is_missing, plain, shown
from ..values.hours import ALWAYS, NEVER, Days, Rule, parse_days, parse_hours
from ..values.words import weekdays_of, word_set
from .cell_tests import are_hours, is_flag, is_time, share_accepted
from .headings import FILLERS, ORDINALS, words
from .table import Table
from .vocabulary import STOPS, TIME

_WORDS = {
    name: {word for f in STOPS if f.name == name for word in f.keywords.split()}
    for name in ("opens", "closes", "hours")
}
_FILLER_WORDS = (
    _WORDS["hours"]
    | set(TIME.split())
    | FILLERS - {"a"}
    | set(ORDINALS)
    | word_set("working business regular operating store office")
)
_RANGE_WORDS = {"to", "bis", "a", "au", "through"}


def read_weekday_columns(table: Table, twelve_hour: bool) -> tuple[list[list[Rule] | None], bool]:
    """Return each row's rules, and whether the cells only tick days and give no hours.

    The rules begin by closing every day that has a column, so an empty cell among filled ones is closed.
    """
    columns = [(days, fields, [table.cells(field) for field in fields]) for days, fields in _columns(table)]
    covered = Rule(Days(weekdays=frozenset().union(*(days for days, _, _ in columns))), closed=True)
    week: list[list[Rule] | None] = [None] * len(table)
    ticked = all(is_flag(cell) for _, _, sides in columns for cells in sides for cell in set(cells))
    for days, fields, sides in columns:
        for k, cells in enumerate(zip(*sides, strict=True)):
            if all(map(is_missing, cells)):
                continue
            with table.at(k, fields[0]) as remarks:
                hours = _hours(cells)
                rules = parse_hours(f"daily {hours}", remarks, twelve_hour=twelve_hour) if hours else []
                rules = [Rule()] if rules and ticked else rules
                own = [replace(rule, days=Days(rule.days.season, days), adds=True) for rule in rules]
                week[k] = (week[k] or [covered]) + own
    return week, ticked


def _hours(cells: tuple[Cell, ...]) -> str:
    """Join a day's one or two cells into opening hours. The text is empty for a closed day."""
    texts = [plain(cell) for cell in cells if not is_missing(cell)]
    if all(text in NEVER or text in NO for text in texts):
        return ""
    if all(text in YES or text in ALWAYS for text in texts):
        return "24/7"
    return "-".join("" if is_missing(cell) else shown(cell) for cell in cells)


def _columns(table: Table) -> list[tuple[frozenset[int], list[str]]]:
    """Find the columns of weekdays, and register them with the table. Return their days and fields."""
    spelled = {position: words(table.header[position]) for position in table.unused()}
    if ["y"] in spelled.values():  # Beside y, a spare x is a coordinate, and not the Spanish Wednesday.
        spelled = {position: heading for position, heading in spelled.items() if heading != ["x"]}
    language = weekdays_of(word for heading in spelled.values() for word in heading)
    found: dict[tuple[frozenset[int], int], dict[str, int]] = {}
    for position, heading in spelled.items():
        days, side = _days(heading, language, shown(table.header[position])[:200])
        side = side and _side(table, position, side)
        if side:
            turn = sum(side in found.get((days, k), ()) for k in range(5))
            found.setdefault((days, turn), {})[side] = position
    for sides in found.values():
        if set(sides) == {"opens"} and share_accepted(table.column(sides["opens"]), is_flag) == 1:
            sides["hours"] = sides.pop("opens")  # "open_mon" holds 1 or 0.
    complete = {at: sides for at, sides in found.items() if set(sides) in ({"hours"}, {"opens", "closes"})}
    filled = [
        k for sides in complete.values() for k in sides.values() if not all(map(is_missing, table.column(k)))
    ]
    # A single column such as "Sunday: yes" is only a remark on the usual hours.
    if not filled or (len(complete) == 1 and share_accepted(table.column(filled[0]), is_flag) == 1):
        return []
    for sides in complete.values():
        table.columns |= {f"{side}:{position}": position for side, position in sides.items()}
    return [
        (days, [f"{s}:{sides[s]}" for s in sorted(sides, reverse=True)])
        for (days, _), sides in complete.items()
    ]


def _days(heading: list[str], language: dict[str, int], text: str) -> tuple[frozenset[int], str]:
    """Return the days that a heading names, and "opens", "closes" or "hours". Without days, that is ""."""
    named = [k for k, word in enumerate(heading) if word in language and len(word) > 1]
    between = set(heading[named[0] + 1 : named[-1]]) if named else set()
    rest = [w for k, w in enumerate(heading) if k not in named and w not in between and not w.isdecimal()]
    sides = [side for side in ("closes", "opens") if _WORDS[side].intersection(rest) - FILLERS]
    rest = [
        word for word in rest if word not in _FILLER_WORDS and not any(word in _WORDS[side] for side in sides)
    ]
    days = [language[heading[k]] for k in named]
    if len(days) == 2 and (between & _RANGE_WORDS or "-" in plain(text)):
        days = [(days[0] + step) % 7 for step in range((days[1] - days[0]) % 7 + 1)]
    if not named and rest:
        with suppress(ValueError):
            days, rest = list(parse_days(" ".join(rest))), []
    return frozenset(days), "" if rest or not days else (sides or ["hours"])[0]


def _side(table: Table, position: int, side: str) -> str:
    """Check the field against the cells, since "Open Monday" may hold whole ranges such as 9-17."""
    cells = table.column(position)
    if all(map(is_missing, cells)) or (
        side != "hours" and share_accepted(cells, lambda c: plain(c) in ALWAYS or is_time(c)) >= 0.5
    ):
        return side
    return (
        "hours"
        if side != "closes" and share_accepted(cells, lambda c: is_flag(c) or are_hours(c)) >= 0.5
        else ""
    )
