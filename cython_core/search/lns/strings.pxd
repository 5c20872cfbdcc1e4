# Removing strings of stops near a centre (Christiaens and Vanden Berghe 2020), and listing unvisited stops near it.

from libc.float cimport DBL_MIN

from ...core.problem cimport Stop, neighbours_of
from ...core.rng cimport below, uniform
from ...core.route cimport Route, position_of
from ...core.solution cimport splice
from ...rules.load cimport is_reload
from ..objective cimport COST, PRIZE, TRAVEL
from .state cimport Search, add_candidate, add_site, has_site_near, is_short, shift_sites


cdef enum:
    MAX_USUAL_STRING = 12  # A string grows with its route up to so many stops, unless it is a long one.
    NEAR = 24  # Sites are taken from so many nearest neighbours of the centre.


cdef inline int stop_at(const Search* search, const Route* route, int k) noexcept nogil:
    """The stop at position k or, if that is a reload, some other. Only stops have neighbours."""
    return search.centre if is_reload(search.data, route.node[k]) else route.node[k]


cdef inline void add_unvisited_near(Search* search, int centre, int wanted) noexcept nogil:
    cdef const int* neighbours = neighbours_of(search.data, centre)
    cdef const int* route_of = search.solution.route_of
    if search.objective.goal == TRAVEL and not search.params.absence_penalty:
        if not search.params.exchange or uniform(&search.rng) > search.params.exchange:
            return
        wanted = 1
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
        if r < 0 or not search.routes[r].in_region:
            continue
        if search.routes[r].site_step == search.step and (2 * k > NEAR or is_short(search, r)):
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
