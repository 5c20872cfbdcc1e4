"""Choose a route's departure, and then the legs for its breaks. timetable.pxd describes the functions."""

from libc.float cimport DBL_MIN
from libc.math cimport INFINITY

from ..core.problem cimport BreakMove, Stage, Vehicle, is_under_way, lenient
from .costs cimport pays_for_duration
from .handling cimport has_setups, setup_at
from .lateness cimport late_cost
from .linear_time cimport Leg, Linear, add_breaks, constant, drive_leg, end_of_route, serve_stop
from .travel cimport travel_limit

cdef enum:
    MAX_LABELS = 512  # Only a route with dozens of breaks has more. The further ones are dropped.

cdef double TOLERANCE = 1e-9  # Times and costs that differ by a smaller share are equal.
cdef double STEP = 1e-14  # The sweep over the departures passes the end of a piece by this share of the time.


cdef struct Departure:
    double time  # This is infinite if there is no feasible departure.
    double duration


cdef struct Label:
    int stage
    double time
    double lateness
    double travel


cdef struct Labels:
    Label items[MAX_LABELS]
    int count


cdef bint update_timetable(Route* route) noexcept nogil:
    cdef const Vehicle* vehicle = route.vehicle
    cdef Departure chosen = Departure(vehicle.departs, INFINITY)
    route.has_timetable = True
    if route.size == 0:
        return True
    if vehicle.needs_duration and is_under_way(vehicle):
        route.duration = chosen.duration = earliest_end(route) - vehicle.departs
        if route.duration == INFINITY:
            route.duration = estimated_duration(route)
            return False
    elif vehicle.needs_duration:
        route.duration = estimated_duration(route)
        chosen = Departure(route.depart[route.size] + route.leg[route.size] - route.duration, route.duration)
        if not is_estimate_exact(route):
            chosen = shortest_departure(route)
            if chosen.time == INFINITY:
                return False
            route.duration = chosen.duration
    if vehicle.traffic == NULL and vehicle.dues == NULL:
        return True
    if not pays_for_duration(vehicle):
        chosen = earliest_departure(route)
    if chosen.time == INFINITY:
        return False
    if vehicle.n_stages == 1 and chosen.time <= vehicle.departs and not has_setups(vehicle):
        return True
    return place_breaks(route, chosen)


cdef bint keeps_timetable(Route* route) noexcept nogil:
    cdef double reach = INFINITY
    if route.size == 0:
        return True
    if route.vehicle.terms.max_duration < INFINITY:
        if earliest_departure(route).time == INFINITY:
            return False
    elif route.vehicle.n_stages > 1 or has_setups(route.vehicle):
        if end_of_route(route, route.vehicle.departs, &reach).value == INFINITY:
            return False
    if route.vehicle.terms.max_travel == INFINITY:
        return True
    update_timetable(route)
    return route.travel <= travel_limit(route.vehicle)


cdef double earliest_end(const Route* route) noexcept nogil:
    cdef double reach = INFINITY
    if route.vehicle.n_stages == 1 and not has_setups(route.vehicle):
        return route.depart[route.size] + route.leg[route.size]
    return end_of_route(route, route.vehicle.departs, &reach).value


cdef bint is_estimate_exact(const Route* route) noexcept nogil:
    cdef int k
    for k in range(1, route.size + 1):
        if route.vehicle.stops[route.node[k]].n_windows > 1:
            return False
    return route.vehicle.n_stages == 1 and route.vehicle.traffic == NULL and not has_setups(route.vehicle)


# ---- The departure

cdef inline double past_piece(const Route* route, double time, double reach, double end, double* step) noexcept nogil:
    """The first departure after a piece. The step past its end doubles while pieces have no length, so a sweep ends."""
    step[0] = max(2 * step[0] * (reach <= step[0]), STEP * (end if end > 0 else route.vehicle.max_work), DBL_MIN)
    return time + reach + step[0]


cdef Departure earliest_departure(const Route* route) noexcept nogil:
    """The earliest departure that keeps the limit on duration, together with that limit."""
    cdef double reach, delay, step = 0, time = route.vehicle.departs, limit = route.vehicle.terms.max_duration
    cdef Linear end
    while limit < INFINITY:
        reach = INFINITY
        end = end_of_route(route, time, &reach)
        if end.value == INFINITY:
            return Departure(INFINITY, limit)
        delay = max(end.value - time - limit, 0) / (1 - end.slope) if end.slope < 1 - TOLERANCE else 0
        delay = min(delay, reach)
        if end.value + end.slope * delay <= lenient(time + delay + limit):
            return Departure(time + delay, limit)
        time = max(past_piece(route, time, reach, end.value, &step), end.value - limit)
        if time == INFINITY:
            break
    return Departure(time, limit)


cdef Departure shortest_departure(const Route* route) noexcept nogil:
    """The earliest of the departures with the shortest duration."""
    cdef Departure best = Departure(INFINITY, INFINITY)
    cdef double reach, delay, duration, step = 0, time = route.vehicle.departs
    cdef Linear end
    while time < INFINITY:
        reach = INFINITY
        end = end_of_route(route, time, &reach)
        if end.value == INFINITY:
            break
        delay = reach if end.slope < 1 - TOLERANCE and reach < INFINITY else 0
        duration = end.value - time - (1 - end.slope) * delay
        if duration < best.duration * (1 - TOLERANCE):
            best = Departure(time + delay, duration)
        time = max(past_piece(route, time, reach, end.value, &step), end.value - best.duration)
        if route.vehicle.traffic == NULL:
            time = first_promising(route, time, end.value, best.duration)
    return best


cdef double first_promising(const Route* route, double time, double end, double duration) noexcept nogil:
    """The first departure from `time` on at which the work and the breaks alone might take less than `duration`.

    The route ends no earlier than `end`, which tells the breaks that it must have taken by then.
    """
    cdef const Stage* stage
    cdef double rested = INFINITY, first = INFINITY
    for stage in route.vehicle.stages[:route.vehicle.n_stages]:
        if stage.returns >= end:
            rested = min(rested, stage.rested)
    for stage in route.vehicle.stages[:route.vehicle.n_stages]:
        if route.travel + route.service + max(rested - stage.rested, 0) < duration * (1 - TOLERANCE):
            first = min(first, max(stage.departs, time))
    return first


# ---- The breaks

cdef bint place_breaks(Route* route, Departure departure) noexcept nogil:
    """Store the lateness and the travel of the best placement that ends in time, and return whether there is one."""
    cdef const Vehicle* vehicle = route.vehicle
    cdef Labels[2] layers
    cdef const Label* label
    cdef const Label* best = NULL
    cdef double deadline = (departure.time + departure.duration) * (1 + TOLERANCE)
    cdef int k, s
    layers[0].count = 0
    for s in range(vehicle.n_stages):
        offer(&layers[0], Label(s, max(departure.time, vehicle.stages[s].departs), 0, 0))
    for k in range(route.size + 1):
        extend_labels(route, k, &layers[k % 2], &layers[1 - k % 2])
    for k in range(layers[1 - route.size % 2].count):
        label = &layers[1 - route.size % 2].items[k]
        if label.time <= deadline and (best == NULL or ranks_before(label, best)):
            best = label
    if best != NULL:
        route.lateness, route.travel = best.lateness, best.travel
    return best != NULL


cdef void extend_labels(const Route* route, int k, const Labels* labels, Labels* extended) noexcept nogil:
    """Drive the leg after position k with each choice of breaks, and serve the stop at its end."""
    cdef const Label* label
    cdef const BreakMove* move
    cdef double reach = 0
    cdef Leg direct, rested
    extended.count = 0
    for label in labels.items[:labels.count]:
        direct = drive_leg(route, k, constant(label.time), &reach)
        arrive(route, k + 1, label, label.stage, direct, extended)
        for move in route.vehicle.break_moves[:route.vehicle.n_break_moves]:
            if move.before == label.stage:
                rested = add_breaks(route, k, constant(label.time), direct, move, &reach)
                arrive(route, k + 1, label, move.after, rested, extended)


cdef inline void arrive(
    const Route* route, int k, const Label* label, int stage, Leg leg, Labels* labels
) noexcept nogil:
    cdef const Vehicle* vehicle = route.vehicle
    cdef Label new = Label(stage, leg.ready.value, label.lateness, label.travel + leg.travel)
    cdef double reach = 0
    if k <= route.size:
        new.time = serve_stop(route, k, leg.ready, &reach).value
    if new.time <= vehicle.stages[stage].returns:
        if k <= route.size and vehicle.dues != NULL:
            new.lateness += late_cost(vehicle, route.node[k], new.time - setup_at(route, k))
        offer(labels, new)


cdef inline void offer(Labels* labels, Label new) noexcept nogil:
    """Add a label unless another dominates it, and drop those that it dominates."""
    cdef int k, kept = 0
    if new.time == INFINITY:
        return
    for k in range(labels.count):
        if dominates(&labels.items[k], &new):
            return
    for k in range(labels.count):
        labels.items[kept] = labels.items[k]
        kept += not dominates(&new, &labels.items[k])
    kept = min(kept, MAX_LABELS - 1)
    labels.items[kept], labels.count = new, kept + 1


cdef inline bint is_less(double a, double b) noexcept nogil:
    return a < b * (1 - TOLERANCE)


cdef inline bint dominates(const Label* a, const Label* b) noexcept nogil:
    if a.stage != b.stage or is_less(b.time, a.time) or is_less(b.lateness, a.lateness):
        return False
    return is_less(a.time, b.time) or is_less(a.lateness, b.lateness) or a.travel <= b.travel


cdef inline bint ranks_before(const Label* a, const Label* b) noexcept nogil:
    if is_less(a.lateness, b.lateness) or is_less(b.lateness, a.lateness):
        return a.lateness < b.lateness
    if is_less(a.time, b.time) or is_less(b.time, a.time):
        return a.time < b.time
    return a.travel < b.travel
