# The timetable of a route whose cost or feasibility depends on when it leaves, or on where it takes its breaks.
# This takes several walks along the route, so it is only done when a route's score or verdict is asked for.

from ..core.problem cimport lenient
from ..core.route cimport Route


# Derive a route's duration, and its lateness and travel in the timetable that docs/clock.md defines.
# Return whether there is such a timetable. If not, those totals stay estimates.
cdef bint update_timetable(Route* route) noexcept nogil
# Return whether a route with traffic or set-ups keeps its windows, its breaks and its limits on duration and travel.
cdef bint keeps_timetable(Route* route) noexcept nogil


cdef inline double estimated_duration(const Route* route) noexcept nogil:
    """The shortest duration by the stored times. It is exact without breaks, traffic, set-ups or split windows."""
    cdef double end = route.depart[route.size] + route.leg[route.size]
    # The latest times include the tolerance of the windows, so the end gets it too.
    return max(route.travel + route.service, lenient(end) - (route.latest[1] - route.leg[0]))
