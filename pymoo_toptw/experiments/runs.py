"""One run: its settings, its execution and its result."""

import time
import warnings
from dataclasses import dataclass, field

from pymoo.optimize import minimize

from .._version import __version__
from ..algorithms import make_algorithm
from ..model import Instance
from ..problem import TOPTWProblem


@dataclass(frozen=True)
class Run:
    """The settings of a run. Two are equal if all but the instance's name and size are.

    Attributes:
        instance: The instance's name, for people.
        fingerprint: A digest of the instance's content.
        time_limit: In seconds.
        version: The release of this package.
    """

    instance: str = field(compare=False)
    fingerprint: str
    customers: int = field(compare=False)
    m: int
    algorithm: str
    time_limit: float
    seed: int
    version: str

    def __str__(self) -> str:
        return f"{self.instance}, m = {self.m}, {self.algorithm}, seed {self.seed}"


@dataclass(frozen=True)
class Result:
    """What a finished run found.

    Attributes:
        missed_required: How many required stops the routes leave out.
        seconds_to_best: When the prize last rose.
        seconds: How long the run took. It ends early once every reachable prize is collected.
    """

    run: Run
    prize: float
    missed_required: int
    seconds_to_best: float
    seconds: float
    generations: int
    routes: list[list[int]] = field(repr=False)

    @property
    def visits(self) -> int:
        return sum(map(len, self.routes))


@dataclass(frozen=True)
class Failure:
    """A run that gave no result."""

    run: Run
    cause: str

    def __str__(self) -> str:
        return f"{self.run}: {self.cause}"


Job = tuple[Run, Instance]


def execute(run: Run, instance: Instance) -> Result | Failure:
    """Do a run, on whatever worker. Nothing is raised, so that the rest of a campaign goes on."""
    if run.version != __version__:
        return Failure(run, f"the worker has pymoo-toptw {__version__}, and the campaign {run.version}")
    try:
        return _solve(run, instance)
    except Exception as error:
        return Failure(run, f"{type(error).__name__}: {error}")


def _solve(run: Run, instance: Instance) -> Result | Failure:
    problem, algorithm = TOPTWProblem(instance, m=run.m), make_algorithm(run.algorithm)
    started = time.perf_counter()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "required ", UserWarning)  # the result counts these stops
        found = minimize(problem, algorithm, ("time", run.time_limit), seed=run.seed)
    seconds = time.perf_counter() - started
    if found.algorithm.interrupted:
        return Failure(run, "it was interrupted")
    plan = problem.decode(found.X)
    return Result(
        run,
        prize=plan.prize,
        missed_required=len(plan.missed_required),
        seconds_to_best=round(found.algorithm.trace[-1].seconds, 3),
        seconds=round(seconds, 3),
        generations=found.algorithm.n_gen - 1,
        routes=plan.routes,
    )
