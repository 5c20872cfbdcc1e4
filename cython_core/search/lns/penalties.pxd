# The penalties on time warp and overload. Each route has its own two, which adapt to how often it keeps each limit.

from libc.math cimport exp

from ...core.problem cimport ProblemData
from ...core.route cimport Route
from ...rules.load cimport overload
from ...rules.windows cimport time_warp
from .state cimport RouteState, RuinParams, Search, SoftLimit


cdef inline bint is_infeasible(const RouteState* state) noexcept nogil:
    return state.warp.excess > 0 or state.load.excess > 0


cdef inline bint becomes_infeasible(const RouteState* state) noexcept nogil:
    return state.warp.new_excess > 0 or state.load.new_excess > 0


cdef inline double penalty(const RouteState* state) noexcept nogil:
    return state.warp.price * state.warp.excess + state.load.price * state.load.excess


cdef inline double new_penalty(const RouteState* state) noexcept nogil:
    return state.warp.price * state.warp.new_excess + state.load.price * state.load.new_excess


cdef inline void measure_excess(Search* search, int r) noexcept nogil:
    cdef const Route* route = &search.solution.routes[r]
    search.routes[r].warp.new_excess = time_warp(route)
    search.routes[r].load.new_excess = overload(route, 0) if search.visit_load else 0


cdef inline void reset_penalties(Search* search) noexcept nogil:
    """Begin an anneal on feasible routes, and let each carry some mean demands too many."""
    cdef const ProblemData* data = search.data
    cdef const RuinParams* params = &search.params
    cdef int r, node
    search.visit_load = 0
    if params.max_overload and data.has_capacities and data.cargo == NULL and not data.is_additive:
        for node in data.reachable[:data.n_reachable]:
            search.visit_load += data.stops[node].demand / data.n_reachable
    for r in range(data.m):
        search.routes[r].warp = SoftLimit(0, 0, params.initial_penalty, 0)
        search.routes[r].load = SoftLimit(0, 0, params.initial_load_penalty, 0)
        search.solution.routes[r].max_load = data.vehicles[r].max_load + params.max_overload * search.visit_load


cdef inline void adapt_penalties(Search* search, double done, bint is_feasible) noexcept nogil:
    """Move each penalty so that its limit holds as often as wanted. At the end, all must hold at once."""
    cdef const RuinParams* params = &search.params
    cdef double boost = 1 + 30 * max(done - 1 + params.final_share, 0) / params.final_share * (not is_feasible)
    cdef RouteState* state
    for state in search.routes[:search.data.m]:
        adapt(&state.warp, params.penalty_rate, params.target_on_time, 0.7)
        state.warp.price = boost * state.warp.weight * search.visit_value / search.visit_time
        if search.visit_load:  # Room for a load may be worth far less than a visit, so its weight may fall further.
            adapt(&state.load, params.penalty_rate, params.target_within_capacity, 0.02)
            state.load.price = boost * state.load.weight * search.visit_value / search.visit_load


cdef inline void adapt(SoftLimit* limit, double rate, double target, double least) noexcept nogil:
    """Raise the weight while the limit is broken, and lower it while it holds."""
    limit.weight = min(max(limit.weight * exp(rate * (target - (limit.excess == 0))), least), 1e6)
