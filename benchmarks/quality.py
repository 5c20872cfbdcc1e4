"""Run solvers on a suite, one core each, have every plan refereed, and write a CSV row per run.

    python benchmarks/quality.py FOLDER panel --solvers hybrid pyvrp ortools --seconds 5 --out peers.csv

On the suite "optima" a run ends when it reaches the optimum. Routes that beat a published value are kept.
"""

import argparse
import csv
import json
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

from peers import solve_ortools, solve_pyvrp
from pymoo.core.termination import TerminateIfAny
from pymoo.optimize import minimize
from pymoo.termination import get_termination
from suites import SUITES, Case, rows
from summary import summary
from variants import VARIANTS

from pymoo_toptw import TargetPrize
from pymoo_toptw.algorithms import ALGORITHMS

PEERS = {"pyvrp": solve_pyvrp, "ortools": solve_ortools}
OURS = ALGORITHMS | VARIANTS
COLUMNS = [*Case._fields, "solver", "limit", "seed", "prize", "seconds", "trace", "routes"]


def run(args: argparse.Namespace, job: tuple[Case, str, int]) -> dict[str, Any]:
    case, solver, seed = job
    problem, trace, began = case.problem(args.folder), [], time.perf_counter()
    if solver in PEERS:
        routes = PEERS[solver](problem.instance, case.m, args.seconds, seed)
        seconds = time.perf_counter() - began
    else:
        stop = get_termination("time", args.seconds)
        stop = TerminateIfAny(stop, TargetPrize(case.reference)) if args.suite == "optima" else stop
        result = minimize(problem, OURS[solver](), stop, seed=seed)
        seconds = time.perf_counter() - began
        routes = problem.decode(result.X).routes
        trace = [[round(step.seconds, 2), step.prize] for step in result.algorithm.trace]
    prize = case.refereed(args.folder, routes)
    if trace and trace[-1][1] != prize:
        raise RuntimeError(f"{solver} claims {trace[-1][1]} on {case}, but the referee counts {prize}")
    compact = partial(json.dumps, separators=(",", ":"))
    return {
        **case._asdict(),
        "solver": solver,
        "limit": args.seconds,
        "seed": seed,
        "prize": prize,
        "seconds": round(seconds, 3),
        "trace": compact(trace if args.traces else trace[-1:]),
        "routes": compact(routes) if prize > (case.published or case.reference) else "",
    }


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folder", type=lambda text: Path(text).resolve(), help="see suites.py")
    parser.add_argument("suite", choices=SUITES)
    parser.add_argument("--solvers", nargs="+", choices=[*OURS, *PEERS], default=["hybrid"])
    parser.add_argument("--seconds", type=float, default=5)
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument("--jobs", type=int, default=1, help="runs at once")
    parser.add_argument("--only", nargs="+", metavar="INSTANCE", help="run just these instances")
    parser.add_argument(
        "--traces", action="store_true", help="keep every rise of the prize, not just the last"
    )
    parser.add_argument("--out", type=Path, required=True)
    return parser.parse_args()


def main() -> None:
    args = parse_arguments()
    cases = [case for case in SUITES[args.suite](args.folder) if not args.only or case.instance in args.only]
    # Solvers take turns, so that a slow spell of the machine falls on all of them.
    jobs = [
        (case, solver, seed + 1) for seed in range(args.seeds) for case in cases for solver in args.solvers
    ]
    with args.out.open("w", newline="", buffering=1) as file, ProcessPoolExecutor(args.jobs) as pool:
        writer = csv.DictWriter(file, COLUMNS, lineterminator="\n")
        writer.writeheader()
        for row in pool.map(partial(run, args), jobs):
            writer.writerow(row)
    print(summary(rows(args.out)))


if __name__ == "__main__":
    main()
