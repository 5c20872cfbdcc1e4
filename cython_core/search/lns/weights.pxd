# How a step weighs travel, costs and working times against the values of stops, where the score is not additive.
#
# An insertion's cost counts in units of detour, and `detour_price` turns it into value. Costs are discounted while a
# new plan is hot. The plan then starts too large and shrinks, and so finds regions for which no first stop would pay.

from libc.math cimport INFINITY, log

from ...core.problem cimport ProblemData
from ...core.rng cimport below, uniform
from ...core.route cimport Route
from ...core.solution cimport Solution
from ...rules.balance cimport imbalance_of, travel_weight
from ...rules.costs cimport paid_fixed_cost, route_cost
from ...rules.groups cimport shortfall_filled
from ...rules.order cimport partner_of
from ..objective cimport COST, PRIZE, TRAVEL
from .state cimport Search


cdef inline double price_for_fixed_costs(const Search* search) noexcept nogil:
    """A price of travel for plans whose costs are nearly all fixed. Shorter routes leave room to save a vehicle."""
    cdef const Route* route
    cdef double variable = 0, fixed = 0, travel = 0
    for route in search.solution.routes[:search.data.m]:
        variable += route_cost(route) - paid_fixed_cost(route)
        fixed += paid_fixed_cost(route)
        travel += route.travel
    return max(0.1 * fixed - variable, 0) / travel if travel > 0 else 0


cdef inline void set_weights(Search* search, double done) noexcept nogil:
    """Update the weights for an anneal that is so far done."""
    cdef const ProblemData* data = search.data
    cdef double per_detour = 0, discount = 0
    cdef int r
    cdef bint counts_costs = data.has_costs and (search.objective.goal == PRIZE or search.objective.goal == COST)
    if search.params.cost_discount:
        discount = max(1 - done / search.params.discount_share, 0)
    search.cost_weight = counts_costs * (1 - search.params.cost_discount * discount)
    search.fixed_weight = search.cost_weight * (1 - discount)
    for r in range(data.m):
        per_detour += data.vehicles[r].costs.per_detour / data.m
    cdef double travel = search.travel_price * travel_weight(data)
    if search.objective.goal != TRAVEL:
        travel += search.params.time_price * search.visit_value / search.visit_time
    search.detour_price = search.travel_price if search.objective.goal == TRAVEL else travel + counts_costs * per_detour
    search.weights.travel = travel / search.detour_price
    search.weights.money = search.cost_weight / search.detour_price
    search.weights.opening = search.fixed_weight / search.detour_price
    search.weights.duration = search.hour_weights if data.n_people and search.objective.goal == TRAVEL else NULL
    search.weights.may_reload = True
    search.weights.by_detour = search.objective.goal == PRIZE and data.cargo == NULL and not data.has_order


cdef inline void weigh_hours(Search* search) noexcept nogil:
    """Find what more work for each person adds to the tie-break. The step's changes count by their work alone."""
    cdef const Solution* solution = search.solution
    cdef const Route* new
    cdef const Route* old
    cdef int r, count = search.data.n_people
    cdef double* hours = search.hour_weights + count
    for r in range(count):
        hours[r] = solution.hours[r]
    for r in solution.changed[:solution.n_changed]:
        new, old = &solution.routes[r], &solution.saved_routes[r]
        hours[new.vehicle.person] += new.travel + new.service - old.travel - old.service
    for r in range(count):
        search.hour_weights[r] = imbalance_of(search.data, hours, r, search.visit_time) / search.visit_time


cdef inline void draw_allowance(Search* search) noexcept nogil:
    """Decide how far the step may insert stops at a loss. A cluster, or a new route, only pays as a whole."""
    search.allowance = 0
    if not search.weights.money:
        search.allowance = INFINITY
    elif uniform(&search.rng) < search.params.speculative:
        search.allowance = -search.params.max_deficit * search.visit_value * log(1 - uniform(&search.rng))
        search.n_forced = below(&search.rng, 4) == 0


cdef inline double worth_of(const Search* search, int node) noexcept nogil:
    """The value of a candidate: its own, that of its partner, and that of the visits which its groups may lack."""
    cdef const Solution* solution = search.solution
    cdef int k, filled = 0, partner = partner_of(search.data, node)
    cdef double value = search.objective.values[node] + (search.objective.values[partner] if partner >= 0 else 0)
    for k in range(search.n_sites if solution.counts.shortfall else 0):
        filled = max(filled, shortfall_filled(search.data, &solution.counts, node, search.sites[k].route))
        if partner >= 0:
            filled = max(filled, shortfall_filled(search.data, &solution.counts, partner, search.sites[k].route))
    return value + filled * search.objective.required_value


cdef inline double further_gain(const Search* search) noexcept nogil:
    """What the present step has gained by lower costs, and by visits that groups lacked."""
    cdef const Solution* solution = search.solution
    cdef const Route* new
    cdef const Route* old
    cdef double fixed, gain = 0
    cdef int r
    for r in solution.changed[:solution.n_changed if search.cost_weight else 0]:
        new, old = &solution.routes[r], &solution.saved_routes[r]
        fixed = paid_fixed_cost(new) - paid_fixed_cost(old)
        gain -= search.cost_weight * (route_cost(new) - route_cost(old) - fixed) + search.fixed_weight * fixed
    return gain + search.objective.required_value * (solution.saved_shortfall - solution.counts.shortfall)
