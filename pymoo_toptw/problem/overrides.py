"""Whether a problem still evaluates as this package wrote it."""

from typing import Any

from pymoo.core.evaluator import Evaluator

from .toptw import HTOPTWProblem, TOPTWProblem, requires_visits

# These are all the methods that take part in turning a vector into its F and G.
METHODS = (
    "evaluate",
    "do",
    "_evaluate_vectorized",
    "_evaluate_elementwise",
    "_evaluate",
    "_format_dict",
    "_prizes",
    "_depth",
)
# The functions are listed at import, so that a later patch of the classes counts as an override.
OURS = [getattr(kind, name) for kind in (TOPTWProblem, HTOPTWProblem) for name in METHODS]
PYMOOS = [Evaluator.eval, Evaluator._eval]


def is_overridden(problem: Any, evaluator: Any = None) -> bool:
    """Whether a user's code takes part in the evaluation. It may still give the built-in values."""
    counts = len(problem.objectives), int(requires_visits(problem.fleet)), 0
    return (
        (problem.n_obj, problem.n_ieq_constr, problem.n_eq_constr) != counts
        or not _are_among(problem, METHODS, OURS)
        or not (evaluator is None or _are_among(evaluator, ("eval", "_eval"), PYMOOS))
    )


def _are_among(owner: object, names: tuple[str, ...], functions: list[Any]) -> bool:
    methods: list[Any] = [getattr(owner, name, None) for name in names]
    return all(getattr(each, "__self__", None) is owner and each.__func__ in functions for each in methods)
