"""The construction phase (section 3.4 of the paper)."""

import numpy as np

from libc.float cimport DBL_MIN
from libc.math cimport INFINITY, exp, log
from libc.stdint cimport int64_t

from ...core.deadline cimport Deadline
from ...core.problem cimport Problem, ProblemData, Stop, Vehicle, drive
from ...core.rng cimport Rng, uniform
from ...core.route cimport Route
from ...core.tours cimport Tours
from ...rules.groups cimport shortfall_filled
from ...rules.order cimport is_pickup
from ...rules.traffic cimport leg_time
from ...rules.windows cimport leave, window_for

# A stop without a prize can be the only way to another, so it is given this slight prize, in ticks.
cdef double NO_PRIZE = 1e-3
# A required stop is given this prize, which is more than all others have together.
cdef double REQUIRED_PRIZE = 2.0 ** 48
# A closing time above this stands for no limit.
cdef double NEVER = 1e300


cdef struct AntParams:
    double q0
    double psi
    double alpha  # The exponent on the pheromone tau.
    double beta  # The exponent on the desirability eta.
    double fresh_copy  # The chance that a tour starts from a depot copy without a trail.
    double time_unit  # Its square takes the place of the + 1 in equation (10).
    bint reserve


cdef struct NextVisit:
    # The travel to a possible next stop, and the window that its visit would use.
    double travel
    double opens
    double closes


cdef class Ant:
    """Builds giant tours one after another on one pheromone trail, which it evaporates in place.

    F(i) is the set of unvisited stops that are feasible after node i. Unless it is None,
    `formula(tour, here, now, stops, visits)` gives their desirabilities.
    """

    cdef readonly int64_t weighed  # The number of stops whose desirability was computed.
    cdef Tours tours
    cdef const ProblemData* data
    cdef Deadline deadline
    cdef Rng rng
    cdef AntParams params
    cdef double tau0
    # The trail is a sparse matrix in compressed rows. It holds tau - tau0 on the arcs where that is not 0.
    cdef const int[::1] first_arc, target
    cdef const int[::1] start_row  # The row of each tour's depot copy. The last is a copy without a trail.
    cdef double[::1] excess
    cdef double[::1] tau  # The present row of the trail as a dense array.
    cdef int[::1] unvisited
    cdef int n_unvisited
    cdef int[::1] feasible  # The set F(i) of the paper, as indices into `unvisited`.
    cdef double[::1] attraction
    cdef object formula
    cdef int[::1] deliveries  # Those of the pairs aboard, in an order in which they can all be made.
    cdef int n_deliveries

    def __cinit__(self, Problem problem, trail, AntParams params, formula, Deadline deadline):
        self.tours, self.data, self.deadline = Tours(problem, params.reserve), &problem.data, deadline
        self.params, self.formula, self.tau0, self.start_row = params, formula, trail.tau0, trail.start_row
        self.first_arc, self.target, self.excess = trail.first_arc, trail.target, trail.excess
        self.tau = np.full(self.data.size, self.tau0)
        self.unvisited = np.empty(self.data.size, dtype=np.intc)
        self.feasible = np.empty(self.data.size, dtype=np.intc)
        self.attraction = np.empty(self.data.size)
        self.deliveries = np.empty(self.data.size, dtype=np.intc)

    def build(self, int[:, ::1] X, Rng seed):
        """Fill each row with one ant's giant tour."""
        cdef int row
        self.rng = seed
        with nogil:
            for row in range(X.shape[0]):
                self.build_tours()
                self.tours.write(&X[row, 0])

    cdef int build_tours(self) except -1 nogil:
        cdef Route* route
        cdef int k, node, idle = 0
        cdef bint fresh
        self.tours.reset()
        self.n_unvisited = 0
        for k in range(self.tours.problem.customers.shape[0]):
            node = self.tours.problem.customers[k]
            if self.data.stops[node].reachable:
                self.unvisited[self.n_unvisited] = node
                self.n_unvisited += 1
            else:
                self.tours.add_loose(node)
        # No more reserve tours are built once m tours in a row, one for each vehicle, have stayed empty.
        while self.tours.count < self.data.m or (self.n_unvisited and idle < self.data.m):
            route = self.tours.open_tour()
            if route == NULL:
                break
            fresh = uniform(&self.rng) < self.params.fresh_copy
            self.build_tour(route, fresh)
            idle = 0 if route.size else idle + 1
        for k in range(self.n_unvisited):
            self.tours.add_loose(self.unvisited[k])
        return 0

    cdef int build_tour(self, Route* route, bint fresh) except -1 nogil:
        cdef int chosen, node, row = self.start_row[self.start_row.shape[0] - 1 if fresh else self.tours.count - 1]
        self.n_deliveries = 0
        while not self.deadline.due():
            chosen = self.choose(route, row, fresh and route.size == 0)
            if chosen < 0:
                break
            node = self.unvisited[chosen]
            self.n_unvisited -= 1
            self.unvisited[chosen] = self.unvisited[self.n_unvisited]
            self.tours.add(node)
            self.note_visit(node)
            self.evaporate(row, node)
            row = node
        self.n_unvisited += self.tours.close_tour(&self.unvisited[self.n_unvisited])
        return 0

    cdef void note_visit(self, int node) noexcept nogil:
        cdef int k, kept = 0
        for k in range(self.n_deliveries):
            self.deliveries[kept] = self.deliveries[k]
            kept += self.deliveries[k] != node
        self.deliveries[kept] = self.data.partner[node] if is_pickup(self.data, node) else -1
        self.n_deliveries = kept + is_pickup(self.data, node)

    cdef bint can_deliver(self, const Vehicle* vehicle, int node, double clock) noexcept nogil:
        """Whether a tour that leaves a stop at this time can still deliver its pairs, the oldest first, and end."""
        cdef int k, target, last = node, count = self.n_deliveries + is_pickup(self.data, node)
        for k in range(count):
            target = self.deliveries[k] if k < self.n_deliveries else self.data.partner[node]
            if target != node and clock < INFINITY:
                clock += leg_time(vehicle, last, target, drive(vehicle, last, target), clock)
                clock, last = leave(&vehicle.stops[target], clock), target
        return clock <= vehicle.leave_by[last]

    cdef int choose(self, const Route* route, int row, bint fresh) except -2 nogil:
        """Apply the transition rule. Return an index into `unvisited`, or -1 if no stop is feasible."""
        cdef int k, best = 0, count = self.weigh(route, row)
        cdef double total = 0
        if count == 0:
            return -1
        # A depot copy without a trail gets the random rule, since the greedy rule would always pick the same stop.
        if uniform(&self.rng) < self.params.q0 and not fresh:
            for k in range(count):
                if self.attraction[k] > self.attraction[best]:
                    best = k
            return self.feasible[best]
        for k in range(count):
            total += self.attraction[k]
        total *= uniform(&self.rng)
        for k in range(count - 1):
            total -= self.attraction[k]
            if total < 0:
                return self.feasible[k]
        return self.feasible[count - 1]

    cdef int weigh(self, const Route* route, int row) except -1 nogil:
        """List F(i), and give each of its stops an attraction in proportion to tau^alpha * eta^beta."""
        cdef int k, node, count = 0
        cdef double departure
        for k in range(self.n_unvisited):
            node = self.unvisited[k]
            departure = self.tours.next_departure(node)
            if departure < INFINITY and (not self.data.has_order or self.can_deliver(route.vehicle, node, departure)):
                self.feasible[count], self.attraction[count] = k, self.desirability(route, node)
                count += 1
        self.weighed += count
        if count and self.formula is not None:
            count = self.apply_formula(route, count)
        for k in range(self.first_arc[row], self.first_arc[row + 1]):
            self.tau[self.target[k]] = self.tau0 + self.excess[k]
        if self.params.alpha == 1 and self.params.beta == 1:
            for k in range(count):
                self.attraction[k] *= self.tau[self.unvisited[self.feasible[k]]]
        else:
            self.apply_exponents(count)
        for k in range(self.first_arc[row], self.first_arc[row + 1]):
            self.tau[self.target[k]] = self.tau0
        return count

    cdef void apply_exponents(self, int count) noexcept nogil:
        """Replace each eta by tau^alpha * eta^beta, over the largest of these. Logarithms prevent an overflow."""
        cdef int k
        cdef double tau, eta, largest = -INFINITY
        for k in range(count):
            tau, eta = max(self.tau[self.unvisited[self.feasible[k]]], DBL_MIN), max(self.attraction[k], DBL_MIN)
            self.attraction[k] = self.params.alpha * log(tau) + self.params.beta * log(eta)
            largest = max(largest, self.attraction[k])
        for k in range(count):
            self.attraction[k] = exp(self.attraction[k] - largest)

    cdef inline NextVisit next_visit(self, const Route* route, int node) noexcept nogil:
        cdef double leg = drive(route.vehicle, route.node[route.size], node)
        cdef const Stop* stop = &route.vehicle.stops[node]
        cdef const double* window = window_for(stop, min(route.depart[route.size] + leg, stop.closes))
        cdef double closes = min(window[1], route.vehicle.closes)
        return NextVisit(leg, window[0], closes if closes < NEVER else INFINITY)

    cdef inline double desirability(self, const Route* route, int node) noexcept nogil:
        """The desirability eta of equation (10)."""
        cdef NextVisit visit = self.next_visit(route, node)
        cdef double now = route.depart[route.size], unit = self.params.time_unit
        cdef double slack = visit.closes - now - visit.travel if visit.closes < INFINITY else unit
        cdef const Stop* stop = &self.data.stops[node]
        cdef int needed = stop.required
        if self.data.n_groups and self.tours.count <= self.data.m:
            needed += shortfall_filled(self.data, &self.tours.solution.counts, node, self.tours.count - 1)
        cdef double prize = max(stop.prize + REQUIRED_PRIZE * needed, NO_PRIZE)
        return prize / (max(visit.travel, visit.opens - now) * slack + unit * unit)

    cdef int apply_formula(self, const Route* route, int count) except -1 with gil:
        """Replace the desirabilities by the user's, and keep in F(i) only the stops that have one."""
        cdef int k, kept = 0
        cdef NextVisit visit
        stops, visits = np.asarray(self.unvisited)[np.asarray(self.feasible[:count])], np.empty((3, count))
        cdef double[:, ::1] columns = visits
        for k in range(count):
            visit = self.next_visit(route, self.unvisited[self.feasible[k]])
            columns[0, k], columns[1, k], columns[2, k] = visit.travel, visit.opens, visit.closes
        cdef const double[::1] eta = self.formula(
            self.tours.count - 1, route.node[route.size], route.depart[route.size], stops, visits
        )
        for k in range(count):
            if eta[k] > 0:
                self.feasible[kept], self.attraction[kept] = self.feasible[k], eta[k]
                kept += 1
        return kept

    cdef void evaporate(self, int row, int node) noexcept nogil:
        """Apply equation (12): tau = (1 - psi) tau + psi tau0."""
        cdef int k
        for k in range(self.first_arc[row], self.first_arc[row + 1]):
            if self.target[k] == node:
                self.excess[k] *= 1 - self.params.psi
