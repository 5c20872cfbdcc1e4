"""The one place where files are opened and decoded."""

from os import PathLike
from pathlib import Path


def read_text(path: str | PathLike[str], encoding: str | None = None) -> str:
    return Path(path).read_text(encoding or "utf-8-sig")
