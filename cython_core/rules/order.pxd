# Pairs, and stops that must follow others on the same route. A route stores nothing for them.
#
# A delivery has its pickup as a predecessor, so both rules share one list per stop. A pickup also needs its delivery.

from ..core.problem cimport ProblemData
from ..core.route cimport Route, find_stop


cdef inline int partner_of(const ProblemData* data, int node) noexcept nogil:
    return data.partner[node] if data.has_order else -1


cdef inline bint has_predecessors(const ProblemData* data, int node) noexcept nogil:
    return data.has_order and data.predecessors.first[node] < data.predecessors.first[node + 1]


cdef inline bint needs_others(const ProblemData* data, int node) noexcept nogil:
    """Whether a stop can only be visited together with some other."""
    return has_predecessors(data, node) or partner_of(data, node) >= 0


cdef inline bint is_delivery(const ProblemData* data, int node) noexcept nogil:
    if not has_predecessors(data, node):
        return False
    return data.predecessors.items[data.predecessors.first[node + 1] - 1] == data.partner[node]


cdef inline bint is_pickup(const ProblemData* data, int node) noexcept nogil:
    return partner_of(data, node) >= 0 and not is_delivery(data, node)


cdef inline int first_position(const ProblemData* data, const Route* route, int node, int ignored) noexcept nogil:
    """The first position after which a stop follows all its predecessors but `ignored`, or -1 if one is missing."""
    cdef int i, k, first = 0
    if data.has_order:
        for i in range(data.predecessors.first[node], data.predecessors.first[node + 1]):
            if data.predecessors.items[i] != ignored:
                k = find_stop(route, data.predecessors.items[i])
                if k == 0:
                    return -1
                first = max(first, k)
    return first


cdef inline int first_out_of_order(const ProblemData* data, const Route* route) noexcept nogil:
    """The position of the first stop that lacks a predecessor before it or its partner, or 0 if there is none."""
    cdef int i, k, node
    for k in range(1, route.size + 1):
        route.workspace.position[route.node[k]] = k
    for k in range(1, route.size + 1):
        node = route.node[k]
        if data.partner[node] >= 0 and not is_before(route, data.partner[node], route.size + 1):
            return k
        for i in range(data.predecessors.first[node], data.predecessors.first[node + 1]):
            if not is_before(route, data.predecessors.items[i], k):
                return k
    return 0


cdef inline bint is_before(const Route* route, int node, int end) noexcept nogil:
    """Whether a stop is at a position before `end`. The workspace has the route's positions, and outdated others."""
    cdef int k = route.workspace.position[node]
    return 0 < k < end and route.node[k] == node
