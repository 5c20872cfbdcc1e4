"""The benchmark cases, and the referee that judges plans on them.

The folder holds toptw/, top/, large/, panel.csv, reference.csv, reference-top.csv and acs-2009.csv,
and referee.py lies beside it. docs/benchmarks.md says where they come from.
"""

import csv
import runpy
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from pymoo_toptw import TOPTWProblem, read_instance


class Case(NamedTuple):
    instance: str
    customers: int | None  # keep only the first so many
    m: int
    reference: float
    published: float | None

    def path(self, folder: Path) -> Path:
        paths = (folder / part / f"{self.instance}.txt" for part in ("toptw", "top", "large"))
        return next(path for path in paths if path.exists())

    def problem(self, folder: Path) -> TOPTWProblem:
        return TOPTWProblem(read_instance(self.path(folder), customers=self.customers), m=self.m)

    def refereed(self, folder: Path, routes: list[list[int]]) -> int:
        """The prize of some routes by the referee, who raises a ValueError if they break a rule."""
        referee = runpy.run_path(str(folder.parent / "referee.py"))
        return referee["score"](referee["read"](self.path(folder), self.customers), self.m, routes)


def rows(path: Path) -> list[dict[str, str]]:
    with path.open(newline="") as file:
        return list(csv.DictReader(file))


def referenced(folder: Path) -> list[Case]:
    return [
        Case(row["instance"], None, int(row["m"]), int(row["reference"]), int(row["published"] or 0) or None)
        for row in rows(folder / "reference.csv")
    ]


def panel(folder: Path) -> list[Case]:
    chosen = {(row["instance"], int(row["m"])) for row in rows(folder / "panel.csv")}
    return [case for case in referenced(folder) if (case.instance, case.m) in chosen]


def chao(folder: Path) -> list[Case]:
    """Sets 4 to 7. A name such as p4.3.h holds the set and m."""
    return [
        Case(row["instance"], None, int(row["instance"][3]), int(row["reference"]), int(row["reference"]))
        for row in rows(folder / "reference-top.csv")
        if row["instance"][:2] in ("p4", "p5", "p6", "p7") and int(row["reference"])
    ]


def optima(folder: Path) -> list[Case]:
    """The paper's Solomon rows with a proven optimum."""
    return [
        Case(
            row["instance"], int(row["customers"]), 1, int(row["proven_optimum"]), int(row["proven_optimum"])
        )
        for row in rows(folder / "acs-2009.csv")
        if row["proven_optimum"] and not row["instance"].startswith("pr")
    ]


SUITES: dict[str, Callable[[Path], list[Case]]] = {
    "panel": panel,
    "all": lambda folder: [case for case in referenced(folder) if case.m <= 4],
    "large": lambda folder: [case for case in referenced(folder) if case.m > 4],
    "chao": chao,
    "optima": optima,
}
