# The second half of a step for prize: sort the candidates, insert each at its cheapest position, and then eject the
# stops that cause more time warp than they are worth.

from libc.math cimport INFINITY

from ...core.hints cimport unlikely
from ...core.rng cimport uniform
from .ejection cimport eject_late_stops
from .merit cimport priority
from .sites cimport Trial, best_insertion, chosen_insertion, insert, insert_weighted, is_request, nowhere
from .state cimport Insertable, Insertion, Search, insert_sorted
from .weights cimport draw_allowance, worth_of


cdef inline bint recreate(Search* search) noexcept nogil:
    """Return whether the plan may be kept."""
    cdef Insertable candidate
    cdef int k, new_stops = 0
    if unlikely(not search.data.is_additive):
        draw_allowance(search)
    sort_candidates(search)
    for k in range(search.n_candidates):
        candidate = search.candidates[k]
        new_stops += not candidate.removed
        if search.solution.route_of[candidate.node] < 0:
            if candidate.removed or new_stops <= search.params.max_new_stops or search.opens_route:
                insert_candidate(search, candidate)
    return not search.allows_warp or eject_late_stops(search)


cdef inline void sort_candidates(Search* search) noexcept nogil:
    """Drop the unvisited candidates that do not fit near a gap, and sort the rest by a noisy priority."""
    cdef bint at_random = uniform(&search.rng) < search.params.random_order
    cdef bint is_additive = search.data.is_additive
    cdef Insertable candidate
    cdef Trial trial
    cdef double value, noise, cost
    cdef int k, count = 0
    for k in range(search.n_candidates):
        candidate, cost = search.candidates[k], search.visit_time
        value = search.objective.values[candidate.node] if is_additive else worth_of(search, candidate.node)
        if is_additive or not is_request(search, candidate.node):
            trial = Trial(True, False, value * search.params.screening_warp_cost_ratio, INFINITY)
            if not is_additive and search.n_forced == 0 and not search.opens_route:
                trial.bound = (value + search.allowance) / search.detour_price
            cost = best_insertion(search, candidate.node, trial, nowhere(0)).placement.cost
        if cost == INFINITY and not candidate.removed:
            continue
        candidate.priority = noise = uniform(&search.rng)
        if not at_random:
            candidate.priority = (1 + search.params.order_noise * noise) * priority(search, candidate.node, value, cost)
        insert_sorted(search.candidates, count, candidate)
        count += 1
    search.n_candidates = count


cdef inline void insert_candidate(Search* search, Insertable candidate) noexcept nogil:
    cdef int node = candidate.node
    cdef double value = search.objective.values[node]
    cdef Trial trial = Trial(False, candidate.removed, value * search.params.max_warp_cost_ratio, INFINITY)
    cdef Insertion best
    if unlikely(not search.data.is_additive):
        value = worth_of(search, node)
        if value == 0 and uniform(&search.rng) < 0.75:
            trial.bound = -search.data.stops[node].service if not search.weights.money else 0
        insert_weighted(search, node, value, trial)
        return
    best = chosen_insertion(search, node, trial)
    if best.route < 0:
        return
    # A stop without value is only of use as a short cut, or as the only way to another stop.
    if value == 0 and best.placement.cost + search.data.stops[node].service >= 0 and uniform(&search.rng) < 0.75:
        return
    insert(search, node, best)
