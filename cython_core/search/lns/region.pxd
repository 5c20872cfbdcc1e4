# A region is a few neighbouring routes, and the stops on and around them. An anneal can be confined to one.
#
# The outcome of an anneal varies from place to place. A large plan that is annealed as a whole gets the mean of those
# outcomes, but one that is annealed region by region keeps the best of each (compare Santini et al. 2023).

from ...core.problem cimport ProblemData, neighbours_of
from ...core.rng cimport below
from ...core.route cimport Route
from .state cimport Region, Search, draw_route
from .strings cimport stop_at


cdef enum:
    SPARE_ROUTES = 1  # A region also has so many unused vehicles, if there are any.
    VOTES = 12
    ADJACENT = 10  # A route is adjacent to a stop if it serves one of so many neighbours.


cdef inline void choose_whole_plan(Search* search) noexcept nogil:
    cdef const ProblemData* data = search.data
    cdef Region* region = &search.region
    cdef int k
    region.n_routes, region.n_stops = data.m, data.n_reachable
    for k in range(data.m):
        region.routes[k], search.routes[k].in_region = k, True
    for k in range(data.n_reachable):
        region.stops[k] = data.reachable[k]


cdef inline int choose_region(Search* search, int wanted) noexcept nogil:
    """Take the route that passes nearest to a random stop, and add adjacent ones until they have so many visits.

    Return the number of their visits.
    """
    cdef const ProblemData* data = search.data
    cdef Region* region = &search.region
    cdef int k, r, node, visits = 0, spare = 0, first = below(&search.rng, data.m)
    region.n_routes = region.n_stops = 0
    for r in range(data.m):
        search.routes[r].in_region = False
    search.centre = data.reachable[below(&search.rng, data.n_reachable)]
    r = nearest_other_route(search, search.centre, data.n_neighbours)
    while r >= 0:
        visits += add_route(search, r)
        r = adjacent_route(search) if visits < wanted else -1
    for k in range(first, first + data.m):
        if search.solution.routes[k % data.m].size == 0 and spare < SPARE_ROUTES:
            spare += 1 + add_route(search, k % data.m)
    for node in data.reachable[:data.n_reachable]:
        region.stops[region.n_stops] = node
        region.n_stops += lies_in_region(search, node)
    if region.n_routes == 0 or region.n_stops == 0:
        choose_whole_plan(search)
    return visits


cdef inline int adjacent_route(Search* search) noexcept nogil:
    """The route that passes closest to the most of some random stops of the region, or -1 if none is near."""
    cdef const Route* route
    cdef int votes[VOTES]
    cdef int j, k, count, node, most = 0, winner = -1
    for k in range(VOTES):
        route = &search.solution.routes[draw_route(search)]
        node = stop_at(search, route, 1 + below(&search.rng, route.size))
        votes[k], count = nearest_other_route(search, node, ADJACENT), 0
        for j in range(k + 1):
            count += votes[j] == votes[k]
        if votes[k] >= 0 and count > most:
            winner, most = votes[k], count
    return winner if winner >= 0 else nearest_other_route(search, node, search.data.n_neighbours)


cdef inline int nearest_other_route(const Search* search, int node, int n_neighbours) noexcept nogil:
    """The first route outside the region that serves one of so many neighbours of a stop, or -1."""
    cdef int near, r
    for near in neighbours_of(search.data, node)[:min(n_neighbours, search.data.n_neighbours)]:
        r = search.solution.route_of[near]
        if r >= 0 and not search.routes[r].in_region:
            return r
    return -1


cdef inline int add_route(Search* search, int r) noexcept nogil:
    search.region.routes[search.region.n_routes], search.routes[r].in_region = r, True
    search.region.n_routes += 1
    return search.solution.routes[r].size


cdef inline bint lies_in_region(const Search* search, int node) noexcept nogil:
    """Whether a stop is on a route of the region, or is unvisited and one of its three nearest visited stops is."""
    cdef const int* route_of = search.solution.route_of
    cdef int near, seen = 0
    if route_of[node] >= 0:
        return search.routes[route_of[node]].in_region
    for near in neighbours_of(search.data, node)[:search.data.n_neighbours]:
        if near == search.centre or (route_of[near] >= 0 and search.routes[route_of[near]].in_region):
            return True
        seen += route_of[near] >= 0
        if seen == 3:
            break
    return False
