"""Set packing by branch and bound: find every set of disjoint routes that weighs at least a target.

A plan's weight is at most the dual bound, less the reduced costs of its routes and the duals of the stops that it
leaves out. Few choices keep that sum within the gap.
"""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport uint64_t
from libc.stdlib cimport free, malloc

from ..core.deadline cimport Deadline
from ..core.memory cimport allocate
from .labels cimport lowest_bit

from .labelling import LimitReached


cdef enum:
    WORK_PER_POLL = 50000


@cython.final
cdef class Packer:
    """Searches a PackingProblem of pymoo_toptw/exact/packing.py.

    `offer` is called with the indices of the routes of each set found, and returns the new target. It may lower the
    weights of those routes, or mark them as infeasible.
    """

    cdef const uint64_t[:, ::1] stops
    cdef const double[::1] reduced_cost, weight, stop_duals, limits
    cdef const double[:, ::1] uses
    cdef const int[::1] kind
    cdef const unsigned char[::1] infeasible
    cdef int[::1] free_vehicles
    cdef int* chosen
    cdef uint64_t* served
    cdef int words, vehicles, depth, soft_rows, quota_row
    cdef double bound, idle_cost, target, shortfall_weight
    cdef Py_ssize_t work
    cdef object offer
    cdef Deadline deadline
    cdef list memory

    def __cinit__(self, problem, double target, offer, Deadline deadline):
        self.stops, self.weight, self.kind = problem.stops, problem.weight, problem.kind
        self.reduced_cost, self.stop_duals = problem.reduced_cost, problem.stop_duals
        self.uses, self.limits, self.infeasible = problem.uses, problem.limits, problem.infeasible
        self.free_vehicles, self.bound, self.idle_cost = problem.vehicles.copy(), problem.bound, problem.idle_cost
        self.soft_rows, self.quota_row = len(problem.rows.at_least), problem.rows.quota_row
        self.shortfall_weight = problem.rows.shortfall_weight
        self.target, self.offer, self.deadline = target, offer, deadline
        self.words, self.vehicles, self.memory = self.stops.shape[1], problem.vehicles.sum(), []
        self.chosen = <int*>allocate(self.memory, self.vehicles, sizeof(int))
        self.served = <uint64_t*>allocate(self.memory, self.words, sizeof(uint64_t))

    def search(self):
        """Offer every such set, or raise LimitReached when time is up."""
        cdef int k, count = len(self.reduced_cost)
        cdef int* candidates = <int*>allocate(self.memory, count, sizeof(int))
        for k in range(count):
            candidates[k] = k
        self.branch(candidates, count, 0, 0)

    cdef int branch(self, int* candidates, int count, double cost, double weight) except -1:
        """Branch on the available stop with the highest dual: each route with it serves it in turn, and then none."""
        cdef int k, route, kept, stop = 0
        cdef double unavoidable
        while count:
            unavoidable = cost + self.scan_stops(candidates, count, &stop) + self.least_cost_of_others(candidates)
            for k in range(count):
                route = candidates[k]
                if unavoidable + self.reduced_cost[route] > self.gap():
                    count = k
                    break
                if self.holds(route, stop) and not self.infeasible[route]:
                    self.take(route, candidates, count, cost, weight, unavoidable)
                    if self.has_infeasible_route():
                        return 0
            kept = 0
            for k in range(count):
                candidates[kept] = candidates[k]
                kept += not self.holds(candidates[k], stop)
            count = kept
        return 0

    cdef int take(
        self, int route, const int* candidates, int count, double cost, double weight, double unavoidable
    ) except -1:
        """Add a route to the chosen ones, which have this reduced cost and weight, and search on from there."""
        cdef int* rest = NULL
        cdef double least = min(self.reduced_cost[candidates[0]], self.idle_cost)
        cdef double max_cost = self.gap() - unavoidable - self.reduced_cost[route] + least
        cost, weight = cost + self.reduced_cost[route], weight + self.weight[route]
        self.chosen[self.depth] = route
        self.toggle(route, 1)
        try:
            if weight >= self.target and self.keeps_the_rows(weight):
                self.target = self.offer([self.chosen[k] for k in range(self.depth)])
            if self.depth < self.vehicles and not self.has_infeasible_route():
                rest = <int*>malloc(count * sizeof(int))
                if not rest:
                    raise MemoryError
                self.branch(rest, self.compatible(candidates, count, max_cost, weight, rest), cost, weight)
        finally:
            free(rest)
        self.toggle(route, -1)
        if self.work > WORK_PER_POLL:
            self.work = 0
            if self.deadline.due():
                raise LimitReached("time")
        return 0

    cdef int compatible(self, const int* candidates, int count, double max_cost, double weight, int* rest) noexcept:
        """Copy to `rest` the candidates that fit with the chosen routes and cost at most `max_cost`, and count them."""
        cdef double wanted = self.target - weight if self.depth == self.vehicles - 1 else -INFINITY
        cdef const uint64_t* stops = &self.stops[0, 0]
        cdef uint64_t common
        cdef int k = 0, word, kept = 0
        cdef Py_ssize_t route
        while k < count and self.reduced_cost[candidates[k]] <= max_cost:
            route, common = candidates[k], 0
            for word in range(self.words):
                common |= stops[route * self.words + word] & self.served[word]
            if not common and self.weight[route] >= wanted and self.free_vehicles[self.kind[route]]:
                rest[kept] = route
                kept += 1
            k += 1
        self.work += k + 100
        return kept

    cdef double scan_stops(self, const int* candidates, int count, int* highest) noexcept:
        """Find the available stop with the highest dual, and sum the duals of the stops that can no longer be served.
        """
        cdef uint64_t available, missed
        cdef double unavoidable = 0
        cdef int k, word
        self.work += count
        for word in range(self.words - 1, -1, -1):
            available = 0
            for k in range(count):
                available |= self.stops[candidates[k], word]
            if available:
                highest[0] = 64 * word + lowest_bit(available)
            missed = ~(available | self.served[word])
            while missed and self.stop_duals[64 * word + lowest_bit(missed)]:
                unavoidable += self.stop_duals[64 * word + lowest_bit(missed)]
                missed &= missed - 1
        return unavoidable

    cdef inline double gap(self) noexcept:
        return self.bound - self.target

    cdef inline double least_cost_of_others(self, const int* candidates) noexcept:
        """Return a lower bound on the reduced cost of the vehicles after the next one, used or not."""
        return (self.vehicles - self.depth - 1) * min(self.reduced_cost[candidates[0]], self.idle_cost)

    cdef inline bint holds(self, int route, int stop) noexcept:
        return self.stops[route, stop >> 6] >> (stop & 63) & 1

    cdef inline void toggle(self, int route, int change) noexcept:
        cdef int word
        for word in range(self.words):
            self.served[word] ^= self.stops[route, word]
        self.free_vehicles[self.kind[route]] -= change
        self.depth += change

    cdef bint has_infeasible_route(self) noexcept:
        cdef int k
        for k in range(self.depth):
            if self.infeasible[self.chosen[k]]:
                return True
        return False

    cdef bint keeps_the_rows(self, double weight) noexcept:
        """Return whether the chosen routes keep the hard rows, and reach the target in spite of their shortfall."""
        cdef int row, k
        cdef double used, shortfall = 0
        for row in range(self.uses.shape[1]):
            used = shortfall if row == self.quota_row else 0
            for k in range(self.depth):
                used += self.uses[self.chosen[k], row]
            if used > self.limits[row]:
                if row >= self.soft_rows:
                    return False
                shortfall += used - self.limits[row]
        return weight - self.shortfall_weight * shortfall >= self.target
