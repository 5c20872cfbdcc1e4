"""The cheapest placement of a stop, a pair or a reload. placement.pxd describes the functions."""

from libc.math cimport INFINITY
from libc.string cimport memcpy

from ..core.problem cimport Due, Stop, Vehicle, drive, drive_to, is_under_way, lenient, row_from, row_to
from ..core.route cimport splice_nodes
from .costs cimport duration_cost, opening_cost, visit_cost
from .distance cimport distance_allows, distance_between, has_distances, leg_distance
from .handling cimport has_setups
from .lateness cimport delay_cost, late_cost
from .load cimport (
    has_depot_goods, is_reload, load_allows, load_allows_first, load_allows_last, load_allows_pair, may_reload,
    reload_mends,
)
from .order cimport first_position, partner_of
from .route_rules cimport max_detour, refresh
from .schedule cimport fits_schedule
from .traffic cimport leg_time, next_leg
from .windows cimport arrive_by, leave, leave_warped, warp_added


cdef struct Query:
    # A route and the weights, with what follows from the two.
    const ProblemData* data
    const Route* route
    const Weights* weights
    double per_travel
    double per_distance
    double opening
    double end  # These three are the route's earliest end, latest departure and duration, ignoring breaks.
    double latest_departure
    double duration
    double waiting  # The part of that duration which more work could fill.
    double per_work  # What more work than that costs at the least.


cdef inline Query query_of(const ProblemData* data, const Route* route, const Weights* weights) noexcept nogil:
    cdef const Vehicle* vehicle = route.vehicle
    cdef Query query = Query(
        data, route, weights, weights.travel + weights.money * vehicle.costs.per_travel,
        weights.money * vehicle.costs.per_distance, weights.opening * opening_cost(route), -INFINITY, INFINITY, 0, 0, 0,
    )
    if is_under_way(vehicle):
        query.latest_departure = vehicle.departs
    if vehicle.needs_duration and route.size:
        query.end = route.depart[route.size] + route.leg[route.size]
        query.latest_departure = min(query.latest_departure, route.latest[1] - route.leg[0])
        query.duration = max(total_work(route), query.end - query.latest_departure)
        query.waiting = query.duration - total_work(route)
    if vehicle.needs_duration:
        query.per_work = weights.money * vehicle.costs.per_duration
        query.per_work += weights.duration[vehicle.person] if weights.duration != NULL else 0
    return query


cdef inline double total_work(const Route* route) noexcept nogil:
    return route.details[route.size].work + route.leg[route.size]


# ---- One chain of stops after one position

cdef inline double chain_cost(const Query* query, int k, const int* chain, int count, double bound) noexcept nogil:
    """The cost of a chain after position k, by the stored times. It is infinite if the chain surely does not fit.

    A cost of `bound` or more may be an underestimate.
    """
    cdef const Route* route = query.route
    cdef const Vehicle* vehicle = route.vehicle
    cdef const Weights* weights = query.weights
    cdef const Stop* stop
    cdef double leg, clock = route.depart[k], detour = -route.leg[k], service = 0, warp = 0, lateness = 0, visits = 0
    cdef int i, last = route.node[k], following = route.node[k + 1]
    for i in range(count):
        stop = &vehicle.stops[chain[i]]
        leg = leg_time(vehicle, last, chain[i], drive_to(vehicle, last, chain[i]), clock)
        warp += max(clock + leg - stop.closes, 0)
        if warp > weights.allowed_warp:
            return INFINITY
        clock, last = leave_warped(stop, clock + leg), chain[i]
        detour, service = detour + leg, service + stop.service
        visits += visit_cost(vehicle, last)
        if vehicle.dues != NULL:
            lateness += late_cost(vehicle, last, clock)
    leg = leg_time(vehicle, last, following, drive(vehicle, last, following), clock)
    detour, clock = detour + leg, clock + leg
    cdef double before = route.depart[k] + route.leg[k]
    warp += warp_added(route, k + 1, clock) - (warp_added(route, k + 1, before) if weights.allowed_warp else 0)
    if not (warp <= weights.allowed_warp and detour <= max_detour(route, service)):
        return INFINITY
    cdef double cost = query.opening + weights.money * visits + query.per_travel * detour + weights.warp * warp
    if has_distances(vehicle):
        leg = chain_distance(route, k, chain, count)
        if not distance_allows(route, leg):
            return INFINITY
        cost += query.per_distance * leg
    if vehicle.needs_duration:
        cost += longer_duration_cost(query, duration_with(query, k, chain, count, clock, detour + service))
    if vehicle.dues != NULL and weights.money:
        cost += weights.money * lateness
        cost += weights.money * delay_cost(route, k + 1, clock - before, (bound - cost) / weights.money)
    return cost


cdef inline double chain_distance(const Route* route, int k, const int* chain, int count) noexcept nogil:
    """What a chain of one or two stops adds to the distance."""
    cdef int following = route.node[k + 1]
    cdef double more = distance_between(route.vehicle, route.node[k], chain[0], chain[1] if count > 1 else following)
    return more + (leg_distance(route.vehicle, chain[1], following) if count > 1 else 0) - route.details[k].distance


cdef inline double duration_with(
    const Query* query, int k, const int* chain, int count, double arrival, double added
) noexcept nogil:
    """The shortest duration with a chain that adds so much work, and leads to an `arrival` at position k + 1."""
    cdef const Route* route = query.route
    cdef double done = route.details[k].work, work = total_work(route), latest = route.latest[k + 1]
    cdef int i, following = route.node[k + 1]
    for i in range(count - 1, -1, -1):
        latest = arrive_by(&route.vehicle.stops[chain[i]], latest - drive(route.vehicle, chain[i], following))
        following = chain[i]
    latest = min(query.latest_departure, latest - drive_to(route.vehicle, route.node[k], following) - done)
    return max(work + added, max(query.end, arrival + (work - done - route.leg[k])) - latest)


cdef inline double longer_duration_cost(const Query* query, double duration) noexcept nogil:
    cdef const Vehicle* vehicle = query.route.vehicle
    cdef double rested = vehicle.stages[vehicle.n_stages - 1].rested
    cdef double money = duration_cost(&vehicle.costs, duration + rested)
    money -= duration_cost(&vehicle.costs, query.duration + rested)
    if query.weights.duration == NULL:
        return query.weights.money * money
    return query.weights.money * money + query.weights.duration[vehicle.person] * (duration - query.duration)


cdef bint passes_trial(const Query* query, int k, int node, int j, int second) noexcept nogil:
    """Whether a route is feasible with a node after position k and, unless it is -1, a second one after position j."""
    cdef const Route* route = query.route
    cdef Route* trial = route.workspace.trial
    trial.vehicle, trial.size = route.vehicle, route.size
    memcpy(trial.node, route.node, (route.size + 2) * sizeof(int))
    if second >= 0:
        splice_nodes(trial, j, 0, &second, 1)
    splice_nodes(trial, k, 0, &node, 1)
    return refresh(query.data, trial)


# ---- One stop

cdef bint place_stop(
    const ProblemData* data, const Route* route, int node, Scan scan, const Weights* weights, Placement* best
) noexcept nogil:
    cdef int first = first_position(data, route, node, -1)
    if first < 0:
        return False
    scan = within_hours(route, node, scan, first, weights.allowed_warp)
    cdef Query query = query_of(data, route, weights)
    cdef bint found = place_alone(&query, node, scan, best)
    if weights.may_reload and may_reload(route):
        found |= place_with_reload(&query, node, scan, best)
    return found


cdef inline Scan within_hours(const Route* route, int node, Scan scan, int first, double warp) noexcept nogil:
    """Narrow a scan to the positions from `first` on that can meet a stop's hours. They are consecutive."""
    cdef const Stop* stop = &route.vehicle.stops[node]
    cdef int end = scan.first + scan.count
    first = max(first, scan.first)
    while first < end and route.latest[first + 1] < stop.opens + stop.service - warp:
        first += 1
    while first < end and route.depart[end - 1] > stop.closes + warp:
        end -= 1
    scan.first, scan.count = first, end - first
    return scan


cdef bint place_stop_at(
    const ProblemData* data, const Route* route, int node, int k, bint exact, const Weights* weights, Placement* best
) noexcept nogil:
    cdef Query query = query_of(data, route, weights)
    return place_at(&query, node, k, exact, best)


cdef inline bint place_alone(const Query* query, int node, Scan scan, Placement* best) noexcept nogil:
    """Take the positions in the order of a lower bound on their cost, until that reaches the cheapest feasible one."""
    cdef const Route* route = query.route
    cdef double* bounds = route.workspace.costs
    cdef bint found = False
    cdef double least
    cdef int k, end = bound_costs(query, node, scan, best.cost, bounds)
    cdef int cheapest = 0
    while cheapest >= 0:
        cheapest, least = -1, best.cost
        for k in range(scan.first, end):
            cheapest, least = k if bounds[k] < least else cheapest, min(bounds[k], least)
        if cheapest >= 0:
            bounds[cheapest] = INFINITY
            found |= place_at(query, node, cheapest, scan.exact, best)
        if found and not scan.exact:
            break
    return found


cdef inline bint place_at(const Query* query, int node, int k, bint exact, Placement* best) noexcept nogil:
    cdef const Vehicle* vehicle = query.route.vehicle
    if query.data.cargo != NULL and not load_allows(query.data, query.route, k, node):
        return False
    cdef double cost = chain_cost(query, k, &node, 1, best.cost)
    if not cost < best.cost or ((vehicle.timed or vehicle.needs_trial) and not is_confirmed(query, node, k, exact)):
        return False
    best[0] = Placement(k, cost, ALONE, -1)
    return True


cdef inline int bound_costs(const Query* query, int node, Scan scan, double bound, double* bounds) noexcept nogil:
    """Bound the cost of a stop after each position from below. Return the position from which none is below `bound`."""
    cdef const Route* route = query.route
    cdef const Vehicle* vehicle = route.vehicle
    cdef const Weights* weights = query.weights
    cdef const Stop* stop = &vehicle.stops[node]
    cdef const double* to_stop = row_to(&vehicle.profile, node)
    cdef const double* from_stop = row_from(&vehicle.profile, node)
    cdef const int* nodes = route.node
    cdef double factor = vehicle.profile.time_factor, way_in, way_out, start, delay, warp, cost
    cdef double money = weights.money if vehicle.dues != NULL else 0
    cdef double anywhere = query.opening + weights.money * visit_cost(vehicle, node)
    cdef Due due = vehicle.dues[node] if money else Due(INFINITY, 0)
    cdef int k, end = scan.first + scan.count
    for k in range(scan.first, end):
        way_in, way_out = to_stop[nodes[k]] * factor, from_stop[nodes[k + 1]] * factor
        start = max(route.depart[k] + way_in, stop.opens)
        delay = min(start, stop.closes) + stop.service + way_out
        warp = max(start - stop.closes, 0) + max(delay - max(route.latest[k + 1], route.depart[k] + route.leg[k]), 0)
        cost = anywhere + query.per_travel * (way_in + way_out - route.leg[k]) + weights.warp * warp
        if money:
            if money * due.rate * (route.depart[k] - due.time) > bound:
                end = k
                break
            delay -= route.depart[k] + route.leg[k]
            cost += money * (due.rate * max(start - due.time, 0) + delay * route.details[k + 1].late_rate)
        if query.per_work:
            cost += query.per_work * (way_in + way_out - route.leg[k] + stop.service - query.waiting)
        bounds[k] = cost if warp <= weights.allowed_warp else INFINITY
    if query.per_distance:
        to_stop, from_stop = row_to(&vehicle.distances, node), row_from(&vehicle.distances, node)
        for k in range(scan.first, end):
            bounds[k] += query.per_distance * (to_stop[nodes[k]] + from_stop[nodes[k + 1]] - route.details[k].distance)
    if scan.first <= scan.skip < end:
        bounds[scan.skip] = INFINITY
    return end


cdef bint is_confirmed(const Query* query, int node, int k, bint exact) noexcept nogil:
    """Whether breaks and the limits on time allow a stop that the stored times allow."""
    cdef const Route* route = query.route
    if route.vehicle.timed:
        return fits_schedule(route, node, k, exact)
    if not has_time_for(route, k, node):
        return False
    exact |= has_setups(route.vehicle)  # The stored times lack them, and so let too much pass.
    return not exact or partner_of(query.data, node) >= 0 or passes_trial(query, k, node, -1, -1)


cdef inline bint has_time_for(const Route* route, int k, int node) noexcept nogil:
    """A filter for routes under traffic: whether the work with one more stop fits at the highest speed."""
    cdef const Vehicle* vehicle = route.vehicle
    cdef double work = drive_to(vehicle, route.node[k], node) + drive(vehicle, node, route.node[k + 1])
    cdef int p
    for p in range(route.size + 1):
        work += drive(vehicle, route.node[p], route.node[p + 1]) if p != k else 0
    return work + route.service + vehicle.stops[node].service <= vehicle.max_work * (1 + 1e-9)


# ---- Reloads

cdef bint place_with_reload(const Query* query, int node, Scan scan, Placement* best) noexcept nogil:
    """Try a stop as the first or the last of a new trip, at the positions where its load does not fit otherwise."""
    cdef const Route* route = query.route
    cdef bint found = False
    cdef int k, depot = route.vehicle.reload_at
    for k in range(scan.first, scan.first + scan.count):
        if k == scan.skip or not has_time_to_reload(query, k, node) or load_allows(query.data, route, k, node):
            continue
        if load_allows_first(query.data, route, k, node):
            found |= place_chain(query, depot, node, Placement(k, 0, RELOAD_BEFORE, -1), best)
        if load_allows_last(query.data, route, k, node):
            found |= place_chain(query, node, depot, Placement(k, 0, RELOAD_AFTER, -1), best)
    return found


cdef inline bint has_time_to_reload(const Query* query, int k, int node) noexcept nogil:
    """A filter: whether a stop and a reload, in either order and without waiting, fit after position k."""
    cdef const Route* route = query.route
    cdef const Vehicle* vehicle = route.vehicle
    cdef int origin = route.node[k], target = route.node[k + 1], depot = vehicle.reload_at
    cdef double legs = min(
        drive_to(vehicle, origin, depot) + drive(vehicle, depot, node) + drive(vehicle, node, target),
        drive_to(vehicle, origin, node) + drive(vehicle, node, depot) + drive(vehicle, depot, target),
    )
    cdef double arrival = route.depart[k] + legs + vehicle.stops[node].service + vehicle.stops[depot].service
    cdef double latest = max(route.latest[k + 1], route.depart[k] + route.leg[k]) + query.weights.allowed_warp
    return arrival <= lenient(latest)


cdef bint place_chain(const Query* query, int first, int second, Placement placement, Placement* best) noexcept nogil:
    cdef int[2] chain = [first, second]
    placement.cost = chain_cost(query, placement.after, chain, 2, best.cost)
    if not placement.cost < best.cost:
        return False
    if query.route.vehicle.timed or query.route.vehicle.needs_trial or is_under_way(query.route.vehicle):
        if not passes_trial(query, placement.after, first, placement.after, second):
            return False
    best[0] = placement
    return True


cdef bint place_reload(
    const ProblemData* data, const Route* route, const Weights* weights, Placement* best
) noexcept nogil:
    cdef Query query = query_of(data, route, weights)
    cdef double cost
    cdef bint found = False
    cdef int k, depot = route.vehicle.reload_at
    for k in range(not is_under_way(route.vehicle), route.size if may_reload(route) else 0):
        if reload_mends(data, route, k) and not (k > 0 and is_reload(data, route.node[k])):
            cost = chain_cost(&query, k, &depot, 1, best.cost)
            if cost < best.cost and not is_reload(data, route.node[k + 1]):
                best[0], found = Placement(k, cost, ALONE, -1), True
    return found


# ---- Pairs

cdef bint place_pair(
    const ProblemData* data, const Route* route, int pickup, int skip, const Weights* weights, Placement* best
) noexcept nogil:
    """Each of the two has a cost at each position, as if the other were not there. For each position of the pickup, a
    walk then carries its delay along the route, for as long as some later position of the delivery is cheap enough.
    """
    cdef int k, delivery = data.partner[pickup]
    cdef int first = first_position(data, route, pickup, -1)
    cdef int first_delivery = first_position(data, route, delivery, pickup)
    if min(first, first_delivery) < 0 or route.size + 2 > route.max_size:
        return False
    cdef Query query = query_of(data, route, weights)
    cdef double* pickups = route.workspace.costs
    cdef double* deliveries = pickups + route.size + 2
    cdef double* least = deliveries + route.size + 2  # The least of the delivery's costs from each position on.
    cdef bint found = False
    cdef Scan scan = within_hours(route, pickup, Scan(0, route.size + 1, skip, False, True), first, 0)
    cdef int end = bound_costs(&query, pickup, scan, best.cost, pickups)
    first = scan.first
    while route.size > SHORT_ROUTE and first < end and not pickups[first] < best.cost:
        first += 1
    if first >= end:
        return False
    for k in range(first, route.size + 2):
        least[k] = deliveries[k] = INFINITY
    scan = within_hours(route, delivery, Scan(0, route.size + 1, -1, False, True), max(first + 1, first_delivery), 0)
    bound_costs(&query, delivery, scan, best.cost, deliveries)
    for k in range(route.size, first, -1):
        least[k] = min(least[k + 1], deliveries[k])
    for k in range(first, end):
        if k == skip or not (route.size <= SHORT_ROUTE or pickups[k] < best.cost):
            continue
        if load_allows_pair(data, route, k, pickup):
            if k >= first_delivery:
                found |= place_adjacent(&query, k, pickup, best)
            if pickups[k] + least[k + 1] < best.cost:
                found |= place_delivery(&query, k, pickup, pickups[k], deliveries, least, best)
    return found


cdef inline bint place_adjacent(const Query* query, int k, int pickup, Placement* best) noexcept nogil:
    cdef int[2] chain = [pickup, query.data.partner[pickup]]
    cdef double cost = chain_cost(query, k, chain, 2, best.cost)
    return cost < best.cost and accept_pair(query, pickup, Placement(k, cost, DELIVERY, k), best)


cdef bint place_delivery(
    const Query* query, int k, int pickup, double cost, const double* costs, const double* least, Placement* best
) noexcept nogil:
    """Try the delivery at the positions after k, where its pickup goes at a `cost`."""
    cdef const Route* route = query.route
    cdef const Vehicle* vehicle = route.vehicle
    cdef int j, delivery = query.data.partner[pickup]
    cdef double arrival = arrival_from(vehicle, route.node[k], pickup, route.depart[k])
    cdef double clock = leave(&vehicle.stops[pickup], arrival)
    cdef bint found = False
    arrival = arrival_from(vehicle, pickup, route.node[k + 1], clock)
    for j in range(k + 1, route.size + 1):
        if cost + least[j] >= best.cost or not load_allows_pair(query.data, route, j, pickup):
            break
        clock = leave(&vehicle.stops[route.node[j]], arrival)
        if cost + costs[j] < best.cost:
            arrival = leave(&vehicle.stops[delivery], arrival_from(vehicle, route.node[j], delivery, clock))
            if arrival_from(vehicle, delivery, route.node[j + 1], arrival) <= route.latest[j + 1]:
                found |= accept_pair(query, pickup, Placement(k, cost + costs[j], DELIVERY, j), best)
        arrival = clock + next_leg(route, j, clock)
    return found


cdef inline double arrival_from(const Vehicle* vehicle, int origin, int target, double departure) noexcept nogil:
    return departure + leg_time(vehicle, origin, target, drive(vehicle, origin, target), departure)


cdef bint accept_pair(const Query* query, int pickup, Placement placement, Placement* best) noexcept nogil:
    """Replace `best` by a placement that keeps the windows and the pair's load, if it keeps all other rules."""
    cdef const ProblemData* data = query.data
    cdef const Vehicle* vehicle = query.route.vehicle
    cdef int delivery = data.partner[pickup]
    cdef bint needs_trial = vehicle.timed or vehicle.needs_trial
    needs_trial |= min(vehicle.terms.max_travel, vehicle.terms.max_distance) < INFINITY
    needs_trial |= has_depot_goods(data, pickup) or has_depot_goods(data, delivery)
    if needs_trial and not passes_trial(query, placement.after, pickup, placement.delivery_after, delivery):
        return False
    best[0] = placement
    return True
