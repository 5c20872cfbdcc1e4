# The first half of a step: remove stops around a random customer. They become candidates for insertion, together with
# promising unvisited stops nearby.

from ...core.hints cimport unlikely
from ...core.problem cimport ProblemData, neighbours_of
from ...core.rng cimport below, uniform
from ...core.route cimport Route
from ...core.solution cimport Solution, refresh_shared, save_route
from ...rules.route_rules cimport keeps_totals, refresh
from ..objective cimport PRIZE
from .random_walk cimport first_unusable_leg, rebuild_tail
from .related cimport add_group_candidates, refresh_related
from .route_moves cimport change_whole_route
from .state cimport Search, add_site, draw_route
from .strings cimport add_unvisited_near, remove_anywhere, remove_strings_near, stop_at
from .tails cimport swap_tails


cdef enum:
    MAX_STRINGS = 6


cdef inline bint ruin(Search* search) noexcept nogil:
    """Return whether the ruined routes can be recreated."""
    cdef Solution* solution = search.solution
    cdef int strings = 1, any_route = draw_route(search)
    while strings < MAX_STRINGS and uniform(&search.rng) < search.params.another_string:
        strings += 1
    search.centre = draw_centre(search)
    if unlikely(not search.data.is_additive) and change_whole_route(search, any_route):
        return refresh_ruined(search)
    if search.data.n_groups == 0:
        add_unvisited_near(search, search.centre, search.params.n_candidates)
    strings = remove_strings_near(search, search.centre, strings)
    if below(&search.rng, 2 * search.data.n_reachable) == 0:
        rebuild_tail(search, any_route, below(&search.rng, solution.routes[any_route].size + 1))
    elif solution.n_changed == 0 or solution.routes[any_route].size == 0:  # No route is near, or one is unused.
        save_route(solution, any_route)
        add_site(search, any_route, 0)
        if solution.n_changed == 1:
            remove_anywhere(search, any_route)
    elif solution.n_changed == strings > 1 and uniform(&search.rng) < search.params.tail_swap:
        swap_tails(search, search.sites[0], search.sites[1])
    elif uniform(&search.rng) < search.params.distant_string:  # This trades time between two parts of one route.
        remove_anywhere(search, solution.changed[0])
    if unlikely(search.data.n_groups):
        add_group_candidates(search, any_route)
    return refresh_ruined(search)


cdef inline bint refresh_ruined(Search* search) noexcept nogil:
    cdef Solution* solution = search.solution
    cdef Route* route
    cdef int k, gap
    cdef bint feasible
    for k in range(solution.n_changed):
        route = &solution.routes[solution.changed[k]]
        if unlikely(search.data.has_order or search.data.has_reloads):
            feasible = refresh_related(search, solution.changed[k])
        else:
            feasible = refresh(search.data, route)
        gap = first_unusable_leg(route)
        if gap >= 0:
            rebuild_tail(search, solution.changed[k], gap)
        elif not (feasible or (search.allows_warp and keeps_totals(search.data, route))):
            return False
    return refresh_shared(solution)


cdef inline int draw_centre(Search* search) noexcept nogil:
    """On a whole large plan a step mostly stays near the last one, whose data is still in the processor's cache."""
    cdef const ProblemData* data = search.data
    cdef bint is_whole = search.region.n_stops == data.n_reachable
    if search.n_absent and uniform(&search.rng) < search.params.absent_centre:
        return search.absent[below(&search.rng, search.n_absent)]
    if is_whole and search.step > 1 and uniform(&search.rng) * data.n_reachable > search.params.locality_size:
        return neighbours_of(data, search.centre)[below(&search.rng, min(data.n_neighbours, 16))]
    cdef const Route* route = &search.solution.routes[draw_route(search)]
    if route.size and uniform(&search.rng) < search.params.visited_centre:
        return stop_at(search, route, 1 + below(&search.rng, route.size))
    cdef int _, node
    for _ in range(8):
        node = search.region.stops[below(&search.rng, search.region.n_stops)]
        if search.objective.goal == PRIZE or search.objective.values[node] > 0:
            break
    return node
