"""The elastic search: annealing under soft limits, for long routes that few windows bind."""

import numpy as np

from libc.math cimport INFINITY, fabs, log, pow
from libc.stdint cimport int64_t

from ...core.deadline cimport Deadline
from ...core.links cimport head_of, is_stop
from ...core.memory cimport allocate
from ...core.problem cimport Problem, ProblemData, neighbours_of
from ...core.rng cimport Rng, below, bits, uniform
from ...core.score cimport Score, earns_more, is_better, is_close, plus, to_rank
from ...core.solution cimport (
    LINKS, LINKS_WITH_STRETCHES, Solution, allocate_solution, attach, commit, detach, list_routes, load_links, retime,
    reverse, rollback, value_change,
)
from ...core.tours cimport Tours
from ...rules.groups cimport full_group
from ...rules.limits cimport keeps_shared_limits
from ...rules.route_rules cimport N_QUANTITIES, TIME, TIME_WARP, idle_score, soft_level, soft_limit
from ...rules.skills cimport may_serve
from ..cooling cimport Cooling, progress, start_cooling, temperature_at
from ..objective cimport REQUIRED, allocate_objective, read_objective, typical_value
from .moves cimport (
    ElasticParams, Insertable, Search, cheapest_anywhere, cheapest_near, find_reversal, removal_saving,
    ruin_and_recreate,
)
from .penalties cimport (
    Feedback, Penalties, adapt_prices, allocate_penalties, calibrate, limits_of, route_within_limits, step_penalty,
    timing_penalty, total_penalty,
)
from .route_lists cimport drop_surplus, to_giant_tour, to_route_list

cdef int STEPS_PER_FEEDBACK = 16
cdef int STEPS_PER_CHECK = 64
cdef int STOPS_PER_STEP = 128  # Copying a plan takes about as long as one step for every so many of its stops.


cdef class ElasticAnnealer:
    """A search that can be loaded with one plan after another. Each thread can run its own."""

    cdef Problem problem
    cdef const ProblemData* data
    cdef Deadline deadline
    cdef list memory
    cdef Search search
    cdef Solution* solution
    cdef Penalties* penalties
    cdef Tours decoder
    cdef const int[::1] focus  # The stops around which a crossover has just changed the plan.
    cdef double focus_share  # The share of the steps that are centred there.
    cdef int centre
    cdef int* routes  # Room for a list of routes.
    cdef int* genes
    cdef unsigned char* seen
    cdef int* best  # The best feasible plan, as a list of routes.
    cdef Score best_score
    cdef int64_t next_record
    cdef readonly int64_t steps

    def __cinit__(self, Problem problem, ElasticParams params, bint windows, Rng seed, Deadline deadline):
        cdef const ProblemData* data = &problem.data
        cdef Search* search = &self.search
        cdef list memory = []
        self.problem, self.data, self.deadline, self.memory = problem, data, deadline, memory
        self.solution, self.penalties, self.decoder = &search.solution, &search.penalties, Tours(problem, False)
        allocate_solution(self.solution, memory, data, data.m, LINKS_WITH_STRETCHES if windows else LINKS)
        allocate_penalties(self.penalties, memory, self.solution)
        search.data, search.params, search.rng = data, params, seed
        allocate_objective(&search.objective, memory, data)
        search.candidates = <Insertable*>allocate(memory, data.size, sizeof(Insertable))
        search.candidate_step = <int64_t*>allocate(memory, data.size, sizeof(int64_t))
        search.buffer = self.routes = <int*>allocate(memory, 3 * problem.n_genes, sizeof(int))
        self.best, self.genes = self.routes + problem.n_genes, self.routes + 2 * problem.n_genes
        self.seen = <unsigned char*>allocate(memory, problem.n_genes, 1)
        self.centre = data.reachable[0]

    @property
    def best_rank(self):
        return to_rank(self.best_score)

    @property
    def prices(self):
        """The prices of all soft limits. The next search of a similar plan starts best from these."""
        return np.array([limit.price for limit in self.penalties.limits[:self.penalties.count]])

    @prices.setter
    def prices(self, const double[::1] prices):
        cdef int k
        for k in range(self.penalties.count):
            self.penalties.limits[k].price = prices[k]

    def read(self, const int[::1] genes):
        """Start from the routes of a giant tour, feasible or not, and forget the best plan."""
        cdef int r
        to_route_list(self.problem, &genes[0], self.routes)
        drop_surplus(self.data, self.routes, &self.solution.counts)
        load_links(self.solution, self.routes)
        self.best_score = self.data.empty_score
        for r in range(self.data.m):
            self.best[r], self.best_score = -1, plus(self.best_score, idle_score(&self.data.vehicles[r]))

    def write(self, int[::1] genes):
        """Replace a giant tour by the best plan so far."""
        to_giant_tour(self.problem, self.best, &genes[0], self.seen)

    def overfill(self, const int[::1] order, double factor):
        """Insert unvisited stops in this order, until the routes take `factor` times the time that they have.

        A plan that shrinks from there keeps the best parts of a wide region. One that grows from the depot settles in
        the first region that it meets. The first m stops go to a route each.
        """
        cdef double cost, limit = 0
        cdef int k, node, after
        with nogil:
            for k in range(self.data.m):
                limits_of(self.penalties, k)[<int>TIME].stiffness = 1  # With no offset, this evens the routes out.
                limit += factor * limits_of(self.penalties, k)[<int>TIME].limit
            for k in range(order.shape[0]):
                node, cost, after = order[k], INFINITY, -1
                if self.solution.route_of[node] >= 0:
                    continue
                if full_group(self.data, &self.solution.counts, node, k % self.data.m) != NULL:
                    continue
                if k < self.data.m and may_serve(&self.data.vehicles[k], node):
                    after = head_of(self.data, k)
                elif k > 60:  # Fewer stops are too far apart to be neighbours.
                    after = cheapest_near(&self.search, node, self.data.n_neighbours, &cost)
                after = after if after >= 0 else cheapest_anywhere(&self.search, node)
                if after >= 0:
                    attach(self.solution, node, self.solution.route_of[after], after)
                if k % 16 == 0 and not self.data.stops[node].required and self.total_time() > limit:
                    break
            commit(self.solution)
            self.reload()

    def anneal(self, objective, int64_t steps, double hot, double cold, const int[::1] focus, double share):
        """Cool from `hot` to `cold`, in typical values of a visit. A `share` of the steps is centred near `focus`."""
        cdef Cooling cooling = start_cooling(steps, hot, cold, INFINITY, self.deadline)
        read_objective(&self.search.objective, objective)
        self.focus, self.focus_share = focus, share if len(focus) else 0
        with nogil:
            self.cool(&cooling)
            self.make_feasible()

    cdef int cool(self, const Cooling* cooling) except -1 nogil:
        cdef const ElasticParams* params = &self.search.params
        cdef Feedback feedback = Feedback(0, params.price_step, params.target_feasible)
        cdef double done, sweeps, temperature = 0
        cdef int64_t step
        self.next_record = 0
        self.count_visits()
        self.record()
        for step in range(cooling.steps):
            if step % STEPS_PER_CHECK == 0:
                done = progress(cooling, step)
                if done >= 1 or self.deadline.due():
                    break
                if self.search.objective.goal == REQUIRED and not self.best_score.missed:
                    break
                if step % (STEPS_PER_CHECK * (4 + self.data.size // 64)) == 0 and step:
                    self.reload()
                if step % (STEPS_PER_CHECK * (1 + self.data.size // 256)) == 0:
                    self.search.visit_value = typical_value(&self.search.objective, self.solution)
                temperature = temperature_at(cooling, done)
                self.scale_penalties(temperature)
                sweeps = <double>STEPS_PER_FEEDBACK * self.data.m / self.search.visits  # Those of one route.
                feedback.rate = params.price_rate * min(1, sweeps)
            if step % STEPS_PER_FEEDBACK == 0:
                adapt_prices(self.penalties, feedback)
            self.step(temperature * self.search.visit_value)
        return 0

    cdef void count_visits(self) noexcept nogil:
        cdef int r, visits = 0
        for r in range(self.data.m):
            visits += self.solution.routes[r].size
        self.search.visits = max(visits, 1)

    cdef void scale_penalties(self, double temperature) noexcept nogil:
        """Limits give way while the plan is hot, and become stiffer as it cools."""
        cdef const ElasticParams* params = &self.search.params
        self.count_visits()
        cdef double value = self.search.visit_value * self.search.visits
        cdef double weight = params.penalty_weight * pow(temperature, -0.3)
        calibrate(self.penalties, value, weight, params.time_cost, self.search.objective.goal)

    cdef void step(self, double temperature) noexcept nogil:
        cdef int _, before, last
        self.steps += 1
        self.move_centre()
        ruin_and_recreate(&self.search, self.centre)
        self.conclude(-temperature * log(1 - uniform(&self.search.rng)))
        for _ in range(self.search.params.reversals):
            if find_reversal(&self.search, self.centre, &before, &last):
                reverse(self.solution, before, last)
                self.conclude(1e-9 * self.search.visit_value)

    cdef void move_centre(self) noexcept nogil:
        """On a large instance a step mostly stays near the last one, whose data is still in the processor's cache."""
        cdef const ProblemData* data = self.data
        cdef Rng* rng = &self.search.rng
        cdef int _, node
        if self.focus_share and uniform(rng) < self.focus_share:
            node = self.focus[below(rng, self.focus.shape[0])]
            self.centre = neighbours_of(data, node)[below(rng, min(data.n_neighbours, 6))]
        elif below(rng, min(1 + data.n_reachable // 64, 32)):
            self.centre = neighbours_of(data, self.centre)[below(rng, min(data.n_neighbours, 7))]
        else:
            for _ in range(8 if bits(rng) % 2 else 1):
                self.centre = data.reachable[below(rng, data.n_reachable)]
                if self.solution.route_of[self.centre] >= 0:
                    break

    cdef void conclude(self, double threshold) noexcept nogil:
        """Keep the step if it costs less than `threshold`, and undo it otherwise."""
        if self.costs_less_than(threshold):
            commit(self.solution)
            assert (self.data.size > 100 and self.steps % 16) or self.matches_recomputation()
            self.record()
        else:
            rollback(self.solution)

    cdef bint costs_less_than(self, double threshold) noexcept nogil:
        cdef Solution* solution = self.solution
        cdef double gain = value_change(solution, self.search.objective.values)
        cdef double cost = step_penalty(self.penalties) - gain
        cdef int k
        if solution.stretches == NULL:
            return cost < threshold
        if fabs(cost) < 1e-9 * self.search.visit_value:  # Most likely nothing has changed.
            return False
        # Walking the routes is slow. At best, it shows that nothing waits or is late any more.
        for k in range(solution.n_changed):
            cost -= timing_penalty(self.penalties, solution.changed[k])
        if cost >= threshold:
            return False
        for k in range(solution.n_changed):
            retime(solution, solution.changed[k])
        return step_penalty(self.penalties) - gain < threshold

    # ---- The best plan

    cdef bint is_within_limits(self) noexcept nogil:
        cdef int r
        for r in range(self.data.m):
            if not route_within_limits(self.penalties, r):
                return False
        return keeps_shared_limits(self.data, self.solution.shared_used)

    cdef void record(self) noexcept nogil:
        if self.steps < self.next_record or not is_better(self.solution.score, self.best_score, self.data.epsilon):
            return
        if not self.is_within_limits():
            return
        self.next_record = self.steps + self.search.visits // STOPS_PER_STEP
        if self.data.timed:  # The soft form of breaks and duration is not exact.
            self.next_record += self.search.visits // 16
            self.record_decoded()
        else:
            assert self.is_about(self.decode())
            list_routes(self.solution, self.best)
            self.best_score = self.solution.score

    cdef Score decode(self) noexcept nogil:
        """The score of what is left of the plan after decoding has dropped the stops that break a rule."""
        list_routes(self.solution, self.routes)
        to_giant_tour(self.problem, self.routes, self.genes, self.seen)
        self.decoder.read(self.genes)
        return self.decoder.solution.score

    cdef void record_decoded(self) noexcept nogil:
        cdef Score score = self.decode()
        if is_better(score, self.best_score, self.data.epsilon):
            self.decoder.write(self.genes)
            to_route_list(self.problem, self.genes, self.best)
            self.best_score = score

    cdef void make_feasible(self) noexcept nogil:
        """End within the limits, by dropping the stops that pay least."""
        cdef int _
        for _ in range(64):
            if self.is_within_limits() or not earns_more(self.solution.score, self.best_score) or not self.drop_worst():
                break
        self.next_record = 0
        self.record()
        if not self.is_within_limits() and earns_more(self.solution.score, self.best_score):
            self.record_decoded()

    cdef bint drop_worst(self) noexcept nogil:
        """Drop the stop that saves the most penalty for its value, from a route over its limits if there is one."""
        cdef double ratio, most = 0
        cdef int r, node, worst = -1
        cdef bint any_over = False
        for r in range(self.data.m):
            any_over |= not route_within_limits(self.penalties, r)
        for r in range(self.data.m):
            if any_over and route_within_limits(self.penalties, r):
                continue
            node = self.solution.links[head_of(self.data, r)].next
            while is_stop(self.data, node):
                ratio = removal_saving(&self.search, node) / (self.search.objective.values[node] + 1e-3)
                if ratio > most:
                    worst, most = node, ratio
                node = self.solution.links[node].next
        if worst >= 0:
            r = self.solution.route_of[worst]
            detach(self.solution, r, worst)
            retime(self.solution, r)
            commit(self.solution)
        return worst >= 0

    cdef void reload(self) noexcept nogil:
        """Derive the plan from its routes again, which clears the rounding errors of all steps before."""
        list_routes(self.solution, self.routes)
        load_links(self.solution, self.routes)

    cdef bint matches_recomputation(self) noexcept nogil:
        """For assertions: whether the score and the penalty that the steps have left are those from scratch."""
        cdef Score score = self.solution.score
        cdef double penalty = total_penalty(self.penalties)
        self.reload()
        if fabs(total_penalty(self.penalties) - penalty) > 1e-6 * (penalty + self.search.visit_value):
            return False
        return self.is_about(score)

    cdef bint is_about(self, Score score) noexcept nogil:
        """For assertions: whether the plan has this score. Rounding errors can add up to some ticks of its costs."""
        if fabs(score.profit - self.solution.score.profit) <= 1e4 * self.data.has_costs:
            score.profit = self.solution.score.profit
        return is_close(self.solution.score, score, self.data.m * self.data.epsilon)

    cdef double total_time(self) noexcept nogil:
        cdef double total = 0
        cdef int r
        for r in range(self.data.m):
            total += soft_level(&self.solution.routes[r], TIME)
        return total


def initial_prices(Problem problem):
    """Prices for all soft limits, as a row per route and a vector for the shared ones."""
    own = np.full((problem.data.m, N_QUANTITIES + problem.data.n_resources), 0.3)
    own[:, TIME], own[:, TIME_WARP] = 0.58, 1
    return own, np.full(problem.data.n_shared_limits, 0.3)


def measure(Problem problem, const int[::1] genes):
    """Decode a giant tour. Return its rank, and for each quantity the total over its routes with a limit on it."""
    cdef Tours tours = Tours(problem, False)
    cdef int r, k
    tours.read(&genes[0])
    totals = [0.0] * N_QUANTITIES
    for r in range(problem.data.m):
        for k in range(N_QUANTITIES):
            if soft_limit(&problem.data.vehicles[r], k) < INFINITY:
                totals[k] += soft_level(&tours.routes[r], k)
    return to_rank(tours.solution.score), totals
