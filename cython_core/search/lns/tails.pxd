# Tail swaps (2-opt*): two routes exchange their parts after a gap.

from libc.string cimport memcpy

from ...core.route cimport Route
from ...core.solution cimport splice
from ...rules.route_rules cimport refresh
from ...rules.windows cimport rejoins_on_time
from .state cimport Search, Site


cdef inline void swap_tails(Search* search, Site one, Site other) noexcept nogil:
    """Let two routes exchange the parts after their gaps, if the removed strings have left about enough time."""
    cdef Route* a = &search.solution.routes[one.route]
    cdef Route* b = &search.solution.routes[other.route]
    if one.position + b.size - other.position > a.max_size or other.position + a.size - one.position > b.max_size:
        return
    if not (could_join(search, one, other) and could_join(search, other, one)):
        return
    exchange_tails(search, one, other)
    # The stored times were those of each tail's old vehicle.
    if a.vehicle.kind != b.vehicle.kind and not (refresh(search.data, a) and refresh(search.data, b)):
        exchange_tails(search, one, other)


cdef inline bint could_join(const Search* search, Site head, Site tail) noexcept nogil:
    """Judge a head and a tail by their times before the ruin, which still hold on both sides of a route's only gap."""
    cdef const Route* first = &search.solution.saved_routes[head.route]
    cdef const Route* second = &search.solution.saved_routes[tail.route]
    cdef int k = tail.position + 1 + second.size - search.solution.routes[tail.route].size
    cdef double warp = search.allows_warp * search.params.tail_swap_warp * search.visit_time
    return rejoins_on_time(second, k, first.node[head.position], first.depart[head.position] - warp)


cdef inline void exchange_tails(Search* search, Site one, Site other) noexcept nogil:
    cdef const Route* a = &search.solution.routes[one.route]
    cdef const Route* b = &search.solution.routes[other.route]
    cdef int tail_a = a.size - one.position, tail_b = b.size - other.position
    memcpy(search.buffer, a.node + one.position + 1, tail_a * sizeof(int))
    splice(search.solution, one.route, one.position, tail_a, b.node + other.position + 1, tail_b)
    splice(search.solution, other.route, other.position, tail_b, search.buffer, tail_a)
