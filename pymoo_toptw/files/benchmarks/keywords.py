"""The syntax of TSPLIB: settings, and sections of rows. An unknown keyword is refused by name."""

from collections.abc import Collection, Iterator

from ...model import check_size, checks
from ..messages import prefix_errors
from ..values.cells import quoted
from ..values.numbers import Numbers
from .lines import Line, in_order

REMARKS = {"NAME", "COMMENT", "DISPLAY_DATA_TYPE", "NODE_COORD_TYPE", "TSP_SOLUTION"}
# Every layout with this syntax states its nodes and their distances by these keywords.
METRIC_SETTINGS = {"TYPE", "DIMENSION", "EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT"}
METRIC_SECTIONS = {"NODE_COORD", "DISPLAY_DATA", "EDGE_WEIGHT"}
NOT_PER_NODE = {"DEPOT", "EDGE_WEIGHT", "GTSP_SET"}


class Keywords:
    """The settings and sections of a file, and the ids of its nodes.

    Args:
        lines: The file.
        settings: The settings that the layout allows.
        sections: The sections that it allows, without "_SECTION".
        marks_end: Whether a whole file has a DEPOT_SECTION or EOF.
    """

    def __init__(
        self, lines: Iterator[Line], settings: Collection[str], sections: Collection[str], marks_end: bool
    ) -> None:
        self._known_settings, self._known_sections = settings, sections
        self.settings: dict[str, str] = {}
        self.sections: dict[str, list[Line]] = {}
        rows: list[Line] | None = None
        for line in lines:
            if line.words[0].upper() == "EOF":
                break
            if line.words[0][0].isalpha() or rows is None:
                with prefix_errors(line.place):
                    rows = self._keyword(line)
            else:
                rows.append(line)
        else:
            if marks_end and "DEPOT" not in self.sections:
                raise ValueError("the file is cut off: it has neither a DEPOT_SECTION nor EOF")
        self.nodes = checks.whole("DIMENSION", self.whole("DIMENSION"), 1)
        per_node = (rows for name, rows in self.sections.items() if name not in NOT_PER_NODE)
        self.ids = sorted(row.whole(0) for row in next(per_node, []))

    def _keyword(self, line: Line) -> list[Line] | None:
        """Record a setting, or open a section and return its rows."""
        key, _, value = (part.strip() for part in " ".join(line.words).upper().partition(":"))
        section = key.removesuffix("_SECTION").replace("NODE_SCORE", "PRIZE")
        if key in self.settings or (key != section and section in self.sections):
            raise ValueError(f"{key} occurs twice")
        # The heading of GTSP_SET_SECTION goes on with the names of its columns.
        is_heading = not value or (section == "GTSP_SET" and value[0].isalpha())
        if key.endswith("_SECTION") and section in self._known_sections and is_heading:
            return self.sections.setdefault(section, [])
        if key in self._known_settings:
            self.settings[key] = value
            check_size(self.whole("DIMENSION", "0"))
        elif key not in REMARKS:
            raise ValueError(f"{quoted(key)} is not supported")
        return None

    def text(self, key: str, default: str | None = None) -> str:
        if (value := self.settings.get(key, default)) is None:
            raise ValueError(f"{key} is missing")
        return value

    def choice(self, key: str, supported: set[str], default: str | None = None) -> str:
        if (value := self.text(key, default)) not in supported:
            raise ValueError(f"{key} {quoted(value)} is not supported, only {', '.join(sorted(supported))}")
        return value

    def whole(self, key: str, default: str | None = None) -> int:
        text = self.text(key, default)
        with prefix_errors(key):
            return Numbers().whole(text)

    def amount(self, key: str) -> float | None:
        with prefix_errors(key):
            return Numbers().amount(self.settings[key]) if key in self.settings else None

    def section(self, name: str) -> list[Line]:
        if name not in self.sections:
            raise ValueError(f"there is no {name}_SECTION")
        return self.sections[name]

    def by_node(self, name: str) -> list[Line]:
        rows = self.section(name)
        if len(rows) != self.nodes:
            raise ValueError(f"{name}_SECTION has {len(rows)} rows, but DIMENSION is {self.nodes}")
        ids = [row.whole(0) for row in rows]
        order = in_order(ids, [row.place for row in rows])
        for missing in set(self.ids).difference(ids):
            raise ValueError(f"{name}_SECTION has no row for node {missing}")
        return [rows[k] for k in order]

    def column(self, name: str) -> list[float]:
        return [row.values(2)[1] for row in self.by_node(name)]
