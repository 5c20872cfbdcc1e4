# Breaks. A stage is a set of breaks that have been taken: stage 0 is none, and the last stage is all of them.
#
# A timed route stores two rows of times per position, each with an entry per stage:
#   `earliest_by_stage` is the earliest departure from the position (at the end depot, the arrival);
#   `latest_by_stage` is the latest time to be ready for service there that keeps the rest feasible.
# An insertion is thus judged against the breaks by its two legs alone.
#
# The functions take the vehicle's number of stages as an argument. Callers pass a constant where they can, so that the
# compiler writes separate code for no break and for one break. A break with several windows has a move for each.

from libc.math cimport INFINITY
from libc.string cimport memmove

from ..core.hints cimport unlikely
from ..core.problem cimport MAX_STAGES, BreakMove, Stage, Stop, Vehicle
from ..core.route cimport Route
from .windows cimport Stretch, Timing, arrive_by, leave, leave_warped


# ---- One leg

cdef inline void advance(const Vehicle* van, int stages, const double* clock, double leg, double* ready) noexcept nogil:
    """Find, per stage, when a leg and the breaks taken on it are over. `ready` may be the same array as `clock`."""
    cdef const BreakMove* move = van.break_moves
    cdef double[MAX_STAGES] before
    cdef double rested
    cdef int k
    if stages == 1:
        ready[0] = clock[0] + leg
        return
    if stages == 2 and not unlikely(van.n_break_moves > 1):
        rested = max(clock[0] + leg + move.duration, move.ends) if clock[0] <= move.latest else INFINITY
        ready[0], ready[1] = clock[0] + leg, min(clock[1] + leg, rested)
        return
    for k in range(stages):
        before[k] = clock[k]
        ready[k] = before[k] + leg
    for move in van.break_moves[:van.n_break_moves]:
        if before[move.before] <= move.latest:
            ready[move.after] = min(ready[move.after], max(before[move.before] + leg + move.duration, move.ends))


cdef inline void retreat(const Vehicle* van, int stages, const double* ready, double leg, double* clock) noexcept nogil:
    """Find, per stage, the latest start of a leg after which the vehicle is `ready` in time."""
    cdef const BreakMove* move = van.break_moves
    cdef double resting
    cdef int k
    if stages == 1:
        clock[0] = ready[0] - leg
        return
    if stages == 2 and not unlikely(van.n_break_moves > 1):
        resting = min(ready[1] - leg - move.duration, move.latest) if move.ends <= ready[1] else -INFINITY
        clock[0], clock[1] = max(ready[0] - leg, resting), ready[1] - leg
        return
    for k in range(stages):
        clock[k] = ready[k] - leg
    for move in van.break_moves[:van.n_break_moves]:
        if move.ends <= ready[move.after]:
            resting = min(ready[move.after] - leg - move.duration, move.latest)
            clock[move.before] = max(clock[move.before], resting)


cdef inline void serve(const Vehicle* van, int stages, int node, double* clock) noexcept nogil:
    cdef int s
    for s in range(stages):
        clock[s] = leave(&van.stops[node], clock[s])


cdef inline void visit(
    const Vehicle* van, int stages, const double* clock, double leg, int node, double* departure
) noexcept nogil:
    """Drive a leg and serve the stop at its end."""
    advance(van, stages, clock, leg, departure)
    serve(van, stages, node, departure)


cdef inline double earliest_end(const Vehicle* van, const double* arrival) noexcept nogil:
    """The earliest of the arrivals, one per stage, that leave time for the remaining breaks; or infinity."""
    cdef double end = INFINITY
    cdef int s
    for s in range(van.n_stages):
        if arrival[s] <= van.stages[s].returns:
            end = min(end, arrival[s])
    return end


# ---- The rows of a route

cdef inline bint differs(int stages, const double* row, const double* times) noexcept nogil:
    cdef bint different = False
    cdef int s
    for s in range(stages):
        different |= row[s] != times[s]
    return different


cdef inline bint store(int stages, double* row, const double* times) noexcept nogil:
    """Copy times into a row, and return whether that changed it."""
    cdef bint changed = differs(stages, row, times)
    cdef int s
    for s in range(stages):
        row[s] = times[s]
    return changed


cdef inline void pass_forward(Route* route, int stages, int first, int through) noexcept nogil:
    cdef const Vehicle* van = route.vehicle
    cdef double[MAX_STAGES] clock
    cdef int k, s, size = route.size
    for s in range(stages):
        clock[s] = route.earliest_by_stage[first * stages + s]
    for k in range(first + 1, size + 1):
        visit(van, stages, clock, route.leg[k - 1], route.node[k], clock)
        if not store(stages, route.earliest_by_stage + k * stages, clock) and k > through:
            return
    advance(van, stages, clock, route.leg[size], route.earliest_by_stage + (size + 1) * stages)


cdef inline void pass_backward(Route* route, int stages, int last, int through) noexcept nogil:
    cdef const Vehicle* van = route.vehicle
    cdef const Stop* stop
    cdef double[MAX_STAGES] ready, clock
    cdef int k, s
    for s in range(stages):
        ready[s] = route.latest_by_stage[last * stages + s]
    for k in range(last - 1, 0, -1):
        stop = &van.stops[route.node[k]]
        retreat(van, stages, ready, route.leg[k], clock)
        for s in range(stages):
            ready[s] = arrive_by(stop, clock[s]) if clock[s] - stop.service >= stop.opens else -INFINITY
        if not store(stages, route.latest_by_stage + k * stages, ready) and k < through:
            return
    retreat(van, stages, ready, route.leg[0], route.latest_by_stage)


cdef inline void update_earliest(Route* route, int first, int through) noexcept nogil:
    """Update the rows after position `first`: up to position `through`, and further as long as they change."""
    if route.vehicle.n_stages == 2:
        pass_forward(route, 2, first, through)
    elif route.vehicle.n_stages == 1:
        pass_forward(route, 1, first, through)
    else:
        pass_forward(route, route.vehicle.n_stages, first, through)


cdef inline void update_latest(Route* route, int last, int through) noexcept nogil:
    """Update the rows before position `last` in the same way. Row 0 is the latest departure from the depot."""
    if route.vehicle.n_stages == 2:
        pass_backward(route, 2, last, through)
    elif route.vehicle.n_stages == 1:
        pass_backward(route, 1, last, through)
    else:
        pass_backward(route, route.vehicle.n_stages, last, through)


cdef inline void set_opening(Route* route, double time, int through) noexcept nogil:
    """Let the route leave no earlier than `time`."""
    cdef int s
    route.opens = time
    for s in range(route.vehicle.n_stages):
        route.earliest_by_stage[s] = max(time, route.vehicle.stages[s].departs)
    update_earliest(route, 0, through)


cdef inline void set_closing(Route* route, double time, int through) noexcept nogil:
    """Let the route end no later than `time`."""
    cdef int s, stages = route.vehicle.n_stages
    route.closes = time
    for s in range(stages):
        route.latest_by_stage[(route.size + 1) * stages + s] = min(time, route.vehicle.stages[s].returns)
    update_latest(route, route.size + 1, through)


cdef inline void insert_rows(Route* route, int k) noexcept nogil:
    """Update the rows after a stop has been put at position k."""
    cdef int stages = route.vehicle.n_stages
    cdef size_t moved = (route.size + 1 - k) * stages * sizeof(double)
    memmove(route.earliest_by_stage + (k + 1) * stages, route.earliest_by_stage + k * stages, moved)
    memmove(route.latest_by_stage + (k + 1) * stages, route.latest_by_stage + k * stages, moved)
    update_earliest(route, k - 1, k)
    update_latest(route, k + 1, k)


cdef inline double route_end(const Route* route) noexcept nogil:
    """The earliest end of a route with all its breaks, or infinity if it cannot take them."""
    return earliest_end(route.vehicle, route.earliest_by_stage + (route.size + 1) * route.vehicle.n_stages)


cdef inline bint rejoins_with_breaks(const Route* route, int stages, int k, const double* ready) noexcept nogil:
    """Whether a route is feasible from position k on, given when the vehicle is ready there in each stage."""
    cdef bint fits = False
    cdef int s
    for s in range(stages):
        fits |= ready[s] <= route.latest_by_stage[k * stages + s]
    return fits


cdef inline double end_after(const Route* route, int stages, int first, double* ready) noexcept nogil:
    """The earliest end, given when the vehicle is ready at position `first`. The walk ends where a wait absorbs it."""
    cdef int k
    for k in range(first, route.size + 1):
        serve(route.vehicle, stages, route.node[k], ready)
        if not differs(stages, route.earliest_by_stage + k * stages, ready):
            return route_end(route)
        advance(route.vehicle, stages, ready, route.leg[k], ready)
    return earliest_end(route.vehicle, ready)


# ---- The soft form

cdef inline Timing time_stretches_with_breaks(
    const Vehicle* van, const Stretch* stretches, int first, double not_before
) noexcept nogil:
    """Do as `time_stretches` of windows.pxd, with breaks and from a given departure.

    A break may fall anywhere in a stretch, even during one of its services, so the result can be too favourable.
    """
    cdef const Stretch* stretch = &stretches[first]
    cdef double[MAX_STAGES] clock
    cdef double warp = 0
    cdef int s
    for s in range(van.n_stages):
        clock[s] = max(not_before, van.stages[s].departs)
    while True:
        advance(van, van.n_stages, clock, stretch.time, clock)
        if stretch.end >= van.profile.size:
            return Timing(min(earliest_end(van, clock), clock[van.n_stages - 1]), warp)
        warp += serve_warped(van, &van.stops[stretch.end], clock)
        stretch = &stretches[stretch.end]


cdef inline double serve_warped(const Vehicle* van, const Stop* stop, double* clock) noexcept nogil:
    """Serve a stop with the least time warp that leaves some stage able to take its remaining breaks; return that."""
    cdef double[MAX_STAGES] needed
    cdef const Stage* stage
    cdef double start_by, departure, least = INFINITY
    cdef int s, last = van.n_stages - 1
    for s in range(van.n_stages):
        stage, start_by = &van.stages[s], stop.closes
        if s < last:
            start_by = arrive_by(stop, stage.returns) if stop.opens + stop.service <= stage.returns else -INFINITY
        needed[s] = max(clock[s] - start_by, 0)
        least = min(least, needed[s])
    for s in range(van.n_stages):
        departure = leave_warped(stop, clock[s] - least)
        if s < last:  # Rounding must not push the departure past the start of a break.
            departure = min(departure, van.stages[s].returns)
        clock[s] = departure if needed[s] == least else INFINITY
    return least
