"""The search with windows: ruin and recreate under simulated annealing, through plans that may have time warp."""

import numpy as np

from libc.math cimport INFINITY, log
from libc.stdint cimport int64_t

from ...core.deadline cimport Deadline
from ...core.memory cimport allocate
from ...core.problem cimport Problem, ProblemData
from ...core.rng cimport Rng, uniform
from ...core.route cimport Route, allocate_routes, copy_route
from ...core.score cimport Score, earns_more, is_better, is_close, to_rank
from ...core.solution cimport (
    Solution, commit, matches_recomputation, refresh_changed, reindex, rollback, score_change, summed_score,
    value_change,
)
from ...core.tours cimport Tours
from ...rules.insertion cimport has_avx2
from ...rules.windows cimport time_warp
from ..cooling cimport Cooling, progress, start_cooling, temperature_at
from ..objective cimport COST, REQUIRED, TRAVEL, allocate_objective, read_objective, typical_value
from ..requests cimport allocate_request
from .ejection cimport make_route_feasible
from .merit cimport measure_scarcity, set_merits
from .penalties cimport adapt_penalties, becomes_infeasible, is_infeasible, penalty, reset_penalties
from .pool cimport STOPS, Pool, add_to_pool
from .recreate cimport recreate
from .region cimport choose_region, choose_whole_plan
from .reinsert cimport reinsert, reinsert_weighted
from .ruin cimport ruin
from .state cimport Insertable, RouteState, RuinParams, Search, begin_step
from .weights cimport further_gain, price_for_fixed_costs, set_weights

cdef int STEPS_PER_CHECK = 64  # The temperature and the penalties are updated so often.
cdef int STEPS_PER_CALIBRATION = 1024


cdef class WindowAnnealer:
    """A search from one giant tour. It shares nothing that changes, so each thread can run its own."""

    cdef const ProblemData* data
    cdef Deadline deadline
    cdef Tours current, best
    cdef Solution* solution  # That of `current`.
    cdef Search search
    cdef Route* scratch
    cdef Pool pool
    cdef readonly object pool_table
    cdef readonly int64_t steps
    cdef Score best_score
    cdef int infeasible_routes
    cdef double pool_margin

    def __cinit__(self, Problem problem, const int[::1] genes, Rng seed, int pool_rows, Deadline deadline):
        self.data, self.deadline = &problem.data, deadline
        self.current, self.best = Tours(problem, False), Tours(problem, False)
        self.solution = &self.current.solution
        self.read(genes)
        allocate_search(&self.search, self.current.memory, self.solution)
        self.search.rng = seed
        self.scratch = allocate_routes(self.current.memory, self.data, 1, True)
        self.pool_table = np.zeros((pool_rows, STOPS + self.data.max_visits), dtype=np.int64)
        cdef int64_t[:, ::1] table = self.pool_table
        self.pool.rows, self.pool.width = pool_rows, table.shape[1]
        if pool_rows:
            self.pool.table = &table[0, 0]

    @property
    def best_rank(self):
        return to_rank(self.best_score)

    def read(self, const int[::1] genes):
        """Make a giant tour the best plan so far."""
        self.best.read(&genes[0])
        self.best_score = self.best.solution.score

    def choose_region(self, int visits):
        """Confine further anneals to routes of the best plan with about so many visits, and return their visits."""
        self.restart()
        return choose_region(&self.search, visits)

    def anneal(self, objective, RuinParams params, int64_t steps, double hot, double cold, double seconds):
        """Search from the best plan so far, for `steps` or `seconds`, whichever ends first.

        The temperature falls from `hot` to `cold`. Its unit is the typical value of a visit, or the mean leg if the
        goal is less travel. A search for the required stops ends as soon as it serves them all.
        """
        cdef Cooling cooling = start_cooling(steps, hot, cold, seconds, self.deadline)
        read_objective(&self.search.objective, objective)
        params.simd &= has_avx2()
        self.search.params, self.search.allows_warp = params, params.max_warp_cost_ratio + params.max_overload > 0
        assert not (self.search.allows_warp and (self.data.timed or self.search.objective.goal == TRAVEL))
        with nogil:
            self.restart()
            self.cool(&cooling)
            self.make_feasible()

    def write(self, int[::1] genes):
        """Replace a giant tour by the best plan so far."""
        reindex(&self.best.solution, self.data.m)
        self.best.write_over(&genes[0])

    cdef void restart(self) noexcept nogil:
        cdef int r
        for r in range(self.data.m):
            copy_route(self.data, &self.solution.routes[r], &self.best.routes[r])
        self.infeasible_routes = self.search.n_absent = 0
        reset_penalties(&self.search)
        reindex(self.solution, self.data.m)

    cdef int cool(self, const Cooling* cooling) except -1 nogil:
        cdef Search* search = &self.search
        cdef double done, temperature = 0
        cdef int64_t step
        for step in range(cooling.steps):
            if step % STEPS_PER_CHECK == 0:
                done = progress(cooling, step)
                if done >= 1 or self.deadline.due():
                    break
                if search.objective.goal == REQUIRED and self.best_score.missed == 0:
                    break
                if step % STEPS_PER_CALIBRATION == 0 or step & (step - 1) == 0:  # The plan changes fast at first.
                    self.calibrate()
                if search.allows_warp:
                    adapt_penalties(search, done, self.infeasible_routes == 0)
                if search.objective.goal == REQUIRED:
                    self.raise_absent_values()
                elif search.objective.goal == TRAVEL and search.params.absence_penalty:
                    self.adapt_absence_penalties(step == 0)
                if not self.data.is_additive:
                    set_weights(search, done)
                temperature = temperature_at(cooling, done) * search.visit_value
                temperature *= 1 - search.params.knapsack_cooling * (1 - search.scarcity.time_weight)
            self.step(temperature)
        return 0

    cdef void calibrate(self) noexcept nogil:
        """Measure the scales of time and value on the present plan, so that no setting depends on the data's units."""
        cdef Search* search = &self.search
        cdef const Route* route
        cdef double span, duration = 0, travel = self.solution.score.tie_break
        cdef int r, visits = 0
        for r in range(self.data.m):
            route = &self.solution.routes[r]
            visits += route.size
            span = route.depart[route.size] + route.leg[route.size] - route.depart[0]
            duration += min(span, route.vehicle.terms.max_duration) + search.routes[r].warp.excess
        search.visit_time = duration / visits if duration > 0 and visits else self.data.visit_time
        search.visit_value = typical_value(&search.objective, self.solution)
        self.pool_margin = search.params.pool_margin * search.visit_value * visits
        search.travel_price = 0
        if search.objective.goal == TRAVEL:
            search.travel_price = search.visit_value / (travel / visits if travel > 0 and visits else search.visit_time)
            search.scarcity.time_weight = 1
        elif search.objective.goal == COST:
            search.travel_price = price_for_fixed_costs(search)
            search.scarcity.time_weight = 1
        elif self.data.has_capacities or self.data.n_resources:
            measure_scarcity(search)
        set_merits(search)

    cdef void raise_absent_values(self) noexcept nogil:
        """Make the required stops that are left out worth more, like the absence counters of string removal.

        Otherwise the search would always leave out the same awkward stop, since that makes room for all others.
        """
        cdef double* values = self.search.objective.values
        cdef double total = 0
        cdef int node, count = 0
        self.search.n_absent = 0
        for node in self.data.reachable[:self.data.n_reachable]:
            if values[node] > 0 and self.solution.route_of[node] < 0:
                values[node] += self.search.params.absence_growth
                self.search.absent[self.search.n_absent] = node
                self.search.n_absent += 1
            total += values[node]
            count += values[node] > 0
        for node in self.data.reachable[:self.data.n_reachable if count else 0]:  # Their mean stays at 1.
            values[node] *= count / total

    cdef void adapt_absence_penalties(self, bint first) noexcept nogil:
        """Let a search for less travel leave stops out for a while, at a penalty that rises while they are."""
        cdef Search* search = &self.search
        cdef double* values = search.objective.values
        cdef double least = search.params.absence_penalty * search.visit_value
        cdef int node
        search.n_absent = 0
        for node in self.data.reachable[:self.data.n_reachable]:
            if values[node] > 0:
                values[node] = least if first else max(values[node] * (1 - search.params.absence_decay), least)
                if self.solution.route_of[node] < 0:
                    values[node] += search.params.absence_growth * least
                    search.absent[search.n_absent] = node
                    search.n_absent += 1

    cdef void step(self, double temperature) noexcept nogil:
        cdef Search* search = &self.search
        self.steps += 1
        begin_step(search)
        search.threshold = temperature * log(1 - uniform(&search.rng))
        if ruin(search) and self.rebuild() and self.gain() > search.threshold:
            self.accept()
        else:
            rollback(self.solution)

    cdef inline bint rebuild(self) noexcept nogil:
        cdef Search* search = &self.search
        if search.objective.goal != TRAVEL and search.objective.goal != COST:
            return recreate(search)
        return reinsert(search) if self.data.is_additive else reinsert_weighted(search)

    cdef double gain(self) noexcept nogil:
        """The value that the step has won, less the costs, travel and excess that it has added, at their prices."""
        cdef const RouteState* state
        cdef double gain = value_change(self.solution, self.search.objective.values)
        cdef int k
        for k in range(self.solution.n_changed):
            state = &self.search.routes[self.solution.changed[k]]
            gain -= state.warp.price * (state.warp.new_excess - state.warp.excess)
            gain -= state.load.price * (state.load.new_excess - state.load.excess)
        if not self.data.is_additive:
            gain += further_gain(&self.search)
        if self.search.travel_price == 0:
            return gain
        cdef Score change = score_change(self.solution)
        if self.search.objective.goal == TRAVEL and self.data.has_costs and earns_more(Score(0, 0, 0), change):
            return -INFINITY
        return gain - self.search.travel_price * change.tie_break

    cdef void make_feasible(self) noexcept nogil:
        """End the anneal without time warp or overload, by ejecting stops."""
        cdef int r
        for r in range(self.data.m):
            if is_infeasible(&self.search.routes[r]):
                make_route_feasible(&self.search, r)
                refresh_changed(self.solution)
                self.accept()

    cdef void accept(self) noexcept nogil:
        cdef Solution* solution = self.solution
        cdef RouteState* state
        cdef int k, n_changed = solution.n_changed
        for k in range(n_changed):
            state = &self.search.routes[solution.changed[k]]
            self.infeasible_routes += becomes_infeasible(state) - is_infeasible(state)
            state.warp.excess, state.load.excess = state.warp.new_excess, state.load.new_excess
            assert not self.search.allows_warp or state.warp.excess == time_warp(&solution.routes[solution.changed[k]])
        assert matches_recomputation(solution, self.scratch, self.infeasible_routes > 0)
        commit(solution)
        assert is_close(solution.score, summed_score(solution), 10 * self.data.m * self.data.epsilon)
        if self.pool.rows and self.is_near_best():
            for k in range(n_changed):
                if not is_infeasible(&self.search.routes[solution.changed[k]]):
                    add_to_pool(&self.pool, &solution.routes[solution.changed[k]], self.feasible_estimate())
        if self.infeasible_routes == 0 and is_better(solution.score, self.best_score, self.data.epsilon):
            self.record()

    cdef inline bint is_near_best(self) noexcept nogil:
        cdef Score score = self.solution.score
        if self.search.objective.goal == REQUIRED:
            return score.missed - self.best_score.missed <= self.pool_margin
        return score.missed <= self.best_score.missed and self.best_score.profit - score.profit <= self.pool_margin

    cdef Score feasible_estimate(self) noexcept nogil:
        """Estimate the score that the plan would have after getting rid of its time warp and overload."""
        cdef Score score = self.solution.score
        cdef double lost = 0
        cdef int r
        for r in range(self.data.m if self.infeasible_routes else 0):
            lost += penalty(&self.search.routes[r])
        if self.search.objective.goal == REQUIRED:
            score.missed += <int64_t>min(lost + 0.99, self.data.size)
        else:
            score.profit -= <int64_t>min(lost + 0.99, 1e15)
        return score

    cdef void record(self) noexcept nogil:
        cdef int r
        self.best_score = self.solution.score = summed_score(self.solution)
        for r in range(self.data.m):
            copy_route(self.data, &self.best.routes[r], &self.solution.routes[r])
            if self.pool.rows:
                add_to_pool(&self.pool, &self.solution.routes[r], self.best_score)


cdef int allocate_search(Search* search, list memory, Solution* solution) except -1:
    cdef const ProblemData* data = solution.data
    search.data, search.solution = data, solution
    search.routes = <RouteState*>allocate(memory, data.m, sizeof(RouteState))
    allocate_objective(&search.objective, memory, data)
    search.scarcity.time_weight = 1
    search.scarcity.blocked = <double*>allocate(memory, 1 + data.n_resources, sizeof(double))
    search.scarcity.prices = <double*>allocate(memory, 1 + data.n_resources, sizeof(double))
    search.scarcity.amounts = <double*>allocate(memory, data.size, sizeof(double))
    search.merits = <double*>allocate(memory, data.size, sizeof(double))
    search.candidates = <Insertable*>allocate(memory, data.size, sizeof(Insertable))
    search.candidate_step = <int64_t*>allocate(memory, data.size, sizeof(int64_t))
    search.absent = <int*>allocate(memory, data.size, sizeof(int))
    search.buffer = <int*>allocate(memory, data.max_entries, sizeof(int))
    search.hour_weights = <double*>allocate(memory, 2 * data.n_people, sizeof(double))
    search.region.routes = <int*>allocate(memory, data.m, sizeof(int))
    search.region.stops = <int*>allocate(memory, data.size, sizeof(int))
    choose_whole_plan(search)
    search.centre = data.reachable[0]
    allocate_request(&search.request, memory, data)
    return 0
