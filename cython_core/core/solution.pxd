# A plan that a search edits. Any number of edits make one step, which ends with `commit` or `rollback`.
#
# The order of the stops is held in one of two stores. The array store (route.pxd) keeps times at every position, so
# that insertions are judged exactly. The linked store (links.pxd) makes edits in constant time, and allows any rule to
# be broken. A position is an index into the arrays in the first, and a link in the second.
#
# There is one way to undo: whatever a step changes is saved just before its first change, and `rollback` puts it back.

from libc.math cimport fabs
from libc.string cimport memcpy, memset

from ..rules.balance cimport add_hours, travel_weight, working_time
from ..rules.details cimport first_misplaced
from ..rules.groups cimport Counts, clear_counts, count_visit, full_group
from ..rules.limits cimport count_shared, keeps_shared_limits, shared_limits_allow, sum_shared
from ..rules.load cimport is_reload
from ..rules.route_rules cimport derive_soft_times, insert_stop, keeps_totals, refresh, remove_stop, route_score
from ..rules.windows cimport Stretch, has_hours
from .hints cimport unlikely
from .links cimport Link, find_stretches, head_of, is_stop, link_in, link_out, link_route, reverse_links, tail_of
from .memory cimport allocate
from .problem cimport ProblemData
from .route cimport Route, allocate_routes, copy_route, copy_totals, splice_nodes
from .score cimport Score, minus, plus


cdef enum Store:
    ARRAYS
    LINKS
    LINKS_WITH_STRETCHES  # For problems whose windows can bind.


cdef struct SavedNode:
    int index
    int route
    Link link
    Stretch stretch


cdef struct Solution:
    const ProblemData* data
    Route* routes  # The m routes of the plan. Any further ones are reserve tours, which score nothing.
    int* route_of  # The route of each node or link, or -1 if it is unvisited.
    double* shared_used  # See rules/limits.pxd.
    Counts counts  # See rules/groups.pxd.
    double* hours  # Each person's working time as of the last commit, and then a second row to work in.
    Score score  # As of the last commit.
    Link* links  # NULL in the array store.
    Stretch* stretches  # NULL unless the store is LINKS_WITH_STRETCHES.

    # What the present step has changed, as it was before.
    int* changed  # The numbers of the changed routes.
    int n_changed
    unsigned char* is_changed
    Route* saved_routes  # Indexed like `routes`.
    SavedNode* saved_nodes
    int n_saved_nodes
    unsigned char* is_saved
    double* saved_shared_used
    int saved_shortfall


cdef inline int allocate_solution(
    Solution* solution, list owner, const ProblemData* data, int n_routes, Store store
) except -1:
    """Allocate a solution. It is not valid until its routes are set and `reindex` or `load_links` has been called."""
    cdef Py_ssize_t count = data.size + 2 * data.m
    solution.data = data
    solution.routes = allocate_routes(owner, data, n_routes, store == ARRAYS)
    solution.saved_routes = allocate_routes(owner, data, n_routes, store == ARRAYS)
    solution.route_of = <int*>allocate(owner, count + n_routes, sizeof(int))
    solution.changed = solution.route_of + count
    solution.is_saved = <unsigned char*>allocate(owner, count + n_routes, 1)
    solution.is_changed = solution.is_saved + count
    solution.saved_nodes = <SavedNode*>allocate(owner, count + 1, sizeof(SavedNode))
    solution.shared_used = <double*>allocate(owner, 2 * data.n_shared_limits, sizeof(double))
    solution.saved_shared_used = solution.shared_used + data.n_shared_limits
    solution.counts.visits = <int*>allocate(owner, data.n_quotas, sizeof(int))
    solution.hours = <double*>allocate(owner, 2 * data.n_people, sizeof(double))
    solution.links = NULL if store == ARRAYS else <Link*>allocate(owner, count, sizeof(Link))
    solution.stretches = <Stretch*>allocate(owner, count, sizeof(Stretch)) if store == LINKS_WITH_STRETCHES else NULL
    solution.n_changed = solution.n_saved_nodes = 0
    return 0


# ---- Steps

cdef inline void save_route(Solution* solution, int r) noexcept nogil:
    """Call this before changing route r."""
    if solution.is_changed[r]:
        return
    solution.is_changed[r], solution.changed[solution.n_changed] = True, r
    solution.n_changed += 1
    if solution.links == NULL:
        copy_route(solution.data, &solution.saved_routes[r], &solution.routes[r])
    else:
        copy_totals(solution.data, &solution.saved_routes[r], &solution.routes[r])


cdef inline void save_node(Solution* solution, int index) noexcept nogil:
    """Call this before changing the route, the link or the stretch of a node.

    A node that is already saved is written to the spare entry at the end, which is faster than a branch.
    """
    cdef SavedNode* saved = &solution.saved_nodes[solution.n_saved_nodes]
    saved.index, saved.route = index, solution.route_of[index]
    if solution.links != NULL:
        saved.link = solution.links[index]
        if solution.stretches != NULL:
            saved.stretch = solution.stretches[index]
    solution.n_saved_nodes += not solution.is_saved[index]
    solution.is_saved[index] = True


cdef inline void commit(Solution* solution) noexcept nogil:
    cdef int k
    solution.score = plus(solution.score, score_change(solution))
    if unlikely(not solution.data.is_additive):
        solution.saved_shortfall = solution.counts.shortfall
        keep_hours(solution)
    for k in range(solution.n_saved_nodes):
        solution.is_saved[solution.saved_nodes[k].index] = False
    for k in range(solution.n_changed):
        solution.is_changed[solution.changed[k]] = False
    solution.n_changed = solution.n_saved_nodes = 0
    if unlikely(solution.data.has_shared_limits):
        memcpy(solution.saved_shared_used, solution.shared_used, solution.data.n_shared_limits * sizeof(double))


cdef inline void rollback(Solution* solution) noexcept nogil:
    cdef const SavedNode* saved
    cdef int k, r
    for k in range(solution.n_saved_nodes if unlikely(solution.data.n_groups) else 0):
        recount(solution, solution.saved_nodes[k].index, solution.saved_nodes[k].route)
    for k in range(solution.n_saved_nodes):
        saved = &solution.saved_nodes[k]
        solution.is_saved[saved.index], solution.route_of[saved.index] = False, saved.route
        if solution.links != NULL:
            solution.links[saved.index] = saved.link
            if solution.stretches != NULL:
                solution.stretches[saved.index] = saved.stretch
    for k in range(solution.n_changed):
        r = solution.changed[k]
        solution.is_changed[r] = False
        solution.routes[r], solution.saved_routes[r] = solution.saved_routes[r], solution.routes[r]
    solution.n_changed = solution.n_saved_nodes = 0
    if unlikely(solution.data.has_shared_limits):
        memcpy(solution.shared_used, solution.saved_shared_used, solution.data.n_shared_limits * sizeof(double))


cdef inline Score score_change(const Solution* solution) noexcept nogil:
    """What the present step has added to the score."""
    cdef Score change = Score(0, 0, 0)
    cdef int k, r
    for k in range(solution.n_changed):
        r = solution.changed[k]
        if r < solution.data.m:
            change = plus(change, minus(route_score(&solution.routes[r]), route_score(&solution.saved_routes[r])))
    if unlikely(not solution.data.is_additive):
        change.missed += solution.counts.shortfall - solution.saved_shortfall
        change.tie_break = travel_weight(solution.data) * change.tie_break + imbalance_change(solution)
    return change


cdef inline int missed_change(const Solution* solution) noexcept nogil:
    """The first field of `score_change` alone, which needs no timetable."""
    cdef int r, change = solution.counts.shortfall - solution.saved_shortfall
    for r in solution.changed[:solution.n_changed]:
        change += solution.saved_routes[r].required - solution.routes[r].required
    return change


cdef inline double imbalance_change(const Solution* solution) noexcept nogil:
    """What the present step has added to the measure of rules/balance.pxd. The new hours go in the second row."""
    cdef const ProblemData* data = solution.data
    cdef double more, change = 0
    cdef double* hours = solution.hours + data.n_people
    cdef int r
    memcpy(hours, solution.hours, data.n_people * sizeof(double))
    for r in solution.changed[:solution.n_changed if data.n_people else 0]:
        if r < data.m:
            more = working_time(&solution.routes[r]) - working_time(&solution.saved_routes[r])
            change += add_hours(data, hours, data.vehicles[r].person, more)
    return change


cdef inline double imbalance(const Solution* solution) noexcept nogil:
    """The whole of that measure. It also leaves the hours in their second row."""
    cdef const ProblemData* data = solution.data
    cdef double total = 0
    cdef double* hours = solution.hours + data.n_people
    cdef int r
    memset(hours, 0, data.n_people * sizeof(double))
    for r in range(data.m if data.n_people else 0):
        total += add_hours(data, hours, data.vehicles[r].person, working_time(&solution.routes[r]))
    return total


cdef inline void keep_hours(Solution* solution) noexcept nogil:
    memcpy(solution.hours, solution.hours + solution.data.n_people, solution.data.n_people * sizeof(double))


cdef inline double value_change(const Solution* solution, const double* values) noexcept nogil:
    """The values of the stops that the present step has added, less those of the stops that it has dropped."""
    cdef const SavedNode* saved
    cdef double change = 0
    cdef int k
    for k in range(solution.n_saved_nodes):
        saved = &solution.saved_nodes[k]
        change += values[saved.index] * ((solution.route_of[saved.index] >= 0) - (saved.route >= 0))
    return change


cdef inline Score summed_score(const Solution* solution) noexcept nogil:
    """The score by the routes' totals. Unlike `Solution.score`, it has not gathered the rounding errors of steps."""
    cdef Score score = solution.data.empty_score
    cdef int r
    for r in range(solution.data.m):
        score = plus(score, route_score(&solution.routes[r]))
    if unlikely(not solution.data.is_additive):
        score.missed += solution.counts.shortfall
        score.tie_break = travel_weight(solution.data) * score.tie_break + imbalance(solution)
    return score


cdef inline void derive_plan_totals(Solution* solution) noexcept nogil:
    """Derive what the plan stores from its routes and from `route_of`."""
    cdef const ProblemData* data = solution.data
    cdef int node
    sum_shared(data, solution.shared_used, solution.routes)
    clear_counts(data, &solution.counts)
    for node in data.reachable[:data.n_reachable if data.n_groups else 0]:
        count_visit(data, &solution.counts, node, solution.route_of[node], 1)
    solution.score, solution.saved_shortfall = summed_score(solution), solution.counts.shortfall
    keep_hours(solution)
    commit(solution)


# ---- Edits in either store

cdef inline void assign(Solution* solution, int node, int r) noexcept nogil:
    """Note that a stop is now on route r, or with -1 that it is unvisited. Reloads are not tracked."""
    if unlikely(not solution.data.is_additive):
        if is_reload(solution.data, node):
            return
        recount(solution, node, r)
    save_node(solution, node)
    solution.route_of[node] = r


cdef inline void recount(Solution* solution, int node, int r) noexcept nogil:
    """Let a node count towards the groups of route r, instead of those of its present route."""
    if solution.data.n_groups and solution.route_of[node] != r:
        count_visit(solution.data, &solution.counts, node, solution.route_of[node], -1)
        count_visit(solution.data, &solution.counts, node, r, 1)


cdef inline void attach(Solution* solution, int node, int r, int after) noexcept nogil:
    """Put an unvisited stop after a position of route r."""
    cdef Route* route = &solution.routes[r]
    cdef double time
    assert solution.route_of[node] < 0 and r < solution.data.m
    save_route(solution, r)
    assign(solution, node, r)
    count_shared(solution.data, solution.shared_used, route.vehicle, node, 1)
    if solution.links == NULL:
        insert_stop(solution.data, route, after, node)
        return
    save_node(solution, after)
    save_node(solution, solution.links[after].next)
    time = link_in(solution.data, solution.links, route, after, node) + route.vehicle.stops[node].service
    if solution.stretches != NULL:
        lengthen_stretch(solution, route, node, time, not has_hours(route.vehicle, node))


cdef inline void detach(Solution* solution, int r, int position) noexcept nogil:
    """Take the stop at a position of route r out of the plan."""
    cdef Route* route = &solution.routes[r]
    cdef int node = route.node[position] if solution.links == NULL else position
    cdef double time
    assert (solution.route_of[node] == r or is_reload(solution.data, node)) and r < solution.data.m
    save_route(solution, r)
    assign(solution, node, -1)
    count_shared(solution.data, solution.shared_used, route.vehicle, node, -1)
    if solution.links == NULL:
        remove_stop(solution.data, route, position)
        return
    save_node(solution, solution.links[node].prev)
    save_node(solution, solution.links[node].next)
    time = link_out(solution.data, solution.links, route, node) + route.vehicle.stops[node].service
    if solution.stretches != NULL:
        lengthen_stretch(solution, route, node, -time, not has_hours(route.vehicle, node))


cdef inline bint plan_allows(const Solution* solution, int node, int r) noexcept nogil:
    """Whether the rules that hold over several routes allow one more stop on route r."""
    if unlikely(solution.data.n_groups) and full_group(solution.data, &solution.counts, node, r) != NULL:
        return False
    return shared_limits_allow(solution.data, solution.shared_used, solution.routes[r].vehicle, node)


# ---- The array store

cdef inline void reindex(Solution* solution, int n_routes) noexcept nogil:
    """Derive everything else from the first `n_routes` routes, which must be up to date. No step may be open."""
    cdef int r, k
    assert solution.n_changed == solution.n_saved_nodes == 0
    for k in range(solution.data.size):
        solution.route_of[k] = -1
    for r in range(n_routes):
        for k in range(1, solution.routes[r].size + 1):
            solution.route_of[solution.routes[r].node[k]] = r
    for r in range(solution.data.m if solution.data.has_reloads else 0):
        if solution.routes[r].n_reloads:
            solution.route_of[solution.routes[r].vehicle.reload_at] = -1
    derive_plan_totals(solution)


cdef inline bint splice(Solution* solution, int r, int k, int removed, const int* chain, int added) noexcept nogil:
    """Replace the `removed` stops after position k of route r by a chain, unless the route cannot hold that many.

    A removed stop becomes unvisited, unless it has already been spliced into another route. The route is out of date
    until `refresh_changed` is called.
    """
    cdef Route* route = &solution.routes[r]
    cdef int p
    if route.size + added - removed > route.max_size:
        return False
    save_route(solution, r)
    for p in range(k + 1, k + removed + 1):
        if solution.route_of[route.node[p]] == r:
            assign(solution, route.node[p], -1)
    for p in range(added):
        assign(solution, chain[p], r)
    splice_nodes(route, k, removed, chain, added)
    return True


cdef inline int drop_misplaced(Solution* solution, int r, int* dropped) noexcept nogil:
    """Remove the stops of route r that have lost their partner or a predecessor, and reloads that cannot stay.

    List and count those stops. The route is out of date until `refresh_changed` is called.
    """
    cdef const ProblemData* data = solution.data
    cdef int k, count = 0
    while data.has_order or data.has_reloads:
        k = first_misplaced(data, &solution.routes[r])
        if k == 0:
            break
        dropped[count] = solution.routes[r].node[k]
        count += not is_reload(data, dropped[count])
        splice(solution, r, k - 1, 1, NULL, 0)
    return count


cdef inline bint refresh_changed(Solution* solution) noexcept nogil:
    """Bring the changed routes up to date, and return whether the plan keeps every rule."""
    cdef bint feasible = True
    cdef int k
    for k in range(solution.n_changed):
        feasible &= refresh(solution.data, &solution.routes[solution.changed[k]])
    return refresh_shared(solution) and feasible


cdef inline bint refresh_shared(Solution* solution) noexcept nogil:
    """Bring the totals over several routes up to date, and return whether they keep their rules."""
    sum_shared(solution.data, solution.shared_used, solution.routes)
    return keeps_shared_limits(solution.data, solution.shared_used) and solution.counts.excess == 0


cdef inline bint matches_recomputation(Solution* solution, Route* scratch, bint may_be_late) noexcept nogil:
    """For assertions: whether the changed routes keep their rules, and store what their stops give from scratch."""
    cdef const ProblemData* data = solution.data
    cdef const Route* route
    cdef bint feasible
    cdef int k, p
    for k in range(solution.n_changed):
        route = &solution.routes[solution.changed[k]]
        copy_route(data, scratch, route)
        feasible = refresh(data, scratch) or (may_be_late and keeps_totals(data, scratch))
        if not feasible or scratch.prize != route.prize or scratch.required != route.required:
            return False
        # The rounding errors of the totals can add up to some ticks of a cost.
        if fabs(route_score(scratch).profit - route_score(route).profit) > data.has_costs * 1e4:
            return False
        if fabs(scratch.travel - route.travel) > data.epsilon:
            return False
        for p in range(1, route.size + 1):
            if solution.route_of[route.node[p]] != solution.changed[k] and not is_reload(data, route.node[p]):
                return False
            if scratch.depart[p] != route.depart[p]:
                return False
            if fabs(scratch.latest[p] - route.latest[p]) > data.epsilon:
                return False
    return keeps_shared_limits(data, solution.shared_used) and solution.counts.excess == 0


# ---- The linked store. A list of routes has their stops one after another, with -1 after each route.

cdef inline void load_links(Solution* solution, const int* routes) noexcept nogil:
    """Make the plan that of a list of routes. This also clears the rounding errors of all steps before."""
    cdef int k, r
    assert solution.n_changed == solution.n_saved_nodes == 0
    for k in range(solution.data.size):
        solution.route_of[k], solution.links[k].node = -1, k
    for r in range(solution.data.m):
        load_route(solution, r, routes)
        routes += solution.routes[r].size + 1
    derive_plan_totals(solution)


cdef inline void load_route(Solution* solution, int r, const int* stops) noexcept nogil:
    cdef int k
    link_route(solution.data, solution.links, &solution.routes[r], r, stops)
    solution.route_of[head_of(solution.data, r)] = solution.route_of[tail_of(solution.data, r)] = r
    for k in range(solution.routes[r].size):
        solution.route_of[stops[k]] = r
    retime(solution, r)


cdef inline int list_routes(const Solution* solution, int* routes) noexcept nogil:
    """Write the plan as a list of routes, and return the length of that list."""
    cdef int r, link, count = 0
    for r in range(solution.data.m):
        link = solution.links[head_of(solution.data, r)].next
        while is_stop(solution.data, link):
            routes[count], link = link, solution.links[link].next
            count += 1
        routes[count] = -1
        count += 1
    return count


cdef inline void reverse(Solution* solution, int a, int b) noexcept nogil:
    """Reverse the stops after link a up to and including b."""
    cdef Link* links = solution.links
    cdef Route* route = &solution.routes[solution.route_of[a]]
    cdef int link = a, end = links[b].next
    save_route(solution, solution.route_of[a])
    save_node(solution, end)
    while link != end:
        save_node(solution, link)
        link = links[link].next
    cdef double change = reverse_links(solution.data, links, route, a, b)
    if solution.stretches != NULL:
        lengthen_stretch(solution, route, a, change, links[a].stretch == links[b].stretch)


cdef inline void lengthen_stretch(Solution* solution, Route* route, int link, double time, bint same) noexcept nogil:
    """Add time to the stretch of a link. Unless the edit kept the `same` stretches, they must be found anew."""
    route.has_stretches &= same
    if route.has_stretches:
        save_node(solution, solution.links[link].stretch)
        solution.stretches[solution.links[link].stretch].time += time


cdef inline void retime(Solution* solution, int r) noexcept nogil:
    """Bring the waiting and the time warp of route r up to date."""
    cdef Route* route = &solution.routes[r]
    if solution.stretches == NULL:
        return
    if not route.has_stretches:
        find_stretches(solution.data, solution.links, solution.stretches, route, r)
        # That changed links without saving them, so after a rollback the stretches must be found again.
        solution.saved_routes[r].has_stretches = False
    derive_soft_times(route, solution.stretches, head_of(solution.data, r))
