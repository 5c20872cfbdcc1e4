# Building a route stop by stop, as decoding and the ants do.
#
# A route under construction has no way home yet: its last leg counts as 0, and its latest arrivals are not kept.
# A stop is refused only if no feasible route can begin like this, so every feasible route can be built.

from libc.math cimport INFINITY

from ..core.hints cimport unlikely
from ..core.problem cimport ProblemData, Vehicle, drive, is_under_way
from ..core.route cimport Route, splice_nodes
from .details cimport first_misplaced
from .distance cimport distance_allows, has_distances, leg_distance
from .load cimport extend_loads, is_reload, load_allows_next, may_reload
from .order cimport first_position
from .route_rules cimport count_stop, max_detour, may_take, refresh
from .schedule cimport can_end_schedule, extend_schedule, scheduled_departure
from .traffic cimport leg_time
from .windows cimport ends_on_time, leave


cdef inline void clear_route(const ProblemData* data, Route* route) noexcept nogil:
    route.size = 0
    refresh(data, route)


cdef inline double leg_to(const Route* route, int node) noexcept nogil:
    cdef int last = route.node[route.size]
    return leg_time(route.vehicle, last, node, drive(route.vehicle, last, node), route.depart[route.size])


cdef inline bint details_allow(const ProblemData* data, const Route* route, int node) noexcept nogil:
    """Whether the load, the order and the distance allow a stop next."""
    if not load_allows_next(data, route, node):
        return False
    if has_distances(route.vehicle):
        if not distance_allows(route, leg_distance(route.vehicle, route.node[route.size], node)):
            return False
    return first_position(data, route, node, -1) >= 0


cdef inline double departure_if_reload(const ProblemData* data, const Route* route) noexcept nogil:
    """When the route would leave its depot if it reloaded next, or infinity if it cannot."""
    cdef int depot = route.vehicle.reload_at
    cdef bint has_trip = not is_reload(data, route.node[route.size]) if route.size else is_under_way(route.vehicle)
    if not (has_trip and may_reload(route)):
        return INFINITY
    if route.vehicle.timed:
        return scheduled_departure(route, depot)
    return leave(&route.vehicle.stops[depot], route.depart[route.size] + leg_to(route, depot))


cdef inline double departure_if_next(const ProblemData* data, const Route* route, int node) noexcept nogil:
    """When the route would leave one more stop, or infinity if it surely could not be completed after it."""
    cdef const Vehicle* vehicle = route.vehicle
    cdef double leg = leg_to(route, node)
    cdef double departure = leave(&vehicle.stops[node], route.depart[route.size] + leg)
    if departure > vehicle.leave_by[node] or not may_take(data, route, node):
        return INFINITY
    if not data.basic_rules_only:
        if vehicle.has_details and not details_allow(data, route, node):
            return INFINITY
        if leg - route.leg[route.size] > max_detour(route, vehicle.stops[node].service):
            return INFINITY
        if vehicle.timed:
            departure = scheduled_departure(route, node)
    return departure if departure <= vehicle.leave_by[node] else INFINITY


cdef inline void extend(const ProblemData* data, Route* route, int node, double departure) noexcept nogil:
    """Add a stop or a reload, with the departure that `departure_if_next` or `departure_if_reload` gave."""
    cdef int last = route.size
    cdef double leg = leg_to(route, node)
    assert last < route.max_size
    if unlikely(route.vehicle.has_details):
        route.n_reloads += is_reload(data, node)
        extend_loads(data, route, node)
        if has_distances(route.vehicle):
            route.distance += leg_distance(route.vehicle, route.node[last], node)
    route.travel += leg - route.leg[last]
    route.leg[last], route.leg[last + 1] = leg, 0
    route.node[last + 1], route.depart[last + 1] = node, departure
    route.size += 1
    count_stop(data, route, node, 1)
    if unlikely(route.vehicle.timed):
        extend_schedule(route)


cdef inline bint extend_if_feasible(const ProblemData* data, Route* route, int node) noexcept nogil:
    """Add a stop if the route could end right after it, and return whether it was added.

    For a vehicle with details, only `finish` tells for sure whether it can.
    """
    cdef const Vehicle* vehicle = route.vehicle
    cdef double legs, departure = departure_if_next(data, route, node)
    if not ends_on_time(vehicle, node, departure):
        return False
    if not data.basic_rules_only:
        legs = drive(vehicle, route.node[route.size], node) + drive(vehicle, node, vehicle.end)
        if legs - route.leg[route.size] > max_detour(route, vehicle.stops[node].service):
            return False
        if vehicle.timed and not can_end_schedule(route, node):
            return False
    extend(data, route, node, departure)
    return True


cdef inline int finish(const ProblemData* data, Route* route, int* dropped) noexcept nogil:
    """Add the way home, and drop stops from the end until the route is feasible. List and count those stops."""
    cdef int count = 0
    if unlikely(route.vehicle.has_details):
        return finish_with_details(data, route, dropped)
    while route.size:
        if could_end(route) and refresh(data, route):
            return count
        dropped[count] = route.node[route.size]
        count_stop(data, route, dropped[count], -1)
        route.size -= 1
        route.travel -= route.leg[route.size] + route.leg[route.size + 1]
        route.leg[route.size] = 0
        count += 1
    refresh(data, route)
    return count


cdef inline int finish_with_details(const ProblemData* data, Route* route, int* dropped) noexcept nogil:
    """Do as `finish`, but first drop pickups without their delivery and reloads without a stop after them."""
    cdef int k, count = 0
    while True:
        k = first_misplaced(data, route)
        if k == 0 and refresh(data, route):
            return count
        k = k if k else route.size
        dropped[count] = route.node[k]
        count += not is_reload(data, route.node[k])
        splice_nodes(route, k - 1, 1, NULL, 0)


cdef inline bint could_end(const Route* route) noexcept nogil:
    """A filter in constant time, which saves `finish` most of its walks along the route."""
    cdef int last = route.node[route.size]
    if not ends_on_time(route.vehicle, last, route.depart[route.size]):
        return False
    return not drive(route.vehicle, last, route.vehicle.end) - route.leg[route.size] > max_detour(route, 0)
