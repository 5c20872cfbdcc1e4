"""A grid with named columns, which collects errors and remarks by row and column."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from functools import cached_property
from statistics import median_low
from typing import TypeVar

from ...model import check_size
from ...model.errors import InputError, Message
from ..messages import MissingOptionError, WarningText, about, first_of, option_error, row_place, short_list
from ..sources.grid import Grid, Row
from ..values.amounts import SIZES, parse_amount, split_unit
from ..values.cells import Cell, fold, is_missing, quoted, shown, tidy
from ..values.numbers import Numbers, decimal_mark
from ..values.periods import periods_as_text
from .columns import Columns, check_fields
from .filler_rows import LOCATING, NUMERIC, header_with_units, is_filler, is_total
from .headings import Vocabulary, amount_unit, columns_headed, find_header, key

T = TypeVar("T")
MAX_LISTED = 1000  # One message lists at most so many faulty cells.
MAX_REMARKS = 30  # Further kinds of remark are only counted.


def header_score(
    vocabulary: Vocabulary, chosen: Mapping[str, str] | None = None
) -> Callable[[Iterable[Row]], int]:
    return lambda rows: find_header(rows, vocabulary, chosen or {})[0]


class Table:
    """The rows under a header. They are counted from 0 here, and named in messages as an editor shows them.

    Attributes:
        columns: The position of each field. A reader removes those that it does not use.
        by_cells: The fields that were found by their cells, because their headings are not known.
        lenient: The fields in which a cell that cannot be read is ignored with a warning.
        faults: Per row, what cannot be read.
        unlisted: The positions of the columns that the notes call neither used nor ignored.
    """

    def __init__(
        self,
        grid: Grid,
        vocabulary: Vocabulary,
        chosen: Mapping[str, str] | None = None,
        decimal: str | None = None,
        ignored: Iterable[str] = (),
    ) -> None:
        self.grid, self.vocabulary, self.decimal, self.chosen = grid, vocabulary, decimal, chosen or {}
        check_fields(self.chosen, vocabulary)
        self.recognised, position = find_header(
            grid.rows[: 1 if grid.free_keys else None], vocabulary, self.chosen
        )
        self.header = grid.rows[position].cells if grid.rows else []
        self.notes, self.warnings = list(grid.notes), list(grid.warnings)
        original = grid.rows[position + 1 :]
        if with_units := header_with_units(self.header, original):
            self.header = with_units
            self.notes.append(f"The units in {original.pop(0).place} are read as part of the headings.")
        rows = [Row(row.number, list(map(periods_as_text, row.cells))) for row in original]
        self.ignored = {k for heading in ignored for k in columns_headed(self.header, heading)}
        matched = Columns(
            self.header,
            [row for row in rows if row.cells != self.header],
            vocabulary,
            self.chosen if self.recognised or grid.free_keys else {},
            grid.free_keys,
            self.ignored,
        )
        self.columns, self.guessed, self.ambiguous = matched.positions, matched.guessed, matched.ambiguous
        self.misfits = matched.misfits
        self.by_cells: set[str] = set()
        self.lenient = {
            field
            for field in self.guessed & {"hours", "windows"}
            if any(shown(self._cell(row, field)).startswith("[{") for row in original)
        }
        if position:
            self.notes.append(
                f"Skipped above the header: {short_list([row.place for row in grid.rows[:position]])}."
            )
        self.rows = self._entries(rows)
        self.faults: dict[int, list[str]] = {}
        self._remarks: dict[str, dict[Message, None]] = {}
        self._wrong_width: set[int] = set()
        self.unlisted: set[int] = set()

    def check(self) -> None:
        """Check that there are rows, and that each has as many cells as the header."""
        if not self.rows:
            raise ValueError("there are no rows under the header")
        check_size(len(self.rows))
        if self.grid.delimiter is not None:
            self._check_shape(self.grid.delimiter)

    def __contains__(self, field: str) -> bool:
        return field in self.columns

    def __len__(self) -> int:
        return len(self.rows)

    def heading(self, field: str) -> str:
        return shown(self.header[self.columns[field]]) if field in self else ""

    def cells(self, field: str) -> list[Cell]:
        return self.column(self.columns.get(field))

    def column(self, position: int | None) -> list[Cell]:
        return [row.cell(position) for row in self.rows]

    def fields(self, names: str) -> list[str]:
        """List the table's fields that match a pattern, with the numbered ones such as opens2."""
        return sorted(field for field in self.columns if re.fullmatch(rf"(?:{names})\d*", field))

    def infer(self, field: str, position: int) -> None:
        """Read a column as a field that its cells suggest, in place of any that its heading names."""
        named = [other for other, k in self.columns.items() if k == position]
        self.columns = {other: k for other, k in self.columns.items() if k != position} | {field: position}
        self.guessed.add(field)
        self.by_cells.add(field)
        if not named and field not in ("lon", *LOCATING):
            self.lenient.add(field)

    def unused(self) -> list[int]:
        used = {*self.columns.values(), *self.ignored}
        return [k for k, heading in enumerate(self.header) if k not in used and heading != ""]

    def keep(self, headings: Iterable[str]) -> dict[str, list[str]]:
        """Return the text of the columns with these headings. "*" stands for all that are not read."""
        kept: list[int] = []
        for heading in headings:
            unread = sorted({*self.unused(), *self.ignored})
            if (
                not (found := unread if heading == "*" else columns_headed(self.header, heading))
                and heading != "*"
            ):
                known = short_list([shown(cell) for cell in self.header], 20)
                raise option_error(
                    "keep_columns", f"keep_columns: no column is headed {quoted(heading)}, among {known}"
                )
            kept += found
        self.unlisted |= set(kept) - set(self.columns.values())
        return {shown(self.header[k]): list(map(shown, self.column(k))) for k in kept}

    def place(self, k: int, field: str | None = None) -> Message:
        name = tidy(shown(self._cell(self.rows[k], "name"))[:40])
        place = f"{self.rows[k].place} ({name})" if name else self.rows[k].place
        text = f"{place}, {tidy(self.heading(field)[:60])}" if field else place
        return Message(text, row=self.rows[k].number, column=(field and self.heading(field)) or None)

    @contextmanager
    def at(self, k: int, field: str | None = None, *, lenient: bool = False) -> Iterator[list[str]]:
        """Record a ValueError as a fault of a row or cell, and the yielded list as remarks on it."""
        remarks: list[str] = []
        try:
            yield remarks
        except ValueError as error:
            if lenient or field in self.lenient:
                self.remark(k, field, WarningText(f"the cell is ignored: {error}"))
            elif isinstance(error, MissingOptionError):
                fault = self.place(k).saying(str(error), "missing_option")
                raise InputError(Message(fault, **self.place(k, field).where)) from None
            else:
                self.fault(k, field, str(error))
        else:
            for remark in remarks:
                self.remark(k, field, remark)

    def fault(self, k: int, field: str | None, cause: str) -> None:
        if k not in self._wrong_width:  # In a row whose cells have shifted, all of them would be reported.
            code = "invalid_cell" if field else "invalid_row"
            self.faults.setdefault(k, []).append(self.place(k, field).saying(cause, code))

    def warn(self, text: str, code: str, *headings: str, rows: Iterable[int] = ()) -> None:
        """Add a warning about some columns, some rows, or the cells in which they meet."""
        numbers: list[int | None] = [self.rows[k].number for k in rows]
        cells = [
            {"row": row, "column": each or None} for row in numbers or [None] for each in headings or [""]
        ]
        self.warnings.append(Message(text, code, **first_of(cells)))

    def remark(self, k: int, field: str | None, remark: str) -> None:
        place = self.place(k, field if isinstance(remark, WarningText) else None)
        if field and isinstance(remark, WarningText):
            place = Message(f"{place} {quoted(self._cell(self.rows[k], field))}", **place.where)
        self._remarks.setdefault(remark, {})[place] = None

    def read(self, field: str, parse: Callable[[Cell], T], *, needed: bool = False) -> list[T | None]:
        """Parse a column. An empty or faulty cell gives None."""
        return self.read_with_remarks(field, lambda cell, _: parse(cell), needed=needed)

    def read_with_remarks(
        self, field: str, parse: Callable[[Cell, list[str]], T], *, needed: bool = False
    ) -> list[T | None]:
        values: list[T | None] = [None] * len(self)
        known: dict[Cell, T] = {}  # Most columns repeat a few values.
        for k, cell in enumerate(self.cells(field) if field in self else ()):
            if cell in known:
                values[k] = known[cell]
            elif not is_missing(cell):
                with self.at(k, field) as remarks:
                    values[k] = value = parse(cell, remarks)
                    if not remarks:
                        known[cell] = value
            elif needed:
                self.fault(k, field, "the cell has no value")
        return values

    def numbers(self, field: str) -> Numbers:
        """Take the decimal mark from the option, or else from the column, or else from the table."""
        if not any("." in text or "," in text for text in map(shown, set(self.cells(field)))):
            return Numbers()
        cells = self._bare_numbers(field)
        has_commas = any("," in shown(cell) for cell in cells)  # 1,234 is ambiguous in any file.
        usual = None if has_commas else self.grid.usual_mark
        return Numbers(self.decimal or decimal_mark(cells) or self._mark or usual)

    def amounts(self, field: str, unit: str = "") -> tuple[list[float | None], str]:
        """Return a column's values and their unit: the given one, the heading's or the commonest."""
        numbers = self.numbers(field)
        amounts = self.read(field, lambda cell: parse_amount(cell, numbers))
        units = Counter(amount.unit for amount in amounts if amount and amount.unit)
        usual = next((name for name, _ in units.most_common(1)), "")
        own = amount_unit(self.heading(field)) or (
            SIZES[usual][0] if len(units) > 1 and usual in SIZES else usual
        )
        unit, values = unit or own, [None if amount is None else amount.value for amount in amounts]
        for k, amount in enumerate(amounts):
            if amount and (amount.unit or own) != unit:
                with self.at(k, field) as remarks:
                    values[k] = amount._replace(unit=amount.unit or own).converted(unit)
                    remarks.append(f"{self.heading(field)} is converted to {unit}")
            elif amount and amount.value and not amount.unit and len(units) > 1:
                self.remark(k, field, WarningText(f"the number has no unit, and is read as {unit}"))
        return values, unit

    @cached_property
    def rows_by_label(self) -> dict[str, int]:
        """Map each name and id to its row. Without an id, a first column of distinct labels serves as one."""
        first = self.column(0)
        ids = self.cells("id") if "id" in self or len(set(first)) < len(first) else first
        return {
            fold(label): k
            for column in (ids, self.cells("name"))
            for k, label in enumerate(column)
            if label != ""
        }

    def faults_listed(self) -> list[str]:
        faults = [fault for k in sorted(self.faults) for fault in self.faults[k]]
        if len(faults) > MAX_LISTED:
            faults[MAX_LISTED:] = [f"and {len(faults) - MAX_LISTED:,} more faults"]
        return faults

    def refuse_faults(self, remedy: str = "") -> None:
        """Raise one error with a line per fault."""
        if faults := self.faults_listed():
            count = f"\n{len(self.faults):,} of {len(self):,} rows cannot be read" * (len(faults) > 1)
            raise InputError("\n".join(faults) + count + f". {remedy}" * bool(remedy), faults)

    def skipped_faults(self) -> list[Message]:
        """Return the faults as the warnings of rows that are left out."""
        faults = map(Message, self.faults_listed())
        return [Message(f"Skipped {fault}", "skipped_row", **fault.where) for fault in faults]

    def messages(self) -> tuple[list[str], list[str]]:
        """Return the notes and the warnings."""
        notes, warnings = [*self._column_notes(), *self.notes], list(self.warnings)
        for is_warning, messages in ((False, notes), (True, warnings)):
            own = [item for item in self._remarks.items() if isinstance(item[0], WarningText) == is_warning]
            messages += [
                about(places, f"In {short_list([*places], 3)}, {remark}.", "doubtful_cell")
                for remark, places in own[:MAX_REMARKS]
            ]
            if rest := list(dict.fromkeys(place for _, places in own[MAX_REMARKS:] for place in places)):
                text = f"There are more such remarks, on {short_list(rest)}."
                messages.append(about(rest, text, "doubtful_cell"))
        return notes, warnings

    def _column_notes(self) -> list[str]:
        order = {field.name: k for k, field in reversed(list(enumerate(self.vocabulary)))}
        listed = (field for field, k in self.columns.items() if k not in self.unlisted)
        fields = sorted(listed, key=lambda field: order.get(re.split(r"[\d:]", field)[0], len(order)))
        notes = [f"Columns used: {', '.join(map(self._use, fields))}."]
        if ignored := [
            shown(self.header[k]) for k in sorted({*self.unused(), *self.ignored} - self.unlisted)
        ]:
            notes.append(f"Columns ignored: {short_list(ignored, 30)}.")
        return notes

    def _use(self, field: str) -> str:
        heading = self.heading(field)
        if key(heading) == field:
            return field
        is_own = key(field) in (key(heading), key(heading) + "s")
        return heading if is_own else f"{heading} as {field.partition(':')[0]}"

    @cached_property
    def _mark(self) -> str | None:
        return decimal_mark(cell for field in NUMERIC for cell in self._bare_numbers(field))

    def _bare_numbers(self, field: str) -> list[Cell]:
        """Strip a column's units. A time such as 9.30 says nothing about the decimal mark."""
        cells = [cell if field in ("lat", "lon") else split_unit(cell)[0] for cell in set(self.cells(field))]
        return [
            c for c in cells if field not in ("opens", "closes") or not re.fullmatch(r"\d\d?\.\d\d", shown(c))
        ]

    def _cell(self, row: Row, field: str) -> Cell:
        return row.cell(self.columns.get(field))

    def _entries(self, rows: list[Row]) -> list[Row]:
        skipped = {
            row.number: row.place for row in rows if row.cells == self.header or is_filler(row, self.columns)
        }
        entries = [row for row in rows if row.number not in skipped]
        if entries and is_total(entries[-1], entries[:-1], self.columns):
            total = entries.pop()
            skipped[total.number] = total.place
        if skipped:
            self.notes.append(
                f"Skipped as a comment, total, rule or second header: {short_list([*skipped.values()])}."
            )
        return entries

    def _check_shape(self, delimiter: str) -> None:
        width = max(k for k, cell in enumerate(self.header, start=1) if cell != "")
        # An unquoted delimiter shifts a row even if all that it pushes out is empty.
        usual = max(len(self.header), median_low(len(row.cells) for row in self.rows))
        for k, row in enumerate(self.rows):
            if len(row.cells) > usual or any(row.cells[len(self.header) :]):
                text = f"{row.place} has more cells than the header: quote a cell that holds {delimiter!r}"
                self.faults[k] = [Message(text, "invalid_row", row=row.number)]
            name = shown(self._cell(row, "name"))
            if "\n" in name and name.count(delimiter) >= width - 1 > 0:
                cause = "a stray quote joins several rows into one name"
                raise InputError(row_place(row.number).saying(cause, "invalid_row"))
        *above, last = (len(row.cells) for row in self.rows)
        if last < width <= min(above, default=width) and self.grid.ends_midline:
            text = f"{self.rows[-1].place} has {last} of {width} cells. Is the file cut off?"
            self.faults[len(above)] = [Message(text, "invalid_row", row=self.rows[-1].number)]
        self._wrong_width = set(self.faults)
