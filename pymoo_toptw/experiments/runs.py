"""The settings of a run, and how it ended."""

import math
from dataclasses import dataclass, field

from ..problem.tracing import TracePoint
from .budgets import Budget


@dataclass(frozen=True)
class Run:
    """The settings of a run. The instance's name and size play no part when two runs are compared.

    Attributes:
        instance: The instance's name, for people.
        fingerprint: A digest of the instance's content.
        customers: The size of the instance.
        m: The number of routes.
        algorithm: The name under which the campaign was given the algorithm.
        time_limit: In seconds on the wall clock, or inf if the run has only other limits.
        seed: The seed of the run's random numbers.
        version: The release of this package.
        problem: The name of a subclassed problem. It is empty for `TOPTWProblem` itself.
        cpu_limit: The limit on CPU time, in seconds, or None.
        evaluation_limit: The limit on evaluations, or None.
        generation_limit: The limit on generations, or None.
    """

    instance: str = field(compare=False)
    fingerprint: str
    customers: int = field(compare=False)
    m: int
    algorithm: str
    time_limit: float
    seed: int
    version: str
    problem: str = ""
    cpu_limit: float | None = None
    evaluation_limit: int | None = None
    generation_limit: int | None = None

    @property
    def budget(self) -> Budget:
        seconds = None if self.time_limit == math.inf else self.time_limit
        return Budget(seconds, self.cpu_limit, self.evaluation_limit, self.generation_limit)

    def __str__(self) -> str:
        problem = f" as {self.problem}" if self.problem else ""
        return f"{self.instance}{problem}, m = {self.m}, {self.algorithm}, seed {self.seed}"


@dataclass(frozen=True)
class Result:
    """What a finished run found.

    Results of format 1 lack the attributes from `objective` on, and those of format 2 from `cost` on.

    Attributes:
        run: The run's settings.
        prize: The prize of its best plan.
        missed_required: How many required stops the routes leave out, and visits that groups lack.
        seconds_to_best: When the best plan was found.
        seconds: How long the run took. It ends early once every reachable prize is collected.
        generations: How many generations it took.
        routes: One list of node numbers per vehicle. An empty list means that the routes were not kept.
        objective: The best plan's `F`.
        violation: The sum of its constraint violations, or 0 if it is feasible.
        evaluations: How many plans the run evaluated.
        cpu_seconds: How much CPU time it took.
        description: What the algorithm was, such as `ACS(preset="paper")`.
        trace: A `TracePoint` for each improvement.
        cost: What the best plan costs. `profit` is the prize less this.
        distance: The length of its routes.
        reloads: How many of the nodes in `routes` are calls to reload, and no visits.
    """

    run: Run
    prize: float
    missed_required: int
    seconds_to_best: float
    seconds: float
    generations: int
    routes: list[list[int]] = field(repr=False)
    objective: float | None = None
    violation: float | None = None
    evaluations: int | None = None
    cpu_seconds: float | None = None
    description: str = ""
    trace: list[TracePoint] = field(default_factory=list, repr=False)
    cost: float = 0.0
    distance: float | None = None
    reloads: int = 0

    @property
    def profit(self) -> float:
        return self.prize - self.cost

    @property
    def visits(self) -> int:
        return sum(map(len, self.routes)) - self.reloads if self.routes else 0


@dataclass(frozen=True)
class Failure:
    """A run that gave no result."""

    run: Run
    cause: str

    @classmethod
    def of(cls, run: Run, error: BaseException) -> "Failure":
        return cls(run, f"{type(error).__name__}: {error}")

    def __str__(self) -> str:
        return f"{self.run}: {self.cause}"
