"""What planning with traffic is worth, against one speed for the whole day.  python traffic.py [EFFORT]"""

import sys

import numpy as np
from pymoo.optimize import minimize

from pymoo_toptw import LNS, Instance, TOPTWProblem, Traffic, Vehicle

effort = float(sys.argv[1]) if len(sys.argv) > 1 else 1.0
STOPS, VANS, SHIFT = 100, 3, (7 * 60, 19 * 60)  # Times are minutes since midnight.

# The speed is 50% from 7:00 to 9:30, and 60% from 16:00 to 18:30.
traffic = Traffic(times=[0, 420, 570, 960, 1110], speeds=[1, 0.5, 1, 0.6, 1])
speeds = traffic.speeds[0, np.searchsorted(traffic.times, np.arange(*SHIFT), side="right") - 1]

# The depot lies in the middle of a town that takes an hour to cross. Each stop has a window of one hour.
random = np.random.default_rng(1)
town = {
    "coords": [(30, 30), *random.uniform(0, 60, (STOPS, 2))],
    "prize": [0, *random.integers(10, 50, STOPS)],
    "service": [0] + [10] * STOPS,
}
windows = [(60 * hour, 60 * hour + 60) for hour in random.integers(7, 18, STOPS)]


def best_routes(traffic: Traffic | None = None, speed: float = 1.0) -> list[list[int]]:
    vans = [Vehicle(shift=SHIFT, speed_factor=speed)] * VANS
    problem = TOPTWProblem(Instance(**town, windows=[None, *windows], traffic=traffic, vehicles=vans))
    result = minimize(problem, LNS(), ("n_gen", max(1, round(20 * effort))), seed=1)
    return problem.decode(result.X).routes


# To see how late routes run in traffic, each window's end becomes a due time, and the shift has no end.
real_day = TOPTWProblem(
    Instance(
        **town,
        windows=[None, *((opens, np.inf) for opens, _ in windows)],
        due=[None, *(closes for _, closes in windows)],
        late_cost=1,
        traffic=traffic,
        vehicles=[Vehicle(shift=(SHIFT[0], np.inf))] * VANS,
    )
)

print("planned for          prize  on time  late visits  latest (min)")
for name, routes in {
    f"mean speed, {speeds.mean():.0%}": best_routes(speed=speeds.mean()),
    f"slowest speed, {speeds.min():.0%}": best_routes(speed=speeds.min()),
    "the traffic": best_routes(traffic),
}.items():
    plan = real_day.plan(routes)
    late = {visit.node: visit.late for route in plan.timetables for visit in route.visits if visit.late}
    on_time = plan.prize - sum(town["prize"][node] for node in late)
    print(f"{name:20} {plan.prize:5} {on_time:8} {len(late):12} {max(late.values(), default=0):13.0f}")
