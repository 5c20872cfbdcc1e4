"""Describe plans for the evaluation cache, and for fitting the surrogate."""

import numpy as np

from libc.math cimport fabs
from libc.stdint cimport uint64_t

from ...core.problem cimport Problem
from ...core.rng cimport mix
from ...core.route cimport Route
from ...core.tours cimport Tours
from ..edits cimport arrival_at
from .layout cimport (
    CurvePoint, Layout, finish_point, read_layout, start_at, start_point, stop_feature, travel_feature, use_feature,
)

cdef double ROUNDING_ERROR = 1e-11


cdef class Features:
    cdef Tours tours
    cdef Layout layout
    cdef object layout_owner
    cdef double[::1] totals  # Per feature, the sum of what has been listed. It is all zero between calls.
    cdef int[::1] listed  # The features and amounts of the reference plan, and then those of another plan.
    cdef double[::1] amounts
    cdef int n_listed

    def __cinit__(self, Problem problem, layout):
        self.tours, self.layout_owner = Tours(problem, False), layout
        read_layout(&self.layout, layout)
        cdef int visits = min(problem.data.max_entries, problem.data.m * problem.data.max_visits)
        cdef int capacity = 2 * 4 * (visits + problem.data.m)  # A visit or a route has at most four features.
        self.totals = np.zeros(self.layout.size)
        self.listed, self.amounts = np.empty(capacity, dtype=np.intc), np.empty(capacity)

    def hashes(self, const int[:, ::1] X):
        """Return a hash of each row's routes. It tells vehicles of one kind apart, as a user's objective may."""
        cdef const Route* route
        cdef uint64_t code
        cdef int row, r, k
        codes = []
        for row in range(X.shape[0]):
            self.tours.read(&X[row, 0])
            code = 0
            for r in range(self.tours.data.m):
                route, code = &self.tours.routes[r], mix(code + 1)
                for k in range(1, route.size + 1):
                    code = mix(code + route.node[k] + 2)
            codes.append(code)
        return codes

    def differences(self, const int[::1] reference, const int[:, ::1] X):
        """Return each row's features less those of a reference plan, as the three arrays of a CSR matrix."""
        cdef Py_ssize_t capacity = X.shape[0] * self.listed.shape[0], count = 0
        arrays = np.empty(capacity), np.empty(capacity, dtype=np.intc), np.zeros(X.shape[0] + 1, dtype=np.intc)
        cdef double[::1] data = arrays[0]
        cdef int[::1] indices = arrays[1], row_starts = arrays[2]
        cdef int row, k, feature
        self.n_listed = 0
        self.list_plan(&reference[0], -1)
        cdef int n_reference = self.n_listed
        for row in range(X.shape[0]):
            self.n_listed = n_reference
            self.list_plan(&X[row, 0], 1)
            for k in range(self.n_listed):
                self.totals[self.listed[k]] += self.amounts[k]
            for k in range(self.n_listed):
                feature = self.listed[k]
                if fabs(self.totals[feature]) > ROUNDING_ERROR:
                    data[count], indices[count] = self.totals[feature], feature
                    count += 1
                self.totals[feature] = 0
            row_starts[row + 1] = count
        return arrays[0][:count].copy(), arrays[1][:count].copy(), arrays[2]

    cdef void list_plan(self, const int* genes, double sign) noexcept nogil:
        cdef const Route* route
        cdef int r, k
        self.tours.read(genes)
        for r in range(self.tours.data.m):
            route = &self.tours.routes[r]
            self.add(travel_feature(&self.layout, r), sign * route.travel)
            self.add(use_feature(&self.layout, r), sign * (route.size > 0))
            for k in range(1, route.size + 1):
                self.add(stop_feature(&self.layout, r, route.node[k]), sign)
            if self.layout.has_times and route.size:
                self.list_times(route, r, sign)

    cdef void list_times(self, const Route* route, int r, double sign) noexcept nogil:
        cdef int k
        for k in range(1, route.size + 1):
            self.add(self.layout.first_wait + route.node[k], sign * (start_at(route, k) - arrival_at(route, k)))
            self.add_point(start_point(&self.layout, route.node[k], start_at(route, k)), sign)
        self.add_point(finish_point(&self.layout, r, arrival_at(route, route.size + 1)), sign)

    cdef inline void add_point(self, CurvePoint point, double sign) noexcept nogil:
        self.add(point.knot, sign * (1 - point.share))
        self.add(point.knot + 1, sign * point.share)

    cdef inline void add(self, int feature, double amount) noexcept nogil:
        self.listed[self.n_listed], self.amounts[self.n_listed] = feature, amount
        self.n_listed += 1
