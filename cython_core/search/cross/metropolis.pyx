"""Random CROSS moves, accepted by the Metropolis rule.

The value of a plan is its prize, less a price on its travel and service, less a penalty on its time warp. The price
favours moves that leave time for more stops. A move that loses d is accepted with the chance exp(-d / temperature).
Each move puts a stop next to one that is near it in space and time, as in the granular search of Toth and Vigo (2003).
All rules but the time windows are kept throughout, and only a plan without time warp can be the result.
Costs are first estimated from the travel. A move that passes so is made, and judged again by its true score.
"""

import numpy as np

cimport cython
from libc.math cimport INFINITY, pow
from libc.stdint cimport uint64_t
from libc.string cimport memcpy

from ...core.problem cimport Problem, Stop, Vehicle, drive, neighbours_of, travel_time
from ...core.rng cimport bits
from ...core.route cimport allocate_routes, copy_route
from ...core.score cimport is_better, is_close, minus, plus
from ...core.solution cimport commit, drop_misplaced, refresh_shared, reindex, rollback, score_change, splice
from ...rules.costs cimport opening_cost
from ...rules.load cimport carries, count_load, is_reload
from ...rules.order cimport is_delivery, partner_of
from ...rules.route_rules cimport estimated_cost, keeps_totals, refresh, stop_score
from ...rules.windows cimport leave, leave_next, time_warp, warp_added, warp_at

cdef enum:
    N_CANDIDATES = 32  # Per stop and direction.
    N_QUANTILES = 1024
    BATCH = 256  # So many moves are drawn at one temperature.
    WHOLE = 1 << 20  # As a length, this takes a chain to the end of its route.

# The bounds on the penalty weight, in typical prizes per mean duration of a visit.
cdef double MIN_PENALTY = 0.01, MAX_PENALTY = 1e6
# A required stop counts so many typical prizes on top of its own. The result of a run is still chosen by its Score.
cdef double REQUIRED_VALUE = 10

# The lengths of the two chains are drawn from these pairs. The second chain holds the candidate.
cdef int[16] FIRST_LENGTHS = [0, 0, 0, 0, 1, 1, 1, 0, 0, 1, 2, 2, 0, 3, WHOLE, WHOLE]
cdef int[16] SECOND_LENGTHS = [1, 1, 1, 1, 1, 1, 1, 2, 2, 2, 1, 2, 3, 3, WHOLE, WHOLE]


@cython.final
cdef class Metropolis:
    def __cinit__(self, Problem problem, const int[:, :, ::1] candidates, MetropolisParams params, Deadline deadline):
        self.tours, self.data = Tours(problem, False), &problem.data
        self.solution, self.candidates, self.params, self.deadline = &self.tours.solution, candidates, params, deadline
        self.exponential = -np.log((np.arange(N_QUANTILES) + 0.5) / N_QUANTILES)
        self.position, self.buffer = np.empty((2, self.data.max_entries), dtype=np.intc)
        self.best_routes = allocate_routes(self.tours.memory, self.data, self.data.m, True)

    def search(self, int[:, ::1] X, const uint64_t[::1] seeds):
        """Replace each row by the best giant tour that a run from it meets."""
        cdef int row
        with nogil:
            for row in range(X.shape[0] if self.data.n_reachable else 0):
                self.run(&X[row, 0], seeds[row])

    cdef int run(self, int* genes, Rng seed) except -1 nogil:
        cdef const MetropolisParams* params = &self.params
        cdef int _, r
        cdef int64_t batch, n_batches = params.draws // BATCH + 1
        cdef double progress, temperature, rate, excess, penalty = 1
        self.rng, self.n_late = seed, 0
        self.tours.read(genes)
        for r in range(self.data.m):
            self.index_route(&self.tours.routes[r])
            self.tours.routes[r].time_warp = 0
        self.keep_best()
        for batch in range(n_batches):
            if self.deadline.due():
                break
            progress, rate = (batch + 0.5) / n_batches, self.prize_rate()
            excess = <double>self.n_late / self.data.m - interpolate(params.late_share, progress)
            penalty = min(max(penalty * (1 + params.penalty_step * excess), MIN_PENALTY), MAX_PENALTY)
            # Time warp does not measure how far a route is from keeping its breaks or its duration.
            self.penalty_weight = rate * (MAX_PENALTY if self.data.timed else penalty)
            self.price = rate * interpolate(params.time_price, progress)
            temperature = params.typical_prize * interpolate(params.temperature, progress)
            self.nearly_all_visited = 8 * self.count_visits() > 7 * self.data.n_reachable
            for _ in range(BATCH):
                self.draw_move(temperature)
            self.draws += BATCH
        self.restore_best()
        self.tours.write_over(genes)
        return 0

    cdef int count_visits(self) noexcept nogil:
        cdef int r, visits = 0
        for r in range(self.data.m):
            visits += self.tours.routes[r].size
        return visits

    cdef double prize_rate(self) noexcept nogil:
        """A typical prize, over the mean time that a visit and its leg take in the present plan."""
        cdef int r, visits = self.count_visits()
        cdef double work = 0
        for r in range(self.data.m):
            work += self.tours.routes[r].travel + self.tours.routes[r].service
        if work == 0:  # Then a visit is taken to fill a whole route, so that the first one is cheap.
            visits, work = 1, self.data.vehicles[0].max_work
        return self.params.typical_prize * visits / work if work > 0 else self.params.typical_prize

    cdef void keep_best(self) noexcept nogil:
        cdef int r
        self.best = self.solution.score
        for r in range(self.data.m):
            copy_route(self.data, &self.best_routes[r], &self.tours.routes[r])

    cdef void restore_best(self) noexcept nogil:
        cdef int r
        for r in range(self.data.m):
            copy_route(self.data, &self.tours.routes[r], &self.best_routes[r])
        reindex(self.solution, self.data.m)

    cdef inline void index_route(self, const Route* route) noexcept nogil:
        cdef int k
        for k in range(1, route.size + 1):
            self.position[route.node[k]] = k

    cdef inline void draw_move(self, double temperature) noexcept nogil:
        """Draw a node of a route and a candidate, and try to make the candidate its successor or its predecessor."""
        cdef uint64_t word = bits(&self.rng)  # Its bits serve all choices of this draw.
        cdef Route* route = &self.solution.routes[take(&word, 12, self.data.m)]
        cdef int cut = take(&word, 16, route.size + 1), lengths = take(&word, 4, 16), backward = take(&word, 1, 2)
        cdef int node, anchor = cut + backward
        cdef Chain other
        self.allowed_loss = temperature * self.exponential[take(&word, 10, N_QUANTILES)]
        if 0 < anchor <= route.size and not is_reload(self.data, route.node[anchor]):
            # The lesser of two ranks favours the nearer candidates.
            node = min(take(&word, 5, N_CANDIDATES), take(&word, 5, N_CANDIDATES))
            node = self.candidates[route.node[anchor], backward, node]
        else:
            node = self.data.reachable[take(&word, 20, self.data.n_reachable)]
        cdef int r = self.solution.route_of[node]
        # One in 16 draws of an unvisited stop drops a stop instead. Where such draws are rare, a late route needs more.
        if lengths == 0 and (r < 0 or (self.nearly_all_visited and route.time_warp > 0)):
            self.try_reserve(chain_at(route, cut, 1, backward), -1)
            return
        if r < 0:
            self.try_unvisited(route, cut, backward, node)
            return
        cdef Chain own = chain_at(route, cut, FIRST_LENGTHS[lengths], backward)
        cut = self.position[node] - 1 + backward
        other = chain_at(&self.solution.routes[r], cut, SECOND_LENGTHS[lengths], backward)
        if other.route != route:
            self.try_between(own, other)
        elif own.after + own.length <= other.after:
            self.try_within(own, other)
        elif other.after + other.length <= own.after:
            self.try_within(other, own)

    cdef inline void try_unvisited(self, Route* route, int cut, bint backward, int node) noexcept nogil:
        """Try an unvisited stop in the place of none, one or two stops that lie on one side of a cut."""
        cdef int length
        if backward or leave_next(route.vehicle, route.node[cut], route.depart[cut], node) < INFINITY:
            for length in range(min(2, cut if backward else route.size - cut) + 1):
                if self.try_reserve(chain_at(route, cut, length, backward), node):
                    return

    cdef inline bint try_reserve(self, Chain out, int node) noexcept nogil:
        """Exchange a chain for an unvisited stop or pair, or with -1 for nothing. Return whether the move was made."""
        cdef const Stop* stop
        cdef int[2] new = [node, partner_of(self.data, node) if node >= 0 else -1]
        cdef int k, added = (node >= 0) + (new[1] >= 0)
        cdef double service = 0
        cdef Score change = Score(0, 0, 0)
        if added == 2 and is_delivery(self.data, node):
            new[0], new[1] = new[1], node
        for k in range(added):
            stop = &self.data.stops[new[k]]
            change, service = plus(change, stop_score(stop)), service + stop.service
        for k in range(out.after + 1, out.after + out.length + 1):
            stop = &self.data.stops[out.route.node[k]]
            change, service = minus(change, stop_score(stop)), service - stop.service
        change.tie_break = end_legs_change(out, new, added) - inner_travel(out.route.vehicle, out)
        change.tie_break += drive(out.route.vehicle, new[0], new[1]) if added == 2 else 0
        change.profit -= estimated_cost(out.route, change.tie_break, out.route.size)
        if added + out.length == 0:
            return False
        cdef double loss = self.price * (change.tie_break + service) - change.profit
        loss += change.missed * REQUIRED_VALUE * self.params.typical_prize
        if not self.accepts(loss, -out.route.time_warp):
            return False
        if not (self.accepts(loss, warp_change(out, new, added)) and has_room(out, new, added)):
            return False
        splice(self.solution, out.route - self.solution.routes, out.after, out.length, new, added)
        drop_misplaced(self.solution, out.route - self.solution.routes, &self.buffer[0])
        return self.finish_move(change)

    cdef inline bint try_between(self, Chain x, Chain y) noexcept nogil:
        """Exchange chains of two routes."""
        cdef double warp, travel = end_legs_change(x, stops_of(y), y.length) + end_legs_change(y, stops_of(x), x.length)
        if x.route.vehicle.kind != y.route.vehicle.kind:  # The legs within the chains may take other times.
            travel += inner_travel(x.route.vehicle, y) - inner_travel(y.route.vehicle, y)
            travel += inner_travel(y.route.vehicle, x) - inner_travel(x.route.vehicle, x)
        cdef double loss = self.price * travel + estimated_cost(x.route, travel, x.route.size)
        if not self.accepts(loss, -x.route.time_warp - y.route.time_warp):
            return False
        if is_tail(x) and is_tail(y) and x.route.vehicle.kind == y.route.vehicle.kind:
            warp = tail_warp_change(x, y) + tail_warp_change(y, x)
        else:
            warp = warp_change(x, stops_of(y), y.length) + warp_change(y, stops_of(x), x.length)
        if not self.accepts(loss, warp):
            return False
        if not (has_room(x, stops_of(y), y.length) and has_room(y, stops_of(x), x.length)):
            return False
        memcpy(&self.buffer[0], stops_of(x), x.length * sizeof(int))
        splice(self.solution, x.route - self.solution.routes, x.after, x.length, stops_of(y), y.length)
        splice(self.solution, y.route - self.solution.routes, y.after, y.length, &self.buffer[0], x.length)
        return self.finish_move(Score(0, 0, travel))

    cdef inline bint try_within(self, Chain x, Chain y) noexcept nogil:
        """Exchange two chains of one route. With the stops M between them, X M Y becomes Y M X."""
        cdef Route* route = x.route
        cdef Chain middle = Chain(route, x.after + x.length, y.after - x.after - x.length)
        cdef Chain whole = Chain(route, x.after, y.after + y.length - x.after)
        cdef Chain[3] parts
        cdef int k, count = 0, last = route.node[x.after], end = y.after + y.length
        cdef double travel = -route.leg[end]
        if whole.length == max(x.length, y.length, middle.length):  # Nothing would move.
            return False
        parts[0], parts[1], parts[2] = y, middle, x
        for k in range(3):
            if parts[k].length:
                travel += drive(route.vehicle, last, stops_of(parts[k])[0]) - route.leg[parts[k].after]
                last = route.node[parts[k].after + parts[k].length]
        travel += drive(route.vehicle, last, route.node[end + 1])
        cdef double loss = self.price * travel + estimated_cost(route, travel, route.size)
        if not self.accepts(loss, -route.time_warp):
            return False
        for k in range(3):
            memcpy(&self.buffer[0] + count, stops_of(parts[k]), parts[k].length * sizeof(int))
            count += parts[k].length
        if not self.accepts(loss, warp_change(whole, &self.buffer[0], count)):
            return False
        splice(self.solution, route - self.solution.routes, whole.after, count, &self.buffer[0], count)
        return self.finish_move(Score(0, 0, travel))

    cdef inline bint accepts(self, double loss, double warp) noexcept nogil:
        """Judge a move by its loss and its added time warp. Callers first ask with a lower bound on the latter."""
        return loss + self.penalty_weight * warp < self.allowed_loss

    cdef bint accepts_score(self) noexcept nogil:
        """Judge the present move by its true score. In every other batch, the fixed cost of a new route is let off."""
        cdef Score change = score_change(self.solution)
        cdef const Route* new
        cdef const Route* old
        cdef double warp = 0, loss = change.missed * REQUIRED_VALUE * self.params.typical_prize - change.profit
        cdef int r
        for r in self.solution.changed[:self.solution.n_changed]:
            new, old = &self.solution.routes[r], &self.solution.saved_routes[r]
            loss += self.price * (new.travel + new.service - old.travel - old.service)
            loss -= opening_cost(old) * (self.draws // BATCH % 2)
            warp += new.time_warp - old.time_warp
        return self.accepts(loss, warp)

    cdef bint finish_move(self, Score predicted) noexcept nogil:
        """Keep the spliced move unless it breaks a rule other than the windows. Return whether it is kept."""
        cdef int k
        cdef Route* route
        cdef bint allowed = True
        cdef int n_late = self.n_late
        for k in range(self.solution.n_changed):
            route = &self.solution.routes[self.solution.changed[k]]
            n_late -= route.time_warp > 0
            route.time_warp = 0
            if not refresh(self.data, route):
                route.time_warp = time_warp(route)
                allowed &= route.time_warp > 0 and not (route.vehicle.timed or route.vehicle.needs_trial)
                allowed &= keeps_totals(self.data, route)
                n_late += 1
        if not (refresh_shared(self.solution) and allowed and (self.data.is_additive or self.accepts_score())):
            rollback(self.solution)
            return False
        assert not self.data.is_additive or is_close(score_change(self.solution), predicted, self.data.epsilon)
        for k in range(self.solution.n_changed):
            self.index_route(&self.solution.routes[self.solution.changed[k]])
        commit(self.solution)
        self.n_late = n_late
        if n_late == 0 and is_better(self.solution.score, self.best, self.data.epsilon):
            self.keep_best()
        return True


cdef inline double interpolate(const double* ends, double progress) noexcept nogil:
    return ends[0] * pow(ends[1] / ends[0], progress)


cdef inline int take(uint64_t* word, int n_bits, int bound) noexcept nogil:
    """Use up some bits of a random word for a whole number from 0 to bound - 1."""
    cdef uint64_t low = word[0] & ((1 << n_bits) - 1)
    word[0] >>= n_bits
    return (low * bound) >> n_bits


cdef inline Chain chain_at(Route* route, int cut, int length, bint backward) noexcept nogil:
    """The chain that begins after position `cut`, or ends at it if `backward`. A depot cuts it short."""
    length = min(length, cut if backward else route.size - cut)
    return Chain(route, cut - backward * length, length)


cdef inline const int* stops_of(Chain chain) noexcept nogil:
    return chain.route.node + chain.after + 1


cdef inline double inner_travel(const Vehicle* vehicle, Chain chain) noexcept nogil:
    """The travel of a vehicle from the first stop of a chain to its last."""
    cdef double travel = 0
    cdef int k
    for k in range(1, chain.length):
        travel += drive(vehicle, stops_of(chain)[k - 1], stops_of(chain)[k])
    return travel


cdef inline double end_legs_change(Chain out, const int* stops, int count) noexcept nogil:
    """What replacing a chain by some stops adds to the travel, without the legs within either."""
    cdef const Route* route = out.route
    cdef int end = out.after + out.length, before = route.node[out.after], after = route.node[end + 1]
    cdef double old = route.leg[out.after] + (route.leg[end] if out.length else 0)
    if count:
        return drive(route.vehicle, before, stops[0]) + drive(route.vehicle, stops[count - 1], after) - old
    return (route.vehicle.idle_travel if out.length == route.size else drive(route.vehicle, before, after)) - old


cdef inline double warp_change(Chain out, const int* stops, int count) noexcept nogil:
    """What replacing a chain by some stops adds to the time warp. It is infinite if one of those stops is late."""
    cdef const Route* route = out.route
    cdef int k, last = route.node[out.after], end = out.after + out.length
    cdef double warp, clock = route.depart[out.after]
    if count == 0 and out.length == route.size:
        return -route.time_warp
    for k in range(count):
        clock, last = leave_next(route.vehicle, last, clock, stops[k]), stops[k]
        if clock == INFINITY:
            return INFINITY
    warp = warp_added(route, end + 1, clock + drive(route.vehicle, last, route.node[end + 1]))
    if route.time_warp > 0:
        warp -= warp_added(route, end + 1, route.depart[end] + route.leg[end])
        for k in range(out.after + 1, end + 1):
            warp -= warp_at(route, k)
    return warp


cdef inline double tail_warp_change(Chain head, Chain tail) noexcept nogil:
    """What the time warp of a route's last stops grows by if they follow the stops before another chain."""
    cdef const Route* route = tail.route
    cdef int k = tail.after
    cdef double leg = drive(route.vehicle, head.route.node[head.after], route.node[k + 1])
    cdef double before = warp_added(route, k + 1, route.depart[k] + route.leg[k])
    return warp_added(route, k + 1, head.route.depart[head.after] + leg) - before


cdef inline bint is_tail(Chain chain) noexcept nogil:
    return chain.length and chain.after + chain.length == chain.route.size


cdef inline bint has_room(Chain out, const int* stops, int count) noexcept nogil:
    """Whether a route keeps its capacity with some stops in the place of a chain."""
    cdef const Route* route = out.route
    cdef Route difference
    cdef int k
    difference.load = 0
    for k in range(count):
        count_load(&difference, &route.vehicle.stops[stops[k]], 1)
    for k in range(out.length):
        count_load(&difference, &route.vehicle.stops[stops_of(out)[k]], -1)
    return route.size - out.length + count <= route.max_size and carries(route, difference.load)


def list_candidates(Problem problem):
    """Per stop, the successors and the predecessors with the least gap, in that order. A short list is repeated."""
    cdef const ProblemData* data = &problem.data
    cdef int node, backward
    lists = np.zeros((data.size, 2, N_CANDIDATES), dtype=np.intc)
    cdef int[:, :, ::1] view = lists
    for node in data.reachable[:data.n_reachable]:
        for backward in range(2):
            list_nearest(data, node, backward, &view[node, backward, 0])
    return lists


cdef void list_nearest(const ProblemData* data, int node, bint backward, int* nearest) noexcept:
    cdef double[N_CANDIDATES] gaps
    cdef double gap
    cdef int k, other, count = 0
    nearest[0] = node  # A stop that can have no neighbour is its own candidate, which leads to no move.
    for other in neighbours_of(data, node)[:data.n_neighbours]:
        gap = least_gap(data, other, node) if backward else least_gap(data, node, other)
        if other == node or not gap < (gaps[count - 1] if count == N_CANDIDATES else INFINITY):
            continue
        count = min(count + 1, N_CANDIDATES)
        k = count - 1
        while k and gaps[k - 1] > gap:
            gaps[k], nearest[k] = gaps[k - 1], nearest[k - 1]
            k -= 1
        gaps[k], nearest[k] = gap, other
    for k in range(count, N_CANDIDATES):
        nearest[k] = nearest[k % max(count, 1)]


cdef double least_gap(const ProblemData* data, int origin, int target) noexcept:
    """The least travel and waiting between two visits in a row, or infinity if the second cannot be on time."""
    cdef const Stop* first = &data.stops[origin]
    cdef const Stop* second = &data.stops[target]
    cdef double travel = travel_time(&data.profile, origin, target)
    if leave(second, leave(first, first.opens)) == INFINITY:
        return INFINITY
    return max(travel, second.opens - leave(first, first.closes))
