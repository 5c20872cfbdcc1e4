"""The shipped tables of published values, by fingerprint and m. tables/README.md gives their credit."""

import csv
from dataclasses import dataclass
from functools import cache
from importlib.resources import files

Key = tuple[str, int]


@dataclass(frozen=True)
class Reference:
    """The best prize known for a case. `source` is that of `published`, which may be lower."""

    instance: str
    family: str
    source: str
    prize: float | None
    published: float | None


@dataclass(frozen=True)
class PaperRow:
    """A row of the paper's Tables 1 to 4. None stands for a misprint, or for no GVNS run."""

    instance: str
    customers: int
    min: float | None
    mean: float | None
    max: float | None
    visits: float | None
    seconds: float | None
    gvns: float | None
    gvns_seconds: float | None


@cache
def references() -> dict[Key, Reference]:
    return {
        key: Reference(row["instance"], row["class"], row["source"], *_numbers(row, "reference", "published"))
        for key, row in _table("reference.csv").items()
    }


@cache
def paper_rows() -> dict[Key, PaperRow]:
    columns = ("acs_min", "acs_mean", "acs_max", "acs_visits", "acs_seconds", "gvns", "gvns_seconds")
    return {
        key: PaperRow(row["instance"], int(row["customers"]), *_numbers(row, *columns))
        for key, row in _table("acs-2009.csv").items()
    }


def _table(name: str) -> dict[Key, dict[str, str]]:
    lines = (files(__package__) / "tables" / name).read_text("utf-8").splitlines()
    return {(row["fingerprint"], int(row["m"])): row for row in csv.DictReader(lines)}


def _numbers(row: dict[str, str], *columns: str) -> list[float | None]:
    return [float(row[column]) if row[column] else None for column in columns]
