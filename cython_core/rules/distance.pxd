# The distance of a route, and its limit.
#
# A distance that is proportional to the travel time needs nothing here: problem/vehicles.py turns its limit and its
# cost into those of travel. Otherwise the vehicle has a second matrix, and the route stores its legs and their total.

from ..core.problem cimport Vehicle, lenient, row_from, row_to
from ..core.route cimport Detail, Route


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


cdef inline void update_distance(Route* route, int first, int last, int moved) noexcept nogil:
    """Look up the legs after the positions `first` to `last`. Those after them have `moved` by so many positions."""
    cdef Detail* at = route.details
    cdef double total = 0
    cdef int k
    for k in range(route.size, last if moved > 0 else route.size, -1):
        at[k].distance = at[k - 1].distance
    for k in range(last + 1, route.size + 1 if moved < 0 else 0):
        at[k].distance = at[k + 1].distance
    for k in range(first, last + 1):
        at[k].distance = distance_after(route, k)
    for k in range(route.size + 1):
        total += at[k].distance
    route.distance = total


cdef inline bint distance_allows(const Route* route, double more) noexcept nogil:
    return route.distance + more <= lenient(route.vehicle.terms.max_distance)
