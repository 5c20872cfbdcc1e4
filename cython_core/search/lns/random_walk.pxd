# Rebuilding the end of a route by a random walk. It can reach any feasible route, also where arcs are missing.

from libc.math cimport INFINITY
from libc.string cimport memcpy

from ...core.problem cimport ProblemData, neighbours_of
from ...core.rng cimport below
from ...core.route cimport Route
from ...core.solution cimport assign, splice
from ...rules.construction cimport clear_route, departure_if_next, departure_if_reload, extend, finish
from ...rules.groups cimport full_group
from ...rules.load cimport is_reload
from .state cimport Search, add_site
from .strings cimport remove_stops


cdef enum:
    WALK_DRAWS = 32  # A random walk tries so many stops.


cdef inline int first_unusable_leg(const Route* route) noexcept nogil:
    """The position before the first leg that no feasible route can have, or -1."""
    cdef int k
    for k in range(route.size + 1 if route.size and route.travel > route.vehicle.max_work else 0):
        if route.leg[k] > route.vehicle.max_work:
            return k
    return -1


cdef inline void rebuild_tail(Search* search, int r, int kept) noexcept nogil:
    """Keep a route's first stops, go on by a short random walk, and then visit those of its other stops that still fit.

    Where arcs are missing, some stops only fit together, and inserting one at a time would never find that.
    """
    cdef Route* route = &search.solution.routes[r]
    cdef int _, k, size = route.size, wanted = 1 + below(&search.rng, 4 + 2 * search.data.has_details)
    memcpy(search.buffer, route.node + 1, size * sizeof(int))
    remove_stops(search, r, kept, size - kept)
    splice(search.solution, r, 0, kept, NULL, 0)
    clear_route(search.data, route)
    for k in range(kept):
        append(search, r, search.buffer[k])
    add_site(search, r, route.size)
    for _ in range(WALK_DRAWS):
        wanted -= append(search, r, draw_successor(search, route))
        if wanted == 0:
            break
    for k in range(kept, size):
        append(search, r, search.buffer[k])
    for k in range(finish(search.data, route, search.buffer)):
        assign(search.solution, search.buffer[k], -1)


cdef inline int draw_successor(Search* search, const Route* route) noexcept nogil:
    cdef const ProblemData* data = search.data
    if data.has_reloads and route.vehicle.max_reloads and below(&search.rng, 4) == 0:
        return route.vehicle.reload_at
    if route.size == 0 or is_reload(data, route.node[route.size]):  # Depots have no neighbours.
        return data.reachable[below(&search.rng, data.n_reachable)]
    return neighbours_of(data, route.node[route.size])[below(&search.rng, min(data.n_neighbours, 12))]


cdef inline bint append(Search* search, int r, int node) noexcept nogil:
    cdef Route* route = &search.solution.routes[r]
    cdef double departure
    if is_reload(search.data, node):
        departure = departure_if_reload(search.data, route) if node == route.vehicle.reload_at else INFINITY
    elif search.solution.route_of[node] >= 0 or full_group(search.data, &search.solution.counts, node, r) != NULL:
        return False
    else:
        departure = departure_if_next(search.data, route, node)
    if departure == INFINITY:
        return False
    extend(search.data, route, node, departure)
    assign(search.solution, node, r)
    return True
