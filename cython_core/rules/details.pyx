"""The details of a route. details.pxd describes the functions."""

from libc.math cimport INFINITY

from .distance cimport distance_allows, has_distances, update_distance
from .lateness cimport derive_lateness
from .load cimport derive_loads, is_empty_trip_beside, is_reload
from .order cimport first_out_of_order
from .timetable cimport keeps_timetable
from .traffic cimport update_times_in_traffic
from .windows cimport derive_times, time_warp, update_times


cdef bint derive_details(const ProblemData* data, Route* route) noexcept nogil:
    cdef bint on_time
    if route.vehicle.traffic == NULL:
        on_time = derive_times(route)
    else:
        route.depart[0], route.latest[route.size + 1] = route.vehicle.departs, route.vehicle.closes
        update_times_in_traffic(route, 1, route.size, True)
        on_time = time_warp(route) == 0
    if has_distances(route.vehicle):
        update_distance(route, 0, route.size, 0)
    derive_by_position(data, route)
    return on_time and (not route.vehicle.needs_trial or keeps_timetable(route))


cdef void update_after_insertion(const ProblemData* data, Route* route, int k) noexcept nogil:
    if has_distances(route.vehicle):
        update_distance(route, k - 1, k, 1)
    update(data, route, k, k)


cdef void update_after_removal(const ProblemData* data, Route* route, int k) noexcept nogil:
    if has_distances(route.vehicle):
        update_distance(route, k - 1, k - 1, -1)
    update(data, route, k, k - 1)


cdef int first_misplaced(const ProblemData* data, const Route* route) noexcept nogil:
    cdef int k, reloads = 0
    for k in range(1, route.size + 1 if data.has_reloads else 0):
        if is_reload(data, route.node[k]):
            reloads += 1
            if route.node[k] != route.vehicle.reload_at or reloads > route.vehicle.max_reloads:
                return k
            if is_empty_trip_beside(data, route, k):
                return k
    return first_out_of_order(data, route) if data.has_order else 0


cdef bint keeps_details(const ProblemData* data, const Route* route) noexcept nogil:
    if route.is_overloaded or not distance_allows(route, 0):
        return False
    return not (data.has_order and first_out_of_order(data, route))


cdef inline void update(const ProblemData* data, Route* route, int first, int last) noexcept nogil:
    cdef double travel = 0
    cdef int k
    if route.vehicle.traffic == NULL:
        update_times(route, first, last)
    else:
        update_times_in_traffic(route, first, last, False)
        if route.has_timetable or not route.travel < INFINITY:  # The timetable's travel may not be that of the legs.
            for k in range(route.size + 1):
                travel += route.leg[k]
            route.travel = travel
    derive_by_position(data, route)


cdef inline void derive_by_position(const ProblemData* data, Route* route) noexcept nogil:
    cdef double work = 0
    cdef int k
    route.has_timetable = False
    if data.cargo != NULL:
        derive_loads(data, route)
    if route.vehicle.dues != NULL:
        derive_lateness(route)
    if route.vehicle.needs_duration:
        for k in range(route.size + 1):
            route.details[k].work = work
            work += route.leg[k] + route.vehicle.stops[route.node[k + 1]].service
