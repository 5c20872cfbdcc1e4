# An instance and its fleet as the kernels read them. The data never changes, so all threads share it.
# Closing times and limits on resources are stored with the tolerance of `lenient` already added.

from .score cimport Score, Ticks


cdef enum:
    MAX_STAGES = 64  # This must equal MAX_STAGES in pymoo_toptw/model/rules/breaks.py.


cdef struct Stop:
    double opens  # The start of the first window.
    double closes  # The end of the last window.
    double service
    double demand
    Ticks prize
    const double* windows  # The start and the end of each window in turn.
    int n_windows
    bint required
    bint reachable  # False if no feasible route can hold the stop.


cdef struct Profile:
    # The travel times of one kind of vehicle: a square matrix, and a factor on all its entries.
    const double* travel
    const double* travel_to  # The transpose. It is the same memory if the matrix is symmetric.
    Py_ssize_t size
    double time_factor


cdef struct Use:
    int resource
    double amount


cdef struct BreakMove:
    # Some breaks that are taken on one leg, and lead from one stage to a later one. See rules/breaks.pxd.
    int before
    int after
    double latest  # The latest time at which the leg may begin.
    double duration
    double ends  # The earliest time at which the breaks can be over.


cdef struct Stage:
    double departs  # The earliest departure from the depot in this stage, or infinity if there is none.
    double returns  # The latest end of the route that leaves time for the remaining breaks.
    double rested  # The total duration of the breaks that have been taken.


cdef struct Break:
    double opens
    double closes  # The latest start.
    double duration


cdef struct Costs:
    # All amounts are in ticks. See rules/costs.pxd.
    double fixed
    double per_distance
    double per_travel
    double per_duration
    const double* overtime  # The threshold and the rate of each tier in turn.
    int n_overtime
    const double* per_visit  # Per node, or NULL if no visit has a cost.
    double per_setup
    double per_detour  # An estimate of what a unit of travel costs in all.


cdef struct Due:
    double time
    double rate  # The cost of a unit of lateness, in ticks.


cdef struct Setup:
    double time  # What a visit takes more, unless the node before it has the same site.
    double site


cdef struct Cargo:
    # What a visit takes off and puts aboard, in one dimension.
    double demand
    double returns  # This goes back to the depot.
    double pair_load  # This is negative at a pair's delivery.


cdef struct Traffic:
    # The periods of the day and their speeds. See rules/traffic.pxd.
    const double* times  # When each period begins, followed by infinity.
    const double* speeds  # A row per class of leg and a column per period. The highest speed is 1.
    const double* covered  # In the same layout, the way that is covered from time 0 to the beginning of each period.
    const unsigned char* classes  # The class of each leg as a square matrix, or NULL if there is only one.
    int n_periods


cdef enum Scope:
    PER_PLAN
    PER_DAY
    PER_ROUTE


cdef struct Group:
    # A group is counted once per plan, day or route. Each such count has a `Quota`. See rules/groups.pxd.
    const int* stops
    int size
    Scope scope
    int first_quota


cdef struct Quota:
    int at_least
    int at_most


cdef struct Lists:
    # A list of numbers per node. That of a node is at first[node] .. first[node + 1] - 1 of `items`.
    const int* first
    const int* items


cdef struct Terms:
    # The terms of a vehicle that need no preparation. Each is read by its name from the model's vehicle.
    double max_duration
    double max_travel
    double max_distance


cdef struct Vehicle:
    Terms terms
    Profile profile  # Under traffic, its times are those at the highest speed.
    const Stop* stops  # Its own table of the stops. See rules/skills.pxd.
    int kind  # Vehicles with equal terms are of one kind.
    int start
    int end  # An open route ends at an extra node that is at distance 0 from all others.
    double departs  # The earliest departure from `start`.
    double closes  # The latest arrival at `end`.
    double idle_travel  # The travel of its route without stops. It is 0 unless the vehicle must drive.
    double max_work  # A finite upper bound on the travel and service of a feasible route.
    const double* leave_by  # Per node, the latest departure from which some path reaches `end` in time.
    double max_load  # The most demand that it can serve on all its trips together, in the first dimension.
    bint timed  # Whether it has breaks or a limit on its duration, and no traffic or set-ups.
    bint has_details  # Whether its route stores any of what rules/details.pxd lists.
    bint pays  # Whether its route can have a cost.
    bint needs_timetable  # Whether its cost or its travel depends on rules/timetable.pxd.
    bint needs_duration  # Whether the shortest duration of its route counts, as a cost or for the balance.
    bint needs_trial  # Whether only its timetable tells if its route is feasible.
    const Stage* stages
    const BreakMove* break_moves
    int n_stages
    int n_break_moves
    const double* limits  # The most of each resource that its route may use.
    int day  # Its row of `ProblemData.shared_limits`.

    Costs costs
    double idle_cost  # These two are 0 unless the vehicle must drive.
    double idle_duration
    Profile distances  # Its matrix is NULL unless distance counts and is not proportional to travel.
    const Traffic* traffic  # NULL without traffic.
    const Break* breaks  # In order of time, with an entry per window. Under traffic each break has one.
    const Due* dues  # Per node, or NULL if lateness costs nothing.
    const Setup* setups  # Per node, or NULL. Only the timetable counts them, and the stored times do not.
    int reload_at  # The depot at which it may reload, or -1.
    int max_reloads
    const double* capacities  # One per dimension.
    int calendar_day  # Its day among all days of the fleet, from 0.
    int person  # Routes of one person add up to one working time.
    const unsigned char* has_goods  # Per node, whether its first trip can serve it. NULL unless it is under way.


cdef struct ProblemData:
    Py_ssize_t size  # The number of nodes.
    int m  # The number of vehicles.
    int n_kinds
    const Stop* stops  # With all their windows, whichever vehicle comes.
    const Vehicle* vehicles
    Profile profile  # The instance's own matrix, by which stops count as near or far.
    const int* reachable  # The customers that some route can serve.
    int n_reachable
    const int* neighbours  # A row per node: itself, then the nearest reachable customers.
    int n_neighbours
    Score empty_score  # The score before any route is added, with every required stop missed.

    int max_visits  # No feasible route has more stops.
    double visit_time  # A typical service time plus the travel to the nearest stop.
    double unusable  # A finite time that stands for a missing arc. It is longer than any feasible route.
    double epsilon  # Differences in travel below this are rounding errors.

    bint basic_rules_only  # Whether windows, capacities and skills are the only rules.
    bint has_capacities
    bint timed  # Whether any vehicle is timed.
    int n_stages  # The most stages of any timed vehicle.
    int n_resources  # The resources that have a limit. A capacity does not count as one.
    const Use* uses  # Those of a node are at first_use[node] .. first_use[node + 1] - 1.
    const int* first_use
    bint has_shared_limits
    const double* shared_limits  # A row for the plan, then one per day, with a column per resource.
    int n_shared_limits  # The number of entries of that table.

    bint is_additive  # Whether a plan's score is the sum of its stops' scores and of its legs' times.
    bint has_costs
    bint has_details  # Whether any vehicle has.
    int max_entries  # The routes of a plan list at most so many stops and reloads together.
    const unsigned char* is_customer  # One flag per node.
    const Cargo* cargo  # A row per dimension and a column per node, or NULL if a route's total demand tells all.
    int n_dimensions  # The number of those rows.
    int cargo_width
    bint has_reloads
    bint has_order  # Whether any stop is in a pair or must follow another.
    const int* partner  # Per node, the other stop of its pair, or -1.
    Lists predecessors  # The stops that must come earlier on the route. The pickup of a delivery is the last of them.
    const Group* groups
    int n_groups
    Lists groups_of
    const Quota* quotas
    int n_quotas
    int n_people  # This is 0 unless their working times are to be balanced.


cdef class Problem:
    cdef ProblemData data
    cdef readonly int n_genes  # The length of a giant tour.
    cdef const int[::1] customers
    cdef const int[::1] separators  # The genes that are depot copies.
    cdef int first_reload  # This gene and all later ones stand for a reload by the vehicle on whose route they are.
    cdef const unsigned char[::1] is_customer  # One flag per gene.
    cdef list memory


cdef inline double lenient(double limit) noexcept nogil:
    """Stretch a limit so that rounding errors do not break it, by the TOLERANCE of the Python model."""
    return limit * (1 + 1e-12)


cdef inline bint is_under_way(const Vehicle* vehicle) noexcept nogil:
    """Whether a vehicle has left already. It then has no departure to choose, and its first trip has begun."""
    return vehicle.has_goods != NULL


cdef inline double travel_time(const Profile* profile, int origin, int target) noexcept nogil:
    assert 0 <= origin < profile.size and 0 <= target < profile.size
    return profile.travel[origin * profile.size + target] * profile.time_factor


cdef inline double drive(const Vehicle* vehicle, int origin, int target) noexcept nogil:
    """The time that a vehicle takes for a leg."""
    return travel_time(&vehicle.profile, origin, target)


cdef inline const double* row_from(const Profile* profile, int origin) noexcept nogil:
    """The matrix entries from one node to all others, without the time factor."""
    return profile.travel + origin * profile.size


cdef inline const double* row_to(const Profile* profile, int target) noexcept nogil:
    """The matrix entries from all nodes to one, without the time factor."""
    return profile.travel_to + target * profile.size


cdef inline double drive_to(const Vehicle* vehicle, int origin, int target) noexcept nogil:
    """The same as `drive`, for callers that have the target's row in the cache and not the origin's."""
    return row_to(&vehicle.profile, target)[origin] * vehicle.profile.time_factor


cdef inline bint is_symmetric(const Profile* profile) noexcept nogil:
    return profile.travel == profile.travel_to


cdef inline const int* neighbours_of(const ProblemData* data, int node) noexcept nogil:
    return data.neighbours + node * data.n_neighbours
