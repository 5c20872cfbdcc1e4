# The end of a step with time warp or overload: eject the stops whose penalties are more than they are worth.

from libc.math cimport INFINITY

from ...core.hints cimport unlikely
from ...core.problem cimport drive
from ...core.route cimport Route
from ...core.solution cimport Solution, detach, drop_misplaced, refresh_shared, missed_change, value_change
from ...rules.costs cimport visit_cost
from ...rules.load cimport is_reload
from ...rules.route_rules cimport keeps_totals, refresh
from ...rules.windows cimport warp_saved
from ..objective cimport REQUIRED
from .penalties cimport becomes_infeasible, measure_excess, new_penalty, penalty
from .state cimport RouteState, Search


cdef inline bint eject_late_stops(Search* search) noexcept nogil:
    """Find the changed routes' new excess, and eject stops to lower it. Return whether the plan may be kept."""
    cdef Solution* solution = search.solution
    cdef RouteState* state
    cdef int k, r, worst
    # No penalty outweighs one more required stop, so a plan that is late for its sake would stay late for ever.
    cdef bint strict = search.objective.goal != REQUIRED and missed_change(solution) < 0
    # The step can lose this much more and still be accepted, if all penalties go away.
    cdef double margin = value_change(solution, search.objective.values) - search.threshold
    if unlikely(not search.data.is_additive):
        margin = INFINITY
    for k in range(solution.n_changed):
        margin += penalty(&search.routes[solution.changed[k]])
    for k in range(solution.n_changed):
        if margin <= 0:
            return False
        r = solution.changed[k]
        state = &search.routes[r]
        measure_excess(search, r)
        while becomes_infeasible(state):
            worst = worst_stop(search, r, 1)
            if worst == 0:
                break
            margin -= search.objective.values[solution.routes[r].node[worst]]
            if margin <= 0:
                return False
            eject(search, r, worst)
        if strict:
            eject_until_on_time(search, r)
        if (strict and becomes_infeasible(state)) or not keeps_totals(search.data, &solution.routes[r]):
            return False
        margin -= new_penalty(state)
    return True


cdef inline int worst_stop(const Search* search, int r, double factor) noexcept nogil:
    """The position of the stop whose penalty, times `factor`, is the most above its value, or 0 if none is above."""
    cdef const Route* route = &search.solution.routes[r]
    cdef double value, saved, most = 0, time_per_value = 1 / (factor * search.routes[r].warp.price)
    cdef int k, worst = 0
    if unlikely(not search.data.is_additive):
        return worst_net_stop(search, r, factor)
    for k in range(1, route.size + 1):
        value = search.objective.values[route.node[k]] * time_per_value
        saved = warp_saved(route, k, value + most)
        if saved - value > most:
            worst, most = k, saved - value
    return worst


cdef inline int worst_net_stop(const Search* search, int r, double factor) noexcept nogil:
    """Do as `worst_stop`, by each stop's value less its costs, and with the overload that it causes."""
    cdef const Route* route = &search.solution.routes[r]
    cdef const RouteState* state = &search.routes[r]
    cdef double value, saved, most = 0
    cdef double per_travel = search.cost_weight * route.vehicle.costs.per_detour
    cdef int k, node, worst = 0
    for k in range(1, route.size + 1):
        node = route.node[k]
        value, saved = search.objective.values[node], min(state.load.new_excess, search.data.stops[node].demand)
        saved *= state.load.price
        saved = factor * (saved + state.warp.price * warp_saved(route, k, 0) if state.warp.new_excess else saved)
        # A removal saves at most twice its shorter leg, which spares most stops a look at the matrix.
        if saved > 0 and saved - value + 2 * per_travel * min(route.leg[k - 1], route.leg[k]) > most:
            value = net_value(search, route, k, value)
            if saved - value > most:
                worst, most = k, saved - value
    return worst


cdef inline double net_value(const Search* search, const Route* route, int k, double value) noexcept nogil:
    """An estimate of what the plan loses without the stop at position k, which has this value."""
    cdef double detour = route.leg[k - 1] + route.leg[k]
    if is_reload(search.data, route.node[k]):
        return INFINITY
    if search.data.has_order and search.data.partner[route.node[k]] >= 0:
        value += search.objective.values[search.data.partner[route.node[k]]]
    value -= search.cost_weight * visit_cost(route.vehicle, route.node[k])
    if search.cost_weight and route.size > 1:
        detour -= drive(route.vehicle, route.node[k - 1], route.node[k + 1])
        value -= search.cost_weight * route.vehicle.costs.per_detour * max(detour, 0)
    return max(value, 0)


cdef inline void eject(Search* search, int r, int k) noexcept nogil:
    detach(search.solution, r, k)
    if unlikely(search.data.has_order or search.data.has_reloads):
        drop_misplaced(search.solution, r, search.buffer)
        refresh(search.data, &search.solution.routes[r])
        refresh_shared(search.solution)
    measure_excess(search, r)


cdef inline void eject_until_on_time(Search* search, int r) noexcept nogil:
    """Eject stops at rising penalties, for as long as some single stop is to blame for the excess."""
    cdef RouteState* state = &search.routes[r]
    cdef double factor = 1
    cdef int worst
    while becomes_infeasible(state) and factor < 1e20:
        worst = worst_stop(search, r, factor)
        if worst:
            eject(search, r, worst)
        else:
            factor *= 3


cdef inline void make_route_feasible(Search* search, int r) noexcept nogil:
    cdef RouteState* state = &search.routes[r]
    cdef const Route* route = &search.solution.routes[r]
    measure_excess(search, r)
    eject_until_on_time(search, r)
    while becomes_infeasible(state) or not keeps_totals(search.data, route):
        eject(search, r, route.size)
