import numpy as np

from libc.math cimport INFINITY, log, pow, exp
from libc.stdint cimport uint64_t
from libc.string cimport memcpy, memmove

from .deadline cimport Deadline
from .network cimport Net, Network, Value, allocate, leg
from .places cimport cheapest_place, has_avx2
from .rng cimport Rng, below, bits, uniform, mix
from .rules cimport Route, copy_route, insert, refresh, joins, step, route_hash
from .tours cimport Tours, allocate_routes

cdef enum:
    K_ROUTES, K_STRING, K_SPLIT, K_CANDS, K_BLINK, K_LAMBDA, K_SECOND, K_TAILS, K_REVERSE, K_NOISE, K_RANDOM, K_PRIZE, K_SQUARE, K_VISITED, K_FIRST, K_NEAR, K_PENAL, K_SUB, K_TWOOPT, K_POOL, K_EJECT, K_LONG, K_X, K_Y

cdef struct Candidate:
    int node
    bint removed
    double key

cdef class Annealer:
    cdef Tours tours, best
    cdef const Net* net
    cdef Route* routes
    cdef Route* saved
    cdef Rng rng
    cdef Deadline deadline
    cdef double P[32]
    cdef int[::1] route_of, touched, near, gap, picks, buffer
    cdef long long[::1] touched_at, near_at, listed_at
    cdef long long now
    cdef int n_touched, n_near, n_candidates, n_picks
    cdef Candidate* candidates
    cdef bint simd
    cdef double mean, weight
    cdef Value mask
    cdef public long long accepted
    cdef public object pool_nodes, pool_info
    cdef int[::1] pnodes
    cdef long long[:, ::1] pinfo
    cdef int[::1] ptable
    cdef public int pcount, pfill

    def __cinit__(self, Network network, Deadline deadline, P):
        cdef int k
        self.tours, self.best, self.net = Tours(network, False), Tours(network, False), &network.net
        self.routes, self.deadline = self.tours.routes, deadline
        self.saved = allocate_routes(self.tours.memory, self.net.m, self.net.longest)
        for k in range(len(P)):
            self.P[k] = P[k]
        self.route_of = np.empty(self.net.size, dtype=np.intc)
        self.buffer = np.empty(self.net.size, dtype=np.intc)
        self.touched, self.near, self.gap = np.empty((3, self.net.m), dtype=np.intc)
        self.touched_at, self.near_at = np.zeros((2, self.net.m), dtype=np.longlong)
        self.listed_at = np.zeros(self.net.size, dtype=np.longlong)
        self.picks = np.array([c for c in network.customers if self.net.stops[c].reachable], dtype=np.intc)
        self.n_picks = len(self.picks)
        self.candidates = <Candidate*>allocate(self.tours.memory, self.net.size, sizeof(Candidate))
        self.simd = has_avx2()
        self.pnodes = self.pool_nodes = np.empty(4000000, dtype=np.intc)
        self.pinfo = self.pool_info = np.empty((100000, 4), dtype=np.longlong)
        self.ptable = np.zeros(1 << 18, dtype=np.intc)

    def clear_pool(self):
        self.ptable[:] = 0
        self.pcount = self.pfill = 0

    cdef void remember(self, Route* route, Value value) noexcept nogil:
        cdef uint64_t code = 0
        cdef int k, slot, e
        for k in range(1, route.size + 1):
            code += mix(route.node[k])
        slot = code & ((1 << 18) - 1)
        while self.ptable[slot]:
            e = self.ptable[slot] - 1
            if <uint64_t>self.pinfo[e, 0] == code:
                self.pinfo[e, 3] = max(self.pinfo[e, 3], value)
                return
            slot = (slot + 1) & ((1 << 18) - 1)
        if self.pcount == 100000 or self.pfill + route.size > 4000000 or route.size == 0:
            return
        e = self.pcount
        self.pcount += 1
        self.ptable[slot] = e + 1
        self.pinfo[e, 0], self.pinfo[e, 1], self.pinfo[e, 2], self.pinfo[e, 3] = <long long>code, self.pfill, route.size, value
        memcpy(&self.pnodes[self.pfill], route.node + 1, route.size * sizeof(int))
        self.pfill += route.size

    def anneal(self, int[::1] current, int[::1] best, long long steps, double hot, double cold, Rng seed):
        self.rng = seed
        with nogil:
            self.tours.read(&current[0])
            self.best.read(&best[0])
            self.run(steps, hot, cold)
            self.store(self.tours, &current[0])
            self.store(self.best, &best[0])
        return self.best.value(), self.best.travel(), self.tours.value(), self.tours.travel()

    cdef void index(self, Tours tours) noexcept nogil:
        cdef int r, k
        self.route_of[:] = -1
        for r in range(self.net.m):
            for k in range(tours.routes[r].size):
                self.route_of[tours.routes[r].node[k + 1]] = r

    cdef void store(self, Tours tours, int* genes) noexcept nogil:
        cdef int k, node
        self.index(tours)
        tours.n_loose = 0
        for k in range(tours.network.customers.shape[0]):
            node = tours.network.customers[k]
            if self.route_of[node] < 0:
                tours.loose[tours.n_loose] = node
                tours.n_loose += 1
        tours.write(genes)

    cdef void calibrate(self, Value value) noexcept nogil:
        cdef int r, visits = 0
        cdef double duration = 0
        cdef Route* route
        for r in range(self.net.m):
            route = &self.routes[r]
            visits += route.size
            duration += route.depart[route.size] + route.onward[route.size] - route.depart[0]
        self.mean = max(<double>value, 1.0) / max(visits, 1)
        self.weight = self.P[<int>K_LAMBDA] * max(<double>value, 1.0) / duration if duration > 0 else 0

    cdef int run(self, long long steps, double hot, double cold) except -1 nogil:
        cdef long long t
        cdef int k, r
        cdef Value gain, value = self.tours.value(), best_value = self.best.value()
        cdef double change, travel = self.tours.travel(), best_travel = self.best.travel()
        cdef double temperature = hot, cooling = pow(cold / hot, 1.0 / steps)
        cdef bint ok
        self.index(self.tours)
        for t in range(steps):
            if t % 64 == 0:
                if self.deadline.due():
                    break
                self.calibrate(value)
            temperature *= cooling
            self.now += 1
            self.n_touched = self.n_near = self.n_candidates = 0
            ok = self.ruin()
            if ok:
                self.recreate()
                if self.P[<int>K_TWOOPT] and uniform(&self.rng) < self.P[<int>K_TWOOPT]:
                    pass
                gain, change = 0, 0
                for k in range(self.n_touched):
                    r = self.touched[k]
                    gain += self.routes[r].value - self.saved[r].value
                    change += self.routes[r].travel - self.saved[r].travel
                ok = gain - self.weight * change > temperature * self.mean * log(uniform(&self.rng)) or value + gain > best_value
            if not ok:
                self.undo()
                continue
            value += gain
            travel += change
            if gain or change > 1e-9 or change < -1e-9:
                self.accepted += 1
                if self.P[<int>K_POOL] and value >= best_value * (1 - self.P[<int>K_POOL]):
                    for r in range(self.net.m):
                        self.remember(&self.routes[r], value)
            if value > best_value or (value == best_value and travel < best_travel - self.net.epsilon):
                travel = self.tours.travel()
                best_value, best_travel = value, travel
                for r in range(self.net.m):
                    copy_route(&self.best.routes[r], &self.routes[r])
        return 0

    cdef void undo(self) noexcept nogil:
        cdef int k, p, r
        for k in range(self.n_candidates):
            self.route_of[self.candidates[k].node] = -1
        for k in range(self.n_touched):
            r = self.touched[k]
            self.routes[r], self.saved[r] = self.saved[r], self.routes[r]
            for p in range(1, self.routes[r].size + 1):
                self.route_of[self.routes[r].node[p]] = r

    cdef inline void touch(self, int r) noexcept nogil:
        if self.touched_at[r] != self.now:
            self.touched_at[r] = self.now
            self.touched[self.n_touched] = r
            self.n_touched += 1
            copy_route(&self.saved[r], &self.routes[r])
            self.add_near(r)

    cdef inline void add_near(self, int r) noexcept nogil:
        if self.near_at[r] != self.now:
            self.near_at[r] = self.now
            self.near[self.n_near] = r
            self.n_near += 1

    cdef inline void enlist(self, int node, bint removed) noexcept nogil:
        self.listed_at[node] = self.now
        self.candidates[self.n_candidates].node = node
        self.candidates[self.n_candidates].removed = removed
        self.n_candidates += 1

    cdef bint ruin(self) noexcept nogil:
        cdef int k, r, pick = self.picks[below(&self.rng, self.n_picks)]
        cdef int wanted = 1 + below(&self.rng, min(self.net.m, <int>self.P[<int>K_ROUTES]))
        cdef bint ok = True
        cdef Route* route = &self.routes[below(&self.rng, self.net.m)]
        if route.size and uniform(&self.rng) < self.P[<int>K_VISITED]:
            pick = route.node[1 + below(&self.rng, route.size)]
        self.ruin_around(pick, wanted, <int>self.P[<int>K_CANDS])
        if self.n_touched == 0:
            r = below(&self.rng, self.net.m)
            self.touch(r)
            if self.routes[r].size:
                self.remove_string(r, 1 + below(&self.rng, self.routes[r].size))
        elif self.n_touched >= 2 and uniform(&self.rng) < self.P[<int>K_TAILS]:
            self.swap_tails(self.touched[0], self.touched[1])
        elif uniform(&self.rng) < self.P[<int>K_SECOND]:
            r = self.touched[0]
            route = &self.routes[r]
            if route.size:
                k = 1 + below(&self.rng, route.size)
                pick = route.node[k]
                self.remove_string(r, k)
                self.ruin_around(pick, 0, <int>self.P[<int>K_CANDS] // 2)
        elif uniform(&self.rng) < self.P[<int>K_REVERSE]:
            self.reverse(self.touched[0])
        r = below(&self.rng, self.net.m)
        if self.routes[r].size == 0:
            self.touch(r)
        if self.net.m <= self.P[<int>K_NEAR]:
            for r in range(self.net.m):
                self.add_near(r)
        for k in range(self.n_touched):
            ok &= refresh(self.net, &self.routes[self.touched[k]])
        return ok

    cdef void reverse(self, int r) noexcept nogil:
        # 2-opt from the gap to the position nearest the stop before it
        cdef Route* route = &self.routes[r]
        cdef int g = self.gap[r], k, i, j, best = -1, last
        cdef double cost, least = INFINITY, clock
        cdef int* node = route.node
        if route.size < 3:
            return
        node[route.size + 1] = route.vehicle.end
        for k in range(route.size + 1):
            if k < g - 1 or k > g + 1:
                i, j = min(k, g), max(k, g)
                if self.net.stops[node[j]].opens > self.net.stops[node[i + 1]].closes:
                    continue
                cost = (leg(self.net, node[i], node[j]) + leg(self.net, node[i + 1], node[j + 1])) * (1 + 0.5 * uniform(&self.rng)) - leg(self.net, node[k], node[k + 1])
                if cost < least:
                    least, best = cost, k
        if best < 0:
            return
        i, j = min(best, g) + 1, max(best, g)
        flip(node, i, j)
        if not refresh(self.net, route):
            flip(node, i, j)

    cdef void swap_tails(self, int ra, int rb) noexcept nogil:
        cdef Route* a = &self.routes[ra]
        cdef Route* b = &self.routes[rb]
        cdef int i = self.gap[ra], j = self.gap[rb], k
        cdef int ta = a.size - i, tb = b.size - j
        if i + tb > a.room or j + ta > b.room:
            return
        refresh(self.net, a)
        refresh(self.net, b)
        if not (joins(self.net, a.node[i], a.depart[i], b, j + 1) and joins(self.net, b.node[j], b.depart[j], a, i + 1)):
            return
        memcpy(&self.buffer[0], a.node + i + 1, ta * sizeof(int))
        memcpy(a.node + i + 1, b.node + j + 1, tb * sizeof(int))
        memcpy(b.node + j + 1, &self.buffer[0], ta * sizeof(int))
        a.size, b.size = i + tb, j + ta
        for k in range(i + 1, a.size + 1):
            self.route_of[a.node[k]] = ra
        for k in range(j + 1, b.size + 1):
            self.route_of[b.node[k]] = rb

    cdef void ruin_around(self, int pick, int wanted, int quota) noexcept nogil:
        cdef const int* neighbours = self.net.neighbours + pick * self.net.n_neighbours
        cdef int k, node, r, p
        for k in range(self.net.n_neighbours):
            node = neighbours[k]
            r = self.route_of[node]
            if r < 0:
                if quota and self.listed_at[node] != self.now:
                    self.enlist(node, False)
                    quota -= 1
                    if quota == 0 and wanted == 0:
                        break
            elif self.touched_at[r] != self.now:
                if wanted:
                    wanted -= 1
                    self.touch(r)
                    p = 1
                    while self.routes[r].node[p] != node:
                        p += 1
                    self.remove_string(r, p)
                elif self.n_near < self.P[<int>K_NEAR]:
                    self.add_near(r)

    cdef void remove_string(self, int r, int p) noexcept nogil:
        cdef Route* route = &self.routes[r]
        cdef int k, node, most = <int>self.P[<int>K_STRING]
        if uniform(&self.rng) < self.P[<int>K_LONG]:
            most *= 3
        cdef int length = 1 + below(&self.rng, min(route.size, most)), spared = 0, skip = 0
        if 1 < length < route.size and uniform(&self.rng) < self.P[<int>K_SPLIT]:
            spared = 1 + below(&self.rng, min(route.size - length, <int>self.P[<int>K_X]))
            skip = 1 + below(&self.rng, length - 1)
        cdef int span = length + spared
        cdef int low = max(1, p - span + 1), high = min(p, route.size - span + 1)
        cdef int first = low + below(&self.rng, high - low + 1), kept = first
        for k in range(first, route.size + 1):
            node = route.node[k]
            if k >= first + span or skip <= k - first < skip + spared:
                route.node[kept] = node
                kept += 1
            else:
                self.route_of[node] = -1
                self.enlist(node, True)
        route.size -= length
        self.gap[r] = first - 1

    cdef void recreate(self) noexcept nogil:
        cdef int k, q, r, place, count = 0, best, where, skip
        cdef Candidate c
        cdef double detour, u = uniform(&self.rng), value
        cdef int rule = 0 if u < self.P[<int>K_RANDOM] else 1 if u < self.P[<int>K_RANDOM] + self.P[<int>K_PRIZE] else 2
        cdef bint square = uniform(&self.rng) < self.P[<int>K_SQUARE]
        cdef bint first = uniform(&self.rng) < self.P[<int>K_FIRST]
        cdef bint penal = uniform(&self.rng) < self.P[<int>K_PENAL]
        cdef double base = self.P[<int>K_Y] * self.P[<int>K_LAMBDA] * self.mean / self.weight if self.weight else 1
        for k in range(self.n_candidates):
            c = self.candidates[k]
            detour = INFINITY
            if rule == 2 or not c.removed:
                for q in range(self.n_touched):
                    cheapest_place(self.net, &self.routes[self.touched[q]], c.node, -1, self.simd, &detour)
                if detour == INFINITY and not c.removed:
                    continue
            u = uniform(&self.rng)
            value = self.net.stops[c.node].value
            if rule == 0:
                c.key = u
            elif rule == 1:
                c.key = value * (1 + self.P[<int>K_NOISE] * u)
            else:
                c.key = value * (value if square else 1) * (1 + self.P[<int>K_NOISE] * u) / (max(detour, 0) + self.net.stops[c.node].service + base)
            if first and not c.removed:
                c.key *= 1e6
                first = False
            if penal and not c.removed:
                c.key *= 2
            q = count
            while q and self.candidates[q - 1].key < c.key:
                self.candidates[q] = self.candidates[q - 1]
                q -= 1
            self.candidates[q] = c
            count += 1
        self.n_candidates = count
        for k in range(count):
            c = self.candidates[k]
            detour, best = INFINITY, -1
            for q in range(self.n_near if c.removed else self.n_touched):
                r = self.near[q] if c.removed else self.touched[q]
                place = cheapest_place(self.net, &self.routes[r], c.node, -1, self.simd, &detour)
                if place >= 0:
                    best, where = r, place
            if best >= 0 and uniform(&self.rng) < self.P[<int>K_BLINK]:
                detour, skip, best = INFINITY, best, -1
                count = where
                for q in range(self.n_near):
                    r = self.near[q]
                    place = cheapest_place(self.net, &self.routes[r], c.node, count if r == skip else -1, self.simd, &detour)
                    if place >= 0:
                        best, where = r, place
            if best >= 0 and (self.net.stops[c.node].value > self.P[<int>K_SUB] * self.weight * detour):
                self.touch(best)
                insert(self.net, &self.routes[best], where, c.node)
                self.route_of[c.node] = best


cdef inline void flip(int* node, int i, int j) noexcept nogil:
    while i < j:
        node[i], node[j] = node[j], node[i]
        i += 1
        j -= 1
