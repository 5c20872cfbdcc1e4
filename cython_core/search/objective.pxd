# What an anneal pursues. Its acceptance criterion needs one number where `Score` has three, so each stop gets a value.
# The values only steer the search: the best plan is always chosen by its score.

from libc.string cimport memcpy

from ..core.memory cimport allocate
from ..core.problem cimport ProblemData
from ..core.solution cimport Solution
from ..rules.costs cimport route_cost


cdef enum Goal:
    # `Goal` in pymoo_toptw/operators/lns/objective.py explains these.
    PRIZE
    TRAVEL
    REQUIRED
    COST


cdef struct Objective:
    Goal goal
    double* values  # Per node. The links of the depots have entries too, which stay 0.
    double cap  # No stop counts for more than this in the scale of temperatures and penalties.
    double required_value  # What a visit that a group lacks is worth.


cdef inline int allocate_objective(Objective* objective, list owner, const ProblemData* data) except -1:
    objective.values = <double*>allocate(owner, data.size + 2 * data.m, sizeof(double))
    return 0


cdef inline int read_objective(Objective* objective, given) except -1:
    """Copy an `Objective` of the Python side."""
    cdef const double[::1] values = given.values
    objective.goal, objective.cap = <Goal><int>given.goal, given.cap
    objective.required_value = 1 if objective.goal == REQUIRED else given.required_value
    memcpy(objective.values, &values[0], values.shape[0] * sizeof(double))
    return 0


cdef inline double typical_value(const Objective* objective, const Solution* solution) noexcept nogil:
    """The mean capped value of the visited stops, or of all stops if the plan has earned nothing yet.

    For the goal COST it is the cost of a mean visit, with a tenth of its share of the fixed costs.
    """
    cdef const ProblemData* data = solution.data
    cdef double cost = 0
    cdef double value, of_visited = 0, of_all = 0
    cdef int k, node, visited = 0, valued = 0
    for k in range(data.n_reachable):
        node = data.reachable[k]
        value = min(objective.values[node], objective.cap)
        of_all += value
        valued += value > 0
        of_visited += value * (solution.route_of[node] >= 0)
        visited += solution.route_of[node] >= 0
    for k in range(data.m if objective.goal == COST else 0):
        if solution.routes[k].size:
            cost += route_cost(&solution.routes[k]) - 0.9 * data.vehicles[k].costs.fixed
    if cost > 0:
        return cost / visited
    return of_visited / visited if of_visited > 0 else of_all / valued if valued else 1
