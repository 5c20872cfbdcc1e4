"""Edge assembly crossover: a plan takes over some AB-cycles from another, with the stops that they add and drop."""

import numpy as np

from libc.math cimport INFINITY, log
from libc.string cimport memcpy

from ...core.memory cimport allocate
from ...core.problem cimport Problem, ProblemData, is_symmetric, neighbours_of, travel_time
from ...core.rng cimport Rng, shuffle, uniform
from ...core.solution cimport LINKS, LINKS_WITH_STRETCHES, Solution, allocate_solution, load_links, load_route
from ...rules.skills cimport may_serve
from ..objective cimport Objective, allocate_objective, read_objective, typical_value
from .cycles cimport Cycles, Parent, exchange, find_cycles, form_groups, pair, pair_routes, start_port
from .penalties cimport Penalties, allocate_penalties, calibrate, route_penalty, total_penalty
from .route_lists cimport drop_surplus, to_giant_tour, to_route_list

cdef enum:
    # A subtour is a loop that passes no depot. `Assembler.subtour` holds these for the nodes that are in none.
    UNSEEN = -2
    ROUTED = -1

# A subtour looks for a stop to join among so many neighbours of its own stops, and only then among all.
cdef int NEAR = 10


cdef struct CrossoverParams:
    # `CrossoverParams` in pymoo_toptw/operators/lns/params.py explains the fields.
    int trials
    double another_cycle
    double noise
    double penalty_weight
    double time_cost


cdef class Assembler:
    cdef Problem problem
    cdef const ProblemData* data
    cdef list memory
    cdef CrossoverParams params
    cdef bint reversible
    cdef Cycles cycles
    cdef Solution solution  # The plan on trial.
    cdef Penalties penalties
    cdef Objective objective
    cdef double visit_value
    cdef int* taken  # The pairing with the cycles taken so far.
    cdef int* mate  # The pairing on trial.
    cdef int* subtour  # Per node, the node by which its subtour is known.
    cdef int* members  # The ports by which a walk round one subtour leaves its nodes.
    cdef int* routes  # The plan on trial as a list of routes.
    cdef int* child
    cdef int* order  # The order in which the cycles are tried. The chosen ones move to its front.

    def __cinit__(
        self, Problem problem, objective, CrossoverParams params, const double[::1] prices, bint windows,
        bint reversible,
    ):
        cdef Cycles* cycles = &self.cycles
        cdef int k, ports = 2 * (problem.data.size + problem.data.m)
        self.problem, self.data, self.memory = problem, &problem.data, []
        self.params, self.reversible = params, reversible
        store = LINKS_WITH_STRETCHES if windows else LINKS
        allocate_solution(&self.solution, self.memory, self.data, self.data.m, store)
        allocate_penalties(&self.penalties, self.memory, &self.solution)
        for k in range(self.penalties.count):
            self.penalties.limits[k].price = prices[k]
        allocate_objective(&self.objective, self.memory, self.data)
        read_objective(&self.objective, objective)
        cdef int* block = <int*>allocate(self.memory, 20 * ports + 2, sizeof(int))
        cycles.data, cycles.n_ports, cycles.group, cycles.first = self.data, ports, block, block + ports
        cycles.own = Parent(block + 2 * ports, block + 3 * ports, block + 4 * ports)
        cycles.other = Parent(block + 5 * ports, block + 6 * ports, block + 7 * ports)
        cycles.ports, cycles.starts, cycles.seen = block + 8 * ports, block + 9 * ports, block + 10 * ports
        self.taken, self.mate, self.subtour = block + 12 * ports, block + 13 * ports, block + 14 * ports
        self.members, self.routes, self.child = block + 15 * ports, block + 16 * ports, block + 17 * ports
        self.order, cycles.path = block + 18 * ports, block + 19 * ports
        form_groups(cycles, reversible, self.order)

    def cross(self, int[::1] genes, const int[::1] donor, Rng seed):
        """Replace a giant tour by its child, which may break limits. Return the stops whose arcs have changed."""
        cdef int k, cycle, chosen
        cdef Cycles* cycles = &self.cycles
        cycles.rng = seed
        with nogil:
            to_route_list(self.problem, &donor[0], self.routes)
            pair_routes(self.data, self.routes, cycles.other.mate)
            to_route_list(self.problem, &genes[0], self.routes)
            pair_routes(self.data, self.routes, cycles.own.mate)
            find_cycles(cycles)
            chosen = self.choose()
            if chosen:
                to_giant_tour(self.problem, self.child, &genes[0], <unsigned char*>self.members)
        changed = []
        for cycle in self.order[:chosen]:
            for k in range(cycles.starts[cycle], cycles.starts[cycle + 1]):
                if cycles.ports[k] < 2 * self.data.size:
                    changed.append(cycles.ports[k] // 2)
        return np.array(changed, dtype=np.intc)

    cdef int choose(self) noexcept nogil:
        """Take cycles that lower the cost or, if none does, one that raises it little. Count the cycles taken."""
        cdef Cycles* cycles = &self.cycles
        cdef double cost, least = INFINITY, present = self.cost_of_parent()
        cdef int k, chosen = 0
        cdef bint better
        for k in range(cycles.count):
            self.order[k] = k
        shuffle(&cycles.rng, self.order, cycles.count)
        memcpy(self.taken, cycles.own.mate, cycles.n_ports * sizeof(int))
        for k in range(min(cycles.count, self.params.trials)):
            cost = self.try_cycle(self.order[k])
            better = cost < present - 1e-9 * self.visit_value
            if not better:
                cost += self.params.noise * self.visit_value * log(1 - uniform(&cycles.rng))
                if chosen or cost >= least:
                    continue
            self.order[chosen], least = self.order[k], cost
            self.child, self.routes = self.routes, self.child
            if better:
                exchange(cycles, self.order[chosen], self.taken)
                chosen, present = chosen + 1, cost
                if uniform(&cycles.rng) >= self.params.another_cycle:
                    break
        return 1 if chosen == 0 and least < INFINITY else chosen

    cdef double cost_of_parent(self) noexcept nogil:
        """Scale the values and the penalties to the parent, and return its cost."""
        cdef int r, visits = 0
        load_links(&self.solution, self.routes)
        for r in range(self.data.m):
            visits += self.solution.routes[r].size
        self.visit_value = typical_value(&self.objective, &self.solution)
        calibrate(
            &self.penalties,
            self.visit_value * max(visits, 1),
            self.params.penalty_weight,
            self.params.time_cost,
            self.objective.goal,
        )
        return self.cost_of_routes()

    cdef double cost_of_routes(self) noexcept nogil:
        """The penalty of the routes on trial less their value. Each is first turned in its cheaper direction."""
        cdef int* stops = self.routes
        cdef double value = 0
        cdef int r, k
        load_links(&self.solution, self.routes)
        for r in range(self.data.m):
            for k in range(self.solution.routes[r].size):
                value += self.objective.values[stops[k]]
            if self.reversible and self.has_direction(r):
                self.orient(r, stops)
            stops += self.solution.routes[r].size + 1
        return total_penalty(&self.penalties) - value

    cdef void orient(self, int r, int* stops) noexcept nogil:
        cdef double forward = route_penalty(&self.penalties, r)
        reverse_list(stops, self.solution.routes[r].size)
        load_route(&self.solution, r, stops)
        if not route_penalty(&self.penalties, r) < forward:
            reverse_list(stops, self.solution.routes[r].size)
            load_route(&self.solution, r, stops)

    cdef bint has_direction(self, int r) noexcept nogil:
        if self.solution.stretches != NULL or not is_symmetric(&self.data.vehicles[r].profile):
            return True
        return self.data.vehicles[r].start != self.data.vehicles[r].end

    cdef double try_cycle(self, int cycle) noexcept nogil:
        cdef int node, port
        memcpy(self.mate, self.taken, self.cycles.n_ports * sizeof(int))
        exchange(&self.cycles, cycle, self.mate)
        for node in range(self.data.size):
            self.subtour[node] = UNSEEN
        for port in range(2 * self.data.size, self.cycles.n_ports):
            self.mark(port, ROUTED)
        for node in range(self.data.size):
            while self.subtour[node] == UNSEEN and self.mate[2 * node] != 2 * node + 1:
                self.merge_subtour(node, self.mark(2 * node + 1, node))
        self.trace()
        drop_surplus(self.data, self.routes, &self.solution.counts)
        return self.cost_of_routes()

    cdef int mark(self, int port, int subtour) noexcept nogil:
        """Mark the nodes from a port on, up to a depot or a marked node. List and count them as `members`."""
        cdef int count = 0
        port = self.mate[port]
        while port < 2 * self.data.size and self.subtour[port // 2] != subtour:
            self.subtour[port // 2], self.members[count] = subtour, port ^ 1
            port = self.mate[port ^ 1]
            count += 1
        return count

    cdef void merge_subtour(self, int subtour, int size) noexcept nogil:
        """Splice a subtour into the nearest route or other subtour. If none is near, leave its stops out."""
        cdef int k, node, own = -1, foreign = -1
        self.cheapest_splice(subtour, size, NEAR, &own, &foreign)
        if own < 0:
            self.cheapest_splice(subtour, size, self.data.n_neighbours, &own, &foreign)
        if own >= 0:
            pair(self.mate, self.mate[own], self.mate[foreign])
            pair(self.mate, own, foreign)
        for k in range(size):
            node = self.members[k] // 2
            self.subtour[node] = self.subtour[foreign // 2] if own >= 0 else UNSEEN
            if own < 0:
                pair(self.mate, 2 * node, 2 * node + 1)

    cdef void cheapest_splice(self, int subtour, int size, int reach, int* own, int* foreign) noexcept nogil:
        cdef double cost, least = INFINITY
        cdef int k, j, node, other, p, q
        for k in range(size):
            node = self.members[k] // 2
            for j in range(1, min(reach, self.data.n_neighbours)):
                other = neighbours_of(self.data, node)[j]
                if self.subtour[other] == subtour or self.mate[2 * other] == 2 * other + 1:
                    continue
                for p in range(2 * node, 2 * node + 2):
                    for q in range(2 * other, 2 * other + 2):
                        if self.reversible or (p ^ q) & 1:
                            cost = self.arc(p, q) + self.arc(self.mate[p], self.mate[q])
                            cost -= self.arc(p, self.mate[p]) + self.arc(q, self.mate[q])
                            if cost < least:
                                least, own[0], foreign[0] = cost, p, q

    cdef inline double arc(self, int p, int q) noexcept nogil:
        cdef int origin = self.node_at(p if p & 1 else q), target = self.node_at(q if p & 1 else p)
        return min(travel_time(&self.data.profile, origin, target), self.data.unusable)

    cdef inline int node_at(self, int port) noexcept nogil:
        cdef int r = port // 2 - self.data.size
        return port // 2 if r < 0 else self.data.vehicles[r].start if port & 1 else self.data.vehicles[r].end

    cdef void trace(self) noexcept nogil:
        """List the routes on trial. If a path joins two starts, the second vehicle gets a path that joins two ends."""
        cdef int r, port, count = 0, spare = start_port(self.data, 0) - 1
        for r in range(self.data.m):
            port = start_port(self.data, r)
            if self.mate[port] < 0:
                while self.mate[spare] < 0 or self.ends_at_a_start(spare):
                    spare += 2
                port = spare
            self.mate[port], port = -1, self.mate[port]
            while port < 2 * self.data.size:
                self.routes[count] = port // 2
                count += may_serve(&self.data.vehicles[r], port // 2)
                port = self.mate[port ^ 1]
            self.mate[port], self.routes[count] = -1, -1
            count += 1

    cdef bint ends_at_a_start(self, int port) noexcept nogil:
        port = self.mate[port]
        while port < 2 * self.data.size:
            port = self.mate[port ^ 1]
        return port & 1


cdef void reverse_list(int* stops, int size) noexcept nogil:
    cdef int k
    for k in range(size // 2):
        stops[k], stops[size - 1 - k] = stops[size - 1 - k], stops[k]


def differences(Problem problem, const int[:, ::1] X, const int[:, ::1] Y, bint reversible):
    """For each row of X and each of Y, count the stops whose successors differ: the broken-pairs distance."""
    cdef int[:, :, ::1] x = adjacent(problem, X), y = adjacent(problem, Y)
    result = np.zeros((X.shape[0], Y.shape[0]), dtype=np.intc)
    cdef int[:, ::1] counts = result
    cdef const int* own
    cdef const int* after
    cdef const int* before
    cdef int i, j, k, count
    with nogil:
        for i in range(X.shape[0]):
            for j in range(Y.shape[0]):
                own, after, before, count = &x[i, 1, 0], &y[j, 1, 0], &y[j, 1 - reversible, 0], 0
                for k in range(x.shape[2]):
                    count += (own[k] != after[k]) & (own[k] != before[k])
                counts[i, j] = count
    return result


cdef adjacent(Problem problem, const int[:, ::1] X):
    """Per row, side and node: 2 + the stop before or after it, 1 for a depot, or 0 if it is unvisited."""
    result = np.zeros((X.shape[0], 2, problem.data.size), dtype=np.intc)
    cdef int[:, :, ::1] sides = result
    cdef int[::1] routes = np.empty(problem.n_genes, dtype=np.intc)
    cdef int row, k
    for row in range(X.shape[0]):
        for k in range(to_route_list(problem, &X[row, 0], &routes[0])):
            if routes[k] >= 0:
                sides[row, 0, routes[k]], sides[row, 1, routes[k]] = 2 + (routes[k - 1] if k else -1), 2 + routes[k + 1]
    return result
