# Giant tours to and from lists of routes, in which each route is followed by -1. The routes may break any limit.

from libc.string cimport memset

from ...core.problem cimport Problem, ProblemData
from ...rules.groups cimport Counts, clear_counts, count_visit, full_group
from ...rules.skills cimport may_serve


cdef inline int to_route_list(Problem problem, const int* genes, int* routes) noexcept nogil:
    """Return the length of the list. Reloads, and stops that their vehicle may not serve, are left out."""
    cdef int k = 0, count = 0, r = 0
    while r < problem.data.m:
        if genes[k] >= problem.first_reload:
            pass
        elif not problem.is_customer[genes[k]]:
            routes[count] = -1
            r += 1
            count += 1
        elif may_serve(&problem.data.vehicles[r], genes[k]):
            routes[count] = genes[k]
            count += 1
        k += 1
    return count


cdef inline void drop_surplus(const ProblemData* data, int* routes, Counts* counts) noexcept nogil:
    """Remove from a list of routes each stop that comes after one of its groups is full."""
    cdef int node, k = 0, kept = 0, r = 0
    clear_counts(data, counts)
    while r < data.m and data.n_groups:
        routes[kept] = node = routes[k]
        k += 1
        if node < 0:
            r += 1
        elif full_group(data, counts, node, r) != NULL:
            continue
        else:
            count_visit(data, counts, node, r, 1)
        kept += 1


cdef inline void to_giant_tour(Problem problem, const int* routes, int* genes, unsigned char* seen) noexcept nogil:
    """Write the routes, and then all other genes in rising order. `seen` must have room for a flag per gene."""
    cdef int k, r = 0, count = 0
    memset(seen, 0, problem.n_genes)
    while r < problem.data.m:
        genes[count] = routes[count] if routes[count] >= 0 else problem.separators[r]
        seen[genes[count]] = True
        r += routes[count] < 0
        count += 1
    for k in range(problem.n_genes):
        if not seen[k]:
            genes[count] = k
            count += 1
