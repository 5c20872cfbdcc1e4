"""Joining the changes of several anneals, on a plan whose improvements are known by hand."""

import pytest

from pymoo_toptw import Group, Instance, TOPTWProblem
from pymoo_toptw.operators.lns.merging import merge_changes
from pymoo_toptw.problem import encoding_of

START = [[1], [2], [3]]


def merged(*results, **rules):
    instance = Instance(prize=[0, 1, 1, 1, 10, 20, 40], coords=[(0, 0)] * 7, **rules)
    encoding = encoding_of(TOPTWProblem(instance, m=3))
    plans = merge_changes(encoding, encoding.join(START), [encoding.join(routes) for routes in results])
    return [encoding.split(genes) for genes in plans]


def test_changes_to_different_routes_add_up():
    assert merged([[1, 4], [2], [3]], [[1], [2, 5], [3]], [[1], [2], [6]]) == [[[1, 4], [2, 5], [6]]]


def test_a_change_is_taken_without_another_of_the_same_anneal_that_clashes():
    assert merged([[1], [2], [3, 6, 5]], [[1, 4], [2, 6], [3]]) == [[[1, 4], [2], [3, 6, 5]]]


def test_routes_that_have_exchanged_stops_are_taken_together():
    assert merged([[1], [2], [3, 6]], [[2, 4], [1], [3]]) == [[[2, 4], [1], [3, 6]]]


@pytest.mark.parametrize(
    ("other", "rules"),
    [([[1, 6], [2], [3]], {}), (START, {}), ([[1, 4], [2], [3]], {"groups": [Group([4, 6], at_most=1)]})],
)
def test_nothing_comes_of_changes_that_exclude_each_other(other, rules):
    assert merged([[1], [2], [3, 6]], other, **rules) == []
