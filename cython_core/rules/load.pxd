# Capacity, returns and reloads.
#
# Where all goods come from the depot, the demands of a route's stops add up to at most what its vehicle carries, and
# the route stores only that sum. With returns, pairs or reloads, the load rises and falls. The route then also stores
# the load at each position, and its peaks before and after it within the trip. A trip is the part of a route between
# two calls at a depot, and has at least one stop. A reload is the depot's own node among the stops.
#
# The first trip of a vehicle that is under way has its load already, which counts as collected. A delivery on it takes
# off from that. A stop whose goods are not aboard asks for more than any vehicle carries.

from ..core.hints cimport unlikely
from ..core.problem cimport Cargo, ProblemData, Stop, Vehicle, is_under_way, lenient
from ..core.route cimport Detail, Route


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

cdef inline bint is_reload(const ProblemData* data, int node) noexcept nogil:
    """Whether an entry among the stops of a route is a reload."""
    return data.has_reloads and not data.is_customer[node]


cdef inline bint fits_aboard(const Route* route, double load) noexcept nogil:
    return load <= lenient(route.vehicle.terms.capacity) and load < out_of_stock()


cdef inline double out_of_stock() noexcept nogil:
    return 2.0 ** 900  # Its multiples are exact.


cdef inline double demand_on(const Vehicle* vehicle, int node, bint has_begun) noexcept nogil:
    """What a stop adds to the load before it, on a trip that has begun or on a new one."""
    if unlikely(has_begun):
        return 0 if vehicle.under_way.has_goods[node] else out_of_stock()
    return vehicle.stops[node].demand


cdef inline double returns_on(const ProblemData* data, const Vehicle* vehicle, int node, bint has_begun) noexcept nogil:
    """What it adds to the load after it until the trip ends, apart from its pair."""
    return data.cargo[node].returns - (vehicle.stops[node].demand if unlikely(has_begun) else 0)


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
    cdef const Vehicle* vehicle = route.vehicle
    cdef Detail* at = route.details
    cdef double load = 0, collected = vehicle.under_way.load, of_pairs = vehicle.under_way.carried
    cdef double peak = 0, highest = 0
    cdef int k, node, n_reloads = 0, begun = begun_trip(data, route)
    cdef bint misplaced = False
    for k in range(route.size, -1, -1):
        at[k].to_deliver, node = load, route.node[k]
        load = 0 if is_reload(data, node) else load + demand_on(vehicle, node, k <= begun)
    for k in range(route.size + 1):
        node = route.node[k]
        if k and is_reload(data, node):
            collected = peak = 0
            n_reloads += 1
            misplaced |= node != vehicle.reload_at or is_empty_trip_beside(data, route, k)
        elif k:
            collected += returns_on(data, vehicle, node, k <= begun)
            of_pairs += data.cargo[node].pair_load
        at[k].collected, at[k].aboard = collected, at[k].to_deliver + collected + of_pairs
        at[k].peak_before = peak = max(peak, at[k].aboard)
    peak = 0
    for k in range(route.size, -1, -1):
        at[k].peak_after = peak = max(peak, at[k].aboard)
        highest = max(highest, peak)
        peak = 0 if is_reload(data, route.node[k]) else peak
    route.n_reloads = n_reloads
    route.is_overloaded = misplaced or n_reloads > vehicle.max_reloads or not fits_aboard(route, highest)


cdef inline bint is_empty_trip_beside(const ProblemData* data, const Route* route, int k) noexcept nogil:
    """Whether the reload at position k lacks a stop before it, or is the last entry of its route."""
    return k == route.size or (not is_under_way(route.vehicle) if k == 1 else is_reload(data, route.node[k - 1]))


cdef inline bint load_allows(const ProblemData* data, const Route* route, int k, int node) noexcept nogil:
    """Whether a stop's demand and returns fit after position k."""
    cdef const Detail* at = &route.details[k]
    cdef bint has_begun = k <= begun_trip(data, route)
    cdef double after = at.peak_after + returns_on(data, route.vehicle, node, has_begun)
    if unlikely(is_under_way(route.vehicle)) and has_no_partner(data, node):  # It may deliver an open pair.
        after += data.cargo[node].pair_load
    return fits_aboard(route, max(at.peak_before + demand_on(route.vehicle, node, has_begun), after))


cdef inline bint has_no_partner(const ProblemData* data, int node) noexcept nogil:
    return data.partner == NULL or data.partner[node] < 0


cdef inline bint load_allows_first(const ProblemData* data, const Route* route, int k, int node) noexcept nogil:
    """Whether they fit if a reload and then the stop go after position k, so that the stop is the first of a trip."""
    cdef const Detail* at = &route.details[k]
    cdef double peak = max(at.aboard + data.stops[node].demand, at.peak_after + data.cargo[node].returns)
    if unlikely(is_under_way(route.vehicle)):  # Only a trial can tell.
        return k == 0 or not is_reload(data, route.node[k])
    return k > 0 and not is_reload(data, route.node[k]) and fits_aboard(route, peak - at.collected)


cdef inline bint load_allows_last(const ProblemData* data, const Route* route, int k, int node) noexcept nogil:
    """Whether they fit if the stop and then a reload go after position k, so that the stop is the last of a trip."""
    cdef const Detail* at = &route.details[k]
    cdef double peak = max(at.peak_before + data.stops[node].demand, at.aboard + data.cargo[node].returns)
    if unlikely(is_under_way(route.vehicle)):
        return k < route.size and not is_reload(data, route.node[k + 1])
    return k < route.size and not is_reload(data, route.node[k + 1]) and fits_aboard(route, peak - at.to_deliver)


# ---- A route under construction. Only its last position is up to date.

cdef inline Detail loads_if_next(const ProblemData* data, const Route* route, int node) noexcept nogil:
    """The loads after one more stop or reload."""
    cdef Detail at = route.details[route.size]
    cdef const Cargo* cargo = &data.cargo[node]
    cdef bint has_begun = is_under_way(route.vehicle) and route.n_reloads == 0
    cdef double returns
    if is_reload(data, node):
        at.peak_before = at.aboard = at.aboard - at.collected
        at.collected = 0
    else:
        returns = returns_on(data, route.vehicle, node, has_begun)
        at.aboard += returns + cargo.pair_load
        at.collected += returns
        at.peak_before = max(at.peak_before + demand_on(route.vehicle, node, has_begun), at.aboard)
    return at


cdef inline bint may_reload(const Route* route) noexcept nogil:
    """Whether a route has a reload left, and room for it and a stop."""
    return route.n_reloads < route.vehicle.max_reloads and route.size + 2 <= route.max_size
