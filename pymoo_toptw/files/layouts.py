"""Tell a file's layout from its content, and hand it to that layout's reader."""

from itertools import islice

from . import benchmarks, vrplib
from .columns import find_header
from .draft import Draft
from .grid import HEAD
from .lines import split_lines
from .options import Options
from .stops import read_stops
from .table import delimited
from .text import FilePath, decode, naming, read_bytes
from .workbook import is_workbook, read_sheets

READERS = (
    (benchmarks.is_chao, benchmarks.read_chao),
    (benchmarks.is_cordeau, benchmarks.read_cordeau),
    (vrplib.is_vrplib, vrplib.read_vrplib),
    (benchmarks.is_solomon, benchmarks.read_solomon),
)


def read_file(path: FilePath, options: Options) -> Draft:
    data = read_bytes(path)
    if is_workbook(data):
        return _read_workbook(data, options)
    notes: list[str] = []
    draft = _read_text(decode(data, options.encoding, notes), options)
    draft.notes += notes
    return draft


def _read_text(text: str, options: Options) -> Draft:
    if not text.strip():
        raise ValueError("the file is empty")
    head = list(islice(split_lines(text[:200_000]), HEAD))
    for recognises, read in READERS:
        if head and recognises(head):
            return read(split_lines(text))
    return read_stops(delimited(text, options), options)


def _read_workbook(data: bytes, options: Options) -> Draft:
    """Of several sheets, the first with the best header."""
    sheets = read_sheets(data, options.sheet)
    if not sheets:
        raise ValueError("the workbook is empty")
    name = max(sheets, key=lambda name: find_header(sheets[name].rows, options.columns or {})[0])
    with naming(f"sheet {name!r}"):
        draft = read_stops(sheets[name], options)
    if len(sheets) > 1:
        draft.notes.append(f"Of {len(sheets)} sheets, {name!r} was read.")
    return draft
