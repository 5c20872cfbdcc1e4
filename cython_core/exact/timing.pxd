# What only a forward path can know, since it depends on the clock: its legs under traffic, and what it pays for
# lateness and for waiting. A backward path has lower bounds on these in the legs and prices of its arcs. Both pay for
# their own overtime as they go, and for the rest when they are joined.

from libc.math cimport floor
from libc.stdint cimport uint64_t

from ..core.problem cimport Stop


cdef enum:
    FULL = 0x7FFF  # Each amount of a load is scaled so that this is its limit.


cdef struct Roads:
    const double* lengths  # This matrix has the time of each leg at a speed of 1. It is NULL without traffic.
    const unsigned char* classes  # This matrix has the row of `speeds` for each leg.
    const double* changes  # The speeds change at these times.
    const double* speeds  # Each row has one more entry than `changes`.
    int n_changes


cdef struct Wages:
    # A path keeps the latest time at which it can leave its last stop without having taken any longer. To start the
    # next visit later than that allows, it must wait. A lane of its load holds how far that time is before the horizon.
    double rate  # This is the cost per unit of waiting.
    double horizon
    double time_unit  # This is the unit of that lane. It is 0 if waiting is not counted.
    int time_shift  # That lane begins at this bit.
    double work_unit  # This is the unit of the lane that counts the duration.
    int work_shift
    const double* overtime  # Each step is a pair: the duration at which it begins, and its rate, in that unit.
    int n_overtime
    uint64_t most_work  # Beyond this duration every step applies and no limit does, so paths need not differ in it.


cdef inline double arrival_in_traffic(const Roads* roads, Py_ssize_t leg, double clock) noexcept nogil:
    cdef const double* speeds = roads.speeds + roads.classes[leg] * (roads.n_changes + 1)
    cdef double covered, length = roads.lengths[leg]
    cdef int middle, k = 0, last = roads.n_changes
    while k < last:
        middle = (k + last) >> 1
        if roads.changes[middle] <= clock:
            k = middle + 1
        else:
            last = middle
    while k < roads.n_changes:
        covered = (roads.changes[k] - clock) * speeds[k]
        if covered >= length:
            break
        clock, length, k = roads.changes[k], length - covered, k + 1
    return clock + length / speeds[k]


cdef inline double waiting_cost(
    const Wages* wages, uint64_t* load, double leg, const Stop* stop, double start
) noexcept nogil:
    """Return what the wait before a visit that cannot begin before `start` costs, and enter it in the load."""
    cdef uint64_t ahead = load[0] >> wages.time_shift & FULL
    cdef double latest = wages.horizon - ahead * wages.time_unit + leg
    cdef double wait = max(start - latest, 0.0)
    latest = min(latest + wait, stop.closes) + stop.service
    load[0] -= ahead << wages.time_shift
    load[0] += in_units(wages.horizon - latest, wages.time_unit) << wages.time_shift
    if wages.n_overtime:
        load[0] += in_units(wait, wages.work_unit) << wages.work_shift
    return wages.rate * wait


cdef inline double overtime_cost(const Wages* wages, uint64_t load) noexcept nogil:
    cdef double total = 0, work = load >> wages.work_shift & FULL
    cdef int k
    for k in range(wages.n_overtime):
        total += max(work - wages.overtime[2 * k], 0.0) * wages.overtime[2 * k + 1]
    return total


cdef inline double added_overtime(const Wages* wages, uint64_t before, uint64_t* load) noexcept nogil:
    """Return what the growth of a load costs in overtime, and cut its duration to `most_work`."""
    cdef double cost = overtime_cost(wages, load[0]) - overtime_cost(wages, before)
    cdef uint64_t work = load[0] >> wages.work_shift & FULL
    load[0] -= (work - min(work, wages.most_work)) << wages.work_shift
    return cost


cdef inline double joint_overtime(const Wages* wages, uint64_t one, uint64_t other) noexcept nogil:
    """Return what two paths cost in overtime together, beyond what each has paid. It is never negative."""
    return overtime_cost(wages, one + other) - overtime_cost(wages, one) - overtime_cost(wages, other)


cdef inline uint64_t in_units(double time, double unit) noexcept nogil:
    """Round a time down to whole units, from 0 to FULL."""
    return <uint64_t>min(max(floor(time / unit), 0.0), <double>FULL)
