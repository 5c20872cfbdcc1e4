"""Planning again at 11:00 on generated days of 200 jobs and 10 vans: how long it takes, and how much moves.

    python benchmarks/replan.py [--days 3] [--seconds 3] [--jobs 200]

`--seconds` is for the morning's plan. Planning again takes its default time, which is measured around
the whole call. Each row has the means over the days, and the most that any day moved or dropped.
"""

import argparse
import time
import warnings
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from statistics import mean
from typing import Any

import numpy as np
from cliffs import Row, print_table

from pymoo_toptw import Break, Costs, Instance, Plan, Vehicle, solve

NOW = 11 * 60
KINDS = ("added", "dropped", "moved", "retimed")
JOBS_PER_VAN = 20


def generate_day(jobs: int, seed: int, urgent: bool) -> Instance:
    """Times are minutes since midnight. The urgent job is required, and must start from 12:00 to 14:00."""
    rng, n = np.random.default_rng(seed), jobs + 2
    coords, prize = rng.uniform(0, 60, (n, 2)), rng.integers(10, 101, n)
    service, opens = rng.choice([10, 15, 20, 30], n), 60 * rng.integers(8, 15, n)
    windows = np.column_stack([opens, opens + rng.choice([120, 240, 480], n)])
    coords[0], prize[0], service[0], windows[0], windows[-1] = 30, 0, 0, (480, 1020), (720, 840)
    kept = slice(None if urgent else -1)
    return Instance(
        names=["Depot", *(f"Job {k}" for k in range(1, n - 1)), "Urgent"][kept],
        prize=prize[kept],
        coords=coords[kept],
        service=service[kept],
        windows=windows[kept],
        required=(np.arange(n) == n - 1)[kept],
    )


def fleets(count: int) -> dict[str, list[Vehicle]]:
    vans = [Vehicle(name=f"Van {k + 1}") for k in range(count)]
    rules: dict[str, Any] = {"breaks": [Break((690, 810), 30)], "costs": Costs(fixed=50, per_distance=0.3)}
    return {"plain": vans, "breaks and costs": [replace(van, **rules) for van in vans]}


def study(days: int, seconds: float, jobs: int) -> Iterator[Row]:
    for label, vans in fleets(max(2, jobs // JOBS_PER_VAN)).items():
        mornings = [generate_day(jobs, seed, urgent=False) for seed in range(days)]
        olds = [solve(day, vehicles=vans, seconds=seconds, seed=1) for day in mornings]
        events: dict[str, tuple[bool, dict[str, Any]]] = {
            "nothing": (False, {"promise": 30}),
            "one urgent job": (True, {"promise": 30}),
            "the same, no promise": (True, {}),
            "the same, no promise, change cost 0": (True, {"change_cost": 0}),
            "a van is gone": (False, {"promise": 30, "vehicles": vans[1:]}),
        }
        for event, (urgent, options) in events.items():
            todays = (generate_day(jobs, seed, urgent) for seed in range(days))
            runs = [
                _replan(day, old, {"vehicles": vans} | options) for day, old in zip(todays, olds, strict=True)
            ]
            means = {name: f"{mean(run[name] for run in runs):.1f}" for name in runs[0]}
            most = max(run["Moved"] + run["Dropped"] for run in runs)
            yield {"Vans": label, "What happens": event} | means | {"Most moved or dropped": most}


def _replan(today: Instance, old: Plan, options: dict[str, Any]) -> dict[str, float]:
    began = time.perf_counter()
    plan = solve(today, replan=old, now=NOW, seed=1, **options)
    seconds, counts = time.perf_counter() - began, Counter(change.kind for change in plan.changes)
    return {
        "Seconds": seconds,
        "Visits ahead": sum(visit.start >= NOW for timetable in old.timetables for visit in timetable.visits),
        **{kind.capitalize(): counts[kind] for kind in KINDS},
        "Promises broken": len(plan.broken_promises),
        "Profit gained": plan.profit - old.profit,
    }


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--days", type=int, default=3)
    parser.add_argument("--seconds", type=float, default=3)
    parser.add_argument("--jobs", type=int, default=200)
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", UserWarning)  # Broken promises are counted instead.
    print_table(study(arguments.days, arguments.seconds, arguments.jobs))


if __name__ == "__main__":
    main()
