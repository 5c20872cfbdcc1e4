# A walk along a route that also tells how its end moves if the vehicle leaves a little later.
#
# The end is a piecewise linear function of the departure. Each time in the walk carries its slope in the departure.
# Each comparison shortens `reach`, the delay in the departure for which its outcome stays the same. So one walk yields
# one whole piece of that function, as in the parametric search of Megiddo (1979).

from libc.math cimport INFINITY, fabs

from ..core.problem cimport MAX_STAGES, Break, BreakMove, Stop, Vehicle, drive, lenient
from ..core.route cimport Route
from .handling cimport setup_at
from .traffic cimport Road, period_at, period_of_way, road_of, time_for, way_by


cdef struct Linear:
    double value
    double slope


cdef struct Leg:
    # A leg with the breaks that are taken on it.
    Linear ready  # When both are over.
    double travel  # The time on the road.


cdef inline Linear constant(double value) noexcept nogil:
    return Linear(value, 0)


cdef inline Linear shifted(Linear time, double by) noexcept nogil:
    return Linear(time.value + by, time.slope)


cdef inline bint is_at_most(Linear a, Linear b, double* reach) noexcept nogil:
    cdef double gap = b.value - a.value, closing = a.slope - b.slope
    if (gap >= 0) == (closing > 0) and fabs(closing) > 1e-9 and fabs(gap) < reach[0] * fabs(closing):
        reach[0] = gap / closing
    return a.value <= b.value


cdef inline bint meets(Linear time, double limit, double* reach) noexcept nogil:
    """Whether a time is within a limit that includes the tolerance. A piece ends where the tolerance begins."""
    return is_at_most(time, constant(limit / lenient(1)), reach) or is_at_most(time, constant(limit), reach)


cdef inline Linear later_of(Linear a, Linear b, double* reach) noexcept nogil:
    return b if is_at_most(a, b, reach) else a


cdef inline Linear earlier_of(Linear a, Linear b, double* reach) noexcept nogil:
    return a if is_at_most(a, b, reach) else b


cdef inline Linear serve_stop(const Route* route, int k, Linear arrival, double* reach) noexcept nogil:
    """The departure from the stop at position k, which is infinite if it has closed."""
    cdef const Stop* stop = &route.vehicle.stops[route.node[k]]
    cdef int w
    for w in range(stop.n_windows):
        if meets(arrival, stop.windows[2 * w + 1], reach):
            return shifted(later_of(arrival, constant(stop.windows[2 * w]), reach), stop.service + setup_at(route, k))
    return constant(INFINITY)


# ---- Legs under traffic

cdef inline Linear to_way(const Road* road, Linear time, double* reach) noexcept nogil:
    cdef int period = period_at(road, time.value)
    is_at_most(time, constant(road.times[period + 1]), reach)
    return Linear(way_by(road, period, time.value), time.slope * road.speeds[period])


cdef inline Linear to_time(const Road* road, Linear way, double* reach) noexcept nogil:
    cdef int period = period_of_way(road, way.value)
    cdef Linear time = Linear(time_for(road, period, way.value), way.slope / road.speeds[period])
    is_at_most(time, constant(road.times[period + 1]), reach)
    return time


cdef inline Linear ready_after(
    const Road* road, Linear arrival, Linear start, double duration, double* reach
) noexcept nogil:
    """When a leg that would end at `arrival` is over, together with a break that begins at `start`."""
    if is_at_most(arrival, start, reach):
        return shifted(start, duration)
    cdef Linear whole = to_way(road, arrival, reach), done = to_way(road, start, reach)
    cdef Linear resumed = to_way(road, shifted(start, duration), reach)
    whole = Linear(resumed.value + (whole.value - done.value), resumed.slope + (whole.slope - done.slope))
    return to_time(road, whole, reach)


cdef inline Linear take_break(
    const Road* road, Linear arrival, Linear first, const Break* rest, double* reach
) noexcept nogil:
    """Start a break at the best time from `first` on. That is an end of its range, or where a speed changes."""
    cdef Linear last = later_of(first, earlier_of(arrival, constant(rest.closes), reach), reach)
    cdef Linear start, best = ready_after(road, arrival, first, rest.duration, reach)
    cdef int side, period = period_at(road, first.value) + 1
    best = earlier_of(best, ready_after(road, arrival, last, rest.duration, reach), reach)
    while is_at_most(constant(road.times[period] - rest.duration), last, reach):
        for side in range(2):
            start = constant(road.times[period] - side * rest.duration)
            if is_at_most(first, start, reach) and is_at_most(start, last, reach):
                best = earlier_of(best, ready_after(road, arrival, start, rest.duration, reach), reach)
        period += 1
    return best


# ---- Any leg, and the whole route

cdef inline Leg drive_leg(const Route* route, int k, Linear clock, double* reach) noexcept nogil:
    """Drive the leg after position k without a break."""
    cdef const Vehicle* vehicle = route.vehicle
    if vehicle.traffic == NULL:
        return Leg(shifted(clock, route.leg[k]), route.leg[k])
    cdef Road road = road_of(vehicle, route.node[k], route.node[k + 1])
    cdef double length = drive(vehicle, route.node[k], route.node[k + 1])
    cdef Linear arrival = to_time(&road, shifted(to_way(&road, clock, reach), length), reach) if length else clock
    return Leg(arrival, arrival.value - clock.value)


cdef inline Leg add_breaks(
    const Route* route, int k, Linear clock, Leg leg, const BreakMove* move, double* reach
) noexcept nogil:
    """Take the breaks of a move on the leg after position k, which begins at `clock` and is given without them."""
    cdef const Vehicle* vehicle = route.vehicle
    cdef const Break* rest
    cdef Linear first, ready
    if not meets(clock, move.latest, reach):
        return Leg(constant(INFINITY), 0)
    if vehicle.traffic == NULL:
        return Leg(later_of(shifted(leg.ready, move.duration), constant(move.ends), reach), leg.travel)
    cdef Road road = road_of(vehicle, route.node[k], route.node[k + 1])
    for rest in vehicle.breaks[move.before:move.after]:  # Under traffic, the breaks have one order and never touch.
        first = later_of(clock, constant(rest.opens), reach)
        ready = take_break(&road, leg.ready, first, rest, reach)
        if first.value < leg.ready.value:
            leg.travel += ready.value - leg.ready.value - rest.duration
        leg.ready = ready
    return leg


cdef inline Linear end_of_route(const Route* route, double not_before, double* reach) noexcept nogil:
    """The earliest end of a route that leaves no earlier than a time, or infinity."""
    cdef const Vehicle* vehicle = route.vehicle
    cdef const BreakMove* move
    cdef Linear[MAX_STAGES] clock, ready
    cdef Leg[MAX_STAGES] direct
    cdef Linear rested, end = constant(INFINITY)
    cdef int k, s
    for s in range(vehicle.n_stages):
        clock[s] = later_of(constant(vehicle.stages[s].departs), Linear(not_before, 1), reach)
    for k in range(route.size + 1):
        for s in range(vehicle.n_stages):
            direct[s] = drive_leg(route, k, clock[s], reach) if clock[s].value < INFINITY else Leg(clock[s], 0)
            ready[s] = direct[s].ready
        for move in vehicle.break_moves[:vehicle.n_break_moves]:
            # A move is of no use if its stage is reached before its breaks can be over.
            if direct[move.before].ready.value < INFINITY:
                if not is_at_most(ready[move.after], constant(move.ends), reach):
                    rested = add_breaks(route, k, clock[move.before], direct[move.before], move, reach).ready
                    ready[move.after] = earlier_of(ready[move.after], rested, reach)
        for s in range(vehicle.n_stages):
            clock[s] = ready[s]
            if k < route.size and ready[s].value < INFINITY:
                clock[s] = serve_stop(route, k + 1, ready[s], reach)
            if not meets(clock[s], vehicle.stages[s].returns, reach):
                clock[s] = constant(INFINITY)
    for s in range(vehicle.n_stages):
        end = earlier_of(end, clock[s], reach)
    return end
