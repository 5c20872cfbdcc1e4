"""The iterated local search of Vansteenwegen, Souffriau, Vanden Berghe and Van Oudheusden (2009)."""

from libc.math cimport INFINITY
from libc.stdint cimport int64_t

from ...core.deadline cimport Deadline
from ...core.memory cimport allocate
from ...core.problem cimport Problem, ProblemData, Stop, drive, drive_to
from ...core.route cimport Route, allocate_routes
from ...core.score cimport Score, earns_more, is_close, plus
from ...core.solution cimport (
    Solution, attach, commit, matches_recomputation, plan_allows, rollback, score_change, splice, summed_score,
)
from ...core.tours cimport Tours
from ...rules.groups cimport shortfall_filled
from ...rules.order cimport needs_others
from ...rules.route_rules cimport may_take, stop_score
from ...rules.windows cimport leave
from ..edits cimport conclude, drop_dependents, fits_position
from ..requests cimport Request, allocate_request, insert_request


cdef enum:
    NO_ROUTE = -1  # No stop fits.
    UNPROFITABLE = -2  # The best stop costs more than it earns.


cdef struct Insertion:
    # The best position for a stop in one route.
    int position  # The stop goes after this position. It is -1 if the stop fits nowhere.
    double shift  # How much later the vehicle then arrives at the next position.
    double detour


cdef struct Counters:
    # Python holds these as a dict. See FIRST_COUNTERS in pymoo_toptw/algorithms/ils.py.
    int64_t start
    int length
    int no_improvement


cdef class IteratedSearch:
    """Alternates between inserting stops until none fits, and a shake that removes some from every route."""

    cdef Tours tours
    cdef Solution* solution
    cdef const ProblemData* data
    cdef Deadline deadline
    cdef Counters counters
    cdef Insertion* insertions  # A row per entry of `data.reachable`, with a column per route.
    cdef Route* scratch
    cdef Request request
    cdef readonly int64_t iterations
    cdef int64_t positions  # How many positions have been tried.

    def __cinit__(self, Problem problem, Deadline deadline):
        self.tours, self.data, self.deadline = Tours(problem, False), &problem.data, deadline
        self.solution = &self.tours.solution
        cdef Py_ssize_t pairs = <Py_ssize_t>self.data.n_reachable * self.data.m
        self.insertions = <Insertion*>allocate(self.tours.memory, pairs, sizeof(Insertion))
        self.scratch = allocate_routes(self.tours.memory, self.data, 1, True)
        allocate_request(&self.request, self.tours.memory, self.data)

    def run(self, int[::1] current, int[::1] best, Counters counters, int max_no_improvement, int64_t max_positions):
        """Continue a run, update its current and best plan in place, and return its new counters.

        It pauses after the iteration in which it has tried `max_positions` positions, or at the deadline.
        """
        cdef Score record
        cdef bint finished
        with nogil:
            self.counters = counters
            self.tours.read(&best[0])
            record = self.solution.score
            self.tours.read(&current[0])
            while self.counters.no_improvement < max_no_improvement and self.positions < max_positions:
                finished = self.insert_all()
                self.iterations += 1
                self.counters.no_improvement += 1
                if earns_more(self.solution.score, record):
                    record = self.solution.score
                    self.tours.write_over(&best[0])
                    self.counters.length, self.counters.no_improvement = 1, 0
                if not finished:
                    break
                self.shake()
            self.tours.write_over(&current[0])
        return self.counters

    cdef int insert_all(self) except -1 nogil:
        """Insert stops until none fits. Return False if the deadline came first."""
        cdef int r
        for r in range(self.data.m):
            self.update_insertions(r)
        while not self.deadline.due():
            r = self.insert_best()
            if r == NO_ROUTE:
                self.insert_requests()
                return True
            if r >= 0:
                self.update_insertions(r)
        return False

    cdef void insert_requests(self) noexcept nogil:
        """Insert the stops that only fit with others or with a reload. The paper has neither."""
        cdef int k, node, count = self.data.n_reachable
        for k in range(count if self.data.has_order or self.data.has_reloads else 0):
            node = self.data.reachable[(k + self.iterations) % count]
            if self.solution.route_of[node] < 0 and (self.data.has_reloads or needs_others(self.data, node)):
                self.positions += self.data.m
                insert_request(&self.request, self.solution, node)
                self.keep_if_it_pays()

    cdef bint keep_if_it_pays(self) noexcept nogil:
        """Commit an insertion unless it loses. In every other iteration, the first stop of a route may lose."""
        cdef Solution* solution = self.solution
        cdef bint opens = solution.n_changed and solution.saved_routes[solution.changed[0]].size == 0
        if earns_more(score_change(solution), Score(0, 0, 0)) or (opens and self.iterations % 2):
            assert matches_recomputation(solution, self.scratch, False)
            commit(solution)
            return True
        rollback(solution)
        return False

    cdef void update_insertions(self, int r) noexcept nogil:
        """Find the best position in route r for each unvisited stop that is required or has a prize."""
        cdef const Route* route = &self.solution.routes[r]
        cdef Insertion* insertion
        cdef Py_ssize_t row
        cdef int node
        for row in range(self.data.n_reachable):
            node, insertion = self.data.reachable[row], &self.insertions[row * self.data.m + r]
            insertion.position = -1
            if self.solution.route_of[node] < 0 and (self.data.stops[node].prize or self.is_needed(node, r)):
                self.positions += route.size + 1
                if may_take(self.data, route, node):
                    insertion[0] = least_shift(self.data, route, node)

    cdef inline bint is_needed(self, int node, int r) noexcept nogil:
        return self.data.stops[node].required or shortfall_filled(self.data, &self.solution.counts, node, r)

    cdef int insert_best(self) noexcept nogil:
        """Insert the stop with the highest prize ** 2 / shift, required stops first. Return its route."""
        cdef Insertion* insertion
        cdef Insertion* best = NULL
        cdef const Stop* stop
        cdef double ratio, best_ratio = -1
        cdef bint is_needed, best_is_needed = False
        cdef Py_ssize_t row
        cdef int r, node, best_node = -1, best_route = NO_ROUTE
        for row in range(self.data.n_reachable):
            node = self.data.reachable[row]
            stop = &self.data.stops[node]
            if self.solution.route_of[node] >= 0:
                continue
            for r in range(self.data.m):
                insertion = &self.insertions[row * self.data.m + r]
                if insertion.position < 0:
                    continue
                ratio = <double>max(stop.prize, 1) * max(stop.prize, 1) / max(insertion.shift, self.data.epsilon)
                is_needed = self.is_needed(node, r)
                if (ratio > best_ratio if is_needed == best_is_needed else is_needed):
                    if plan_allows(self.solution, node, r):
                        best, best_node, best_route = insertion, node, r
                        best_ratio, best_is_needed = ratio, is_needed
        if best != NULL and not self.insert(best_node, best_route, best):
            best.position = -1
            return UNPROFITABLE
        return best_route

    cdef bint insert(self, int node, int r, const Insertion* insertion) noexcept nogil:
        cdef Score predicted = plus(self.solution.score, stop_score(&self.data.stops[node]))
        predicted.tie_break += insertion.detour
        attach(self.solution, node, r, insertion.position)
        if not self.data.is_additive:
            return self.keep_if_it_pays()
        assert matches_recomputation(self.solution, self.scratch, False)
        assert is_close(predicted, summed_score(self.solution), 100 * self.data.epsilon)
        commit(self.solution)
        return True

    cdef void shake(self) noexcept nogil:
        """Remove `length` consecutive stops from each route, beginning at position `start`, and advance both."""
        cdef Counters* counters = &self.counters
        cdef int r, smallest = self.data.max_visits
        for r in range(self.data.m):
            if self.solution.routes[r].size:
                self.remove_string(r)
                smallest = min(smallest, self.solution.routes[r].size)
        counters.start += counters.length
        counters.length += 1
        if counters.start >= smallest:
            counters.start -= smallest
        if counters.length >= self.data.n_reachable // (3 * self.data.m):
            counters.length = 1

    cdef void remove_string(self, int r) noexcept nogil:
        """Shake one route. A string that reaches the end of the route continues at its beginning.

        Without the triangle inequality a removal can break a rule. The string then grows until the rest is feasible.
        """
        cdef int size = self.solution.routes[r].size, before = (self.counters.start + size - 1) % size
        cdef int length, tail
        for length in range(min(self.counters.length, size), size + 1):
            tail = min(length, size - before)
            splice(self.solution, r, before, tail, NULL, 0)
            splice(self.solution, r, 0, length - tail, NULL, 0)
            drop_dependents(self.solution, self.request.saved)
            if conclude(self.solution, True):
                return


cdef inline Insertion least_shift(const ProblemData* data, const Route* route, int node) noexcept nogil:
    """The feasible position with the least shift, which is the detour plus the waiting and the service at the stop."""
    cdef const Stop* stop = &route.vehicle.stops[node]
    cdef Insertion best = Insertion(-1, INFINITY, 0)
    cdef double departure, shift, detour
    cdef int k
    for k in range(route.size + 1):
        departure = leave(stop, route.depart[k] + drive_to(route.vehicle, route.node[k], node))
        shift = departure + drive(route.vehicle, node, route.node[k + 1]) - (route.depart[k] + route.leg[k])
        detour = INFINITY
        if shift < best.shift and fits_position(data, route, node, k, &detour):
            best = Insertion(k, shift, detour)
    return best
