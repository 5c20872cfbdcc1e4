"""Insert stops that need others. requests.pxd describes the functions."""

from libc.math cimport INFINITY
from libc.string cimport memcpy

from ..core.memory cimport allocate
from ..core.route cimport Route
from ..core.solution cimport attach, plan_allows, refresh_shared, splice
from ..rules.groups cimport shortfall_filled
from ..rules.insertion cimport cheapest_placement, has_avx2
from ..rules.order cimport has_predecessors, is_pickup
from ..rules.placement cimport ALONE, DELIVERY, RELOAD_AFTER, RELOAD_BEFORE, Scan, place_pair
from ..rules.route_rules cimport may_take, refresh


cdef int allocate_request(Request* request, list owner, const ProblemData* data) except -1:
    request.stops = <int*>allocate(owner, data.size + data.m + data.max_visits, sizeof(int))
    request.routes, request.saved = request.stops + data.size, request.stops + data.size + data.m
    return 0


cdef void open_request(Request* request, const Solution* solution, int node) noexcept nogil:
    cdef const ProblemData* data = solution.data
    cdef int k = 0
    request.size, request.skipped_route = 0, -1
    list_in_order(request, solution, data.partner[node] if is_pickup(data, node) else node)
    while k < request.size:
        if is_pickup(data, request.stops[k]):
            list_in_order(request, solution, data.partner[request.stops[k]])
        k += 1
    request.n_routes = data.m
    for k in range(data.m):
        request.routes[k] = k


cdef void list_in_order(Request* request, const Solution* solution, int node) noexcept nogil:
    """Add a stop after its predecessors, unless it is visited or already listed."""
    cdef const ProblemData* data = solution.data
    cdef int k
    if solution.route_of[node] >= 0:
        return
    for k in range(request.size):
        if request.stops[k] == node:
            return
    if has_predecessors(data, node):
        for k in range(data.predecessors.first[node], data.predecessors.first[node + 1]):
            list_in_order(request, solution, data.predecessors.items[k])
    request.stops[request.size] = node
    request.size += 1


cdef Placement place_request(
    Request* request, const Solution* solution, const Weights* weights, double bound
) noexcept nogil:
    cdef Placement best = Placement(-1, bound, ALONE, -1)
    cdef int r, skip, filled, most_filled = 0, only = required_route(request, solution)
    cdef Placement trial
    request.route = -1
    if only >= 0:
        request.routes[0], request.n_routes = only, 1
    for r in request.routes[:request.n_routes]:
        # A visit that a group lacks on this route outweighs any cost.
        filled = count_filled(request, solution, r)
        trial = Placement(-1, bound if filled > most_filled else best.cost, ALONE, -1)
        skip = request.skipped if r == request.skipped_route else -1
        if filled >= most_filled and place_next(solution, request.stops[0], r, skip, weights, &trial):
            best, most_filled, request.route = trial, filled, r
    return best


cdef int required_route(const Request* request, const Solution* solution) noexcept nogil:
    """The route of some visited predecessor of the request's stops, or -1 if there is none."""
    cdef const ProblemData* data = solution.data
    cdef int k, node
    for node in request.stops[:request.size if data.has_order else 0]:
        for k in range(data.predecessors.first[node], data.predecessors.first[node + 1]):
            if solution.route_of[data.predecessors.items[k]] >= 0:
                return solution.route_of[data.predecessors.items[k]]
    return -1


cdef inline int count_filled(const Request* request, const Solution* solution, int r) noexcept nogil:
    cdef int node, filled = 0
    for node in request.stops[:request.size if solution.counts.shortfall else 0]:
        filled += shortfall_filled(solution.data, &solution.counts, node, r)
    return filled


cdef bint place_next(
    const Solution* solution, int node, int r, int skip, const Weights* weights, Placement* best
) noexcept nogil:
    """Place a stop on route r. A pickup takes its delivery along, unless that has to wait for another stop."""
    cdef const ProblemData* data = solution.data
    cdef const Route* route = &solution.routes[r]
    if not plan_allows(solution, node, r):
        return False
    if is_pickup(data, node) and is_ready(solution, data.partner[node]):
        if not (may_take(data, route, node) and may_join(solution, data.partner[node], r)):
            return False
        return place_pair(data, route, node, skip, weights, best)
    return cheapest_placement(data, route, node, Scan(0, route.size + 1, skip, has_avx2(), True), weights, best)


cdef inline bint is_ready(const Solution* solution, int delivery) noexcept nogil:
    """Whether all predecessors of a delivery but its pickup are visited."""
    cdef const ProblemData* data = solution.data
    cdef int k
    for k in range(data.predecessors.first[delivery], data.predecessors.first[delivery + 1] - 1):
        if solution.route_of[data.predecessors.items[k]] < 0:
            return False
    return True


cdef inline bint may_join(const Solution* solution, int node, int r) noexcept nogil:
    return may_take(solution.data, &solution.routes[r], node) and plan_allows(solution, node, r)


cdef bint complete_request(
    Request* request, Solution* solution, Placement first, const Weights* weights, double bound
) noexcept nogil:
    cdef const ProblemData* data = solution.data
    cdef int node, r = request.route
    cdef Route* route = &solution.routes[r]
    cdef int size = route.size
    cdef Placement placement
    # The placement of one stop or one pair is exact, but for what the two stops of the pair use together.
    cdef bint is_exact = request.size == 1
    if request.size == 2 and first.companion == DELIVERY:
        is_exact = not (data.n_resources or data.n_groups or route.vehicle.timed) and route.load == 0
    if not is_exact:
        memcpy(request.saved, route.node + 1, size * sizeof(int))
    apply_placement(solution, request.stops[0], r, first)
    request.cost = first.cost
    for node in request.stops[1:request.size]:
        if solution.route_of[node] < 0:
            placement = Placement(-1, bound - request.cost, ALONE, -1)
            if not place_next(solution, node, r, -1, weights, &placement):
                break
            apply_placement(solution, node, r, placement)
            request.cost += placement.cost
    else:
        if is_exact or (refresh(data, route) and refresh_shared(solution)):
            return True
    splice(solution, r, 0, route.size, request.saved, size)
    refresh(data, route)
    refresh_shared(solution)
    return False


cdef bint insert_request(Request* request, Solution* solution, int node) noexcept nogil:
    cdef const ProblemData* data = solution.data
    cdef double per_detour = data.vehicles[0].costs.per_detour
    cdef Weights weights = Weights(0.1 * per_detour if per_detour else 1, 1, 1, NULL, 0, 0, True, False)
    open_request(request, solution, node)
    cdef Placement first = place_request(request, solution, &weights, INFINITY)
    return first.after >= 0 and complete_request(request, solution, first, &weights, INFINITY)


cdef void apply_placement(Solution* solution, int node, int r, Placement placement) noexcept nogil:
    cdef const ProblemData* data = solution.data
    cdef Route* route = &solution.routes[r]
    cdef int first = route.vehicle.reload_at if placement.companion == RELOAD_BEFORE else node
    attach(solution, first, r, placement.after)
    if placement.companion == ALONE:
        return
    if placement.companion == DELIVERY:
        attach(solution, data.partner[node], r, placement.delivery_after + 1)
    elif placement.companion == RELOAD_AFTER:
        attach(solution, route.vehicle.reload_at, r, placement.after + 1)
    else:
        attach(solution, node, r, placement.after + 1)
    # The first of the two may not have fitted by itself, which the updates of these totals cannot take.
    if route.vehicle.timed or not route.travel < INFINITY:
        refresh(data, route)
