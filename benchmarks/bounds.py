"""Two studies of `upper_bound`, written as CSV rows.

    python benchmarks/bounds.py FOLDER optima --out optima.csv
    python benchmarks/bounds.py FOLDER validity --seconds 2 --jobs 2 --out validity.csv

optima: the paper's 29 proven optima on 50 customers. validity: every row of reference.csv.
Each case starts from a short HybridACS run, as `toptw solve --bound` does. The exit status is 1 if a bound is
below a known prize, or if the referee disagrees with a plan.
"""

import argparse
import csv
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

from pymoo.optimize import minimize
from suites import Case, optima, referenced

from pymoo_toptw import HybridACS
from pymoo_toptw.exact import upper_bound

SEARCH_SECONDS = 0.5
DEFAULT_SECONDS = {"optima": 60.0, "validity": 2.0}
COLUMNS = [
    "instance",
    "customers",
    "m",
    "reference",
    "published",
    "start",
    "prize",
    "bound",
    "optimal",
    "method",
    "limit",
    "seconds",
    "valid",
    "routes",
]


def read_cases(folder: Path, study: str) -> list[Case]:
    return referenced(folder) if study == "validity" else [c for c in optima(folder) if c.customers == 50]


def run_case(folder: Path, seconds: float, case: Case) -> dict[str, Any]:
    problem = case.problem(folder)
    start = problem.decode(minimize(problem, HybridACS(), ("time", SEARCH_SECONDS), seed=1).X)
    began = time.monotonic()
    bound = upper_bound(problem, seconds, start)
    elapsed = time.monotonic() - began
    judged = case.refereed(folder, bound.plan.routes)
    return {
        **case._asdict(),
        "customers": len(problem.fleet.customers),
        "start": start.prize,
        "prize": bound.plan.prize,
        "bound": bound.value,
        "optimal": bound.optimal,
        "method": bound.method,
        "limit": seconds,
        "seconds": round(elapsed, 2),
        "valid": bound.value >= case.reference and judged == bound.plan.prize,
        "routes": bound.plan.routes if bound.optimal or judged > (case.published or case.reference) else "",
    }


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folder", type=Path, help="see suites.py")
    parser.add_argument("study", choices=DEFAULT_SECONDS)
    parser.add_argument("--seconds", type=float, help="per bound (default: 60 for optima, 2 for validity)")
    parser.add_argument("--jobs", type=int, default=1, help="cases run at once")
    parser.add_argument("--only", nargs="+", metavar="INSTANCE", help="run just these instances")
    parser.add_argument("--out", type=Path, help="the CSV file (default: standard output)")
    return parser.parse_args()


def main() -> int:
    args = parse_arguments()
    folder = args.folder.resolve()
    seconds = DEFAULT_SECONDS[args.study] if args.seconds is None else args.seconds
    cases = [case for case in read_cases(folder, args.study) if not args.only or case.instance in args.only]
    proven = invalid = 0
    with args.out.open("w", newline="") if args.out else sys.stdout as file:
        writer = csv.DictWriter(file, COLUMNS, lineterminator="\n")
        writer.writeheader()
        with ProcessPoolExecutor(args.jobs) as pool:
            for row in pool.map(partial(run_case, folder, seconds), cases):
                writer.writerow(row)
                file.flush()
                proven, invalid = proven + row["optimal"], invalid + (not row["valid"])
    print(f"{len(cases)} cases: {proven} proven optimal, {invalid} invalid", file=sys.stderr)
    return int(invalid > 0)


if __name__ == "__main__":
    sys.exit(main())
