# The details of a route: what it stores for distance, traffic, the load aboard, lateness and the cost of duration.
# These functions are compiled in a module of their own, which keeps them out of the hot loops of other problems.

from ..core.problem cimport ProblemData
from ..core.route cimport Route


# Derive the times and the details from the route's legs and totals, and return whether it keeps the rules of time.
cdef bint derive_details(const ProblemData* data, Route* route) noexcept nogil
# Update the same after a stop was put at position k.
cdef void update_after_insertion(const ProblemData* data, Route* route, int k) noexcept nogil
# Update the same after a stop was removed from position k.
cdef void update_after_removal(const ProblemData* data, Route* route, int k) noexcept nogil
# Return the position of a stop that lacks its partner or a predecessor, or of a reload that cannot stay; or 0 for none.
cdef int first_misplaced(const ProblemData* data, const Route* route) noexcept nogil
# Return whether a route keeps its limit on distance, its loads and the order of its stops.
cdef bint keeps_details(const ProblemData* data, const Route* route) noexcept nogil
