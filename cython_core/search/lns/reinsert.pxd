# The second half of a step for less travel or lower costs: put the removed stops back, as Christiaens and Vanden Berghe
# (2020) do for vehicle routing. For costs, a stop is left out if it does not pay, and unvisited ones are tried too.

from libc.math cimport INFINITY

from ...core.problem cimport ProblemData, travel_time
from ...core.rng cimport below, uniform
from ...core.route cimport Route, position_of
from ...core.solution cimport Solution, detach, score_change
from ...rules.order cimport needs_others
from ..objective cimport COST, TRAVEL
from .ejection cimport eject_late_stops, net_value
from .penalties cimport penalty
from .sites cimport Trial, chosen_insertion, insert, insert_weighted
from .state cimport Insertable, Insertion, Search, insert_sorted
from .weights cimport draw_allowance, further_gain, worth_of


cdef inline bint reinsert(Search* search) noexcept nogil:
    """Return whether the plan has lost no value. Give up as soon as the step is too costly to be accepted."""
    cdef double budget = -search.threshold / search.travel_price - score_change(search.solution).tie_break
    cdef Insertion best
    cdef Insertable candidate
    cdef double value, gained = 0
    sort_removed(search)
    for candidate in search.candidates[:search.n_candidates]:
        value = search.objective.values[candidate.node]
        if search.solution.route_of[candidate.node] >= 0 or value == 0:
            continue
        best = chosen_insertion(search, candidate.node, Trial(False, True, 0, budget))
        if best.route >= 0:
            insert(search, candidate.node, best)
            budget -= best.placement.cost
        gained += value * ((best.route >= 0) - candidate.removed)
        if gained < 0:
            return False
    return True


cdef inline bint reinsert_weighted(Search* search) noexcept nogil:
    """Do as `reinsert` where the score is not additive, and return whether the plan may be kept."""
    cdef Insertable* candidate
    cdef double worth, cost, budget = removal_budget(search)
    cdef Trial trial = Trial(False, True, search.params.max_warp_cost_ratio * search.visit_value, INFINITY)
    cdef bint expected, for_cost = search.objective.goal == COST
    cdef int speculative = 0
    draw_allowance(search)
    sort_removed(search)
    for candidate in search.candidates[:search.n_candidates]:
        worth = worth_of(search, candidate.node)
        if search.solution.route_of[candidate.node] >= 0 or (worth == 0 and not (for_cost and search.allowance)):
            continue
        # A removed stop is expected back, and so is any stop in a search for less travel.
        expected = candidate.removed or not for_cost
        trial.all_sites, trial.bound = candidate.removed, budget / search.detour_price if expected else INFINITY
        cost = insert_weighted(search, candidate.node, worth, trial)
        if cost < INFINITY:
            budget -= cost if expected else cost - worth
        elif expected:
            budget -= worth
        if budget < 0:
            return False
        if worth < cost < INFINITY:
            search.buffer[speculative] = candidate.node
            speculative += 1
    drop_unprofitable(search, search.buffer, speculative)
    return not search.allows_warp or eject_late_stops(search)


cdef inline double removal_budget(Search* search) noexcept nogil:
    """What putting the removed stops back may cost. There is no limit where that takes long to find, or is a guess."""
    cdef const Solution* solution = search.solution
    cdef const ProblemData* data = search.data
    cdef double budget = -search.threshold
    cdef int k
    if data.n_groups or data.n_people or data.vehicles[0].traffic != NULL or (data.n_stages > 1 and data.has_details):
        return INFINITY
    if search.opens_route or uniform(&search.rng) * data.n_reachable < 4:
        return INFINITY
    for k in range(search.n_candidates):
        if not search.candidates[k].removed:
            budget += search.params.new_stop_gain * search.visit_value
            if search.objective.goal == TRAVEL:
                budget += worth_of(search, search.candidates[k].node)
    for k in solution.changed[:solution.n_changed]:
        budget += penalty(&search.routes[k])
    if search.travel_price:
        budget -= search.travel_price * score_change(solution).tie_break
    return budget + further_gain(search)


cdef inline void drop_unprofitable(Search* search, const int* stops, int count) noexcept nogil:
    """Remove those of some stops that still do not pay. They went in at a loss, which others might have shared."""
    cdef Solution* solution = search.solution
    cdef const Route* route
    cdef int k, node
    if search.data.has_details or search.data.n_groups or search.data.timed or not search.allows_warp:
        return
    for node in stops[:count]:
        route = &solution.routes[solution.route_of[node]]
        k = position_of(route, node)
        if net_value(search, route, k, search.objective.values[node]) == 0:
            detach(solution, solution.route_of[node], k)


cdef inline void sort_removed(Search* search) noexcept nogil:
    """Sort at random, or with noise by demand, by the distance from the depot, or by that from the centre."""
    cdef const ProblemData* data = search.data
    cdef bint at_random = uniform(&search.rng) < search.params.random_order
    cdef int k, node, draw = below(&search.rng, 11), depot = data.vehicles[search.solution.changed[0]].start
    cdef double key, noise
    for k in range(search.n_candidates):
        node, noise = search.candidates[k].node, uniform(&search.rng)
        if draw < 4:
            key = data.stops[node].demand + 1e-9
        elif draw < 8:
            key = travel_time(&data.profile, depot, node) * (1 if draw < 7 else -1)
        else:
            key = travel_time(&data.profile, search.centre, node)
        search.candidates[k].priority = noise if at_random else key * (1 + search.params.order_noise * noise)
        insert_sorted(search.candidates, k, search.candidates[k])
