# Inserting a request: a stop together with all unvisited stops that it needs, such as the other half of its pair.

from ..core.problem cimport ProblemData
from ..core.solution cimport Solution
from ..rules.placement cimport Placement, Weights


cdef struct Request:
    int* stops  # Each comes after its predecessors.
    int size
    int* routes  # The routes to try. The caller lists them.
    int n_routes
    int skipped_route  # The first stop does not go after position `skipped` of this route.
    int skipped
    int route  # The route that it goes to.
    double cost  # That of all its insertions.
    int* saved  # The stops of that route as they were.


cdef int allocate_request(Request* request, list owner, const ProblemData* data) except -1
# List the request of an unvisited stop, and let it try all routes.
cdef void open_request(Request* request, const Solution* solution, int node) noexcept nogil
# Find the cheapest placement of the request's first stop, if it costs less than `bound`. Its route is in `request`.
cdef Placement place_request(
    Request* request, const Solution* solution, const Weights* weights, double bound
) noexcept nogil
# Insert the request, beginning with that placement, if the whole costs less than `bound`. Return whether it did.
cdef bint complete_request(
    Request* request, Solution* solution, Placement first, const Weights* weights, double bound
) noexcept nogil
# Insert a stop and its request where that costs least, and return whether it fitted.
cdef bint insert_request(Request* request, Solution* solution, int node) noexcept nogil
# Attach a stop to route r, with the companion of its placement.
cdef void apply_placement(Solution* solution, int node, int r, Placement placement) noexcept nogil
