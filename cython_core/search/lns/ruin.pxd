# The first half of a step: remove strings of stops around a random customer (Christiaens and Vanden Berghe 2020).
# The removed stops become candidates for insertion, together with promising unvisited stops nearby.

from libc.float cimport DBL_MIN
from libc.math cimport INFINITY
from libc.string cimport memcpy

from ...core.hints cimport unlikely
from ...core.problem cimport Group, ProblemData, Stop, neighbours_of
from ...core.rng cimport below, uniform
from ...core.route cimport Route, find_stop, position_of
from ...core.solution cimport Solution, assign, drop_misplaced, refresh_shared, save_route, splice
from ...rules.construction cimport clear_route, departure_if_next, departure_if_reload, extend, finish
from ...rules.groups cimport count_groups, counted_stop, full_group, group_of, quota_of
from ...rules.load cimport is_reload
from ...rules.placement cimport ALONE, Placement, place_reload
from ...rules.route_rules cimport keeps_totals, refresh
from ...rules.windows cimport rejoins_on_time
from ..objective cimport COST, PRIZE, REQUIRED, TRAVEL
from .state cimport Search, Site, add_candidate, add_site, has_site_near, is_short, shift_sites


cdef enum:
    MAX_STRINGS = 6
    MAX_USUAL_STRING = 12  # A string grows with its route up to so many stops, unless it is a long one.
    NEAR = 24  # Sites are taken from so many nearest neighbours of the centre.
    WALK_DRAWS = 32  # A random walk tries so many stops.


cdef inline bint ruin(Search* search) noexcept nogil:
    """Return whether the ruined routes can be recreated."""
    cdef Solution* solution = search.solution
    cdef int strings = 1, any_route = below(&search.rng, search.data.m)
    while strings < MAX_STRINGS and uniform(&search.rng) < search.params.another_string:
        strings += 1
    search.centre = draw_centre(search)
    if unlikely(not search.data.is_additive):
        if ruin_for_costs(search, any_route):
            return refresh_ruined(search)
    if search.data.n_groups == 0:
        add_unvisited_near(search, search.centre, search.params.n_candidates)
    strings = remove_strings_near(search, search.centre, strings)
    if below(&search.rng, 2 * search.data.n_reachable) == 0:
        rebuild_tail(search, any_route, below(&search.rng, solution.routes[any_route].size + 1))
    elif solution.n_changed == 0 or solution.routes[any_route].size == 0:  # No route is near, or one is unused.
        save_route(solution, any_route)
        add_site(search, any_route, 0)
        if solution.n_changed == 1:
            remove_anywhere(search, any_route)
    elif solution.n_changed == strings > 1 and uniform(&search.rng) < search.params.tail_swap:
        swap_tails(search, search.sites[0], search.sites[1])
    elif uniform(&search.rng) < search.params.distant_string:  # This trades time between two parts of one route.
        remove_anywhere(search, solution.changed[0])
    if unlikely(search.data.n_groups):
        add_group_candidates(search, any_route)
    return refresh_ruined(search)


cdef inline bint refresh_ruined(Search* search) noexcept nogil:
    cdef Solution* solution = search.solution
    cdef Route* route
    cdef int k, gap
    cdef bint feasible
    for k in range(solution.n_changed):
        route = &solution.routes[solution.changed[k]]
        if unlikely(search.data.has_order or search.data.has_reloads):
            feasible = refresh_related(search, solution.changed[k])
        else:
            feasible = refresh(search.data, route)
        gap = first_unusable_leg(route)
        if gap >= 0:
            rebuild_tail(search, solution.changed[k], gap)
        elif not (feasible or (search.allows_warp and keeps_totals(search.data, route))):
            return False
    return refresh_shared(solution)


cdef inline int draw_centre(Search* search) noexcept nogil:
    """On a large instance a step mostly stays near the last one, whose data is still in the processor's cache."""
    cdef const ProblemData* data = search.data
    if search.n_absent and uniform(&search.rng) < search.params.absent_centre:
        return search.absent[below(&search.rng, search.n_absent)]
    if search.step > 1 and uniform(&search.rng) * data.n_reachable > search.params.locality_size:
        return neighbours_of(data, search.centre)[below(&search.rng, min(data.n_neighbours, 16))]
    cdef const Route* route = &search.solution.routes[below(&search.rng, data.m)]
    if route.size and uniform(&search.rng) < search.params.visited_centre:
        return stop_at(search, route, 1 + below(&search.rng, route.size))
    cdef int _, node
    for _ in range(8):
        node = data.reachable[below(&search.rng, data.n_reachable)]
        if search.objective.goal == PRIZE or search.objective.values[node] > 0 or search.objective.goal == COST:
            break
    return node


cdef inline int stop_at(const Search* search, const Route* route, int k) noexcept nogil:
    """The stop at position k or, if that is a reload, some other. Only stops have neighbours."""
    return search.centre if is_reload(search.data, route.node[k]) else route.node[k]


cdef inline void add_unvisited_near(Search* search, int centre, int wanted) noexcept nogil:
    cdef const int* neighbours = neighbours_of(search.data, centre)
    cdef const int* route_of = search.solution.route_of
    if search.objective.goal == TRAVEL and not search.params.absence_penalty:
        return
    cdef double threshold = DBL_MIN
    if search.objective.goal == PRIZE or search.objective.goal == COST:
        threshold = merit_threshold(search)
    cdef int k, node, count = 0
    for k in range(search.data.n_neighbours):  # Which stops qualify is unpredictable, so this counts without a branch.
        if count == wanted:
            break
        search.buffer[count] = node = neighbours[k]
        count += (route_of[node] < 0) & (search.merits[node] >= threshold)
    for k in range(count):
        add_candidate(search, search.buffer[k], False)


cdef inline double merit_threshold(Search* search) noexcept nogil:
    """The merit of the best unvisited stop among a few that are drawn at random.

    Where most stops are left out, this keeps the poor ones from crowding out the good ones. Where most are visited it
    is 0, so that every stop is tried.
    """
    cdef double threshold = 0
    cdef int _, node, more = <int>(search.params.knapsack_tournament * (1 - search.scarcity.time_weight))
    for _ in range(search.params.tournament_size + more):
        node = search.data.reachable[below(&search.rng, search.data.n_reachable)]
        threshold = max(threshold, search.merits[node] * (search.solution.route_of[node] < 0))
    return threshold


cdef inline int remove_strings_near(Search* search, int centre, int wanted) noexcept nogil:
    """Remove strings where routes pass the centre, and add sites in further routes nearby. Count the strings."""
    cdef const int* neighbours = neighbours_of(search.data, centre)
    cdef const Route* route
    cdef int k, r, position, removed = 0
    for k in range(search.data.n_neighbours):
        if removed == wanted and (k > NEAR or search.n_sites >= min(search.params.min_sites, search.data.m + 1)):
            break
        r = search.solution.route_of[neighbours[k]]
        if r < 0 or (search.routes[r].site_step == search.step and (2 * k > NEAR or is_short(search, r))):
            continue
        route = &search.solution.routes[r]
        position = position_of(route, neighbours[k])
        if has_site_near(search, r, position):
            continue
        if removed == wanted:
            add_site(search, r, position)
        elif k == 0 or k >= NEAR or passes_while_open(search, route, position, centre):
            remove_string(search, r, position)
            removed += 1
    return removed


cdef inline bint passes_while_open(const Search* search, const Route* route, int k, int node) noexcept nogil:
    """Whether a route is at position k at about a time when a stop is open. A gap at another hour does not help it."""
    cdef const Stop* stop = &search.data.stops[node]
    return route.depart[k - 1] - search.visit_time <= stop.closes and route.depart[k] + search.visit_time >= stop.opens


cdef inline void remove_anywhere(Search* search, int r) noexcept nogil:
    cdef const Route* route = &search.solution.routes[r]
    cdef int k, centre
    if route.size:
        k = 1 + below(&search.rng, route.size)
        centre = stop_at(search, route, k)
        remove_string(search, r, k)
        add_unvisited_near(search, centre, search.params.n_candidates // 2)


cdef inline void remove_string(Search* search, int r, int through) noexcept nogil:
    """Remove a string of stops that spans position `through`. A split string keeps some stops in its middle."""
    cdef int size = search.solution.routes[r].size, kept = 0
    cdef int usual = max(search.params.max_string, min(<int>(search.params.string_share * size), MAX_USUAL_STRING))
    cdef int longest = usual * (3 if uniform(&search.rng) < search.params.long_string else 1)
    cdef int length = 1 + below(&search.rng, min(size, longest)), first_part = length
    if 1 < length < size and uniform(&search.rng) < search.params.split_string:
        kept = 1 + below(&search.rng, min(size - length, 2 * usual))
        first_part = 1 + below(&search.rng, length - 1)
    cdef int span = length + kept, lowest = max(1, through - span + 1)
    cdef int first = lowest + below(&search.rng, min(through, size - span + 1) - lowest + 1)
    remove_stops(search, r, first - 1, first_part)
    if kept:
        remove_stops(search, r, first - 1 + kept, length - first_part)
    shift_sites(search, r, first + span, -length)
    add_site(search, r, first - 1)


cdef inline void remove_stops(Search* search, int r, int after, int count) noexcept nogil:
    cdef int k
    for k in range(after + 1, after + count + 1):
        add_candidate(search, search.solution.routes[r].node[k], True)
    splice(search.solution, r, after, count, NULL, 0)


# ---- Costs

cdef inline bint ruin_for_costs(Search* search, int r) noexcept nogil:
    """Now and then open, close, reverse or hand over a route, instead of removing strings. Return whether it did."""
    cdef const Solution* solution = search.solution
    cdef double draw = uniform(&search.rng)
    cdef bint has_costs = search.data.has_costs or search.data.n_people
    if solution.routes[r].size == 0:
        if has_costs and draw < search.params.open_route:
            open_route(search, r)
    elif has_costs and draw < search.params.close_route:
        close_route(search, r)
    if solution.n_changed:
        return True
    draw = uniform(&search.rng)
    if draw < search.params.reversal:
        reverse_near(search, search.centre)
    elif draw > 1 - search.params.change_vehicle and has_costs and solution.route_of[search.centre] >= 0:
        if search.data.vehicles[r].kind != search.data.vehicles[solution.route_of[search.centre]].kind or search.data.n_people:
            change_vehicle(search, solution.route_of[search.centre], r)
    return solution.n_changed > 0


cdef inline void open_route(Search* search, int r) noexcept nogil:
    """Let an unused vehicle serve the region around the centre, beginning with a stop that need not pay for it."""
    save_route(search.solution, r)
    add_site(search, r, 0)
    search.opens_route, search.opened = True, r
    add_unvisited_near(search, search.centre, 1 + below(&search.rng, 40))
    remove_strings_near(search, search.centre, below(&search.rng, 4))


cdef inline void close_route(Search* search, int r) noexcept nogil:
    """Remove all stops of a route, and offer them to the routes that pass nearest."""
    cdef const int* route_of = search.solution.route_of
    cdef int k, near, first = search.n_candidates
    remove_stops(search, r, 0, search.solution.routes[r].size)
    for k in range(first, search.n_candidates):
        for near in neighbours_of(search.data, search.candidates[k].node)[:min(search.data.n_neighbours, NEAR)]:
            if route_of[near] >= 0:
                add_site(search, route_of[near], position_of(&search.solution.routes[route_of[near]], near))
    if search.n_sites == 0:
        add_site(search, below(&search.rng, search.data.m), 0)


cdef inline void change_vehicle(Search* search, int r, int other) noexcept nogil:
    """Let two vehicles exchange their routes."""
    if r != other:
        add_site(search, r, 0)
        add_site(search, other, 0)
        exchange_tails(search, Site(r, 0), Site(other, 0))


cdef inline void reverse_near(Search* search, int node) noexcept nogil:
    """Make a 2-opt move that joins a stop to one of its neighbours, or to the start or the end of its route."""
    cdef int r = search.solution.route_of[node]
    cdef int other = neighbours_of(search.data, node)[below(&search.rng, min(search.data.n_neighbours, 10))]
    if r < 0 or search.solution.route_of[other] != r:
        return
    cdef Route* route = &search.solution.routes[r]
    cdef int i = position_of(route, node), j = position_of(route, other), side = below(&search.rng, 2)
    if i == j:
        j = 0 if side else route.size + 1
    i, j = min(i, j) + side, max(i, j) + side - 1
    if i < j:
        save_route(search.solution, r)
        add_site(search, r, i - 1)
        add_site(search, r, j)
    while i < j:
        route.node[i], route.node[j] = route.node[j], route.node[i]
        i, j = i + 1, j - 1


# ---- Groups, pairs and reloads

cdef inline void add_group_candidates(Search* search, int any_route) noexcept nogil:
    """List the unvisited candidates where stops are in groups, so that one step can exchange the stop of a group."""
    cdef const ProblemData* data = search.data
    cdef const Solution* solution = search.solution
    cdef const Group* group
    cdef int k, node, wanted = search.params.n_candidates, r = search.sites[0].route, removed = search.n_candidates
    cdef int exchanges = below(&search.rng, search.params.group_exchanges + 1)
    cdef double threshold = merit_threshold(search)
    for k in range(removed):
        add_alternatives(search, search.candidates[k].node)
    if solution.counts.shortfall:
        add_lacking(search, any_route)
    for node in neighbours_of(data, search.centre)[:data.n_neighbours if search.objective.goal != TRAVEL else 0]:
        if solution.route_of[node] >= 0 or search.merits[node] < threshold or search.candidate_step[node] == search.step:
            continue
        group = full_group(data, &solution.counts, node, r)
        if group != NULL:
            if exchanges == 0 or below(&search.rng, 2):
                continue
            exchanges -= 1
            remove_counted_stop(search, group, r)
        add_candidate(search, node, False)
        wanted -= 1
        if wanted == 0:
            break


cdef inline void add_alternatives(Search* search, int node) noexcept nogil:
    """Make some other stops of one of a stop's groups candidates."""
    cdef int k, other, count = count_groups(search.data, node)
    if count == 0:
        return
    cdef const Group* group = group_of(search.data, node, below(&search.rng, count))
    cdef int first = below(&search.rng, group.size)
    for k in range(first, first + min(group.size, search.params.alternatives)):
        other = group.stops[k % group.size]
        if search.solution.route_of[other] < 0:
            add_candidate(search, other, False)


cdef inline void add_lacking(Search* search, int r) noexcept nogil:
    """Offer a few stops to some group that lacks visits on the ruined route, or else on route r. They may be visited."""
    cdef const ProblemData* data = search.data
    cdef const Group* group
    cdef int k, _, q, node, first = below(&search.rng, data.n_groups)
    r = search.sites[0].route if below(&search.rng, 4) else r
    for k in range(first, first + data.n_groups):
        group = &data.groups[k % data.n_groups]
        q = quota_of(data, group, r)
        if search.solution.counts.visits[q] < data.quotas[q].at_least:
            add_site(search, r, 0)
            for _ in range(search.params.alternatives):
                node = group.stops[below(&search.rng, group.size)]
                if search.solution.route_of[node] < 0:
                    add_candidate(search, node, True)
            return


cdef inline void remove_counted_stop(Search* search, const Group* group, int r) noexcept nogil:
    """Make room in a full group, by removing one of its visited stops from wherever that is."""
    cdef int k, node = counted_stop(search.data, group, search.solution.route_of, r, below(&search.rng, group.size))
    if node >= 0:
        r = search.solution.route_of[node]
        k = position_of(&search.solution.routes[r], node)
        remove_stops(search, r, k - 1, 1)
        add_site(search, r, k - 1)


cdef inline bint refresh_related(Search* search, int r) noexcept nogil:
    """Refresh a ruined route after removing what cannot stay without the removed stops.

    If its load no longer fits, because a reload was removed, put one back at the cheapest position.
    """
    cdef Route* route = &search.solution.routes[r]
    cdef Placement placement
    cdef int node
    for node in search.buffer[:drop_misplaced(search.solution, r, search.buffer)]:
        add_candidate(search, node, True)
    cdef bint feasible = refresh(search.data, route)
    while route.is_overloaded and route.vehicle.max_reloads:
        placement = Placement(-1, INFINITY, ALONE, -1)
        if not place_reload(search.data, route, &search.weights, &placement):
            break
        splice(search.solution, r, placement.after, 0, &route.vehicle.reload_at, 1)
        feasible = refresh(search.data, route)
    return feasible


# ---- Tail swaps (2-opt*)

cdef inline void swap_tails(Search* search, Site one, Site other) noexcept nogil:
    """Let two routes exchange the parts after their gaps, if the removed strings have left about enough time."""
    cdef Route* a = &search.solution.routes[one.route]
    cdef Route* b = &search.solution.routes[other.route]
    if one.position + b.size - other.position > a.max_size or other.position + a.size - one.position > b.max_size:
        return
    if not (could_join(search, one, other) and could_join(search, other, one)):
        return
    exchange_tails(search, one, other)
    # The stored times were those of each tail's old vehicle.
    if a.vehicle.kind != b.vehicle.kind and not (refresh(search.data, a) and refresh(search.data, b)):
        exchange_tails(search, one, other)


cdef inline bint could_join(const Search* search, Site head, Site tail) noexcept nogil:
    """Judge a head and a tail by their times before the ruin, which still hold on both sides of a route's only gap."""
    cdef const Route* first = &search.solution.saved_routes[head.route]
    cdef const Route* second = &search.solution.saved_routes[tail.route]
    cdef int k = tail.position + 1 + second.size - search.solution.routes[tail.route].size
    cdef double warp = search.allows_warp * search.params.tail_swap_warp * search.visit_time
    return rejoins_on_time(second, k, first.node[head.position], first.depart[head.position] - warp)


cdef inline void exchange_tails(Search* search, Site one, Site other) noexcept nogil:
    cdef const Route* a = &search.solution.routes[one.route]
    cdef const Route* b = &search.solution.routes[other.route]
    cdef int tail_a = a.size - one.position, tail_b = b.size - other.position
    memcpy(search.buffer, a.node + one.position + 1, tail_a * sizeof(int))
    splice(search.solution, one.route, one.position, tail_a, b.node + other.position + 1, tail_b)
    splice(search.solution, other.route, other.position, tail_b, search.buffer, tail_a)


# ---- Missing arcs

cdef inline int first_unusable_leg(const Route* route) noexcept nogil:
    """The position before the first leg that no feasible route can have, or -1."""
    cdef int k
    for k in range(route.size + 1 if route.size and route.travel > route.vehicle.max_work else 0):
        if route.leg[k] > route.vehicle.max_work:
            return k
    return -1


cdef inline void rebuild_tail(Search* search, int r, int kept) noexcept nogil:
    """Keep a route's first stops, go on by a short random walk, and then visit those of its other stops that still fit.

    Where arcs are missing, some stops only fit together, and inserting one at a time would never find that.
    """
    cdef Route* route = &search.solution.routes[r]
    cdef int _, k, size = route.size, wanted = 1 + below(&search.rng, 4 + 2 * search.data.has_details)
    memcpy(search.buffer, route.node + 1, size * sizeof(int))
    remove_stops(search, r, kept, size - kept)
    splice(search.solution, r, 0, kept, NULL, 0)
    clear_route(search.data, route)
    for k in range(kept):
        append(search, r, search.buffer[k])
    add_site(search, r, route.size)
    for _ in range(WALK_DRAWS):
        wanted -= append(search, r, draw_successor(search, route))
        if wanted == 0:
            break
    for k in range(kept, size):
        append(search, r, search.buffer[k])
    for k in range(finish(search.data, route, search.buffer)):
        assign(search.solution, search.buffer[k], -1)


cdef inline int draw_successor(Search* search, const Route* route) noexcept nogil:
    cdef const ProblemData* data = search.data
    if data.has_reloads and route.vehicle.max_reloads and below(&search.rng, 4) == 0:
        return route.vehicle.reload_at
    if route.size == 0 or is_reload(data, route.node[route.size]):  # Depots have no neighbours.
        return data.reachable[below(&search.rng, data.n_reachable)]
    return neighbours_of(data, route.node[route.size])[below(&search.rng, min(data.n_neighbours, 12))]


cdef inline bint append(Search* search, int r, int node) noexcept nogil:
    cdef Route* route = &search.solution.routes[r]
    cdef double departure
    if is_reload(search.data, node):
        departure = departure_if_reload(search.data, route) if node == route.vehicle.reload_at else INFINITY
    elif search.solution.route_of[node] >= 0 or full_group(search.data, &search.solution.counts, node, r) != NULL:
        return False
    else:
        departure = departure_if_next(search.data, route, node)
    if departure == INFINITY:
        return False
    extend(search.data, route, node, departure)
    assign(search.solution, node, r)
    return True
