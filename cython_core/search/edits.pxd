# Single edits by stop on a Solution in the array store, for PlanEditor, ILS and the guided search.
# They may break any rule. `conclude` judges the step that they make up, and keeps or undoes it.

from ..core.problem cimport ProblemData
from ..core.route cimport Route, position_of
from ..core.solution cimport Solution, assign, commit, drop_misplaced, plan_allows, refresh_changed, rollback, splice
from ..rules.insertion cimport cheapest_in_time, cheapest_position
from ..rules.placement cimport Scan


cdef inline int position_in_plan(const Solution* solution, int node) noexcept nogil:
    return position_of(&solution.routes[solution.route_of[node]], node)


cdef inline void take_out(Solution* solution, int node) noexcept nogil:
    if solution.route_of[node] >= 0:
        splice(solution, solution.route_of[node], position_in_plan(solution, node) - 1, 1, NULL, 0)


cdef inline bint move_to(Solution* solution, int node, int r, int k) noexcept nogil:
    """Put a stop, visited or not, after position k of route r as it is without the stop. Return whether it had room."""
    take_out(solution, node)
    return splice(solution, r, k, 0, &node, 1)


cdef inline void swap_stops(Solution* solution, int visited, int other) noexcept nogil:
    """Let two stops trade places. The second may be unvisited."""
    cdef int r = solution.route_of[visited], s = solution.route_of[other], k = position_in_plan(solution, visited)
    if s >= 0:
        splice(solution, s, position_in_plan(solution, other) - 1, 1, &visited, 1)
    splice(solution, r, k - 1, 1, &other, 1)
    assign(solution, visited, s)


cdef inline int cheapest_in_route(const Solution* solution, int node, int r, double* detour) noexcept nogil:
    """Do as `cheapest_position`, with the rules of the whole plan as well. The routes must be up to date."""
    return cheapest_position(solution.data, &solution.routes[r], node, detour) if plan_allows(solution, node, r) else -1


cdef inline bint fits_position(
    const ProblemData* data, const Route* route, int node, int k, double* detour
) noexcept nogil:
    """Do as `cheapest_in_time`, for position k alone. The caller checks `may_take` and `plan_allows`."""
    return cheapest_in_time(data, route, node, Scan(k, 1, -1, False, True), detour) >= 0


cdef inline double arrival_at(const Route* route, int k) noexcept nogil:
    """The earliest arrival at position k, ignoring breaks and the limit on duration."""
    return route.depart[k - 1] + route.leg[k - 1]


cdef inline void drop_dependents(Solution* solution, int* buffer) noexcept nogil:
    """Also remove what cannot stay without the stops that the step has removed. `buffer` must have room for a route."""
    cdef int k
    for k in range(solution.n_changed):
        drop_misplaced(solution, solution.changed[k], buffer)


cdef inline bint conclude(Solution* solution, bint completed) noexcept nogil:
    """Commit the step if its edits were all `completed` and keep the rules, or else roll it back. Return which."""
    if completed and refresh_changed(solution):
        commit(solution)
        return True
    rollback(solution)
    return False
