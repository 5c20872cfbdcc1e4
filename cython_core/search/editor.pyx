"""The kernel of PlanEditor. Its methods trust their arguments, which PlanEditor checks."""

import numpy as np

from libc.math cimport INFINITY

from ..core.problem cimport Problem
from ..core.route cimport Route
from ..core.solution cimport Solution, refresh_changed, rollback
from ..core.tours cimport Tours
from ..rules.costs cimport require_timetable
from ..rules.windows cimport window_for
from .edits cimport arrival_at, cheapest_in_route, conclude, drop_dependents, move_to, swap_stops, take_out
from .requests cimport Request, allocate_request, insert_request


cdef class Editor:
    cdef Tours tours
    cdef Solution* solution
    cdef const int[::1] first_genes
    cdef Request request

    def __cinit__(self, Problem problem):
        self.tours = Tours(problem, False)
        self.solution = &self.tours.solution
        allocate_request(&self.request, self.tours.memory, self.tours.data)

    def read(self, const int[::1] genes):
        self.first_genes = genes.copy()
        self.tours.read(&genes[0])

    def write(self, int[::1] genes):
        """Write the plan as a giant tour, with the unvisited stops in the order in which they were read."""
        genes[:] = self.first_genes
        self.tours.write_over(&genes[0])

    def stops(self, int r):
        return [self.solution.routes[r].node[k + 1] for k in range(self.solution.routes[r].size)]

    def route(self, int node):
        return self.solution.route_of[node]

    def travel(self):
        cdef double total = 0
        cdef int r
        for r in range(self.tours.data.m):
            require_timetable(&self.solution.routes[r])
            total += self.solution.routes[r].travel
        return total

    def times(self):
        """Return the fields of `Times` in problem/editor.py, ignoring breaks and limits on duration."""
        cdef const Route* route
        cdef int r, k, row = 0, m = self.tours.data.m, count = 0
        for r in range(m):
            count += self.solution.routes[r].size
        tables = np.empty((2, count), dtype=np.intp), np.empty((4, count)), np.empty((2, m))
        cdef Py_ssize_t[:, ::1] numbers = tables[0]
        cdef double[:, ::1] visits = tables[1], vehicles = tables[2]
        cdef double arrival, start
        for r in range(m):
            route = &self.solution.routes[r]
            vehicles[0, r], vehicles[1, r] = route.depart[0], arrival_at(route, route.size + 1)
            for k in range(1, route.size + 1):
                arrival = arrival_at(route, k)
                start = max(arrival, window_for(&route.vehicle.stops[route.node[k]], arrival)[0])
                numbers[0, row], numbers[1, row] = route.node[k], r
                visits[0, row], visits[1, row] = arrival, start - arrival
                visits[2, row], visits[3, row] = start, route.depart[k]
                row += 1
        return [table[k] for table in tables for k in range(len(table))]

    def places(self, int node):
        """List every (route, index, added travel) at which a stop could be, if it were taken from where it is."""
        cdef int r, k, own = self.solution.route_of[node]
        cdef double before = self.travel()
        places = []
        for r in range(self.tours.data.m):
            for k in range(self.solution.routes[r].size + (r != own)):
                if move_to(self.solution, node, r, k) and refresh_changed(self.solution):
                    places.append((r, k, self.travel() - before))
                rollback(self.solution)
        return places

    def best_place(self, int node):
        """Return the cheapest of `places` for an unvisited stop, or None."""
        cdef int r, k
        cdef double detour = INFINITY
        best = None
        for r in range(self.tours.data.m):
            k = cheapest_in_route(self.solution, node, r, &detour)
            if k >= 0:
                best = r, k, detour
        return best

    def insert(self, int node, int r, int k):
        return conclude(self.solution, move_to(self.solution, node, r, k))

    def insert_request(self, int node):
        return conclude(self.solution, insert_request(&self.request, self.solution, node))

    def remove(self, int node):
        take_out(self.solution, node)
        drop_dependents(self.solution, self.request.saved)
        return conclude(self.solution, True)

    def exchange(self, int visited, int other):
        swap_stops(self.solution, visited, other)
        return conclude(self.solution, True)
