"""The one place where files are opened and decoded."""

import codecs
import os
import re
import sys
from typing import IO, Any

from ...model.errors import InputError, Message
from ..messages import prefix_errors

FilePath = str | os.PathLike[str]

STANDARD_INPUT = "-"
MAX_BYTES = 128_000_000
MAX_TREE = 32_000_000  # JSON and XML take many times their size in memory
# UTF-32's little-endian mark begins with UTF-16's, so it is tried first.
MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
NOT_TEXT = {
    b"\xd0\xcf\x11\xe0": "an old or password-protected Excel file: save it as xlsx or CSV",
    b"\x1f\x8b": "compressed with gzip: unpack it first",
    b"PK\x03\x04": "a zip archive or a workbook, not text",
    b"%PDF": "a PDF, not text",
}


def read_text(path: FilePath, encoding: str | None = None) -> str:
    """Return the text of a file, with every line ending in a plain newline."""
    with prefix_errors(name_of(path), file=os.fspath(path)):
        return decode(read_bytes(path), encoding, [])


def name_of(path: FilePath) -> str:
    return "standard input" if os.fspath(path) == STANDARD_INPUT else os.fspath(path)


def read_bytes(path: FilePath, most: int | None = None) -> bytes:
    if os.fspath(path) == STANDARD_INPUT:
        if sys.stdin is None:
            raise ValueError("it is closed")
        return read_stream(getattr(sys.stdin, "buffer", sys.stdin), most)
    with open(path, "rb") as file:
        check_length(os.fstat(file.fileno()).st_size, most or MAX_BYTES, "the file")
        return read_stream(file, most)


def read_stream(file: IO[Any], most: int | None = None) -> bytes:
    """Read a stream up to the limit of size, which for a pipe cannot be checked beforehand."""
    data = file.read((most or MAX_BYTES) + 1)
    check_length(len(data), most or MAX_BYTES, "the file")
    return codecs.BOM_UTF8 + data.encode(errors="replace") if isinstance(data, str) else bytes(data)


def check_length(length: int, limit: int, what: str) -> None:
    if length > limit:
        raise ValueError(f"{what} is larger than the limit of {limit // 10**6:,} MB")


def decode(data: bytes, encoding: str | None, notes: list[str]) -> str:
    """Decode text. A byte-order mark overrides `encoding`, since that option serves several files."""
    for start, kind in NOT_TEXT.items():
        if data.startswith(start):
            raise ValueError(f"the file is {kind}")
    marked = next((name for mark, name in MARKS.items() if data.startswith(mark)), None)
    encoding = marked or encoding or _unmarked(data, notes)
    try:
        text = data.decode(encoding)
    except LookupError:
        raise ValueError(f"there is no text encoding {encoding!r}") from None
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        cause = f"line {line} is not {encoding} text: give its encoding, or save as UTF-8"
        raise InputError(Message(cause, row=line)) from None
    text = text.rstrip("\0\x1a")  # These are padding, and the end-of-file mark of DOS.
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(Message(f"the file is not text: line {line} holds a NUL byte", row=line))
    text = text.replace("\ufeff", "").replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return re.sub(r"(?m)^```\w*$", "", text) if "```" in text else text  # Drop a pasted code fence.


def _unmarked(data: bytes, notes: list[str]) -> str:
    head = data[:1000].rstrip(b"\0")
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 8:
        return "utf-16-le" if odd > even else "utf-16-be"
    try:
        data.decode()
    except UnicodeDecodeError:
        text = data.decode(errors="replace")
        if len(text) - len(text.encode("ascii", "ignore")) > 2 * text.count("\ufffd"):
            return "utf-8"  # It is UTF-8 with a stray byte. Another encoding would garble the rest.
        declared = re.match(rb"""\s*<\?xml[^>]{0,80}encoding=["']([\w-]{1,40})""", head)
        if declared and declared[1].lower() != b"utf-8":
            return declared[1].decode()
        notes.append(
            "The file is not UTF-8 and was read as Windows-1252. If names look wrong, give its encoding."
        )
        return "cp1252"
    return "utf-8"
