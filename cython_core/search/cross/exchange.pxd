# The CROSS neighbourhood of one or two tours. Finding a move is kept apart from making it.

cimport cython
from libc.stdint cimport int64_t

from ...core.deadline cimport Deadline
from ...core.problem cimport ProblemData
from ...core.rng cimport Rng, below, shuffle
from ...core.route cimport Route
from ...core.score cimport Score
from ...core.solution cimport Solution


cdef struct CrossParams:
    # The settings of CrossExchange, whose docstring says what each does.
    int max_chain
    int max_across
    int ni
    bint reserve
    bint lazy_reserve
    bint travel_ties
    bint scoring_steps
    bint tabu
    bint reset_on_best
    bint cyclic_scan


cdef struct Move:
    # Swap the `length_a` stops after position `i` of tour `a` with the `length_b` after `j` of tour `b`.
    # Tour a is on the same level as tour b, or on a higher one. Within one tour, a's chain comes first.
    Route* a
    Route* b
    int i
    int length_a
    int j
    int length_b
    Score change  # What the move adds to the score of a's level.


cdef struct PrefixSums:
    # A tour's running sums up to and including each position.
    Score* score  # Without travel.
    double* travel
    double* load
    int* movable  # How many stops after each position may move as one chain.


@cython.final
cdef class Exchange:
    cdef Solution* solution
    cdef const ProblemData* data
    cdef Deadline deadline
    cdef CrossParams params
    cdef int64_t cuts  # The number of pairs of positions examined.
    cdef unsigned char[::1] tabu  # Per node, whether it may not be moved.
    cdef Move move  # The best move so far, which a scan must beat.
    cdef bint first  # Whether a scan ends at the first move that beats it.
    cdef bint found
    cdef PrefixSums sums_a, sums_b
    cdef double[::1] into_b  # The departure from each stop of a's chain if that were moved into b.
    cdef int[::1] order_a, order_b  # The order in which the positions are examined.
    cdef int[::1] buffer
    cdef list memory

    cdef void look_for_improvement(self) noexcept nogil
    cdef void look_for_best(self) noexcept nogil
    # Scan one tour or two, starting at random positions. Without a vehicle, b lists the stops in no tour.
    cdef int within(self, Route* a, Rng rng) except -1 nogil
    cdef int between(self, Route* a, Route* b, bint same_level, Rng rng) except -1 nogil
    # Make `move`, and leave the stops that it moved in `buffer`.
    cdef void apply(self) noexcept nogil

    cdef void sum_prefixes(self, const Route* route, PrefixSums* sums) noexcept nogil
    cdef bint offer(self, Move move) noexcept nogil
    cdef bint is_feasible(self, Move* move) noexcept nogil
    cdef void rearrange(self, const Move* move) noexcept nogil
    cdef bint cut_within(self, Route* a, int i, int j) noexcept nogil
    cdef bint cut_between(self, Route* a, Route* b, bint same_level, int i, int j) noexcept nogil
    cdef bint fits(self, const Move* move) noexcept nogil
    cdef int walk_into_b(self, const Route* a, const Route* b, int i, int j) noexcept nogil
    cdef double travel_change_b(self, const Route* a, const Route* b, int i, int la, int j, int lb) noexcept nogil


cdef inline void draw_order(int* order, int count, bint cyclic, Rng* rng) noexcept nogil:
    """List 0 to count - 1, in a cycle from a random start or in a random order."""
    cdef int k, position = below(rng, count)
    for k in range(count):
        order[k] = position = position + 1 if position < count - 1 else 0
    if not cyclic:
        shuffle(rng, order, count)


cdef inline void list_range(int* order, int first, int end, bint shuffled, Rng* rng) noexcept nogil:
    """List `first` to `end` - 1, in rising or in random order."""
    cdef int k
    for k in range(first, end):
        order[k - first] = k
    if shuffled:
        shuffle(rng, order, end - first)
