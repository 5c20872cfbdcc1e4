# Set-up times: a visit takes longer unless the node before it is at the same site.
#
# A route's stored times leave them out, so they are only a filter, and timetable.pxd gives the verdict. A vehicle's
# extra time at a stop needs nothing here, since it is part of the service in that vehicle's table of the stops.

from ..core.problem cimport Setup, Vehicle
from ..core.route cimport Route


cdef inline bint has_setups(const Vehicle* vehicle) noexcept nogil:
    return vehicle.setups != NULL


cdef inline double setup_at(const Route* route, int k) noexcept nogil:
    """The set-up time of the stop at position k."""
    cdef const Setup* setups = route.vehicle.setups
    if setups == NULL or setups[route.node[k]].site == setups[route.node[k - 1]].site:
        return 0
    return setups[route.node[k]].time


cdef inline double setup_time(const Route* route) noexcept nogil:
    cdef double total = 0
    cdef int k
    for k in range(1, route.size + 1):
        total += setup_at(route, k)
    return total
