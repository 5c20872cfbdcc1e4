"""Choose the model that bounds a problem, and explain why a search stopped early."""

import math
from dataclasses import replace

import numpy as np

from .._core.exact.labelling import LimitReached
from .arc_model import ArcModel
from .graph import Graph, TooLarge
from .linear import Unsolved
from .plan_builder import PlanBuilder, Undecided
from .pricing import tightened
from .relaxation import Relaxation, relax
from .route_model import COLUMNS, RouteModel
from .search import Search
from .tree import Subproblem, explore
from .working_time import with_slack

# Building the graphs cannot be interrupted, so their size is limited by the seconds that are left.
MAX_PAIRS, PAIRS_PER_SECOND = 4_000_000, 400_000
LONG = 70  # A route with this many stops is long.
DENSE = 0.8  # Graphs are dense if this share of all pairs of stops can follow each other.

TOO_LARGE = "routes were not searched: the instance is too large, or the time too short"


def prove(search: Search) -> None:
    """Close the gap between the search's incumbent and its bound, as far as its time allows."""
    try:
        _prove(search)
    except TimeoutError:
        pass
    except TooLarge:
        search.notes.append(TOO_LARGE)
    except Undecided as rule:
        search.notes.append(f"the search stopped at a plan that breaks the rule {str(rule)!r}")
    except Unsolved as status:
        search.notes.append(f"HiGHS failed: {status}")
    except (LimitReached, MemoryError):
        search.notes += ["the search ran out of memory"] * (search.clock.left > 0)


def _prove(search: Search) -> None:
    clock, fleet = search.clock, search.problem.fleet
    if search.objective.cost_weight:  # Both models seek only plans with a route.
        search.offer(search.problem.plan([]))
    seeds = [search.plan, *search.run_heuristic(search.plan)]
    if search.proven:
        return
    relaxation = relax(fleet, search.objective, search.quota, min(MAX_PAIRS, PAIRS_PER_SECOND * clock.left))
    graphs = [tightened(_affordable(graph, search), clock.deadline(math.inf)) for graph in relaxation.graphs]
    relaxation = replace(relaxation, graphs=graphs)
    search.notes += relaxation.notes
    builder = PlanBuilder(fleet, relaxation, search.objective.cost_weight, clock)
    root = Subproblem(graphs, np.zeros(len(relaxation.stops), dtype=bool), search.max_weight)
    if root.is_empty:
        return search.improve_bound(-math.inf, COLUMNS)
    if not _suits_arcs(relaxation, search):
        try:
            return explore(
                search, RouteModel(search, relaxation, builder, seeds), builder, root, relaxation.weights
            )
        except LimitReached:
            if clock.left <= 0:
                raise
    return explore(search, ArcModel(search, relaxation, builder), builder, root, relaxation.weights)


def _affordable(graph: Graph, search: Search) -> Graph:
    """Drop the arcs that cost so much that not even all prizes would make a plan with them a better one."""
    if not graph.costs:
        return graph
    objective = search.objective
    most = float((objective.total - objective.offset) / objective.weight_unit)
    return graph.keep(graph.least_prices <= with_slack(most + max(-search.cutoff, 0)))


def _suits_arcs(relaxation: Relaxation, search: Search) -> bool:
    """Return whether routes are long and windows loose. Labels then multiply, and arcs do better."""
    pairs = sum(int(graph.served.sum()) ** 2 for graph in relaxation.graphs)
    is_dense = sum(len(graph.tail) for graph in relaxation.graphs) > DENSE * pairs
    return is_dense and max(map(len, search.plan.routes)) >= LONG
