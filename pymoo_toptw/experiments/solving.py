"""The execution of one run, with any pymoo algorithm."""

import pickle
import time
from collections.abc import Callable
from dataclasses import replace
from importlib import import_module
from typing import Any, NamedTuple

from pymoo.core.algorithm import Algorithm

from .._version import __version__
from ..algorithms import Anytime, minimize_quietly
from ..model import Instance
from ..problem import TOPTWProblem
from ..problem.tracing import TracePoint, Tracer
from .descriptions import describe
from .runs import Failure, Result, Run

# Algorithms import these when they first need them, which would be charged to each worker's first run.
LAZY_IMPORTS = ("scipy.sparse.linalg", "scipy.spatial.distance")


class Job(NamedTuple):
    """A run that has yet to start. Its instance is loaded only when a worker is about to get it.

    Attributes:
        factory: The pickled function that makes the algorithm.
        problem: The pickled class or function that makes a subclassed problem, if there is one.
    """

    run: Run
    load: Callable[[], Instance]
    factory: bytes
    problem: bytes | None = None

    def arguments(self) -> tuple[Any, ...] | Failure:
        """Load the instance, and return the arguments for `execute`."""
        try:
            return self.run, self.load(), self.factory, *([self.problem] if self.problem else [])
        except (ValueError, OSError, MemoryError) as error:
            return Failure.of(self.run, error)


def execute(run: Run, instance: Instance, factory: bytes, problem: bytes | None = None) -> Result | Failure:
    """Do a run in this process. Errors are returned and not raised, so that the campaign goes on."""
    if run.version != __version__:
        return Failure(run, f"the worker has pymoo-toptw {__version__}, and the campaign {run.version}")
    try:
        make_problem = pickle.loads(problem) if problem else TOPTWProblem
        made = _checked_problem(make_problem(instance, m=run.m), run.m)
        return _solve(run, made, _checked_algorithm(pickle.loads(factory)()))
    except (Exception, SystemExit) as error:
        return Failure.of(run, error)


def _checked_problem(problem: Any, m: int) -> TOPTWProblem:
    if not isinstance(problem, TOPTWProblem):
        raise TypeError(f"the problem must be a TOPTWProblem, not {type(problem).__name__}")
    if problem.n_obj != 1:
        raise ValueError(f"a campaign compares runs by one objective, and the problem has {problem.n_obj}")
    if problem.m != m:
        raise ValueError(f"the problem was asked for m = {m}, and has {problem.m} routes")
    return problem


def _checked_algorithm(algorithm: Any) -> Algorithm:
    if not isinstance(algorithm, Algorithm):
        raise TypeError(f"the factory must return a pymoo algorithm, not {type(algorithm).__name__}")
    if algorithm.problem is not None:
        raise ValueError("the factory must return an algorithm that is not yet set up on a problem")
    return algorithm


def _solve(run: Run, problem: TOPTWProblem, algorithm: Algorithm) -> Result | Failure:
    for module in LAZY_IMPORTS:
        import_module(module)
    description = describe(algorithm)
    wall_start, cpu_start = time.time(), time.process_time()
    tracer, termination = Tracer(algorithm, cpu_start), run.budget.termination()
    minimize_quietly(
        problem, algorithm, termination, seed=run.seed, copy_algorithm=False, copy_termination=False
    )
    # The algorithm has the last word on ties, and may have evaluated plans without its evaluator.
    tracer.observe([] if algorithm.opt is None else algorithm.opt)
    seconds, cpu_seconds = time.time() - wall_start, time.process_time() - cpu_start
    if isinstance(algorithm, Anytime) and algorithm.interrupted:
        return Failure(run, "it was interrupted")
    if tracer.best is None:
        return Failure(run, "the algorithm ended without a solution that has a finite F")
    plan, trace = problem.decode(tracer.best), [_rounded(point) for point in tracer.trace]
    return Result(
        run,
        prize=plan.prize,
        missed_required=len(plan.missed_required) + sum(shortfall.count for shortfall in plan.shortfalls),
        seconds_to_best=trace[-1].seconds,
        seconds=round(seconds, 3),
        generations=(algorithm.n_gen or 1) - 1,
        routes=plan.routes,
        objective=trace[-1].objective,
        violation=trace[-1].violation,
        evaluations=algorithm.evaluator.n_eval,
        cpu_seconds=round(cpu_seconds, 3),
        description=description,
        trace=trace,
        cost=plan.cost,
        distance=plan.distance,
        reloads=sum(visit.reload for timetable in plan.timetables for visit in timetable.visits),
    )


def _rounded(point: TracePoint) -> TracePoint:
    """Round the times to milliseconds, which keeps the results file short."""
    return replace(point, seconds=round(point.seconds, 3), cpu_seconds=round(point.cpu_seconds or 0, 3))
