# What a route costs, in ticks. A route stores the totals that are paid for, so its cost is a formula in those.

from libc.math cimport rint

from ..core.hints cimport unlikely
from ..core.problem cimport Costs, Vehicle
from ..core.route cimport Route
from ..core.score cimport Ticks
from .handling cimport setup_time
from .timetable cimport update_timetable


cdef inline bint pays_for_duration(const Vehicle* vehicle) noexcept nogil:
    return vehicle.costs.per_duration > 0 or vehicle.costs.n_overtime > 0


cdef inline double duration_cost(const Costs* costs, double duration) noexcept nogil:
    cdef double cost = costs.per_duration * duration
    cdef int k
    for k in range(costs.n_overtime):
        cost += costs.overtime[2 * k + 1] * max(duration - costs.overtime[2 * k], 0)
    return cost


cdef inline double fixed_cost(const Vehicle* vehicle) noexcept nogil:
    """The fixed cost that depends on having stops. A vehicle that must drive pays it in any case."""
    return 0 if vehicle.idle_cost else vehicle.costs.fixed


cdef inline double paid_fixed_cost(const Route* route) noexcept nogil:
    return fixed_cost(route.vehicle) if route.size else 0


cdef inline double opening_cost(const Route* route) noexcept nogil:
    """The fixed cost that one more stop brings about."""
    return 0 if route.size else fixed_cost(route.vehicle)


cdef inline double visit_cost(const Vehicle* vehicle, int node) noexcept nogil:
    return vehicle.costs.per_visit[node] if unlikely(vehicle.costs.per_visit != NULL) else 0


cdef inline void require_timetable(const Route* route) noexcept nogil:
    """Bring the totals that depend on the timetable up to date. They are a cache, so this takes a constant route."""
    if route.vehicle.needs_timetable and not route.has_timetable:
        update_timetable(<Route*>route)


cdef inline double route_cost(const Route* route) noexcept nogil:
    cdef const Costs* costs = &route.vehicle.costs
    require_timetable(route)
    if route.size == 0:
        return route.vehicle.idle_cost
    cdef double cost = costs.fixed + costs.per_travel * route.travel + costs.per_distance * route.distance
    if unlikely(costs.per_setup > 0):
        cost += costs.per_setup * setup_time(route)
    return cost + duration_cost(costs, route.duration) + route.visit_costs + route.lateness


cdef inline Ticks whole_ticks(double cost) noexcept nogil:
    """Round a cost. That of a route with a missing arc is not finite, and becomes a very large one."""
    return <Ticks>rint(cost if cost < 1e15 else 1e15)
