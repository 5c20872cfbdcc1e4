# Groups: how many of some stops a plan, a day or a route visits. A solution stores one count per `Quota`.

from libc.string cimport memset

from ..core.problem cimport PER_DAY, PER_PLAN, Group, ProblemData, Quota


cdef struct Counts:
    int* visits  # Per quota.
    int shortfall  # The visits that all quotas together lack. They count as missed required stops.
    int excess  # The visits by which they exceed their maxima.


cdef inline int quota_of(const ProblemData* data, const Group* group, int r) noexcept nogil:
    """The quota towards which a group's stops count on route r."""
    if group.scope == PER_PLAN:
        return group.first_quota
    return group.first_quota + (data.vehicles[r].calendar_day if group.scope == PER_DAY else r)


cdef inline int count_groups(const ProblemData* data, int node) noexcept nogil:
    return data.groups_of.first[node + 1] - data.groups_of.first[node] if data.n_groups else 0


cdef inline const Group* group_of(const ProblemData* data, int node, int k) noexcept nogil:
    """The k-th of the groups that a stop is in."""
    return &data.groups[data.groups_of.items[data.groups_of.first[node] + k]]


cdef inline void clear_counts(const ProblemData* data, Counts* counts) noexcept nogil:
    cdef int k
    memset(counts.visits, 0, data.n_quotas * sizeof(int))
    counts.shortfall = counts.excess = 0
    for k in range(data.n_quotas):
        counts.shortfall += data.quotas[k].at_least


cdef inline void count_visit(const ProblemData* data, Counts* counts, int node, int r, int times) noexcept nogil:
    """Note that a stop has joined route r, or with `times` at -1 that it has left. Reserve tours do not count."""
    cdef const Quota* quota
    cdef int k, q, others
    for k in range(count_groups(data, node) if 0 <= r < data.m else 0):
        q = quota_of(data, group_of(data, node, k), r)
        quota, others = &data.quotas[q], counts.visits[q] - (times < 0)
        counts.visits[q] += times
        counts.shortfall -= times * (others < quota.at_least)
        counts.excess += times * (others >= quota.at_most)


cdef inline const Group* full_group(const ProblemData* data, const Counts* counts, int node, int r) noexcept nogil:
    """A group that has no room for a stop on route r, or NULL if all have."""
    cdef int k, q
    for k in range(count_groups(data, node)):
        q = quota_of(data, group_of(data, node, k), r)
        if counts.visits[q] >= data.quotas[q].at_most:
            return group_of(data, node, k)
    return NULL


cdef inline int shortfall_filled(const ProblemData* data, const Counts* counts, int node, int r) noexcept nogil:
    """By how much a visit to a stop on route r would lower the shortfall."""
    cdef int k, q, filled = 0
    for k in range(count_groups(data, node) if counts.shortfall else 0):
        q = quota_of(data, group_of(data, node, k), r)
        filled += counts.visits[q] < data.quotas[q].at_least
    return filled


cdef inline int counted_stop(
    const ProblemData* data, const Group* group, const int* route_of, int r, int offset
) noexcept nogil:
    """A visited stop that counts towards a group's quota for route r, or -1. The search begins at index `offset`."""
    cdef int k, node, quota = quota_of(data, group, r)
    for k in range(offset, offset + group.size):
        node = group.stops[k if k < group.size else k - group.size]
        if route_of[node] >= 0 and quota_of(data, group, route_of[node]) == quota:
            return node
    return -1
