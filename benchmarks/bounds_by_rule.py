"""Measure how often `upper_bound` proves a plan under each rule, and print the table of docs/bounds.md.

    python benchmarks/bounds_by_rule.py --stops 10 25 50
    python benchmarks/bounds_by_rule.py --stops 25 --only pairs reloads --seconds 20

The days are generated, and have two vehicles, windows and one further rule each.
"""

import argparse
import statistics
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from pymoo_toptw import (
    LNS,
    Costs,
    Group,
    Instance,
    Pair,
    Reload,
    TOPTWProblem,
    Traffic,
    Vehicle,
    generate_instance,
)
from pymoo_toptw.algorithms import minimize_quietly
from pymoo_toptw.exact import Bound, upper_bound
from pymoo_toptw.experiments.markup import Table, markdown

Arguments = dict[str, Any]


def sets_of(size: int, day: Instance) -> list[list[int]]:
    """Divide the stops, in the order of their windows, into sets of this size."""
    stops = sorted(range(1, len(day)), key=lambda stop: day.windows[stop][0])
    return [stops[k : k + size] for k in range(0, len(stops) - size + 1, size)]


def goods(day: Instance, seed: int = 0) -> list[int]:
    return [0, *np.random.default_rng(seed).integers(1, 10, len(day) - 1).tolist()]


# Each rule gives further arguments of the instance, and those of a vehicle.
RULES: dict[str, Callable[[Instance], tuple[Arguments, Arguments]]] = {
    "none": lambda _: ({}, {}),
    "distance": lambda _: ({}, {"costs": Costs(fixed=30, per_distance=0.3), "max_distance": 250}),
    "duration": lambda _: ({}, {"costs": Costs(per_duration=0.2)}),
    "overtime": lambda _: ({}, {"costs": Costs(overtime=[(300, 0.5)])}),
    "groups": lambda day: (
        {
            "groups": [Group(stops, at_most=1) for stops in sets_of(3, day)]
            + [Group([1, 2, 3, 4], 1, 1, "route")]
        },
        {},
    ),
    "pairs": lambda day: ({"pairs": [Pair(a, d, 4) for a, _, d in sets_of(3, day)]}, {"capacity": 10}),
    "after": lambda day: ({"after": {d: [a] for a, _, d in sets_of(3, day)}}, {}),
    "returns": lambda day: ({"demand": goods(day), "returns": goods(day, 1)}, {"capacity": 35}),
    "reloads": lambda day: ({"demand": goods(day)}, {"capacity": 20, "reload": Reload(0, 15)}),
    "lateness": lambda day: ({"due": [sum(hours[0]) / 2 for hours in day.windows], "late_cost": 0.5}, {}),
    "traffic": lambda _: ({"traffic": Traffic([0, 60, 150, 360, 450], [1, 0.6, 1, 0.7, 1])}, {}),
}


def problem_with(rule: str, stops: int, seed: int) -> TOPTWProblem:
    day = generate_instance(stops, seed=seed)
    more, terms = RULES[rule](day)
    instance = Instance(prize=day.prize, coords=day.coords, service=day.service, windows=day.windows, **more)
    return TOPTWProblem(instance, vehicles=[Vehicle(**terms)] * 2)


def bound_of(problem: TOPTWProblem, seconds: float) -> Bound:
    result = minimize_quietly(problem, LNS(), ("time", seconds / 10), seed=1)
    return upper_bound(problem, seconds, problem.decode(result.X))


def summary(bounds: Sequence[Bound]) -> str:
    """Return how many are proven, and the mean gap of the others."""
    gaps = [100 * (b.value - b.plan.profit) / max(b.plan.profit, 1) for b in bounds if not b.optimal]
    return f"{len(bounds) - len(gaps)}" + (f" ({statistics.mean(gaps):.1f}%)" if gaps else "")


def main(words: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    add = parser.add_argument
    add("--stops", type=int, nargs="+", default=[10, 25, 50], help="the sizes (default: 10 25 50)")
    add("--only", nargs="+", choices=RULES, default=list(RULES), metavar="RULE", help=", ".join(RULES))
    add("--days", type=int, default=5, help="the days of each size (default: 5)")
    add("--seconds", type=float, default=5, help="the time limit of each bound (default: 5)")
    args, rows = parser.parse_args(words), []
    for rule in args.only:
        rows.append(row := {"Rule": rule})
        for stops in args.stops:
            problems = (problem_with(rule, stops, seed) for seed in range(args.days))
            row[f"{stops} stops"] = summary([bound_of(problem, args.seconds) for problem in problems])
    title = f"Proven of {args.days} days, and the mean gap of the others"
    print(markdown([Table(title, "", rows, ["Rule"])]))


if __name__ == "__main__":
    main()
