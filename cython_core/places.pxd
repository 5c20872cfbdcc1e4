# Where a stop fits into a route.

from .network cimport Net, Stop, leg
from .rules cimport Route, carries, joins, step


cdef extern from "places.h" nogil:
    ctypedef struct Guest:
        const double* to_stop
        const double* from_stop
        double opens
        double closes
        double service

    ctypedef struct Host:
        const int* node
        const double* depart
        const double* latest
        const double* onward
        int size

    int cheapest_plain(const Guest* guest, const Host* host, int skip, double* detour)
    int cheapest_avx2(const Guest* guest, const Host* host, int skip, double* detour)
    bint has_avx2()


cdef inline int cheapest_place(
    const Net* net, const Route* route, int node, int skip, bint simd, double* detour
) noexcept nogil:
    """The position after which `node` fits with the least added travel, or -1.

    Only a detour below `detour[0]` counts, and replaces it. Position `skip` is passed over.
    """
    cdef const Stop* stop = &net.stops[node]
    cdef Guest guest
    cdef Host host
    if not carries(route, stop.demand) or route.size == route.room:
        return -1
    if stop.n_windows > 1:
        return cheapest_in_any_window(net, route, node, skip, detour)
    guest = Guest(
        net.travel_to + node * net.size, net.travel + node * net.size, stop.opens, stop.closes, stop.service
    )
    host = Host(route.node, route.depart, route.latest, route.onward, route.size)
    return cheapest_avx2(&guest, &host, skip, detour) if simd else cheapest_plain(&guest, &host, skip, detour)


cdef inline int cheapest_in_any_window(
    const Net* net, const Route* route, int node, int skip, double* detour
) noexcept nogil:
    cdef int k, best = -1
    cdef double cost
    for k in range(route.size + 1):
        cost = leg(net, route.node[k], node) + leg(net, node, route.node[k + 1]) - route.onward[k]
        if cost < detour[0] and k != skip:
            if joins(net, node, step(net, route.node[k], route.depart[k], node), route, k + 1):
                detour[0], best = cost, k
    return best
