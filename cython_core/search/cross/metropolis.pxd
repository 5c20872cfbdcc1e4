# A short run of simulated annealing (Kirkpatrick, Gelatt and Vecchi 1983) over CROSS moves of the scoring tours.

cimport cython
from libc.stdint cimport int64_t

from ...core.deadline cimport Deadline
from ...core.problem cimport ProblemData
from ...core.rng cimport Rng
from ...core.route cimport Route
from ...core.score cimport Score
from ...core.solution cimport Solution
from ...core.tours cimport Tours


cdef struct MetropolisParams:
    int64_t draws  # The number of moves that are drawn in one run.
    double typical_prize  # In ticks.
    # Each pair holds the values at the start and at the end of a run. In between they change geometrically.
    double[2] temperature  # In typical prizes.
    double[2] time_price  # In typical prizes per mean duration of a visit with its leg.
    double[2] late_share  # The share of routes with time warp at which the penalty weight aims.
    double penalty_step  # After each batch of draws, the weight is multiplied by 1 + this * (share - aim).


cdef struct Chain:
    # The `length` stops after position `after` of a route.
    Route* route
    int after
    int length


@cython.final
cdef class Metropolis:
    cdef Tours tours
    cdef Solution* solution
    cdef const ProblemData* data
    cdef Deadline deadline
    cdef MetropolisParams params
    cdef Rng rng
    cdef readonly int64_t draws  # The number of moves drawn so far.
    cdef double price  # The present price of time, in ticks per unit of travel or service.
    cdef double penalty_weight  # The present penalty, in ticks per unit of time warp.
    cdef int n_late  # The number of routes with time warp.
    cdef bint nearly_all_visited  # Whether fewer than one in eight reachable stops are unvisited.
    cdef double allowed_loss  # The present move is accepted if it loses less than this.
    cdef double[::1] exponential  # Quantiles of the exponential distribution, which save a logarithm per draw.
    cdef const int[:, :, ::1] candidates  # See `list_candidates`.
    cdef int[::1] position  # Per visited stop, its position in its route.
    cdef int[::1] buffer
    cdef Route* best_routes
    cdef Score best

    # Replace a giant tour by the best one that a run from it meets.
    cdef int run(self, int* genes, Rng seed) except -1 nogil

    cdef void restore_best(self) noexcept nogil
    cdef int count_visits(self) noexcept nogil
    cdef double prize_rate(self) noexcept nogil
    cdef void keep_best(self) noexcept nogil
    cdef void index_route(self, const Route* route) noexcept nogil
    cdef void draw_move(self, double temperature) noexcept nogil
    cdef void try_unvisited(self, Route* route, int cut, bint backward, int node) noexcept nogil
    cdef bint try_reserve(self, Chain out, int node) noexcept nogil
    cdef bint try_between(self, Chain x, Chain y) noexcept nogil
    cdef bint try_within(self, Chain x, Chain y) noexcept nogil
    cdef bint accepts(self, double loss, double warp) noexcept nogil
    cdef bint accepts_score(self) noexcept nogil
    cdef bint finish_move(self, Score predicted) noexcept nogil
