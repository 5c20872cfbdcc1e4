"""The shipped tables of published values, by fingerprint and m. tables/README.md gives their credit."""

import csv
import math
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from typing import NamedTuple

Key = tuple[str, int]  # A case is identified by its instance's fingerprint and its number of routes.

COST_SCALE = 10  # The prize-collecting literature multiplies distances and prizes by ten.
DISTANCE_PRECISION = 1e-4  # The records' distances are published with four decimals.

# The methods with published results on OPLib, and the credit for each.
OPLIB_METHODS = {
    "EA4OP": "Kobeaga, Merino and Lozano 2018, as listed in github.com/alberto-santini/orienteering-alns",
    "ALNS": "Santini 2019, as listed in github.com/alberto-santini/orienteering-alns",
    "HGA": "He, Hao and Wu 2023, as listed in github.com/pengfeihe-angers/tsps-with-profits",
}


@dataclass(frozen=True)
class Reference:
    """What is known of a case. Prizes are as the literature counts them, the depot's score included.

    Where a case has costs, its prizes here are profits.

    Attributes:
        panel: Whether the solver's constants were tuned on it.
        prize: The best prize known.
        published: The best published value, from `source`.
        depot: The depot's score, which no plan's prize includes.
        proof: Who or what proved `prize` optimal; empty if nobody has.
        doubt: "doubtful" if no search of this project reaches `published`, and "excluded" if an upper bound
            rules that value out.
        all_prizes: The sum of the prizes, if the literature minimises this less the profit. That is a plan's
            distance plus the prizes that it leaves out.
        distance: The record's distance, if the literature serves all stops and compares distances.
    """

    instance: str
    set: str
    family: str
    customers: int
    panel: bool
    prize: float | None
    published: float | None
    depot: float
    source: str
    proof: str
    doubt: str
    all_prizes: float | None = None
    distance: float | None = None

    def cost(self, profit: float) -> float | None:
        """Return what the prize-collecting literature minimises, in its unit, for a plan with this profit."""
        return None if self.all_prizes is None else round(COST_SCALE * (self.all_prizes - profit), 6)

    def excess_distance(self, distance: float) -> float | None:
        """Return how much longer than the record a plan is, in per cent."""
        if self.distance is None:
            return None
        is_record = math.isclose(distance, self.distance, abs_tol=DISTANCE_PRECISION)
        return 0.0 if is_record else 100 * (distance / self.distance - 1)


class PublishedRun(NamedTuple):
    """A published run of another method."""

    prize: float
    seconds: float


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
    objectives = _table("objectives.csv")
    return {
        key: Reference(
            instance=row["instance"],
            set=row["set"],
            family=row["class"],
            customers=int(row["customers"]),
            panel=bool(row["panel"]),
            prize=_number(row["reference"]),
            published=_number(row["published"]),
            depot=float(row["depot"] or 0),
            source=row["source"],
            proof=row["proof"],
            doubt=row["doubt"],
            all_prizes=_number(objectives.get(key, {}).get("all_prizes", "")),
            distance=_number(objectives.get(key, {}).get("distance", "")),
        )
        for key, row in _table("reference.csv").items()
    }


@cache
def oplib_runs() -> dict[Key, dict[str, PublishedRun]]:
    return {
        key: {
            name: PublishedRun(float(row[name.lower()]), float(row[f"{name.lower()}_seconds"]))
            for name in OPLIB_METHODS
        }
        for key, row in _table("oplib.csv").items()
    }


@cache
def paper_rows() -> dict[Key, PaperRow]:
    columns = ("acs_min", "acs_mean", "acs_max", "acs_visits", "acs_seconds", "gvns", "gvns_seconds")
    return {
        key: PaperRow(row["instance"], int(row["customers"]), *(_number(row[name]) for name in columns))
        for key, row in _table("acs-2009.csv").items()
    }


def _table(name: str) -> dict[Key, dict[str, str]]:
    lines = (files(__package__) / "tables" / name).read_text("utf-8").splitlines()
    return {(row["fingerprint"], int(row["m"])): row for row in csv.DictReader(lines)}


def _number(cell: str) -> float | None:
    return float(cell) if cell else None
