# The cost of visits that start after they are due.
#
# A route stores that cost for its earliest times. The cost is convex in the arrival at a position, so each position
# also stores its slope there, which gives a lower bound on what a delay costs, and the delay up to which that is exact.

from libc.math cimport INFINITY

from ..core.problem cimport Due, Stop, Vehicle
from ..core.route cimport Detail, Route
from .traffic cimport next_leg
from .windows cimport leave_warped


cdef inline double late_cost(const Vehicle* vehicle, int node, double departure) noexcept nogil:
    """The cost of a visit that ends at `departure`."""
    cdef const Due* due = &vehicle.dues[node]
    return due.rate * max(departure - vehicle.stops[node].service - due.time, 0)


cdef inline void derive_lateness(Route* route) noexcept nogil:
    cdef const Vehicle* vehicle = route.vehicle
    cdef const Due* due
    cdef Detail* at = route.details
    cdef double service, late, wait, total = 0, rate = 0, slack = INFINITY
    cdef int k
    at[route.size + 1].late_rate, at[route.size + 1].late_slack = rate, slack
    for k in range(route.size, 0, -1):
        due, service = &vehicle.dues[route.node[k]], vehicle.stops[route.node[k]].service
        late = route.depart[k] - service - due.time
        if late >= 0:
            total, rate = total + due.rate * late, rate + due.rate
        else:
            slack = min(slack, -late)
        wait = route.depart[k] - (route.depart[k - 1] + route.leg[k - 1] + service)
        if wait > 0:
            rate, slack = 0, wait if rate else wait + slack
        at[k].late_rate, at[k].late_slack = rate, slack
    route.lateness = total


cdef inline double delay_cost(const Route* route, int k, double delay, double enough) noexcept nogil:
    """What a later arrival at position k adds to the lateness. The walk ends where the stored slope is exact.

    It also ends, with an underestimate, as soon as the cost is sure to be `enough`.
    """
    cdef const Vehicle* vehicle = route.vehicle
    cdef double departure, total = 0
    cdef int node
    while delay > route.details[k].late_slack and total + delay * route.details[k].late_rate < enough:
        node = route.node[k]
        departure = leave_warped(&vehicle.stops[node], route.depart[k - 1] + route.leg[k - 1] + delay)
        total += late_cost(vehicle, node, departure) - late_cost(vehicle, node, route.depart[k])
        delay = departure + next_leg(route, k, departure) - (route.depart[k] + route.leg[k])
        k += 1
    return total + delay * route.details[k].late_rate
