# What a ruin adds for stops that belong together: groups, pairs, predecessors and reloads.

from libc.math cimport INFINITY

from ...core.problem cimport Group, ProblemData, neighbours_of
from ...core.rng cimport below
from ...core.route cimport Route, position_of
from ...core.solution cimport Solution, drop_misplaced, splice
from ...rules.groups cimport count_groups, counted_stop, full_group, group_of, quota_of
from ...rules.placement cimport ALONE, Placement, place_reload
from ...rules.route_rules cimport refresh
from ..objective cimport TRAVEL
from .state cimport Search, add_candidate, add_site
from .strings cimport merit_threshold, remove_stops


cdef inline void add_group_candidates(Search* search, int any_route) noexcept nogil:
    """List the unvisited candidates where stops are in groups, so that one step can exchange the stop of a group."""
    cdef const ProblemData* data = search.data
    cdef const Solution* solution = search.solution
    cdef const Group* group
    cdef int k, node, wanted = search.params.n_candidates, r = search.sites[0].route, removed = search.n_candidates
    cdef int exchanges = below(&search.rng, search.params.group_exchanges + 1)
    cdef double threshold = merit_threshold(search)
    for k in range(removed):
        add_alternatives(search, search.candidates[k].node)
    if solution.counts.shortfall:
        add_lacking(search, any_route)
    for node in neighbours_of(data, search.centre)[:data.n_neighbours if search.objective.goal != TRAVEL else 0]:
        if solution.route_of[node] >= 0 or search.candidate_step[node] == search.step:
            continue
        if search.merits[node] < threshold:
            continue
        group = full_group(data, &solution.counts, node, r)
        if group != NULL:
            if exchanges == 0 or below(&search.rng, 2):
                continue
            exchanges -= 1
            remove_counted_stop(search, group, r)
        add_candidate(search, node, False)
        wanted -= 1
        if wanted == 0:
            break


cdef inline void add_alternatives(Search* search, int node) noexcept nogil:
    """Make some other stops of one of a stop's groups candidates."""
    cdef int k, other, count = count_groups(search.data, node)
    if count == 0:
        return
    cdef const Group* group = group_of(search.data, node, below(&search.rng, count))
    cdef int first = below(&search.rng, group.size)
    for k in range(first, first + min(group.size, search.params.alternatives)):
        other = group.stops[k % group.size]
        if search.solution.route_of[other] < 0:
            add_candidate(search, other, False)


cdef inline void add_lacking(Search* search, int r) noexcept nogil:
    """Offer a few stops to some group that lacks visits on the ruined route, or else on route r."""
    cdef const ProblemData* data = search.data
    cdef const Group* group
    cdef int k, _, q, node, first = below(&search.rng, data.n_groups)
    r = search.sites[0].route if below(&search.rng, 4) else r
    for k in range(first, first + data.n_groups):
        group = &data.groups[k % data.n_groups]
        q = quota_of(data, group, r)
        if search.solution.counts.visits[q] < data.quotas[q].at_least:
            add_site(search, r, 0)
            for _ in range(search.params.alternatives):
                node = group.stops[below(&search.rng, group.size)]
                if search.solution.route_of[node] < 0:
                    add_candidate(search, node, True)
            return


cdef inline void remove_counted_stop(Search* search, const Group* group, int r) noexcept nogil:
    """Make room in a full group, by removing one of its visited stops from wherever that is."""
    cdef int k, node = counted_stop(search.data, group, search.solution.route_of, r, below(&search.rng, group.size))
    if node >= 0:
        r = search.solution.route_of[node]
        k = position_of(&search.solution.routes[r], node)
        remove_stops(search, r, k - 1, 1)
        add_site(search, r, k - 1)


cdef inline bint refresh_related(Search* search, int r) noexcept nogil:
    """Refresh a ruined route after removing what cannot stay without the removed stops.

    If its load no longer fits, because a reload was removed, put one back at the cheapest position.
    """
    cdef Route* route = &search.solution.routes[r]
    cdef Placement placement
    cdef int node
    for node in search.buffer[:drop_misplaced(search.solution, r, search.buffer)]:
        add_candidate(search, node, True)
    cdef bint feasible = refresh(search.data, route)
    while route.is_overloaded and route.vehicle.max_reloads:
        placement = Placement(-1, INFINITY, ALONE, -1)
        if not place_reload(search.data, route, &search.weights, &placement):
            break
        splice(search.solution, r, placement.after, 0, &route.vehicle.reload_at, 1)
        feasible = refresh(search.data, route)
    return feasible
