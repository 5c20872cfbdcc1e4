"""Complete a plan by inserting unvisited stops until none fits."""

import numpy as np

from libc.math cimport INFINITY

from ..core.problem cimport Problem, ProblemData, Vehicle, drive, drive_to, neighbours_of
from ..core.route cimport Route, allocate_routes
from ..core.score cimport Score, earns_more
from ..core.solution cimport Solution, attach, commit, matches_recomputation, rollback, score_change
from ..core.tours cimport Tours
from ..rules.duration cimport spare_work
from .edits cimport cheapest_in_route
from .requests cimport Request, allocate_request, insert_request


def fill(Problem problem, int[::1] genes, const int[::1] wanted):
    """Insert those of the unvisited stops `wanted` that fit and pay, in that order, each at its cheapest position."""
    if problem.data.is_additive:
        fill_with_stops(problem, genes, wanted)
    else:
        fill_with_requests(problem, genes, wanted)


cdef fill_with_requests(Problem problem, int[::1] genes, const int[::1] wanted):
    cdef Tours tours = Tours(problem, False)
    cdef Solution* solution = &tours.solution
    cdef Route* scratch = allocate_routes(tours.memory, tours.data, 1, True)
    cdef Request request
    cdef int k
    allocate_request(&request, tours.memory, tours.data)
    with nogil:
        tours.read(&genes[0])
        for k in range(wanted.shape[0]):
            if solution.route_of[wanted[k]] < 0 and insert_request(&request, solution, wanted[k]):
                assert matches_recomputation(solution, scratch, False)
                if earns_more(score_change(solution), Score(0, 0, 0)):
                    commit(solution)
            rollback(solution)
        tours.write_over(&genes[0])


cdef fill_with_stops(Problem problem, int[::1] genes, const int[::1] wanted):
    cdef Tours tours = Tours(problem, False)
    cdef Solution* solution = &tours.solution
    cdef unsigned char[::1] near = np.zeros(problem.data.size, dtype=np.uint8)
    cdef Route* scratch = allocate_routes(tours.memory, tours.data, 1, True)
    cdef int k, node
    cdef bint again = True
    with nogil:
        tours.read(&genes[0])
        while again:  # Without the triangle inequality, one stop can open the way to another.
            again = False
            for k in range(tours.data.m):
                mark_near(tours.data, &tours.routes[k], &near[0])
            for k in range(wanted.shape[0]):
                node = wanted[k]
                if near[node] and solution.route_of[node] < 0:
                    again |= insert_cheapest(solution, node)
        if solution.n_changed:
            assert matches_recomputation(solution, scratch, False)
            commit(solution)
            tours.write_over(&genes[0])


cdef void mark_near(const ProblemData* data, const Route* route, unsigned char* near) noexcept nogil:
    """Mark the stops that a route has time for. On a long route, trying all others would cost more than the search."""
    cdef int k
    for k in range(route.size + 1):
        mark_beside(data, route, k, spare_work(route) + route.leg[k], near)


cdef void mark_beside(
    const ProblemData* data, const Route* route, int k, double time, unsigned char* near
) noexcept nogil:
    """Mark the stops that can be served on the way from position k to the next within `time`."""
    cdef const Vehicle* vehicle = route.vehicle
    cdef int node, origin = route.node[k], target = route.node[k + 1], count = data.n_neighbours
    cdef double travel
    cdef const int* stops = neighbours_of(data, origin)
    # If even the last neighbour is too far away, so is every other stop. Depots have no neighbours.
    travel = min(drive(vehicle, origin, stops[count - 1]), drive(vehicle, stops[count - 1], origin)) if k else time
    if travel <= time or vehicle.profile.travel != data.profile.travel:
        stops, count = data.reachable, data.n_reachable
    for node in stops[:count]:
        if not near[node]:
            travel = drive(vehicle, origin, node) + drive_to(vehicle, node, target)
            near[node] = travel + data.stops[node].service <= time


cdef bint insert_cheapest(Solution* solution, int node) noexcept nogil:
    cdef int r, k, best_route = -1, best_position = -1
    cdef double detour = INFINITY
    for r in range(solution.data.m):
        k = cheapest_in_route(solution, node, r, &detour)
        if k >= 0:
            best_route, best_position = r, k
    if best_route >= 0:
        attach(solution, node, best_route, best_position)
    return best_route >= 0
