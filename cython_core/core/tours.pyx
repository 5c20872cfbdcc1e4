"""Decode giant tours, and write them back."""

import numpy as np

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int64_t, uint64_t
from libc.string cimport memset

from ..rules.construction cimport (
    clear_route, departure_if_next, departure_if_reload, extend, extend_if_feasible, finish,
)
from ..rules.costs cimport route_cost
from ..rules.groups cimport clear_counts, count_visit
from ..rules.limits cimport count_shared
from ..rules.load cimport is_reload, load_allows_next
from ..rules.route_rules cimport refresh
from .memory cimport allocate
from .route cimport ARRAY_MARGIN, route_hash
from .solution cimport ARRAYS, allocate_solution, plan_allows, reindex

# All reserve tours together get at most this many positions (60 MB), and fewer if they store more per position.
# The stops that do not fit into them stay loose.
cdef int RESERVE_POSITIONS = 2_000_000


@cython.final
cdef class Tours:
    def __cinit__(self, Problem problem not None, bint reserve):
        cdef int customers = problem.customers.shape[0]
        cdef int rows = 1 + problem.data.n_stages + 2 * problem.data.has_details
        cdef int positions = (problem.data.max_visits + ARRAY_MARGIN) * rows
        self.problem, self.data, self.memory = problem, &problem.data, []
        self.limit = self.data.m
        if reserve:
            self.limit += min(customers + self.data.m, RESERVE_POSITIONS // positions)
        allocate_solution(&self.solution, self.memory, self.data, self.limit, ARRAYS)
        self.routes = self.solution.routes
        self.loose = <int*>allocate(self.memory, 2 * (customers + 1), sizeof(int))
        self.skipped = self.loose + customers + 1

    cdef void read(self, const int* genes) noexcept nogil:
        cdef int k, n_skipped = 0
        self.reset()
        for k in range(self.read_scoring(genes, &n_skipped), self.problem.n_genes):
            if self.problem.is_customer[genes[k]]:
                self.add_to_reserve(genes[k])
        for k in range(n_skipped):
            self.add_to_reserve(self.skipped[k])
        self.finish_reserve()
        reindex(&self.solution, self.count)

    cdef void finish_reserve(self) noexcept nogil:
        cdef int r
        for r in range(self.data.m, self.count):
            if self.routes[r].vehicle.has_details:
                self.n_loose += finish(self.data, &self.routes[r], self.loose + self.n_loose)
            else:
                refresh(self.data, &self.routes[r])

    cdef int read_scoring(self, const int* genes, int* n_skipped) noexcept nogil:
        """Build the m routes, each of which ends at a depot copy. Return how many genes that took."""
        cdef int k = 0
        while self.count < self.data.m:
            self.open_tour()
            while self.problem.is_customer[genes[k]] or genes[k] >= self.problem.first_reload:
                if genes[k] >= self.problem.first_reload:
                    self.reload()
                elif not self.add(genes[k]):
                    self.skipped[n_skipped[0]] = genes[k]
                    n_skipped[0] += 1
                k += 1
            n_skipped[0] += self.close_tour(self.skipped + n_skipped[0])
            k += 1
        return k

    cdef void add_to_reserve(self, int node) noexcept nogil:
        """Continue the last reserve tour, or else start the next one whose vehicle can serve the stop."""
        cdef int _, count = self.count
        if count > self.data.m and extend_if_feasible(self.data, &self.routes[count - 1], node):
            return
        for _ in range(count, min(self.limit, count + self.data.m) if self.data.stops[node].reachable else 0):
            if extend_if_feasible(self.data, self.open_tour(), node):
                return
        self.count = count
        self.add_loose(node)

    cdef void add_loose(self, int node) noexcept nogil:
        self.loose[self.n_loose] = node
        self.n_loose += 1

    cdef void write(self, int* genes) noexcept nogil:
        cdef int r, k, filled = 0, reload = self.problem.first_reload
        for r in range(self.count):
            for k in range(self.routes[r].size):
                genes[filled + k] = self.routes[r].node[k + 1]
                if is_reload(self.data, genes[filled + k]):
                    genes[filled + k], reload = reload, reload + 1
            filled += self.routes[r].size
            if r < self.data.m:
                genes[filled] = self.problem.separators[r]
                filled += 1
        for k in range(self.n_loose):
            genes[filled + k] = self.loose[k]
        filled += self.n_loose
        for k in range(self.data.m, self.problem.separators.shape[0]):
            genes[filled] = self.problem.separators[k]
            filled += 1
        for k in range(reload, self.problem.n_genes):
            genes[filled] = k
            filled += 1
        assert filled == self.problem.n_genes

    cdef void write_over(self, int* genes) noexcept nogil:
        cdef int node
        self.count, self.n_loose = self.data.m, 0
        for node in genes[:self.problem.n_genes]:
            if self.problem.is_customer[node] and self.solution.route_of[node] < 0:
                self.add_loose(node)
        self.write(genes)

    cdef void reset(self) noexcept nogil:
        self.count = self.n_loose = 0
        memset(self.solution.shared_used, 0, self.data.n_shared_limits * sizeof(double))
        clear_counts(self.data, &self.solution.counts)

    cdef Route* open_tour(self) noexcept nogil:
        if self.count == self.limit:
            return NULL
        self.count += 1
        clear_route(self.data, &self.routes[self.count - 1])
        return &self.routes[self.count - 1]

    cdef double next_departure(self, int node) noexcept nogil:
        if self.count <= self.data.m and not plan_allows(&self.solution, node, self.count - 1):
            return INFINITY
        cdef double departure = departure_if_next(self.data, &self.routes[self.count - 1], node)
        return self.departure_after_reload(node) if self.data.has_reloads and departure == INFINITY else departure

    cdef double departure_after_reload(self, int node) noexcept nogil:
        cdef Route* route = &self.routes[self.count - 1]
        cdef Route before = route[0]
        cdef double last_leg = route.leg[route.size]
        if load_allows_next(self.data, route, node) or not self.reload():
            return INFINITY
        cdef double departure = departure_if_next(self.data, route, node)
        route[0], route.leg[before.size] = before, last_leg
        return departure

    cdef bint reload(self) noexcept nogil:
        """Add a reload to the last tour if it can come next, and return whether it was added."""
        cdef Route* route = &self.routes[self.count - 1]
        cdef double departure = departure_if_reload(self.data, route) if self.count <= self.data.m else INFINITY
        if departure < INFINITY:
            extend(self.data, route, route.vehicle.reload_at, departure)
        return departure < INFINITY

    cdef bint add(self, int node) noexcept nogil:
        cdef Route* route = &self.routes[self.count - 1]
        cdef double departure = self.next_departure(node)
        if departure == INFINITY:
            return False
        if self.data.has_reloads and not load_allows_next(self.data, route, node):
            self.reload()
        extend(self.data, route, node, departure)
        self.count_in_plan(node, 1)
        return True

    cdef inline void count_in_plan(self, int node, int times) noexcept nogil:
        if self.count <= self.data.m:
            count_shared(self.data, self.solution.shared_used, self.routes[self.count - 1].vehicle, node, times)
            count_visit(self.data, &self.solution.counts, node, self.count - 1, times)

    cdef int close_tour(self, int* dropped) noexcept nogil:
        cdef Route* route = &self.routes[self.count - 1]
        cdef int k, count = finish(self.data, route, dropped)
        for k in range(count):
            self.count_in_plan(dropped[k], -1)
        return count


def split(Problem problem, const int[::1] genes, bint reserve):
    """Return the stops of each tour as a list."""
    cdef Tours tours = Tours(problem, reserve)
    tours.read(&genes[0])
    return [[route.node[k + 1] for k in range(route.size)] for route in tours.routes[:tours.count]]


def evaluate(Problem problem, const int[:, ::1] X, int depth):
    """Decode each row of X, and return the fields of `Scores` in problem/encoding.py."""
    cdef Tours tours = Tours(problem, depth > 0)
    cdef int row, r, k, rows = X.shape[0], m = problem.data.m
    results = (
        np.zeros(rows, dtype=np.int64),
        np.zeros((rows, depth + 1), dtype=np.int64),
        np.zeros(rows),
        np.zeros((rows, problem.data.size), dtype=np.uint8),
        np.zeros(rows, dtype=np.uint64),
        np.zeros(rows),
        np.zeros(rows),
    )
    cdef int64_t[::1] missed = results[0]
    cdef int64_t[:, ::1] levels = results[1]
    cdef double[::1] travel = results[2], tie_break = results[5], cost = results[6]
    cdef unsigned char[:, ::1] visited = results[3]
    cdef uint64_t[::1] code = results[4]
    with nogil:
        for row in range(rows):
            tours.read(&X[row, 0])
            missed[row], levels[row, 0] = tours.solution.score.missed, tours.solution.score.profit
            tie_break[row] = tours.solution.score.tie_break
            for r in range(m):
                cost[row] += route_cost(&tours.routes[r])
                travel[row] += tours.routes[r].travel
                code[row] += route_hash(&tours.routes[r])
                for k in range(tours.routes[r].size):
                    visited[row, tours.routes[r].node[k + 1]] = problem.is_customer[tours.routes[r].node[k + 1]]
            for r in range(min(depth, tours.count - m)):
                levels[row, r + 1] = tours.routes[m + r].prize
    return results
