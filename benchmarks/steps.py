"""Measure what each rule adds to a step of `LNS`.

    python benchmarks/steps.py [--rules day|costs|clock] [--rounds 5] [part of a case's name]

A figure is the CPU time of whole runs over their steps of ruin and recreate. The variants of a case take
turns, so that a busy machine slows them alike.
"""

import argparse
import statistics
import time
from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np
from pymoo.optimize import minimize

import pymoo_toptw as toptw
from pymoo_toptw.operators.lns import on_time

on_time.JOB_SHARE = 0  # Otherwise most steps under lateness would be plain ones.
DAY, WORKING_TIME = 600, 450
# Customers, vehicles and the mean width of a window.
CASES = {
    "100 stops, 1 van": (100, 1, 120),
    "100 stops, 4 vans": (100, 4, 120),
    "300 stops, 8 vans, wide windows": (300, 8, 360),
    "300 stops, 8 vans, no windows": (300, 8, float("inf")),
    "1,000 stops, 20 vans": (1000, 20, 120),
}
RULES = {
    "day": ("break", "duration", "both"),
    "costs": ("per distance", "own distance", "per hour"),
    "clock": ("lateness", "traffic"),
}
LUNCH = [toptw.Break((210, 330), 30)]
# All variants have the same working time and low costs, so that their routes have about as many stops.
TERMS: dict[str, dict[str, Any]] = {
    "break": {"shift": (0, WORKING_TIME + 30), "breaks": LUNCH},
    "duration": {"shift": (0, DAY), "max_duration": WORKING_TIME},
    "both": {"shift": (0, DAY), "breaks": LUNCH, "max_duration": WORKING_TIME + 30},
    "per distance": {"costs": toptw.Costs(per_distance=0.2)},
    "own distance": {"costs": toptw.Costs(per_distance=0.2)},
    "per hour": {"costs": toptw.Costs(per_duration=0.1)},
}


@cache
def problem(case: str, variant: str) -> toptw.TOPTWProblem:
    customers, m, window = CASES[case]
    plain = toptw.generate_instance(customers, seed=1, horizon=DAY, window=window)
    stops = {name: getattr(plain, name) for name in ("prize", "coords", "service", "windows")}
    vehicle = toptw.Vehicle(**{"shift": (0, WORKING_TIME)} | TERMS.get(variant, {}))
    return toptw.TOPTWProblem(toptw.Instance(**stops, **additions(plain, variant)), vehicles=[vehicle] * m)


def additions(plain: toptw.Instance, variant: str) -> dict[str, Any]:
    """The arguments that a variant adds to the instance."""
    if variant == "own distance":  # It is the length of a path along the streets of a grid.
        return {"distance": np.abs(plain.coords[:, None] - plain.coords).sum(axis=2)}
    if variant == "lateness":  # A stop is due in the middle of its window.
        return {"due": [None, *(sum(window) / 2 for (window,) in plain.windows[1:])], "late_cost": 0.1}
    if variant == "traffic":  # There are two rush hours, and the mean speed is about 1.
        return {"traffic": toptw.Traffic([0, 45, 135, 290, 380], [1.2, 0.7, 1.2, 0.7, 1.2])}
    return {}


def step_seconds(case: str, variant: str, seconds: float, seed: int) -> float:
    task, algorithm = problem(case, variant), toptw.LNS()
    began = time.process_time()
    search = minimize(task, algorithm, ("time", seconds), seed=seed).algorithm
    return (time.process_time() - began) / search.data["work"]["anneal_steps"]


def row(case: str, variants: Sequence[str], rounds: int, seconds: float) -> list[str]:
    """The plain step, and the median ratio of each other one to the plain step of its round."""
    times = [
        [step_seconds(case, name, seconds, seed) for name in ("plain", *variants)] for seed in range(rounds)
    ]
    ratios = [statistics.median(each[k] / each[0] for each in times) for k in range(1, 1 + len(variants))]
    return [case, f"{1e6 * statistics.median(each[0] for each in times):.1f}", *map("{:.2f}".format, ratios)]


def compare(cases: str, rules: Sequence[str], rounds: int, seconds: float) -> None:
    variants = [variant for name in rules for variant in RULES[name]]
    print(f"| case | plain, µs | {' | '.join(f'{name}, ratio' for name in variants)} |")
    print("|---" + "|--:" * (1 + len(variants)) + "|")
    for case in (case for case in CASES if cases in case):
        print(f"| {' | '.join(row(case, variants, rounds, seconds))} |", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("cases", nargs="?", default="")
    parser.add_argument("--rules", action="append", choices=RULES, help="may be repeated (default: day)")
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--seconds", type=float, default=0.5, help="of each run (default: 0.5)")
    arguments = parser.parse_args()
    compare(**vars(arguments) | {"rules": arguments.rules or ["day"]})
