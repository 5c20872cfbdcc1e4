# Soft limits. A level may pass its limit at the penalty of an augmented Lagrangian (Hestenes 1969, Powell 1969):
#
#     penalty(level) = stiffness * max(0, level + offset) ** 2 + base_cost * level
#
# The offset is such that one more unit at the limit costs the limit's price, its Lagrange multiplier. Feedback moves
# the price until the level hovers just below the limit. rules/route_rules.pxd says which quantities there are.
# The real costs of a route count as part of its penalty.

from ...core.hints cimport unlikely
from ...core.memory cimport allocate
from ...core.problem cimport ProblemData, Stop
from ...core.route cimport Route
from ...core.solution cimport Solution
from ...rules.costs cimport fixed_cost, paid_fixed_cost
from ...rules.limits cimport day_offset
from ...rules.route_rules cimport N_QUANTITIES, TIME, TIME_WARP, TRAVEL, soft_increase, soft_level, soft_limit
from ..objective cimport TRAVEL as LESS_TRAVEL
from ..objective cimport Goal


cdef struct SoftLimit:
    double limit
    double unit_value  # What the plan earns per unit of the quantity.
    double price  # As a multiple of `unit_value`.
    double stiffness  # This is 0 where there is no limit.
    double offset
    double base_cost


cdef struct Penalties:
    const Solution* solution
    # Each route has a soft limit per quantity and then one per resource. After those of the last route come the shared
    # ones, laid out like `ProblemData.shared_limits`.
    SoftLimit* limits
    int per_route
    int count


cdef inline int allocate_penalties(Penalties* penalties, list owner, const Solution* solution) except -1:
    cdef const ProblemData* data = solution.data
    cdef int r, k
    penalties.solution, penalties.per_route = solution, N_QUANTITIES + data.n_resources
    penalties.count = data.m * penalties.per_route + data.n_shared_limits
    penalties.limits = <SoftLimit*>allocate(owner, penalties.count, sizeof(SoftLimit))
    for r in range(data.m):
        for k in range(N_QUANTITIES):
            limits_of(penalties, r)[k].limit = soft_limit(&data.vehicles[r], k)
        for k in range(data.n_resources):
            limits_of(penalties, r)[N_QUANTITIES + k].limit = data.vehicles[r].limits[k]
    for k in range(data.n_shared_limits):
        limits_of(penalties, data.m)[k].limit = data.shared_limits[k]
    return 0


cdef inline SoftLimit* limits_of(const Penalties* penalties, int r) noexcept nogil:
    """The soft limits of route r. With r = m, the shared ones."""
    return penalties.limits + r * penalties.per_route


cdef inline double level_of(const Route* route, int k) noexcept nogil:
    return soft_level(route, k) if k < N_QUANTITIES else route.used[k - N_QUANTITIES]


cdef inline double rise(const SoftLimit* limit, double level, double more) noexcept nogil:
    """What it costs to add to a level."""
    cdef double old = level + limit.offset, new = max(old + more, 0)
    old = max(old, 0)
    return limit.stiffness * (new - old) * (new + old) + limit.base_cost * more


# ---- The penalties of changes

cdef inline double visit_penalty(const Penalties* penalties, int r, int node, double detour, int times) noexcept nogil:
    """What a visit adds to the penalties on route r, or with `times` at -1 what its removal adds."""
    cdef const ProblemData* data = penalties.solution.data
    cdef const Route* route = &penalties.solution.routes[r]
    cdef const SoftLimit* own = limits_of(penalties, r)
    cdef const Stop* stop = &data.stops[node]
    cdef double cost = 0
    cdef int k
    for k in range(N_QUANTITIES):
        if k == TIME or (k != TIME_WARP and own[k].stiffness + own[k].base_cost):
            cost += rise(own + k, soft_level(route, k), times * soft_increase(stop, detour, k))
    if unlikely(data.has_costs) and route.size == (times < 0):
        cost += times * fixed_cost(route.vehicle)
    return cost + resource_penalty(penalties, r, node, times) if unlikely(data.n_resources) else cost


cdef inline double resource_penalty(const Penalties* penalties, int r, int node, int times) noexcept nogil:
    cdef const ProblemData* data = penalties.solution.data
    cdef const Route* route = &penalties.solution.routes[r]
    cdef const SoftLimit* own = limits_of(penalties, r) + <int>N_QUANTITIES
    cdef const SoftLimit* shared = limits_of(penalties, data.m)
    cdef const double* shared_used = penalties.solution.shared_used
    cdef double amount, cost = 0
    cdef int k, resource, day = day_offset(data, route.vehicle)
    for k in range(data.first_use[node], data.first_use[node + 1]):
        resource, amount = data.uses[k].resource, times * data.uses[k].amount
        cost += rise(own + resource, route.used[resource], amount)
        cost += rise(shared + resource, shared_used[resource], amount)
        cost += rise(shared + day + resource, shared_used[day + resource], amount)
    return cost


cdef inline double step_penalty(const Penalties* penalties) noexcept nogil:
    """What the present step has added to the penalties."""
    cdef const Solution* solution = penalties.solution
    cdef const SoftLimit* shared = limits_of(penalties, solution.data.m)
    cdef double before, cost = 0
    cdef int i, k, r
    for i in range(solution.n_changed):
        r = solution.changed[i]
        for k in range(penalties.per_route):
            before = level_of(&solution.saved_routes[r], k)
            cost += rise(limits_of(penalties, r) + k, before, level_of(&solution.routes[r], k) - before)
        if unlikely(solution.data.has_costs):
            cost += paid_fixed_cost(&solution.routes[r]) - paid_fixed_cost(&solution.saved_routes[r])
    for k in range(solution.data.n_shared_limits if solution.data.has_shared_limits else 0):
        cost += rise(shared + k, solution.saved_shared_used[k], solution.shared_used[k] - solution.saved_shared_used[k])
    return cost


cdef inline double timing_penalty(const Penalties* penalties, int r) noexcept nogil:
    """The part of a route's penalty that is due to waiting and time warp."""
    cdef const Route* route = &penalties.solution.routes[r]
    cdef const SoftLimit* own = limits_of(penalties, r)
    cdef double of_waiting = -rise(own + <int>TIME, soft_level(route, TIME), -route.waiting)
    return of_waiting + rise(own + <int>TIME_WARP, 0, route.time_warp)


cdef inline double route_penalty(const Penalties* penalties, int r) noexcept nogil:
    cdef double cost = paid_fixed_cost(&penalties.solution.routes[r])
    cdef int k
    for k in range(penalties.per_route):
        cost += rise(limits_of(penalties, r) + k, 0, level_of(&penalties.solution.routes[r], k))
    return cost


cdef inline double total_penalty(const Penalties* penalties) noexcept nogil:
    cdef const ProblemData* data = penalties.solution.data
    cdef double cost = 0
    cdef int k
    for k in range(data.m):
        cost += route_penalty(penalties, k)
    for k in range(data.n_shared_limits):
        cost += rise(limits_of(penalties, data.m) + k, 0, penalties.solution.shared_used[k])
    return cost


cdef inline bint route_within_limits(const Penalties* penalties, int r) noexcept nogil:
    cdef int k
    for k in range(penalties.per_route):
        if level_of(&penalties.solution.routes[r], k) > limits_of(penalties, r)[k].limit:
            return False
    return True


# ---- The prices

cdef inline void calibrate(
    const Penalties* penalties, double value, double weight, double time_cost, Goal goal
) noexcept nogil:
    """Scale the penalties to a plan that earns `value`.

    An excess of 1 / `weight` of a limit raises the cost of a further unit by `unit_value`. Time also costs `time_cost`
    times its `unit_value` at any level, so that routes stay short where their limit does not bind. For the goal
    TRAVEL, travel costs its whole `unit_value` instead. For all others, it costs what the vehicle pays for it.
    """
    cdef const Solution* solution = penalties.solution
    cdef const ProblemData* data = solution.data
    cdef SoftLimit* limit
    cdef double total, unit_value, scale
    cdef int r, k, like
    for k in range(penalties.per_route):
        like, total = TIME if k == TIME_WARP else k, 0  # Time warp is measured against time.
        for r in range(data.m):
            total += level_of(&solution.routes[r], like)
        unit_value = value / total if total > 0 else 0
        for r in range(data.m):
            limit, scale = limits_of(penalties, r) + k, limits_of(penalties, r)[like].limit
            set_stiffness(limit, unit_value, weight, scale)
            limit.base_cost = 0
            if k == TRAVEL:
                limit.base_cost = unit_value if goal == LESS_TRAVEL else data.vehicles[r].costs.per_travel
            elif k == TIME and goal != LESS_TRAVEL:
                limit.base_cost = unit_value * time_cost
        for r in range(data.n_shared_limits // data.n_resources if k >= N_QUANTITIES else 0):
            limit = limits_of(penalties, data.m) + r * data.n_resources + k - N_QUANTITIES
            set_stiffness(limit, unit_value, weight, limit.limit)


cdef inline void set_stiffness(SoftLimit* limit, double unit_value, double weight, double scale) noexcept nogil:
    limit.unit_value, limit.stiffness, limit.offset = unit_value, 0, 0
    if unit_value > 0 and limit.limit < 1e300:
        limit.stiffness = weight * unit_value / (2 * (scale if scale > 0 else 1 / unit_value))
        set_price(limit, limit.price)


cdef inline void set_price(SoftLimit* limit, double price) noexcept nogil:
    limit.price = price
    limit.offset = price * limit.unit_value / (2 * limit.stiffness) - limit.limit


cdef struct Feedback:
    double rate  # A price moves this share of the way to what one more unit costs at the present level.
    double step  # It also moves by up to so much towards the price at which its limit holds as often as wanted.
    double target  # Each limit should hold for this share of the time.


cdef inline void adapt_prices(const Penalties* penalties, Feedback feedback) noexcept nogil:
    cdef const Solution* solution = penalties.solution
    cdef int r, k
    for r in range(solution.data.m):
        for k in range(penalties.per_route):
            adapt_price(limits_of(penalties, r) + k, level_of(&solution.routes[r], k), feedback)
    for k in range(solution.data.n_shared_limits):
        adapt_price(limits_of(penalties, solution.data.m) + k, solution.shared_used[k], feedback)


cdef inline void adapt_price(SoftLimit* limit, double level, Feedback feedback) noexcept nogil:
    cdef double price
    if limit.stiffness:
        price = limit.price + feedback.step * (feedback.target - (level <= limit.limit))
        price += feedback.rate * 2 * limit.stiffness * (level - limit.limit) / limit.unit_value
        set_price(limit, min(max(price, 0), 20))
