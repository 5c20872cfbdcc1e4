"""Named lists of the literature's cases, and the search for their files."""

import math
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import partial
from pathlib import Path

from ..files import read_instance
from ..model import Fleet, Instance
from .cases import Case, Location, Make, instance_files, loader
from .fingerprint import fingerprint
from .literature import Key, Reference, paper_rows, references

PAPER = "paper"
VARIANTS = ("pcvrptw", "sop", "lilim", "mtrpp")
SETS = ("toptw", "toptw-50", "large", "chao", "oplib", "dang", "mctopmtw", *VARIANTS)
PANELS = {f"{name}-panel": name for name in ("toptw", "oplib", "dang", "mctopmtw", *VARIANTS)}
SUITES = (PAPER, *SETS, *PANELS)
# The options with which a set's public files are read. Those of "large" have a capacity, which it ignores.
READ_OPTIONS: dict[str, tuple[tuple[str, object], ...]] = {
    "toptw-50": (("customers", 50),),
    "large": (("capacity", math.inf),),
    "pcvrptw": (("objective", "literature"),),
}


def suite_rows(suite: str, ms: Sequence[int] | None = None) -> dict[Key, Reference]:
    """A suite's rows of the table of references, or those with one of the given numbers of routes."""
    if suite not in SUITES:
        raise ValueError(f"there is no suite {suite!r}: choose one of {', '.join(SUITES)}")
    if suite == PAPER:
        rows = {key: references()[key] for key in paper_rows()}
    else:
        rows = {
            key: row
            for key, row in references().items()
            if row.set == suite or (row.panel and row.set == PANELS.get(suite))
        }
    sizes = sorted({m for _, m in rows})
    if absent := set(ms or ()).difference(sizes):
        known = f"from {sizes[0]} to {sizes[-1]}" if sizes[1:] else f"= {sizes[0]}"
        raise ValueError(f"{_title(suite)} has m {known}, not {min(absent)}")
    return {key: row for key, row in rows.items() if ms is None or key[1] in ms}


def find_cases(
    rows: Mapping[Key, Reference], folder: Location | Iterable[Location], suite: str
) -> list[Case]:
    """The cases of some rows, in their order. Their instances are found by content, at any depth."""
    missing = {digest: row for (digest, _), row in rows.items()}
    names = {row.instance.casefold() for row in rows.values()}
    found: dict[str, Make] = {}
    # Files with an expected name are tried first, so that the files of other sets are seldom read.
    for path in sorted(
        instance_files(folder, nested=True), key=lambda path: path.stem.casefold() not in names
    ):
        for instance, reload in _read_as_sets(path, list(missing.values())):
            if missing.pop(digest := fingerprint(instance), None):
                found[digest] = loader(instance, digest, reload)
    if lacking := [row.instance for (digest, _), row in rows.items() if digest in missing]:
        listed = list(dict.fromkeys(lacking))
        raise ValueError(
            f"{len(lacking)} of {_title(suite)}'s {len(rows)} rows have no instance with their content: "
            + ", ".join(listed[:5])
            + (", ..." if listed[5:] else "")
        )
    return [Case(row.instance, digest, row.customers, m, found[digest]) for (digest, m), row in rows.items()]


def _read_as_sets(path: Path, wanted: list[Reference]) -> Iterator[tuple[Instance, Make]]:
    """Read a file with the options of each wanted set, and yield the instances that have a wanted size."""
    sizes = {row.customers for row in wanted}
    for options in dict.fromkeys(READ_OPTIONS.get(row.set, ()) for row in wanted):
        reload = partial(read_instance, path.absolute(), **dict(options))
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # The file may belong to no suite at all.
                instance = reload()
            size = len(Fleet(instance).customers)
        except (ValueError, OSError):
            continue
        if size in sizes:
            yield instance, reload


def _title(suite: str) -> str:
    return "the paper" if suite == PAPER else f"the suite {suite}"
