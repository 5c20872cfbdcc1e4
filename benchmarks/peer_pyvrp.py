"""The model for PyVRP, and settings that suit runs of seconds."""

import math
from typing import Any, NamedTuple

import numpy as np
from peer_model import RELATIVE_WEIGHT, WEIGHT, Model, Routes

# PyVRP's first penalty on a unit of excess, as a multiple of that weight. Its own is 50,000, which falls too
# slowly for a run of seconds. That is better only with windows on many customers.
PENALTY, MANY = 2.5, 400
COST_PENALTY = 5  # This is the first penalty where prizes and travel have one unit.
# With costs, pairs or reloads PyVRP makes only thousands of iterations in seconds. Its late acceptance then
# converges only with a shorter history than its own, and its penalties must be adjusted more often.
SHORTEST_HISTORY, HISTORY_PER_SECOND, SHORT_PERIOD = 30, 3, 100


class Settings(NamedTuple):
    """The parameters of PyVRP that matter most in a short run. Each default is PyVRP's own."""

    first_penalty: float = 50_000.05  # This is per unit of excess.
    penalty_period: int = 500  # The penalties are adjusted after so many iterations.
    history_length: int = 300  # Late acceptance compares with the plan of so many iterations ago.
    first_load_penalty: float | None = None  # None is `first_penalty`.


def settings_for(model: Model, seconds: float) -> Settings:
    penalty = PENALTY * (WEIGHT if model.windowed else RELATIVE_WEIGHT)
    if model.rules & {"costs", "pairs", "reloads"}:
        history = max(SHORTEST_HISTORY, round(HISTORY_PER_SECOND * seconds))
        # PyVRP adds a reload only to an overloaded trip, so at first an excess costs just what it earns.
        per_load = model.prize.sum() / max(1, model.demand.sum()) if model.reload else None
        return Settings(COST_PENALTY if "costs" in model.rules else penalty, SHORT_PERIOD, history, per_load)
    return Settings() if model.windowed and len(model.customers) > MANY else Settings(penalty)


def solve_pyvrp(model: Model, seconds: float, seed: int, settings: Settings | None = None) -> Routes:
    """PyVRP's iterated local search, by default with the settings that suit the problem and the time."""
    import pyvrp
    from pyvrp.stop import MaxRuntime

    model.check_rules("PyVRP", "costs", "groups", "pairs", "reloads")
    data, place = _data(model), {node: place for place, node in enumerate(_clients(model))}
    # On thousands of stops its own first plan takes longer than the run, and is worse. The greedy plan has
    # no reloads, which PyVRP is slow to add later.
    greedy = [[place[node] for node in route] for route in model.greedy if route]
    first = pyvrp.Solution(data, greedy) if len(place) > MANY and greedy and not model.reload else None
    params = _params(settings or settings_for(model, seconds))
    result = pyvrp.solve(data, MaxRuntime(seconds), seed, False, params=params, initial_solution=first)
    return _routes(model, result.best)


def shortest_pyvrp(model: Model, seconds: float, seed: int) -> Routes:
    """PyVRP with all its defaults, on the problem of serving every stop with the least travel."""
    import pyvrp
    from pyvrp.stop import MaxRuntime

    data = _data(model._replace(prize=0 * model.prize), required=True)
    return _routes(model, pyvrp.solve(data, MaxRuntime(seconds), seed, collect_stats=False).best)


def _params(settings: Settings) -> Any:
    import pyvrp

    class Penalties(pyvrp.PenaltyParams):
        def midpoint_penalties(self, data: Any) -> tuple[list[float], float, float]:
            first = settings.first_penalty
            return [settings.first_load_penalty or first] * data.num_load_dimensions, first, first

    return pyvrp.SolveParams(
        ils=pyvrp.IteratedLocalSearchParams(history_length=settings.history_length),
        penalty=Penalties(solutions_between_updates=settings.penalty_period),
    )


def _clients(model: Model) -> list[int]:
    """The stops that are in no pair. PyVRP calls a pair a shipment, and numbers shipments apart."""
    paired = {node for pair in model.pairs for node in pair[:2]}
    return [node for node in model.customers if node not in paired]


def _routes(model: Model, best: Any) -> Routes:
    clients = _clients(model)

    def nodes(route: Any) -> list[int]:
        visited: list[int] = []
        for activity in route:
            if activity.is_client():
                visited.append(clients[activity.idx])
            elif activity.is_shipment():
                visited.append(model.pairs[activity.idx][activity.is_delivery()])
            elif visited and visited[-1] != model.start:
                visited.append(model.start)  # This is a call to reload, or the end of the route.
        return visited[:-1]

    # A search that is cut short may still hold late routes, which collect nothing.
    routes = [nodes(route) for route in best.routes() if route.is_feasible()]
    return routes + [[] for _ in range(model.m - len(routes))]


def _data(model: Model, required: bool = False) -> Any:
    import pyvrp

    # With only a limit on length, PyVRP skips its checks of durations and takes three times as many steps.
    timed = bool(model.windowed or model.service.any() or model.reload)
    place = {node: place for place, node in enumerate(_clients(model))}
    group_of = {node: k for k, group in enumerate(model.groups) for node in group}

    def times(node: int, prefix: str = "") -> dict[str, int]:
        named = {"service_duration": model.service, "tw_early": model.opens, "tw_late": model.closes}
        return {prefix + name: values[node] for name, values in named.items() if timed}

    def load(amount: Any) -> list[int]:
        return [] if model.capacity is None else [amount]

    def client(node: int) -> Any:
        terms = {"prize": model.prize[node], "required": required, "group": group_of.get(node)}
        return pyvrp.Client(node, load(model.demand[node]), **terms, **times(node))

    def shipment(pickup: int, delivery: int, amount: int) -> Any:
        terms = {"amount": load(amount), "prize": model.prize[[pickup, delivery]].sum(), "required": required}
        return pyvrp.Shipment(
            pickup, delivery, **terms, **times(pickup, "pickup_"), **times(delivery, "delivery_")
        )

    opens, closes = model.shift
    terms: dict[str, Any] = (
        {"tw_early": opens, "tw_late": closes} if timed else {"max_distance": closes - opens}
    )
    depots = [pyvrp.Depot(model.start, service_duration=model.service[model.start])]
    depots += [pyvrp.Depot(model.end)] * (model.end != model.start)
    terms["end_depot"] = len(depots) - 1
    if model.reload:
        # The reloads have a depot of their own, since a depot's service is also spent at the start.
        duration, most = model.reload
        terms |= {"reload_depots": [len(depots)]} | ({"max_reloads": most} if most < math.inf else {})
        depots.append(pyvrp.Depot(model.start, **times(model.start) | {"service_duration": duration}))
    return pyvrp.ProblemData(
        locations=[pyvrp.Location(0, 0) for _ in model.prize],
        clients=[client(node) for node in place],
        depots=depots,
        vehicle_types=[pyvrp.VehicleType(model.m, load(model.capacity), **terms)],
        distance_matrices=[model.travel],
        duration_matrices=[model.travel if timed else np.zeros_like(model.travel)],
        groups=[pyvrp.ClientGroup([place[node] for node in group], required=False) for group in model.groups],
        shipments=[shipment(*pair) for pair in model.pairs],
    )
