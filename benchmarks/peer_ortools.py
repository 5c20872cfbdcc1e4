"""The model for OR-Tools' routing library, and its settings."""

from typing import Any

import numpy as np
from peer_model import Ints, Model, Routes

# The best of a dozen settings on five cases, with the first solution below. OR-Tools' own lambda is 0.1.
ORTOOLS_LAMBDA = 3.0


def solve_ortools(model: Model, seconds: float, seed: int) -> Routes:
    """OR-Tools' routing library with guided local search.

    That search is deterministic, so the seed shuffles the order in which it meets the customers.
    """
    from ortools.constraint_solver import pywrapcp

    model.check_rules("OR-Tools", "costs", "lateness")
    depots = list(dict.fromkeys([model.start, model.end]))
    nodes = np.append(depots, np.random.default_rng(seed).permutation(model.customers))
    manager = pywrapcp.RoutingIndexManager(len(nodes), model.m, [0] * model.m, [len(depots) - 1] * model.m)
    routing = pywrapcp.RoutingModel(manager)
    _state_model(routing, manager, model, nodes)
    routes = ortools_routes(routing, manager, routing.SolveWithParameters(search_parameters(seconds)))
    return [nodes[route].tolist() for route in routes]


def ortools_routes(routing: Any, manager: Any, solution: Any) -> Routes:
    """A solution's routes, in the manager's nodes. They are empty if there is none."""
    routes: Routes = [[] for _ in range(routing.vehicles())]
    for vehicle, route in enumerate(routes if solution else []):
        index = routing.Start(vehicle)
        while not routing.IsEnd(index := solution.Value(routing.NextVar(index))):
            route.append(manager.IndexToNode(index))
    return routes


def _state_model(routing: Any, manager: Any, model: Model, nodes: Ints) -> None:
    # Matrices, unlike callbacks, keep the search out of Python.
    travel = model.travel[np.ix_(nodes, nodes)]
    routing.SetArcCostEvaluatorOfAllVehicles(routing.RegisterTransitMatrix(travel.tolist()))
    durations = routing.RegisterTransitMatrix((model.service[nodes, None] + travel).tolist())
    opens, closes = model.shift
    routing.AddDimension(durations, closes, closes, False, "time")
    time = routing.GetDimensionOrDie("time")
    for vehicle in range(model.m):
        time.CumulVar(routing.Start(vehicle)).SetValue(opens)
    if model.capacity is not None:
        routing.AddVectorDimension(model.demand[nodes].tolist(), model.capacity, True, "load")
    for place in range(len(nodes) - len(model.customers), len(nodes)):
        index, node = manager.NodeToIndex(place), nodes[place]
        time.CumulVar(index).SetRange(int(model.opens[node]), int(model.closes[node]))
        if model.late_cost[node]:
            time.SetCumulVarSoftUpperBound(index, int(model.due[node]), int(model.late_cost[node]))
        routing.AddDisjunction([index], int(model.prize[node]))


def search_parameters(seconds: float) -> Any:
    from ortools.constraint_solver import pywrapcp
    from ortools.constraint_solver import routing_enums_pb2 as enums

    parameters = pywrapcp.DefaultRoutingSearchParameters()
    parameters.first_solution_strategy = enums.FirstSolutionStrategy.LOCAL_CHEAPEST_INSERTION
    parameters.local_search_metaheuristic = enums.LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
    parameters.guided_local_search_lambda_coefficient = ORTOOLS_LAMBDA
    parameters.time_limit.FromMilliseconds(round(1000 * seconds))
    return parameters
