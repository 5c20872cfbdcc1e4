# The cheapest way to put a stop into a route under all rules and costs, judged position by position.
# insertion.pxd is the faster way for vehicles without details, and calls on this one for all others.

from ..core.problem cimport ProblemData
from ..core.route cimport Route


cdef enum:
    # On a route of up to so many stops, all positions are judged exactly. A pair is even tried where its pickup alone
    # would not fit, since a short cut through the delivery can make it fit there.
    SHORT_ROUTE = 5


cdef struct Scan:
    # Which positions of a route to try a stop after, and how.
    int first
    int count
    int skip  # A position to pass over, or -1.
    bint simd  # Whether to use AVX2.
    bint exact  # If not, a few positions may pass that make the route last too long.


cdef struct Weights:
    # What the effects of an insertion add to its cost.
    double travel  # Per unit of detour.
    double money  # Per tick of the route's costs other than the fixed one.
    double opening  # Per tick of its fixed cost.
    const double* duration  # Per unit of the route's duration, with an entry per person; or NULL.
    double warp  # Per unit of time warp.
    double allowed_warp  # The most time warp that the insertion may add.
    bint may_reload  # Whether it may come with a new reload.
    bint by_detour  # Whether the position with the least detour and time warp will do, if it is feasible.


cdef enum Companion:
    # What goes into the route together with a stop.
    ALONE
    RELOAD_BEFORE
    RELOAD_AFTER
    DELIVERY


cdef struct Placement:
    int after  # The position that the stop follows, or -1 if none has been found.
    double cost
    Companion companion
    int delivery_after  # The position that its delivery follows, in the route as it is without both.


# Each of these replaces `best` if it finds a cheaper placement, and returns whether it did. The caller checks the rules
# that do not depend on the position. Costs under breaks, traffic or a later departure are estimates.

# Place one stop. If it is part of a pair, the route is not feasible until the caller has placed the other as well.
cdef bint place_stop(
    const ProblemData* data, const Route* route, int node, Scan scan, const Weights* weights, Placement* best
) noexcept nogil
# Place a stop that needs no other after position k.
cdef bint place_stop_at(
    const ProblemData* data, const Route* route, int node, int k, bint exact, const Weights* weights, Placement* best
) noexcept nogil
# Place a pickup and its delivery, anywhere on the route and without time warp. The pickup avoids position `skip`.
cdef bint place_pair(
    const ProblemData* data, const Route* route, int pickup, int skip, const Weights* weights, Placement* best
) noexcept nogil
# Place a reload that makes an overloaded route feasible.
cdef bint place_reload(
    const ProblemData* data, const Route* route, const Weights* weights, Placement* best
) noexcept nogil
