"""State the same stops in several ways, and see whether LNS finds as good a plan for each.

    python benchmarks/cliffs.py [urgent] [required] [travel] [race] [--seed N]

Each study prints a Markdown table. `travel` needs PyVRP: pip install ".[peers]"
"""

import argparse
import warnings
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from peer_model import in_ticks
from peer_pyvrp import shortest_pyvrp
from pymoo.optimize import minimize
from towns import region, town
from variants import Variant

from pymoo_toptw import LNS, MissedStopWarning, Plan, TOPTWProblem, Vehicle
from pymoo_toptw.operators.lns.choice import Search

Row = dict[str, Any]
URGENT = 8  # So many stops of a town are urgent.


def solve(problem: TOPTWProblem, seconds: float, seed: int, algorithm: LNS | None = None) -> Plan:
    return problem.decode(minimize(problem, algorithm or LNS(), ("time", seconds), seed=seed).X)


def describe(stops: int, windows: bool, m: int) -> Row:
    return {"Stops": stops, "Windows": "yes" if windows else "no", "Routes": m}


def urgent(seed: int) -> Iterator[Row]:
    """The per cent of the ordinary prize that is lost in 3 s if the urgent stops are worth more than 100."""
    for stops, windows, m in [(200, True, 1), (300, True, 3), (500, False, 1), (400, False, 3)]:
        ordinary = {}
        for worth in (100, 10_000, 100_000):
            prize = town(stops, windows, seed).prize.copy()
            prize[1 : URGENT + 1] = worth
            plan = solve(TOPTWProblem(town(stops, windows, seed, prize=prize), m), 3, seed)
            ordinary[worth] = sum(prize[stop] for route in plan.routes for stop in route if stop > URGENT)
        lost = {
            f"Worth {worth:,}": f"{100 * (1 - ordinary[worth] / ordinary[100]):.2f}"
            for worth in (10_000, 100_000)
        }
        yield describe(stops, windows, m) | lost


def required(seed: int) -> Iterator[Row]:
    """The stops missed in 3 s, when all that a shorter run has served are required."""
    shapes = [
        (200, True, 3),
        (400, True, 5),
        (600, True, 4),
        (600, True, 8),
        (500, False, 3),
        (600, False, 6),
    ]
    for stops, windows, m in shapes:
        row = describe(stops, windows, m)
        for seconds in (0.1, 1):
            known = solve(TOPTWProblem(town(stops, windows, seed), m), seconds, seed + 1)
            served = np.isin(np.arange(stops + 1), [stop for route in known.routes for stop in route])
            plan = solve(TOPTWProblem(town(stops, windows, seed, required=served), m), 3, seed)
            row[f"Plan of {seconds} s"] = f"{len(plan.missed_required)} of {served.sum()}"
        yield row


def travel(seed: int) -> Iterator[Row]:
    """The travel at 5 s when all stops fit, against that of PyVRP with every stop required."""
    for stops, m in [(100, 9), (400, 32), (1000, 78)]:
        for windows in (False, True):
            problem = TOPTWProblem(town(stops, windows, seed), vehicles=[Vehicle(capacity=150)] * m)
            ours, theirs = (
                solve(problem, 5, seed),
                problem.plan(shortest_pyvrp(in_ticks(problem.fleet), 5, seed)),
            )
            if ours.unvisited or theirs.unvisited:
                raise ValueError(f"a plan for {stops} stops does not serve them all")
            lengths = {"LNS": f"{ours.travel:.1f}", "PyVRP": f"{theirs.travel:.1f}"}
            yield (
                describe(stops, windows, m)
                | lengths
                | {"Longer, %": f"{100 * (ours.travel / theirs.travel - 1):.2f}"}
            )


def race(seed: int) -> Iterator[Row]:
    """The prize at 5 s where either search may be the better, against each search alone."""
    shapes = [
        (400, 2, 170, 0),
        (600, 3, 200, 0),
        (1000, 6, 170, 0),
        (600, 1, 400, 0.1),
        (1000, 1, 600, 0.07),
        (1000, 3, 300, 0.05),
    ]
    for stops, m, shift, narrow in shapes:
        run = partial(solve, TOPTWProblem(region(stops, shift, narrow, seed), m), 5, seed)
        prizes = {
            "LNS": run().prize,
            "With windows": run(Variant(search=Search.TIME_WARP)).prize,
            "Elastic": run(Variant(search=Search.ELASTIC)).prize,
        }
        behind = 100 * (1 - prizes["LNS"] / max(prizes["With windows"], prizes["Elastic"]))
        yield {
            "Stops": stops,
            "Narrow windows": f"{narrow:.0%}",
            "Routes": m,
            **prizes,
            "Behind, %": f"{behind:.2f}",
        }


def print_table(rows: Iterator[Row]) -> None:
    for k, row in enumerate(rows):
        if k == 0:
            print(f"| {' | '.join(row)} |\n{'|--:' * len(row)}|")
        print(f"| {' | '.join(map(str, row.values()))} |", flush=True)
    print()


STUDIES = {study.__name__: study for study in (urgent, required, travel, race)}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("studies", nargs="*", metavar="study", help=f"{', '.join(STUDIES)} (default: all)")
    parser.add_argument("--seed", type=int, default=1, help="of the instances and the runs (default: 1)")
    arguments = parser.parse_args()
    if unknown := set(arguments.studies) - STUDIES.keys():
        parser.error(f"there is no study {', '.join(sorted(unknown))}")
    warnings.simplefilter("ignore", MissedStopWarning)
    for name in arguments.studies or STUDIES:
        print(f"{STUDIES[name].__doc__}\n")
        print_table(STUDIES[name](arguments.seed))
