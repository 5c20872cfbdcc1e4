"""The command as the caller of a run: it prints notes and warnings, and shows progress on a terminal."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager
from typing import TYPE_CHECKING, Any

from rich.progress import BarColumn, Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

from ..export.labels import exact, money
from ..model import Plan
from ..solving.caller import Caller, Watch
from ..solving.spelling import flag
from .terminal import displayed, new_progress, progress_bar, tell

if TYPE_CHECKING:
    from ..exact import Bound
    from ..problem import TOPTWProblem


class Terminal(Caller):
    def option(self, keyword: str) -> str:
        return flag(keyword)

    def worded(self, message: str) -> str:
        return message

    def note(self, notes: Iterable[str]) -> None:
        tell("note", *notes)

    def warn(self, warnings: Iterable[str], code: str = "") -> None:
        told = len(self.warnings)
        super().warn(warnings, code)
        tell("warning", *self.warnings[told:])

    def watch_download(self, title: str) -> Watch:
        return progress_bar(title)

    @contextmanager
    def watch_search(self, problem: "TOPTWProblem") -> Iterator[Callable[[Any, int], None]]:
        with _progress() as progress:
            task = progress.add_task("searching", total=None)  # The bar pulses until there is a plan.

            def show(running: Any, generations: int) -> None:
                best = running.trace[-1]
                text = f"{_value(problem, best.prize, -best.objective)}, generation {generations:,}"
                progress.update(task, total=1, completed=running.termination.perc, description=text)

            yield show

    @contextmanager
    def watch_replanning(self) -> Iterator[Callable[[int, float], None]]:
        with _progress() as progress:
            task = progress.add_task("planning again", total=1)
            yield lambda _, share: progress.update(task, completed=share)

    @contextmanager
    def watch_bound(
        self, problem: "TOPTWProblem", plan: Plan, seconds: float
    ) -> Iterator[Callable[["Bound"], None]]:
        with _progress() as progress:
            task = progress.add_task(
                f"{_value(problem, plan.prize, plan.profit)}, bounding for up to {seconds:g} s", total=None
            )

            def show(so_far: "Bound") -> None:
                value = _value(problem, so_far.plan.prize, so_far.plan.profit)
                text = f"{value} of at most {bound_text(problem, so_far.value)} ({so_far.method})"
                progress.update(task, description=text)

            yield show


def has_costs(problem: "TOPTWProblem") -> bool:
    return not problem.fleet.rules.isdisjoint({"costs", "lateness"})


def bound_text(problem: "TOPTWProblem", value: float) -> str:
    return money(value) if has_costs(problem) else exact(value)


def _value(problem: "TOPTWProblem", prize: float, profit: float) -> str:
    return f"profit {money(profit)}" if has_costs(problem) else f"prize {exact(prize)}"


def _progress() -> AbstractContextManager[Progress]:
    text = TextColumn("{task.description}  [dim]Ctrl-C keeps the best")
    return displayed(new_progress(SpinnerColumn("line"), BarColumn(20), TimeElapsedColumn(), text))
