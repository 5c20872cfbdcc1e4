"""Set packing: the best disjoint routes of a pool, with at most one for each vehicle.

Lagrangian relaxation puts a price on each stop. The reduced value of a route is its value less the prices of its stops,
and the sum of all prices plus the best reduced value per vehicle bounds every plan. Subgradient steps lower that bound.
A depth-first search then tries the routes in the order of their reduced values, and prunes by the bound.
"""

import numpy as np

from libc.math cimport INFINITY
from libc.stdint cimport int64_t, uint64_t
from libc.string cimport memcpy, memset

from ...core.deadline cimport Deadline
from ...core.memory cimport allocate
from ...core.problem cimport Problem, ProblemData, Vehicle
from ...core.score cimport Score, earns_more, from_rank, minus, plus
from ...rules.limits cimport count_shared, keeps_shared_limits
from ...rules.route_rules cimport idle_score, stop_score
from ..objective cimport PRIZE
from .pool cimport KIND, MISSED, PROFIT, SIZE, STOPS

cdef int PRICING_ROUNDS = 120
# All routes are priced in one round out of so many. The rounds in between price only those that were near the best.
cdef int FULL_ROUND_INTERVAL = 8
cdef double TOLERANCE = 1e-12  # A bound may fall short of the target by this share, to allow for rounding errors.


cdef struct Column:
    int* stops
    int size
    int kind
    Score score
    double value
    double reduced_value
    uint64_t* bits  # Its stops as a bit set.


cdef class Packer:
    """Looks for a plan that earns more than `incumbent`, among the routes of a table that pool.pxd has written.

    Of the `objective`, it takes the value of a required stop, and the cap, which sets the first prices and their steps.
    """

    cdef const ProblemData* data
    cdef Deadline deadline
    cdef list memory
    cdef Column* columns
    cdef int count, words
    cdef double* values  # Per node.
    cdef double* prices
    cdef const Vehicle** vehicle_of  # One vehicle of each kind.
    cdef int* free  # Per kind, how many vehicles have no route yet.
    cdef double* shared_used
    cdef int* lists  # The columns that are left to try, in one list per depth.
    cdef uint64_t* covered
    cdef int* chosen
    cdef int* best
    cdef int n_best
    cdef Score incumbent  # As the sum of its routes' scores.
    cdef double target  # The least value of a better plan.
    cdef double required_value, value_cap
    cdef int64_t work_left

    def __cinit__(self, Problem problem, const int64_t[:, ::1] table, incumbent, objective, Deadline deadline):
        cdef const ProblemData* data = &problem.data
        cdef list memory = []
        cdef int k
        self.data, self.deadline, self.memory = data, deadline, memory
        self.count, self.words = table.shape[0], data.size // 64 + 1
        self.values = <double*>allocate(memory, 2 * data.size + data.n_shared_limits, sizeof(double))
        self.prices, self.shared_used = self.values + data.size, self.values + 2 * data.size
        self.free = <int*>allocate(memory, 3 * data.m + <Py_ssize_t>(data.m + 1) * self.count, sizeof(int))
        self.chosen, self.best, self.lists = self.free + data.m, self.free + 2 * data.m, self.free + 3 * data.m
        self.vehicle_of = <const Vehicle**>allocate(memory, data.n_kinds, sizeof(Vehicle*))
        for k in range(data.m):
            self.free[data.vehicles[k].kind] += 1
            self.vehicle_of[data.vehicles[k].kind] = &data.vehicles[k]
        self.required_value = objective.required_value
        self.value_cap = objective.cap if objective.goal == PRIZE else INFINITY
        for k in range(data.n_reachable):
            self.values[data.reachable[k]] = self.value_of(stop_score(&data.stops[data.reachable[k]]))
        cdef Score without_stops = data.empty_score
        for k in range(data.m):
            without_stops = plus(without_stops, idle_score(&data.vehicles[k]))
        self.set_incumbent(minus(from_rank(incumbent), without_stops))
        self.read(table)

    def search(self, int64_t work):
        """Return the rows of the best plan found in about `work` comparisons of routes, or [] if none is found."""
        cdef int k
        cdef double* scratch = <double*>allocate(self.memory, 2 * self.data.size, sizeof(double))
        with nogil:
            self.find_prices(scratch, scratch + self.data.size)
        order = np.argsort([-self.columns[k].reduced_value for k in range(self.count)], kind="stable")
        cdef const int[::1] rows = order.astype(np.intc)
        self.work_left = work
        with nogil:
            self.branch(&rows[0], self.count, 0, Score(0, 0, 0))
        return [self.best[k] for k in range(self.n_best)]

    cdef int read(self, const int64_t[:, ::1] table) except -1:
        cdef int* stops = <int*>allocate(self.memory, np.sum(table[:, <int>SIZE]), sizeof(int))
        cdef Column* column
        cdef int row, k, node
        self.covered = <uint64_t*>allocate(self.memory, (self.count + 1) * self.words, sizeof(uint64_t))
        self.columns = <Column*>allocate(self.memory, self.count, sizeof(Column))
        for row in range(self.count):
            column = &self.columns[row]
            column.stops, column.size, column.kind = stops, table[row, <int>SIZE], table[row, <int>KIND]
            column.score = Score(table[row, <int>MISSED], table[row, <int>PROFIT], 0)
            column.value, column.bits = self.value_of(column.score), self.covered + (row + 1) * self.words
            for k in range(column.size):
                stops[k] = node = table[row, STOPS + k]
                column.bits[node // 64] |= <uint64_t>self.data.is_customer[node] << node % 64
            stops += column.size
        return 0

    cdef inline double value_of(self, Score score) noexcept nogil:
        return score.profit - self.required_value * score.missed

    cdef void set_incumbent(self, Score score) noexcept nogil:
        self.incumbent, self.target = score, (self.value_of(score) + 1) * (1 - TOLERANCE)

    # ---- The prices

    cdef int find_prices(self, double* direction, double* best_prices) except -1 nogil:
        """Take Polyak's steps along a running mean of the subgradients, and keep the prices of the lowest bound."""
        cdef Py_ssize_t k, size = self.data.size
        cdef double bound, norm, step, lowest = INFINITY, factor = 1, capped_total = 0
        cdef int turn, n_near = 0
        for k in range(size):
            self.prices[k] = self.values[k] - 0.7 * min(self.values[k], self.value_cap)
            capped_total += min(self.values[k], self.value_cap)
        for turn in range(PRICING_ROUNDS):
            bound = self.evaluate_prices(direction, turn % FULL_ROUND_INTERVAL == 0, &n_near)
            if turn % FULL_ROUND_INTERVAL == 0:
                if bound < lowest:
                    lowest = bound
                    memcpy(best_prices, self.prices, size * sizeof(double))
                if bound < self.target or self.deadline.due():
                    break
            norm = 0
            for k in range(size):
                norm += direction[k] * direction[k] * (self.prices[k] > 0 or direction[k] > 0)
            step = factor * max(bound - self.target, 0.002 * min(self.target, capped_total)) / max(norm, 1)
            for k in range(size):
                self.prices[k] = min(max(self.prices[k] + step * direction[k], 0), self.values[k])
            factor *= 0.98
        memcpy(self.prices, best_prices, size * sizeof(double))
        self.evaluate_prices(direction, True, &n_near)
        return 0

    cdef double evaluate_prices(self, double* direction, bint full, int* n_near) noexcept nogil:
        """Return the bound, and update `direction`. Unless `full`, only the first `n_near` rows of `lists` count."""
        cdef const Column* column
        cdef double bound = 0
        cdef int k, kind
        for k in range(self.data.size):
            direction[k] = 0.8 * direction[k] - 0.2
            bound += self.prices[k]
        for kind in range(self.data.n_kinds):
            self.chosen[kind] = -1
        for k in range(self.count if full else n_near[0]):
            self.price_column(k if full else self.lists[k])
        for kind in range(self.data.n_kinds):
            if self.chosen[kind] >= 0 and self.columns[self.chosen[kind]].reduced_value >= 0:
                column = &self.columns[self.chosen[kind]]
                bound += self.free[kind] * column.reduced_value
                for k in range(column.size):
                    direction[column.stops[k]] += 0.2 * self.free[kind]
        if full:
            n_near[0] = self.list_near_best(2 * (bound - self.target) / self.data.m)
        return bound

    cdef inline void price_column(self, int row) noexcept nogil:
        """Update a column's reduced value, and note it in `chosen` if it is the best of its kind so far."""
        cdef Column* column = &self.columns[row]
        cdef double value = column.value
        cdef int k
        for k in range(column.size):
            value -= self.prices[column.stops[k]]
        column.reduced_value = value
        if self.chosen[column.kind] < 0 or value > self.columns[self.chosen[column.kind]].reduced_value:
            self.chosen[column.kind] = row

    cdef int list_near_best(self, double gap) noexcept nogil:
        """List and count the columns whose reduced value is within `gap` of the best of their kind."""
        cdef const Column* column
        cdef int k, count = 0
        for k in range(self.count):
            self.lists[count], column = k, &self.columns[k]
            count += column.reduced_value + gap >= self.columns[self.chosen[column.kind]].reduced_value
        return count

    # ---- The search

    cdef void branch(self, const int* rows, int count, int depth, Score score) noexcept nogil:
        """Try each of `rows` as the route with the highest reduced value among those still to be chosen."""
        cdef const Column* column
        cdef int* rest = self.lists + <Py_ssize_t>depth * self.count
        cdef int k, n_rest, left = self.data.m - depth
        cdef double needed, bound = self.value_of(score) + self.price_of_union(rows, count)
        for k in range(count):
            column = &self.columns[rows[k]]
            if bound + max(left * column.reduced_value, column.reduced_value) < self.target or self.work_left < 0:
                return
            if depth < 2 and self.deadline.due():
                self.work_left = -1
            self.chosen[depth] = rows[k]
            if self.take(column, 1):
                if earns_more(plus(score, column.score), self.incumbent):
                    self.n_best = depth + 1
                    memcpy(self.best, self.chosen, self.n_best * sizeof(int))
                    self.set_incumbent(plus(score, column.score))
                if left > 1:
                    needed = self.target - bound - column.reduced_value - (left - 2) * max(column.reduced_value, 0)
                    n_rest = self.list_compatible(column, rows + k + 1, count - k - 1, needed, rest)
                    self.branch(rest, n_rest, depth + 1, plus(score, column.score))
            self.take(column, -1)

    cdef bint take(self, const Column* column, int times) noexcept nogil:
        """Give a route its vehicle, or with `times` at -1 take that back. Return whether the shared limits hold."""
        cdef int k
        self.free[column.kind] -= times
        for k in range(column.size if self.data.has_shared_limits else 0):
            count_shared(self.data, self.shared_used, self.vehicle_of[column.kind], column.stops[k], times)
        self.work_left -= column.size * self.data.has_shared_limits
        return keeps_shared_limits(self.data, self.shared_used)

    cdef int list_compatible(
        self, const Column* taken, const int* rows, int count, double needed, int* rest
    ) noexcept nogil:
        """List and count the rows that can join the route `taken` and have at least the reduced value `needed`."""
        cdef const Column* column
        cdef uint64_t common
        cdef int word, k = 0, kept = 0
        while k < count and self.columns[rows[k]].reduced_value >= needed:
            column, common = &self.columns[rows[k]], 0
            for word in range(self.words):
                common |= column.bits[word] & taken.bits[word]
            rest[kept] = rows[k]
            kept += (common == 0) & (self.free[column.kind] > 0)
            k += 1
        self.work_left -= (k + 1) * (1 + self.words // 8)
        return kept

    cdef double price_of_union(self, const int* rows, int count) noexcept nogil:
        """The sum of the prices of all stops that any of the rows visits."""
        cdef double total = 0
        cdef int k, word
        if count == 0:
            return 0
        memset(self.covered, 0, self.words * sizeof(uint64_t))
        for k in range(count):
            for word in range(self.words):
                self.covered[word] |= self.columns[rows[k]].bits[word]
        for k in range(self.data.size):
            total += self.prices[k] * <int>(self.covered[k >> 6] >> (k & 63) & 1)
        self.work_left -= count + self.data.size // 4
        return total
