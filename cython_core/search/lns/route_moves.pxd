# Changes to whole routes. They decide how many vehicles are worth using, and which.

from ...core.problem cimport Vehicle, neighbours_of
from ...core.rng cimport below, uniform
from ...core.route cimport Route, position_of
from ...core.solution cimport Solution, save_route
from .state cimport Search, Site, add_site, draw_route
from .strings cimport NEAR, add_unvisited_near, remove_stops, remove_strings_near
from .tails cimport exchange_tails


cdef inline bint change_whole_route(Search* search, int r) noexcept nogil:
    """Now and then open, close, reverse or hand over a route, instead of removing strings. Return whether it did."""
    cdef const Solution* solution = search.solution
    cdef double draw = uniform(&search.rng)
    cdef bint has_costs = search.data.has_costs or search.data.n_people
    if solution.routes[r].size == 0:
        if has_costs and draw < search.params.open_route:
            open_route(search, r)
    elif has_costs and draw < search.params.close_route:
        close_route(search, r)
    if solution.n_changed:
        return True
    draw = uniform(&search.rng)
    if draw < search.params.reversal:
        reverse_near(search, search.centre)
    elif draw > 1 - search.params.change_vehicle and has_costs and solution.route_of[search.centre] >= 0:
        change_vehicle(search, solution.route_of[search.centre], r)
    return solution.n_changed > 0


cdef inline void open_route(Search* search, int r) noexcept nogil:
    """Let an unused vehicle serve the region around the centre, beginning with a stop that need not pay for it."""
    save_route(search.solution, r)
    add_site(search, r, 0)
    search.opens_route, search.opened = True, r
    add_unvisited_near(search, search.centre, 1 + below(&search.rng, 40))
    remove_strings_near(search, search.centre, below(&search.rng, 4))


cdef inline void close_route(Search* search, int r) noexcept nogil:
    """Remove all stops of a route, and offer them to the routes that pass nearest."""
    cdef const int* route_of = search.solution.route_of
    cdef int k, near, first = search.n_candidates
    remove_stops(search, r, 0, search.solution.routes[r].size)
    for k in range(first, search.n_candidates):
        for near in neighbours_of(search.data, search.candidates[k].node)[:min(search.data.n_neighbours, NEAR)]:
            if route_of[near] >= 0 and search.routes[route_of[near]].in_region:
                add_site(search, route_of[near], position_of(&search.solution.routes[route_of[near]], near))
    if search.n_sites == 0:
        add_site(search, draw_route(search), 0)


cdef inline void change_vehicle(Search* search, int r, int other) noexcept nogil:
    """Let two vehicles exchange their routes, unless that makes no difference."""
    cdef const Vehicle* vehicles = search.data.vehicles
    if vehicles[r].kind != vehicles[other].kind or (search.data.n_people and r != other):
        add_site(search, r, 0)
        add_site(search, other, 0)
        exchange_tails(search, Site(r, 0), Site(other, 0))


cdef inline void reverse_near(Search* search, int node) noexcept nogil:
    """Make a 2-opt move that joins a stop to one of its neighbours, or to the start or the end of its route."""
    cdef int r = search.solution.route_of[node]
    cdef int other = neighbours_of(search.data, node)[below(&search.rng, min(search.data.n_neighbours, 10))]
    if r < 0 or search.solution.route_of[other] != r:
        return
    cdef Route* route = &search.solution.routes[r]
    cdef int i = position_of(route, node), j = position_of(route, other), side = below(&search.rng, 2)
    if i == j:
        j = 0 if side else route.size + 1
    i, j = min(i, j) + side, max(i, j) + side - 1
    if i < j:
        save_route(search.solution, r)
        add_site(search, r, i - 1)
        add_site(search, r, j)
    while i < j:
        route.node[i], route.node[j] = route.node[j], route.node[i]
        i, j = i + 1, j - 1
