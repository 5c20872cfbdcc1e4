"""Summarise rows of quality.py as a Markdown table, and draw their gap against time.

python benchmarks/summary.py RESULTS.csv... [--at SECONDS] [--plot FILE]
"""

import argparse
import json
from collections import defaultdict
from pathlib import Path

import numpy as np
from suites import rows

Row = dict[str, str]


def prize(row: Row, at: float | None = None) -> float:
    """A run's prize, or by its trace what it had reported after `at` seconds."""
    if at is None or at >= float(row["limit"]):
        return float(row["prize"])
    return max((value for seconds, value in json.loads(row["trace"]) if seconds <= at), default=np.nan)


def gaps(runs: list[Row], at: float | None = None) -> np.ndarray:
    return np.array([100 * (1 - prize(row, at) / float(row["reference"])) for row in runs])


def grouped(runs: list[Row], *columns: str) -> dict[tuple[str, ...], list[Row]]:
    groups = defaultdict(list)
    for row in runs:
        groups[tuple(row[column] for column in columns)].append(row)
    return groups


def standard_error(runs: list[Row], at: float | None) -> str:
    """Of the mean gap, from the spread between seeds on each case."""
    cases = [gaps(seeds, at) for seeds in grouped(runs, "instance", "customers", "m").values()]
    if min(map(len, cases)) < 2:
        return ""
    return f" ± {np.sqrt(sum(case.var(ddof=1) / len(case) for case in cases)) / len(cases):.2f}"


def summary(runs: list[Row], at: float | None = None) -> str:
    lines = [
        "| Solver | Seconds | Runs | Mean gap, % | Reference reached | Above it | Longest run, s |",
        "|---" * 7 + "|",
    ]
    for (solver, limit), group in grouped(runs, "solver", "limit").items():
        gap, longest = gaps(group, at), max(float(row["seconds"]) for row in group)
        lines.append(
            f"| {solver} | {at or float(limit):g} | {len(gap)} | {gap.mean():.3f}{standard_error(group, at)} "
            f"| {np.mean(gap <= 0):.1%} | {np.sum(gap < 0)} | {longest:.3f} |"
        )
    return "\n".join(lines)


def plot(runs: list[Row], path: Path) -> None:
    """A line from when every run has a first plan, or a dot for a solver that leaves no trace."""
    import matplotlib.pyplot as plt

    plt.rcParams["svg.fonttype"] = "none"
    figure, ax = plt.subplots(figsize=(7, 4), layout="constrained")
    for (solver, limit), group in grouped(runs, "solver", "limit").items():
        times = np.geomspace(0.05, float(limit), 30)
        times[-1] = float(limit)
        ax.plot(times, [gaps(group, at).mean() for at in times], marker="o", markevery=[-1], label=solver)
    ax.set(xscale="log", yscale="log", xlabel="seconds on one core", ylabel="mean gap to the reference, %")
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_major_formatter("{x:g}")
    ax.grid(alpha=0.3, which="both")
    figure.legend(loc="outside right center", frameon=False)
    figure.savefig(path, metadata={"Date": None})


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("results", type=Path, nargs="+")
    parser.add_argument("--at", type=float, help="read the prizes off the traces at this time")
    parser.add_argument("--plot", type=Path)
    args = parser.parse_args()
    runs = [row for path in args.results for row in rows(path)]
    print(summary(runs, args.at))
    if args.plot:
        plot(runs, args.plot)


if __name__ == "__main__":
    main()
