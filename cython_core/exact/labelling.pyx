"""Labelling on one graph: its most profitable ng-routes, the arcs that good routes use, and route enumeration."""

import numpy as np

from libc.math cimport INFINITY
from libc.stdint cimport uint64_t
from libc.stdlib cimport free
from libc.string cimport memset

from ..core.deadline cimport Deadline
from ..core.memory cimport allocate
from ..rules.windows cimport leave_warped
from .enumeration cimport Path, PathList, list_paths
from .label_setting cimport CYCLING, OUT_OF_MEMORY, OUT_OF_TIME, Outcome, Pass, set_labels
from .labels cimport (
    CUT_WORDS,
    LEVELS,
    OVERLOAD,
    Arc,
    Join,
    Label,
    Node,
    Side,
    State,
    arrival,
    join,
    labels_of,
    traverse,
)
from .timing cimport FULL, Roads, Wages, in_units

MAX_CUTS = 64 * CUT_WORDS


class LimitReached(Exception):
    """A kernel needs more memory or time than it was given."""


class Cycling(LimitReached):
    """A path keeps gaining profit on a cycle that takes almost no time. The argument is the nodes of the path."""


cdef class Labeller:
    """The labels of a graph whose last two nodes are the start and the end. exact/pricing.py prepares the arrays."""

    cdef Side sides[2]
    cdef Pass run
    cdef double cut_duals[64 * CUT_WORDS]
    cdef Py_ssize_t max_bytes
    cdef int size
    cdef const double* prices
    cdef const double* legs
    cdef list memory

    def __cinit__(self, forward, backward, const uint64_t[::1] bits, Py_ssize_t max_bytes):
        cdef int k
        self.memory, self.max_bytes = [forward, backward], max_bytes
        for k, layout in enumerate((forward, backward)):
            self.sides[k].nodes, self.sides[k].size = build_nodes(self.memory, layout, bits), len(bits)
            self.sides[k].root, self.sides[k].opposite = len(bits) - 2 + k, &self.sides[1 - k]
            self.sides[k].cut_duals = &self.cut_duals[0]
            self.sides[k].levels = LEVELS if layout.arcs["load"].any() else 1
        self.size, self.run.bytes_left = len(bits), max_bytes
        self.run.due = <double*>allocate(self.memory, self.size, sizeof(double))

    def __dealloc__(self):
        cdef int k
        for k in range(2 * self.size):
            free(self.sides[k & 1].nodes[k >> 1].labels.items)
            free(self.sides[k & 1].nodes[k >> 1].best_by_load.items)
            free(self.sides[k & 1].nodes[k >> 1].front.items)
        free(self.run.candidates.items)
        free(self.run.survivors.items)

    def set_duals(
        self,
        const double[::1] profit,
        const double[::1] cut_duals,
        const uint64_t[::1] member,
        const uint64_t[::1] scope,
    ):
        """Set each node's profit, the start's too, and the cuts. `member` and `scope` have CUT_WORDS words per node."""
        cdef Node* node
        cdef int k, word
        for k in range(min(len(cut_duals), 64 * CUT_WORDS)):
            self.cut_duals[k] = cut_duals[k]
        for k in range(2 * self.size):
            node = &self.sides[k & 1].nodes[k >> 1]
            node.profit = profit[k >> 1]
            for word in range(CUT_WORDS):
                node.member[word] = member[(k >> 1) * CUT_WORDS + word]
                node.scope[word] = scope[(k >> 1) * CUT_WORDS + word]

    def set_traffic(self, roads):
        """Let forward paths drive on the `Roads` of exact/legs.py."""
        cdef const double[:, ::1] lengths = roads.lengths, speeds = roads.speeds
        cdef const unsigned char[:, ::1] classes = roads.classes
        cdef const double[::1] times = roads.times
        self.memory.append(roads)
        self.sides[0].roads = Roads(&lengths[0, 0], &classes[0, 0], &times[0] + 1, &speeds[0, 0], len(times) - 1)

    def set_costs(self, costs):
        """Set the `RouteCosts` of exact/route_costs.py. The layouts already have the prices of their arcs."""
        cdef const double[::1] due = costs.due, late_cost = costs.late_cost
        cdef const double[:, ::1] overtime = costs.overtime, prices = costs.price, legs = costs.leg
        cdef Wages* wages = &self.sides[0].wages
        cdef Node* nodes = self.sides[0].nodes
        cdef int k
        self.memory.append(costs)
        self.prices, self.legs = &prices[0, 0], &legs[0, 0]
        if len(overtime):
            wages.overtime, wages.n_overtime = &overtime[0, 0], len(overtime)
            wages.work_unit, wages.work_shift = costs.work_unit, 16 * costs.work_lane
            wages.most_work = costs.most_work
        self.sides[1].wages = wages[0]
        if costs.wait_lane is not None:
            wages.rate, wages.horizon = costs.wait_cost, nodes[self.size - 1].stop.closes
            wages.time_unit, wages.time_shift = wages.horizon / FULL, 16 * costs.wait_lane
            self.sides[0].levels = self.sides[1].levels = LEVELS
        for k in range(self.size):
            nodes[k].due, nodes[k].late_cost = due[k], late_cost[k]
            nodes[k].pays_for_time = late_cost[k] > 0 or wages.time_unit > 0 or wages.n_overtime
            self.sides[1].nodes[k].pays_for_time = wages.n_overtime

    def costs_of(self, const short[:, ::1] routes):
        """Return what forward labels pay for each route. It needs `set_costs`, and routes padded with the end."""
        cdef Py_ssize_t row
        costs = np.empty(len(routes))
        cdef double[::1] cost = costs
        for row in range(len(routes)):
            cost[row] = self.cost_of(&routes[row, 0])
        return costs

    cdef double cost_of(self, const short* route) noexcept:
        cdef const Side* side = &self.sides[0]
        cdef const Node* node = &side.nodes[side.root]
        cdef double time = leave_warped(&node.stop, node.stop.opens)
        cdef State state
        cdef Arc arc
        memset(&state, 0, sizeof(State))
        memset(&arc, 0, sizeof(Arc))
        arc.tail, arc.earliest = side.root, -INFINITY
        while arc.tail != side.opposite.root:
            node = &side.nodes[route[0]]
            arc.leg = self.legs[arc.tail * side.size + route[0]]
            arc.price = self.prices[arc.tail * side.size + route[0]]
            if side.wages.n_overtime:
                arc.load = in_units(arc.leg + node.stop.service, side.wages.work_unit) << side.wages.work_shift
            time = arrival(side, &arc, route[0], time)
            traverse(side, &state, &arc, node, time)
            state.load &= ~OVERLOAD  # Even a route that breaks a rule gets a finite cost.
            time, arc.tail, route = leave_warped(&node.stop, time), route[0], route + 1
        return -state.profit

    def label(self, int side, double until, Deadline deadline, double min_profit=-INFINITY, double margin=0):
        """Label side 0 (forward) or 1 (backward), and return the number of labels. `Pass` explains the arguments."""
        cdef Outcome outcome
        cdef Py_ssize_t count = 0
        cdef int k
        self.run.side, self.run.until = &self.sides[side], until
        self.run.min_profit, self.run.margin = min_profit, margin
        with nogil:
            outcome = set_labels(&self.run, deadline)
        if outcome == CYCLING:
            raise Cycling(path_to(self.run.side, self.run.node, self.run.side.nodes[self.run.node].labels.size - 1))
        check(outcome)
        for k in range(self.size):
            count += self.sides[side].nodes[k].labels.size
        return count

    def best_routes(self, double min_profit, int count, Deadline deadline):
        """Join the two sides where the forward one ended, and return up to `count` pairs (profit, route).

        Each has at least `min_profit`, and each arc gives at most one. The best route of all is among them.
        """
        cdef list scratch = []
        cdef Join* kept = <Join*>allocate(scratch, count, sizeof(Join))
        cdef const Side* side = &self.sides[0]
        cdef const Arc* arc
        cdef Join found
        cdef int head, a, k, size = 0
        for head in range(self.size):
            if deadline.due():
                check(OUT_OF_TIME)
            for a in range(side.nodes[head].n_arcs):
                arc = &side.nodes[head].arcs[a]
                found = join(side, arc, head, arc.cursor, min_profit if size < count else kept[count - 1].profit, True)
                if found.label >= 0:
                    size = min(size + 1, count)
                    k = size - 1
                    while k and kept[k - 1].profit < found.profit:
                        kept[k], k = kept[k - 1], k - 1
                    kept[k] = found
        return [(kept[k].profit, route_of(side, &kept[k])) for k in range(size)]

    def first_departures(self, int side, double min_profit, Deadline deadline):
        """Return, per arc of a side, the earliest departure of a route with `min_profit`, or infinity if none uses it.
        """
        cdef const Side* own = &self.sides[side]
        cdef const Arc* arc
        cdef int head, a, label, k = 0
        departures = np.empty(len(self.memory[side].arcs))
        cdef double[::1] times = departures
        for head in range(self.size):
            if deadline.due():
                check(OUT_OF_TIME)
            for a in range(own.nodes[head].n_arcs):
                arc = &own.nodes[head].arcs[a]
                label = join(own, arc, head, 0, min_profit, False).label
                times[k] = labels_of(&own.nodes[arc.tail])[label].time if label >= 0 else INFINITY
                k += 1
        return departures

    def enumerate(self, double min_profit, Py_ssize_t most, Deadline deadline, relations, bint every_order=False):
        """List the elementary routes with `min_profit`. Raises LimitReached if that takes more than `most` paths.

        It needs the backward labels. It returns the profits, and a row of nodes per route, padded with the end. Unless
        `every_order` is set, each set of stops is listed once, in its cheapest order. `relations` may be None.
        """
        cdef list scratch = []
        cdef PathList listing
        cdef Outcome outcome
        cdef const uint64_t[:, ::1] needs, excludes
        cdef const signed char[::1] opens_pair
        listing.needs, listing.prices = NULL, self.prices
        if relations is not None:
            needs, excludes = relations.bit_sets
            opens_pair = relations.opens_pair
            listing.needs, listing.excludes, listing.opens_pair = &needs[0, 0], &excludes[0, 0], &opens_pair[0]
        listing.side, listing.min_profit, listing.every_order = &self.sides[0], min_profit, every_order
        listing.words = (self.size + 63) >> 6
        listing.capacity = 1 + min(most, self.max_bytes // <Py_ssize_t>(sizeof(Path) + 8 * listing.words + 16))
        listing.mask = (2 << int(listing.capacity).bit_length()) - 1
        listing.paths = <Path*>allocate(scratch, listing.capacity, sizeof(Path))
        listing.served = <uint64_t*>allocate(scratch, listing.capacity, listing.words * sizeof(uint64_t))
        listing.table = <int*>allocate(scratch, listing.mask + 1, sizeof(int))
        with nogil:
            outcome = list_paths(&listing, deadline)
        check(outcome)
        return routes_of(&listing)


cdef check(Outcome outcome):
    if outcome == OUT_OF_MEMORY or outcome == OUT_OF_TIME:
        raise LimitReached("memory" if outcome == OUT_OF_MEMORY else "time")


cdef Node* build_nodes(list memory, layout, const uint64_t[::1] bits) except NULL:
    cdef Node* nodes = <Node*>allocate(memory, len(bits), sizeof(Node))
    cdef const double[::1] windows = layout.windows, service = layout.service, nearest = layout.nearest
    cdef const int[::1] first_window = layout.first_window, first_arc = layout.first_arc
    cdef Arc* arcs = <Arc*><size_t>layout.arcs.ctypes.data
    cdef int k
    if layout.arcs.itemsize != sizeof(Arc):
        raise ValueError("the arcs do not have the kernel's layout")
    for k in range(len(bits)):
        nodes[k].stop.windows = &windows[2 * first_window[k]]
        nodes[k].stop.n_windows = first_window[k + 1] - first_window[k]
        nodes[k].stop.opens, nodes[k].stop.closes = windows[2 * first_window[k]], windows[2 * first_window[k + 1] - 1]
        nodes[k].stop.service, nodes[k].nearest, nodes[k].bit = service[k], nearest[k], bits[k]
        nodes[k].arcs, nodes[k].n_arcs = arcs + first_arc[k], first_arc[k + 1] - first_arc[k]
    return nodes


cdef list path_to(const Side* side, int node, int index):
    """Return the stops of a label's path, the last one first."""
    cdef list path = []
    cdef const Label* label
    while node != side.root:
        path.append(node)
        label = &labels_of(&side.nodes[node])[index]
        node, index = label.origin, label.parent
    return path


cdef tuple route_of(const Side* side, const Join* found):
    return tuple(path_to(side, found.tail, found.label)[::-1] + path_to(side.opposite, found.head, found.completion))


cdef tuple routes_of(const PathList* listing):
    cdef int k, row = 0, rows = 0, width = 0, last = 0, end = listing.side.opposite.root
    for k in range(listing.size):
        if listing.paths[k].node == end:
            rows, last = rows + 1, k
    width = stops_before(listing, last, NULL)  # Paths are listed by length, so the last is the longest.
    profits, routes = np.empty(rows), np.full((rows, width + 1), end, dtype=np.int16)
    cdef double[::1] profit = profits
    cdef short[:, ::1] route = routes
    for k in range(listing.size):
        if listing.paths[k].node == end:
            profit[row] = listing.paths[k].state.profit
            stops_before(listing, k, &route[row, 0] + stops_before(listing, k, NULL))
            row += 1
    return profits, routes


cdef int stops_before(const PathList* listing, int path, short* end) noexcept:
    """Count the stops that lead up to a path's last node, and write them in front of `end` if that is given."""
    cdef int count = 0
    while listing.paths[path].parent:
        path = listing.paths[path].parent
        count += 1
        if end:
            end[-count] = listing.paths[path].node
    return count
