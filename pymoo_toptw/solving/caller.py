"""What a run tells whoever started it."""

from collections.abc import Callable, Iterable
from contextlib import AbstractContextManager, nullcontext
from typing import TYPE_CHECKING, Any

from ..files.messages import located
from ..model import Plan
from ..model.errors import Message
from .spelling import with_keywords

if TYPE_CHECKING:
    from ..problem import TOPTWProblem

Watch = AbstractContextManager[Callable[..., Any] | None]


class Caller:
    """A caller that only collects the warnings. The command's subclass also prints, and shows progress.

    Attributes:
        warnings: Every warning so far, in order.
    """

    def __init__(self) -> None:
        self.warnings: list[Message] = []

    def option(self, keyword: str) -> str:
        """Return what this caller calls an option, for messages."""
        return keyword

    def worded(self, message: str) -> str:
        """Return a message with its advice as this caller would follow it. The readers advise flags."""
        return with_keywords(message)

    def spelled(self, message: dict[str, Any]) -> dict[str, Any]:
        """Return the JSON object of a message, with its option as this caller calls it."""
        return message | {"option": self.option(message["option"])} if "option" in message else message

    def note(self, notes: Iterable[str]) -> None:
        """Pass on how the input was read, or what limits a bound. The plan's JSON has these as well."""

    def warn(self, warnings: Iterable[str], code: str = "") -> None:
        """Pass on warnings. Those without a code get `code`."""
        self.warnings += located(map(self.worded, warnings), code=code)

    def watch_download(self, title: str) -> Watch:
        """Yield a function of how much a server has given, and how much is needed."""
        return nullcontext()

    def watch_search(self, problem: "TOPTWProblem") -> Watch:
        """Yield a function of the running algorithm and the number of its generations."""
        return nullcontext()

    def watch_replanning(self) -> Watch:
        """Yield a function of the number of generations, and the share of the time that is used."""
        return nullcontext()

    def watch_bound(self, problem: "TOPTWProblem", plan: Plan, seconds: float) -> Watch:
        """Yield a function of the `Bound` so far."""
        return nullcontext()
