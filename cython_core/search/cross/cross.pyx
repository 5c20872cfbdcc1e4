"""The local search of section 3.5 of the paper: descents by CROSS exchange, with a few non-improving moves between.

The objective has levels that are compared in turn. Level 0 is the m scoring tours, and level k the k-th reserve tour.
"""

import numpy as np

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport INT32_MAX, int64_t, uint64_t

from ...core.deadline cimport Deadline
from ...core.memory cimport allocate
from ...core.problem cimport Problem, ProblemData
from ...core.rng cimport Rng, bits, mix
from ...core.route cimport Route
from ...core.score cimport Score, earns_more, from_rank, is_better, is_close, minus, to_rank
from ...core.solution cimport summed_score
from ...core.tours cimport Tours
from ...rules.route_rules cimport route_score
from .across cimport AcrossDepots
from .exchange cimport CrossParams, Exchange, Move, list_range

# If every improving move resets the count of non-improving ones, a move and its reverse could alternate for ever.
# So a search also ends after this many times `ni` non-improving moves without a new best giant tour.
cdef int64_t PATIENCE = 20


@cython.final
cdef class CrossSearch:
    cdef Tours tours
    cdef const ProblemData* data
    cdef Exchange exchange
    cdef AcrossDepots across
    cdef Deadline deadline
    cdef Rng rng
    cdef CrossParams params
    cdef readonly int64_t moves
    cdef Score* best  # The levels of the best giant tour that this search has met.
    cdef Route loose  # The reachable stops that are in no tour. They are scanned as one more tour without a vehicle.
    cdef int[::1] order_a, order_b  # The order in which the tours are scanned.
    cdef uint64_t[::1] codes  # Per tour, a hash of its stops and of which of them are tabu.
    # A hash table of the pairs of tours, and of the whole giant tours, in which a scan has found no improving move.
    # A move changes few tours, so this saves most scans.
    cdef uint64_t[::1] without_move

    def __cinit__(self, Problem problem, CrossParams params, Deadline deadline):
        self.tours, self.data = Tours(problem, params.reserve), &problem.data
        self.params, self.deadline = params, deadline
        self.exchange = Exchange(self.tours, params, deadline)
        self.across = AcrossDepots(self.tours, params, deadline)
        self.best = <Score*>allocate(self.tours.memory, self.tours.limit, sizeof(Score))
        self.loose.max_size = self.data.size
        self.loose.node = <int*>allocate(self.tours.memory, self.data.size + 2, sizeof(int))
        self.order_a, self.order_b = np.empty((2, self.tours.limit + 1), dtype=np.intc)
        self.codes = np.empty(self.tours.limit + 1, dtype=np.uint64)
        self.without_move = np.zeros(1 << min(20, 8 + int(self.data.size).bit_length()), dtype=np.uint64)

    @property
    def cuts(self):
        return self.exchange.cuts + self.across.cuts

    def search(self, int[:, ::1] X, const uint64_t[::1] seeds, record):
        """Replace each row by the best giant tour that its search meets.

        With `lazy_reserve`, the reserve tours of a row are searched only if its rank is higher than `record`.
        """
        cdef int row
        cdef Score to_beat = from_rank(record)
        with nogil:
            for row in range(X.shape[0]):
                if self.deadline.due():
                    break
                self.rng = seeds[row]
                self.load(&X[row, 0])
                self.iterate(&X[row, 0])
                self.load(&X[row, 0])
                if self.params.lazy_reserve and self.compare(0, to_beat, 0) > 0:
                    self.descend_hierarchy()
                    self.store(&X[row, 0])

    cdef int iterate(self, int* genes) except -1 nogil:
        """Alternate descents with non-improving moves, and store the best giant tour met in `genes`."""
        cdef int64_t in_a_row = 0, since_best = 0
        cdef bint improved
        self.best[0].missed = INT32_MAX  # Any giant tour is better than this.
        while True:
            improved = self.descend()
            if self.is_best():
                self.exchange.tabu[:] = False
                self.descend()
                self.store(genes)
                self.mark_best()
                in_a_row = since_best = 0
            elif improved and not self.params.reset_on_best:
                in_a_row = 0
            if in_a_row == self.params.ni or since_best == PATIENCE * self.params.ni or not self.make_worsening_move():
                self.exchange.tabu[:] = False
                return 0
            in_a_row += 1
            since_best += 1

    cdef Score level(self, int k) noexcept nogil:
        """The score of level k. Level 0 is the scoring tours, and level k the k-th reserve tour."""
        cdef int r = self.data.m + k - 1
        if k == 0:
            return summed_score(&self.tours.solution)
        return route_score(&self.tours.routes[r]) if r < self.tours.count else Score(0, 0, 0)

    cdef int compare(self, int k, Score other, double margin) noexcept nogil:
        """Return 1 if level k is better than `other`, -1 if it is worse, and 0 otherwise."""
        margin = margin if self.params.travel_ties else INFINITY
        return is_better(self.level(k), other, margin) - is_better(other, self.level(k), margin)

    cdef inline int depth(self) noexcept nogil:
        """How many levels a descent improves."""
        return 1 if self.params.lazy_reserve else self.tours.limit - self.data.m + 1

    cdef bint is_best(self) noexcept nogil:
        cdef int k, sign
        for k in range(self.depth()):
            sign = self.compare(k, self.best[k], self.data.epsilon)
            if sign:
                return sign > 0
        return False

    cdef void mark_best(self) noexcept nogil:
        cdef int k
        for k in range(self.depth()):
            self.best[k] = self.level(k)

    cdef void load(self, const int* genes) noexcept nogil:
        cdef int k, node, count
        self.tours.read(genes)
        count, self.tours.n_loose, self.loose.size = self.tours.n_loose, 0, 0
        for k in range(count):
            node = self.tours.loose[k]
            if self.data.stops[node].reachable:
                self.loose.size += 1
                self.loose.node[self.loose.size] = node
            else:
                self.tours.add_loose(node)

    cdef void store(self, int* genes) noexcept nogil:
        cdef int k
        for k in range(self.loose.size):
            self.tours.add_loose(self.loose.node[k + 1])
        self.tours.write(genes)
        self.tours.n_loose -= self.loose.size

    cdef int descend(self) except -1 nogil:
        """Make improving moves until none is left, and return whether there was any."""
        return self.descend_tours(self.data.m) if self.params.lazy_reserve else self.descend_hierarchy()

    cdef int descend_tours(self, int end) except -1 nogil:
        """Make all improving moves that change one of the first `end` tours, and move no depot copy."""
        cdef bint improved = False
        self.keep_spare_tours()
        while self.improve_tours(0, min(end, self.tours.count)):
            self.keep_spare_tours()
            improved = True
        return improved

    cdef int descend_hierarchy(self) except -1 nogil:
        """Improve until no move of any kind is left. A cyclic scan takes the levels from the top down."""
        cdef int r
        cdef int64_t first = self.moves, before = -1
        while self.moves > before:
            before = self.moves
            self.descend_tours(self.data.m if self.params.cyclic_scan else self.tours.limit)
            for r in range(self.data.m, self.tours.count):
                while self.improve_tours(r, r + 1):
                    pass
            if self.moves == before:
                self.moves += self.improve_across()
        return self.moves > first

    cdef int improve_across(self) except -1 nogil:
        """Make one improving move whose chains hold a depot copy, and return whether there was one."""
        cdef Rng seed = bits(&self.rng)  # It is drawn in any case, so that the table never changes a result.
        cdef uint64_t key = 0
        cdef int r
        if not self.data.is_additive:  # The scan of these moves rests on sums over the stops.
            return False
        for r in range(self.tours.count):
            key = mix(key + self.codes[r])
        if self.slot(key)[0] == key:
            return False
        if self.across.improve(&seed):
            return True
        self.slot(key)[0] = key
        return False

    cdef inline uint64_t* slot(self, uint64_t key) noexcept nogil:
        """The entry of `without_move` that holds a key, if any does."""
        return &self.without_move[key & (self.without_move.shape[0] - 1)]

    cdef void keep_spare_tours(self) noexcept nogil:
        """End the reserve with an empty tour per kind of vehicle. These stand for the paper's unused depot copies."""
        cdef int _, r, used = self.tours.count
        while used > self.data.m and self.tours.routes[used - 1].size == 0:
            used -= 1
        self.tours.count = used
        for _ in range(1 if self.data.n_kinds == 1 else self.data.m):
            self.tours.open_tour()
        for r in range(self.tours.count + 1):
            self.rehash(r)

    cdef inline Route* tour(self, int r) noexcept nogil:
        return &self.tours.routes[r] if r < self.tours.count else &self.loose

    cdef void rehash(self, int r) noexcept nogil:
        cdef const Route* route = self.tour(r)
        cdef uint64_t code = mix(1 if route.vehicle == NULL else route.vehicle.kind + 2)
        cdef int k
        for k in range(1, route.size + 1):
            code = mix(code + 2 * route.node[k] + self.exchange.tabu[route.node[k]] + 1)
        self.codes[r] = code

    cdef uint64_t scoring_code(self) noexcept nogil:
        """A hash of all scoring tours. Under rules of the plan, the moves of one of them depend on all the others."""
        cdef uint64_t code = 0
        cdef int r
        for r in range(self.data.m):
            code += mix(self.codes[r])
        return code

    cdef int improve_tours(self, int first, int end) except -1 nogil:
        """Scan the tours from `first` to `end` - 1 against themselves and all that rank below, in random order.

        Unless the scan is cyclic, the first move ends the pass, so that the next is sought in a new order.
        """
        cdef int turn, a, k
        cdef bint improved = False
        list_range(&self.order_a[0], first, end, not self.params.cyclic_scan, &self.rng)
        for turn in range(end - first):
            if self.deadline.due():
                return False
            a = self.order_a[turn]
            list_range(&self.order_b[0], a, self.tours.count + 1, True, &self.rng)
            for k in range(self.tours.count + 1 - a):
                while self.improve_pair(a, self.order_b[k]):
                    if not self.params.cyclic_scan:
                        return True
                    improved = True
        return improved

    cdef int improve_pair(self, int a, int b) except -1 nogil:
        cdef Rng seed = bits(&self.rng)  # It is drawn in any case, so that the table never changes a result.
        cdef uint64_t key = mix(self.codes[a] + (a == b) + 2 * (b < self.data.m)) + self.codes[b]
        if (self.data.has_shared_limits and a != b or self.data.n_groups or self.data.n_people) and a < self.data.m:
            key += self.scoring_code()
        cdef uint64_t* slot = self.slot(key)
        cdef bint travel_only = (a == b or b < self.data.m) and not self.data.has_costs
        if slot[0] == key or (travel_only and not self.params.travel_ties) or self.deadline.due():
            return False
        self.exchange.look_for_improvement()
        self.scan(a, b, seed)
        if not self.exchange.found:
            slot[0] = key
            return False
        self.make_move()
        self.rehash(a)
        self.rehash(b)
        return True

    cdef int scan(self, int a, int b, Rng seed) except -1 nogil:
        if a == b:
            return self.exchange.within(self.tour(a), seed)
        return self.exchange.between(self.tour(a), self.tour(b), b < self.data.m, seed)

    cdef int make_worsening_move(self) except -1 nogil:
        """Make the best non-improving move. With `tabu`, bar its stops so that the next move cannot undo it."""
        cdef int k
        if not (self.find_scoring_move() if self.params.scoring_steps else self.find_any_move()):
            return False
        self.make_move()
        for k in range(self.exchange.move.length_a + self.exchange.move.length_b):
            self.exchange.tabu[self.exchange.buffer[k]] = self.params.tabu
        return True

    cdef int find_scoring_move(self) except -1 nogil:
        """Leave the best move between a scoring tour and the reserve in `exchange`, if there is one."""
        cdef int a, b
        self.exchange.look_for_best()
        for a in range(self.data.m):
            if self.deadline.due():
                return False
            for b in range(self.data.m, self.tours.count + 1):
                self.scan(a, b, bits(&self.rng))
        return self.exchange.found

    cdef int find_any_move(self) except -1 nogil:
        """Find a move among all tours that loses no prize, or else the one that loses least at the lowest level."""
        cdef int turn, a, k, level, lowest = -1
        cdef int end = self.data.m if self.params.lazy_reserve else self.tours.count
        cdef Move best
        cdef const Move* move = &self.exchange.move
        list_range(&self.order_a[0], 0, end, True, &self.rng)
        for turn in range(end):
            if self.deadline.due():
                return False
            a = self.order_a[turn]
            list_range(&self.order_b[0], a, self.tours.count + 1, True, &self.rng)
            for k in range(self.tours.count + 1 - a):
                self.exchange.look_for_best()
                self.scan(a, self.order_b[k], bits(&self.rng))
                level = max(0, a - self.data.m + 1) if earns_more(Score(0, 0, 0), move.change) else end
                if self.exchange.found and level >= lowest:
                    if level > lowest or is_better(move.change, best.change, 0):
                        best, lowest = move[0], level
                    if lowest == end and not self.params.travel_ties:  # At a local optimum no move can beat this one.
                        return True
        if lowest >= 0:
            self.exchange.move = best
        return lowest >= 0

    cdef void make_move(self) noexcept nogil:
        cdef const Move* move = &self.exchange.move
        cdef int level = max(0, move.a - self.tour(0) - self.data.m + 1)
        cdef Score before = self.level(level)
        self.exchange.apply()
        self.moves += 1
        assert is_close(
            minus(self.level(level), before), move.change, self.data.epsilon if self.params.travel_ties else INFINITY
        )


def make_best_move(Problem problem, int[::1] genes, CrossParams params, int a, int b):
    """For tests: make the best move of tours a <= b, and return the change that it predicted, as a rank."""
    cdef CrossSearch search = CrossSearch(problem, params, Deadline())
    search.load(&genes[0])
    search.keep_spare_tours()
    search.exchange.look_for_best()
    search.scan(a, min(b, search.tours.count), 0)
    if not search.exchange.found:
        return None
    search.make_move()
    search.store(&genes[0])
    return to_rank(search.exchange.move.change)
