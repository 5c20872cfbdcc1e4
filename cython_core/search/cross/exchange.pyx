"""CROSS exchange moves, judged by walking only the stops that move.

That walk checks windows and capacities. Under any other rule, a move that would be kept is also tried out in full.
Where the score is not additive, as with costs, the walk only estimates it, and that trial gives its true change.
"""

import numpy as np

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport INT32_MAX
from libc.string cimport memcpy

from ...core.memory cimport allocate
from ...core.problem cimport Vehicle, drive
from ...core.route cimport splice_nodes
from ...core.score cimport earns_more, is_better, minus, plus
from ...core.solution cimport commit, refresh_changed, rollback, score_change, splice
from ...core.tours cimport Tours
from ...rules.load cimport carries, count_load, is_reload
from ...rules.route_rules cimport estimated_cost, route_score, stop_score
from ...rules.windows cimport leave_next, rejoins_on_time


@cython.final
cdef class Exchange:
    def __cinit__(self, Tours tours, CrossParams params, Deadline deadline):
        cdef Py_ssize_t size = tours.data.max_entries + 2
        self.solution, self.data, self.memory = &tours.solution, tours.data, [tours]
        self.params, self.deadline = params, deadline
        self.tabu = np.zeros(size, dtype=np.uint8)
        self.sums_a, self.sums_b = allocate_sums(self.memory, size), allocate_sums(self.memory, size)
        self.into_b = np.empty(size)
        self.order_a, self.order_b, self.buffer = np.empty((3, size), dtype=np.intc)

    cdef void look_for_improvement(self) noexcept nogil:
        self.move.change = Score(0, 0, -self.data.epsilon if self.params.travel_ties else -INFINITY)
        self.first, self.found = True, False

    cdef void look_for_best(self) noexcept nogil:
        self.move.change, self.first, self.found = Score(INT32_MAX, 0, INFINITY), False, False

    cdef bint offer(self, Move move) noexcept nogil:
        """Keep a move that is on time and beats the best so far, if it is feasible. Return whether the scan is over."""
        if not (self.data.basic_rules_only or self.is_feasible(&move)):
            return False
        if not (self.data.is_additive or is_better(move.change, self.move.change, 0)):
            return False
        self.move, self.found = move, True
        if not self.params.travel_ties:  # Without ties by travel, only a move that earns more can beat this one.
            self.move.change.tie_break = -INFINITY
        return self.first

    cdef bint is_feasible(self, Move* move) noexcept nogil:
        """Try a move out. Unless the score is additive, this also corrects its `change`."""
        cdef int a = move.a - self.solution.routes
        self.rearrange(move)
        cdef bint feasible = refresh_changed(self.solution)
        if feasible and not self.data.is_additive:
            move.change = score_change(self.solution)
            if a >= self.data.m:
                move.change = minus(route_score(move.a), route_score(&self.solution.saved_routes[a]))
        rollback(self.solution)
        return feasible

    cdef void sum_prefixes(self, const Route* route, PrefixSums* sums) noexcept nogil:
        cdef int k, most = self.params.max_chain
        cdef Route head
        cdef bint fixed
        head.load = 0
        for k in range(1, route.size + 1):
            sums.score[k] = plus(sums.score[k - 1], stop_score(&self.data.stops[route.node[k]]))
            count_load(&head, &self.data.stops[route.node[k]], 1)
            sums.load[k] = head.load
        if route.vehicle != NULL:
            for k in range(route.size + 1):
                sums.travel[k + 1] = sums.travel[k] + route.leg[k]
        sums.movable[route.size] = 0
        for k in range(route.size, 0, -1):
            fixed = self.tabu[route.node[k]] or is_reload(self.data, route.node[k])
            sums.movable[k - 1] = 0 if fixed else min(sums.movable[k] + 1, most)

    cdef int within(self, Route* a, Rng rng) except -1 nogil:
        cdef int i, j, k, turn
        cdef double closes
        if a.size < 2:
            return 0
        self.sum_prefixes(a, &self.sums_a)
        draw_order(&self.order_a[0], a.size - 1, self.params.cyclic_scan, &rng)
        for turn in range(a.size - 1):
            if turn % 16 == 15 and self.deadline.due():
                break
            i = self.order_a[turn]
            list_range(&self.order_b[0], i + 1, a.size, not self.params.cyclic_scan, &rng)
            closes = a.vehicle.stops[a.node[i + 1]].closes
            for k in range(a.size - i - 1):
                j = self.order_b[k]
                # The stop after j comes to precede the stop after i, which most windows rule out.
                if leave_next(a.vehicle, a.node[i], a.depart[i], a.node[j + 1]) <= closes and self.cut_within(a, i, j):
                    self.cuts += k + 1
                    return 0
            self.cuts += a.size - i - 1
        return 0

    cdef bint cut_within(self, Route* a, int i, int j) noexcept nogil:
        """Try the chains X after position i and Y after j. With the stops M between them, X M Y becomes Y M X."""
        cdef const Vehicle* vehicle = a.vehicle
        cdef const int* node = a.node
        cdef const int* movable = self.sums_a.movable
        cdef int la, lb, end, last = node[i]
        cdef Score gain
        cdef double change, clock = a.depart[i], closes = vehicle.stops[node[i + 1]].closes
        cdef double change_at_i = drive(vehicle, node[i], node[j + 1]) - a.leg[i]
        cdef double change_at_both = change_at_i + drive(vehicle, node[j], node[i + 1]) - a.leg[j]
        # If X and M may move as one chain, that chain can pass any number of stops, so Y has no limit.
        for lb in range(1, (a.size - j if j - i <= movable[i] else movable[j]) + 1):
            end = j + lb
            clock, last = leave_next(vehicle, last, clock, node[end]), node[end]
            if clock > closes:
                break
            change = change_at_i + drive(vehicle, last, node[i + 1]) + drive(vehicle, node[j], node[end + 1])
            change -= a.leg[j] + a.leg[end]
            gain = Score(0, -estimated_cost(a, change, a.size), change)
            if is_better(gain, self.move.change, 0) and is_on_time(a, last, clock, i, j - i, j, end):
                if self.offer(Move(a, a, i, j - i, j, lb, gain)):
                    return True
            for la in range(1, min(movable[i], j - i - 1) + 1 if lb <= movable[j] else 0):
                change = change_at_both + drive(vehicle, last, node[i + la + 1])
                change += drive(vehicle, node[i + la], node[end + 1])
                change -= a.leg[i + la] + a.leg[end]
                gain = Score(0, -estimated_cost(a, change, a.size), change)
                if is_better(gain, self.move.change, 0) and is_on_time(a, last, clock, i, la, j, end):
                    if self.offer(Move(a, a, i, la, j, lb, gain)):
                        return True
        return False

    cdef int between(self, Route* a, Route* b, bint same_level, Rng rng) except -1 nogil:
        """Scan two tours. `same_level` says that both score, so that a move can only change their travel."""
        cdef int turn, k, i, j
        cdef int* order_b = &self.order_b[0]
        cdef bint scan_all, found
        draw_order(&self.order_a[0], a.size + 1, self.params.cyclic_scan, &rng)
        draw_order(order_b, b.size + 1, self.params.cyclic_scan, &rng)
        self.sum_prefixes(a, &self.sums_a)
        self.sum_prefixes(b, &self.sums_b)
        for turn in range(a.size + 1):
            if turn % 16 == 15 and self.deadline.due():
                break
            i = self.order_a[turn]
            # If a move must not lose prize, b's chain cannot be empty, so a must reach its first stop in time.
            scan_all = self.data.has_costs or earns_more(Score(0, 0, 0), self.move.change)
            scan_all |= i < a.size and not earns_more(self.sums_a.score[i + 1], self.sums_a.score[i])
            for k in range(b.size + 1):
                j = order_b[k]
                # With a constant for `same_level`, the compiler makes a version of the loops for each case.
                if same_level:
                    found = self.cut_between(a, b, True, i, j)
                else:
                    found = (scan_all or reaches_next(a, b, i, j)) and self.cut_between(a, b, False, i, j)
                if found:
                    self.cuts += k + 1
                    return 0
            self.cuts += b.size + 1
        return 0

    cdef bint cut_between(self, Route* a, Route* b, bint same_level, int i, int j) noexcept nogil:
        """Try every pair of chains that start after position i of a and position j of b."""
        cdef const Vehicle* vehicle = a.vehicle
        cdef const PrefixSums* sa = &self.sums_a
        cdef const PrefixSums* sb = &self.sums_b
        cdef int la, lb, last = a.node[i], most = sa.movable[i]
        cdef int longest_a = most if same_level or self.data.has_costs else 0
        cdef bint walked_b = False  # The chain of a is only walked into b once a move looks worthwhile.
        cdef Move move
        cdef double change, clock = a.depart[i], walked = 0
        cdef Score gain, taken = sa.score[i]  # The score of a up to position i, plus b's chain.
        if most and b.vehicle != NULL and leave_next(b.vehicle, b.node[j], b.depart[j], a.node[i + 1]) == INFINITY:
            most = 0
        for lb in range(sb.movable[j] + 1):
            if lb:
                walked += drive(vehicle, last, b.node[j + lb])
                clock, last = leave_next(vehicle, last, clock, b.node[j + lb]), b.node[j + lb]
                if clock > a.latest[i + most + 1]:
                    break
                if not same_level:
                    taken = plus(taken, stop_score(&self.data.stops[last]))
            # Find the longest chain that a can give up for this one and still earn enough. It frees the most time.
            while longest_a < most and not earns_more(self.move.change, minus(taken, sa.score[i + longest_a + 1])):
                longest_a += 1
            for la in range(min(longest_a, most), -1 if lb else 0, -1):
                if la == a.size and lb == 0:
                    change = vehicle.idle_travel - a.travel
                elif clock > a.latest[i + la + 1]:
                    break
                elif rejoins_on_time(a, i + la + 1, last, clock):
                    change = walked + drive(vehicle, last, a.node[i + la + 1])
                    change -= sa.travel[i + la + 1] - sa.travel[i]
                else:
                    continue
                gain = Score(0, 0, 0) if same_level else minus(taken, sa.score[i + la])
                gain.profit, gain.tie_break = gain.profit - estimated_cost(a, change, a.size - la + lb), change
                if same_level:
                    change = self.travel_change_b(a, b, i, la, j, lb)
                    gain = plus(gain, Score(0, -estimated_cost(b, change, b.size - lb + la), change))
                if not is_better(gain, self.move.change, 0):
                    continue
                if not walked_b:
                    most, walked_b = self.walk_into_b(a, b, i, j), True
                move = Move(a, b, i, la, j, lb, gain)
                if la <= most and self.fits(&move) and self.offer(move):
                    return True
        return False

    cdef bint fits(self, const Move* move) noexcept nogil:
        """Whether both tours carry their loads and b is on time. The caller has checked that a is on time."""
        cdef const Route* a = move.a
        cdef const Route* b = move.b
        cdef int i = move.i, j = move.j, la = move.length_a, lb = move.length_b
        cdef double load = self.sums_b.load[j + lb] - self.sums_b.load[j]
        load -= self.sums_a.load[i + la] - self.sums_a.load[i]
        if not carries(a, load) or a.size - la + lb > a.max_size:
            return False
        if b.vehicle == NULL or (la == 0 and lb == b.size):
            return True
        if not carries(b, -load) or b.size - lb + la > b.max_size:
            return False
        return rejoins_on_time(b, j + lb + 1, a.node[i + la] if la else b.node[j], self.into_b[la])

    cdef int walk_into_b(self, const Route* a, const Route* b, int i, int j) noexcept nogil:
        """Fill `into_b`, and return the length of a's longest chain that is on time after position j of b."""
        cdef int la, last, most = self.sums_a.movable[i]
        if b.vehicle == NULL:
            return most
        self.into_b[0], last = b.depart[j], b.node[j]
        for la in range(1, most + 1):
            self.into_b[la] = leave_next(b.vehicle, last, self.into_b[la - 1], a.node[i + la])
            last = a.node[i + la]
            if self.into_b[la] > b.vehicle.closes:
                return la - 1
        return most

    cdef double travel_change_b(self, const Route* a, const Route* b, int i, int la, int j, int lb) noexcept nogil:
        cdef const Vehicle* vehicle = b.vehicle
        cdef int here = b.node[j], there = b.node[j + lb + 1]
        cdef double before = self.sums_b.travel[j + lb + 1] - self.sums_b.travel[j]
        if la == 0:
            return (vehicle.idle_travel if lb == b.size else drive(vehicle, here, there)) - before
        cdef double inner = self.sums_a.travel[i + la] - self.sums_a.travel[i + 1]
        cdef int k
        if vehicle.kind != a.vehicle.kind:  # The two vehicles may take different times for the legs within the chain.
            inner = 0
            for k in range(i + 1, i + la):
                inner += drive(vehicle, a.node[k], a.node[k + 1])
        return inner + drive(vehicle, here, a.node[i + 1]) + drive(vehicle, a.node[i + la], there) - before

    cdef void apply(self) noexcept nogil:
        cdef const Move* move = &self.move
        self.rearrange(move)
        if move.b.vehicle == NULL:
            splice_nodes(move.b, move.j, move.length_b, &self.buffer[0], move.length_a)
        cdef bint feasible = refresh_changed(self.solution)
        assert feasible
        commit(self.solution)

    cdef void rearrange(self, const Move* move) noexcept nogil:
        """Exchange the two chains in the solution, without refreshing it. The list of loose stops is not changed."""
        cdef int a = move.a - self.solution.routes, la = move.length_a, lb = move.length_b
        cdef int* chain_a = &self.buffer[0]
        cdef int* chain_b = chain_a + la
        memcpy(chain_a, move.a.node + move.i + 1, la * sizeof(int))
        memcpy(chain_b, move.b.node + move.j + 1, lb * sizeof(int))
        if move.a == move.b:
            splice(self.solution, a, move.j, lb, NULL, 0)
        splice(self.solution, a, move.i, la, chain_b, lb)
        if move.a == move.b:
            splice(self.solution, a, move.j + lb - la, 0, chain_a, la)
        elif move.b.vehicle != NULL:
            splice(self.solution, move.b - self.solution.routes, move.j, lb, chain_a, la)


cdef PrefixSums allocate_sums(list owner, Py_ssize_t size) except *:
    return PrefixSums(
        <Score*>allocate(owner, size, sizeof(Score)),
        <double*>allocate(owner, size, sizeof(double)),
        <double*>allocate(owner, size, sizeof(double)),
        <int*>allocate(owner, size, sizeof(int)),
    )


cdef inline bint reaches_next(const Route* a, const Route* b, int i, int j) noexcept nogil:
    return j < b.size and leave_next(a.vehicle, a.node[i], a.depart[i], b.node[j + 1]) < INFINITY


cdef bint is_on_time(const Route* route, int last, double clock, int i, int la, int j, int end) noexcept nogil:
    """For `cut_within`: whether M, then X, then the stops after position `end` are on time once Y has been served."""
    cdef int k, node
    for k in range(i + la + 1, j + la + 1):
        node = route.node[k if k <= j else k - j + i]
        clock, last = leave_next(route.vehicle, last, clock, node), node
        if clock > route.latest[end + 1]:
            return False
    return rejoins_on_time(route, end + 1, last, clock)
