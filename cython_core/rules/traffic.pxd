# Speeds that change during the day (Ichoua, Gendreau and Potvin 2003).
#
# A leg's length is its time at the highest speed. A leg that begins at time t ends when `way_by(t)` has grown by that
# length. Leaving later thus never means arriving earlier, and a route's earliest and latest times keep their meaning.
# A route stores the real time of each leg for its earliest departures. Filters that read the matrix underestimate the
# new legs, and so reject no feasible change.

from libc.math cimport INFINITY

from ..core.problem cimport Traffic, Vehicle, drive
from ..core.route cimport Route
from .windows cimport arrive_by_warped, leave_warped


cdef struct Road:
    # The rows of `Traffic` for one class of leg.
    const double* times
    const double* speeds
    const double* covered
    int n_periods


cdef inline Road road_of(const Vehicle* vehicle, int origin, int target) noexcept nogil:
    cdef const Traffic* traffic = vehicle.traffic
    cdef int row = 0
    if traffic.classes != NULL:
        row = traffic.classes[origin * vehicle.profile.size + target] * traffic.n_periods
    return Road(traffic.times, traffic.speeds + row, traffic.covered + row, traffic.n_periods)


cdef inline int last_reached(const double* marks, int count, double value) noexcept nogil:
    """The index of the last of some rising marks that is at most `value`, or 0 if there is none."""
    cdef int half, k = 0
    while count > 1:
        half = count // 2
        k += half * (marks[k + half] <= value)
        count -= half
    return k


cdef inline int period_at(const Road* road, double time) noexcept nogil:
    return last_reached(road.times, road.n_periods, time)


cdef inline int period_of_way(const Road* road, double way) noexcept nogil:
    return last_reached(road.covered, road.n_periods, way)


cdef inline double way_by(const Road* road, int period, double time) noexcept nogil:
    """The way that a vehicle would cover by a time in a period, if it drove from time 0 on."""
    return road.covered[period] + (time - road.times[period]) * road.speeds[period]


cdef inline double time_for(const Road* road, int period, double way) noexcept nogil:
    """The inverse of `way_by`."""
    return road.times[period] + (way - road.covered[period]) / road.speeds[period]


cdef inline double leg_time(
    const Vehicle* vehicle, int origin, int target, double length, double departure
) noexcept nogil:
    """The time that a leg takes if it begins at `departure`. Without traffic, that is its length."""
    if vehicle.traffic == NULL:
        return length
    cdef Road road = road_of(vehicle, origin, target)
    return time_on(&road, period_at(&road, departure), length, departure)


cdef inline double time_on(const Road* road, int period, double length, double departure) noexcept nogil:
    cdef double way, time = length / road.speeds[period]
    if not departure + time > road.times[period + 1]:
        return time
    way = way_by(road, period, departure) + length
    return time_for(road, period_of_way(road, way), way) - departure


cdef inline double next_leg(const Route* route, int k, double departure) noexcept nogil:
    """The time that the leg after position k takes if it begins at `departure`."""
    cdef int origin = route.node[k], target = route.node[k + 1]
    if route.vehicle.traffic == NULL or route.size == 0:
        return route.leg[k]
    return leg_time(route.vehicle, origin, target, drive(route.vehicle, origin, target), departure)


cdef inline double latest_departure(const Road* road, int period, double length, double arrival) noexcept nogil:
    cdef double way, departure = arrival - length / road.speeds[period]
    if departure >= road.times[period] or length == INFINITY:
        return departure
    way = way_by(road, period, arrival) - length
    return time_for(road, period_of_way(road, way), way)


cdef inline int period_near(const Road* road, int period, double time) noexcept nogil:
    """Do as `period_at`, given the period of the last time in a walk, which is usually still the right one."""
    return period if road.times[period] <= time < road.times[period + 1] else period_at(road, time)


cdef inline void update_times_in_traffic(Route* route, int first, int last, bint whole) noexcept nogil:
    """Do as `update_times` of windows.pxd, and update the legs and the travel too. With `whole`, do not stop early."""
    cdef const Vehicle* vehicle = route.vehicle
    cdef double leg, time = route.depart[first - 1]
    cdef Road road
    cdef int k, period = 0
    if route.size == 0:
        return
    for k in range(first, route.size + 2):
        road = road_of(vehicle, route.node[k - 1], route.node[k])
        period = period_near(&road, period, time)
        leg = time_on(&road, period, drive(vehicle, route.node[k - 1], route.node[k]), time)
        route.travel += leg - route.leg[k - 1] if leg < INFINITY else leg
        route.leg[k - 1] = leg
        if k > route.size:
            break
        time = leave_warped(&vehicle.stops[route.node[k]], time + leg)
        if time == route.depart[k] and k > first and not whole:
            break
        route.depart[k] = time
    time = route.latest[last + 1]
    for k in range(last, 0, -1):
        road = road_of(vehicle, route.node[k], route.node[k + 1])
        period = period_near(&road, period, time)
        time = latest_departure(&road, period, drive(vehicle, route.node[k], route.node[k + 1]), time)
        time = arrive_by_warped(&vehicle.stops[route.node[k]], time)
        if time == route.latest[k] and k < last and not whole:
            break
        route.latest[k] = time
