# Inserting one candidate at its cheapest position around the step's sites.

from libc.math cimport INFINITY

from ...core.hints cimport unlikely
from ...core.rng cimport uniform
from ...core.route cimport Route
from ...core.solution cimport Solution, attach, plan_allows
from ...rules.groups cimport count_groups
from ...rules.insertion cimport cheapest_feasible, cheapest_placement, cheapest_with_warp, scan_around
from ...rules.load cimport overload
from ...rules.order cimport needs_others
from ...rules.placement cimport ALONE, Placement, Scan, Weights
from ..requests cimport Request, apply_placement, complete_request, open_request, place_request
from .state cimport Insertion, Search, shift_sites
from .weights cimport weigh_hours


cdef struct Trial:
    # How far to look for a stop's position.
    bint screening  # Whether a quicker and rougher answer will do, which only decides whether and when to try the stop.
    bint all_sites  # If not, only the sites of the changed routes count.
    double max_warp_cost  # In units of value.
    double bound  # A position must cost less than this, in units of detour.


cdef inline Insertion nowhere(double bound) noexcept nogil:
    return Insertion(-1, Placement(-1, bound, ALONE, -1))


cdef inline Insertion best_insertion(const Search* search, int node, Trial trial, Insertion skipped) noexcept nogil:
    cdef const Solution* solution = search.solution
    cdef const Route* route
    cdef Insertion best = nowhere(trial.bound)
    cdef double* cost = &best.placement.cost
    cdef double allowed
    cdef Scan scan
    cdef int k, r, after, skip
    cdef int count = search.params.positions_screened if trial.screening else search.params.positions_scanned
    if unlikely(not search.data.is_additive):
        return best_weighted_insertion(search, node, trial, skipped)
    for k in range(search.n_sites):
        r = search.sites[k].route
        if not (trial.all_sites or solution.is_changed[r]) or not plan_allows(solution, node, r):
            continue
        route, skip = &solution.routes[r], skipped.placement.after if r == skipped.route else -1
        scan = scan_around(route, search.sites[k].position, count, skip, search.params.simd, not trial.screening)
        if search.allows_warp:
            allowed = trial.max_warp_cost / search.routes[r].warp.price
            after = cheapest_with_warp(search.data, route, node, scan, allowed, search.params.warp_weight, cost)
        else:
            after = cheapest_feasible(search.data, route, node, scan, cost)
        if after >= 0:
            best.route, best.placement.after = r, after
    return best


cdef inline Insertion best_weighted_insertion(
    const Search* search, int node, Trial trial, Insertion skipped
) noexcept nogil:
    """Do as `best_insertion`, by the weights of weights.pxd."""
    cdef const Solution* solution = search.solution
    cdef const Route* route
    cdef Insertion best = nowhere(trial.bound)
    cdef Weights weights = search.weights
    cdef Placement placement
    cdef double excess = 0
    cdef Scan scan
    cdef int k, r, skip
    cdef int count = search.params.positions_screened if trial.screening else search.params.positions_scanned
    for k in range(search.n_sites):
        r = search.sites[k].route
        if not (trial.all_sites or solution.is_changed[r]) or not plan_allows(solution, node, r):
            continue
        if search.opened >= 0 and r != search.opened and not trial.screening:
            continue
        route, skip = &solution.routes[r], skipped.placement.after if r == skipped.route else -1
        scan = scan_around(route, search.sites[k].position, count, skip, search.params.simd, not trial.screening)
        if search.allows_warp:
            weights.allowed_warp = trial.max_warp_cost / search.routes[r].warp.price
            weights.warp = search.params.warp_weight
            if weights.money:
                weights.warp = min(weights.warp, search.routes[r].warp.price / search.detour_price)
        if search.visit_load:
            excess = overload(route, search.data.stops[node].demand) - overload(route, 0)
            excess *= search.routes[r].load.price / search.detour_price
        placement.cost = best.placement.cost - excess
        if cheapest_placement(search.data, route, node, scan, &weights, &placement):
            placement.cost += excess
            best = Insertion(r, placement)
    return best


cdef inline Insertion chosen_insertion(Search* search, int node, Trial trial) noexcept nogil:
    """The best insertion or, after a blink, the second best."""
    cdef Insertion best = best_insertion(search, node, trial, nowhere(0))
    if best.route >= 0 and uniform(&search.rng) < search.params.blink:
        return best_insertion(search, node, trial, best)
    return best


cdef inline void insert(Search* search, int node, Insertion insertion) noexcept nogil:
    if insertion.placement.companion == ALONE:
        attach(search.solution, node, insertion.route, insertion.placement.after)
    else:
        apply_placement(search.solution, node, insertion.route, insertion.placement)
    shift_sites(search, insertion.route, insertion.placement.after, 1)


# ---- Problems whose score is not additive

cdef inline bint is_request(const Search* search, int node) noexcept nogil:
    """Whether a candidate is tried along whole routes, because it needs other stops or a group may need it."""
    return needs_others(search.data, node) or (search.solution.counts.shortfall and count_groups(search.data, node))


cdef inline double insert_weighted(Search* search, int node, double worth, Trial trial) noexcept nogil:
    """Insert a candidate if it pays within the step's allowance. Return its cost as a value, or infinity."""
    cdef Insertion best
    cdef double cost
    if search.n_forced == 0 and search.opened < 0:
        trial.bound = min(trial.bound, (worth + search.allowance) / search.detour_price)
    if search.weights.duration != NULL:
        weigh_hours(search)
    if is_request(search, node):
        cost = insert_request_at_sites(search, node, trial)
    else:
        best = chosen_insertion(search, node, trial)
        cost = best.placement.cost if best.route >= 0 else INFINITY
        if best.route >= 0:
            insert(search, node, best)
    if cost < INFINITY:
        search.n_forced, search.opened = max(search.n_forced - 1, 0), -1
    return cost * search.detour_price


cdef inline double insert_request_at_sites(Search* search, int node, Trial trial) noexcept nogil:
    cdef Request* request = &search.request
    cdef Placement first
    cdef int k, r
    open_request(request, search.solution, node)
    request.n_routes = 0
    for k in range(search.n_sites):
        r = search.sites[k].route
        if (search.opened < 0 or r == search.opened) and not is_listed(request.routes, request.n_routes, r):
            request.routes[request.n_routes] = r
            request.n_routes += 1
    if request.size > 1 + (search.data.has_order and search.data.partner[node] >= 0):
        trial.bound = INFINITY  # The bound is only for what the candidate itself is worth.
    first = place_request(request, search.solution, &search.weights, trial.bound)
    if first.after >= 0 and uniform(&search.rng) < search.params.blink * request.size:
        request.skipped_route, request.skipped = request.route, first.after
        first = place_request(request, search.solution, &search.weights, trial.bound)
    if first.after >= 0 and complete_request(request, search.solution, first, &search.weights, trial.bound):
        return request.cost
    return INFINITY


cdef inline bint is_listed(const int* items, int count, int item) noexcept nogil:
    cdef int k
    for k in range(count):
        if items[k] == item:
            return True
    return False
