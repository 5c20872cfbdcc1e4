# Random moves that know nothing of the objective. Each returns whether it was made, and the caller judges the result.

from libc.math cimport INFINITY

from ...core.rng cimport Rng, below, uniform
from ...core.route cimport Route
from ...core.solution cimport Solution, refresh_changed, splice
from ...rules.load cimport is_reload
from ...rules.order cimport needs_others
from ..edits cimport cheapest_in_route, drop_dependents, move_to, position_in_plan, swap_stops, take_out
from ..requests cimport Request, insert_request


cdef enum:
    # The kinds of move, as in pymoo_toptw/operators/guided/moves.py.
    DROP
    INSERT
    REPLACE
    RELOCATE
    SWAP
    REVERSE
    CROSS


cdef inline bint random_move(Solution* solution, Rng* rng, int kind, Request* request) noexcept nogil:
    """Make one move of a kind."""
    cdef int* buffer = request.saved
    cdef int node = draw_unvisited(solution, rng) if kind == INSERT else draw_visited(solution, rng)
    if node < 0:
        return False
    if kind == INSERT:
        return insert_anywhere(solution, rng, node, request)
    if kind == REPLACE:
        return replace(solution, rng, node, request)
    if kind == SWAP:
        return swap(solution, rng, node)
    if kind == REVERSE:
        return reverse(solution, rng, node, buffer)
    if kind == CROSS:
        return cross(solution, rng, node, buffer)
    take_out(solution, node)
    drop_dependents(solution, buffer)
    return kind == DROP or (refresh_changed(solution) and insert_anywhere(solution, rng, node, request))


cdef inline int draw_visited(const Solution* solution, Rng* rng) noexcept nogil:
    """Draw a visited stop, or return -1 if there is none or the draw falls on a reload."""
    cdef int r, k = 0
    for r in range(solution.data.m):
        k += solution.routes[r].size
    k = below(rng, k)
    for r in range(solution.data.m):
        if k < solution.routes[r].size:
            k = solution.routes[r].node[k + 1]
            return -1 if is_reload(solution.data, k) else k
        k -= solution.routes[r].size
    return -1


cdef inline int draw_unvisited(const Solution* solution, Rng* rng) noexcept nogil:
    """Draw an unvisited stop, or return -1 if many draws find none."""
    cdef int _, node
    for _ in range(solution.data.n_reachable):
        node = solution.data.reachable[below(rng, solution.data.n_reachable)]
        if solution.route_of[node] < 0:
            return node
    return -1


cdef inline bint insert_anywhere(Solution* solution, Rng* rng, int node, Request* request) noexcept nogil:
    """Insert a stop into a random route, at its cheapest position or at a random one; or with what it needs."""
    if needs_others(solution.data, node) or (solution.data.has_reloads and uniform(rng) < 0.3):
        return insert_request(request, solution, node)
    cdef int r = below(rng, solution.data.m), k = below(rng, solution.routes[r].size + 1)
    cdef double detour = INFINITY
    if uniform(rng) < 0.5:
        k = cheapest_in_route(solution, node, r, &detour)
    return k >= 0 and move_to(solution, node, r, k)


cdef inline bint replace(Solution* solution, Rng* rng, int node, Request* request) noexcept nogil:
    cdef int other = draw_unvisited(solution, rng)
    if other < 0:
        return False
    if uniform(rng) < 0.3:
        swap_stops(solution, node, other)
        return True
    take_out(solution, node)
    drop_dependents(solution, request.saved)
    return refresh_changed(solution) and insert_anywhere(solution, rng, other, request)


cdef inline bint swap(Solution* solution, Rng* rng, int node) noexcept nogil:
    cdef int other = draw_visited(solution, rng)
    if other < 0 or other == node:
        return False
    swap_stops(solution, node, other)
    return True


cdef inline bint reverse(Solution* solution, Rng* rng, int node, int* buffer) noexcept nogil:
    """Reverse the stops from this one to a random other of its route."""
    cdef int k, r = solution.route_of[node], i = position_in_plan(solution, node)
    cdef int j = 1 + below(rng, solution.routes[r].size), last = max(i, j), count = last - min(i, j) + 1
    for k in range(count):
        buffer[k] = solution.routes[r].node[last - k]
    return count > 1 and splice(solution, r, last - count, count, buffer, count)


cdef inline bint cross(Solution* solution, Rng* rng, int node, int* buffer) noexcept nogil:
    """Move a chain that starts at this stop, or exchange it for one of another route.

    The chains are a few stops, the tails of their routes, or the whole routes.
    """
    cdef int r = solution.route_of[node], s = below(rng, solution.data.m), i = position_in_plan(solution, node) - 1
    cdef const Route* a = &solution.routes[r]
    cdef const Route* b = &solution.routes[s]
    cdef int k, j = below(rng, b.size + 1), length_a = a.size - i, length_b = b.size - j
    cdef double draw = uniform(rng)
    if draw < 0.5:
        length_a, length_b = min(length_a, 1 + below(rng, 3)), min(length_b, below(rng, 4))
    elif draw < 0.6:
        i, j, length_a, length_b = 0, 0, a.size, b.size
    for k in range(length_a):
        buffer[k] = a.node[i + 1 + k]
    if r == s:
        splice(solution, r, i, length_a, NULL, 0)
        return splice(solution, r, below(rng, a.size + 1), 0, buffer, length_a)
    if not splice(solution, r, i, length_a, b.node + j + 1, length_b):
        return False
    return splice(solution, s, j, length_b, buffer, length_a)
