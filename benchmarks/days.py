"""Generated working days: reloads beside PyVRP, and a week with and without balance.

    python benchmarks/days.py [reloads] [balance] [--seconds 5] [--seed N]

Each study prints a Markdown table. `reloads` needs PyVRP: pip install ".[peers]"
"""

import argparse
from collections import Counter
from collections.abc import Iterator

from cliffs import Row, describe, print_table, solve
from peer_model import in_ticks
from peer_pyvrp import solve_pyvrp
from towns import reloading_day, week

from pymoo_toptw import Plan, TOPTWProblem


def reloads(seconds: float, seed: int) -> Iterator[Row]:
    """The prize of vans that may reload, and are too few for all stops, against that of PyVRP."""
    for stops, m in [(100, 1), (200, 2), (300, 3), (400, 5), (500, 4)]:
        for windows in (False, True):
            problem = TOPTWProblem(reloading_day(stops, windows, m, seed))
            ours = solve(problem, seconds, seed)
            theirs = problem.plan(solve_pyvrp(in_ticks(problem.fleet), seconds, seed))
            yield describe(stops, windows, m) | {
                "Reloads": sum(visit.reload for timetable in ours.timetables for visit in timetable.visits),
                "LNS": ours.prize,
                "PyVRP": theirs.prize,
                "Lead, %": f"{100 * (ours.prize / theirs.prize - 1):.2f}" if theirs.prize else "",
            }


def balance(seconds: float, seed: int) -> Iterator[Row]:
    """The hours that people work in a week with time to spare, without and with `balance=True`."""
    for stops, people in [(100, 3), (200, 5), (400, 10)]:
        for windows in (False, True):
            instance = week(stops, windows, people, seed)
            problems = (TOPTWProblem(instance, balance=on) for on in (False, True))
            # Leaving late gives each route its shortest duration, which is what balance evens out.
            plain, even = (p.plan(solve(p, seconds, seed).routes, leave_late=True) for p in problems)
            before, after = _hours(plain), _hours(even)
            yield describe(stops, windows, len(instance.vehicles)) | {
                "People": people,
                "Hours": f"{min(before):.1f} to {max(before):.1f}",
                "With balance": f"{min(after):.1f} to {max(after):.1f}",
                "Apart, %": f"{100 * (max(after) / min(after) - 1):.1f}" if min(after) else "inf",
                "Prize lost": plain.prize - even.prize,
                "More travel, %": f"{100 * (even.travel / plain.travel - 1):.1f}",
            }


def _hours(plan: Plan) -> list[float]:
    """Each person's working time, from leaving to being back."""
    minutes = Counter[str | None]()
    for timetable in plan.timetables:
        minutes[timetable.vehicle] += timetable.finish - timetable.depart
    return [total / 60 for total in minutes.values()]


STUDIES = {study.__name__: study for study in (reloads, balance)}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("studies", nargs="*", metavar="study", help=f"{', '.join(STUDIES)} (default: all)")
    parser.add_argument("--seconds", type=float, default=5, help="of each run (default: 5)")
    parser.add_argument("--seed", type=int, default=1, help="of the instances and the runs (default: 1)")
    arguments = parser.parse_args()
    if unknown := set(arguments.studies) - STUDIES.keys():
        parser.error(f"there is no study {', '.join(sorted(unknown))}")
    for name in arguments.studies or STUDIES:
        print(f"{STUDIES[name].__doc__}\n")
        print_table(STUDIES[name](arguments.seconds, arguments.seed))
