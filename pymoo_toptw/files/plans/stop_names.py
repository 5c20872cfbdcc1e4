"""Find a stop by its name, after a spreadsheet or a person has retyped it."""

import difflib
import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import cache

from ..messages import short_list
from ..values.cells import fold, plain, quoted
from ..values.numbers import bare
from .listed_routes import Stop


def unescaped(name: str) -> str:
    """Remove what the outputs add to keep a name harmless: a leading apostrophe, and escape codes."""
    kept = filter(str.isprintable, re.sub(r"\\(?:x[0-9a-f]{2}|u[0-9a-f]{4})", "", name))
    return "".join(kept).replace(" ", "").lstrip("'")


def _as_number(name: str) -> str:
    """Normalise a numeric name, since a spreadsheet saves 007 as 7, and pandas as 7.0."""
    text = bare(name)
    if re.fullmatch(r"\d{1,15}(?:\.\d{0,15})?(?:e[+-]?\d\d?)?", text):
        return f"{float(text):.15g}"
    return fold(unescaped(name))


def _letters(name: str) -> str:
    return "".join(filter(str.isalnum, plain(name))) or name


# Names are compared in these forms, from the strictest to the most lenient.
SPELLINGS: tuple[Callable[[str], str], ...] = (
    str,
    unescaped,
    lambda name: fold(unescaped(name)),
    _as_number,
    _letters,
)


class StopNames:
    def __init__(self, names: Sequence[str], ids: Sequence[str] = ()) -> None:
        self.labels = {"name": names, "id": ids}
        self._index = cache(self._index)  # type: ignore[method-assign]

    def numbers_as_names(self, routes: list[list[Stop]], warnings: list[str]) -> list[list[Stop]]:
        """Read bare numbers as names if each is one, as the controls of an orienteering race are.

        Names that only count the rows, as in VRPLIB, do not outrank node numbers.
        """
        names = list(self.labels["name"])
        called = {s.node: self._called("name", str(s.node)) for route in routes for s in route if s.or_name}
        clashes = [str(number) for number, nodes in called.items() if nodes and number not in nodes]
        counts_rows = names == [str(node + 1) for node in range(len(names))]
        typed = all(stop.prefers_name for route in routes for stop in route if stop.or_name)
        as_names = typed and all(called.values()) and not counts_rows
        if clashes and (as_names or self.labels["id"]) and all(n in range(len(names)) for n in called):
            warnings.append(
                f"In the plan, {short_list(clashes)} could be names or node numbers, and are read as "
                f"{'names' if as_names else 'node numbers'}. A table with a column name or node says which."
            )
        if not (clashes and as_names):
            return routes
        return [[Stop(None, str(stop.node)) if stop.or_name else stop for stop in route] for route in routes]

    def find(self, stop: Stop, where: str) -> int:
        names = self.labels["name"]
        count = len(names)
        if stop.name is None and stop.id is None:
            if stop.node is None or not 0 <= stop.node < count:
                raise ValueError(f"{where} holds node {stop.node}, but the nodes are 0 to {count - 1}")
            return stop.node
        text = stop.name if stop.name is not None else stop.id or ""
        if (
            stop.node is not None
            and 0 <= stop.node < count
            and unescaped(names[stop.node]) == unescaped(text)
        ):
            return stop.node
        nodes = self._candidates(stop, text)
        if stop.node in nodes:
            return stop.node
        if len(nodes) != 1:
            cause = (
                f"{len(nodes)} stops have that name"
                if nodes
                else f"no stops have that name{self._hint(text)}"
            )
            raise ValueError(f"{where} holds {quoted(text)}, but {cause}")
        return min(nodes)

    def named(self, name: str) -> set[int]:
        """Return the nodes of a name. Punctuation counts, since a stop of a similar name may be another."""
        found = (self._index("name", spelling).get(spelling(name)) for spelling in SPELLINGS[:-1])
        place_id = name.removeprefix("places/")
        return next(filter(None, found), set()) or (
            self._called("id", place_id) if place_id != name else set()
        )

    def _hint(self, text: str) -> str:
        close = difflib.get_close_matches(text[:100], [name[:100] for name in self.labels["name"]], 1)
        return f". Is it {quoted(close[0])}?" if close else ""

    def _candidates(self, stop: Stop, text: str) -> set[int]:
        by_id = self._called("id", stop.id) if stop.id else set()
        if stop.name is None:
            return by_id or self._called("name", text)
        named = self._called("name", text) or self._called("name", re.sub(r"^\d{1,5}[.)] ", "", text))
        if named:
            return named & by_id or named
        is_node = (
            stop.or_number and text.isdecimal() and len(text) < 9 and int(text) < len(self.labels["name"])
        )
        is_node = is_node or (text == str(stop.node) and int(text) in range(len(self.labels["name"])))
        # Release 0.2.0 saved the resource path of a place from Google, "places/ID", as its name.
        return (
            self._called("id", text)
            or self._called("id", text.removeprefix("places/"))
            or ({int(text)} if is_node else set())
        )

    def _called(self, kind: str, text: str) -> set[int]:
        found = (self._index(kind, spelling).get(spelling(text)) for spelling in SPELLINGS)
        return next(filter(None, found), set())

    def _index(self, kind: str, spelling: Callable[[str], str]) -> dict[str, set[int]]:
        index = defaultdict(set)
        for node, label in enumerate(self.labels[kind]):
            index[spelling(label)].add(node)
        return index
