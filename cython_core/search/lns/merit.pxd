# How scarce time, load and resources are, and what a stop is worth for what it uses of them.
#
# The weights come from the plan itself. Unvisited stops are tried in the route that passes nearest, and each limit
# gains weight as far as it is the one that keeps them out. The weights of time and of all other limits add up to 1.

from libc.math cimport INFINITY
from libc.string cimport memset

from ...core.problem cimport ProblemData, neighbours_of
from ...core.rng cimport below
from ...core.route cimport position_of
from ...rules.insertion cimport cheapest_in_time, scan_around
from ...rules.limits cimport use_is_allowed
from ...rules.load cimport carries
from ...rules.order cimport partner_of
from .state cimport Scarcity, Search

cdef enum:
    SAMPLES = 96


cdef inline void measure_scarcity(Search* search) noexcept nogil:
    """Update `time_weight` and each stop's `amounts`."""
    cdef const ProblemData* data = search.data
    cdef Scarcity* scarcity = &search.scarcity
    cdef int _, k
    # Earlier samples fade, but still steady the estimate.
    scarcity.tried /= 2
    scarcity.in_time /= 2
    scarcity.in_limits /= 2
    for k in range(1 + data.n_resources):
        scarcity.blocked[k] /= 2
    for _ in range(SAMPLES):
        try_stop(search, data.reachable[below(&search.rng, data.n_reachable)])
    # The odds that only a limit keeps a stop out, and that only time does. The prior helps if next to no stop passes.
    cdef double prior = 0.01 * scarcity.tried
    cdef double by_limits = (scarcity.in_time + prior) * (scarcity.tried - scarcity.in_limits)
    cdef double by_time = (scarcity.in_limits + prior) * (scarcity.tried - scarcity.in_time + prior)
    scarcity.time_weight = by_time / (by_time + by_limits) if by_limits > 0 else 1
    set_amounts(search)


cdef inline void try_stop(Search* search, int node) noexcept nogil:
    cdef const ProblemData* data = search.data
    cdef const int* route_of = search.solution.route_of
    cdef Scarcity* scarcity = &search.scarcity
    cdef int k, near
    if route_of[node] >= 0 or search.objective.values[node] == 0:
        return
    for near in neighbours_of(data, node)[:data.n_neighbours]:
        if route_of[near] >= 0:
            break
    else:
        return
    route = &search.solution.routes[route_of[near]]
    cdef double detour = INFINITY
    scan = scan_around(route, position_of(route, near), search.params.positions_screened, -1, search.params.simd, False)
    cdef bint allowed, in_limits = carries(route, data.stops[node].demand)
    scarcity.blocked[0] += not in_limits
    for k in range(data.first_use[node], data.first_use[node + 1]):
        allowed = use_is_allowed(data, route, search.solution.shared_used, &data.uses[k])
        scarcity.blocked[1 + data.uses[k].resource] += not allowed
        in_limits &= allowed
    scarcity.tried += 1
    scarcity.in_limits += in_limits
    scarcity.in_time += cheapest_in_time(data, route, node, scan, &detour) >= 0


cdef inline void set_amounts(Search* search) noexcept nogil:
    """Give each stop the weighted sum of its demand and its uses, each in units of a mean visit's."""
    cdef const ProblemData* data = search.data
    cdef Scarcity* scarcity = &search.scarcity
    cdef double* prices = scarcity.prices
    cdef double all_blocked = 0
    cdef int r, k, node, visits = 0
    memset(prices, 0, (1 + data.n_resources) * sizeof(double))
    for r in range(data.m):
        visits += search.solution.routes[r].size
        prices[0] += search.solution.routes[r].load
        for k in range(data.n_resources):
            prices[1 + k] += search.solution.routes[r].used[k]
    for k in range(1 + data.n_resources):
        all_blocked += scarcity.blocked[k]
    for k in range(1 + data.n_resources):
        if prices[k] > 0:
            prices[k] = (1 - scarcity.time_weight) * scarcity.blocked[k] / max(all_blocked, 1e-9) * visits / prices[k]
    for node in data.reachable[:data.n_reachable]:
        scarcity.amounts[node] = prices[0] * data.stops[node].demand
        for k in range(data.first_use[node], data.first_use[node + 1]):
            scarcity.amounts[node] += prices[1 + data.uses[k].resource] * data.uses[k].amount


cdef inline double usage(const Search* search, int node, double travel) noexcept nogil:
    """What a visit uses of all that is scarce, if it adds so much travel. A mean visit uses about 1."""
    cdef double time = (travel + search.data.stops[node].service) / search.visit_time
    return search.scarcity.time_weight * time + search.scarcity.amounts[node] + 1e-9


cdef inline void set_merits(Search* search) noexcept nogil:
    """A stop's merit is its capped value over what it is likely to use."""
    cdef const double* values = search.objective.values
    cdef double value, travel = search.params.travel_share * search.visit_time
    cdef int node, partner
    for node in search.data.reachable[:search.data.n_reachable]:
        partner = partner_of(search.data, node)
        value = (values[node] + values[partner]) / 2 if partner >= 0 else values[node]
        search.merits[node] = min(value, search.objective.cap) / usage(search, node, travel)


cdef inline double priority(const Search* search, int node, double value, double detour) noexcept nogil:
    """The order of insertion. Where time is scarce it is value^2 / time, as in Vansteenwegen et al. (2009).

    Where other limits are, the choice is a knapsack problem, and the order tends to (value / usage)^2.
    """
    cdef double used = usage(search, node, min(max(detour, 0), 100 * search.visit_time) + 0.1 * search.visit_time)
    cdef double weight = search.scarcity.time_weight
    return value * value / (used * (weight + (1 - weight) * used))
