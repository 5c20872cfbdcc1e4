# Routes of good plans, kept for set packing in a hash table of fixed size.

from libc.stdint cimport int64_t, uint64_t

from ...core.rng cimport mix
from ...core.route cimport Route
from ...core.score cimport Score, earns_more, minus
from ...rules.route_rules cimport idle_score, route_score


cdef enum:
    # The columns of the table, as in pymoo_toptw/operators/lns/pool.py.
    CODE  # A hash that is equal for the same stops in any order on the same kind of vehicle.
    PLAN_MISSED  # These two are the score of the best plan that had the route.
    PLAN_PROFIT
    MISSED  # These two are what the route adds to a plan's score.
    PROFIT
    KIND
    SIZE
    STOPS  # The route's stops begin here.


cdef struct Pool:
    int64_t* table
    int rows
    Py_ssize_t width


cdef inline void add_to_pool(const Pool* pool, const Route* route, Score plan) noexcept nogil:
    """Store a route, unless its row of the table holds one from a plan that is as good."""
    cdef uint64_t code = mix(~<uint64_t>route.vehicle.kind)
    cdef Score own = minus(route_score(route), idle_score(route.vehicle))
    cdef int k
    assert STOPS + route.size <= pool.width
    for k in range(1, route.size + 1):
        code += mix(route.node[k] + 1)
    cdef int64_t* row = pool.table + (code % pool.rows) * pool.width
    cdef bint replaces = row[SIZE] == 0 or earns_more(plan, Score(row[PLAN_MISSED], row[PLAN_PROFIT], 0))
    if row[CODE] == <int64_t>code and row[PROFIT] != own.profit:  # With costs, one order of the stops beats another.
        replaces = own.profit > row[PROFIT]
    if route.size and replaces:
        row[CODE], row[KIND], row[SIZE] = <int64_t>code, route.vehicle.kind, route.size
        row[PLAN_MISSED], row[PLAN_PROFIT], row[MISSED], row[PROFIT] = plan.missed, plan.profit, own.missed, own.profit
        for k in range(route.size):
            row[STOPS + k] = route.node[k + 1]
