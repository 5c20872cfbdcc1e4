"""Find a matrix and its labels among the titles, totals and remarks of a sheet."""

from collections.abc import Iterable, Sequence
from itertools import takewhile
from typing import NamedTuple

from ...model.errors import Message
from ..sources.grid import HEAD
from ..values.cells import Cell
from .bulk import Line, LongRow, unparsed_cells
from .cells import is_text, is_units_row
from .labels import StopLabels, loose_key

EDGE_COLUMNS = 3  # The names of the rows are sought in this many columns on the left and on the right.


class Layout(NamedTuple):
    """A square matrix as a file has it. `captions` are the cells around it that may state its unit."""

    rows: list[Line]
    row_labels: Sequence[Cell] | None
    column_labels: Sequence[Cell] | None
    captions: list[Cell]


def find_layout(lines: list[Line], stops: StopLabels) -> Layout:
    """Set aside all that is not the matrix or one of its labels, and check that the rest is square."""
    top = _first_row(lines, stops)
    captions, rows = [cell for line in lines[:top] for cell in line.cells], lines[top:]
    if not rows:
        raise ValueError("it has no numbers")
    if stops.are_named_by(unparsed_cells(rows[-1].cells)) and not any(map(is_text, rows[0].cells[1:])):
        rows.insert(0, rows.pop())  # The labels of the columns stand below the matrix.
    header = {loose_key(cell) for cell in rows[0].cells if is_text(cell)}
    while len(rows) > 1 and _is_comment(rows[-1], header, stops):
        rows.pop()
    rows[1:] = [
        row for row in rows[1:] if not (_is_comment(row, header, stops) and str(row.cells[0])[:1] == "#")
    ]
    if len(rows) > stops.count + 1 and is_units_row(rows[1].cells) and rows[1].cells[0] not in stops:
        captions += rows.pop(1).cells
    rows = _with_corner(_without_margins(rows, stops.count))
    rows = _with_labels_first(_without_totals(rows, stops), stops)
    layout = _split_labels(_without_extra_columns(rows, stops), stops)
    return layout._replace(captions=captions + layout.captions)


def _first_row(lines: list[Line], stops: StopLabels) -> int:
    """Return the index of the row that names the stops, or else of the first row that is not a title."""
    if stops.count == 1:
        return 0
    for k, line in enumerate(lines[:HEAD]):
        if stops.are_named_by(unparsed_cells(line.cells)):
            # Rows of numbers above the names are the matrix itself, with its labels below it.
            if k < max(len(lines) - 1, 1):
                return k
            break
    return len(list(takewhile(lambda line: _is_title(line, stops), lines)))


def _is_title(line: Line, stops: StopLabels) -> bool:
    """Whether a row has one cell of text, or several that are too few for a header and name no stop."""
    filled = [cell for cell in line.cells if cell != ""]
    if not (filled and all(map(is_text, filled))):
        return False
    return len(filled) == 1 or (len(filled) < stops.count and not any(cell in stops for cell in filled))


def _is_comment(row: Line, header: set[str], stops: StopLabels) -> bool:
    """Whether a row has one cell of text that is not the label of a place."""
    if isinstance(row.cells, LongRow):
        return False
    filled = [cell for cell in row.cells if cell != ""]
    return (
        len(filled) == 1
        and is_text(filled[0])
        and filled[0] not in stops
        and loose_key(filled[0]) not in header
    )


def _without_totals(rows: list[Line], stops: StopLabels) -> list[Line]:
    """Drop a last row and a last column of totals. "Total" is a place if the square needs it."""
    header, width = rows[0].cells, max(len(row.cells) for row in rows)
    texts = [cell for cell in unparsed_cells(rows[-1].cells) if is_text(cell)]
    in_row = (
        len(rows) > stops.count and any(map(stops.is_total, texts)) and not any(t in stops for t in texts)
    )
    in_column = width > stops.count and len(header) == width and stops.is_total(header[-1])
    if in_row and not in_column:
        in_row = len(rows) >= width and not any(map(stops.is_total, header[1:]))
    elif in_column and not in_row:
        sides = _column(rows[1:], 0)
        in_column = len(rows) - (not any(map(is_text, sides))) < width and not any(map(stops.is_total, sides))
    return [Line(row.place, row.cells[: width - in_column]) for row in rows[: len(rows) - in_row]]


def _without_margins(rows: list[Line], n: int) -> list[Line]:
    """Drop the empty columns on both sides, unless the matrix needs them: they may be unusable arcs."""
    left = min(_leading_blanks(row.cells) for row in rows)
    right = max(len(row.cells) - _leading_blanks(reversed(row.cells)) for row in rows)
    if right - left < n:
        left, right = 0, max(right, n)
    return [Line(row.place, row.cells[left:right]) for row in rows]


def _with_corner(rows: list[Line]) -> list[Line]:
    """Put an empty corner before a header that has none, as R writes it."""
    header, body = rows[0], rows[1:]
    shorter = body and all(len(row.cells) == len(header.cells) + 1 for row in body)
    if shorter and header.cells and header.cells[0] != "" and header.cells[0] in _column(body, 0):
        return [_joined("", header, 0, None), *body]
    return rows


def _leading_blanks(cells: Iterable[Cell]) -> int:
    return len(list(takewhile(lambda cell: cell == "", cells)))


def _column(rows: list[Line], k: int) -> list[Cell]:
    return [row.cells[k] if k < len(row.cells) else "" for row in rows]


def _with_labels_first(rows: list[Line], stops: StopLabels) -> list[Line]:
    """Move the labels of the rows into the first column, and drop the columns that stand outside them."""
    width = max(len(row.cells) for row in rows)
    k = _label_column(rows, width, stops)
    if k is None or k == 0:
        return rows
    if k < width - stops.count:
        return [Line(row.place, row.cells[k:]) for row in rows]
    return [_joined(label, row, 0, k) for label, row in zip(_column(rows, k), rows, strict=True)]


def _label_column(rows: list[Line], width: int, stops: StopLabels) -> int | None:
    spare = min(EDGE_COLUMNS, width - stops.count) if stops.count > 1 else 0
    for k in [*range(spare), *range(width - 1, width - 1 - spare, -1)]:
        if stops.are_named_by(_column(rows, k)):
            return k
    # Numbers are taken for labels on the right only if the first column cannot be the labels.
    if spare != 1 or len(rows) - stops.count not in (0, 1):
        return None
    first, last = (stops.are_numbered_by(_column(rows[-stops.count :], k)) for k in (0, width - 1))
    text_in_last_corner = is_text(_column(rows, width - 1)[0]) and not is_text(rows[0].cells[0])
    return width - 1 if last and (text_in_last_corner or not first) else None


def _joined(label: Cell, row: Line, start: int, stop: int | None) -> Line:
    """Return `label` followed by a slice of the row's cells."""
    cells = row.cells[start:stop]
    return Line(row.place, cells.with_first(label) if isinstance(cells, LongRow) else [label, *cells])


def _without_extra_columns(rows: list[Line], stops: StopLabels) -> list[Line]:
    """Drop remarks and other data at the end of the rows, or between the labels and the matrix."""
    first = _column(rows, 0)
    named = {loose_key(cell) for cell in first} if stops.are_named_by(first) else set()
    width = max(len(row.cells) for row in rows)

    def is_extra(k: int) -> bool:
        heading, *cells = _column(rows, k)
        filled = [cell for cell in cells if cell != ""]
        if filled and all(map(is_text, filled)):
            return heading not in stops or not is_text(heading)
        # A column that is partly filled with numbers is kept, since a stray delimiter may have shifted them.
        foreign = is_text(heading) and heading not in stops and loose_key(heading) not in named
        return foreign and bool(named) and len(filled) in (0, len(cells)) and width > len(rows)

    while width > stops.count + bool(named):
        if is_extra(width - 1):
            rows = [Line(row.place, row.cells[: width - 1]) for row in rows]
        elif named and is_extra(1):
            rows = [_joined(row.cells[0], row, 2, None) for row in rows]
        else:
            break
        width -= 1
    return rows


def _has_header(rows: list[Line], stops: StopLabels) -> bool:
    """Whether the first row holds labels. Labels that are numbers show in the matrix's size or its corner."""
    first, side = rows[0].cells, _column(rows, 0)
    if len(rows) == stops.count + 1:
        return True
    if len(rows) == stops.count and first[0] in stops and stops.are_named_by(side) and len(first) > len(rows):
        return False
    if any(map(is_text, first[1:])):
        return True
    if len(first) != len(rows) or len(rows) < 2 or len(rows[1].cells) < 2:
        return False
    has_corner = is_text(first[0]) or first[0] == "" != rows[1].cells[1]
    # A matrix of the right size has no room for a header, unless it is a labelled one that lacks a stop.
    return has_corner and (len(rows) != stops.count or set(first[1:]) == set(side[1:]))


def _split_labels(rows: list[Line], stops: StopLabels) -> Layout:
    """Split off the labels, and check that the rest is square."""
    first, n, has_header = rows[0].cells, stops.count, _has_header(rows, stops)
    body = rows[has_header:]
    if not body or not all(row.cells for row in body):
        raise ValueError("it has a row without numbers")
    size = len(body)
    has_side = all(is_text(row.cells[0]) for row in body) or len(body[0].cells) == size + 1
    hint = ". A list of legs needs columns headed from and to" * (
        size > len(first) and not stops.are_named_by(first)
    )
    if has_header and len(first) - size not in (0, 1):
        raise ValueError(f"it is not square: it has {size} rows, and {len(first)} cells above them{hint}")
    values = [Line(row.place, row.cells[has_side:]) for row in body]
    for row in values:
        if len(row.cells) != size:
            text = f"it is not square: it has {size} rows, and {row.place} has {len(row.cells)} entries{hint}"
            raise ValueError(Message(text, "invalid_row", **Message(row.place).where))
    side = _column(body, 0) if has_side else []
    row_labels = side if any(cell != "" for cell in side) else None
    if not has_header:
        if row_labels is None and size != n:
            raise ValueError(f"it is {size} by {size}, but there are {n} stops, the depot included")
        return Layout(values, row_labels, None, [])
    return Layout(values, row_labels, first[-size:], list(first[:-size]))
