# All rules of one route together. The searches ask this file, so a new rule is entered here and nowhere in them.
# Its sections are the four questions that a rule answers. pymoo_toptw/model/rules is the independent check.

from libc.math cimport INFINITY

from ..core.hints cimport unlikely
from ..core.problem cimport Costs, ProblemData, Stop, Vehicle, drive, drive_to
from ..core.route cimport Route, close_position, open_position
from ..core.score cimport Score, Ticks
from .costs cimport route_cost, whole_ticks
from .details cimport derive_details, keeps_details, update_after_insertion, update_after_removal
from .duration cimport spare_work
from .limits cimport add_uses, clear_uses, keeps_own_limits, own_limits_allow
from .load cimport carries, count_load, load_limit
from .schedule cimport derive_schedule, soft_schedule, update_schedule
from .skills cimport may_serve
from .travel cimport spare_travel, travel_limit
from .windows cimport Stretch, Timing, derive_times, time_stretches, update_times


# ---- What a route stores

cdef inline void clear_totals(const ProblemData* data, Route* route) noexcept nogil:
    route.required = route.prize = 0
    route.travel = route.service = route.load = route.visit_costs = 0
    clear_uses(data, route)


cdef inline void count_stop(const ProblemData* data, Route* route, int node, int times) noexcept nogil:
    """Add a stop to the totals of a route, or with `times` at -1 take it off. Its legs are not counted."""
    cdef const Stop* stop = &route.vehicle.stops[node]
    route.required += times * stop.required
    route.prize += times * stop.prize
    route.service += times * stop.service
    if unlikely(route.vehicle.costs.per_visit != NULL):
        route.visit_costs += times * route.vehicle.costs.per_visit[node]
    count_load(route, stop, times)
    add_uses(data, route.used, node, times)


cdef inline void derive_totals(const ProblemData* data, Route* route) noexcept nogil:
    """Derive the legs and the totals from the route's stops."""
    cdef Route sums = route[0]  # A local copy lets the compiler keep the totals in registers.
    cdef const Vehicle* vehicle = route.vehicle
    cdef int k, size = route.size
    assert 0 <= size <= route.max_size
    sums.node[0], sums.node[size + 1] = vehicle.start, vehicle.end
    clear_totals(data, &sums)
    for k in range(size):
        sums.leg[k] = drive(vehicle, sums.node[k], sums.node[k + 1])
        sums.travel += sums.leg[k]
        count_stop(data, &sums, sums.node[k + 1], 1)
    sums.leg[size] = drive(vehicle, sums.node[size], vehicle.end) if size else vehicle.idle_travel
    sums.travel += sums.leg[size]
    route[0] = sums


cdef inline void insert_stop(const ProblemData* data, Route* route, int k, int node) noexcept nogil:
    """Put a stop after position k, and update what the route stores. On a timed route the stop must fit."""
    cdef double detour = -route.leg[k]
    open_position(route, k + 1, node)
    route.leg[k] = drive_to(route.vehicle, route.node[k], node)
    route.leg[k + 1] = drive(route.vehicle, node, route.node[k + 2])
    detour += route.leg[k] + route.leg[k + 1]
    route.travel += detour
    count_stop(data, route, node, 1)
    if unlikely(route.vehicle.has_details):
        update_after_insertion(data, route, k + 1)
    else:
        update_times(route, k + 1, k + 1)
    if unlikely(route.vehicle.timed):
        update_schedule(route, k + 1, detour + route.vehicle.stops[node].service)


cdef inline void remove_stop(const ProblemData* data, Route* route, int k) noexcept nogil:
    """Remove the stop at position k, and update what the route stores."""
    cdef const Vehicle* vehicle = route.vehicle
    count_stop(data, route, route.node[k], -1)
    route.travel -= route.leg[k - 1] + route.leg[k]
    close_position(route, k)
    route.leg[k - 1] = drive(vehicle, route.node[k - 1], route.node[k]) if route.size else vehicle.idle_travel
    route.travel += route.leg[k - 1]
    if unlikely(vehicle.has_details):
        update_after_removal(data, route, k)
    else:
        update_times(route, k, k - 1)
    if unlikely(vehicle.timed):
        derive_schedule(route)


# ---- Cheap filters on a change

cdef inline bint may_take(const ProblemData* data, const Route* route, int node) noexcept nogil:
    """Whether the rules that do not depend on a stop's position allow it on the route."""
    if not (may_serve(route.vehicle, node) and carries(route, route.vehicle.stops[node].demand)):
        return False
    return own_limits_allow(data, route, node) and route.size < route.max_size


cdef inline double max_detour(const Route* route, double service) noexcept nogil:
    """An upper bound on the travel that can be added to a route, together with so much service."""
    cdef double by_duration = spare_work(route) - service if unlikely(route.vehicle.timed) else INFINITY
    return min(by_duration, spare_travel(route))


# ---- The exact verdict

cdef inline bint keeps_totals(const ProblemData* data, const Route* route) noexcept nogil:
    """Whether a route keeps all its own rules but those of time, and uses no missing arc."""
    if route.size == 0:
        return True
    if unlikely(route.vehicle.has_details) and not keeps_details(data, route):
        return False
    return route.travel < INFINITY and spare_travel(route) >= 0 and carries(route, 0) and keeps_own_limits(data, route)


cdef inline bint refresh(const ProblemData* data, Route* route) noexcept nogil:
    """Derive all that a route stores from its stops, and return whether it keeps all its own rules.

    Travel need not obey the triangle inequality, so even the removal of a stop can break a rule.
    """
    derive_totals(data, route)
    cdef bint feasible = derive_details(data, route) if unlikely(route.vehicle.has_details) else derive_times(route)
    if unlikely(route.vehicle.timed):
        feasible &= derive_schedule(route)
    return feasible and keeps_totals(data, route)


# ---- Scores, and the soft form of the rules

cdef inline Score stop_score(const Stop* stop) noexcept nogil:
    """What a visit adds to the score of a plan, apart from its legs."""
    return Score(-stop.required, stop.prize, 0)


cdef inline Score route_score(const Route* route) noexcept nogil:
    """What a route adds to the score of a plan."""
    cdef Ticks cost = 0
    if unlikely(route.vehicle.pays or route.vehicle.needs_timetable):
        cost = whole_ticks(route_cost(route))
    return Score(-route.required, route.prize - cost, route.travel)


cdef inline Ticks estimated_cost(const Route* route, double travel, int new_size) noexcept nogil:
    """A rough estimate of what a change adds to a route's cost, from its added travel and its new number of stops."""
    cdef const Costs* costs = &route.vehicle.costs
    if not unlikely(route.vehicle.pays):
        return 0
    return whole_ticks(costs.per_detour * travel + costs.fixed * ((new_size > 0) - (route.size > 0)))


cdef inline Score idle_score(const Vehicle* vehicle) noexcept nogil:
    """The score of a route without stops."""
    return Score(0, -whole_ticks(vehicle.idle_cost), vehicle.idle_travel)


cdef enum:
    # The quantities of a route that the elastic search may push past their limits at a penalty.
    TIME  # Travel, service, and the waiting that takes time away from them.
    TIME_WARP
    LOAD
    TRAVEL
    N_QUANTITIES


cdef inline double soft_limit(const Vehicle* vehicle, int quantity) noexcept nogil:
    if quantity == TIME:
        return max(vehicle.max_work, 0)
    if quantity == LOAD:
        return load_limit(vehicle)
    if quantity == TRAVEL:
        return travel_limit(vehicle)
    return 0


cdef inline double soft_level(const Route* route, int quantity) noexcept nogil:
    if quantity == TIME:
        return route.travel + route.service + route.waiting
    if quantity == LOAD:
        return route.load
    if quantity == TRAVEL:
        return route.travel
    return route.time_warp


cdef inline double soft_increase(const Stop* stop, double detour, int quantity) noexcept nogil:
    """What a visit adds to a quantity, as far as that is known without walking the route."""
    if quantity == TIME:
        return detour + stop.service
    if quantity == LOAD:
        return stop.demand
    if quantity == TRAVEL:
        return detour
    return 0


cdef inline void derive_soft_times(Route* route, const Stretch* stretches, int first) noexcept nogil:
    """Derive the waiting and the time warp of a route that is given as stretches."""
    cdef const Vehicle* vehicle = route.vehicle
    cdef Timing timing
    route.waiting = route.time_warp = 0
    if route.size:
        timing = soft_schedule(route, stretches, first) if vehicle.timed else time_stretches(vehicle, stretches, first)
        # A route that ends after its shift must pass the limit on TIME by as much, whatever its work.
        route.waiting = max(timing.end - vehicle.closes + vehicle.max_work - route.travel - route.service, 0)
        route.time_warp = timing.time_warp
