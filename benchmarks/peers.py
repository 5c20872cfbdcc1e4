"""PyVRP and OR-Tools on a TOPTW benchmark instance, each on one core.

Both minimise travel plus the weighted prizes that they leave out. `seconds` limits the search: the
import and the building of the model are free. Each function returns `m` lists of node numbers.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pymoo_toptw import Instance

Ints = NDArray[np.int64]
Routes = list[list[int]]

# The best of a dozen settings on five cases, with the first solution below. OR-Tools' own lambda is 0.1.
ORTOOLS_PRIZE_WEIGHT = 20
ORTOOLS_LAMBDA = 3.0


class Ticks(NamedTuple):
    """An instance in whole numbers, which both peers need. Prizes are scaled like times."""

    travel: Ints
    service: Ints
    opens: Ints
    closes: Ints
    prize: Ints


def in_ticks(instance: Instance) -> Ticks:
    """Scale by the least power of ten that loses nothing, so that the peers solve the same problem."""
    windows = np.array([window for (window,) in instance.windows])
    columns = (instance.travel, instance.service, windows[:, 0], windows[:, 1], instance.prize)
    if np.isfinite(windows).all() and np.isfinite(instance.travel).all():
        for scale in (1, 10, 100):
            scaled = [column * scale for column in columns]
            if all(np.allclose(column, column.round(), rtol=0, atol=1e-6) for column in scaled):
                return Ticks(*(column.round().astype(np.int64) for column in scaled))
    raise ValueError("the peers need finite times with at most two decimals")


def solve_pyvrp(instance: Instance, m: int, seconds: float, seed: int, prize_weight: float = 20) -> Routes:
    """PyVRP's iterated local search with its defaults. A unit of prize is worth `prize_weight` of travel."""
    import pyvrp
    from pyvrp.stop import MaxRuntime

    ticks = in_ticks(instance)
    clients = [
        pyvrp.Client(
            node,
            service_duration=ticks.service[node],
            tw_early=ticks.opens[node],
            tw_late=ticks.closes[node],
            prize=round(prize_weight * ticks.prize[node]),
            required=False,
        )
        for node in range(1, len(instance))
    ]
    hours = {"tw_early": ticks.opens[0], "tw_late": ticks.closes[0]}
    data = pyvrp.ProblemData(
        locations=[pyvrp.Location(x, y) for x, y in instance.coords],
        clients=clients,
        depots=[pyvrp.Depot(0, service_duration=ticks.service[0], **hours)],
        vehicle_types=[pyvrp.VehicleType(m, **hours)],
        distance_matrices=[ticks.travel],
        duration_matrices=[ticks.travel],
    )
    best = pyvrp.solve(data, MaxRuntime(seconds), seed=seed, collect_stats=False).best
    # A search that is cut short may still hold late routes, which collect nothing.
    on_time = [route for route in best.routes() if route.is_feasible()]
    routes = [[stop.idx + 1 for stop in route if stop.is_client()] for route in on_time]
    return routes + [[] for _ in range(m - len(routes))]


def solve_ortools(instance: Instance, m: int, seconds: float, seed: int) -> Routes:
    """OR-Tools' routing library with guided local search.

    That search is deterministic, so the seed shuffles the order in which it meets the customers.
    """
    from ortools.constraint_solver import pywrapcp

    ticks = in_ticks(instance)
    nodes = np.append(0, np.random.default_rng(seed).permutation(np.arange(1, len(instance))))
    ticks = Ticks(ticks.travel[np.ix_(nodes, nodes)], *(column[nodes] for column in ticks[1:]))
    manager = pywrapcp.RoutingIndexManager(len(nodes), m, 0)
    routing = pywrapcp.RoutingModel(manager)
    _state_model(routing, manager, ticks)
    solution = routing.SolveWithParameters(_search_parameters(seconds))
    routes: Routes = [[] for _ in range(m)]
    for vehicle, route in enumerate(routes if solution else []):
        index = routing.Start(vehicle)
        while not routing.IsEnd(index := solution.Value(routing.NextVar(index))):
            route.append(int(nodes[manager.IndexToNode(index)]))
    return routes


def _state_model(routing: Any, manager: Any, ticks: Ticks) -> None:
    # Matrices, unlike callbacks, keep the search out of Python.
    routing.SetArcCostEvaluatorOfAllVehicles(routing.RegisterTransitMatrix(ticks.travel.tolist()))
    durations = routing.RegisterTransitMatrix((ticks.service[:, None] + ticks.travel).tolist())
    horizon = int(ticks.closes[0])
    routing.AddDimension(durations, horizon, horizon, False, "time")
    time = routing.GetDimensionOrDie("time")
    for vehicle in range(routing.vehicles()):
        time.CumulVar(routing.Start(vehicle)).SetValue(int(ticks.opens[0]))
    for node in range(1, len(ticks.prize)):
        index = manager.NodeToIndex(node)
        time.CumulVar(index).SetRange(int(ticks.opens[node]), int(ticks.closes[node]))
        routing.AddDisjunction([index], ORTOOLS_PRIZE_WEIGHT * int(ticks.prize[node]))


def _search_parameters(seconds: float) -> Any:
    from ortools.constraint_solver import pywrapcp
    from ortools.constraint_solver import routing_enums_pb2 as enums

    parameters = pywrapcp.DefaultRoutingSearchParameters()
    parameters.first_solution_strategy = enums.FirstSolutionStrategy.LOCAL_CHEAPEST_INSERTION
    parameters.local_search_metaheuristic = enums.LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
    parameters.guided_local_search_lambda_coefficient = ORTOOLS_LAMBDA
    parameters.time_limit.FromMilliseconds(round(1000 * seconds))
    return parameters
