# Capacity, returns and reloads.
#
# Where all goods come from the depot, the demands of a route's stops add up to at most what its vehicle carries, and
# the route stores only that sum. With returns, pairs or reloads, the load rises and falls. The route then also stores
# the load at each position, and its peaks before and after it within the trip. A trip is the part of a route between
# two calls at a depot, and has at least one stop. A reload is the depot's own node among the stops.
#
# Loads in several dimensions are stored in that way for each dimension. The sum of the demands is that of the first.
#
# The first trip of a vehicle that is under way has its load already, as if its start had sent that back. A delivery
# on it takes off from that. A stop whose goods are not aboard asks for more than any vehicle carries.

from ..core.hints cimport unlikely
from ..core.problem cimport Cargo, ProblemData, Stop, Vehicle, is_under_way
from ..core.route cimport Detail, Route, details_in


cdef inline double load_limit(const Vehicle* vehicle) noexcept nogil:
    return vehicle.max_load


cdef inline void count_load(Route* route, const Stop* stop, int times) noexcept nogil:
    """Add a stop's demand to a route, or with `times` at -1 take it off."""
    route.load += times * stop.demand


cdef inline bint carries(const Route* route, double more) noexcept nogil:
    """Whether the route's total demand stays within its limit with `more`, which may be negative."""
    return route.load + more <= route.max_load


cdef inline double overload(const Route* route, double more) noexcept nogil:
    """The soft form: by how much the route's total demand would exceed its vehicle's limit with `more`."""
    return max(route.load + more - load_limit(route.vehicle), 0)


# ---- The load aboard

cdef struct Hold:
    # One dimension of a route's load.
    Detail* at
    const Cargo* cargo
    double capacity


cdef inline Hold hold_of(const ProblemData* data, const Route* route, int dimension) noexcept nogil:
    cdef const Cargo* cargo = data.cargo + dimension * data.cargo_width
    return Hold(details_in(route, dimension), cargo, route.vehicle.capacities[dimension])


cdef inline bint is_reload(const ProblemData* data, int node) noexcept nogil:
    """Whether an entry among the stops of a route is a reload."""
    return data.has_reloads and not data.is_customer[node]


cdef inline bint fits_aboard(Hold hold, double load) noexcept nogil:
    return load <= hold.capacity and load < out_of_stock()


cdef inline double out_of_stock() noexcept nogil:
    return 2.0 ** 900  # Its multiples are exact.


cdef inline double demand_on(Hold hold, const Vehicle* vehicle, int node, bint has_begun) noexcept nogil:
    """What a stop adds to the load before it, on a trip that has begun or on a new one."""
    if unlikely(has_begun):
        return 0 if vehicle.has_goods[node] else out_of_stock()
    return hold.cargo[node].demand


cdef inline double returns_on(Hold hold, int node, bint has_begun) noexcept nogil:
    """What it adds to the load after it until the trip ends, apart from its pair."""
    return hold.cargo[node].returns - (hold.cargo[node].demand if unlikely(has_begun) else 0)


cdef inline int begun_trip(const ProblemData* data, const Route* route) noexcept nogil:
    """The last position of the trip that has begun, or -1 if the vehicle is not under way."""
    cdef int k = 0
    if not unlikely(is_under_way(route.vehicle)):
        return -1
    while k < route.size and not is_reload(data, route.node[k + 1]):
        k += 1
    return k


cdef inline void derive_loads(const ProblemData* data, Route* route) noexcept nogil:
    """Derive the loads at each position, the number of reloads and `is_overloaded`."""
    cdef int k, dimension, n_reloads = 0
    cdef bint broken = False
    for k in range(1, route.size + 1 if data.has_reloads else 0):
        if is_reload(data, route.node[k]):
            n_reloads += 1
            broken |= route.node[k] != route.vehicle.reload_at or is_empty_trip_beside(data, route, k)
    for dimension in range(data.n_dimensions):
        broken |= not derive_hold(data, route, hold_of(data, route, dimension))
    route.n_reloads, route.is_overloaded = n_reloads, broken or n_reloads > route.vehicle.max_reloads


cdef inline bint derive_hold(const ProblemData* data, const Route* route, Hold hold) noexcept nogil:
    """Derive the loads in one dimension, and return whether they fit."""
    cdef const Vehicle* vehicle = route.vehicle
    cdef Detail* at = hold.at
    cdef double load = 0, collected = hold.cargo[vehicle.start].returns, of_pairs = hold.cargo[vehicle.start].pair_load
    cdef double peak = 0, highest = 0
    cdef int k, node, begun = begun_trip(data, route)
    for k in range(route.size, -1, -1):
        at[k].to_deliver, node = load, route.node[k]
        load = 0 if is_reload(data, node) else load + demand_on(hold, vehicle, node, k <= begun)
    for k in range(route.size + 1):
        node = route.node[k]
        if k and is_reload(data, node):
            collected = peak = 0
        elif k:
            collected += returns_on(hold, node, k <= begun)
            of_pairs += hold.cargo[node].pair_load
        at[k].collected, at[k].aboard = collected, at[k].to_deliver + collected + of_pairs
        at[k].peak_before = peak = max(peak, at[k].aboard)
    peak = 0
    for k in range(route.size, -1, -1):
        at[k].peak_after = peak = max(peak, at[k].aboard)
        highest = max(highest, peak)
        peak = 0 if is_reload(data, route.node[k]) else peak
    return fits_aboard(hold, highest)


cdef inline bint is_empty_trip_beside(const ProblemData* data, const Route* route, int k) noexcept nogil:
    """Whether the reload at position k lacks a stop before it, or is the last entry of its route."""
    return k == route.size or (not is_under_way(route.vehicle) if k == 1 else is_reload(data, route.node[k - 1]))


cdef inline bint load_allows(const ProblemData* data, const Route* route, int k, int node) noexcept nogil:
    """Whether a stop's demand and returns fit after position k."""
    cdef bint has_begun = k <= begun_trip(data, route)
    cdef double after
    cdef Hold hold
    cdef int dimension
    for dimension in range(data.n_dimensions):
        hold = hold_of(data, route, dimension)
        after = hold.at[k].peak_after + returns_on(hold, node, has_begun)
        if unlikely(is_under_way(route.vehicle)) and has_no_partner(data, node):  # It may deliver an open pair.
            after += hold.cargo[node].pair_load
        if not fits_aboard(hold, max(hold.at[k].peak_before + demand_on(hold, route.vehicle, node, has_begun), after)):
            return False
    return True


cdef inline bint has_no_partner(const ProblemData* data, int node) noexcept nogil:
    return data.partner == NULL or data.partner[node] < 0


cdef inline bint load_allows_pair(const ProblemData* data, const Route* route, int k, int pickup) noexcept nogil:
    """Whether the load of a pair fits on the leg after position k."""
    cdef Hold hold
    cdef int dimension
    for dimension in range(data.n_dimensions):
        hold = hold_of(data, route, dimension)
        if not fits_aboard(hold, hold.at[k].aboard + hold.cargo[pickup].pair_load):
            return False
    return True


cdef inline bint has_depot_goods(const ProblemData* data, int node) noexcept nogil:
    """Whether a stop has any demand or returns."""
    cdef const Cargo* cargo
    cdef int dimension
    for dimension in range(data.n_dimensions):
        cargo = &data.cargo[dimension * data.cargo_width + node]
        if cargo.demand > 0 or cargo.returns > 0:
            return True
    return data.stops[node].demand > 0


# ---- A new reload. Only a trial can tell whether the loads then fit on a vehicle that is under way.

cdef inline bint load_allows_first(const ProblemData* data, const Route* route, int k, int node) noexcept nogil:
    """Whether a stop's goods fit if a reload and then the stop go after position k, as the first of a trip."""
    cdef double peak
    cdef Hold hold
    cdef int dimension
    if unlikely(is_under_way(route.vehicle)):
        return k == 0 or not is_reload(data, route.node[k])
    for dimension in range(data.n_dimensions):
        hold = hold_of(data, route, dimension)
        peak = max(hold.at[k].aboard + hold.cargo[node].demand, hold.at[k].peak_after + hold.cargo[node].returns)
        if not fits_aboard(hold, peak - hold.at[k].collected):
            return False
    return k > 0 and not is_reload(data, route.node[k])


cdef inline bint load_allows_last(const ProblemData* data, const Route* route, int k, int node) noexcept nogil:
    """Whether they fit if the stop and then a reload go after position k, so that the stop is the last of a trip."""
    cdef double peak
    cdef Hold hold
    cdef int dimension
    for dimension in range(0 if unlikely(is_under_way(route.vehicle)) else data.n_dimensions):
        hold = hold_of(data, route, dimension)
        peak = max(hold.at[k].peak_before + hold.cargo[node].demand, hold.at[k].aboard + hold.cargo[node].returns)
        if not fits_aboard(hold, peak - hold.at[k].to_deliver):
            return False
    return k < route.size and not is_reload(data, route.node[k + 1])


cdef inline bint reload_mends(const ProblemData* data, const Route* route, int k) noexcept nogil:
    """Whether the trip through position k is overloaded, and a reload after that position makes both its parts fit."""
    cdef const Detail* at
    cdef bint is_overloaded = False
    cdef Hold hold
    cdef int dimension
    for dimension in range(data.n_dimensions):
        hold = hold_of(data, route, dimension)
        at = &hold.at[k]
        if not fits_aboard(hold, max(at.peak_before - at.to_deliver, at.peak_after - at.collected)):
            return False
        is_overloaded |= not fits_aboard(hold, max(at.peak_before, at.peak_after))
    return is_overloaded


cdef inline bint may_reload(const Route* route) noexcept nogil:
    """Whether a route has a reload left, and room for it and a stop."""
    return route.n_reloads < route.vehicle.max_reloads and route.size + 2 <= route.max_size


# ---- A route under construction. Only its last position is up to date.

cdef inline Detail loads_if_next(const ProblemData* data, const Route* route, Hold hold, int node) noexcept nogil:
    """The loads after one more stop or reload."""
    cdef Detail at = hold.at[route.size]
    cdef bint has_begun = is_under_way(route.vehicle) and route.n_reloads == 0
    cdef double returns
    if is_reload(data, node):
        at.peak_before = at.aboard = at.aboard - at.collected
        at.collected = 0
    else:
        returns = returns_on(hold, node, has_begun)
        at.aboard += returns + hold.cargo[node].pair_load
        at.collected += returns
        at.peak_before = max(at.peak_before + demand_on(hold, route.vehicle, node, has_begun), at.aboard)
    return at


cdef inline bint load_allows_next(const ProblemData* data, const Route* route, int node) noexcept nogil:
    cdef Hold hold
    cdef int dimension
    for dimension in range(data.n_dimensions):
        hold = hold_of(data, route, dimension)
        if not fits_aboard(hold, loads_if_next(data, route, hold, node).peak_before):
            return False
    return True


cdef inline void extend_loads(const ProblemData* data, Route* route, int node) noexcept nogil:
    cdef Hold hold
    cdef int dimension
    for dimension in range(data.n_dimensions):
        hold = hold_of(data, route, dimension)
        hold.at[route.size + 1] = loads_if_next(data, route, hold, node)
