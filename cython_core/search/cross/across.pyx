"""Exchange chains of the giant tour across its depot copies.

A move is judged by walking the new giant tour, which checks windows and capacities. The walk along Y is shared by all
chains X, and tests in constant time spare most moves the rest of it. Those tests reject no improving move.
"""

import numpy as np

cimport cython
from libc.math cimport INFINITY

from ...core.memory cimport allocate
from ...core.problem cimport Problem, Stop, Vehicle, drive
from ...core.score cimport earns_more, is_better, is_close, minus, plus
from ...core.solution cimport Solution, commit, refresh_changed, rollback, splice
from ...rules.load cimport carries, count_load
from ...rules.route_rules cimport route_score, stop_score
from ...rules.windows cimport ends_on_time, leave, leave_next, rejoins_on_time
from .exchange cimport draw_order, list_range

cdef int DEPOT = -1


@cython.final
cdef class AcrossDepots:
    def __cinit__(self, Tours tours, CrossParams params, Deadline deadline):
        cdef int most = tours.data.size + tours.limit + 1
        self.tours, self.data, self.params, self.deadline = tours, tours.data, params, deadline
        self.epsilon = self.data.epsilon if params.travel_ties else INFINITY
        self.one_kind = self.data.n_kinds == 1
        self.at = <Position*>allocate(tours.memory, most, sizeof(Position))
        self.tour_start, self.order_x, self.order_y, self.later = np.empty((4, most), dtype=np.intc)
        self.removable, self.buffer = np.empty((2, most), dtype=np.intc)

    cdef int improve(self, Rng* rng) except -1 nogil:
        cdef int turn, k, x, y, count, longest = self.params.max_across
        cdef int* order_y = &self.order_y[0]
        cdef const Position* at = self.at
        cdef bint x_may_cross
        cdef Walk head
        self.lay_out()
        cdef int last = self.length - 1  # The last depot copy closes the giant tour, and stays where it is.
        draw_order(&self.order_x[0], last, self.params.cyclic_scan, rng)
        list_range(order_y, 0, self.length, not self.params.cyclic_scan, rng)
        for turn in range(last):
            if self.deadline.due():
                return False
            x = self.order_x[turn]
            head, x_may_cross, count = self.walk_head(x), at[x].tour != at[min(x + longest, last)].tour, 0
            for k in range(self.length):
                self.later[count] = y = order_y[k]
                count += (y > x) & (x_may_cross | (at[y].tour != at[min(y + longest, last)].tour))
            self.cuts += count
            self.list_removable(&head, x)
            for k in range(count):
                if self.try_cut(&head, x, self.later[k]):
                    return True
        return False

    cdef void lay_out(self) noexcept nogil:
        cdef int r, k, gene
        cdef const Route* route
        cdef Score after, total = Score(0, 0, 0)
        self.length = 0
        for r in range(self.tours.count):
            route, self.tour_start[r] = &self.tours.routes[r], self.length
            after = plus(total, route_score(route))
            for k in range(route.size + 1):
                gene = route.node[k + 1] if k < route.size else DEPOT
                self.at[self.length] = Position(gene, r, k, route, total, minus(after, total))
                self.length += 1
                if gene != DEPOT:
                    total = plus(total, stop_score(&self.data.stops[gene]))
        self.tour_start[self.tours.count] = self.length

    cdef void list_removable(self, const Walk* head, int x) noexcept nogil:
        cdef int last = min(x + self.params.max_across, self.length - 1)
        cdef int end = self.next_end(head, self.tour_start[self.at[x].tour + 1], last)
        self.n_removable = 0
        while end <= last:
            self.removable[self.n_removable] = end
            self.n_removable += 1
            end = self.next_end(head, end + 1, last)

    # ---- The walk

    cdef Walk walk_head(self, int p) noexcept nogil:
        cdef const Route* route = self.at[p].route
        cdef int k
        cdef Walk walk
        walk.tour, walk.improved_tour, walk.change, walk.gain = self.at[p].tour, -1, Score(0, 0, 0), Score(0, 0, 0)
        start_tour(&walk, route.vehicle)
        for k in range(1, self.at[p].index + 1):
            self.visit(&walk, route.node[k])
        return walk

    cdef inline bint visit(self, Walk* walk, int node) noexcept nogil:
        """Add a stop to the walk, and return whether its tour may still be feasible."""
        cdef const Vehicle* vehicle = walk.totals.vehicle
        cdef const Stop* stop = &self.data.stops[node]
        walk.clock = leave_next(vehicle, walk.last, walk.clock, node)
        if walk.clock == INFINITY:
            return False
        walk.change = plus(walk.change, stop_score(stop))
        walk.change.tie_break += drive(vehicle, walk.last, node)
        walk.last = node
        walk.totals.size += 1
        count_load(&walk.totals, stop, 1)
        return carries(&walk.totals, 0) and walk.totals.size <= self.data.max_visits

    cdef inline bint end_tour(self, Walk* walk, bint is_last) noexcept nogil:
        """Add a depot copy to the walk. Return False if the tour is late, or the first level that changes gets worse.

        `is_last` says that the move changes no later tour.
        """
        cdef const Vehicle* vehicle = walk.totals.vehicle
        if walk.totals.size and not ends_on_time(vehicle, walk.last, walk.clock):
            return False
        walk.change.tie_break += drive(vehicle, walk.last, vehicle.end) if walk.totals.size else vehicle.idle_travel
        walk.change = minus(walk.change, route_score(&self.tours.routes[walk.tour]))
        if walk.tour >= self.data.m - 1 or is_last:
            if walk.improved_tour < 0:
                if is_better(Score(0, 0, 0), walk.change, self.epsilon):
                    return False
                if is_better(walk.change, Score(0, 0, 0), self.epsilon):
                    walk.improved_tour, walk.gain = walk.tour, walk.change
            walk.change = Score(0, 0, 0)
        if not is_last:
            walk.tour += 1
            start_tour(walk, self.tours.routes[walk.tour].vehicle)
        return True

    # ---- The scan

    cdef inline int try_cut(self, const Walk* head, int x, int y) except -1 nogil:
        """Try all moves whose chains begin at the positions x and y. `head` is the walk up to x."""
        cdef const Position* at = self.at
        cdef int k, gene, y_end, next_tour = self.tour_start[at[x].tour + 1]
        # While X ends at or before `last`, M holds a depot copy, so X comes to follow the whole head of y.
        cdef int last = min(x + self.params.max_across, y - at[y].index - 1)
        cdef bint whole_tail = last >= next_tour and self.joins(y, x)
        cdef Walk walk = head[0]
        cdef Swap swap
        for y_end in range(y, min(y + self.params.max_across, self.length - 1) + 1):
            if y_end > y:
                gene = at[y_end - 1].gene
                if not (self.end_tour(&walk, False) if gene == DEPOT else self.visit(&walk, gene)):
                    return False
                if gene == DEPOT and at[y_end].tour == at[y].tour + 1 and not whole_tail:
                    last = min(last, self.longest_after(x, y))
            if at[y_end].tour < self.data.m and not self.params.travel_ties:
                continue  # A move among the scoring tours changes nothing but their travel.
            swap = Swap(x, x, y, y_end)
            if at[y_end].tour != at[y].tour:
                if self.try_apart(&walk, swap, x, last):
                    return True
            elif whole_tail and y_end > y:
                if self.try_apart(&walk, swap, next_tour, last):
                    return True
            elif whole_tail:
                for k in range(self.n_removable):
                    if self.removable[k] <= last and self.try_end(&walk, swap, self.removable[k]):
                        return True
            if y - at[y].index <= x + self.params.max_across and self.try_together(&walk, swap):
                return True
        return False

    cdef int try_apart(self, const Walk* walk, Swap swap, int first, int last) except -1 nogil:
        """Try the chain Y, which `walk` has passed, against the chains X that end in a tour before Y's."""
        cdef int end = self.next_end(walk, first, last)
        while end <= last:
            if self.try_end(walk, swap, end):
                return True
            end = self.next_end(walk, end + 1, last)
        return False

    cdef inline int try_together(self, const Walk* walk, Swap swap) except -1 nogil:
        """Try the chain Y, which `walk` has passed, against the chains X that end in Y's first tour."""
        cdef int end, first = swap.y - self.at[swap.y].index
        if first <= swap.x:
            if self.at[swap.y_end].tour == self.at[swap.y].tour:  # Neither chain would hold a depot copy.
                return False
            first = swap.x
        elif not self.may_precede(walk, swap.x, swap.y):
            if not self.reaches(walk, swap.x):
                return False
            first = swap.y  # M must be empty.
        for end in range(first, min(swap.x + self.params.max_across, swap.y) + 1):
            if self.try_end(walk, swap, end):
                return True
        return False

    cdef inline int try_end(self, const Walk* walk, Swap swap, int x_end) except -1 nogil:
        """Try the move in which X ends at `x_end`, and return whether it was made."""
        cdef const Position* y = &self.at[swap.y]
        cdef int tour = self.at[x_end].tour
        swap.x_end = x_end
        if tour != self.at[swap.x].tour:  # X holds a depot copy.
            if tour == y.tour and not self.leads_to(walk.last, walk.clock, x_end, swap.y, swap.x):
                return False
            if not self.joins(x_end, swap.y_end):
                return False
        elif tour != y.tour:
            if not self.leads_to(y.route.node[y.index], y.route.depart[y.index], swap.x, x_end, swap.y_end):
                return False
        return self.may_gain(walk, swap) and self.try_swap(walk, swap)

    # ---- Tests that every improving move passes

    cdef inline int next_end(self, const Walk* walk, int end, int last) noexcept nogil:
        """The first position from `end` on whose tail might complete the tour of the walk, or one beyond `last`."""
        cdef bint decides = walk.improved_tour < 0 and walk.tour >= self.data.m - 1  # This tour ends the first level.
        cdef Score needed = minus(route_score(&self.tours.routes[walk.tour]), walk.change)
        while end <= last:
            if decides and earns_more(needed, self.at[end].tail):
                end = self.tour_start[self.at[end].tour + 1]  # The shorter tails of this tour earn no more.
            elif self.reaches(walk, end):
                break
            else:
                end += 1
        return end

    cdef int longest_after(self, int x, int y) noexcept nogil:
        """An upper bound on the end of a chain that begins at x and is on time after the head of y."""
        cdef const Position* head = &self.at[y]
        cdef int end = x, last = head.route.node[head.index]
        cdef double clock = head.route.depart[head.index]
        if self.joins(y, x):
            return y
        while self.at[end].gene != DEPOT and end - x < self.params.max_across:
            clock, last = leave_next(head.route.vehicle, last, clock, self.at[end].gene), self.at[end].gene
            if clock == INFINITY:
                break
            end += 1
        return end

    cdef inline bint may_precede(self, const Walk* walk, int x, int y) noexcept nogil:
        """Whether the stop before position y might be served at some time between the walk and the tail of x."""
        cdef int node = self.at[y - 1].gene
        if node == DEPOT:
            return False
        cdef double departure = leave(&walk.totals.vehicle.stops[node], walk.clock)
        return not self.one_kind or rejoins_on_time(self.at[x].route, self.at[x].index + 1, node, departure)

    cdef inline bint leads_to(self, int last, double clock, int start, int end, int tail) noexcept nogil:
        """Whether a tour might be on time that leaves `last` for the stops between two positions and then a tail."""
        cdef const Route* route = self.at[tail].route
        cdef int p, k = self.at[tail].index + 1
        if not self.one_kind or (start == end and self.at[tail].gene == DEPOT):
            return True
        for p in range(start, end):
            clock, last = leave_next(route.vehicle, last, clock, self.at[p].gene), self.at[p].gene
            if clock > route.latest[k]:
                return False
        return rejoins_on_time(route, k, last, clock)

    cdef inline bint joins(self, int head, int tail) noexcept nogil:
        """Whether the head of one position and the tail of another might make a tour that is on time."""
        cdef const Route* route = self.at[head].route
        cdef int k = self.at[head].index
        if rejoins_on_time(self.at[tail].route, self.at[tail].index + 1, route.node[k], route.depart[k]):
            return True
        return not self.one_kind or (k == 0 and self.at[tail].gene == DEPOT)

    cdef inline bint reaches(self, const Walk* walk, int tail) noexcept nogil:
        """Whether the tour of the walk might be on time with the tail of a position."""
        if rejoins_on_time(self.at[tail].route, self.at[tail].index + 1, walk.last, walk.clock):
            return True
        return not self.one_kind or (walk.totals.size == 0 and self.at[tail].gene == DEPOT)

    cdef inline bint may_gain(self, const Walk* walk, Swap swap) noexcept nogil:
        """Whether the level in which Y ends would earn at least as much as now, or an earlier one has got better."""
        if walk.improved_tour >= 0:
            return True
        cdef const Position* at = self.at
        cdef int part, start, end, copies = max(self.data.m - walk.tour, 1)  # So many depot copies end the level.
        start, end = self.tour_start[walk.tour], self.tour_start[walk.tour + copies] - 1
        cdef Score old = minus(at[end].before, at[start].before)
        cdef Score new = walk.change
        cdef int[3] starts = [swap.x_end, swap.x, swap.y_end]
        cdef int[3] ends = [swap.y, swap.x_end, self.length]
        for part in range(3):  # These are M, X and B.
            start, end = starts[part], ends[part]
            if part == 2 or at[end].tour - at[start].tour >= copies:
                end = self.tour_start[at[start].tour + copies] - 1
                return not earns_more(old, plus(new, minus(at[end].before, at[start].before)))
            new = plus(new, minus(at[end].before, at[start].before))
            copies -= at[end].tour - at[start].tour

    cdef int try_swap(self, const Walk* after_y, Swap swap) except -1 nogil:
        """Walk the rest of the tours that a move changes, and make it if it improves. Return whether it was made."""
        cdef Walk walk = after_y[0]
        cdef int p, gene
        for p in range(swap.x + swap.y_end - swap.y, self.length):
            gene = self.at[source(swap, p)].gene
            if not (self.end_tour(&walk, p >= swap.y_end) if gene == DEPOT else self.visit(&walk, gene)):
                return False
            if gene == DEPOT and p >= swap.y_end:
                break
        return walk.improved_tour >= 0 and self.make(swap, &walk)

    cdef int make(self, Swap swap, const Walk* walk) except -1 nogil:
        """Make a move that its walk has passed, unless it breaks one of the other rules. Return whether it was made."""
        cdef Solution* solution = &self.tours.solution
        cdef int p, gene, r = self.at[swap.x].tour, kept = self.at[swap.x].index, count = 0
        cdef int* stops = &self.buffer[0]
        for p in range(swap.x, self.length):
            stops[count] = gene = self.at[source(swap, p)].gene
            if gene != DEPOT:
                count += 1
                continue
            splice(solution, r, kept, self.tours.routes[r].size - kept, stops, count)
            if p >= swap.y_end:
                break
            r, kept, count = r + 1, 0, 0
        if refresh_changed(solution):
            assert self.is_as_predicted(walk)
            if self.listed is None:
                commit(solution)
                return True
            with gil:
                self.listed.append((swap.x, swap.x_end, swap.y, swap.y_end))
        else:
            assert not self.data.basic_rules_only
        rollback(solution)
        return False

    cdef bint is_as_predicted(self, const Walk* walk) noexcept nogil:
        """For assertions: whether the recomputed tours give the predicted gain, and leave all higher levels equal."""
        cdef const Solution* solution = &self.tours.solution
        cdef Score change = Score(0, 0, 0)
        cdef int r
        for r in range(solution.changed[0], walk.improved_tour + 1):
            change = plus(change, minus(route_score(&solution.routes[r]), route_score(&solution.saved_routes[r])))
            if self.data.m - 1 <= r < walk.improved_tour:
                if not is_close(change, Score(0, 0, 0), 2 * self.epsilon):
                    return False
                change = Score(0, 0, 0)
        return is_close(change, walk.gain, self.data.epsilon)


cdef inline void start_tour(Walk* walk, const Vehicle* vehicle) noexcept nogil:
    walk.last, walk.clock = vehicle.start, vehicle.departs
    walk.totals.vehicle, walk.totals.size, walk.totals.load = vehicle, 0, 0
    walk.totals.max_load = vehicle.max_load


cdef inline int source(Swap swap, int p) noexcept nogil:
    """Where the gene at position p of the new giant tour stood in the old one. p is at least `swap.x`."""
    cdef int start_m = swap.x + swap.y_end - swap.y, start_x = swap.y_end - (swap.x_end - swap.x)
    if p < start_m:
        return swap.y + p - swap.x
    if p < start_x:
        return swap.x_end + p - start_m
    if p < swap.y_end:
        return swap.x + p - start_x
    return p


def improving_swaps(Problem problem, const int[::1] genes, CrossParams params):
    """For tests: list every improving move that the scan finds, as (x, x_end, y, y_end)."""
    cdef Tours tours = Tours(problem, params.reserve)
    cdef AcrossDepots across = AcrossDepots(tours, params, Deadline())
    cdef Rng rng = 0
    tours.read(&genes[0])
    across.listed = []
    across.improve(&rng)
    return across.listed
