# The cheapest position for a stop in a route. The vector loop of places.h proposes one, and the other rules confirm it.

from libc.float cimport DBL_MIN
from libc.math cimport INFINITY

from ..core.hints cimport unlikely
from ..core.problem cimport Due, ProblemData, Profile, Stop, Vehicle, row_from, row_to
from ..core.route cimport Route
from .costs cimport opening_cost, visit_cost
from .handling cimport has_setups
from .order cimport partner_of
from .placement cimport ALONE, Placement, SHORT_ROUTE, Scan, Weights, place_stop, place_stop_at
from .route_rules cimport max_detour, may_take
from .schedule cimport fits_schedule
from .windows cimport fits_between


cdef extern from "rules/places.h" nogil:
    ctypedef struct Candidate:
        const double* to_stop
        const double* from_stop
        double opens
        double closes
        double service
        double time_factor

    ctypedef struct RouteView:
        const int* node
        const double* depart
        const double* latest
        const double* leg
        int size

    ctypedef struct WarpBudget:
        double allowed
        double weight
        double max_detour

    int cheapest_in_window(const Candidate*, const RouteView*, const WarpBudget*, int skip, bint simd, double* cost)
    bint has_avx2()


cdef inline Scan scan_around(const Route* route, int k, int count, int skip, bint simd, bint exact) noexcept nogil:
    """At most `count` consecutive positions, with position k in their middle."""
    return Scan(max(0, min(k - count // 2, route.size + 1 - count)), min(route.size + 1, count), skip, simd, exact)


cdef inline int cheapest_position(const ProblemData* data, const Route* route, int node, double* detour) noexcept nogil:
    """The position after which a stop fits with the least detour, or -1.

    Only a detour below `detour[0]` counts, and it replaces that. The shared limits are for the caller to check.
    A stop of a pair fits nowhere by itself.
    """
    return cheapest_feasible(data, route, node, Scan(0, route.size + 1, -1, has_avx2(), True), detour)


cdef inline int cheapest_feasible(
    const ProblemData* data, const Route* route, int node, Scan scan, double* detour
) noexcept nogil:
    """Do as `cheapest_position`, for some of the positions."""
    return cheapest_in_time(data, route, node, scan, detour) if may_take(data, route, node) else -1


cdef inline int cheapest_in_time(
    const ProblemData* data, const Route* route, int node, Scan scan, double* detour
) noexcept nogil:
    """Do as `cheapest_feasible`, by the rules that depend on the position only."""
    cdef Weights weights = Weights(1, 0, 0, NULL, 0, 0, False, False)
    cdef Placement best = Placement(-1, detour[0], ALONE, -1)
    if not unlikely(route.vehicle.has_details):
        return cheapest_on_time(data, route, node, scan, detour)
    if partner_of(data, node) < 0 and place_stop(data, route, node, scan, &weights, &best):
        detour[0] = best.cost
    return best.after


cdef inline bint cheapest_placement(
    const ProblemData* data, const Route* route, int node, Scan scan, const Weights* weights, Placement* best
) noexcept nogil:
    """Replace `best` if a stop has a cheaper placement by these weights, and return whether it has."""
    cdef double rate = weights.travel + weights.money * route.vehicle.costs.per_travel
    cdef double opening = weights.opening * opening_cost(route) + weights.money * visit_cost(route.vehicle, node)
    cdef double cost = (best.cost - opening) / rate
    cdef int k
    if not may_take(data, route, node):
        return False
    if route.vehicle.has_details:
        if weights.by_detour and route.size > SHORT_ROUTE and has_plain_times(route.vehicle):
            return least_detour(data, route, node, scan, weights, best)
        return cheapest_with_details(data, route, node, scan, weights, best)
    if weights.allowed_warp:
        k = cheapest_late(data, route, node, scan, weights.allowed_warp, weights.warp / rate, &cost)
    else:
        k = cheapest_on_time(data, route, node, scan, &cost)
    if k >= 0:
        best[0] = Placement(k, opening + rate * cost, ALONE, -1)
    return k >= 0


cdef inline bint has_plain_times(const Vehicle* vehicle) noexcept nogil:
    """Whether a detour takes and costs the same at any time of the day."""
    return vehicle.traffic == NULL and vehicle.dues == NULL and not has_setups(vehicle)


cdef inline bint least_detour(
    const ProblemData* data, const Route* route, int node, Scan scan, const Weights* weights, Placement* best
) noexcept nogil:
    """Take the vector loop's choice, and judge the other positions only if that one is not feasible."""
    cdef Candidate candidate = candidate_of(route, node)
    cdef double rate = weights.travel + weights.money * route.vehicle.costs.per_detour
    cdef double least = 1.3 * max(best.cost, 0) / rate + DBL_MIN  # The rate is an estimate, so this has a margin.
    cdef WarpBudget budget = WarpBudget(weights.allowed_warp, weights.warp / rate, INFINITY)
    cdef Placement found = Placement(-1, INFINITY, ALONE, -1)
    cdef int k = scan_window(&candidate, route, &budget if weights.allowed_warp else NULL, scan, &least)
    if k < 0:
        return False
    if not place_stop_at(data, route, node, k, scan.exact, weights, &found):
        return place_stop(data, route, node, scan, weights, best)
    if found.cost >= best.cost:
        return False
    best[0] = found
    return True


cdef inline bint cheapest_with_details(
    const ProblemData* data, const Route* route, int node, Scan scan, const Weights* weights, Placement* best
) noexcept nogil:
    """Ask the vector loop first. Most stops fit nowhere, and for a rough answer the least detour usually will do."""
    cdef Candidate candidate = candidate_of(route, node)
    cdef WarpBudget budget = WarpBudget(weights.allowed_warp, weights.warp, INFINITY)
    cdef double detour = INFINITY
    cdef const Due* due = &route.vehicle.dues[node] if route.vehicle.dues != NULL and weights.money else NULL
    if due != NULL and due.rate and best.cost < INFINITY:  # A later visit would cost too much by itself.
        candidate.closes = min(candidate.closes, due.time + max(best.cost, 0) / (weights.money * due.rate))
    if route.vehicle.distances.travel == NULL and best.cost < INFINITY:  # Then a placement costs at least its detour.
        detour = max(best.cost - weights.money * visit_cost(route.vehicle, node), 0)
        detour = detour / (weights.travel + weights.money * route.vehicle.costs.per_travel) + DBL_MIN
        budget.weight = 0
    cdef int k = scan_window(&candidate, route, &budget if weights.allowed_warp else NULL, scan, &detour)
    if k < 0:
        return False
    if not (scan.exact or data.has_order or due != NULL) and place_stop_at(data, route, node, k, False, weights, best):
        return True
    return place_stop(data, route, node, scan, weights, best)


cdef inline int cheapest_on_time(
    const ProblemData* data, const Route* route, int node, Scan scan, double* detour
) noexcept nogil:
    """Do as `cheapest_in_time`, for a vehicle without details."""
    cdef const Stop* stop = &route.vehicle.stops[node]
    cdef Candidate candidate = candidate_of(route, node)
    cdef double least = detour[0]
    if unlikely(not data.basic_rules_only):
        least = min(least, max_detour(route, stop.service) + DBL_MIN)
    cdef double bound = least
    cdef int k = scan_window(&candidate, route, NULL, scan, &least)
    # The vector loop takes several windows for one, and knows nothing of breaks and duration. Its choice is usually
    # feasible all the same, and otherwise each position is tried in turn.
    if k >= 0 and unlikely(stop.n_windows > 1 or route.vehicle.timed) and not fits_at(route, node, k, scan.exact):
        least = bound
        k = scan_one_by_one(route, node, scan, k, &least)
    if k >= 0:
        detour[0] = least
    return k


cdef inline int cheapest_with_warp(
    const ProblemData* data, const Route* route, int node, Scan scan, double allowed, double weight, double* cost
) noexcept nogil:
    """Do as `cheapest_feasible`, but let the stop add up to `allowed` time warp.

    The cost of a position is its detour plus `weight` times that time warp. The vehicle must not be timed, and must
    have no details.
    """
    return cheapest_late(data, route, node, scan, allowed, weight, cost) if may_take(data, route, node) else -1


cdef inline int cheapest_late(
    const ProblemData* data, const Route* route, int node, Scan scan, double allowed, double weight, double* cost
) noexcept nogil:
    cdef const Stop* stop = &route.vehicle.stops[node]
    cdef Candidate candidate = candidate_of(route, node)
    cdef WarpBudget budget = WarpBudget(0, weight, INFINITY)
    cdef int window, k, best = -1
    if unlikely(not data.basic_rules_only):
        budget.max_detour = max_detour(route, stop.service)
    # Only the last window allows time warp. A vehicle that misses an earlier one waits for the next.
    for window in range(stop.n_windows - 1):
        candidate.closes = stop.windows[2 * window + 1]
        k = scan_window(&candidate, route, &budget, scan, cost)
        best = k if k >= 0 else best
        candidate.opens, candidate.closes = stop.windows[2 * window + 2], stop.closes
    budget.allowed = allowed
    k = scan_window(&candidate, route, &budget, scan, cost)
    return k if k >= 0 else best


cdef inline Candidate candidate_of(const Route* route, int node) noexcept nogil:
    cdef const Stop* stop = &route.vehicle.stops[node]
    cdef const Profile* way = &route.vehicle.profile
    return Candidate(row_to(way, node), row_from(way, node), stop.opens, stop.closes, stop.service, way.time_factor)


cdef inline int scan_window(
    const Candidate* candidate, const Route* route, const WarpBudget* budget, Scan scan, double* cost
) noexcept nogil:
    cdef int k = scan.first
    cdef RouteView view = RouteView(route.node + k, route.depart + k, route.latest + k, route.leg + k, scan.count - 1)
    k = cheapest_in_window(candidate, &view, budget, scan.skip - scan.first, scan.simd, cost)
    return scan.first + k if k >= 0 else -1


cdef inline int scan_one_by_one(const Route* route, int node, Scan scan, int rejected, double* detour) noexcept nogil:
    cdef Candidate candidate = candidate_of(route, node)
    cdef double cost
    cdef int k, best = -1
    for k in range(scan.first, scan.first + scan.count):
        cost = way_in(&candidate, route, k) + way_out(&candidate, route, k) - route.leg[k]
        if cost < detour[0] and k != scan.skip and k != rejected and fits_at(route, node, k, scan.exact):
            detour[0], best = cost, k
    return best


cdef inline bint fits_at(const Route* route, int node, int k, bint exact) noexcept nogil:
    """Whether the rules of time allow a stop after position k."""
    cdef Candidate candidate = candidate_of(route, node)
    cdef const Stop* stop = &route.vehicle.stops[node]
    if not fits_between(route, k, stop, way_in(&candidate, route, k), way_out(&candidate, route, k)):
        return False
    return not route.vehicle.timed or fits_schedule(route, node, k, exact)


cdef inline double way_in(const Candidate* candidate, const Route* route, int k) noexcept nogil:
    return candidate.to_stop[route.node[k]] * candidate.time_factor


cdef inline double way_out(const Candidate* candidate, const Route* route, int k) noexcept nogil:
    return candidate.from_stop[route.node[k + 1]] * candidate.time_factor
