# One vehicle's route: what the rules store for it, and the arrays that hold its stops in order.
# This file only moves memory. rules/route_rules.pxd keeps the stored values up to date.

from libc.stdint cimport uint64_t
from libc.string cimport memcpy, memmove

from .hints cimport unlikely
from .memory cimport allocate
from .problem cimport ProblemData, Vehicle
from .rng cimport mix
from .score cimport Ticks


cdef enum:
    # The arrays have room for the two depots, and for what a vector instruction may read past the end.
    ARRAY_MARGIN = 10


cdef struct Detail:
    # What the rules of rules/details.pxd store at one position. Loads are those on leaving it.
    double aboard
    double to_deliver  # The part of `aboard` that came from the depot.
    double collected  # The part that goes back there.
    double peak_before  # The most that is aboard on its trip up to here.
    double peak_after  # The same from here on.
    double late_rate  # What a unit of delay in the arrival costs in lateness, here and at all later stops.
    double late_slack  # That rate holds for a delay of up to so much.
    double distance  # That of the leg to the next position.
    double work  # The travel and service so far.


cdef struct Workspace:
    # Memory that the rules use within one call. The routes of one thread share it.
    Route* trial
    int* position  # One entry per node.
    double* costs  # Four entries per position.


cdef struct Route:
    # A route without stops is always feasible, and its travel is `vehicle.idle_travel`.
    const Vehicle* vehicle
    int size  # The number of stops.

    # Totals over the stops and the legs.
    int required
    Ticks prize
    double travel
    double service
    double load
    double visit_costs  # In ticks.
    double max_load  # That of its vehicle, unless a search lets it be overloaded for a while.
    double* used  # One entry per resource.

    # Only the array store has the following. Position 0 is the start depot, and size + 1 the end depot.
    int max_size
    int* node
    double* leg  # The travel from each position to the next.
    double* depart  # The earliest departure from each position, ignoring breaks and duration.
    double* latest  # The latest arrival at each position that keeps the rest on time, ignoring the same.
    double* earliest_by_stage  # These two are for timed vehicles. See rules/breaks.pxd.
    double* latest_by_stage
    double opens  # The shift of a timed vehicle, as narrowed by rules/duration.pxd.
    double closes
    Detail* details  # This and the following are only kept for vehicles with details. See rules/details.pxd.
    Workspace* workspace
    double distance
    double lateness  # In ticks.
    double duration
    short n_reloads
    char is_overloaded  # Whether its loads or its reloads break their rules.
    char has_timetable  # Whether rules/timetable.pxd has been applied since the last change.

    # Only the linked store has the following. See core/links.pxd.
    bint has_stretches  # Whether its stretches are up to date.
    double waiting  # The waiting that takes time away from work.
    double time_warp


cdef inline Route* allocate_routes(list owner, const ProblemData* data, int count, bint with_arrays) except NULL:
    if not (with_arrays and data.has_details):
        return allocate_arrays(owner, data, count, with_arrays)
    cdef Py_ssize_t k, width = data.max_visits + ARRAY_MARGIN
    cdef Route* routes = allocate_arrays(owner, data, count + 1, True)
    cdef Py_ssize_t n_details = width * max(data.n_dimensions, 1)
    cdef Detail* details = <Detail*>allocate(owner, (count + 1) * n_details, sizeof(Detail))
    cdef Workspace* workspace = <Workspace*>allocate(owner, 1, sizeof(Workspace))
    workspace.trial, workspace.position = routes + count, <int*>allocate(owner, data.size, sizeof(int))
    workspace.costs = <double*>allocate(owner, 4 * width, sizeof(double))
    for k in range(count + 1):
        routes[k].details, routes[k].workspace = details + k * n_details, workspace
    return routes


cdef inline Route* allocate_arrays(list owner, const ProblemData* data, int count, bint with_arrays) except NULL:
    cdef Py_ssize_t k, width = (data.max_visits + ARRAY_MARGIN) * with_arrays
    cdef Py_ssize_t doubles = (3 + 2 * data.n_stages) * width + data.n_resources
    cdef Route* routes = <Route*>allocate(owner, count, sizeof(Route))
    cdef int* nodes = <int*>allocate(owner, count * width, sizeof(int))
    cdef double* times = <double*>allocate(owner, count * doubles, sizeof(double))
    for k in range(count):
        routes[k].vehicle = &data.vehicles[k % data.m]
        routes[k].max_load = routes[k].vehicle.max_load
        routes[k].max_size = data.max_visits * with_arrays
        routes[k].node = nodes + k * width
        routes[k].leg = times + k * doubles
        routes[k].depart = routes[k].leg + width
        routes[k].latest = routes[k].depart + width
        routes[k].earliest_by_stage = routes[k].latest + width
        routes[k].latest_by_stage = routes[k].earliest_by_stage + data.n_stages * width
        routes[k].used = routes[k].latest_by_stage + data.n_stages * width
    return routes


cdef inline Detail* details_in(const Route* route, int dimension) noexcept nogil:
    """The details that hold the loads in one dimension. Those of the first hold all other values too."""
    return route.details + dimension * (route.max_size + ARRAY_MARGIN)


cdef inline void copy_totals(const ProblemData* data, Route* target, const Route* source) noexcept nogil:
    """Copy everything but the arrays of the array store. The target keeps its own memory."""
    cdef Route own = target[0]
    target[0] = source[0]
    target.used, target.node, target.leg = own.used, own.node, own.leg
    target.depart, target.latest = own.depart, own.latest
    target.earliest_by_stage, target.latest_by_stage = own.earliest_by_stage, own.latest_by_stage
    target.details, target.workspace = own.details, own.workspace
    if unlikely(data.n_resources):
        memcpy(target.used, source.used, data.n_resources * sizeof(double))


cdef inline void copy_route(const ProblemData* data, Route* target, const Route* source) noexcept nogil:
    cdef size_t count = source.size + 2
    cdef int dimension
    assert source.size <= target.max_size
    copy_totals(data, target, source)
    memcpy(target.node, source.node, count * sizeof(int))
    memcpy(target.leg, source.leg, count * sizeof(double))
    memcpy(target.depart, source.depart, count * sizeof(double))
    memcpy(target.latest, source.latest, count * sizeof(double))
    if unlikely(source.vehicle.has_details):
        memcpy(target.details, source.details, count * sizeof(Detail))
        for dimension in range(1, data.n_dimensions):
            memcpy(details_in(target, dimension), details_in(source, dimension), count * sizeof(Detail))
    if unlikely(source.vehicle.timed):
        count *= source.vehicle.n_stages
        memcpy(target.earliest_by_stage, source.earliest_by_stage, count * sizeof(double))
        memcpy(target.latest_by_stage, source.latest_by_stage, count * sizeof(double))


cdef inline void open_position(Route* route, int k, int node) noexcept nogil:
    """Put a node at position k, and move the later entries of the arrays back by one."""
    cdef int p
    assert 1 <= k <= route.size + 1 <= route.max_size
    for p in range(route.size + 1, k - 1, -1):
        route.node[p + 1] = route.node[p]
        route.leg[p + 1] = route.leg[p]
        route.depart[p + 1] = route.depart[p]
        route.latest[p + 1] = route.latest[p]
    route.node[k] = node
    route.size += 1


cdef inline void close_position(Route* route, int k) noexcept nogil:
    """Remove position k, and move the later entries of the arrays forward by one."""
    cdef int p
    assert 1 <= k <= route.size
    for p in range(k, route.size + 1):
        route.node[p] = route.node[p + 1]
        route.leg[p] = route.leg[p + 1]
        route.depart[p] = route.depart[p + 1]
        route.latest[p] = route.latest[p + 1]
    route.size -= 1


cdef inline void splice_nodes(Route* route, int k, int removed, const int* chain, int added) noexcept nogil:
    """Replace the `removed` stops after position k by a chain of `added` others. All else is left out of date."""
    cdef int p
    assert 0 <= k <= k + removed <= route.size and route.size + added - removed <= route.max_size
    memmove(route.node + k + added + 1, route.node + k + removed + 1, (route.size - k - removed) * sizeof(int))
    for p in range(added):
        route.node[k + 1 + p] = chain[p]
    route.size += added - removed


cdef inline int position_of(const Route* route, int node) noexcept nogil:
    cdef int k = 1
    while route.node[k] != node:
        k += 1
    assert k <= route.size
    return k


cdef inline int find_stop(const Route* route, int node) noexcept nogil:
    """The position of a stop, or 0 if it is not on the route."""
    cdef int k = route.size
    while k and route.node[k] != node:
        k -= 1
    return k


cdef inline uint64_t route_hash(const Route* route) noexcept nogil:
    """A hash that is equal for the same stops in the same order on the same kind of vehicle."""
    cdef uint64_t code = mix(route.vehicle.kind + 1)
    cdef int k
    for k in range(1, route.size + 1):
        code = mix(code + route.node[k] + 1)
    return code
