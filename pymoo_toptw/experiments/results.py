"""The results file: a CSV with one line per finished run, to which runs are only ever added."""

import csv
import io
import json
import math
import os
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import astuple, fields
from pathlib import Path
from typing import Any, BinaryIO

from ..export.atomic import write_atomically
from ..export.labels import spreadsheet_text
from ..model import checks
from ..problem.tracing import TracePoint
from .runs import Result, Run

FORMAT = 3
BYTE_ORDER_MARK = b"\xef\xbb\xbf"


def _text(cell: str) -> str:
    """Undo `spreadsheet_text`."""
    return cell[1:] if spreadsheet_text(cell[1:]) == cell else cell


def _count(cell: str) -> int:
    return checks.whole("it", int(cell), most=sys.maxsize)


def _amount(cell: str) -> float:
    return checks.number("it", float(cell), most=checks.LARGEST**2)


def _finite(cell: str | float) -> float:
    if not math.isfinite(number := float(cell)):
        raise ValueError(f"it must be a finite number, not {cell}")
    return number


def _optional(read: Callable[[str], Any], empty: Any = None) -> Callable[[str], Any]:
    return lambda cell: read(cell) if cell else empty


def _lists(cell: str) -> list[list[Any]]:
    lists = json.loads(cell)
    if not isinstance(lists, list) or not all(isinstance(each, list) for each in lists):
        raise ValueError("it must be a list of lists")
    return lists


def _routes(cell: str) -> list[list[int]]:
    return [[checks.whole("a stop", node) for node in route] for route in _lists(cell)]


def _trace(cell: str) -> list[TracePoint]:
    points, width = _lists(cell), len(fields(TracePoint))
    for point in points:
        if len(point) != width:
            raise ValueError(f"each entry must have {width} numbers, not {len(point)}")
        for number in point[:-1] if point[-1] is None else point:
            _finite(checks.number("a value", number, least=-math.inf))
    return [TracePoint(*point) for point in points]


# In each format the last column is a JSON list, so a line that was cut short never parses.
FORMAT_1_COLUMNS: dict[str, Callable[[str], Any]] = {
    "format": _count,
    "instance": _text,
    "fingerprint": _text,
    "customers": _count,
    "m": _count,
    "algorithm": _text,
    "time_limit": _optional(_amount, math.inf),
    "seed": _count,
    "version": _text,
    "prize": _amount,
    "visits": _count,
    "missed_required": _count,
    "seconds_to_best": _amount,
    "seconds": _amount,
    "generations": _count,
    "routes": _routes,
}
RUN_DETAILS: dict[str, Callable[[str], Any]] = {
    "problem": _text,
    "cpu_limit": _optional(_amount),
    "evaluation_limit": _optional(_count),
    "generation_limit": _optional(_count),
    "objective": _optional(_finite),
    "violation": _optional(_finite),
    "evaluations": _optional(_count),
    "cpu_seconds": _optional(_amount),
    "description": _text,
}
PLAN_DETAILS: dict[str, Callable[[str], Any]] = {
    "cost": _optional(_amount, 0.0),
    "profit": _optional(_finite),
    "distance": _optional(_amount),
    "reloads": _optional(_count, 0),
}
COLUMNS = FORMAT_1_COLUMNS | RUN_DETAILS | PLAN_DETAILS | {"trace": _trace}
COLUMNS_BY_FORMAT = {
    "1": FORMAT_1_COLUMNS,
    "2": FORMAT_1_COLUMNS | RUN_DETAILS | {"trace": _trace},
    "3": COLUMNS,
}
HEADERS = [",".join(columns).encode() for columns in COLUMNS_BY_FORMAT.values()]
# The header of format 1. A results file of any format starts with these bytes.
HEADER = HEADERS[0]
FULL_HEADER = HEADERS[-1]


def read_results(path: str | os.PathLike[str]) -> list[Result]:
    """Read the runs in a results file of any release. A half-written last line is left out."""
    return _parse(path, _regular(path).read_bytes())[0]


def write_results(path: Path, results: Sequence[Result]) -> None:
    """Replace a file by one with just these runs."""
    write_atomically(path, b"".join([FULL_HEADER, b"\n", *map(_line, results)]))


@contextmanager
def appending(path: str | os.PathLike[str]) -> Iterator[tuple[list[Result], Callable[[Result], None]]]:
    """Open and lock a results file, new or old. Yields its runs, and a function that adds one.

    A file of an earlier format is first upgraded, so that it stays one table that any CSV reader can open.
    """
    with ExitStack() as files:
        file = files.enter_context(_locked(_regular(path)))
        with _naming(path):
            file.seek(0)
            content = file.read()
            results, valid = _parse(path, content)
            if valid < len(content):
                file.truncate(valid)
        content = content[:valid]
        if not content.endswith(b"\n"):
            _write(file, path, b"\n" if content else FULL_HEADER + b"\n")
        if any(line.strip() in HEADERS[:-1] for line in _lines(content)):
            if sys.platform == "win32":  # Windows cannot replace a file that is open.
                file.close()
            write_atomically(Path(path), _upgraded(content))
            file = files.enter_context(_locked(Path(path)))
        yield results, lambda result: _write(file, path, _line(result))


def _regular(path: str | os.PathLike[str]) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise ValueError(f"the results file must be a path, not {type(path).__name__}")
    if Path(path).exists() and not Path(path).is_file():
        raise ValueError(f"{path} cannot be a results file: it is not a regular file")
    return Path(path)


@contextmanager
def _locked(path: Path) -> Iterator[BinaryIO]:
    """Open a file for appending, and keep other campaigns out until it is closed or this process ends."""
    # Without a buffer, a write that has failed is not tried again when the file is closed.
    with path.open("a+b", buffering=0) as file:
        # Another campaign may have upgraded, and so replaced, the file between the opening and the locking.
        if not _lock(file) or not os.path.samestat(os.fstat(file.fileno()), path.stat()):
            raise ValueError(f"another campaign is writing to {path}")
        yield file


def _lock(file: BinaryIO) -> bool:
    """Return False if another process holds the lock."""
    if sys.platform == "win32":
        return True
    import fcntl

    try:
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    except OSError:
        pass  # Some file systems of clusters have no locks.
    return True


@contextmanager
def _naming(path: str | os.PathLike[str]) -> Iterator[None]:
    """Add the file's name to an error such as a full disk, which the system reports without it."""
    try:
        yield
    except OSError as error:
        raise OSError(error.errno, error.strerror or str(error), str(path)) from None


def _write(file: BinaryIO, path: str | os.PathLike[str], content: bytes) -> None:
    with _naming(path):
        while content:
            content = content[file.write(content) :]
        os.fsync(file.fileno())


def _line(result: Result) -> bytes:
    values: dict[str, Any] = {"format": FORMAT, "visits": result.visits, "profit": result.profit}
    values |= vars(result.run) | vars(result)
    values["time_limit"] = result.run.budget.seconds
    values["routes"] = json.dumps(result.routes, separators=(",", ":"))
    values["trace"] = json.dumps([astuple(point) for point in result.trace], separators=(",", ":"))
    cells = [values[column] for column in COLUMNS]
    return _joined([spreadsheet_text(cell) if isinstance(cell, str) else cell for cell in cells])


def _joined(cells: Sequence[Any]) -> bytes:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerow(cells)
    return text.getvalue().encode()


def _cells(line: bytes) -> list[str]:
    return next(csv.reader([line.decode()], strict=True))


def _upgraded(content: bytes) -> bytes:
    """Rewrite a valid file in the current format. Its lines keep their cells and gain empty ones."""
    upgraded = [FULL_HEADER + b"\n"]
    for line in map(bytes.strip, _lines(content)):
        if line and line not in HEADERS:
            cells = _cells(line)
            stated = dict(zip(COLUMNS_BY_FORMAT[cells[0]], cells, strict=True))
            # The earlier formats knew no costs, so their profit is their prize.
            row = {"profit": stated["prize"], "trace": "[]"} | stated | {"format": str(FORMAT)}
            upgraded.append(_joined([row.get(column, "") for column in COLUMNS]))
    return b"".join(upgraded)


def _lines(content: bytes) -> list[bytes]:
    return content.removeprefix(BYTE_ORDER_MARK).split(b"\n")


def _parse(path: object, content: bytes) -> tuple[list[Result], int]:
    """Return the results, and the length in bytes of the file without a half-written last line."""
    if any(header.startswith(content) for header in HEADERS):
        return [], 0
    lines = _lines(content)
    if lines[0].strip() not in HEADERS:
        raise ValueError(f"{path} is no results file of format 1, 2 or 3: its first line is not their header")
    # The trace of a long run can exceed the csv module's default limit on the length of a cell.
    csv.field_size_limit(max(csv.field_size_limit(), *map(len, lines)))
    results = []
    for number, line in enumerate(lines, start=1):
        if line.strip() in (*HEADERS, b""):  # Files may have been joined end to end.
            continue
        try:
            results.append(_result(_cells(line)))
        except (ValueError, csv.Error) as error:
            if number == len(lines):
                return results, len(content) - len(line)
            raise ValueError(f"{path}, line {number}: {error}") from None
    return results, len(content)


def _result(cells: Sequence[str]) -> Result:
    if (columns := COLUMNS_BY_FORMAT.get(cells[0])) is None:
        raise ValueError(f"its format is {cells[0]!r}, and this release reads formats 1 to {FORMAT}")
    if len(cells) != len(columns):
        raise ValueError(f"it has {len(cells)} cells, not {len(columns)}")
    values: dict[str, Any] = {}
    for (column, read), cell in zip(columns.items(), cells, strict=True):
        try:
            values[column] = read(cell)
        except (ValueError, OverflowError, RecursionError) as error:
            raise ValueError(f"cannot read {column}: {error}") from None
    values["run"] = Run(**{field.name: values[field.name] for field in fields(Run) if field.name in values})
    if not values["run"].budget.limits:
        raise ValueError("it has no time_limit, and no other limit")
    return Result(**{field.name: values[field.name] for field in fields(Result) if field.name in values})
