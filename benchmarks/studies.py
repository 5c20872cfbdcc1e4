"""What each table of docs/benchmarks.md runs, and how it groups the cases."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

from peers import PEERS
from shapes import CLIFFS, SOFT_WINDOWS, Shape, capacity, rush_hours
from summary import Groups, cliff_table, gain_table, gap_table, pair_table
from variants import COST_VARIANTS, ELASTIC_VARIANTS, WINDOWS_VARIANTS

from pymoo_toptw.algorithms import ALGORITHMS
from pymoo_toptw.experiments import Result
from pymoo_toptw.experiments.literature import Key, Reference
from pymoo_toptw.experiments.markup import Table
from pymoo_toptw.experiments.scores import Score
from pymoo_toptw.experiments.suites import suite_rows

SOLVERS = ALGORITHMS | PEERS | WINDOWS_VARIANTS | COST_VARIANTS | ELASTIC_VARIANTS
SMALL = 400  # nodes


class Round(NamedTuple):
    """Solvers that take turns on every case, for `factor` times the study's time limit."""

    solvers: Sequence[str]
    factor: float = 1
    seeds: int = 1


@dataclass(frozen=True)
class Study:
    """Runs, and the table that they make.

    Attributes:
        keep: Which of the suites' cases to run.
        shapes: If any, each case is run in these variants, and not as it is.
        seconds: The time limit, or a function that gives it for a case. None is `usual_seconds`.
        with_plain: Whether each case is run as it is, beside its variants.
    """

    title: str
    suites: Sequence[str]
    rounds: Sequence[Round]
    table: Callable[[str, Sequence[Result]], Table]
    seconds: float | Callable[[Reference], float] | None = None
    keep: Callable[[Reference, int], bool] = lambda known, m: True
    shapes: Mapping[str, Shape] = field(default_factory=dict)
    with_plain: bool = False

    def time_limit(self, known: Reference) -> float:
        seconds = self.seconds or usual_seconds
        return seconds(known) if callable(seconds) else seconds

    def rows(self) -> dict[Key, Reference]:
        rows = {key: known for suite in self.suites for key, known in suite_rows(suite).items()}
        return {key: known for key, known in rows.items() if self.keep(known, key[1])}


def usual_seconds(known: Reference) -> float:
    """Five, and ten on the instances above 400 nodes."""
    return 5 if known.customers < SMALL else 10


def gaps(groups: Groups, *extra: str, published: bool = False) -> Callable[[str, Sequence[Result]], Table]:
    return partial(gap_table, groups=groups, extra=extra, published=published)


def every(each: Score) -> bool:
    return True


def on_panel(each: Score) -> bool:
    return bool(each.reference and each.reference.panel)


def of_set(name: str) -> Callable[[Score], bool]:
    return lambda each: bool(each.reference and each.reference.set == name)


def of_family(name: str) -> Callable[[Score], bool]:
    return lambda each: each.family == name


def of_cordeau(each: Score) -> bool:
    return each.family.startswith("pr")


def is_small(each: Score) -> bool:
    return each.best.run.customers < SMALL


ALONE, BOTH = Round(["lns"]), Round(["lns", "pyvrp"])
COMPARED = ["lns", "memetic", "acs", "pyvrp", "ortools", "ga"]
# The parts whose worth might only show in a long run.
SLOW_PARTS = ["lns", "no-packing", "no-elite"]
TESTS = ("Won, lost", "p")

PANEL = {"The panel": every}
ALL_AND_PANEL = {"All": every, "The panel": on_panel}
LONG_PANELS = {"OPLib's panel": of_set("oplib"), "Dang's panel": of_set("dang")}
TOPTW: Groups = {
    "All": every,
    "Solomon's": lambda each: not of_cordeau(each),
    "Cordeau's": of_cordeau,
    "Not on the panel": lambda each: not on_panel(each),
}
OPLIB: Groups = {
    "All": every,
    f"Up to {SMALL} nodes": is_small,
    "Larger": lambda each: not is_small(each),
    "The panel": on_panel,
}
CHAO: Groups = {"Sets 4 to 7": every, "Set 4": lambda each: each.family == "p4"}
CAPACITY: Groups = {
    "All": every,
    "Dang's panel": lambda each: "_m" in each.name,
    "Short routes, m = 4": lambda each: "_" not in each.name,
    "1,000 customers, m = 10": lambda each: each.m == 10,
}
OFF_PANEL: Groups = {"All": every, "Not on the panel": lambda each: not on_panel(each)}
LI_LIM: Groups = {
    **{f"{stops:,} stops": of_family(f"Li and Lim ({stops})") for stops in (100, 200, 1000)},
    "200, not on the panel": lambda each: each.family == "Li and Lim (200)" and not on_panel(each),
}
REPAIRMEN: Groups = {
    **OFF_PANEL,
    "Up to 200 stops": is_small,
    "500 stops and more": lambda each: not is_small(each),
}

STUDIES = {
    "panel": Study(
        "Side by side",
        ["toptw-panel"],
        [Round(COMPARED), Round(["lns"], seeds=3), Round(["lns"], 0.1, seeds=3)],
        gaps(PANEL),
    ),
    "curve": Study(
        "The gap against time",
        ["toptw-panel"],
        [Round(COMPARED, factor) for factor in (0.03, 0.1, 0.3, 1)],
        gaps(PANEL),
    ),
    "all": Study("The paper's instances, m = 1 to 4", ["toptw"], [ALONE], gaps(TOPTW)),
    "large": Study(
        "1,000 customers, m = 10", ["large"], [BOTH, Round(["lns"], 6)], gaps({"Large": every}), seconds=10
    ),
    "chao": Study(
        "Chao's instances with a reference above 0",
        ["chao"],
        [ALONE],
        gaps(CHAO),
        seconds=2,
        keep=lambda known, m: known.family in ("p4", "p5", "p6", "p7") and bool(known.prize),
    ),
    "oplib": Study("OPLib", ["oplib"], [BOTH], gaps(OPLIB, published=True)),
    "dang": Study("Dang's instances", ["dang"], [BOTH], gaps(ALL_AND_PANEL)),
    "mctopmtw": Study("MCTOPMTW", ["mctopmtw"], [ALONE], gaps(ALL_AND_PANEL)),
    "pcvrptw": Study(
        "Prize collecting, with gaps in cost",
        ["pcvrptw"],
        [BOTH, Round(["lns", "pyvrp"], 6)],
        gaps(OFF_PANEL),
        seconds=10,
    ),
    "sop": Study("Set orienteering", ["sop"], [BOTH], gaps(OFF_PANEL), seconds=5),
    "lilim": Study(
        "Li and Lim's instances, with the record's fleet",
        ["lilim"],
        [Round(["lns", "pyvrp", "vroom"])],
        partial(pair_table, groups=LI_LIM),
        seconds=lambda known: 5 if known.customers < 200 else 10,
    ),
    "mtrpp": Study("Falling prizes", ["mtrpp"], [ALONE], gaps(REPAIRMEN), seconds=10),
    "soft-windows": Study(
        "The panel with soft windows, against hard ones",
        ["toptw-panel"],
        [Round(["lns", "ortools"])],
        gain_table,
        shapes=SOFT_WINDOWS,
        with_plain=True,
    ),
    "traffic": Study(
        "The panel with two rush hours",
        ["toptw-panel"],
        [ALONE, Round(["lns"], 20)],
        cliff_table,
        shapes={"rush-hours": rush_hours},
    ),
    "cliffs": Study(
        "OPLib's panel with one more feature",
        ["oplib-panel"],
        [ALONE, Round(["lns"], 20)],
        cliff_table,
        shapes=CLIFFS,
    ),
    "capacity": Study(
        "A capacity and no windows",
        ["dang-panel", "toptw-panel", "large"],
        [BOTH, Round(["lns"], 20)],
        gaps(CAPACITY),
        keep=lambda known, m: known.set != "toptw" or m == 4,
        shapes={"capacity": capacity},
    ),
    "parts": Study(
        "The parts of the search with windows",
        ["toptw-panel"],
        [Round(["lns", *WINDOWS_VARIANTS], seeds=3)],
        gaps(PANEL, *TESTS),
        seconds=1,
    ),
    "parts-long": Study(
        "The same in a long run",
        ["toptw-panel"],
        [Round(SLOW_PARTS)],
        gaps({"Cordeau's on the panel": every}, *TESTS),
        seconds=30,
        keep=lambda known, m: known.family.startswith("pr"),
    ),
    "cost-parts": Study(
        "The parts of the search for lower costs",
        ["pcvrptw-panel"],
        [Round(["lns", *COST_VARIANTS], seeds=2)],
        gaps(PANEL, *TESTS),
        seconds=5,
    ),
    "elastic-parts": Study(
        "The parts of the elastic search",
        ["oplib-panel", "dang-panel"],
        [Round(["lns", *ELASTIC_VARIANTS])],
        gaps(LONG_PANELS, *TESTS),
        seconds=1,
    ),
}
