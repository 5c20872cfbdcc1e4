# A giant tour split into its hierarchy: m scoring tours, the reserve tours by rank, and the loose stops in no tour.
# Reserve tour k has the terms of vehicle k mod m, and counts towards no shared limit or group, and never reloads.

cimport cython

from .problem cimport Problem, ProblemData
from .route cimport Route
from .solution cimport Solution


@cython.final
cdef class Tours:
    cdef Problem problem
    cdef const ProblemData* data
    cdef Solution solution  # In the array store.
    cdef Route* routes  # Those of `solution`.
    cdef int count  # The tours in use. The last of them may be empty.
    cdef int limit  # The tours allocated.
    cdef int* loose
    cdef int n_loose
    cdef int* skipped  # The stops that did not fit into their scoring tours while reading.
    cdef list memory

    # Decode a giant tour into feasible tours. The genes must be a permutation.
    cdef void read(self, const int* genes) noexcept nogil
    cdef void write(self, int* genes) noexcept nogil
    # Replace a giant tour by the m routes of `solution`. Its unvisited stops keep their order.
    cdef void write_over(self, int* genes) noexcept nogil

    # Remove all tours, to build new ones with the following methods.
    cdef void reset(self) noexcept nogil
    # Start one more tour, or return NULL if all are in use.
    cdef Route* open_tour(self) noexcept nogil
    # Return when the last tour would leave a stop if that came next, or infinity if it cannot come next.
    # A scoring tour reloads first if only that makes room for the stop's load.
    cdef double next_departure(self, int node) noexcept nogil
    # Add a stop to the last tour if it can come next, and return whether it was added.
    cdef bint add(self, int node) noexcept nogil
    # End the last tour. List and count the stops that it must drop to get home.
    cdef int close_tour(self, int* dropped) noexcept nogil
    cdef void add_loose(self, int node) noexcept nogil

    cdef bint reload(self) noexcept nogil
    cdef double departure_after_reload(self, int node) noexcept nogil
    cdef void count_in_plan(self, int node, int times) noexcept nogil
    cdef void finish_reserve(self) noexcept nogil
    cdef int read_scoring(self, const int* genes, int* n_skipped) noexcept nogil
    cdef void add_to_reserve(self, int node) noexcept nogil
