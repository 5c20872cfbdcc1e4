"""The pymoo problems."""

import inspect
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pymoo.core.algorithm import Algorithm
from pymoo.core.problem import Problem

from .. import _optima
from ..model import Fleet, Instance, Plan, Vehicle, checks
from ..model.checks import Floats
from .encoding import Encoding, Genes, Scores
from .noise import NoiseCheck

# The arguments of pymoo's `Problem` that a user may set. The others describe the vector, which is fixed.
PYMOO_OPTIONS = frozenset(inspect.signature(Problem.__init__).parameters) - {
    "self",
    "kwargs",
    "n_var",
    "xl",
    "xu",
    "vtype",
    "vars",
}


class TOPTWProblem(Problem):
    """Earn the most profit with m routes. `F` is minus the profit, and `X` a giant tour.

    The profit is the prize less the costs, if there are any.

    With required stops, or a group with `at_least`, there is one constraint: `G` counts the visits that
    are lacking, of those that some route could make.

    Args:
        instance: The stops.
        m: The number of alike vehicles.
        vehicles: Instead of `m`, the terms of each route. With neither, the instance's own fleet is used.
        objectives: `("prize",)`, or `("prize", "travel")` for two objectives.
        limits: Per resource, the most over all routes together. By default the instance's own.
        day_limits: Per resource, the most over the routes of any one day. By default the instance's own.
        balance: Among plans of equal profit, prefer even working times to less travel. The routes of one
            vehicle name add up to one working time, and each leaves as late as it can.
        **options: Those of pymoo's `Problem`, for a subclass with its own `_evaluate`: `n_obj`,
            `n_ieq_constr`, `n_eq_constr`, `elementwise`, `elementwise_runner` and so on. With required stops,
            `n_ieq_constr` includes the built-in constraint.
    """

    def __init__(
        self,
        instance: Instance,
        m: int | None = None,
        *,
        vehicles: Sequence[Vehicle] | None = None,
        objectives: Sequence[str] = ("prize",),
        limits: Mapping[str, float] | None = None,
        day_limits: Mapping[str, float] | None = None,
        balance: bool = False,
        **options: Any,
    ) -> None:
        if not isinstance(objectives, tuple | list) or tuple(objectives) not in [
            ("prize",),
            ("prize", "travel"),
        ]:
            raise ValueError(f'objectives must be ("prize",) or ("prize", "travel"), not {objectives!r}')
        fleet = Fleet(instance, m, vehicles, limits, day_limits)
        self._encoding = Encoding(fleet, checks.flag("balance", balance))
        self.objectives = tuple(objectives)
        length = self._encoding.length
        counts = {
            "n_obj": len(objectives),
            "n_ieq_constr": int(requires_visits(fleet)),
        }
        options = counts | self._checked_options(options, counts | {"n_eq_constr": 0})
        super().__init__(n_var=length, xl=0, xu=max(1, length - 1), vtype=int, **options)

    def _checked_options(self, options: dict[str, Any], built_in: dict[str, int]) -> dict[str, Any]:
        """Refuse unknown arguments, which pymoo would ignore, and counts that the evaluation cannot fill."""
        for name in sorted(options.keys() - PYMOO_OPTIONS):
            raise TypeError(f"unexpected argument {name!r}")
        if "elementwise" in options:
            checks.flag("elementwise", options["elementwise"])
        for name in sorted(options.keys() & built_in.keys()):
            count = checks.whole(name, options[name], 0)
            if count < built_in[name]:
                raise ValueError(
                    f"{name} is {count}, but its objectives and required stops need {built_in[name]}"
                )
            if count > built_in[name] and type(self) in (TOPTWProblem, HTOPTWProblem):
                raise ValueError(f"{name}={count} needs a subclass whose _evaluate gives so many values")
        return options

    def __repr__(self) -> str:
        plain = self.vehicles == self.instance.vehicles[:1] * self.m
        settings = {
            "m": self.m if plain else None,
            "vehicles": None if plain else list(self.vehicles),
            "objectives": self.objectives,
            "limits": dict(self.limits),
            "day_limits": dict(self.day_limits),
            "balance": self.balance,
        }
        shown = "".join(f", {name}={value!r}" for name, value in settings.items() if value)
        return f"{type(self).__name__}({self.instance!r}{shown})"

    __str__ = __repr__

    @property
    def fleet(self) -> Fleet:
        return self._encoding.fleet

    @property
    def instance(self) -> Instance:
        return self.fleet.instance

    @property
    def vehicles(self) -> tuple[Vehicle, ...]:
        return self.fleet.vehicles

    @property
    def m(self) -> int:
        return len(self.fleet)

    @property
    def limits(self) -> Mapping[str, float]:
        return self.fleet.limits

    @property
    def day_limits(self) -> Mapping[str, float]:
        return self.fleet.day_limits

    @property
    def balance(self) -> bool:
        return self._encoding.balance

    def decode(self, x: ArrayLike, *, leave_late: bool = False) -> Plan:
        """The plan of one giant tour, or of one vector of random keys."""
        return self.plan(self._encoding.split(self._genes(x)), leave_late=leave_late)

    def encode(self, routes: Sequence[Sequence[int]]) -> NDArray[np.int64]:
        """The giant tour of feasible routes. A ValueError names the first rule that they break."""
        return self._encoding.join(self.plan(routes).routes).astype(np.int64)

    def plan(self, routes: Sequence[Sequence[int]], *, leave_late: bool = False) -> Plan:
        """Judge routes, the k-th for the k-th vehicle. A ValueError names the first rule that they break.

        With `leave_late`, each vehicle leaves as late as it can without being back any later.
        """
        return Plan.from_routes(self.fleet, routes, checks.flag("leave_late", leave_late) or self.balance)

    def reserve_tours(self, x: ArrayLike) -> list[list[int]]:
        """The tours of a giant tour that rank below the m routes, best first."""
        return self._encoding.split(self._genes(x), reserve=True)[self.m :]

    def evaluate(self, X: Any, *args: Any, **kwargs: Any) -> Any:
        """pymoo's `evaluate`, with the vectors checked. An own evaluation gets permutations, never keys."""
        algorithm = kwargs.get("algorithm")  # pymoo's evaluator says which algorithm is asking.
        if isinstance(algorithm, Algorithm):
            from .tracing import traced  # That module imports this one.

            traced(algorithm)
        ours = type(self) in (TOPTWProblem, HTOPTWProblem) and "_evaluate" not in vars(self)
        if ours and isinstance(X, np.ndarray) and X.shape[1:] == (self.n_var,):
            return super().evaluate(X, *args, **kwargs)  # `_evaluate` checks them.
        if np.iterable(X) and np.isscalar(next(iter(X), None)):
            return super().evaluate(self._genes(X), *args, **kwargs)
        genes = self._encoding.permutations(X)
        out = super().evaluate(genes.copy(), *args, **kwargs)
        if isinstance(algorithm, Algorithm) and isinstance(out, dict) and not ours:
            self._check_noise(algorithm, genes, out, kwargs)
        return out

    def _check_noise(self, algorithm: Any, genes: Genes, out: dict[str, Any], kwargs: dict[str, Any]) -> None:
        def values(out: dict[str, Any]) -> Floats:
            return np.column_stack([out[name] for name in ("F", "G", "H") if name in out])

        def evaluate_again(X: Genes) -> Floats:
            algorithm.evaluator.n_eval += len(X)
            return values(super(TOPTWProblem, self).evaluate(X.copy(), **kwargs))

        if not hasattr(algorithm, "noise_check"):
            algorithm.noise_check = NoiseCheck(by_routes=True)
        if "F" in out:
            algorithm.noise_check.observe(self._encoding, genes, values(out), evaluate_again)

    def _calc_pareto_front(self, *args: Any, **kwargs: Any) -> Floats | None:
        """For pymoo's `pareto_front`: the optimal `F` of a benchmark case, if it is proven, or else None.

        The case is recognised by its content. Other vehicles, limits or objectives make it another problem.
        """
        from .overrides import is_overridden  # That module imports this one.

        if self.n_obj > 1 or self._depth() or is_overridden(self):
            return None
        instance = self.instance
        as_published = set(self.fleet.terms) == set(Fleet(instance).terms) and (
            self.vehicles == instance.vehicles or len(self.fleet.kinds) == 1
        )
        if not as_published or (self.limits, self.day_limits) != (instance.limits, instance.day_limits):
            return None
        prize = _optima.look_up(instance, self.m)
        return None if prize is None else np.array([[-prize]], dtype=float)

    def _genes(self, x: Any) -> Genes:
        if x is None:
            raise ValueError("X is None: pymoo found no feasible plan. Set return_least_infeasible=True")
        return self._encoding.permutations([x])[0]

    def _evaluate(self, X: Any, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        """Evaluate a batch of vectors, or a single one as an elementwise problem gets it."""
        single = np.isscalar(next(iter(X), None))
        scores = self._encoding.scores(self._encoding.permutations([X] if single else X), self._depth())
        F = np.column_stack([0.0 - self._prizes(scores), scores.travel][: self.n_obj])
        out["F"] = F[0] if single else F
        if self.n_ieq_constr:
            out["G"] = float(scores.missed[0]) if single else scores.missed.astype(float)

    def _depth(self) -> int:
        return 0

    def _prizes(self, scores: Scores) -> Floats:
        return self._encoding.profits(scores)


class HTOPTWProblem(TOPTWProblem):
    """The paper's hierarchic objective: the prize of the m routes, plus that of reserve tour k over M**k.

    M is one more than the sum of all prizes, counted in their greatest common divisor. A float64 has 53
    bits and each level takes log2(M) of them, so only the first `depth` reserve tours are told apart.
    """

    @property
    def depth(self) -> int:
        """How many reserve tours `F` resolves exactly."""
        return max(0, int(52 / np.log2(max(2, self._base()))) - 1)

    def _base(self) -> int:
        return int(self._encoding.arrays.ticks.sum()) + 1

    def _depth(self) -> int:
        return self.depth + 1  # The next level still counts in part.

    def _prizes(self, scores: Scores) -> Floats:
        base = float(self._base())
        tick = self.instance.prize[self.fleet.reachable].sum() / max(1, base - 1)
        reserve = scores.levels[:, 1:]
        return super()._prizes(scores) + tick * (reserve @ base ** -np.arange(1, reserve.shape[1] + 1))


def requires_visits(fleet: Fleet) -> bool:
    """Whether a problem has the built-in constraint."""
    instance = fleet.instance
    return bool(instance.required[fleet.customers].any()) or any(group.at_least for group in instance.groups)


def encoding_of(problem: Any) -> Encoding:
    """Return the `Encoding` of a problem, or of a wrapper that passes attributes on to one."""
    if not isinstance(getattr(problem, "_encoding", None), Encoding):
        raise ValueError(f"problem must be a TOPTWProblem, not {type(problem).__name__}")
    return problem._encoding
