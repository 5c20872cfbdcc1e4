"""What the compiled operators share: settings, seeds, the deadline, and `prob`."""

import copy
import math
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pymoo.core.mutation import Mutation
from pymoo.core.population import Population
from pymoo.core.termination import TerminateIfAll
from pymoo.core.variable import Integer, Real, get
from pymoo.termination.max_time import TimeBasedTermination

from .._core.deadline import Deadline
from ..model import checks
from ..problem import Encoding, Genes, encoding_of

# Counts reach the kernels as C ints.
LARGEST_COUNT = 10**9
# How often a thread that waits for others looks up, for Ctrl-C and the deadline.
POLL_SECONDS = 0.01


def count(name: str, value: Any, least: int, tuned: tuple[int, int]) -> Integer:
    """A whole-numbered setting, which `HyperparameterProblem` varies within `tuned`."""
    return Integer(
        checks.whole(name, value, least, LARGEST_COUNT), bounds=tuned, strict=(least, LARGEST_COUNT)
    )


def amount(name: str, value: Any, tuned: tuple[float, float], most: float = checks.LARGEST) -> Real:
    """The same for a real number that is not negative."""
    return Real(checks.number(name, value, most=most), bounds=tuned, strict=(0, most))


def draw_seeds(random_state: np.random.Generator, n: int) -> NDArray[np.uint64]:
    return random_state.integers(2**64, size=n, dtype=np.uint64)


def criteria(termination: Any) -> list[Any]:
    """The parts of a compound termination."""
    return list(getattr(termination, "criteria", None) or getattr(termination, "terminations", ()))


def time_limit(termination: Any) -> float:
    """The seconds after which a termination is sure to hold."""
    if isinstance(termination, TimeBasedTermination):
        return float(termination.max_time)
    combine = max if isinstance(termination, TerminateIfAll) else min
    return combine(map(time_limit, criteria(termination)), default=math.inf)


def deadline_of(algorithm: Any) -> Deadline:
    """pymoo looks at the clock only between generations, so the kernels watch it themselves."""
    deadline = getattr(algorithm, "deadline", None)
    if isinstance(deadline, Deadline):
        return deadline
    if getattr(algorithm, "start_time", None) is None:
        return Deadline()
    return Deadline(algorithm.start_time + time_limit(algorithm.termination))


def chosen_rows(mutation: Any, n: int, random_state: np.random.Generator) -> NDArray[np.intp]:
    return np.flatnonzero(random_state.random(n) < get(getattr(mutation, "prob", 1.0), size=n))


class LocalSearch(Mutation):
    """A mutation that costs too much to run on every row and then discard, as pymoo's own do.

    Subclasses implement `_improve`.
    """

    def __init__(self, prob: float) -> None:
        super().__init__(prob=checks.number("prob", prob, most=1))

    def do(
        self, problem: Any, pop: Population, inplace: bool = True, *, random_state: Any = None, **kwargs: Any
    ) -> Population:
        random_state = np.random.default_rng(
            kwargs.pop("seed", None) if random_state is None else random_state
        )
        pop = pop if inplace else copy.deepcopy(pop)
        chosen = pop[chosen_rows(self, len(pop), random_state)]
        if len(chosen):
            X = self._do(problem, [each.X for each in chosen], random_state=random_state, **kwargs)
            for each, x in zip(chosen, X, strict=True):
                each.reset(data=False)  # or the evaluator would keep the old F
                each.X = x.copy()
        return pop

    def _do(self, problem: Any, X: Any, *, random_state: Any = None, algorithm: Any = None, **_: Any) -> Any:
        encoding = encoding_of(problem)
        genes = encoding.permutations(X)
        self._improve(encoding, genes, np.random.default_rng(random_state), algorithm)
        # A GA on random keys must get keys back: its crossover would make nonsense of a permutation.
        return encoding.keys(genes) if np.asarray(X).dtype.kind == "f" else genes.astype(np.int64)

    def _improve(self, encoding: Encoding, genes: Genes, rng: np.random.Generator, algorithm: Any) -> None:
        """Improve each row of `genes` in place."""
        raise NotImplementedError
