# The distance of a route, and its limit.
#
# A distance that is proportional to the travel time needs nothing here: problem/vehicles.py turns its limit and its
# cost into those of travel. Otherwise the vehicle has a second matrix, and the route stores its total.

from ..core.problem cimport Vehicle, lenient, row_from, row_to
from ..core.route cimport Route


cdef inline bint has_distances(const Vehicle* vehicle) noexcept nogil:
    return vehicle.distances.travel != NULL


cdef inline double leg_distance(const Vehicle* vehicle, int origin, int target) noexcept nogil:
    return row_from(&vehicle.distances, origin)[target]


cdef inline double distance_between(const Vehicle* vehicle, int origin, int node, int target) noexcept nogil:
    """The distance of the two legs to and from a stop."""
    return row_to(&vehicle.distances, node)[origin] + leg_distance(vehicle, node, target)


cdef inline double distance_after(const Route* route, int k) noexcept nogil:
    """The distance of the leg after position k. A route without stops counts as having none."""
    return leg_distance(route.vehicle, route.node[k], route.node[k + 1]) if route.size else 0


cdef inline void derive_distance(Route* route) noexcept nogil:
    cdef double total = 0
    cdef int k
    for k in range(route.size + 1):
        total += distance_after(route, k)
    route.distance = total


cdef inline bint distance_allows(const Route* route, double more) noexcept nogil:
    return route.distance + more <= lenient(route.vehicle.terms.max_distance)
