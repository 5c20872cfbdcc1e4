"""What the two searches are asked to do, and what they return."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._core.core.deadline import Deadline
from ...model.checks import Floats
from ...problem import Encoding, Genes, Rank
from .objective import Goal, Objectives


class Regions(NamedTuple):
    """Anneals of one region after another.

    Attributes:
        visits: The mean size of a region.
        sweeps: The length of each anneal.
        discount: Each begins with its costs lower by a random share of up to this.
    """

    visits: float
    sweeps: float
    discount: float


class Job(NamedTuple):
    """One anneal. With `donors`, a crossover with each of them in turn, and an anneal of each child.

    Attributes:
        start: The giant tour to begin with. With None, the search builds its own.
        hot: The first temperature, in typical values of a visit.
        cold: The last temperature.
        seconds: Ends an anneal with windows sooner than its steps would.
        regions: Spends the steps on regions of `start`, instead of on one anneal of all of it.
    """

    start: Genes | None
    steps: int
    hot: float
    cold: float
    donors: Sequence[Genes] = ()
    seconds: float = math.inf
    goal: Goal = Goal.PRIZE
    regions: Regions | None = None


@dataclass
class Outcome:
    """What a job gives.

    Attributes:
        genes: The best plan of an anneal. After crossovers it is the fittest, which may be the parent.
        best_child: The child with the highest rank, and that rank. It need not be the fittest.
        routes: A table of routes for the pool.
        prices: The prices of the elastic search's soft limits, at the end of each anneal.
    """

    genes: Genes
    steps: int = 0
    best_child: tuple[Rank, Genes] | None = None
    routes: NDArray[np.int64] | None = None
    prices: list[Floats] = field(default_factory=list)


class Annealing(ABC):
    """Runs jobs with one of the two searches. `run` changes nothing, so threads may share the object.

    Attributes:
        objectives: What the jobs pursue. Its owner renews it as the best plan improves.
    """

    def __init__(self, encoding: Encoding) -> None:
        self.encoding = encoding
        self.objectives = Objectives(encoding)

    @abstractmethod
    def run(self, job: Job, seed: int, pool_rows: int, deadline: Deadline) -> Outcome: ...

    def learn(self, outcomes: list[Outcome]) -> None:  # noqa: B027
        """Take note of the jobs that ran side by side, in their order."""

    def _first_plan(self, job: Job) -> Genes:
        return self.encoding.join([[]] * len(self.encoding.fleet)) if job.start is None else job.start.copy()
