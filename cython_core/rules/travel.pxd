# The limit on a route's time on the road. It needs only the total travel, which every route stores.

from libc.math cimport INFINITY

from ..core.problem cimport Vehicle, lenient
from ..core.route cimport Route


cdef inline double travel_limit(const Vehicle* vehicle) noexcept nogil:
    return lenient(vehicle.terms.max_travel)


cdef inline double spare_travel(const Route* route) noexcept nogil:
    """The travel that can still be added to a route. It is negative if the route has too much.

    Under traffic a change may shorten all later legs, so timetable.pxd judges the limit instead.
    """
    if route.vehicle.terms.max_travel == INFINITY or route.vehicle.traffic != NULL:
        return INFINITY
    return travel_limit(route.vehicle) - route.travel
