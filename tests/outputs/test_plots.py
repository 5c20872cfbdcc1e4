import math
from types import SimpleNamespace
from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib import pyplot
from matplotlib.figure import Figure
from scipy.spatial.distance import pdist

from pymoo_toptw import Instance, Plan, generate_instance
from pymoo_toptw.model import Fleet
from pymoo_toptw.plots import plot_convergence, plot_routes, plot_timetable
from pymoo_toptw.plots.placing import layout_from_travel
from pymoo_toptw.plots.sheet import save_sheet


@pytest.fixture
def ax():
    return Figure().subplots()


def legend(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def spans(collection):
    return [(path.vertices[:, 0].min(), path.vertices[:, 0].max()) for path in collection.get_paths()]


def test_routes_follow_the_plan_and_prizes_set_the_sizes(town, plan, ax):
    assert plot_routes(town, plan, ax, geographic=True) is ax
    assert [line.get_xydata().tolist() for line in ax.lines] == [
        town.coords[[0, 1, 2, 0]].tolist(),
        town.coords[[0, 3]].tolist(),
    ]
    assert legend(ax) == ["route 1", "route 3", "depot", "not visited"]
    cafe, ruin = ax.collections[-1].get_sizes()
    assert ruin > 2 * cafe  # prizes 9 and 2
    assert ax.get_aspect() == pytest.approx(1 / math.cos(math.radians(47)), rel=1e-3)


def test_timetable_shows_waiting_and_folds_the_days(town, plan, ax):
    plot_timetable(town, plan, ax, clock=True)
    first, second, _, windows, waiting = map(spans, ax.collections)
    assert (first, second) == ([(600, 630), (640, 670)], [(560, 590)])
    assert (600, 660) in windows
    assert [span for span in waiting if span[0] < span[1]] == [(550, 600), (550, 560)]
    assert ax.xaxis.get_major_formatter()(570, 0) == "09:30"


def test_names_stay_text_in_both_pictures(town, plan, tmp_path):
    save_sheet(town, plan, tmp_path / "p.svg", clock=True, geographic=True)
    texts = [element.text for element in ElementTree.parse(tmp_path / "p.svg").iter()]
    assert [texts.count(name) for name in ("=SUM(A1)", "[red]", "$5 & $6")] == [2, 2, 2]


def test_a_layout_from_travel_keeps_the_distances():
    instance = generate_instance(20, seed=1)
    ratio = pdist(layout_from_travel(instance.travel)) / pdist(instance.coords)
    assert ratio == pytest.approx(ratio[0])


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("travel", "routes"),
    [([[0]], []), ([[0, 0], [0, 0]], [[1]]), ([[0, math.inf], [math.inf, 0]], [])],
)
def test_degenerate_instances_without_coords(travel, routes, tmp_path):
    instance = Instance(prize=[0] * len(travel), travel=travel)
    plan = Plan.from_routes(Fleet(instance), routes)
    save_sheet(instance, plan, tmp_path / "p.png", clock=True, geographic=False)
    assert (tmp_path / "p.png").read_bytes().startswith(b"\x89PNG")


def test_a_large_plan_names_its_routes_only(ax):
    instance = generate_instance(200, seed=1, horizon=1e6, window=math.inf)
    plan = Plan.from_routes(Fleet(instance, 2), np.arange(1, 201).reshape(2, 100).tolist())
    plot_timetable(instance, plan, ax)
    assert [label.get_text() for label in ax.get_yticklabels()] == ["route 1", "route 2"]


def test_convergence_of_results_traces_and_groups(ax):
    trace = [(0.1, 1, 10), (0.5, 4, 30)]
    result = SimpleNamespace(algorithm=SimpleNamespace(trace=trace), exec_time=2.0)
    plot_convergence({"_a $1 $2": result, "b": [trace, trace]}, ax)
    steps = [line for line in ax.lines if line.get_drawstyle() == "steps-post"]
    assert steps[0].get_xydata().tolist() == [[0.1, 10], [0.5, 30], [2, 30]]
    assert steps[0].get_color() != steps[1].get_color() == steps[2].get_color()
    assert legend(ax) == ["_a $1 $2", "b"]


def test_without_axes_a_figure_is_made():
    ax = plot_convergence([(0.1, 1, 10)])
    assert (pyplot.gca(), legend(ax)) == (ax, ["run 1"])
    pyplot.close(ax.figure)


def test_wrong_arguments(town, plan):
    with pytest.raises(ValueError, match="GA has no trace"):
        plot_convergence({"GA": SimpleNamespace(algorithm=object())})
    with pytest.raises(ValueError, match=r"problem\.decode"):
        plot_routes(town, plan.routes)
    with pytest.raises(ValueError, match="one matplotlib Axes"):
        plot_timetable(town, plan, Figure())
