import math
from xml.etree import ElementTree

import pytest
from matplotlib.collections import LineCollection

from pymoo_toptw import Instance, Plan
from pymoo_toptw.export.plan_view import PlanView
from pymoo_toptw.model import Fleet
from pymoo_toptw.plots import plot_routes, plot_timetable
from pymoo_toptw.plots.overview import save_overview


def test_names_stay_text_in_both_pictures(town, plan, tmp_path):
    save_overview(PlanView.of(town, plan, clock=True, geographic=True), tmp_path / "p.svg")
    texts = [element.text for element in ElementTree.parse(tmp_path / "p.svg").iter()]
    assert {"=SUM(A1)", "[red]", "$5 & $6", "1. =SUM(A1)", "2. [red]", "1. $5 & $6"} <= set(texts)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("travel", "routes"),
    [([[0]], []), ([[0, 0], [0, 0]], [[1]]), ([[0, math.inf], [math.inf, 0]], [])],
)
def test_degenerate_instances_without_coords(travel, routes, tmp_path):
    instance = Instance(prize=[0] * len(travel), travel=travel)
    plan = Plan.from_routes(Fleet(instance), routes)
    save_overview(PlanView.of(instance, plan, clock=True), tmp_path / "p.png")
    assert (tmp_path / "p.png").read_bytes().startswith(b"\x89PNG")


def test_profit_pairs_reloads_and_late_visits_are_drawn(courier):
    routes, timetable = plot_routes(*courier), plot_timetable(*courier)
    assert routes.get_title() == "Prize 165.5: 5 of 6 stops, distance 100 km\nCost 90, profit 75.50"
    (pairs,) = (each for each in routes.collections if isinstance(each, LineCollection))
    assert pairs.get_segments()[0][[0, -1]].round(2).tolist() == [[8.03, 47.01], [8.04, 47]]
    assert [label.get_text() for label in timetable.get_yticklabels()][2:5] == [
        *("Reload at Depot (load 5)", "2. Clinic (load 0, 5 min late)", "3. Lab (P1, load 3)")
    ]
    for ax in (routes, timetable):
        assert {"reload", "late"} < {text.get_text() for text in ax.get_legend().get_texts()}
