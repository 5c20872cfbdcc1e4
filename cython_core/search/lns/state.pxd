# The state of the search with windows, which the two halves of a step share. A step costs only what it touches.

from libc.stdint cimport int64_t

from ...core.hints cimport unlikely
from ...core.problem cimport ProblemData
from ...core.rng cimport Rng, below
from ...core.solution cimport Solution
from ...rules.load cimport is_reload
from ...rules.order cimport is_delivery
from ...rules.placement cimport Placement, Weights
from ..objective cimport Objective
from ..requests cimport Request


cdef enum:
    MAX_SITES = 16


cdef struct RuinParams:
    # `RuinParams` in pymoo_toptw/operators/lns/params.py explains the fields.
    double another_string
    int max_string
    double string_share
    double long_string
    double split_string
    double tail_swap
    double tail_swap_warp
    double distant_string
    double visited_centre
    double locality_size
    int n_candidates
    int tournament_size
    int knapsack_tournament
    double knapsack_cooling
    double absence_growth
    double absent_centre
    double absence_penalty
    double absence_decay
    double exchange
    double travel_share
    int max_new_stops
    int positions_scanned
    int positions_screened
    int min_sites
    double random_order
    double order_noise
    double blink
    double screening_warp_cost_ratio
    double max_warp_cost_ratio
    double warp_weight
    double initial_penalty
    double target_on_time
    double penalty_rate
    double final_share
    double max_overload
    double initial_load_penalty
    double target_within_capacity
    double time_price
    double cost_discount
    double discount_share
    double speculative
    double max_deficit
    double new_stop_gain
    double open_route
    double close_route
    double change_vehicle
    double reversal
    int group_exchanges
    int alternatives
    double pool_margin
    bint simd


cdef struct Insertable:
    # A stop that the step may insert.
    int node
    bint removed  # Whether this step removed it. Otherwise it was unvisited before.
    double priority


cdef struct Insertion:
    int route  # This is -1 if the stop fits nowhere.
    Placement placement  # Its cost counts in units of detour.


cdef struct Site:
    # A position of a route, around which stops are tried.
    int route
    int position


cdef struct SoftLimit:
    # A route's time warp or its overload. penalties.pxd has the arithmetic.
    double excess  # As of the last commit.
    double new_excess  # After the present step, if that changed the route.
    double weight  # The penalty on as much excess as a mean visit uses, as a multiple of that visit's value.
    double price  # The penalty on one unit, in units of value.


cdef struct RouteState:
    int64_t site_step  # The last step in which the route had a site.
    bint in_region
    SoftLimit warp
    SoftLimit load


cdef struct Region:
    # The routes that an anneal ruins, and the stops around which it does so. See region.pxd.
    int* routes
    int n_routes
    int* stops
    int n_stops


cdef struct Scarcity:
    # merit.pxd explains these. Arrays by limit have an entry for the load, and then one per resource.
    double tried  # How many stops were sampled.
    double in_time  # How many of them time allowed.
    double in_limits  # How many of them all other limits allowed.
    double* blocked  # Per limit, how many it kept out.
    double* prices  # Per limit, the weight of one unit.
    double time_weight
    double* amounts  # Per node.


cdef struct Search:
    const ProblemData* data
    Solution* solution
    RuinParams params
    Rng rng
    bint allows_warp
    RouteState* routes
    Region region
    Objective objective
    Scarcity scarcity
    double* merits  # Per node. See merit.pxd.
    double visit_time  # The mean time per visit, with travel and waiting.
    double visit_value
    double travel_price  # What a unit of the tie-break costs in the acceptance criterion.

    # These are for problems whose score is not additive. weights.pxd explains them.
    Weights weights
    double visit_load  # The mean demand of a stop. It is 0 if no route may be overloaded.
    double detour_price
    double cost_weight
    double fixed_weight
    double* hour_weights
    Request request

    int64_t step
    double threshold  # The step is accepted if it gains more than this, which is at most 0.
    int centre  # The stop around which the last step ruined the plan.
    Site sites[MAX_SITES]  # The gaps that the step has made, and other places where a removed stop may go.
    int n_sites
    bint opens_route
    int opened  # An unused route into which the step forces its first stop, or -1.
    int n_forced  # So many more stops are inserted whatever they cost.
    double allowance  # The others may cost so much more than they are worth.
    Insertable* candidates
    int n_candidates
    int64_t* candidate_step  # Per node, the last step in which it was a candidate.
    int* absent  # The required stops that were left out at the last check.
    int n_absent
    int* buffer


cdef inline void begin_step(Search* search) noexcept nogil:
    search.step += 1
    search.n_sites = search.n_candidates = search.n_forced = 0
    search.opens_route, search.opened = False, -1


cdef inline int draw_route(Search* search) noexcept nogil:
    return search.region.routes[below(&search.rng, search.region.n_routes)]


cdef inline bint is_short(const Search* search, int r) noexcept nogil:
    """Whether one site covers all of route r."""
    return search.solution.routes[r].size < search.params.positions_scanned


cdef inline bint has_site_near(const Search* search, int r, int position) noexcept nogil:
    cdef const Site* site
    cdef int width = search.params.positions_scanned
    for site in search.sites[:search.n_sites]:
        if site.route == r and (is_short(search, r) or 3 * abs(site.position - position) < width):
            return True
    return False


cdef inline void add_site(Search* search, int r, int position) noexcept nogil:
    if search.n_sites < MAX_SITES and not has_site_near(search, r, position):
        search.routes[r].site_step = search.step
        search.sites[search.n_sites] = Site(r, position)
        search.n_sites += 1


cdef inline void shift_sites(Search* search, int r, int after, int by) noexcept nogil:
    """Move the sites of route r that lie after a position, because stops were inserted or removed there."""
    cdef int k
    for k in range(search.n_sites):
        search.sites[k].position += by * (search.sites[k].route == r and search.sites[k].position > after)


cdef inline void add_candidate(Search* search, int node, bint removed) noexcept nogil:
    """A pair is one candidate, which its pickup stands for."""
    if unlikely(not search.data.is_additive):
        if is_reload(search.data, node):
            return
        node = search.data.partner[node] if is_delivery(search.data, node) else node
    if search.candidate_step[node] != search.step:
        search.candidate_step[node] = search.step
        search.candidates[search.n_candidates] = Insertable(node, removed, 0)
        search.n_candidates += 1


cdef inline void insert_sorted(Insertable* candidates, int count, Insertable new) noexcept nogil:
    """Add one to `count` candidates that are in the order of falling priority."""
    while count and candidates[count - 1].priority < new.priority:
        candidates[count] = candidates[count - 1]
        count -= 1
    candidates[count] = new
