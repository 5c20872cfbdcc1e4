"""When a route leaves and ends, and how late it is, for `mixed.py`. It shares no code with the package.

Without traffic all times are whole minutes, so every departure and every start of each break is simulated.
Under traffic the end of a route is a piecewise linear function of its departure. Speeds are powers of two, so
floats hold its pieces exactly. The one division that is not exact is made in fractions.
"""

import itertools
import math
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

import numpy as np

HORIZON = 75  # No shift and no break of a random case reaches this time.
ALWAYS = ((0, math.inf),)


class Hours(NamedTuple):
    """A vehicle's terms on time. Each break is (earliest start, latest start, duration, *further windows)."""

    opens: int
    closes: int
    loading: int
    breaks: tuple
    max_duration: float
    pays_for_duration: bool


class Step(NamedTuple):
    """A leg and the visit after it. `road` is the times and speeds of the traffic on that leg."""

    leg: float
    road: tuple | None
    windows: tuple = ALWAYS
    service: int = 0
    due: float = math.inf
    late_cost: float = 0


class Times(NamedTuple):
    """`depart` is the earliest time at which the route may leave, and `lateness` is a cost."""

    depart: float
    finish: float
    lateness: float
    travel: float


def times_of(hours, steps):
    """Return the `Times` of a route whose last step leads to its end, or None if it cannot be in time."""
    if any(step.leg == math.inf for step in steps):
        return None
    return (by_minutes if steps[0].road is None else under_traffic)(hours, steps)


def start_within(windows, time):
    return min((max(time, opens) for opens, closes in windows if time <= closes), default=math.inf)


# Without traffic


def by_minutes(hours, steps):
    loaded = _done(hours.breaks, hours.loading, ALWAYS)[:, hours.opens, None]
    timed = hours.pays_for_duration or hours.max_duration < math.inf
    departs = np.arange(loaded.min(), hours.closes + 1)[: None if timed else 1]
    schedule, clock = np.arange(len(loaded))[:, None], np.maximum(loaded, departs)
    lateness = np.zeros(clock.shape)
    for step in steps[:-1]:
        clock = _driven(hours.breaks, int(step.leg))[schedule, clock]
        clock = _done(hours.breaks, step.service, step.windows)[schedule, clock]
        if step.late_cost:
            lateness += step.late_cost * np.maximum(0, clock - step.service - step.due)
    clock = _driven(hours.breaks, int(steps[-1].leg))[schedule, clock]
    ends = enumerate(zip(departs.tolist(), clock.min(axis=0).tolist(), strict=True))
    options = [(end - t, k) for k, (t, end) in ends if end <= min(hours.closes, t + hours.max_duration)]
    if not options:
        return None
    duration, k = min(options) if hours.pays_for_duration else (hours.max_duration, options[0][1])
    deadline = min(hours.closes, departs[k] + duration)
    timetables = zip(lateness[:, k].tolist(), clock[:, k].tolist(), strict=True)
    late, finish = min(timetable for timetable in timetables if timetable[1] <= deadline)
    return Times(int(departs[k]), finish, late, sum(step.leg for step in steps))


def windows_of(rest):
    return [rest[:2], *rest[3:]]


def break_schedules(breaks):
    """Yield every choice of a start for each break, as sorted (start, end) pairs that do not overlap."""
    minutes = ([t for first, last in windows_of(rest) for t in range(first, last + 1)] for rest in breaks)
    for starts in itertools.product(*minutes):
        rests = sorted((start, start + rest[2]) for start, rest in zip(starts, breaks, strict=True))
        if all(a[1] <= b[0] for a, b in itertools.pairwise(rests)):
            yield rests


@lru_cache(maxsize=256)
def _done(breaks, length, windows):
    """Per schedule of the breaks and minute, when the next unbroken task of this length ends."""
    schedules, minutes = list(break_schedules(breaks)), np.arange(HORIZON + 1)
    rests = np.array(schedules, dtype=int).reshape(len(schedules), len(breaks), 2, 1)
    is_open = np.any([(opens <= minutes) & (minutes <= closes) for opens, closes in windows], axis=0)
    clear = is_open & ~((rests[:, :, 0] < minutes + length) & (minutes < rests[:, :, 1])).any(axis=1)
    done = np.where(clear, np.minimum(minutes + length, HORIZON), HORIZON)
    return np.minimum.accumulate(done[:, ::-1], axis=1)[:, ::-1]


@lru_cache(maxsize=256)
def _driven(breaks, minutes):
    """Per schedule of the breaks and minute, the clock after so many more minutes of driving."""
    tick = _done(breaks, 1, ALWAYS)
    if not minutes:
        return np.broadcast_to(np.arange(HORIZON + 1), tick.shape)
    return np.take_along_axis(tick, _driven(breaks, minutes - 1), axis=1)


# Under traffic, from one departure. The windows of the breaks are apart, so a stage is a count of breaks.


def under_traffic(hours, steps):
    first = min(departures(hours).values())
    soonest = _ends(hours, steps, first)
    if not soonest:
        return None
    depart, longest = first, hours.max_duration
    if hours.pays_for_duration:
        pieces = _end_by_departure(hours, steps)
        longest, depart = min((a + (b - 1) * t, t) for *ends, a, b in pieces for t in ends)
    elif min(end for _, end, _ in soonest) > first + longest:
        depart = min(_first_within(piece, longest) for piece in _end_by_departure(hours, steps))
    if longest > hours.max_duration or depart == math.inf:
        return None
    if isinstance(depart, Fraction):
        steps = [_in_fractions(step) for step in steps]
    ends = soonest if depart == first else _ends(hours, steps, depart)
    late, finish, travel = min(end for end in ends if end[1] <= depart + longest)
    return Times(*map(float, (depart, finish, late, travel)))


def departures(hours):
    """Return the earliest departure for each number of breaks that can come before it."""
    found = {}
    for before, stage in itertools.combinations_with_replacement(range(len(hours.breaks) + 1), 2):
        clock = 0
        for first, last, duration in hours.breaks[:before]:
            clock = start_within([(first, last)], clock) + duration
        clock = max(clock, hours.opens) + hours.loading
        for first, last, duration in hours.breaks[before:stage]:
            clock = start_within([(first, last)], clock) + duration
        if clock <= _next_break_by(hours, stage) and clock < found.get(stage, math.inf):
            found[stage] = clock
    return found


def _next_break_by(hours, stage):
    return hours.breaks[stage][1] if stage < len(hours.breaks) else math.inf


def covered(road, start, end):
    """Return how much of the matrix a vehicle covers between two times."""
    times, speeds = road
    periods = zip((-math.inf, *times[1:]), (*times[1:], math.inf), speeds, strict=True)
    return sum(speed * (min(end, b) - max(start, a)) for a, b, speed in periods if a < end and start < b)


def arrival(road, clock, leg):
    times, speeds = road
    for until, speed in zip(times[1:], speeds, strict=False):
        if clock < until:
            if leg <= (until - clock) * speed:
                return clock + leg / speed
            clock, leg = until, leg - (until - clock) * speed
    return clock + leg / speeds[-1]


def _kinks(road, rest):
    """The starts of a break between which the progress that it costs is linear."""
    first, last, duration = rest
    starts = {first, last, *road[0], *(time - duration for time in road[0])}
    return [start for start in starts if first <= start <= last]


def _drive(road, clock, leg, breaks):
    """Return when a leg and these breaks are over at the soonest, and the time on the road."""
    travel = 0
    for rest in breaks:
        options, there = [], arrival(road, clock, leg)
        for start in (clock, there, *_kinks(road, rest)):
            if max(clock, rest[0]) <= start <= rest[1]:
                left = leg - covered(road, clock, min(start, there))
                options.append((arrival(road, start + rest[2], left), start, left))
        if not options:
            return math.inf, math.inf
        _, start, leg = min(options)
        clock, travel = start + rest[2], travel + min(start, there) - clock
    there = arrival(road, clock, leg)
    return there, travel + there - clock


def _ends(hours, steps, depart):
    """List (lateness, end, travel) for the placements of the breaks that no other dominates on the way."""
    labels = _labels(hours, tuple(steps), depart, type(depart))
    return [(late, time, travel) for _, time, late, travel in labels]


@lru_cache(maxsize=64)
def _labels(hours, steps, depart, number_type):
    """List (stage, time, lateness, travel) after these steps. The type keeps floats and fractions apart."""
    if not steps:
        return [(stage, max(depart, time), 0, 0) for stage, time in departures(hours).items()]
    step, found, kept = steps[-1], [], []
    for before, time, late, travel in _labels(hours, steps[:-1], depart, number_type):
        for stage in range(before, len(hours.breaks) + 1):
            ready, driven = _drive(step.road, time, step.leg, hours.breaks[before:stage])
            start = start_within(step.windows, ready)
            if start + step.service <= min(hours.closes, _next_break_by(hours, stage)):
                cost = step.late_cost * max(0, start - step.due)
                found.append((stage, start + step.service, late + cost, travel + driven))
    for label in sorted(found):
        if not any(other[0] == label[0] and other[2] <= label[2] for other in kept):
            kept.append(label)
    return kept


def _in_fractions(step):
    road = (step.road[0], tuple(map(Fraction, step.road[1])))
    return step._replace(leg=Fraction(step.leg), road=road, late_cost=Fraction(step.late_cost))


# Under traffic, from every departure. A piece (low, high, a, b) says that a + b * x can be attained from each
# x with low <= x <= high. Pieces may overlap, and then the least counts.


def _end_by_departure(hours, steps):
    return [piece for pieces in _reach(hours, tuple(steps)).values() for piece in pieces]


def _first_within(piece, limit):
    """Return the first departure of a piece from which the route takes at most `limit`."""
    low, high, a, b = piece
    if a + (b - 1) * low <= limit:
        return low
    return Fraction(a - limit) / Fraction(1 - b) if a + (b - 1) * high <= limit else math.inf


@lru_cache(maxsize=64)
def _reach(hours, steps):
    """Per stage, the pieces that give the time after these steps for each departure."""
    if not steps:
        earliest = departures(hours)
        span = [(min(earliest.values()), hours.closes, 0, 1)]
        return {stage: _then(span, _task([(time, math.inf)], 0)) for stage, time in earliest.items()}
    step, found = steps[-1], {}
    for before, pieces in _reach(hours, steps[:-1]).items():
        for stage in range(before, len(hours.breaks) + 1):
            leg = _leg(step.road, step.leg, hours.breaks[before:stage])
            in_time = _by(min(hours.closes, _next_break_by(hours, stage)))
            found.setdefault(stage, []).extend(_then(pieces, leg, _task(step.windows, step.service), in_time))
    return {stage: _least(pieces) for stage, pieces in found.items()}


@lru_cache(maxsize=256)
def _leg(road, leg, breaks):
    """The pieces of a leg. Each break comes on leaving, on the way at one of its kinks, or on arriving."""
    bounds = (0, *road[0][1:], 100 * HORIZON)
    periods = [(a, b, covered(road, 0, a), v) for a, b, v in zip(bounds, bounds[1:], road[1], strict=False)]
    to_progress = [(a, b, done - v * a, v) for a, b, done, v in periods]
    to_clock = [(done, done + v * (b - a), a - done / v, 1 / v) for a, b, done, v in periods]
    rests, found = [_task([rest[:2]], rest[2]) for rest in breaks], []
    for i, j in itertools.combinations_with_replacement(range(len(breaks) + 1), 2):
        for starts in itertools.product(*(_kinks(road, rest) for rest in breaks[i:j])):
            pauses = [(start, start + rest[2]) for start, rest in zip(starts, breaks[i:j], strict=True)]
            onward = [(0, math.inf, leg + sum(covered(road, *pause) for pause in pauses), 1)]
            drive = [to_progress, onward, to_clock]
            if pauses:
                drive = [_by(pauses[0][0]), *drive, _task([(pauses[-1][1], math.inf)], 0)]
            found += _then([(0, HORIZON, 0, 1)], *rests[:i], *drive, *rests[j:])
    return _least(found)


def _task(windows, length):
    return [piece for a, b in windows for piece in ((-math.inf, a, a + length, 0), (a, b, length, 1))]


def _by(deadline):
    return [(-math.inf, deadline, 0, 1)]


def _then(pieces, *functions):
    """Apply each of some functions in turn to the values of these pieces."""
    for function in functions:
        composed = set()
        for low, high, a, b in pieces:
            first, last = a + b * low, a + b * high
            for begins, ends, c, d in function:
                if begins <= last and first <= ends:
                    since = low if begins <= first else (begins - a) / b
                    until = high if last <= ends else (ends - a) / b
                    composed.add((since, until, c + d * a, d * b))
        pieces = composed
    return list(pieces)


def _least(pieces):
    """Drop each piece that lies on or above a wider one."""
    kept = []
    for low, high, a, b in sorted(pieces, key=lambda p: (p[0] - p[1], p[2] + p[3] * p[0], p[3])):
        if not any(
            since <= low and high <= until and c + d * low <= a + b * low and c + d * high <= a + b * high
            for since, until, c, d in kept
        ):
            kept.append((low, high, a, b))
    return kept
