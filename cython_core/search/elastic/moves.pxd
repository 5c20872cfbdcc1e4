# The moves of the elastic search. Each looks only at the neighbours of one stop, however long the routes are.

from libc.math cimport INFINITY
from libc.stdint cimport int64_t

from ...core.hints cimport prefetch, unlikely
from ...core.links cimport Link, bypass, finite_drive, head_of, is_stop, tail_of
from ...core.problem cimport Group, ProblemData, Vehicle, drive, drive_to, neighbours_of, row_from, row_to, travel_time
from ...core.rng cimport Rng, below, bits, uniform
from ...core.solution cimport Solution, attach, detach
from ...rules.groups cimport count_groups, counted_stop, full_group, group_of
from ...rules.skills cimport may_serve
from ..objective cimport Objective
from .penalties cimport Penalties, visit_penalty


cdef enum:
    MAX_ANCHORS = 8
    MAX_GAPS = 10
    MAX_EXCHANGED = 24  # So many stops of a group are tried in the place of another.
    CACHED_NODES = 256  # The matrix of a smaller instance stays in the processor's cache.


cdef struct ElasticParams:
    # `ElasticParams` in pymoo_toptw/operators/lns/params.py explains the fields.
    int max_strings
    int max_string
    int n_candidates
    int ruin_neighbours
    double long_string
    int max_long_string
    int n_anchors
    int anchor_neighbours
    double blink
    double random_order
    double prize_order
    double speculative
    double max_deficit
    int reversals
    double group_exchange
    int alternatives
    double penalty_weight
    double price_rate
    double price_step
    double target_feasible
    double time_cost


cdef struct Insertable:
    int node
    float order


cdef struct Search:
    const ProblemData* data
    Solution solution
    Penalties penalties
    ElasticParams params
    Rng rng
    Objective objective
    double visit_value
    int visits

    int64_t step
    Insertable* candidates  # The stops that this step may insert.
    int n_candidates
    int64_t* candidate_step  # Per node, the last step in which it was a candidate.
    int gaps[MAX_GAPS]  # The links after which this step has made room.
    int n_gaps
    int* buffer  # It has room for all links.


cdef inline void ruin_and_recreate(Search* search, int centre) noexcept nogil:
    cdef const ProblemData* data = search.data
    cdef int r = below(&search.rng, data.m)
    search.step += 1
    search.n_candidates = search.n_gaps = 0
    ruin_near(search, centre)
    if search.n_gaps == 0:  # No route is near, so only a long leg can lead here. Finding one takes a scan of the plan.
        if below(&search.rng, search.visits + 1) > 50:
            return
        add_gap(search, cheapest_anywhere(search, centre))
    elif data.m > 1 or bits(&search.rng) % 8 == 0:  # Depots are nobody's neighbours, so they are offered at random.
        add_gap(search, head_of(data, r) if bits(&search.rng) % 2 else search.solution.links[tail_of(data, r)].prev)
    sort_candidates(search, centre)
    if uniform(&search.rng) < search.params.speculative:
        insert_candidates(search, 1 + below(&search.rng, 2), search.params.max_deficit)
        drop_unprofitable(search)
    else:
        insert_candidates(search, 0, 0)
    if unlikely(data.n_groups):
        exchange_in_place(search)


# ---- Ruin

cdef inline void add_gap(Search* search, int link) noexcept nogil:
    assert search.n_gaps < MAX_GAPS
    search.gaps[search.n_gaps] = link
    search.n_gaps += link >= 0


cdef inline void add_candidate(Search* search, int node) noexcept nogil:
    cdef const ProblemData* data = search.data
    cdef int k
    # On a large instance most of a step is spent waiting for the matrix, so the stop's legs are requested early.
    for k in range(1, min(data.n_neighbours, 17) if data.size > CACHED_NODES else 0):
        prefetch(row_from(&data.profile, node) + neighbours_of(data, node)[k])
    search.candidate_step[node] = search.step
    search.candidates[search.n_candidates].node = node
    search.n_candidates += 1


cdef inline void ruin_near(Search* search, int centre) noexcept nogil:
    """Remove strings through the nearest visited stops. Those and the nearest unvisited ones become candidates."""
    cdef const ElasticParams* params = &search.params
    cdef const int* neighbours = neighbours_of(search.data, centre)
    cdef bint wide = uniform(&search.rng) < params.long_string
    cdef int k, node, count = search.data.n_neighbours, strings = 1 + below(&search.rng, params.max_strings)
    cdef int wanted = wide + below(&search.rng, params.max_long_string if wide else params.n_candidates + 1)
    for k in range(count if wide else min(count, params.ruin_neighbours)):
        node = neighbours[k]
        if search.candidate_step[node] == search.step:
            continue
        if search.solution.route_of[node] >= 0:
            if strings:
                strings -= 1
                remove_string(search, node, params.max_long_string if wide else params.max_string)
                wide = False  # Only the first string is long.
        elif wanted and (not unlikely(search.data.n_groups) or make_room(search, node)):
            wanted -= 1
            add_candidate(search, node)
        if strings == 0 and wanted == 0:
            break


cdef inline bint make_room(Search* search, int node) noexcept nogil:
    """Return whether an unvisited stop's groups have room for it. If not, now and then remove the stop in its way."""
    cdef Solution* solution = &search.solution
    cdef int r = below(&search.rng, search.data.m), gap, holder
    cdef const Group* group = full_group(search.data, &solution.counts, node, r)
    if group == NULL:
        return True
    if search.n_gaps + search.params.max_strings + 1 >= MAX_GAPS:
        return False
    if uniform(&search.rng) >= search.params.group_exchange:
        return False
    holder = counted_stop(search.data, group, solution.route_of, r, below(&search.rng, group.size))
    if holder < 0:
        return False
    gap = solution.links[holder].prev
    detach(solution, solution.route_of[holder], holder)
    add_gap(search, gap)
    add_candidate(search, holder)
    return True


cdef inline void remove_string(Search* search, int node, int longest) noexcept nogil:
    cdef const Link* links = search.solution.links
    cdef int _, r = search.solution.route_of[node], length = 1 + below(&search.rng, longest), gap = links[node].prev
    for _ in range(below(&search.rng, length)):
        if is_stop(search.data, gap):
            gap = links[gap].prev
    add_gap(search, gap)
    for _ in range(length):
        node = links[gap].next
        if not is_stop(search.data, node):
            break
        detach(&search.solution, r, node)
        add_candidate(search, node)


# ---- Recreate

cdef inline void sort_candidates(Search* search, int centre) noexcept nogil:
    """Sort at random, by value, or by the distance from the centre in either direction."""
    cdef const ProblemData* data = search.data
    cdef double draw = uniform(&search.rng) - search.params.random_order, sign = 1 if bits(&search.rng) % 2 else -1
    cdef Insertable candidate
    cdef int k, slot
    for k in range(search.n_candidates):
        candidate = search.candidates[k]
        if draw < 0:
            candidate.order = uniform(&search.rng)
        elif draw < search.params.prize_order:
            candidate.order = -search.objective.values[candidate.node] * (1 + uniform(&search.rng))
        else:
            candidate.order = sign * travel_time(&data.profile, centre, candidate.node) / data.visit_time
        slot = k
        while slot and search.candidates[slot - 1].order > candidate.order:
            search.candidates[slot] = search.candidates[slot - 1]
            slot -= 1
        search.candidates[slot] = candidate


cdef inline void insert_candidates(Search* search, int forced, double max_deficit) noexcept nogil:
    """Insert the candidates that about pay. A cluster only pays as a whole, so the first few are `forced` in."""
    cdef double cost, value
    cdef int k, node, after
    for k in range(search.n_candidates):
        node, cost = search.candidates[k].node, INFINITY
        if unlikely(search.data.n_groups):
            after = cheapest_of_group(search, &search.candidates[k].node, &cost)
            node = search.candidates[k].node
        else:
            after = cheapest_near(search, node, search.params.anchor_neighbours, &cost)
        value = search.objective.values[node]
        if after >= 0 and (k < forced or cost < value + max_deficit * (value + search.visit_value)):
            attach(&search.solution, node, search.solution.route_of[after], after)


cdef inline int cheapest_of_group(Search* search, int* node, double* cost) noexcept nogil:
    """Do as `cheapest_near` for a stop and for a few others of its group, and replace it by the one that pays best."""
    cdef const double* values = search.objective.values
    cdef const Group* group
    cdef double other_cost
    cdef int _, other, other_after, after = -1
    if search.solution.route_of[node[0]] >= 0:
        return -1
    if search.data.m == 1 and full_group(search.data, &search.solution.counts, node[0], 0) != NULL:
        return -1
    after = cheapest_near(search, node[0], search.params.anchor_neighbours, cost)
    for _ in range(search.params.alternatives if count_groups(search.data, node[0]) else 0):
        group, other_cost = group_of(search.data, node[0], 0), INFINITY
        other = group.stops[below(&search.rng, group.size)]
        if other != node[0] and search.solution.route_of[other] < 0:
            other_after = cheapest_near(search, other, search.params.anchor_neighbours, &other_cost)
            if other_cost - values[other] < cost[0] - values[node[0]]:
                node[0], cost[0], after = other, other_cost, other_after
    return after


cdef inline void exchange_in_place(Search* search) noexcept nogil:
    """Replace each inserted stop by one of its group that is worth as much, if that shortens its two legs."""
    cdef const ProblemData* data = search.data
    cdef Solution* solution = &search.solution
    cdef const Vehicle* vehicle
    cdef const Group* group
    cdef double legs, least
    cdef int k, r, node, other, best, before
    for k in range(search.n_candidates):
        node = best = search.candidates[k].node
        r, before = solution.route_of[node], solution.links[node].prev
        if r < 0 or count_groups(data, node) == 0:
            continue
        vehicle, group = &data.vehicles[r], group_of(data, node, 0)
        least = solution.links[before].leg + solution.links[node].leg
        for other in group.stops[:min(group.size, MAX_EXCHANGED)]:
            legs = drive(vehicle, solution.links[before].node, other)
            legs += drive_to(vehicle, other, solution.links[node].next_node)
            if legs < least and solution.route_of[other] < 0 and may_serve(vehicle, other):
                if search.objective.values[other] >= search.objective.values[node]:
                    best, least = other, legs
        if best != node:
            detach(solution, r, node)
            attach(solution, best if full_group(data, &solution.counts, best, r) == NULL else node, r, before)


cdef inline void drop_unprofitable(Search* search) noexcept nogil:
    cdef int k, node
    for k in range(search.n_candidates):
        node = search.candidates[k].node
        if search.solution.route_of[node] >= 0 and removal_saving(search, node) > search.objective.values[node]:
            detach(&search.solution, search.solution.route_of[node], node)


cdef inline double removal_saving(const Search* search, int node) noexcept nogil:
    """The penalty that removing a visited stop would save."""
    cdef const Link* links = search.solution.links
    cdef int r = search.solution.route_of[node]
    cdef double direct = bypass(search.data, links, &search.solution.routes[r], node)
    return -visit_penalty(&search.penalties, r, node, links[links[node].prev].leg + links[node].leg - direct, -1)


cdef inline int cheapest_near(Search* search, int node, int scanned, double* cost) noexcept nogil:
    """The best link to put a stop after: beside an anchor, one of its nearest visited neighbours, or in a gap."""
    cdef const Link* links = search.solution.links
    cdef const int* route_of = search.solution.route_of
    cdef const int* neighbours = neighbours_of(search.data, node)
    cdef int places[2 * MAX_ANCHORS + MAX_GAPS + 2]
    cdef int k, count = 0, enough = 2 * search.params.n_anchors, first = 0
    # Which stops are visited is unpredictable, so these loops count without a branch.
    for k in range(1, min(scanned, search.data.n_neighbours)):
        places[count], places[count + 1] = neighbours[k], links[neighbours[k]].prev
        count += 2 * (route_of[neighbours[k]] >= 0)
        if count == enough:
            break
    if count > 2 and uniform(&search.rng) < search.params.blink:
        k, first = 2 * below(&search.rng, count // 2), 2
        places[k], places[k + 1] = places[0], places[1]
    for k in range(search.n_gaps):
        places[count] = search.gaps[k]
        count += route_of[search.gaps[k]] >= 0
    return cheapest_of(search, node, places + first, count - first, cost)


cdef inline int cheapest_anywhere(const Search* search, int node) noexcept nogil:
    cdef const Link* links = search.solution.links
    cdef double cost = INFINITY
    cdef int r, after, count = 0
    for r in range(search.data.m):
        after = head_of(search.data, r)
        while links[after].next >= 0:
            search.buffer[count], after = after, links[after].next
            count += 1
    return cheapest_of(search, node, search.buffer, count, &cost)


cdef inline int cheapest_of(const Search* search, int node, const int* places, int count, double* cost) noexcept nogil:
    """Of some links, the one after which a stop adds the least penalty, apart from windows; or -1 if there is none."""
    cdef const int* route_of = search.solution.route_of
    cdef const Vehicle* vehicle
    cdef const Link* link
    cdef const double* to_stop
    cdef const double* from_stop
    cdef double detour, least, factor, longest = 2 * search.data.unusable
    cdef int r, after, k = 0, best = -1
    while k < count:
        # Among consecutive links of one route, the least detour has the least penalty.
        r, least, after = route_of[places[k]], INFINITY, -1
        vehicle = &search.data.vehicles[r]
        to_stop, from_stop = row_to(&vehicle.profile, node), row_from(&vehicle.profile, node)
        factor = vehicle.profile.time_factor
        while k < count and route_of[places[k]] == r:
            link = &search.solution.links[places[k]]
            detour = min((to_stop[link.node] + from_stop[link.next_node]) * factor, longest) - link.leg
            after, least = places[k] if detour < least else after, min(detour, least)
            k += 1
        if unlikely(search.data.n_groups) and full_group(search.data, &search.solution.counts, node, r) != NULL:
            continue
        if may_serve(vehicle, node):
            least = visit_penalty(&search.penalties, r, node, least, 1)
            best, cost[0] = after if least < cost[0] else best, min(least, cost[0])
    return best


# ---- 2-opt

cdef inline int neighbour(const Search* search, int node, int k) noexcept nogil:
    """A stop's k-th neighbour. Groups leave most stops unvisited, so with those it is a visited one further on."""
    cdef const int* neighbours = neighbours_of(search.data, node)
    if unlikely(search.data.n_groups):
        k = min(2 * k, search.data.n_neighbours - 1)
        while k < search.data.n_neighbours - 1 and search.solution.route_of[neighbours[k]] < 0:
            k += 1
    return neighbours[k]


cdef inline bint find_reversal(Search* search, int centre, int* before, int* last) noexcept nogil:
    """Draw a 2-opt move that joins two neighbours, and return whether its new legs are shorter than the old ones.

    The move reverses the stops after link `before` up to and including `last`.
    """
    cdef const ProblemData* data = search.data
    cdef const Link* links = search.solution.links
    cdef int count = data.n_neighbours, a = neighbour(search, centre, below(&search.rng, min(count, 8)))
    cdef int b = neighbour(search, a, below(&search.rng, min(count, 8 << (below(&search.rng, 8) // 3 * 2))))
    cdef int r = search.solution.route_of[a]
    if r < 0 or search.solution.route_of[b] != r or a == b:
        return False
    if bits(&search.rng) % 2:
        a, b = links[a].prev, links[b].prev
    cdef int after_a = links[a].next, after_b = links[b].next
    if after_a == b or after_b == a:
        return False
    cdef double new = finite_drive(data, &data.vehicles[r], links[a].node, links[b].node)
    new += finite_drive(data, &data.vehicles[r], links[a].next_node, links[b].next_node)
    if new > links[a].leg + links[b].leg:
        return False
    # The links do not say which of the two comes first. Walking on from both finds out, as fast as the reversal is.
    while after_a != b and after_b != a and after_a >= 0 and after_b >= 0:
        after_a, after_b = links[after_a].next, links[after_b].next
    before[0], last[0] = (a, b) if after_a == b or after_b < 0 else (b, a)
    return True
