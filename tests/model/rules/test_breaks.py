import re

import pytest

from pymoo_toptw import Break, Plan, Vehicle
from pymoo_toptw.model import Rest


def test_a_break_that_falls_within_the_only_possible_service(assert_ruled_out):
    assert_ruled_out(
        {"window": (20, 20), "breaks": [Break((25, 30), 10)]},
        "clashes with a break",
        "cannot both serve stop 1 in time and take its break of 10, starting from 25 to 30",
    )


def test_a_break_starts_in_one_of_its_windows_and_never_between(one_stop, assert_ruled_out):
    def rest(*windows):
        fleet = one_stop(window=(20, 20), breaks=[Break(windows, 10)])
        return Plan.from_routes(fleet, [[1]]).timetables[0].breaks[0]

    assert rest((60, 65), (25, 30)) == Rest(60, 70, after=1)
    assert rest((25, 30), (80, 90), (200, 210)) == Rest(80, 90, after=None)
    assert_ruled_out(
        {"window": (20, 20), "breaks": [Break([(25, 30), (40, 45)], 10)]},
        "clashes with a break",
        "its break of 10, starting from 25 to 30 or from 40 to 45",
    )


def test_the_windows_of_a_break_are_checked_and_merged():
    assert Break([(5, 9), (1, 6)], 3) == Break((1, 9), 3)
    with pytest.raises(ValueError, match="window 2 of a break closes at 7, before it opens at 8"):
        Break([(1, 2), (8, 7)], 3)
    with pytest.raises(ValueError, match="the window of a break must be a pair"):
        Break([], 3)


def test_a_break_that_makes_the_route_end_late(assert_ruled_out):
    """The service cannot end by 40, so it follows the break, and the route ends at 35 + 30 + 30 + 20."""
    assert_ruled_out(
        {"shift": (0, 100), "breaks": [Break((35, 40), 30)]},
        "clashes with a break",
        "ends at 115 with its breaks, after its shift ends at 100",
    )


@pytest.mark.parametrize(
    ("window", "rest", "finish"),
    [
        ((5, 5), Rest(5, 15, after=0), 80),
        ((55, 55), Rest(55, 65, after=1), 80),
        ((90, 99), Rest(90, 100, None), 70),
    ],
)
def test_a_break_interrupts_a_drive_or_follows_the_route(one_stop, window, rest, finish):
    (timetable,) = Plan.from_routes(one_stop(breaks=[Break(window, 10)]), [[1]]).timetables
    assert (timetable.breaks, timetable.finish) == ((rest,), finish)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Break((1, 2), -1), "the duration of a break must be at least 0, not -1"),
        (lambda: Vehicle(breaks=[(690, 30)]), "breaks[0] must be a Break"),
        (lambda: Vehicle(breaks=[Break((10, 12), 30), Break((15, 20), 30)]), "cannot all be taken"),
        (lambda: Vehicle(breaks=[Break((0, 600), 5 + k) for k in range(7)]), "in too many orders"),
    ],
)
def test_impossible_breaks_are_refused(make, message):
    with pytest.raises(ValueError, match=re.escape(message)):
        make()
