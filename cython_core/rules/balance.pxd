# Even working times, as the tie-break between plans of equal profit. A solution stores each person's working time.
#
# The measure is an ordered weighted sum (the generalised Gini index of Weymark 1981). The longest working time has the
# weight 2, the shortest 0, and the others lie evenly between. So moving work to someone who has less lowers it, even at
# some extra travel, and a detour that only fills someone's day never does.

from ..core.problem cimport ProblemData
from ..core.route cimport Route
from .costs cimport require_timetable


cdef inline double travel_weight(const ProblemData* data) noexcept nogil:
    """What a unit of travel adds to the tie-break."""
    return 0.05 if data.n_people else 1


cdef inline double working_time(const Route* route) noexcept nogil:
    require_timetable(route)
    return route.duration if route.size else route.vehicle.idle_duration


cdef inline double imbalance_of(const ProblemData* data, const double* hours, int person, double more) noexcept nogil:
    """What the measure grows by with `more` time for one person. It is a sum of the longer time of every two people."""
    cdef double change = 0
    cdef int other
    for other in range(data.n_people):
        if other != person:
            change += max(hours[person] + more, hours[other]) - max(hours[person], hours[other])
    return 2 * change / (data.n_people - 1)


cdef inline double add_hours(const ProblemData* data, double* hours, int person, double more) noexcept nogil:
    """Add to a person's working time, and return what that adds to the measure."""
    cdef double change = imbalance_of(data, hours, person, more)
    hours[person] += more
    return change
