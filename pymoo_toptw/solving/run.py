"""One run: check the options and read the stops, then search and save the plan."""

import copy
import secrets
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields
from functools import partial
from typing import TYPE_CHECKING, Any, TypeVar

from .._version import __version__
from ..algorithms import Anytime, make_algorithm
from ..algorithms.termination import Settled
from ..export.labels import TimeFormat
from ..export.plan_view import PlanView
from ..export.vroom import check_reply, vroom_reply
from ..files.layouts import is_path
from ..files.messages import located, option_error, prefix_errors
from ..files.vroom import initial_routes
from ..model import Plan, checks
from ..problem import TOPTWProblem
from ..signals import on_stop_signal
from .inputs import Inputs
from .outputs import Outputs
from .search import DEFAULT_SECONDS, Limit, Seconds, compute_bound, parse_seconds, search
from .validation import validate_routes

if TYPE_CHECKING:
    from ..replan import Replanning

T = TypeVar("T")
# The first option of each pair cannot be combined with the second.
EXCLUSIVE = [
    ("generations", "seconds"),
    ("reply", "balance"),
    ("reply", "replan"),
    ("initial", "replan"),
    ("bound", "replan"),
]
# The first option of each of these pairs needs the second.
NEEDS = [("replan", "now"), ("now", "replan"), ("promise", "replan"), ("change_cost", "replan")]


@dataclass(frozen=True)
class Settings:
    """The options that do not concern reading, as they were given. `solve` describes them."""

    seconds: Seconds | None
    generations: int | None
    algorithm: str | Anytime
    seed: int | None
    workers: int
    initial: Any
    bound: Seconds | None
    balance: bool
    leave_late: bool
    out: Any
    plot: Any
    tiles: str | None
    tiles_credit: str | None
    reply: str | None
    replan: Any
    now: Any
    promise: Any
    change_cost: float | None

    @classmethod
    def among(cls, arguments: Mapping[str, Any]) -> "Settings":
        """Pick the settings from all the arguments of `solve`, or of the command."""
        return cls(**{field.name: arguments[field.name] for field in fields(cls)})


class Run:
    """A run that is ready to search. Building it raises every error about the input and the options."""

    def __init__(self, inputs: Inputs, settings: Settings) -> None:
        self.inputs, self.settings, self.caller = inputs, settings, inputs.caller
        self._started = time.perf_counter()
        self._check_combinations()
        self.seconds = self._option("seconds", parse_seconds)
        self.generations = self._option("generations", partial(checks.whole, least=1))
        seed = self._option("seed", checks.whole)
        self.seed = secrets.randbelow(1_000_000) if seed is None else seed
        self.workers = self._option("workers", partial(checks.whole, least=1)) or 1
        self.bound_seconds = self._option("bound", parse_seconds)
        balance = bool(self._option("balance", checks.flag))
        self.leave_late = self._option("leave_late", checks.flag) or balance
        self.source = source = inputs.load()
        self.outputs = Outputs(
            source,
            self.caller,
            out=settings.out,
            plot=settings.plot,
            tiles=settings.tiles,
            tiles_credit=settings.tiles_credit,
            matrix=inputs.save_matrix,
            keep=inputs.files,
            working_time=balance,
        )
        self.problem = TOPTWProblem(source.instance, balance=balance)
        self.replanning = None if settings.replan is None else self._replanning(balance)
        self.algorithm = self._algorithm(None if self.replanning else self._initial_routes())
        self.caller.note([*([f"The sample is {inputs.given}"] if inputs.sample else []), *source.notes])
        self.caller.warn(source.warnings, "doubtful_input")
        if settings.reply is not None:
            inputs.warn(located(check_reply(source), file=source.file))
        self._loading_seconds = time.perf_counter() - self._started

    def solve(self, with_streets: bool = False) -> tuple[PlanView, dict[str, Any]]:
        """Search, and save the plan. Return it with the further keys of its JSON object.

        A stop signal only shortens the long steps, so that the plan is always saved.
        """
        with on_stop_signal(lambda: None):
            plan, statistics = self._search()
            algorithm = self.settings.algorithm
            extra: dict[str, Any] = {
                "version": __version__,
                "algorithm": algorithm if isinstance(algorithm, str) else repr(algorithm),
                "seed": self.seed,
            }
            extra |= statistics
            if self.bound_seconds and not statistics["interrupted"]:
                # The process may be killed during a long proof. The final save reports any write errors.
                self.outputs.write_files(plan, self.outputs.message_keys(plan) | extra)
                plan, bound_keys = compute_bound(self.problem, plan, self.bound_seconds, self.caller)
                extra |= bound_keys
            if self.leave_late and not self.replanning:
                plan = self.problem.plan(plan.routes, leave_late=True)
            request = self.source.request if self.settings.reply else None
            view = self.outputs.view(plan, with_streets or bool(request and request.wants_geometry))
            return view, self.outputs.save(view, extra)

    def reply(self, view: PlanView, extra: dict[str, Any]) -> dict[str, Any]:
        """Return the result of `solve` in the layout that the option `reply` asks for."""
        return vroom_reply(
            self.source,
            view.plan,
            loading=self._loading_seconds,
            solving=extra["seconds"],
            streets=view.streets,
        )

    def _check_combinations(self) -> None:
        given = {
            name for name, value in vars(self.settings).items() if value is not None and value is not False
        }
        for first, second in filter(given.issuperset, EXCLUSIVE):
            raise option_error(
                first, f"give {self.caller.option(second)} or {self.caller.option(first)}, not both"
            )
        for first, second in NEEDS:
            if first in given and second not in given:
                raise option_error(first, f"{self.caller.option(first)} needs {self.caller.option(second)}")
        if self.settings.reply not in (None, "vroom"):
            raise option_error(
                "reply", f"{self.caller.option('reply')} must be vroom, not {self.settings.reply!r}"
            )

    def _option(self, keyword: str, check: Callable[[str, Any], T]) -> T | None:
        """Check an option, unless it is None."""
        value = getattr(self.settings, keyword)
        with prefix_errors(code="invalid_option", option=keyword):
            return None if value is None else check(self.caller.option(keyword), value)

    def _search(self) -> tuple[Plan, dict[str, Any]]:
        if self.replanning:
            with self.caller.watch_replanning() as show:
                return self.replanning.solve(
                    self.algorithm,
                    seed=self.seed,
                    seconds=self.seconds,
                    generations=self.generations,
                    leave_late=self.leave_late,
                    callback=show,
                )
        limit: Limit = Settled(DEFAULT_SECONDS) if self.seconds is None else ("time", self.seconds)
        limit = limit if self.generations is None else ("n_gen", self.generations)
        return search(self.problem, self.algorithm, limit, self.seed, self.caller)

    def _replanning(self, balance: bool) -> "Replanning":
        from ..replan import Replanning  # Most runs do not need that package, so they need not import it.

        return Replanning(
            self.source,
            self.problem.fleet,
            self.settings.replan,
            now=self.settings.now,
            promise=self.settings.promise,
            change_cost=self.settings.change_cost,
            balance=balance,
            encoding=self.inputs.encoding,
            option=self.caller.option,
        )

    def _algorithm(self, initial: list[list[int]] | None) -> Anytime:
        given = self.settings.algorithm
        with prefix_errors(code="invalid_option", option="algorithm"):
            if isinstance(given, str):
                return make_algorithm(given, initial=initial, workers=self.workers)
            if not isinstance(given, Anytime):
                raise ValueError(
                    f"algorithm must be a name, or one of this package's such as ILS(), not {given!r}. "
                    "Run any other with pymoo's minimize"
                )
            if self.workers != 1:
                raise ValueError(f"workers goes with an algorithm's name. Give LNS(workers={self.workers})")
        algorithm = copy.copy(given)
        algorithm.initial = given.initial if initial is None else initial
        return algorithm

    def _initial_routes(self) -> list[list[int]] | None:
        given, source = self.settings.initial, self.source
        if given is None and source.request and source.vehicle_ids:
            warnings: list[str] = []
            with prefix_errors(file=source.file):
                steps = initial_routes(source.request, self.problem.fleet, warnings)
            self.inputs.warn(located(warnings, file=source.file))
            return steps
        if given is None:
            return None
        if self.inputs.saved_now(source, given) is not None:
            from ..replan import remaining_routes

            return remaining_routes(source, self.problem.fleet, given, self.inputs.encoding)
        file = str(given) if is_path(given) else None
        routes = given if file is None else self.inputs.routes(source, given)
        with prefix_errors(
            f"cannot start from {file or 'initial'}", "invalid_plan", file=file, option="initial"
        ):
            if isinstance(routes, Plan):
                if tuple(routes.names) != source.instance.names:
                    raise ValueError("it was made for other stops. A plan that is saved is matched by names")
                routes = routes.routes
            return validate_routes(self.problem.fleet, routes, TimeFormat(source.clock, source.date)).routes
