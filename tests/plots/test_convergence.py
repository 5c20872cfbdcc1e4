"""The convergence plot, for pymoo's algorithms, own objectives and campaigns."""

from types import SimpleNamespace

import pytest
from experiments.made_up_results import result
from matplotlib import pyplot
from matplotlib.figure import Figure
from pymoo.algorithms.soo.nonconvex.brkga import BRKGA
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.optimize import minimize

from pymoo_toptw import ACS, Costs, HTOPTWProblem, TOPTWProblem, Vehicle, generate_instance
from pymoo_toptw.experiments import TracePoint
from pymoo_toptw.plots import plot_convergence

INSTANCE = generate_instance(25, seed=1)


def legend(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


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


def drawn(runs, **options):
    """The last point of each curve, and the label of the y axis."""
    ax = plot_convergence(runs, Figure().subplots(), **options)
    steps = [line.get_xydata() for line in ax.lines if line.get_drawstyle() == "steps-post"]
    return [tuple(points[-1]) for points in steps], ax.get_ylabel()


@pytest.mark.parametrize("kind", [TOPTWProblem, HTOPTWProblem])
def test_stock_algorithms_beside_ours(kind):
    problem = kind(INSTANCE)
    runs = [minimize(problem, each, ("n_gen", 4), seed=1) for each in (GA(8), BRKGA(2, 4, 2), ACS())]
    ends = [(4, problem.decode(res.X).prize) for res in runs]
    assert drawn(runs, x="generations") == (ends, "best prize")
    assert drawn(runs[0], x="evaluations", y="objective") == ([(32, runs[0].F[0])], "best F")


def test_an_own_objective_is_drawn_instead_of_the_prize():
    trace = [TracePoint(0.1, 1, 10, 3.5, 8), TracePoint(0.5, 2, 7, 1.5, 16)]
    assert drawn(trace) == ([(0.5, 1.5)], "best F")
    assert drawn({"campaign": [result("a", 7, trace=trace)] * 2}, y="prize") == ([(10, 7)] * 2, "best prize")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"x": "hours"}, "x must be one of"),
        ({"y": "F"}, "y must be one of"),
        ({"x": "evaluations"}, "the trace of run 1 does not record the evaluations"),
    ],
)
def test_bad_axes(options, message):
    with pytest.raises(ValueError, match=message):
        plot_convergence([(0.1, 1, 10)], **options)


def test_a_run_with_costs_shows_its_profit(ax):
    problem = TOPTWProblem(INSTANCE, vehicles=[Vehicle(costs=Costs(fixed=7))])
    res = minimize(problem, ACS(), ("n_gen", 1), seed=1)
    plot_convergence(res, ax)
    assert (ax.get_ylabel(), ax.lines[0].get_ydata()[-1]) == ("best profit", problem.decode(res.X).prize - 7)
