"""Propose plans for a problem to evaluate: by random moves, or by simulated annealing on a surrogate of it."""

from libc.math cimport INFINITY, fabs, log
from libc.stdint cimport int64_t
from libc.stdlib cimport qsort
from libc.string cimport memcpy

from ...core.deadline cimport Deadline
from ...core.memory cimport allocate
from ...core.problem cimport Problem, ProblemData, neighbours_of
from ...core.rng cimport Rng, below, uniform
from ...core.route cimport Route, allocate_routes
from ...core.solution cimport (
    Solution, attach, commit, drop_misplaced, matches_recomputation, refresh_changed, rollback, score_change, splice,
)
from ...core.tours cimport Tours
from ...rules.load cimport is_reload
from ...rules.order cimport needs_others
from ..cooling cimport Cooling, progress, start_cooling, temperature_at
from ..edits cimport cheapest_in_route, conclude, fits_position, position_in_plan
from ..requests cimport Request, allocate_request, insert_request
from .layout cimport KNOTS, Layout, read_layout, stop_feature
from .random_moves cimport CROSS, RELOCATE, draw_unvisited, draw_visited, random_move
from .surrogate cimport Change, Column, insertion_change, route_value

cdef int ATTEMPTS = 40  # A random move is drawn so many times until one keeps the rules.
cdef int NEARBY = 12  # A step tries so many unvisited stops around its centre.
cdef int ANYWHERE = 4  # It tries so many more from anywhere, since a constraint can tie stops that lie far apart.
# Under a surrogate that uses times, a stop is tried at each position with at most SHORT_TAIL stops after it. It is
# tried at the others if their detour exceeds the least by less than EXTRA_DETOUR typical visits.
cdef int SHORT_TAIL = 6
cdef double EXTRA_DETOUR = 1.5
# The surrogate is scaled so that a typical stop adds 1 to each column. These four count in that unit.
cdef double COLD = 0.02  # The last temperature of an anneal.
cdef double VIOLATION_WEIGHT = 100
cdef double TOLERANCE = 1e-4
cdef double TRAVEL_WEIGHT = 0.1  # The cost of driving for as long as a visit takes. It favours routes with room left.


cdef struct Prediction:
    double violation
    double objective
    double travel


cdef struct Insertable:
    double priority
    int node


cdef struct Place:
    int route  # It is -1 until a place has been found.
    int position
    double detour
    double cost


cdef class Proposer:
    """Replaces a plan by one of its neighbours. surrogate.pxd describes the surrogate and its columns."""

    cdef Tours tours
    cdef Solution* solution
    cdef const ProblemData* data
    cdef Deadline deadline
    cdef Rng rng
    cdef readonly int64_t steps
    cdef Layout layout
    cdef object layout_owner
    cdef const double[:, ::1] weights  # A row per column of the surrogate.
    cdef Column* columns
    cdef int n_columns
    cdef bint uses_times  # Whether any column does.
    cdef double travel_cost  # Per unit of travel.
    cdef double* best_timing  # Per node, the least that its start time can add to the objective.
    cdef double* committed  # The value of each column before the present step.
    cdef double* trial  # The same during the step.
    cdef list surrogate_memory
    cdef Insertable* candidates
    cdef int n_candidates
    cdef int64_t* candidate_step  # Per node, the last step in which it was a candidate.
    cdef Request request
    cdef Route* scratch

    def __cinit__(self, Problem problem, layout, Rng seed, Deadline deadline):
        self.tours, self.data, self.layout_owner = Tours(problem, False), &problem.data, layout
        self.solution, self.rng, self.deadline = &self.tours.solution, seed, deadline
        read_layout(&self.layout, layout)
        cdef int nodes = self.layout.nodes
        allocate_request(&self.request, self.tours.memory, self.data)
        self.candidates = <Insertable*>allocate(self.tours.memory, nodes, sizeof(Insertable))
        self.candidate_step = <int64_t*>allocate(self.tours.memory, nodes, sizeof(int64_t))
        self.best_timing = <double*>allocate(self.tours.memory, nodes, sizeof(double))
        self.scratch = allocate_routes(self.tours.memory, self.data, 1, True)

    def shake(self, int[::1] genes, kinds):
        """Make one feasible random move of each of these kinds, where one can be found."""
        cdef int _, kind
        self.tours.read(&genes[0])
        for kind in kinds:
            for _ in range(ATTEMPTS):
                if conclude(self.solution, random_move(self.solution, &self.rng, kind, &self.request)):
                    break
        self.tours.write_over(&genes[0])

    def set_surrogate(self, const double[:, ::1] weights):
        """Take a row of weights for the objective, and one for each constraint."""
        cdef const Layout* layout = &self.layout
        cdef int c, k, node
        assert weights.shape[1] == layout.size
        self.weights, self.n_columns, self.surrogate_memory, self.uses_times = weights, weights.shape[0], [], False
        self.columns = <Column*>allocate(self.surrogate_memory, self.n_columns, sizeof(Column))
        self.committed = <double*>allocate(self.surrogate_memory, 2 * self.n_columns, sizeof(double))
        self.trial = self.committed + self.n_columns
        for c in range(self.n_columns):
            self.columns[c] = Column(layout, &weights[c, 0], False)
            for k in range(layout.first_wait, layout.size):
                self.columns[c].uses_times |= weights[c, k] != 0
            self.uses_times |= self.columns[c].uses_times
        for node in range(layout.nodes if layout.has_times else 0):
            self.best_timing[node] = 0
            for k in range(layout.first_curve[node] * KNOTS, layout.first_curve[node + 1] * KNOTS):
                self.best_timing[node] = min(self.best_timing[node], weights[0, layout.first_knot + k])
        # An objective that uses times has its own price for a detour, and a second one would distort it.
        self.travel_cost = TRAVEL_WEIGHT / self.data.visit_time * (0.1 if self.columns[0].uses_times else 1)

    def anneal(self, int[::1] genes, const double[::1] values, int64_t steps, double hot):
        """Replace a plan, whose columns have these values, by the best other one that ruin and recreate finds."""
        cdef Cooling cooling = start_cooling(steps, hot, COLD, INFINITY, self.deadline)
        cdef Prediction first, present, tried, best = Prediction(INFINITY, INFINITY, INFINITY)
        cdef double temperature = hot
        cdef int64_t step
        with nogil:
            self.tours.read(&genes[0])
            memcpy(self.committed, &values[0], self.n_columns * sizeof(double))
            first = present = self.predict()
            for step in range(steps if self.data.n_reachable else 0):
                if step % 8 == 7:
                    if self.deadline.due():
                        break
                    temperature = temperature_at(&cooling, min(1, progress(&cooling, step)))
                self.steps += 1
                if not self.ruin():
                    rollback(self.solution)
                    continue
                self.recreate()
                assert matches_recomputation(self.solution, self.scratch, False) and self.trial_is_up_to_date()
                tried = self.predict()
                if self.beats(tried, best) and (self.beats(tried, first) or self.beats(first, tried)):
                    best = tried
                    self.tours.write_over(&genes[0])
                if self.cost(present) - self.cost(tried) > temperature * log(uniform(&self.rng)):
                    present = tried
                    memcpy(self.committed, self.trial, self.n_columns * sizeof(double))
                    commit(self.solution)
                else:
                    rollback(self.solution)

    cdef double column_value(self, int c) noexcept nogil:
        """The value of column c with the routes as they are now."""
        cdef double value = self.committed[c]
        cdef int r
        for r in self.solution.changed[:self.solution.n_changed]:
            value += route_value(&self.columns[c], &self.solution.routes[r], r)
            value -= route_value(&self.columns[c], &self.solution.saved_routes[r], r)
        return value

    cdef Prediction predict(self) noexcept nogil:
        """Bring `trial` up to date with the routes, and sum it up."""
        cdef double violation = 0, tie_break = self.solution.score.tie_break + score_change(self.solution).tie_break
        cdef int c
        for c in range(self.n_columns):
            self.trial[c] = self.column_value(c)
            violation += excess(self.trial[c]) if c else 0
        return Prediction(violation, self.trial[0], tie_break)

    cdef bint trial_is_up_to_date(self) noexcept nogil:
        """For assertions: whether the predicted changes of a step's insertions add up to the recomputed values."""
        cdef int c
        for c in range(self.n_columns):
            if fabs(self.trial[c] - self.column_value(c)) > TOLERANCE * (1 + fabs(self.trial[c])):
                return False
        return True

    cdef inline double cost(self, Prediction plan) noexcept nogil:
        return VIOLATION_WEIGHT * plan.violation + plan.objective + self.travel_cost * plan.travel

    cdef inline bint beats(self, Prediction a, Prediction b) noexcept nogil:
        if (a.violation > 0) != (b.violation > 0) or fabs(a.violation - b.violation) > TOLERANCE:
            return a.violation < b.violation
        if fabs(a.objective - b.objective) > TOLERANCE:
            return a.objective < b.objective
        return a.travel < b.travel - 100 * self.data.epsilon

    cdef bint ruin(self) noexcept nogil:
        """Remove a few strings, mostly around one centre, and list candidates. Return whether the rest is feasible."""
        cdef Rng* rng = &self.rng
        cdef int _, r, node, centre = draw_visited(self.solution, rng), strings = 1 + below(rng, 3), nearby = NEARBY
        self.n_candidates = 0
        if centre < 0 or uniform(rng) < 0.5:
            centre = self.data.reachable[below(rng, self.data.n_reachable)]
        if uniform(rng) < 0.2:  # Strings alone would never reverse a route, or hand it to another vehicle.
            if not random_move(self.solution, rng, RELOCATE + below(rng, CROSS - RELOCATE + 1), &self.request):
                return False
            strings = 0
        elif uniform(rng) < 0.3:
            self.remove_string(draw_visited(self.solution, rng))
            strings -= 1
        for node in neighbours_of(self.data, centre)[:self.data.n_neighbours]:
            if self.solution.route_of[node] < 0:
                nearby -= nearby > 0 and self.add_candidate(node)
            elif strings:
                self.remove_string(node)
                strings -= 1
            if nearby == strings == 0:
                break
        for _ in range(ANYWHERE):
            self.add_candidate(draw_unvisited(self.solution, rng))
        for r in self.solution.changed[:self.solution.n_changed]:
            for node in self.request.saved[:drop_misplaced(self.solution, r, self.request.saved)]:
                self.add_candidate(node)
        return refresh_changed(self.solution)

    cdef void remove_string(self, int node) noexcept nogil:
        """Remove a string through a stop. It is mostly short, and now and then the whole route."""
        if node < 0:
            return
        cdef Rng* rng = &self.rng
        cdef int k, r = self.solution.route_of[node], size = self.solution.routes[r].size
        cdef int length = size if uniform(rng) < 0.02 else 1 + below(rng, min(size, 1 + below(rng, 8)))
        cdef int before = max(0, min(position_in_plan(self.solution, node) - 1 - below(rng, length), size - length))
        for k in range(length):
            self.add_candidate(self.solution.routes[r].node[before + 1 + k])
        splice(self.solution, r, before, length, NULL, 0)

    cdef bint add_candidate(self, int node) noexcept nogil:
        if node < 0 or is_reload(self.data, node) or self.candidate_step[node] == self.steps:
            return False
        self.candidate_step[node], self.candidates[self.n_candidates].node = self.steps, node
        self.n_candidates += 1
        return True

    cdef void recreate(self) noexcept nogil:
        """Insert the candidates in a noisy order of their gain per unit of the time and constraints that they use."""
        cdef Rng* rng = &self.rng
        cdef int k, c, node, feature, r = below(rng, self.data.m)
        cdef bint at_random = uniform(rng) < 0.15
        cdef double gain, use, use_weight = 3 * uniform(rng)
        # Half of the steps discount the cost of getting to a stop. That lets in stops that only pay as a group.
        cdef double discount = uniform(rng) if uniform(rng) < 0.5 else 1
        for k in range(self.n_candidates):
            node = self.candidates[k].node
            feature = stop_feature(&self.layout, r, node)
            gain = -self.weights[0, feature] - self.best_timing[node]
            use = self.data.stops[node].service / self.data.visit_time
            for c in range(1, self.n_columns):
                use += max(0, self.weights[c, feature])
            self.candidates[k].priority = 1 + 1.5 * uniform(rng)
            if not at_random:
                self.candidates[k].priority *= gain / (1 + use_weight * use)
        qsort(self.candidates, self.n_candidates, sizeof(Insertable), by_priority)
        self.predict()
        for k in range(self.n_candidates):
            node = self.candidates[k].node
            if uniform(rng) <= 0.03 or self.solution.route_of[node] >= 0:
                continue
            if not needs_others(self.data, node):
                self.insert_if_helpful(node, discount)
            elif uniform(rng) < 0.7:  # What a whole request adds is only known afterwards.
                insert_request(&self.request, self.solution, node)
            if not self.data.is_additive:  # Traffic, for one, makes the predicted changes inexact.
                self.predict()

    cdef void insert_if_helpful(self, int node, double discount) noexcept nogil:
        """Insert a stop at its best place, if that lowers the cost and adds no violation."""
        cdef Place best = Place(-1, -1, 0, INFINITY)
        cdef const Route* route
        cdef double least, detour
        cdef int c, r, k, cheapest
        for r in range(self.data.m):
            route, least = &self.solution.routes[r], INFINITY
            cheapest = cheapest_in_route(self.solution, node, r, &least)
            if cheapest < 0:
                continue
            self.try_place(node, Place(r, cheapest, least, 0), discount, &best)
            for k in range(route.size + 1 if self.uses_times else 0):
                detour = INFINITY if route.size - k <= SHORT_TAIL else least + EXTRA_DETOUR * self.data.visit_time
                if k != cheapest and fits_position(self.data, route, node, k, &detour):
                    self.try_place(node, Place(r, k, detour, 0), discount, &best)
        if best.route >= 0:
            for c in range(self.n_columns):
                self.trial[c] += self.change(node, best, c, 1)
            attach(self.solution, node, best.route, best.position)

    cdef inline void try_place(self, int node, Place place, double discount, Place* best) noexcept nogil:
        cdef double violation = 0
        cdef int c
        for c in range(1, self.n_columns):
            violation += excess(self.trial[c] + self.change(node, place, c, 1)) - excess(self.trial[c])
        if violation > 0:
            return
        place.cost = VIOLATION_WEIGHT * violation + self.change(node, place, 0, discount)
        if place.cost < 0:
            place.cost += self.travel_cost * place.detour
            if place.cost < best.cost:
                best[0] = place

    cdef inline double change(self, int node, Place place, int c, double discount) noexcept nogil:
        """What a stop adds to column c at a place, with its effect on the route multiplied by `discount`."""
        cdef Change change = insertion_change(
            &self.columns[c], &self.solution.routes[place.route], place.route, node, place.position, place.detour
        )
        return change.of_visit + discount * change.of_route


cdef inline double excess(double value) noexcept nogil:
    return value if value > TOLERANCE else 0


cdef int by_priority(const void* a, const void* b) noexcept nogil:
    """Sort the highest first. Equal priorities go by node, since `qsort` leaves their order to the platform."""
    cdef Insertable x = (<const Insertable*>a)[0], y = (<const Insertable*>b)[0]
    return x.node - y.node if x.priority == y.priority else 1 if x.priority < y.priority else -1
