"""Generated days of 300 jobs and 8 unlike technicians: `LNS` against OR-Tools, each on one core.

    python benchmarks/technicians.py [--seconds 10] [--days 3]

OR-Tools gets the whole time for each of its settings. Building its model is free, and `problem.plan` judges
its routes. Breaks slow it down, so it also solves an easier day, on which lunch is only time off the limit.
The share of a core shows whether the machine was idle.
"""

import argparse
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from peer_model import Routes
from peer_ortools import ORTOOLS_LAMBDA, ortools_routes, search_parameters
from pymoo.optimize import minimize

from pymoo_toptw import LNS, Break, Instance, TOPTWProblem, Vehicle

JOBS, TECHNICIANS = 300, 8
SKILLS = ("gas", "power", "water", "network")
SPEEDS = (0.8, 1, 1.25)
TICKS = 20  # to a minute, which makes travel whole at each of those speeds
WEIGHT = 20  # minutes of travel that a unit of prize is worth to OR-Tools
# Its first solution, and the lambda of its guided local search, whose default is 0.1.
SETTINGS = [
    ("LOCAL_CHEAPEST_INSERTION", ORTOOLS_LAMBDA),
    ("PARALLEL_CHEAPEST_INSERTION", ORTOOLS_LAMBDA),
    ("PATH_CHEAPEST_ARC", 0.1),
]


def generate_day(seed: int) -> Instance:
    """Times are minutes since midnight. The first nodes are the technicians' homes."""
    rng, n = np.random.default_rng(seed), TECHNICIANS + JOBS
    is_job, places = np.arange(n) >= TECHNICIANS, rng.uniform(0, 45, (n, 2))
    opens = 60 * rng.integers(8, 16, n)
    windows = np.column_stack([opens, opens + rng.choice([120, 240], n)])
    windows[~is_job | (rng.random(n) < 0.3)] = (6 * 60, 20 * 60)
    return Instance(
        prize=rng.integers(10, 101, n) * is_job,
        travel=np.ceil(np.linalg.norm(places[:, None] - places, axis=2)),
        service=rng.choice([10, 15, 20, 30, 45], n) * is_job,
        windows=windows,
        skills=[rng.choice(SKILLS, rng.choice([0, 1, 1, 1, 2]) * job, replace=False) for job in is_job],
        vehicles=[_technician(home, rng) for home in range(TECHNICIANS)],
    )


def _technician(home: int, rng: np.random.Generator) -> Vehicle:
    begins, lunch = rng.choice([420, 450, 480, 540]), rng.choice([690, 720, 750])
    return Vehicle(
        home,
        home,
        shift=(begins, begins + 600),
        breaks=[Break((lunch, lunch + 90), rng.choice([30, 45]))],
        max_duration=480,
        skills=rng.choice(SKILLS, rng.integers(2, 4), replace=False),
        speed_factor=rng.choice(SPEEDS),
    )


def without_lunch(problem: TOPTWProblem) -> TOPTWProblem:
    vehicles = [
        replace(v, breaks=(), max_duration=v.max_duration - v.breaks[0].duration) for v in problem.vehicles
    ]
    return TOPTWProblem(problem.instance, vehicles=vehicles)


def solve_lns(problem: TOPTWProblem, seconds: float) -> Routes:
    return problem.decode(minimize(problem, LNS(), ("time", seconds), seed=1).X).routes


def solve_ortools(first: str, coefficient: float, problem: TOPTWProblem, seconds: float) -> Routes:
    """Its break intervals mean what a `Break` does: they may split a drive, or fall outside the route."""
    from ortools.constraint_solver import pywrapcp, routing_enums_pb2

    instance, vehicles = problem.instance, problem.vehicles
    starts, ends = [vehicle.start for vehicle in vehicles], [vehicle.end for vehicle in vehicles]
    manager = pywrapcp.RoutingIndexManager(len(instance), len(vehicles), starts, ends)
    routing = pywrapcp.RoutingModel(manager)
    clock = _state_travel(routing, problem)
    _state_jobs(routing, manager, clock, problem)
    _state_hours(routing, manager, clock, problem)
    parameters = search_parameters(seconds)
    parameters.first_solution_strategy = getattr(routing_enums_pb2.FirstSolutionStrategy, first)
    parameters.guided_local_search_lambda_coefficient = coefficient
    return ortools_routes(routing, manager, routing.SolveWithParameters(parameters))


def _ticks(minutes: Any) -> Any:
    return np.rint(np.multiply(minutes, TICKS)).astype(int).tolist()


def _state_travel(routing: Any, problem: TOPTWProblem) -> Any:
    """Matrices, unlike callbacks, keep the search out of Python. Return the dimension of time."""
    instance, speeds = problem.instance, [vehicle.speed_factor for vehicle in problem.vehicles]
    routing.SetArcCostEvaluatorOfAllVehicles(routing.RegisterTransitMatrix(_ticks(instance.travel)))
    transits = {
        speed: routing.RegisterTransitMatrix(_ticks(instance.service[:, None] + instance.travel / speed))
        for speed in set(speeds)
    }
    day = _ticks(24 * 60)
    routing.AddDimensionWithVehicleTransits([transits[speed] for speed in speeds], day, day, False, "time")
    return routing.GetDimensionOrDie("time")


def _state_jobs(routing: Any, manager: Any, clock: Any, problem: TOPTWProblem) -> None:
    instance = problem.instance
    for node in problem.fleet.customers:
        index = manager.NodeToIndex(node)
        able = [k for k, vehicle in enumerate(problem.vehicles) if instance.skills[node] <= vehicle.skills]
        clock.CumulVar(index).SetRange(*_ticks(instance.windows[node][0]))
        routing.VehicleVar(index).SetValues([-1, *able])
        routing.AddDisjunction([index], _ticks(WEIGHT * instance.prize[node]))


def _state_hours(routing: Any, manager: Any, clock: Any, problem: TOPTWProblem) -> None:
    service = _ticks(problem.instance.service[[manager.IndexToNode(k) for k in range(routing.Size())]])
    interval = routing.solver().FixedDurationIntervalVar
    for k, vehicle in enumerate(problem.vehicles):
        for index in (routing.Start(k), routing.End(k)):
            clock.CumulVar(index).SetRange(*_ticks(vehicle.shift))
        clock.SetSpanUpperBoundForVehicle(_ticks(vehicle.max_duration), k)
        rests = [interval(*_ticks([*rest.window, rest.duration]), False, "") for rest in vehicle.breaks]
        if rests:
            clock.SetBreakIntervalsOfVehicle(rests, k, service)


def result(solve: Callable[..., Routes], problem: TOPTWProblem, seconds: float) -> str:
    began, cpu = time.perf_counter(), time.process_time()
    routes = solve(problem, seconds)
    share = (time.process_time() - cpu) / (time.perf_counter() - began)
    return f"{problem.plan(routes).prize:,} ({share:.0%})"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--days", type=int, default=3)
    options = parser.parse_args()
    days = [TOPTWProblem(generate_day(seed)) for seed in range(1, options.days + 1)]
    problems = {f"day {k}": day for k, day in enumerate(days, 1)} | {"day 1, easier": without_lunch(days[0])}
    solvers = {"`LNS`": solve_lns}
    for first, coefficient in SETTINGS:
        solvers[f"OR-Tools, {first.replace('_', ' ').lower()}"] = partial(solve_ortools, first, coefficient)
    print(f"| prize (share of a core) | {' | '.join(problems)} |")
    print("|---" + "|--:" * len(problems) + "|")
    for name, solve in solvers.items():
        cells = [result(solve, problem, options.seconds) for problem in problems.values()]
        print(f"| {name} | {' | '.join(cells)} |", flush=True)
